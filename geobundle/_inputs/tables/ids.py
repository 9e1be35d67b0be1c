"""Ids as text."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from geobundle._base.names import name_key
from geobundle._model.table import Table, distinct

ROWS_TRIED, MOST_COLUMNS = 1000, 50  # enough to tell what a table holds
WHOLE = re.compile(r"(-?)0*(\d+)(?:[.,]00?)?", re.ASCII)
CODE_LIKE = re.compile(r"id|code|cd$|fips|key|num|no$|nr$|zone|taz")
_DIGITS = {"statef": 2, "countyf": 3, "tractce": 6}  # of the parts of a US census code

IsNode = Callable[[np.ndarray], np.ndarray]
"""Which of some ids are among the nodes."""


def no_nodes(ids: np.ndarray) -> np.ndarray:
    return np.zeros(len(ids), dtype=bool)


def id_texts(values: pd.Series | pd.Index) -> np.ndarray:
    """Each value as text: 6.0 as "6", and no value as ""."""
    codes, found = distinct(values)
    texts = map(str if values.dtype.kind in "iu" else spell, found)
    return np.array([*texts, ""], dtype=object)[codes]


def first_texts(table: Table, label: Hashable) -> np.ndarray:
    """The different texts at the top of a column."""
    texts = pd.unique(id_texts(table.column(label).head(ROWS_TRIED)))
    return texts[texts != ""]


def spell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float | np.floating | Decimal) and float(value).is_integer():
        return str(int(value))
    return value.decode(errors="replace").strip() if isinstance(value, bytes) else str(value)


def aliased(ids: np.ndarray, aliases: Mapping[str, str]) -> np.ndarray:
    if not aliases:
        return ids
    codes, found = pd.factorize(ids.ravel())
    others = {loose_key(alias): name for alias, name in aliases.items()}
    texts = [others.get(loose_key(text), text) for text in found]
    return np.array(texts, dtype=object)[codes].reshape(ids.shape)


def loose_key(text: str) -> str:
    """What is left of an id that has been through a spreadsheet or a typist."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = WHOLE.fullmatch(text)
    return whole[1] + whole[2] if whole else text


def padded(texts: np.ndarray, label: Hashable, extra: int = 0) -> np.ndarray:
    """One part of an id, with the leading zeros that it has lost if it is a number."""
    codes, found = pd.factorize(texts)
    if not all(text.isdecimal() for text in found if text):
        return texts
    usual = [digits for word, digits in _DIGITS.items() if word in name_key(label)]
    width = max([*map(len, found), *usual]) + extra
    return np.array([text and text.zfill(width) for text in found], dtype=object)[codes]


def filled_down(texts: np.ndarray) -> np.ndarray:
    return texts[np.maximum.accumulate(np.where(texts != "", np.arange(len(texts)), 0))]


def heaviest_first(end_ids: np.ndarray, among: np.ndarray, weights: np.ndarray | None) -> list[str]:
    among = among & (end_ids != "")
    sizes = np.ones(len(end_ids)) if weights is None else np.abs(weights)
    sums = pd.Series(sizes[np.nonzero(among)[0]]).groupby(end_ids[among], sort=False).sum()
    return list(sums.sort_values(ascending=False, kind="stable").index)
