"""A frame's index and columns as the fields of a GIS layer, and back."""

import json
import re
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd

_NULLABLE = {
    "boolean": "boolean",
    "integer": "Int64",
    "floating": "float64",
    "mixed-integer-float": "float64",
    "decimal": "float64",
}


class Field(NamedTuple):
    stored: str  # its name in the file
    label: Any  # its name in the frame
    dtype: str
    is_index: bool


class Names:
    """Hands out field names that differ in more than case and fit a format's limit in bytes."""

    def __init__(self, taken: Iterable[str] = (), limit: int | None = None) -> None:
        self._taken = {name.casefold() for name in taken}
        self._limit = limit

    def claim(self, wanted: str) -> str:
        name, number = self._fit(wanted, ""), 1
        while name.casefold() in self._taken:
            number += 1
            name = self._fit(wanted, f"_{number}")
        self._taken.add(name.casefold())
        return name

    def _fit(self, stem: str, suffix: str) -> str:
        if self._limit is not None:
            stem = stem.encode()[: self._limit - len(suffix)].decode(errors="ignore").rstrip()
        return stem + suffix


def to_fields(
    frame: geopandas.GeoDataFrame, own: Iterable[str] = (), limit: int | None = None
) -> tuple[pd.DataFrame, list[Field]]:
    """Everything but the geometry, under names and in types that GDAL stores.

    Where names clash, those in ``own`` win, then columns from left to right, then the index.
    """
    series = [
        (label, frame.iloc[:, i], False)
        for i, label in enumerate(frame.columns)
        if label != frame.active_geometry_name
    ]
    if frame.index.names != [None] or not frame.index.equals(pd.RangeIndex(len(frame))):
        levels = enumerate(frame.index.names)
        series += [(name, frame.index.get_level_values(i).to_series(), True) for i, name in levels]

    names, own = Names(limit=limit), set(own)
    order = sorted(range(len(series)), key=lambda i: series[i][0] not in own)
    stored = {i: names.claim(_wanted_name(series[i][0], series[i][2])) for i in order}
    table = pd.DataFrame(
        {stored[i]: storable(values).array for i, (_, values, _) in enumerate(series)},
        index=pd.RangeIndex(len(frame)),
    )
    return table, [
        Field(stored[i], label, str(values.dtype), is_index)
        for i, (label, values, is_index) in enumerate(series)
    ]


def from_fields(table: pd.DataFrame, fields: list[Field]) -> pd.DataFrame:
    """Undo :func:`to_fields`. Fields that were added or removed since are taken as they are."""
    known = {field.stored: field for field in fields}
    present = [known.get(name, Field(name, name, "", False)) for name in table.columns]
    table = pd.DataFrame(
        {field.stored: _restored(table[field.stored], field.dtype) for field in present},
        index=table.index,
    ).reset_index(drop=True)
    levels = [field for field in present if field.is_index]
    if levels:
        table = table.set_index([field.stored for field in levels])
        table.index.names = [field.label for field in levels]
    table.columns = pd.Index([field.label for field in present if not field.is_index])
    return table


def storable(values: pd.Series) -> pd.Series:
    """The column as numbers, booleans, times or text."""
    dtype = values.dtype
    if isinstance(dtype, pd.StringDtype):
        return _without_nul(values)
    if isinstance(dtype, pd.DatetimeTZDtype):
        return values.dt.tz_convert("UTC")
    if dtype.kind in "biufM" and not isinstance(dtype, pd.ArrowDtype | pd.SparseDtype):
        if dtype.kind == "u" and dtype.itemsize == 8:
            return values.astype("Int64") if (values.dropna() < 2**63).all() else _text(values)
        return values.astype("float32") if dtype == np.float16 else values
    objects = pd.Series(values.to_numpy(dtype=object), dtype=object)
    objects = objects.where(objects.notna(), None)
    kind = pd.api.types.infer_dtype(objects, skipna=True)
    if kind in _NULLABLE:
        try:
            return objects.astype(_NULLABLE[kind])
        except (OverflowError, TypeError):  # integers beyond 64 bits
            pass
    return _text(objects)


def iso_times(times: pd.Series) -> pd.Series:
    return times.map(pd.Timestamp.isoformat, na_action="ignore").astype("string")


def _text(values: pd.Series) -> pd.Series:
    def spell(value: Any) -> str:
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if isinstance(value, list | tuple | dict):
            try:
                return json.dumps(value, default=_plain, ensure_ascii=False)
            except TypeError:  # keys that JSON does not have
                pass
        return value.hex() if isinstance(value, bytes) else str(value)

    present = values.notna().to_numpy()
    cells = [spell(value) if ok else None for value, ok in zip(values, present, strict=True)]
    return _without_nul(pd.Series(cells, dtype="string"))


def _without_nul(texts: pd.Series) -> pd.Series:
    """GDAL would end the text at a NUL, and lose the rest."""
    return texts.str.replace("\0", "\N{REPLACEMENT CHARACTER}", regex=False)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else str(value)


def _wanted_name(label: Hashable, is_index: bool) -> str:
    name = str(label)
    if label is None or not name.strip():
        return "index" if is_index else "unnamed"
    return re.sub(r"[\x00-\x1f]", "_", name)  # a style, being XML, could not refer to it


def _restored(values: pd.Series, dtype: str) -> pd.Series:
    if not dtype or (dtype == "object" and values.dtype.kind != "O"):
        return values
    try:
        if dtype.startswith("datetime64"):
            times = pd.to_datetime(values, utc=True, format="ISO8601")
            return (times if "," in dtype else times.dt.tz_localize(None)).astype(dtype)
        if dtype == "geometry":
            return geopandas.GeoSeries.from_wkt(values, on_invalid="ignore")
        if dtype == "object":
            return values.astype(object).where(values.notna(), None)
        if dtype == "bool" and values.isna().any():  # an added row's empty value is not False
            return values.astype("boolean")
        return values.astype(dtype)
    except (TypeError, ValueError, NotImplementedError):  # edited since, or a type kept as text
        return values
