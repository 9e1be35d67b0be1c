"""CSV, TSV and their kin."""

import csv
import gc
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice

import pandas as pd

from geobundle._base.errors import InputError
from geobundle._inputs.formats.decoding import decode
from geobundle._inputs.formats.formulas import has_guards, unguarded
from geobundle._inputs.formats.grid import Row, known_names, table_from_rows
from geobundle._model.numbers import decimal_marks
from geobundle._model.table import Marks, Table

_SEPARATORS = "\t;|,"  # in a tie the comma loses, as it also turns up inside numbers and names
_SNIFFED_ROWS = 200


@contextmanager
def _without_cycle_search() -> Iterator[None]:
    """Rows hold no cycles, and searching millions of them for some doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_cycle_search()
def read_delimited(data: bytes, name: str, wanted: Collection[str]) -> Table:
    """``wanted`` are column names that the caller asked for, which help to find the header."""
    notes: list[str] = []
    separator, text = find_separator(clean(decode(data, name, notes)), wanted)
    rows, broken = split_rows(text, separator)
    if broken:
        raise unclosed_quote(broken, name)
    table = table_from_rows(rows, name, wanted)
    table.notes[:0] = notes
    table.marks = file_marks(table.frame, separator)
    return table


def clean(text: str) -> str:
    text = unicodedata.normalize("NFC", text)
    return text.replace("\0", "").replace("\ufeff", "").rstrip("\x1a")


def find_separator(text: str, wanted: Collection[str]) -> tuple[str, str]:
    """The separator, and the text without the marks round the table. Lines keep their numbers."""
    if "```" in text[:100]:
        text = re.sub(r"(?m)^```\w*", "", text)
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        return declared[1], text[declared.end() :]
    return _sniff(text, wanted), text


def file_marks(frame: pd.DataFrame, separator: str) -> Marks:
    if separator == ",":
        return Marks(point=True, comma=False)
    return decimal_marks(frame) or Marks(point=None if separator == ";" else True, comma=None)


def split_rows(text: str, separator: str) -> tuple[list[Row], int | None]:
    """The rows up to the first with a quotation mark that is not closed, and that row's line."""
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text)
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))  # long WKT
    rows, broken = _strict_rows(text, separator)
    if broken:
        padding = rf'" +(?={re.escape(separator)}|[\r\n]|$)'
        rows, broken = _strict_rows(re.sub(padding, '"', text), separator)
    if has_guards(text):
        rows = [(line, list(map(unguarded, cells))) for line, cells in rows]
    return rows, broken


def unclosed_quote(line: int, name: str) -> InputError:
    return InputError(
        f"line {line} of {name} has a quotation mark that is not closed at the end of its field"
    )


def _sniff(text: str, wanted: Collection[str]) -> str:
    head = text[:120_000]

    def fit(separator: str) -> tuple[bool, float]:
        reader = csv.reader(
            io.StringIO(head, newline=""), delimiter=separator, skipinitialspace=True
        )
        rows = list(islice(filter(None, reader), _SNIFFED_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        named = any(known_names(row, wanted) > 1 for row in rows[:30])
        return named, max(widths.values(), default=0) / max(len(rows), 1)

    fits = {separator: fit(separator) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    return " " if fits[best] < (False, 0.5) and fit(" ")[0] else best


def _strict_rows(text: str, separator: str) -> tuple[list[Row], int | None]:
    """Strict, because a lenient reader lets one stray quote swallow the rows after it."""
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error:
        return rows, line
    return rows, None
