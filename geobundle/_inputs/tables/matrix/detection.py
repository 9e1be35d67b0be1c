"""Whether a table is a matrix."""

import numpy as np

from geobundle._inputs import columns
from geobundle._inputs.columns.sides import names_both_sides
from geobundle._inputs.tables.end_forms import halves, has_ends
from geobundle._inputs.tables.ids import IsNode, first_texts
from geobundle._inputs.tables.matrix.layout import Matrix
from geobundle._model.table import Table

_SPARE_ROWS = 20  # for headings and footnotes


def is_list(table: Table) -> bool:
    """By its headings. "From/To" may as well head the rows of a matrix."""
    return has_ends(table) and not any(map(names_both_sides, table.labels[:1]))


def is_long_list(table: Table) -> bool:
    return len(table.frame) > 2 * table.frame.shape[1] + _SPARE_ROWS and is_list(table)


def is_matrix(
    found: Matrix, table: Table | None, is_place: IsNode, *, is_asked: bool, has_nodes: bool
) -> bool:
    """``table`` is the same source read as a list, if it can be."""
    if found.is_square:
        return True
    if table is not None and is_list(table):
        may_be = found.level > 0 or _end_is_a_place(table, found.labels[1], is_place)
        if not may_be or found.names_nodes(is_place):
            return may_be
    elif is_asked or found.names_nodes(is_place):
        return True
    return not has_nodes and found.has_matrix_shape() and halves(found.labels[0]) is None


def _end_is_a_place(table: Table, headings: np.ndarray, is_place: IsNode) -> bool:
    """Whether a heading such as TO is Tonga among other places, over cells that name none."""
    places = headings[is_place(headings)]
    ends = [label for side in columns.end_rivals(table) for label in side if label in places]
    are_most = 2 * len(places) > len(headings)
    return are_most and any(not is_place(first_texts(table, label)).any() for label in ends)
