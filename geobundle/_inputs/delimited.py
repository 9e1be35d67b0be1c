"""CSV, TSV and their kin."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from itertools import islice

from geobundle._errors import InputError
from geobundle._inputs.decoding import decode
from geobundle._inputs.grid import Row, known_names, table_from_rows
from geobundle._inputs.numbers import decimal_marks
from geobundle._inputs.table import Marks, Table

_SEPARATORS = "\t;|,"  # in a tie the comma loses, as it also turns up inside numbers and names
_SNIFFED_ROWS = 200


def read_delimited(data: bytes, name: str, wanted: Collection[str]) -> Table:
    """``wanted`` are column names that the caller asked for, which help to find the header."""
    notes: list[str] = []
    text = unicodedata.normalize("NFC", decode(data, name, notes))
    text = text.replace("\0", "").replace("\ufeff", "").rstrip("\x1a")
    if "```" in text[:100]:
        text = re.sub(r"(?m)^```\w*", "", text)
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _sniff(text, wanted)
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text)

    table = table_from_rows(_split(text, separator, name), name, wanted)
    table.notes[:0] = notes
    if separator == ",":
        table.marks = Marks(point=True, comma=False)
    else:
        unmarked = Marks(point=None if separator == ";" else True, comma=None)
        table.marks = decimal_marks(table.frame) or unmarked
    return table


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


def _split(text: str, separator: str, name: str) -> list[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))  # long WKT
    try:
        return _strict_rows(text, separator, name)
    except InputError:
        padding = rf'" +(?={re.escape(separator)}|[\r\n]|$)'
        return _strict_rows(re.sub(padding, '"', text), separator, name)


def _strict_rows(text: str, separator: str, name: str) -> list[Row]:
    """Strict, because a lenient reader lets one stray quote swallow the rows after it."""
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], 1
    try:
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {line} of {name} has a quotation mark that is not closed at the end of its field"
        ) from error
    return rows
