"""Numbers written as text, with either decimal mark and any thousands separator."""

import re
import unicodedata
from collections.abc import Collection, Hashable, Iterable

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import shown
from geobundle._model.table import Marks, Table, distinct

CELL_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!")  # Excel's
_NO_VALUE = {"", "-", "--", ".", "..", "...", ":", "\\n", *map(str.lower, CELL_ERRORS)}
_NO_VALUE |= {"n/a", "n.a.", "na", "nan", "none", "null", "<na>"}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2014\u2019", "---'")
_CODE = re.compile(r"0\d.*|\+\d+|\d+[eE]\d+|\d{16,}")  # as numbers, these would lose something
_MONTH = re.compile(r"\d\d?\.(19|20)\d\d|(19|20)\d\d\.\d\d?|0\d+\.\d+")  # or a code: 01.11


def _notation(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{2,3}})*[{group} ']\d{{3}}"
    number = rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(number, re.ASCII)


_NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}
_PLAIN_LINES = re.compile(r"(?:-?[0-9]++\.?[0-9]*+\n)*+")
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def readings(texts: Iterable[str]) -> dict[str, np.ndarray]:
    """The values under each decimal mark that fits every text. NaN stands for no value."""
    texts, found = list(texts), {}
    joined = "\n".join(texts) + "\n"
    is_plain = joined.count("\n") == len(texts) and _PLAIN_LINES.fullmatch(joined)
    for mark, notation in _NOTATIONS.items():
        if is_plain and (mark == "." or "." not in joined):  # most columns, and much faster
            found[mark] = np.array(texts, dtype=float)
            continue
        values, table = [], _TO_PYTHON[mark]
        for text in texts:
            if notation.fullmatch(text) or notation.fullmatch(text := _tidy(text)):
                values.append(float(text.translate(table)))
            elif text.lower() in _NO_VALUE:
                values.append(np.nan)
            else:
                break
        else:
            found[mark] = np.array(values, dtype=float)
    return found


def decimal_marks(frame: pd.DataFrame) -> Marks | None:
    """What the columns that can be read in only one way say about the file's decimal mark."""
    seen: set[str] = set()
    for _, column in frame.head(2000).items():
        texts = column.dropna().unique()
        found = readings(texts)
        if len(found) == 1 and not all(map(_MONTH.fullmatch, texts)):
            seen.update(found)
    return Marks(point="." in seen, comma="," in seen) if len(seen) == 1 else None


def read_numbers(table: Table, label: Hashable, *, small: bool = False) -> np.ndarray:
    """A column as floats. ``small`` says that the values are degrees, and so have no thousands."""
    column = table.column(label)
    if column.dtype.kind in "biuf":
        return column.to_numpy(dtype=float, na_value=np.nan, copy=True)
    codes, texts = _distinct_texts(column)
    found = readings(texts)
    if table.decimal and not small:
        found = {mark: values for mark, values in found.items() if mark == table.decimal}
    values = settled(found, texts, Marks(True, True) if small else table.marks)
    if values is not None:
        return np.append(values, np.nan)[codes]

    def cell(position: int) -> str:
        row = int(np.argmax(codes == position))
        return f"{shown(texts[position])} on {table.where(row)}"

    start = f"column {shown(label)} must hold numbers, but"
    if found:
        first = int(np.argmax(np.abs(found["."] - found[","]) > 0))
        low, high = sorted((found["."][first], found[","][first]), key=abs)
        raise InputError(
            f"{start} {cell(first)} is ambiguous: {low:.12g} or {high:.12g}. Name the decimal mark "
            "with read_flows(decimal=) (--decimal , or --decimal .)"
        )
    fits = [set(readings([text])) for text in texts]
    if table.decimal and not small:
        fits = [marks & {table.decimal} for marks in fits]
    if set() in fits:
        raise InputError(f"{start} {cell(fits.index(set()))} is not one")
    raise InputError(
        f"{start} it mixes decimal marks: {cell(fits.index({'.'}))} and {cell(fits.index({','}))}"
    )


def typed(
    table: Table, ids: Collection[Hashable], numbers: dict[Hashable, np.ndarray]
) -> pd.DataFrame:
    """The frame of a file read as text, with its numeric columns as numbers. Others: untouched.

    The columns in ``ids`` stay text; those in ``numbers`` have been read already.
    """
    if not table.is_text:
        return table.frame
    columns = {}
    for label, column in table.frame.items():
        values = numbers.get(label)
        if values is None and label not in ids:
            codes, texts = _distinct_texts(column)
            if (found := readings(texts)) and not any(map(_CODE.fullmatch, texts)):
                values = settled(found, texts, table.marks)
            if values is not None:
                values = None if np.isnan(values).all() else np.append(values, np.nan)[codes]
        columns[label] = column.infer_objects() if values is None else compact(values)
    return pd.DataFrame(columns)


def compact(values: np.ndarray) -> np.ndarray:
    """Integers where every value is whole."""
    whole = (np.abs(values) < 2**53).all() and (values == np.round(values)).all()
    return values.astype(np.int64) if whole else values


def amount(value: float) -> str:
    """A weight as a message gives it."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_TYPOGRAPHY).strip()


def _distinct_texts(column: pd.Series) -> tuple[np.ndarray, list[str]]:
    codes, values = distinct(column)
    return codes, [str(value) for value in values]


def settled(found: dict[str, np.ndarray], texts: list[str], marks: Marks) -> np.ndarray | None:
    """The one reading, or None if there is none or it cannot be told which."""
    if len(found) < 2 or np.array_equal(found["."], found[","], equal_nan=True):
        return next(iter(found.values()), None)
    mark = "," if any("," in _tidy(text) for text in texts) else "."
    is_decimal = marks.comma if mark == "," else marks.point
    if is_decimal is None:
        return None
    return found[mark if is_decimal else {".": ",", ",": "."}[mark]]
