"""Noticing that the rows of a result's frames were moved in place."""

from collections.abc import Hashable
from contextlib import suppress
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._model.flow_map import FlowMap

_MIXER = np.uint64(1_000_003)


class _Marks(NamedTuple):
    """Hashes, one a row. They go by value, so they outlive pickling and copying."""

    shapes: np.ndarray  # 0 where there is none
    values: np.ndarray
    labels: np.ndarray


class RowGuard:
    """Weights, ends and bundles refer to rows by position, so no row may move."""

    def __init__(self, flow_map: FlowMap) -> None:
        frames = {"flows": flow_map.flows, "nodes": flow_map.nodes}
        self._columns = {name: list(frame.columns) for name, frame in frames.items()}
        self._marks = {name: _marks(frame, self._columns[name]) for name, frame in frames.items()}

    def check(self, flow_map: FlowMap) -> None:
        for name, was in self._marks.items():
            frame = getattr(flow_map, name)
            if len(frame) != len(was.labels) or _differ(was, _marks(frame, self._columns[name])):
                raise InputError(
                    f"rows of result.{name} were added, removed or reordered in place, so the map "
                    "cannot be drawn or written; sort or filter a copy instead"
                )


def _differ(was: _Marks, now: _Marks) -> bool:
    """Any one kind of mark may have been edited, which is allowed."""
    shapes = _moved(was.shapes, now.shapes) & (was.shapes != 0) & (now.shapes != 0)
    swapped = _moved(was.shapes, now.shapes).sum() > 1 and was.shapes.sum() == now.shapes.sum()
    # Labels alone prove nothing: a new index may hold the old one's numbers.
    edited = (was.shapes != now.shapes) & (was.values != now.values)
    labels = _moved(was.labels, now.labels) & edited
    return bool(swapped or (shapes | labels | _moved(was.values, now.values)).any())


def _moved(was: np.ndarray, now: np.ndarray) -> np.ndarray:
    """The rows whose mark came from another row, and whose old mark went to one."""
    changed = was != now
    return changed & pd.Index(now).isin(was[changed]) & pd.Index(was).isin(now[changed])


def _marks(frame: geopandas.GeoDataFrame, columns: list[Hashable]) -> _Marks:
    shapes = frame.geometry.to_numpy()
    outline = _hashed([*shapely.bounds(shapes).T, shapely.get_num_coordinates(shapes)], len(frame))
    values = [
        column for label, column in frame.items() if label in columns and column.dtype != "geometry"
    ]
    return _Marks(
        np.where(shapely.is_missing(shapes), np.uint64(0), outline),
        _hashed(values, len(frame)),
        _hashed([frame.index.to_flat_index()], len(frame)),
    )


def _hashed(columns: list, rows: int) -> np.ndarray:
    mixed = np.zeros(rows, dtype=np.uint64)
    for column in columns:
        with suppress(TypeError, ValueError, NotImplementedError):  # such as lists
            hashes = pd.util.hash_pandas_object(pd.Series(column), index=False).to_numpy()
            mixed = mixed * _MIXER + hashes
    return mixed
