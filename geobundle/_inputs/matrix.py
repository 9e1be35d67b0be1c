"""A square origin-destination matrix as a table of flows."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from geobundle._errors import InputError
from geobundle._inputs.grid import TOTAL
from geobundle._inputs.ids import id_texts, loose_key
from geobundle._inputs.numbers import compact, read_numbers
from geobundle._inputs.table import Table, listed, shown

_MARGIN = 3  # columns of row labels, names or totals


def from_matrix(table: Table, weight: Hashable) -> Table | None:
    """One flow for each cell that is not empty or zero, or None if the table is no matrix."""
    frame = table.frame
    rows, columns = frame.shape
    if min(rows, columns) < 2 or rows > 2 * columns + _MARGIN:
        return None
    heads = id_texts(frame.columns.to_flat_index())
    keys = [loose_key(head) for head in heads]

    def overlap(ids: np.ndarray, others: list[str]) -> int:
        return len({loose_key(text) for text in ids}.intersection(others))

    # The origins are in one of the first columns, or in the index.
    options = [(id_texts(frame.iloc[:, i]), i + 1) for i in range(min(_MARGIN, columns - 1))]
    if not table.is_text:
        options.insert(0, (id_texts(frame.index.to_flat_index()), 0))
    origins, first = max(options, key=lambda o: overlap(o[0], keys[o[1] :]))
    shared = overlap(origins, keys[first:])
    if shared < 2 or 2 * shared <= max(rows, columns - first):
        return None

    places = {loose_key(text) for text in origins}
    while keys[first] not in places and first < _MARGIN and not _is_numeric(table, first):
        first += 1  # names beside the ids
    kept_rows = [i for i in range(rows) if i < rows - 1 or not TOTAL.fullmatch(origins[i])]
    kept = [j for j in range(first, columns) if j < columns - 1 or not TOTAL.fullmatch(heads[j])]
    if frame.columns.has_duplicates:
        repeated = frame.columns[frame.columns.duplicated()]
        raise InputError(f"the matrix in {table.name} repeats the columns {listed(repeated)}")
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
    if cells.shape != (rows, columns - first):
        note += ", and its totals were left out"
    return Table(flows, table.name, notes=[*table.notes, note])


def _is_numeric(table: Table, position: int) -> bool:
    try:
        read_numbers(table, table.frame.columns[position])
    except InputError:
        return False
    return True
