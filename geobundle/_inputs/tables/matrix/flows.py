"""A matrix as a table of flows."""

import dataclasses
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._inputs.columns import KNOWN_NAMES, is_description, name_words
from geobundle._inputs.tables.ids import IsNode, id_texts, loose_key
from geobundle._inputs.tables.matrix import headings
from geobundle._inputs.tables.matrix.blocks import Block
from geobundle._inputs.tables.matrix.margins import find_margins
from geobundle._inputs.tables.periods import period_of, period_values
from geobundle._inputs.tables.weights import suppression_notes
from geobundle._model.numbers import compact
from geobundle._model.suppression import read_cells, withheld_codes
from geobundle._model.table import Table

_EDGE = 3  # columns of row labels, names or totals
_NOT_PLACES = {"population", "net", "share", "percent", "rate", "rank"}


class Matrix(NamedTuple):
    block: Block
    side: int  # the column that names the rows
    level: int  # the row of headings that names the columns
    heads: np.ndarray  # with merged cells filled in
    columns: np.ndarray  # those that hold flows
    labels: tuple[np.ndarray, np.ndarray]  # the places of the rows, and of those columns
    turned: str | None  # the heading which shows that the rows are destinations

    @property
    def is_square(self) -> bool:
        """Whether its two sides mostly name the same places."""
        rows, columns = ({loose_key(text) for text in side} for side in self.labels)
        shared = len(rows & columns)
        return shared >= 2 and 2 * shared > max(len(rows), len(columns) - _EDGE)

    def has_matrix_shape(self) -> bool:
        """One column of distinct labels, and numbers under headings that mean nothing else."""
        rows, columns = self.labels
        frame, corner = self.block.body.frame, self.heads[self.level, self.side]
        words = {tuple(frame[j]) for j in np.flatnonzero(self.block.is_label) if j != self.side}
        return (
            len(columns) >= 2
            and words <= {tuple(frame[self.side])}
            and len(set(rows)) == len(rows)
            and not corner.isdecimal()
            and not any(name_key(text) in KNOWN_NAMES - {"to"} for text in columns)
            and not all(map(period_of, columns))
        )

    def names_nodes(self, is_node: IsNode) -> bool:
        corner = self.heads[self.level, [self.side]]  # a node there is a row of a headerless table
        return not is_node(corner)[0] and all(is_node(side).mean() >= 0.5 for side in self.labels)


def lay_out(block: Block, is_node: IsNode) -> Matrix | None:
    """The block as a matrix, if it has labels and numbers at all. It may yet be another table."""
    frame, width = block.body.frame, len(block.is_label)
    if width < 2:
        return None
    edges = dict.fromkeys([*range(min(_EDGE, width - 1)), width - 1])
    texts = {j: id_texts(frame[j]) for j in edges}
    keys = {j: set(map(loose_key, set(column))) for j, column in texts.items()}

    def fit(choice: tuple[int, int]) -> tuple[int, bool, int]:
        side, level = choice
        places = headings.distinct_places(
            np.delete(block.heads[level], side)[~np.delete(block.is_label, side)]
        )
        shared = len(places & keys[side])
        return shared * (2 * shared > len(keys[side])), block.is_label[side], len(places)

    side, level = max(((j, level) for j in edges for level in range(len(block.heads))), key=fit)
    if not fit((side, level))[0]:
        options = [j for j in edges if j == 0 or block.is_label[j]]
        side = max(
            options, key=lambda j: (is_node(texts[j]).mean(), block.is_label[j], len(keys[j]))
        )
    is_label = block.is_label | (np.arange(width) == side)
    is_label[: side * (side < _EDGE and side < width - 1)] = True
    heads = headings.spread(block.heads, is_label)
    places, is_value = headings.value_columns(heads, level)
    for j in np.flatnonzero(~is_label):
        text = places[j]
        is_other = name_words(text) & _NOT_PLACES or (j < _EDGE and is_description(text))
        if not text or (
            is_other and loose_key(text) not in keys[side] and not is_node(places[[j]])[0]
        ):
            is_value[j] = False
    columns = np.flatnonzero(is_value & ~is_label)
    if not len(columns):
        return None

    (rows, of_rows), (places, of_columns) = map(
        headings.without_prefix, (texts[side], places[columns])
    )
    labels = [
        np.where(is_node(own), own, headings.without_footnotes(own, across, block.footnotes))
        for own, across in ((rows, places), (places, rows))
    ]
    corner = [text for text in (*block.heads[:, side], of_rows) if text]
    above = [*dict.fromkeys(heads[:level, columns].ravel()), of_columns]
    turned = headings.destinations_in_rows(corner, above)
    return Matrix(block, side, level, heads, columns, (labels[0], labels[1]), turned)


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
    body, (rows, columns) = matrix.block.body, matrix.labels
    read = []
    for j, place in zip(matrix.columns, columns, strict=True):
        named = dataclasses.replace(body, frame=body.frame[j].to_frame(place))
        read.append(read_cells(named, place))
    values, marks = (np.column_stack(part) for part in zip(*read, strict=True))
    coded = withheld_codes(values, weight)
    marks[coded], values[coded] = [f"{code:.0f}" for code in values[coded]], np.nan
    withheld = marks != ""

    total_rows, total_columns = find_margins(values, withheld, matrix.labels, is_node)
    left_out += [*rows[total_rows], *columns[total_columns], *_other_headings(matrix)]
    has_flow = (np.nan_to_num(values) != 0) | withheld
    has_flow[total_rows], has_flow[:, total_columns] = False, False
    i, j = np.nonzero(has_flow)
    inside = withheld[i, j] & (rows[i] == columns[j])  # a mark on the diagonal withholds no flow
    i, j = i[~inside], j[~inside]
    flows: dict[Hashable, Any] = {"origin": rows[i], "destination": columns[j]}
    flows |= {name: texts[i] for name, texts in _row_groups(matrix, ~total_rows).items()}
    flows |= {name: texts[j] for name, texts in _column_groups(matrix, ~total_columns).items()}
    return pd.DataFrame(flows | {weight: values[i, j], None: marks[i, j]})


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
    """In matrices that are stacked, the columns that tell them apart, such as the year."""
    frame, rows = matrix.block.body.frame, matrix.labels[0][kept]
    groups = {}
    for j in np.setdiff1d(range(matrix.columns[0]), [matrix.side]):
        texts = pd.Series(id_texts(frame[j])).replace("", None).ffill().fillna("").to_numpy(object)
        if len(set(zip(rows, texts[kept], strict=True))) > len(set(rows)):
            name = next((text for text in matrix.heads[::-1, j] if text), f"column_{j + 1}")
            groups[f"{name}_input" if name in ("origin", "destination") else name] = texts
    return groups


def _column_groups(matrix: Matrix, kept: np.ndarray) -> dict[str, Any]:
    """Where each place has several columns, the headings that tell them apart."""
    places = pd.Index(matrix.labels[1][kept])
    if places.is_unique:
        return {}
    for texts in matrix.heads[::-1, matrix.columns]:
        if len(set(zip(places, texts[kept], strict=True))) == len(places):
            if all(map(period_of, texts)):
                return {"period": period_values(list(texts))}
            return {"heading": texts}
    repeated = places[places.duplicated()].unique()
    raise InputError(
        f"the matrix in {matrix.block.body.name} repeats the columns {listed(repeated)}"
    )
