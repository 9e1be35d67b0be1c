"""A matrix as a table of flows."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._inputs.evidence import Doubt
from geobundle._inputs.tables.ids import IsNode, filled_down, id_texts, loose_key
from geobundle._inputs.tables.matrix.layout import Matrix
from geobundle._inputs.tables.matrix.margins import find_margins
from geobundle._inputs.tables.periods import period_of, period_values
from geobundle._inputs.tables.weights import suppression_notes
from geobundle._inputs.tables.where import derived
from geobundle._model.numbers import compact
from geobundle._model.suppression import read_cells, withheld_codes
from geobundle._model.table import Table

_MARK, _IS_TOTAL = 0, 1  # columns that no heading can clash with


class LeftOut(NamedTuple):
    """What was taken for totals or statistics. Nodes that are given later may show otherwise."""

    names: list[str]
    flows: pd.DataFrame  # of those that were taken for totals


def matrix_flows(
    matrices: list[Matrix], rows: str | None, weight: Hashable, is_place: IsNode
) -> tuple[Table, LeftOut]:
    """One flow for each cell that is not empty or zero. ``rows`` overrules the headings."""
    name, names = matrices[0].block.body.name, list[str]()
    flows = pd.concat([_cells(m, weight, is_place, names) for m in matrices], ignore_index=True)
    heading, doubtful = (matrices[0].turned, matrices[0].doubtful) if rows is None else (None, None)
    rows = rows or ("destinations" if heading else "origins")
    if rows == "destinations":
        flows[["origin", "destination"]] = flows[["destination", "origin"]].to_numpy()
    marks, is_total = flows.pop(_MARK).to_numpy(dtype=object), flows.pop(_IS_TOTAL).to_numpy(bool)
    left_out = LeftOut(list(dict.fromkeys(names)), flows[is_total])
    flows = flows[~is_total].reset_index(drop=True)
    if not len(flows):
        raise InputError(f"the matrix in {name} has no flows: every cell is empty or zero")
    flows[weight] = compact(flows[weight].to_numpy())

    why = f", going by the heading {shown(heading)}" if heading else ""
    if doubtful:
        why = f", though its corner {shown(doubtful)} can be read both ways"
    other = "origins" if rows == "destinations" else "destinations"
    note = (
        f"{name} was read as a matrix of {len(flows):,} flows with {rows} in its rows{why}; "
        f"read_flows(rows={other!r}) (--rows {other}) turns it round"
    )
    notes = [Doubt(f"{note}, and --rows {rows} confirms it") if doubtful else note]
    notes += suppression_notes(marks[~is_total])
    if names:
        notes.append(
            f"left out of the matrix, as totals or not places: {listed(left_out.names, 10)}"
        )
    return Table(flows, name, notes=notes), left_out


def _cells(matrix: Matrix, weight: Hashable, is_place: IsNode, left_out: list[str]) -> pd.DataFrame:
    """The flows of one block. A code such as -1 stays, since it may be a net flow."""
    rows, columns = matrix.labels
    values, marks = _read(matrix, weight)
    withheld = (marks != "") | withheld_codes(values, weight)

    counts = np.where(withheld, np.nan, values)
    total_rows, total_columns = find_margins(counts, withheld, matrix.labels, is_place)
    left_out += [
        *rows[total_rows],
        *columns[total_columns],
        *_other_headings(matrix),
        *matrix.other_rows,
    ]
    has_flow = (np.nan_to_num(values) != 0) | withheld
    i, j = np.nonzero(has_flow)
    keys = [np.array([loose_key(text) for text in side], dtype=object) for side in matrix.labels]
    inside = withheld[i, j] & (keys[0][i] == keys[1][j])  # a mark on the diagonal withholds nothing
    i, j = i[~inside], j[~inside]
    flows: dict[Hashable, Any] = {"origin": rows[i], "destination": columns[j]}
    flows |= {name: texts[i] for name, texts in _row_groups(matrix, ~total_rows).items()}
    flows |= {name: texts[j] for name, texts in _column_groups(matrix, ~total_columns).items()}
    flows |= {weight: values[i, j], _MARK: marks[i, j], _IS_TOTAL: total_rows[i] | total_columns[j]}
    return pd.DataFrame(flows)


def _read(matrix: Matrix, weight: Hashable) -> tuple[np.ndarray, np.ndarray]:
    body = matrix.block.body
    cells = body.frame[matrix.columns]
    # As one column, so that any cell can settle the decimal mark for all.
    column = pd.Series(cells.to_numpy(dtype=object if body.is_text else None).ravel())
    rows = np.repeat(np.arange(len(cells)), cells.shape[1])
    values, marks = read_cells(derived(body, column.to_frame(weight), rows), weight)
    return values.reshape(cells.shape), marks.reshape(cells.shape)


def _other_headings(matrix: Matrix) -> list[str]:
    """The headings of the columns that were not read, but for those that name the rows again."""
    frame, level = matrix.block.body.frame, matrix.level
    places, found = set(matrix.heads[level, matrix.columns]), []
    for j in np.setdiff1d(frame.columns[matrix.side :], matrix.columns):
        texts = list(filter(None, matrix.heads[:, j]))
        if texts and not frame[j].equals(frame[matrix.side]):
            found.append(texts[-1] if matrix.heads[level, j] in places else texts[0])
    return found


def _row_groups(matrix: Matrix, kept: np.ndarray) -> dict[str, Any]:
    """In matrices that are stacked, the columns or captions that tell them apart."""
    block, rows = matrix.block, matrix.labels[0][kept]
    groups: dict[str, Any] = {}

    def parts_rows(texts: np.ndarray) -> bool:
        return len(set(zip(rows, texts[kept], strict=True))) > len(set(rows))

    for j in np.setdiff1d(range(matrix.columns[0]), [matrix.side]):
        texts = filled_down(id_texts(block.body.frame[j]))
        if (texts != matrix.labels[0]).any() and parts_rows(texts):
            name = next((text for text in matrix.heads[::-1, j] if text), "")
            name = f"{name}_input" if name in ("origin", "destination") else name
            groups |= {name: texts} if name else _unnamed(texts, f"column_{j + 1}")
    if not groups and (captions := list(filter(parts_rows, block.captions))):
        return _unnamed(captions[-1], "caption")
    return groups


def _unnamed(texts: np.ndarray, name: str) -> dict[str, Any]:
    """A column for what tells flows apart. If that is a period, they make a series."""
    found = {text: period_of(text) for text in set(texts)}
    periods = {text: period[1] for text, period in found.items() if period}
    if len(set(periods.values())) < len(found):
        return {name: texts}
    return {"period": period_values([periods[text] for text in texts])}


def _column_groups(matrix: Matrix, kept: np.ndarray) -> dict[str, Any]:
    """Where each place has several columns, the headings that tell them apart."""
    places = pd.Index(matrix.labels[1][kept])
    if places.is_unique:
        return {}
    for texts in matrix.heads[::-1, matrix.columns]:
        if len(set(zip(places, texts[kept], strict=True))) == len(places):
            return _unnamed(texts, "heading")
    repeated = places[places.duplicated()].unique()
    raise InputError(
        f"the matrix in {matrix.block.body.name} repeats the columns {listed(repeated)}"
    )
