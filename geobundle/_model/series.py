"""The maps of a series: which column parts the rows, and the order and names of its values."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import matching_labels, natural_order
from geobundle._base.wording import listed, shown

EMPTY = "(empty)"
_MOST_MAPS = 1000


class Series(NamedTuple):
    frame: np.ndarray  # of each row, the map that it is on
    labels: list[str]  # one a map, all different


def series_column(flows: pd.DataFrame, by: Any) -> Hashable:
    """The column that ``by`` names, in any case and spacing if that leaves only one."""
    if not isinstance(by, Hashable):
        raise InputError(f"by must be one column name, not a {type(by).__name__}")
    labels = list(flows.columns)
    matches = matching_labels(labels, by)
    if not matches and by in flows.index.names:
        raise InputError(f"by: {shown(by)} is in the flows' index; reset_index() makes it a column")
    if len(matches) != 1:
        how_many = "more than one" if matches else "no"
        raise InputError(
            f"by: the flows have {how_many} column {shown(by)}; "
            f"their columns are {listed(labels, 20)}"
        )
    return matches[0]


def read_series(column: pd.Series) -> Series:
    """One map for each value, in the values' order, then one for the rows without a value."""
    try:
        codes, values = pd.factorize(column)
    except TypeError:
        raise InputError(
            f"by: column {shown(column.name)} must hold numbers, text or dates"
        ) from None
    if len(values) > _MOST_MAPS:
        raise InputError(
            f"by: column {shown(column.name)} has {len(values):,} different values, and a series "
            f"has at most {_MOST_MAPS:,} maps; group them first, such as dates into months"
        )
    texts = _texts(values)
    order = np.argsort(_ranks(values, texts), kind="stable")
    labels = list(dict.fromkeys(texts[index] for index in order if texts[index] != EMPTY))
    place = {label: index for index, label in enumerate(labels)}
    frame = np.array([place.get(text, len(labels)) for text in [*texts, EMPTY]])[codes]
    return Series(frame, labels + [EMPTY] * bool((frame == len(labels)).any()))


def _texts(values: pd.Index) -> list[str]:
    if isinstance(values, pd.DatetimeIndex):
        return list(values.astype(str))
    whole = (int(v) if isinstance(v, float) and v.is_integer() else v for v in values)
    return [str(value).strip() or EMPTY for value in whole]


def _ranks(values: pd.Index, texts: list[str]) -> np.ndarray:
    if isinstance(values, pd.CategoricalIndex):
        return np.asarray(values.codes)
    if not any(isinstance(value, str) for value in values):
        try:
            return np.argsort(values.argsort())
        except TypeError:
            pass
    return np.argsort(sorted(range(len(texts)), key=lambda index: natural_order(texts[index])))
