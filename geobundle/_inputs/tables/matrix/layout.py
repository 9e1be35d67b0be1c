"""Which column and which row of headings name the places of a matrix."""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.names import name_key
from geobundle._inputs.columns import KNOWN_NAMES, is_description, leaning
from geobundle._inputs.formats.grid import says_total
from geobundle._inputs.tables.ids import IsNode, id_texts, loose_key
from geobundle._inputs.tables.matrix import headings
from geobundle._inputs.tables.matrix.blocks import Block
from geobundle._inputs.tables.matrix.direction import destinations_in_rows, is_in_doubt
from geobundle._inputs.tables.matrix.row_labels import value_rows
from geobundle._inputs.tables.periods import period_of

_EDGE = 3  # columns of row labels, names or totals


class Matrix(NamedTuple):
    block: Block
    side: int  # the column that names the rows
    level: int  # the row of headings that names the columns
    heads: np.ndarray  # with merged cells filled in
    columns: np.ndarray  # those that hold flows
    labels: tuple[np.ndarray, np.ndarray]  # the places of the rows, and of those columns
    turned: str | None  # the heading which shows that the rows are destinations
    doubtful: str | None  # a corner that can be read both ways
    other_rows: list[str]  # the labels of rows of errors or shares, which the block has lost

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
            and not (corner and any(name_key(text) in KNOWN_NAMES - {"to"} for text in columns))
            and not all(period_of(text) or says_total(text) for text in columns)
        )

    def names_nodes(self, is_node: IsNode) -> bool:
        corner = self.heads[self.level, [self.side]]  # a node there is a row of a headerless table
        return not is_node(corner)[0] and all(is_node(side).mean() >= 0.5 for side in self.labels)


def lay_out(block: Block, is_node: IsNode, is_place: IsNode) -> Matrix | None:
    """The block as a matrix, if it has labels and numbers at all. It may yet be another table.

    ``is_place`` also knows the built-in places.
    """
    width = len(block.is_label)
    if width < 2:
        return None
    side, level = _side_and_level(block, is_node)
    block, rows, other_rows = value_rows(block, side, level, is_node)
    is_label = block.is_label.copy()
    is_label[0 if side < width - 1 else side : side + 1] = True
    heads = headings.spread(block.heads, is_label)
    places, is_value = headings.value_columns(heads, level)
    # A merged heading ends where the headings under it begin again, as under an unnamed total.
    is_value &= (block.heads[level] != "") | ~pd.DataFrame(heads.T).duplicated().to_numpy()
    keys = set(map(loose_key, rows))
    is_other = np.array(
        [
            (headings.is_statistic(text) or (j < _EDGE and is_description(text)))
            and loose_key(text) not in keys
            for j, text in enumerate(places)
        ]
    )
    is_value &= (places != "") & ~is_label
    if (is_other & is_value).any():
        is_other[is_value] &= ~is_place(np.append(places[is_value], rows))[: is_value.sum()]
    is_value &= ~is_other
    columns = np.flatnonzero(is_value)
    if not len(columns):
        return None

    (rows, of_rows), (places, of_columns) = map(headings.without_side, (rows, places[columns]))
    rows, places = (
        np.where(is_node(own), own, headings.without_footnotes(own, across, block.footnotes))
        for own, across in ((rows, places), (places, rows))
    )
    over_rows = block.heads[:, side] if block.heads[:, side].any() else block.heads[:, 0]
    # Below the headings there may be the labels of first rows that have no cells.
    lower = [text for text in over_rows[level + 1 :] if leaning(text) and text not in places]
    corner = list(
        filter(None, (*over_rows[: level + 1], *lower, _word_beside(block, side), of_rows))
    )
    above = [*dict.fromkeys(heads[:level, columns].ravel()), of_columns]
    turned = destinations_in_rows(corner, above, block.remarks)
    doubtful = next(filter(is_in_doubt, corner), None)
    return Matrix(block, side, level, heads, columns, (rows, places), turned, doubtful, other_rows)


def _word_beside(block: Block, side: int) -> str:
    """A side's name, such as "To", in one tall cell to the left of the rows' labels."""
    columns = [set(id_texts(block.body.frame[j])) - {""} for j in range(min(side, _EDGE))]
    return next((min(texts) for texts in columns if len(texts) == 1 and leaning(min(texts))), "")


def by_names(matrix: Matrix, is_node: IsNode) -> Matrix:
    """Where the columns only repeat the rows' serial numbers, the names beside those are read."""
    rows, columns = matrix.labels
    if not all(text.isdecimal() for text in columns[:-1]) or is_node(columns).mean() >= 0.5:
        return matrix
    frame = matrix.block.body.frame
    options = [(rows, id_texts(frame[j])) for j in np.flatnonzero(matrix.block.is_label)[:_EDGE]]
    parts = np.array([text.partition(" ") for text in rows], dtype=object)  # "1 Leeds"
    for numbers, names in (*options, (parts[:, 0], parts[:, 2])):
        name_of = {loose_key(n.rstrip(".")): name for n, name in zip(numbers, names, strict=True)}
        found = [name_of.get(loose_key(text)) for text in columns]
        if all(found[:-1]) and any(found) and is_node(names).mean() >= 0.5:
            across = [name or text for name, text in zip(found, columns, strict=True)]
            labels = np.where(names == "", rows, names), np.array(across, dtype=object)
            return matrix._replace(labels=labels)
    return matrix


def _side_and_level(block: Block, is_node: IsNode) -> tuple[int, int]:
    """Those that name the same places; failing that, those that name nodes, or the most places."""
    width = len(block.is_label)
    edges = dict.fromkeys([*range(min(_EDGE, width - 1)), width - 1])
    sides = {j: set(map(headings.place_key, set(id_texts(block.body.frame[j])))) for j in edges}

    def known(keys: set[str]) -> bool:
        return 2 * is_node(np.array(list(keys), dtype=object)).sum() > len(keys)

    def fit(choice: tuple[int, int]) -> tuple[int, ...]:
        side, level = choice
        rows, others = sides[side], ~block.is_label & (np.arange(width) != side)
        columns = headings.distinct_places(block.heads[level, others])
        shared = len(rows & columns) if 2 * len(rows & columns) > len(rows) else 0
        is_zones = shared >= max(2, len(rows - {"total"}))  # counts may pass for a few of them
        may_label = is_zones or side == 0 or block.is_label[side]
        is_label = block.is_label[side]
        return may_label, shared, known(rows), known(columns), is_label, len(rows), len(columns)

    return max(product(edges, range(len(block.heads))), key=fit)
