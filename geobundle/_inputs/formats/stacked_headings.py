"""Headings that take several rows, with merged cells."""

import re
from itertools import zip_longest

from geobundle._inputs.columns import leaning
from geobundle._inputs.formats.remarks import is_amount, is_units_row, words_over_numbers
from geobundle._model.numbers import readings

_MOST_ROWS = 4
_COLUMN_NUMBER = re.compile(r"\((\d\d?)\)|-(\d\d?)")  # Excel stores (1) as -1


def stack(rows: list[list[str]], top: int) -> range:
    """The rows round ``top`` that head columns which would otherwise have no heading."""
    used = {j for cells in rows[top + _MOST_ROWS :] or rows[-1:] for j in _filled(cells)}
    gaps = used - _filled(rows[top])

    def heads_a_gap(row: int) -> bool:
        if not 0 <= row < len(rows) - 1 or any(map(is_amount, rows[row][:100])):
            return False
        is_heading = len(_filled(rows[row])) > 1 if row < top else not rows[row][0]
        return is_heading and bool(gaps & _filled(rows[row]))

    first = last = top
    while last - first + 1 < _MOST_ROWS:
        if heads_a_gap(last + 1):
            last = row = last + 1
        elif heads_a_gap(first - 1):
            first = row = first - 1
        else:
            break
        gaps -= _filled(rows[row])
    return range(top, top + 1) if gaps else range(first, last + 1)


def joined(rows: list[list[str]]) -> list[str]:
    """Each column's headings, from the top down. A merged cell has its text in the first."""
    titles, before = [], list[str]()
    for column in zip_longest(*rows, fillvalue=""):
        start = next((level for level, text in enumerate(column) if text), 0)
        before = [*before[:start], *column[start:]]
        titles.append(" ".join(dict.fromkeys(filter(None, before))))
    return titles


def numbers_the_columns(cells: list[str]) -> bool:
    """(1), (2), (3), under the headings."""
    found = [_COLUMN_NUMBER.fullmatch(cell) for cell in cells if cell]
    numbers = [int(match[1] or match[2]) for match in found if match]
    return len(found) > 1 and numbers == list(range(1, len(found) + 1))


def explains_titles(cells: list[str], titles: list[str], below: list[list[str]]) -> bool:
    """Whether the row under the header has units, numbers for the columns, or headings again."""
    if is_units_row(cells) or numbers_the_columns(cells):
        return True
    if any(readings([cell]) for cell in cells[:100] if cell):
        return False
    over_numbers = words_over_numbers(cells, below)
    is_heading = [
        not cell or cell == title or leaning(cell[:200]) != 0
        for cell, title in zip(cells[:100], titles, strict=False)
    ]
    others = [is_so for j, is_so in enumerate(is_heading) if j not in over_numbers]
    return bool(over_numbers) and all(others) and any(is_heading[:2])


def _filled(cells: list[str]) -> set[int]:
    return {j for j, cell in enumerate(cells) if cell}
