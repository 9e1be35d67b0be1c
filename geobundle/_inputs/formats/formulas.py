"""The apostrophe that keeps a spreadsheet from running a cell of a CSV file as a formula."""

import re

_FORMULA = re.compile(r"'*[=+@-]")  # with apostrophes too, so that the guard can be undone
_NEGATIVE = re.compile(r"-\d+(\.\d+)?", re.ASCII)
_GUARD = re.compile(r"'[=+@-]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text.lstrip()) and not _NEGATIVE.fullmatch(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def has_guards(text: str) -> bool:
    return "'" in text and _GUARD.search(text) is not None
