"""Finding the header in rows of text: under a title, or not there at all."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from geobundle._base.errors import InputError
from geobundle._base.limits import ROWS, Limit
from geobundle._base.names import name_key
from geobundle._inputs.columns import KNOWN_NAMES, SIDES, leaning
from geobundle._inputs.formats import stacked_headings
from geobundle._inputs.formats.remarks import (
    PERIOD,
    is_amount,
    is_number,
    is_units_row,
    words_over_numbers,
)
from geobundle._model.suppression import is_withheld

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

TOP_ROWS = 200  # enough to find the header
_HEADER_WITHIN = 50


class Asked(NamedTuple):
    """What the caller says about a file."""

    columns: Collection[str] = ()  # their names help to find the header
    encoding: str | None = None
    header: bool | None = None  # whether it has one. None: not known
    most_rows: Limit = ROWS


class Header(NamedTuple):
    line: int  # the last before the rows
    titles: list[str]  # as they are written
    labels: list[str]  # all different, and none empty
    is_first: bool
    is_written: bool = True
    has_units: bool = False  # on that last line
    other_names: tuple[tuple[str, str], ...] = ()  # each with its column's label


def find_header(rows: list[Row], name: str, asked: Asked) -> Header:
    """Among the first ``TOP_ROWS`` rows that are not blank."""
    if not rows:
        raise InputError(f"{name} is empty")
    cells = [cells for _, cells in rows]
    top = _header_position(cells, asked.columns)
    is_data = asked.header is False or (
        asked.header is None and _is_data(cells[top:], asked.columns)
    )
    if is_data and asked.header is None and top > 1:
        last = top - 2 if stacked_headings.numbers_the_columns(cells[top - 1]) else top - 1
        if not any(map(is_amount, cells[last])) and len(stacked_headings.stack(cells, last)) > 1:
            top, is_data = last, False
    if is_data:
        while top and 2 * sum(map(bool, cells[top - 1])) > len(cells[top]):
            top -= 1  # a row with gaps, and no title
        numbered = _told_apart([""] * max(map(len, cells[top:])))
        return Header(rows[top][0] - 1, numbered, numbered, top == 0, is_written=False)

    titles, side = cells[top], [row[0] for row in cells[top + 1 :]]
    if side == (titles[: len(side)] if len(rows) == TOP_ROWS else titles):
        titles = ["", *titles]  # a matrix written without its corner cell
    labels, others = _told_apart(titles), []
    if len(heads := stacked_headings.stack(cells, top)) > 1:
        others = [_told_apart([*cells[row], *[""] * len(titles)]) for row in heads]
        titles, top = stacked_headings.joined(cells[heads.start : heads.stop]), heads[-1]
        labels = _told_apart(titles)
    elif top:
        labels = _under_sides(labels, titles, cells[top - 1], asked.columns)
        if not cells[top - 1][0] or sum(map(bool, cells[top - 1])) > 1:  # no title
            others = [stacked_headings.joined([cells[top - 1], titles])]
    other_names = tuple(pair for names in others for pair in zip(names, labels, strict=False))
    has_units = top + 2 < len(rows) and stacked_headings.explains_titles(
        cells[top + 1], titles, cells[top + 2 :]
    )
    top += has_units
    return Header(rows[top][0], titles, labels, top == 0, True, has_units, other_names)


def _told_apart(titles: list[str]) -> list[str]:
    labels: dict[str, None] = {}
    repeats: Counter[str] = Counter()
    for number, title in enumerate(titles, start=1):
        label = stem = " ".join(title.split()) or f"column_{number}"
        while label in labels:
            repeats[stem] += 1
            label = f"{stem}_{repeats[stem] + 1}"
        labels[label] = None
    return list(labels)


def _under_sides(
    labels: list[str], titles: list[str], above: list[str], wanted: Collection[str]
) -> list[str]:
    """Titles that stand once under "Residence" and once under "Place of work" get their side."""
    groups = [*above, *[""] * len(titles)]
    for j in range(1, len(titles)):  # a merged cell has its text in its first column only
        groups[j] = groups[j] or groups[j - 1]
    counts, sided = Counter(titles), list(labels)
    for title in (title for title in counts if title and counts[title] == 2):
        pair = sorted((leaning(groups[j]), j) for j, own in enumerate(titles) if own == title)
        if 0 != pair[0][0] != pair[1][0] != 0:
            for side, (_, j) in zip(SIDES, pair, strict=True):
                sided[j] = f"{side} {' '.join(title.split())}"
    named = {name_key(part) for name in wanted for part in (name, *name.split(","))}
    is_named = any(name_key(label) in named for label in set(labels) - set(sided))
    return labels if is_named or len(set(sided)) < len(sided) else sided


def header_note(name: str, line_word: str, header: Header) -> str:
    if header.has_units:
        return f"{name}: {line_word} {header.line} holds units or tags, and was left out"
    if header.is_written:
        return f"{name}: the header is on {line_word} {header.line}"
    return f"{name} has no header: its first row is {line_word} {header.line + 1}"


def known_names(cells: list[str], wanted: Collection[str]) -> int:
    """How many different column names that mean something to us are among the cells."""
    keys = {name_key(cell) for cell in cells[:100]}
    return len(keys & KNOWN_NAMES | keys & {name_key(name) for name in wanted})


def has_both_ends(cells: list[str]) -> bool:
    """Whether one cell speaks of origins, and another of destinations."""
    sides = [leaning(cell[:200]) for cell in cells[:100]]
    return min(sides) < 0 < max(sides)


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
        0 if i > first_full and any(map(_is_value, cells[:100])) else known_names(cells, wanted)
        for i, cells in enumerate(rows[:_HEADER_WITHIN])
    ]
    if max(scores) < 2:
        return _above_the_numbers(rows, filled, usual) or first_full
    top = scores.index(max(scores))
    return top + 1 if top + 1 < len(rows) and _spans(rows[top], rows[top + 1]) else top


def _above_the_numbers(rows: list[list[str]], filled: list[int], usual: int) -> int:
    """The row over the first full one with a number, if it speaks of both ends. Otherwise 0."""
    for i, cells in enumerate(rows[:_HEADER_WITHIN]):
        if filled[i] >= usual and any(map(is_amount, cells[:100])):
            top = max(i - 2 if is_units_row(rows[i - 1]) else i - 1, 0)
            return top if filled[top] >= usual and has_both_ends(rows[top]) else 0
    return 0


def _spans(upper: list[str], lower: list[str]) -> bool:
    """Whether merged cells, such as "From" and "To", each stand over the same titles."""
    twice = [title for title, count in Counter(lower).items() if title and count == 2]
    is_wider = sum(map(bool, lower)) >= sum(map(bool, upper)) + 2
    return is_wider and len(twice) > 1 and not any(map(is_amount, lower[:100]))


def _is_value(cell: str) -> bool:
    return is_number(cell) or (is_withheld(cell) and not cell.isalpha() and cell != "#")


def _is_data(rows: list[list[str]], wanted: Collection[str]) -> bool:
    """Whether the row that would be the header is like the rows below it."""
    first = rows[0][:100]
    below = [cells for cells in rows[1:] if cells != rows[0]]
    names = [name for name in wanted if not (name.isdecimal() and 0 < int(name) <= len(rows[0]))]
    words = [cell for cell in first if len(cell) > 1 or cell in names]  # a lone Y may be a yes
    if not below or not first[0] or known_names(words, names) or known_names(first, ()) > 1:
        return False
    if len(first) > 3 and first[1:] == [cells[0] for cells in below[: len(first) - 1]]:
        return False  # a matrix of numbered zones
    numbers = [cell for cell in first if is_number(cell)]
    if words_over_numbers(first, below):
        return False
    seen = {cell for cells in below for cell in cells[:100]}
    if any(cell in seen for cell in first if cell and cell not in numbers):
        return True
    if len(numbers) == len(first):
        return True
    counts_up = len(numbers) > 2 and numbers == [str(i + 1) for i in range(len(numbers))]
    return not counts_up and not all(map(PERIOD.fullmatch, numbers))


def _heads_matrix(cells: list[str], below: list[list[str]]) -> bool:
    return len(below) > 1 and [row[0] for row in below[:2]] == cells[:2]
