"""Numbers in a chunk of a long table. No cell's value depends on the others in its chunk."""

from collections.abc import Hashable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geobundle._model.numbers import readings, settled
from geobundle._model.table import Marks, Table, distinct


def chunk_numbers(
    table: Table, label: Hashable, *, small: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Floats, with NaN for no value; and the rows that hold something other than a number.

    ``small`` says that the values are degrees, and so have no thousands.
    """
    column = table.column(label)
    unreadable = np.zeros(len(column), dtype=bool)
    if column.dtype.kind in "biuf":
        return column.to_numpy(dtype=float, na_value=np.nan, copy=True), unreadable
    marks = Marks(True, True) if small else table.marks
    texts = pa.array(column.astype("string[pyarrow]"))
    texts = pc.if_else(pc.equal(texts, ""), None, texts)
    if marks.point:
        try:
            return _floats(texts), unreadable
        except pa.ArrowInvalid:
            pass
    decimal = "".join(mark for mark, is_decimal in zip(".,", marks, strict=True) if is_decimal)
    plain = pc.match_substring_regex(texts, rf"^-?\d+([{decimal}]\d+)?$" if decimal else r"^-?\d+$")
    values = _floats(pc.replace_substring(pc.if_else(plain, texts, None), ",", "."))
    odd = np.flatnonzero(pc.invert(plain.fill_null(True)))
    codes, found = distinct(pd.Series(texts.take(odd), dtype="string[pyarrow]"))
    numbers = [_number(text, marks) for text in found]
    values[odd] = np.array(numbers, dtype=float)[codes]
    unreadable[odd] = np.array([number is None for number in numbers], dtype=bool)[codes]
    return values, unreadable


def _floats(texts: pa.Array) -> np.ndarray:
    return np.array(texts.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _number(text: str, marks: Marks) -> float | None:
    found = readings([text])
    for mark, is_decimal in zip(".,", marks, strict=True):
        if is_decimal is False:
            found.pop(mark, None)
    values = settled(found, [text], marks)
    return None if values is None else float(values[0])
