"""Finding the table in rows of text: under its title, without blank rows or a row of totals."""

import math
import re
from collections import Counter
from collections.abc import Collection

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed
from geobundle._inputs.columns import KNOWN_NAMES
from geobundle._model.numbers import readings
from geobundle._model.table import Table

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

TOTAL = re.compile(
    r"(grand |row |column )?(totals?|sum|summe|gesamt|totaal|totale|(?-i:All)):?", re.I
)
_HEADER_WITHIN = 50


def table_from_rows(
    rows: list[Row], name: str, wanted: Collection[str], line_word: str = "line"
) -> Table:
    """Every cell stays text, so that ids are not taken for numbers."""
    for _, cells in rows:
        cells[:] = map(str.strip, cells)
    rows = [row for row in rows if not is_blank(row[1])]
    if not rows:
        raise InputError(f"{name} is empty")
    top = header_position([cells for _, cells in rows[: 4 * _HEADER_WITHIN]], wanted)
    (header_line, header), body = rows[top], rows[top + 1 :]
    notes = [f"{name}: the header is on {line_word} {header_line}"] if top else []
    if body and _is_total(body):
        notes.append(f"{name}: {line_word} {body.pop()[0]} holds totals and was left out")
    if body and [cells[0] for _, cells in body] == header:
        header = ["", *header]  # a matrix written without its corner cell
    for line, cells in body:
        if len(cells) > len(header):
            check_width(cells, len(header), f"{line_word} {line} of {name}")

    columns: dict[str, list[str | None]] = {}
    for i, title in enumerate(header):
        column = [(cells[i] or None) if i < len(cells) else None for _, cells in body]
        if title or any(column):
            columns[free_label(title, i + 1, columns)] = column
    lines = np.array([line for line, _ in body], dtype=np.int64)
    frame = pd.DataFrame(columns, dtype=object)
    return Table(frame, name, is_file=True, lines=lines, line_word=line_word, notes=notes)


def is_blank(cells: list[str]) -> bool:
    """Of stripped cells. A rule of dashes is blank too."""
    return not "".join(cells).strip("-")


def check_width(cells: list[str], width: int, where: str) -> None:
    if any(cells[width:]):
        raise InputError(
            f"{where} has {len(cells)} fields ({listed(cells, 8)}) but the header has {width}; "
            "put quotes round a value that holds the separator"
        )


def free_label(title: str, number: int, taken: Collection[str]) -> str:
    label = stem = " ".join(title.split()) or f"column_{number}"
    for repeat in range(2, len(taken) + 2):
        label = f"{stem}_{repeat}" if label in taken else label
    return label


def known_names(cells: list[str], wanted: Collection[str]) -> int:
    """How many different column names that mean something to us are among the cells."""
    keys = {name_key(cell) for cell in cells[:100]}
    return len(keys & KNOWN_NAMES | keys & {name_key(name) for name in wanted})


def header_position(rows: list[list[str]], wanted: Collection[str]) -> int:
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


def _is_total(body: list[Row]) -> bool:
    """The last row says so and adds up: a place called Total is kept."""
    *above, (_, last) = body
    if len(above) < 2 or not any(TOTAL.fullmatch(cell) for cell in last):
        return False
    for i, cell in enumerate(last):
        if is_number(cell):
            column = [cells[i] for _, cells in above if i < len(cells) and cells[i]]
            for values in readings([*column, cell]).values():
                if math.isclose(np.nansum(values[:-1]), values[-1], rel_tol=1e-3):
                    return True
    return False
