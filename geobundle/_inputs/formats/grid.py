"""Rows of text as a grid, or as a table without blank rows or a row of totals."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed
from geobundle._inputs.formats.header import Header, Row, header_note
from geobundle._inputs.formats.remarks import is_number
from geobundle._model.numbers import readings
from geobundle._model.table import Marks, Table

TOTAL = re.compile(
    r"(grand |row |column )?(totals?|sum|summe|gesamt|totaal|totale|(?-i:All)):?", re.I
)
_GRID_ROWS, _GRID_CELLS = 5000, 5_000_000


class Grid(NamedTuple):
    """All the cells of a small file or sheet, stripped, with its titles and footnotes."""

    cells: list[list[str]]  # rows of one length, none of them blank
    lines: list[int]
    name: str
    line_word: str
    marks: Marks
    notes: list[str]


def fits_a_grid(rows: int, columns: int) -> bool:
    return rows <= _GRID_ROWS and rows * int(columns) <= _GRID_CELLS


def grid_of(rows: list[Row], name: str, line_word: str) -> Grid:
    if not rows:
        raise InputError(f"{name} is empty")
    width = max(len(cells) for _, cells in rows)
    cells = [cells + [""] * (width - len(cells)) for _, cells in rows]
    return Grid(cells, [line for line, _ in rows], name, line_word, Marks(), [])


def table_under(
    header: Header, columns: list[np.ndarray], lines: np.ndarray, name: str, line_word: str = "line"
) -> Table:
    """The columns hold text, so that ids are not taken for numbers, and None for an empty cell."""
    notes = [] if header.is_first and header.is_written else [header_note(name, line_word, header)]
    if len(lines) > 2:
        above = [column[:-1] for column in columns]
        if is_total([column[-1] or "" for column in columns], len(columns), above):
            notes.append(total_note(name, line_word, lines[-1]))
            columns, lines = above, lines[:-1]
    filled = {
        label: column
        for label, title, column in zip(header.labels, header.titles, columns, strict=True)
        if title or any(column)
    }
    frame = pd.DataFrame(filled, dtype=object, copy=False)
    other_names = {other: label for other, label in header.other_names if label in filled}
    return Table(frame, name, True, lines, line_word, notes=notes, other_names={**other_names})


def is_total(cells: list[str], width: int, above: list[np.ndarray] | None) -> bool:
    """Whether a last row says that it holds totals, and does: a place called Total is kept.

    It must add up the columns ``above``. Where those are gone, as in a long log, it must have gaps
    and nothing but numbers after its title.
    """
    if not any(map(TOTAL.fullmatch, cells)):
        return False
    if above is None:
        _, *others = filter(None, cells)
        return len(others) + 1 < width and all(map(is_number, others))
    if len(cells) > 2 and all(cells) and sum(bool(TOTAL.fullmatch(cell)) for cell in cells) == 1:
        return False  # a whole flow, perhaps to a node of that name
    if len({cell for cell in cells if cell and not readings([cell])}) > 1:
        return False  # it may have two ends, and only the nodes can tell
    if all(
        cell in column for cell, column in zip(cells, above, strict=True) if TOTAL.fullmatch(cell)
    ):
        return False  # a value like any other, as in a column of products
    return any(
        values[-1] != 0 and math.isclose(np.nansum(values[:-1]), values[-1], rel_tol=1e-3)
        for cell, column in zip(cells, above, strict=True)
        if is_number(cell)
        for values in readings([*filter(None, column), cell]).values()
    )


def says_total(text: str) -> bool:
    """As "Sum" and "Subtotal North" do."""
    return bool(TOTAL.fullmatch(text) or re.search(r"\b(sub-?)?totals?\b", text, re.IGNORECASE))


def total_note(name: str, line_word: str, line: int) -> str:
    return f"{name}: {line_word} {line} holds totals and was left out"


def is_blank(cells: list[str]) -> bool:
    """Of stripped cells. A rule of dashes is blank too."""
    return not "".join(cells).strip("-")


def check_width(cells: list[str], width: int, where: str) -> None:
    if any(cells[width:]):
        raise InputError(
            f"{where} has {len(cells)} fields ({listed(cells, 8)}) but the header has {width}; "
            "put quotes round a value that holds the separator"
        )
