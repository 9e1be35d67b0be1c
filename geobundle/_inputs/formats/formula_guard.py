"""The apostrophe that keeps a spreadsheet from running a cell of a CSV file as a formula."""

import re

import pyarrow as pa
import pyarrow.compute as pc

_FORMULA = re.compile(r"'*[=+@-]")  # with apostrophes too, so that the guard can be undone
_NEGATIVE = re.compile(r"-\d+(\.\d+)?", re.ASCII)
_GUARD = re.compile(rb"'[=+@-]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text.lstrip()) and not _NEGATIVE.fullmatch(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def unguarded_column(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.replace_substring_regex(cells, f"^'({_FORMULA.pattern})", r"\1")


def has_guards(data: bytes) -> bool:
    return b"'" in data and _GUARD.search(data) is not None
