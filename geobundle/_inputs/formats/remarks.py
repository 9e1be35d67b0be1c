"""Rows that are about a table and no part of it: units under the header, and notes at the foot."""

import re

import numpy as np

from geobundle._model.numbers import readings
from geobundle._model.suppression import is_withheld

FOOT_ROWS = 100  # the most that notes may take
PERIOD = re.compile(r"(19|20)\d\d(\.0|\d\d)?")
_UNIT = re.compile(r"\(.*[^\W\d].*\)|\[.*[^\W\d].*\]")
_TAG = re.compile(r"#[a-z_]+( ?\+\w+)*")  # of the Humanitarian Exchange Language
_NOTE = re.compile(
    r"(sources?|(foot)?notes?|quellen?|fuentes?|fonte|bron|notas?|anmerkung(en)?|hinweise?|"
    r"data from database|last updated?|symbol legend) ?(\d ?)?:.*|©.*|_{3,}|stand: \d.*|"
    r"(foot)?notes|(special values?|available flags|symbols|legend):?",
    re.IGNORECASE | re.DOTALL,
)
_FOOTNOTE = re.compile(r"([*†‡¹²³]+|\(?\d\d?[)/]|\[\w\]) ?[^\W\d].*", re.DOTALL)
_SENTENCE = 6  # words


def is_units_row(cells: list[str]) -> bool:
    """Whether the row under a header holds units, such as "(thousands)", or tags."""
    filled = list(filter(None, cells))
    are_tags = len(filled) > 1 and all(map(_TAG.fullmatch, filled))
    return are_tags or (not cells[0] and all(map(_UNIT.fullmatch, filled)))


def foot_start(rows: list[list[str]], width: int) -> int:
    """Where the notes begin among a table's last rows, or their number if there are none."""
    start = len(rows)
    for row in reversed(range(len(rows))):
        first, *others = filter(None, rows[row])
        if others and _is_like_those_above(rows[row], rows[:row], width):
            break
        if _NOTE.fullmatch(first) or (not others and width > 1 and _is_prose(first)):
            start = row
        elif any(readings([c]) for c in others) or len(others) + 1 >= width or len(others) > 1:
            break
    return start


def _is_like_those_above(cells: list[str], above: list[list[str]], width: int) -> bool:
    """Whether it is a row of the table, whatever its first cell says."""
    filled = [j for j, cell in enumerate(cells) if cell]
    if len(filled) == width and any(readings([cells[j]]) for j in filled[1:]):
        return True
    if len(filled) > width or words_over_numbers(cells, above):
        return False
    seen = {cell for row in above for cell in row}
    return len(filled) == width or any(cells[j] in seen for j in filled[1:] if len(cells[j]) < 40)


def words_over_numbers(cells: list[str], others: list[list[str]]) -> list[int]:
    """The columns in which this row has a word, and most of the others have numbers."""
    found = []
    for j, cell in enumerate(cells[:100]):
        if not readings([cell]):
            column = [row[j] for row in others if j < len(row) and row[j]][:20]
            if 2 * sum(map(is_number, column)) > len(column):
                found.append(j)
    return found


def is_amount(cell: str) -> bool:
    return is_number(cell) and not PERIOD.fullmatch(cell)


def is_number(cell: str) -> bool:
    return any(np.isfinite(values).all() for values in readings([cell]).values())


def _is_prose(text: str) -> bool:
    """A sentence, a footnote, or the meaning of a mark: "(X) Not applicable"."""
    mark, *words = text.split()
    is_sentence = sum(map(str.isalpha, [mark, *words])) >= _SENTENCE
    return is_sentence or bool(_FOOTNOTE.fullmatch(text) or (words and is_withheld(mark)))


def foot_note(name: str, line_word: str, line: int) -> str:
    return f"{name}: the notes from {line_word} {line} on were left out"
