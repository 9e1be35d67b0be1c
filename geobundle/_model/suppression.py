"""Weights as statistics offices print them: with footnote marks, and marks for withheld values."""

import copy
import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from geobundle._model.numbers import CELL_ERRORS, read_numbers
from geobundle._model.table import Table, distinct

_WITHHELD = re.compile(
    r"\.{2,4}|[…/]|:( ?[a-z]{1,3})?|[*#†‡]+|[(\[]([a-z]{1,3}|n/a|low)[)\]]|[cdfnsuxz]|np|n\.p\.|"
    r"(<=?|≤) ?\d+|n/a\d|suppressed|confidential|withheld",
    re.IGNORECASE,
)
SIGNS = r"[*†‡⁰¹²³⁴-⁹]+|\[\w{1,2}\]|\[note \d+\]|\((?:\d{1,2}|[a-z])\)"
_FOOTNOTED = re.compile(rf"(.*\d)(?: ?(?:{SIGNS})| [bcdefnprsuzE]{{1,3}})+")
_UNIT_SIGN = re.compile(r"[$€£¥%]")
_CODES = (-1, -9, -99, -999, -9999, -99999, -666666666, -888888888, -999999999)
_SIGNED_NAME = re.compile(r"(?<![a-z])net(?!work)|balance|saldo|solde|change|diff", re.IGNORECASE)


def is_withheld(text: str) -> bool:
    return text in CELL_ERRORS or _WITHHELD.fullmatch(text) is not None


def without_footnote(text: str) -> str:
    """A number without the mark that follows it."""
    found = _FOOTNOTED.fullmatch(text)
    return found[1] if found else text


def read_cells(table: Table, label: Hashable) -> tuple[np.ndarray, np.ndarray]:
    """The numbers, and the mark in each cell that has one in place of a number, else ""."""
    column = table.column(label)
    marks = np.full(len(column), "", dtype=object)
    if column.dtype.kind not in "biuf":
        codes, found = distinct(column)
        texts = [str(value).strip() for value in found]
        plain = [
            t if t.isdecimal() else "" if is_withheld(t) else without_footnote(t) for t in texts
        ]
        if len(units := set(_UNIT_SIGN.findall("\n".join(plain)))) == 1:
            plain = [text.replace(min(units), "").strip() for text in plain]
        if plain != texts:
            signs = [text if not number else "" for text, number in zip(texts, plain, strict=True)]
            marks = np.array([*signs, ""], dtype=object)[codes]
            cells = pd.Series(
                np.array([*plain, ""], dtype=object)[codes], table.frame.index, object
            )
            table = copy.copy(table)
            table.frame = cells.to_frame(label)
    return read_numbers(table, label), marks


def withheld_codes(values: np.ndarray, label: Hashable) -> np.ndarray:
    """Where a code such as -1 stands for a withheld value. Among signed values it is a value."""
    negative = values < 0
    if _SIGNED_NAME.search(str(label)) or not np.isin(values[negative], _CODES).all():
        negative[:] = False
    return negative


def read_marked(table: Table, label: Hashable) -> np.ndarray:
    """A column of weights, with NaN for what is empty or withheld."""
    values = read_cells(table, label)[0]
    return np.where(withheld_codes(values, label), np.nan, values)
