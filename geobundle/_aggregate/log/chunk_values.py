"""A chunk's columns as keys, positions and weights, whatever type they were stored in."""

import re
from collections.abc import Hashable
from datetime import datetime, time
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from geobundle._aggregate.log.trip_columns import TripColumns
from geobundle._aggregate.tally.exact_sums import LARGEST_WEIGHT
from geobundle._base.errors import InputError
from geobundle._base.wording import shown
from geobundle._inputs.tables.ends import line_ends
from geobundle._inputs.tables.ids import spell
from geobundle._inputs.tables.long_numbers import chunk_numbers
from geobundle._inputs.tables.weights import check_weights
from geobundle._model.table import Table, distinct

_FARTHEST = 1e30  # beyond it lie only the likes of -3.4e38, which stand for no value
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9]\d*)[.,]0", re.ASCII)  # as pandas writes ids that have gaps


def keys(chunk: Table, label: Hashable) -> pa.DictionaryArray:
    """The column as text. No value is "" and not null, as Arrow can crash on unifying nulls."""
    codes, values = distinct(chunk.column(label))
    zero = (".0", ",0") if chunk.marks.comma else (".0",)
    return coded(codes, [key_text(value, zero) for value in values])


def coded(codes: np.ndarray, texts: list[str]) -> pa.DictionaryArray:
    """The text that each code stands for, and "" for -1."""
    different = pa.array([*texts, ""], pa.string()).dictionary_encode()
    return pa.DictionaryArray.from_arrays(different.indices.to_numpy()[codes], different.dictionary)


def decoded(column: pa.ChunkedArray) -> tuple[np.ndarray, list[str]]:
    """The reverse of ``coded``."""
    array = column.combine_chunks()
    given = ~is_empty(array.dictionary)
    codes = np.where(given, np.cumsum(given) - 1, -1).astype(np.int32)[array.indices.to_numpy()]
    return codes, array.dictionary.filter(pa.array(given)).to_pylist()


def is_empty(texts: pa.Array | pa.ChunkedArray) -> np.ndarray:
    return np.array(pc.equal(texts, ""), dtype=bool)


def positions(chunk: Table, columns: TripColumns) -> np.ndarray:
    """Of shape (2, trips, 2): origins, then destinations. NaN where there is no usable one."""
    degrees = columns.crs is not None and columns.crs.is_geographic
    if columns.lines is not None:
        xy = line_ends(chunk, chunk.column(columns.lines).to_numpy()).swapaxes(0, 1).copy()
    else:
        axes = [
            [chunk_numbers(chunk, axis, small=degrees)[0] for axis in (end.x, end.y)]
            for end in columns.coordinates
        ]
        xy = np.stack([np.column_stack(end) for end in axes])
    x, y = xy[..., 0], xy[..., 1]
    usable = (np.abs(x) < _FARTHEST) & (np.abs(y) < _FARTHEST)
    if degrees:  # 0,0 is what loggers write when they have no fix
        usable &= (np.abs(x) <= 360) & (np.abs(y) <= 90) & ((x != 0) | (y != 0))
    xy[~usable] = np.nan
    if degrees:
        wrap_longitudes(x)
    return xy + 0.0  # no negative zero


def wrap_longitudes(x: np.ndarray) -> None:
    x[x > 180] -= 360
    x[x < -180] += 360


def weights(chunk: Table, label: Hashable) -> np.ndarray:
    """NaN where a trip has none."""
    values, unreadable = chunk_numbers(chunk, label)
    for row in np.flatnonzero(unreadable | (values < 0) | (values > LARGEST_WEIGHT)):
        check_weights(chunk, label, values[: row + 1])
        fault = (
            "is not one, or its decimal mark is unclear or differs from that of the first rows"
            if unreadable[row]
            else f"is above {LARGEST_WEIGHT:g}"
        )
        raise InputError(
            f"column {shown(label)} must hold numbers, but {shown(chunk.column(label).iloc[row])} "
            f"on {chunk.where(row)} {fault}"
        )
    return values


def key_text(value: Any, zero: tuple[str, ...] = (".0",)) -> str:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = "" if isinstance(value, float) and value != value else spell(value)
    return text[:-2] if text.endswith(zero) and _WHOLE_FLOAT.fullmatch(text) else text
