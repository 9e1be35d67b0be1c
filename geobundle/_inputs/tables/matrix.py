"""A square origin-destination matrix as a table of flows."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._inputs.formats.grid import TOTAL
from geobundle._inputs.tables.ids import id_texts, loose_key
from geobundle._model.numbers import compact, read_numbers
from geobundle._model.table import Table

_MARGIN = 3  # columns of row labels, names or totals


def from_matrix(table: Table, weight: Hashable) -> Table | None:
    """One flow for each cell that is not empty or zero, or None if the table is no matrix."""
    frame = table.frame
    rows, columns = frame.shape
    if min(rows, columns) < 2 or rows > 2 * columns + _MARGIN:
        return None
    heads = id_texts(frame.columns.to_flat_index())
    keys = [loose_key(head) for head in heads]

    # The origins are in the index, or in a column at either edge.
    edges = dict.fromkeys([*range(min(_MARGIN, columns)), columns - 1])
    options = {} if table.is_text else {-1: id_texts(frame.index.to_flat_index())}
    options |= {j: id_texts(frame.iloc[:, j]) for j in edges}
    places = {j: set(map(loose_key, ids)) for j, ids in options.items()}
    shared = {j: len(places[j] & {*keys[: max(j, 0)], *keys[j + 1 :]}) for j in options}
    side = max(shared, key=shared.__getitem__)
    if shared[side] < 2 or 2 * shared[side] <= max(rows, columns - _MARGIN):
        return None
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()]
        raise InputError(f"the matrix in {table.name} repeats the columns {listed(repeated)}")

    origins = options[side]
    kept_rows = [i for i in range(rows) if i < rows - 1 or not TOTAL.fullmatch(origins[i])]
    kept = [
        j
        for j in range(columns)
        if j != side
        and not (j == columns - 1 and TOTAL.fullmatch(heads[j]))
        and (keys[j] in places[side] or _is_numeric(table, j))
    ]
    others = np.delete(heads, kept if side < 0 else [side, *kept]).tolist()
    others += origins[len(kept_rows) :].tolist()
    cells = np.column_stack([read_numbers(table, frame.columns[j]) for j in kept])[kept_rows]
    origins, destinations = origins[kept_rows], heads[kept]

    i, j = np.nonzero(np.nan_to_num(cells))
    values = cells[i, j]
    for bad in np.flatnonzero((values < 0) | np.isinf(values)):
        raise InputError(
            f"weights must be finite and not negative, but the matrix in {table.name} has "
            f"{values[bad]:g} from {shown(origins[i[bad]])} to {shown(destinations[j[bad]])}"
        )
    if not len(values):
        raise InputError(f"the matrix in {table.name} has no flows: every cell is empty or zero")
    flows = pd.DataFrame(
        {"origin": origins[i], "destination": destinations[j], weight: compact(values)}
    )
    note = (
        f"{table.name} was read as a matrix with origins in its rows: {len(values):,} of its "
        f"{cells.size:,} cells hold a flow"
    )
    if others:
        note += f", and the rows and columns {listed(dict.fromkeys(others))} were left out"
    return Table(flows, table.name, notes=[*table.notes, note])


def _is_numeric(table: Table, position: int) -> bool:
    try:
        read_numbers(table, table.frame.columns[position])
    except InputError:
        return False
    return True
