"""Finding the table in rows of text: under its title, without blank rows or a row of totals."""

import math
import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed
from geobundle._inputs.columns import KNOWN_NAMES
from geobundle._model.numbers import readings
from geobundle._model.table import Marks, Table

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

TOTAL = re.compile(
    r"(grand |row |column )?(totals?|sum|summe|gesamt|totaal|totale|(?-i:All)):?", re.I
)
TOP_ROWS = 200  # enough to find the header
_HEADER_WITHIN = 50
_GRID_ROWS, _GRID_CELLS = 5000, 5_000_000


class Grid(NamedTuple):
    """All the cells of a small file or sheet, stripped, with its titles and footnotes."""

    cells: list[list[str]]  # rows of one length, none of them blank
    lines: list[int]
    name: str
    line_word: str
    marks: Marks
    notes: list[str]


class Header(NamedTuple):
    line: int
    titles: list[str]  # as they are written
    labels: list[str]  # all different, and none empty
    is_first: bool


def fits_a_grid(rows: int, columns: int) -> bool:
    return rows <= _GRID_ROWS and rows * int(columns) <= _GRID_CELLS


def grid_of(rows: list[Row], name: str, line_word: str) -> Grid:
    if not rows:
        raise InputError(f"{name} is empty")
    width = max(len(cells) for _, cells in rows)
    cells = [cells + [""] * (width - len(cells)) for _, cells in rows]
    return Grid(cells, [line for line, _ in rows], name, line_word, Marks(), [])


def find_header(rows: list[Row], name: str, wanted: Collection[str]) -> Header:
    """Among the first ``TOP_ROWS`` rows that are not blank."""
    if not rows:
        raise InputError(f"{name} is empty")
    top = _header_position([cells for _, cells in rows], wanted)
    line, titles = rows[top]
    side = [cells[0] for _, cells in rows[top + 1 :]]
    if side == (titles[: len(side)] if len(rows) == TOP_ROWS else titles):
        titles = ["", *titles]  # a matrix written without its corner cell
    labels: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for number, title in enumerate(titles, start=1):
        label = stem = " ".join(title.split()) or f"column_{number}"
        while label in labels:
            repeats[stem] += 1
            label = f"{stem}_{repeats[stem] + 1}"
        labels[label] = None
    return Header(line, titles, list(labels), top == 0)


def table_under(
    header: Header, columns: list[np.ndarray], lines: np.ndarray, name: str, line_word: str = "line"
) -> Table:
    """The columns hold text, so that ids are not taken for numbers, and None for an empty cell."""
    notes = [] if header.is_first else [f"{name}: the header is on {line_word} {header.line}"]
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
    return Table(frame, name, is_file=True, lines=lines, line_word=line_word, notes=notes)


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
    return any(
        math.isclose(np.nansum(values[:-1]), values[-1], rel_tol=1e-3)
        for cell, column in zip(cells, above, strict=True)
        if is_number(cell)
        for values in readings([*filter(None, column), cell]).values()
    )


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


def known_names(cells: list[str], wanted: Collection[str]) -> int:
    """How many different column names that mean something to us are among the cells."""
    keys = {name_key(cell) for cell in cells[:100]}
    return len(keys & KNOWN_NAMES | keys & {name_key(name) for name in wanted})


def _header_position(rows: list[list[str]], wanted: Collection[str]) -> int:
    filled = [sum(map(bool, cells)) for cells in rows]
    usual = max(Counter(filled).items(), key=lambda item: (item[1], item[0]))[0]
    first_full = next(
        i
        for i, cells in enumerate(rows)
        if filled[i] >= usual
        or (filled[i] == usual - 1 > 1 and (not cells[0] or _heads_matrix(cells, rows[i + 1 :])))
    )
    # A row that names columns wins, unless it lies further down and has numbers, as data does.
    scores = [
        0 if i > first_full and any(map(is_number, cells[:100])) else known_names(cells, wanted)
        for i, cells in enumerate(rows[:_HEADER_WITHIN])
    ]
    return scores.index(max(scores)) if max(scores) > 1 else first_full


def is_number(cell: str) -> bool:
    return any(np.isfinite(values).all() for values in readings([cell]).values())


def _heads_matrix(cells: list[str], below: list[list[str]]) -> bool:
    return len(below) > 1 and [row[0] for row in below[:2]] == cells[:2]
