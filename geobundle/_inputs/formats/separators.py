"""Which character parts the fields of a text table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from itertools import islice

import pandas as pd

from geobundle._inputs.formats.header import has_both_ends, known_names
from geobundle._inputs.publishers import eurostat
from geobundle._model.numbers import decimal_marks
from geobundle._model.table import Marks

SNIFFED_LETTERS = 120_000
_SNIFFED_ROWS = 200
_EVEN_ROWS = 0.9  # the share of one width that shows spaces to be separators, with no header
_SEPARATORS = "\t;|,"  # in a tie the comma loses, as it also turns up inside numbers and names


def find_separator(text: str, wanted: Collection[str]) -> tuple[str, str]:
    """The separator, and the text without Excel's line that declares it, which is left empty."""
    if declared := re.match(r'"?sep=([^"\r\n])"?(?=[\r\n])', text, re.IGNORECASE):
        return declared[1], text[declared.end() :]
    if eurostat.HEADING.fullmatch(text[:1000].partition("\t")[0].strip()):
        return "\t", text
    return _sniff(text[:SNIFFED_LETTERS], wanted), text


def file_marks(frame: pd.DataFrame, separator: str) -> Marks:
    if separator == ",":
        return Marks(point=True, comma=False)
    return decimal_marks(frame) or Marks(point=None if separator == ";" else True, comma=None)


def _sniff(head: str, wanted: Collection[str]) -> str:
    def fit(separator: str) -> tuple[bool, float]:
        reader = csv.reader(
            io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True
        )
        rows = list(islice(filter(None, reader), _SNIFFED_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        usual = max(widths, key=widths.__getitem__, default=0)
        named = any(
            known_names(row, wanted) > 1 or (len(row) == usual and has_both_ends(row))
            for row in rows[:30]
        )
        return named, max(widths.values(), default=0) / max(len(rows), 1)

    fits = {separator: fit(separator) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    if fits[best] >= (False, 0.5) or f'"{best}"' in head:
        return best
    spaced = fit(" ")  # the words of titles and notes may pass for the names of columns
    return " " if spaced >= (False, _EVEN_ROWS) and spaced[1] > fits[best][1] else best
