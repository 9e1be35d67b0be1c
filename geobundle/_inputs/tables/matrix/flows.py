"""A matrix as a table of flows."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._inputs.tables.ids import IsNode, filled_down, id_texts, loose_key
from geobundle._inputs.tables.matrix.direction import is_in_doubt
from geobundle._inputs.tables.matrix.layout import Matrix
from geobundle._inputs.tables.matrix.margins import find_margins
from geobundle._inputs.tables.periods import period_of, period_values
from geobundle._inputs.tables.weights import mark_codes, suppression_notes
from geobundle._inputs.tables.where import derived
from geobundle._model.numbers import compact
from geobundle._model.suppression import read_cells
from geobundle._model.table import Table


def matrix_flows(
    matrices: list[Matrix], rows: str | None, weight: Hashable, is_node: IsNode
) -> Table:
    """One flow for each cell that is not empty or zero. ``rows`` overrules the headings."""
    name, left_out = matrices[0].block.body.name, list[str]()
    parts = [_cells(matrix, weight, is_node, left_out) for matrix in matrices]
    flows = pd.concat(parts, ignore_index=True)
    if not len(flows):
        raise InputError(f"the matrix in {name} has no flows: every cell is empty or zero")
    heading = matrices[0].turned if rows is None else None
    if heading and is_in_doubt(heading):
        raise InputError(
            f"the corner {shown(heading)} of the matrix in {name} can be read both ways; say what "
            "its rows are with read_flows(rows=) (--rows origins or --rows destinations)"
        )
    rows = rows or ("destinations" if heading else "origins")
    if rows == "destinations":
        flows[["origin", "destination"]] = flows[["destination", "origin"]].to_numpy()
    marks = flows.pop(None).to_numpy(dtype=object)
    flows[weight] = compact(flows[weight].to_numpy())

    why = f", going by the heading {shown(heading)}" if heading else ""
    other = "origins" if rows == "destinations" else "destinations"
    note = (
        f"{name} was read as a matrix of {len(flows):,} flows with {rows} in its rows{why}; "
        f"read_flows(rows={other!r}) (--rows {other}) turns it round"
    )
    notes = [note, *suppression_notes(marks)]
    if left_out:
        names = listed(dict.fromkeys(left_out), 10)
        notes.append(f"left out of the matrix, as totals or not places: {names}")
    return Table(flows, name, notes=notes)


def _cells(matrix: Matrix, weight: Hashable, is_node: IsNode, left_out: list[str]) -> pd.DataFrame:
    """The flows of one block, with each one's suppression mark in the column None."""
    rows, columns = matrix.labels
    values, marks = _read(matrix, weight)
    mark_codes(values, marks, weight)
    withheld = marks != ""

    total_rows, total_columns = find_margins(values, withheld, matrix.labels, is_node)
    left_out += [
        *rows[total_rows],
        *columns[total_columns],
        *_other_headings(matrix),
        *matrix.other_rows,
    ]
    has_flow = (np.nan_to_num(values) != 0) | withheld
    has_flow[total_rows], has_flow[:, total_columns] = False, False
    i, j = np.nonzero(has_flow)
    keys = [np.array([loose_key(text) for text in side], dtype=object) for side in matrix.labels]
    inside = withheld[i, j] & (keys[0][i] == keys[1][j])  # a mark on the diagonal withholds nothing
    i, j = i[~inside], j[~inside]
    flows: dict[Hashable, Any] = {"origin": rows[i], "destination": columns[j]}
    flows |= {name: texts[i] for name, texts in _row_groups(matrix, ~total_rows).items()}
    flows |= {name: texts[j] for name, texts in _column_groups(matrix, ~total_columns).items()}
    return pd.DataFrame(flows | {weight: values[i, j], None: marks[i, j]})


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
