"""A cost raster: its closed cells become barriers, and the others a modest grid of multipliers."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio.env import get_gdal_config, set_gdal_config
from rasterio.features import shapes
from rasterio.windows import Window

from geobundle._base.archives import archive_member, is_remote
from geobundle._base.errors import InputError
from geobundle._base.geometries import no_geometries, polygons_of, repair
from geobundle._base.limits import RASTER_CELLS
from geobundle._base.process import Borrowed, ignoring_warnings
from geobundle._core.problem import CostGrid
from geobundle._earth.crs import is_on_earth, projection_of, transform
from geobundle._earth.reproject import lattice
from geobundle._geo.terrain.barriers import layer_crs, onto_plane
from geobundle._geo.terrain.cost_bands import cost_bands
from geobundle._geo.terrain.surroundings import Surroundings
from geobundle._geo.terrain.valleys import cheapest_paths
from geobundle._model.notes import Notes

_CELLS = 1024  # along the longer side of what is kept in memory
_SAMPLES = 8  # pixels read along each side of such a cell, at most
_SAMPLES_OF_OVERVIEWS = 2
_STRIP = 32  # rows of cells read at a time
_GRID = 384, 1024  # cells along the longer side of the core's grid, for a coarse and a fine raster
_HIDDEN = 0.5  # of its cell's mean: a pixel that is this cheap might be part of a valley
_MOST_EDGES = 120_000  # between closed and open cells
_CHEAPEST, _DEAREST = 0.01, 1e6  # times the median cost
_SMALL_CACHE = Borrowed(
    partial(get_gdal_config, "GDAL_CACHEMAX"), partial(set_gdal_config, "GDAL_CACHEMAX"), 64 * 2**20
)


class _Patch(NamedTuple):
    """Part of a raster, at a resolution that fits in memory."""

    values: np.ndarray  # the mean of the open pixels; NaN where there are none
    closed: np.ndarray  # any pixel is
    hides_cheap: np.ndarray  # some pixel is much cheaper than the mean
    to_crs: np.ndarray  # (3, 2): [column, row, 1] @ to_crs is a position in the raster's CRS


@contextmanager
def open_raster(source: Any) -> Iterator[Any]:
    """A dataset for a path or an open dataset. GDAL's errors while it is used name the raster."""
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not (
        isinstance(source, rasterio.io.DatasetReaderBase) and not source.closed
    ):
        raise InputError(
            f"cost must be a raster's path or an open rasterio dataset, not {type(source).__name__}"
        )
    name = os.fspath(source) if is_path else source.name
    try:
        with _SMALL_CACHE, rasterio.Env():
            if not is_path:
                yield source
                return
            with ignoring_warnings(category=rasterio.errors.NotGeoreferencedWarning):
                dataset = rasterio.open(_local(source))
            with dataset:
                yield dataset
    except rasterio.errors.RasterioError as error:
        raise InputError(f"the cost raster {name} cannot be read: {error}") from error


def _local(source: str | os.PathLike[str]) -> str | Path:
    """A name that GDAL cannot take for an address."""
    if member := archive_member(source):
        return member.gdal_name
    name = os.fsdecode(source)
    path = os.path.expanduser(name)  # noqa: PTH111 (Path's can raise)
    if os.path.exists(path):  # noqa: PTH110 (likewise)
        return Path(path).absolute()
    if is_remote(name):
        raise InputError(f"the cost raster {name} is not on this machine; download it first")
    raise InputError(f"the cost raster {name} does not exist")


class CostRaster:
    """The first band of a dataset, seen from the working plane."""

    def __init__(
        self,
        dataset: Any,
        limit: float | None,
        around: Surroundings,
        nodes_crs: pyproj.CRS | None,
        sites: np.ndarray,
        notes: Notes,
    ) -> None:
        if dataset.count == 0 or "complex" in dataset.dtypes[0]:
            raise InputError(f"the cost raster {dataset.name} has no band of real numbers")
        if dataset.transform.is_degenerate or (dataset.transform.is_identity and nodes_crs):
            raise InputError(f"the cost raster {dataset.name} is not georeferenced")
        own = pyproj.CRS(dataset.crs.to_wkt()) if dataset.crs else None
        self._crs = layer_crs(own, nodes_crs, "cost raster", notes)
        self._dataset, self._limit, self._around = dataset, limit, around
        self._to_crs = np.reshape(tuple(dataset.transform)[:6], (2, 3)).T
        self._size = np.array([dataset.width, dataset.height])
        self._patches: dict[bytes, _Patch] = {}
        self.closed_cells = no_geometries()  # on the plane, as last asked for
        self.is_speckled = False
        pixels = self._pixels(sites, self._to_crs)
        self._covers_nodes = bool(((pixels >= -1e-6) & (pixels <= self._size + 1e-6)).all())
        if not self._patch(around.window()).values.size:
            raise InputError(
                f"the cost raster {dataset.name} lies nowhere near the nodes; check its CRS"
            )
        if not self._covers_nodes:
            notes.add("The cost raster does not cover every node. Outside it the cost is 1.")

    def closes_cells(self) -> bool:
        return bool(self._patch(self._around.window()).closed.any())

    def land(self, window: np.ndarray) -> np.ndarray:
        """The closed cells and, if the raster covers the nodes, what lies outside it."""
        _, closed, _, to_crs = self._patch(window)
        self.is_speckled = _edge_count(closed) > _MOST_EDGES
        while _edge_count(closed) > _MOST_EDGES:
            closed = _blocks(closed, 2, False).max(axis=(1, 3))
            to_crs = to_crs * [[2], [2], [1]]
        outlines = shapes(closed.astype(np.uint8), mask=closed) if closed.any() else ()
        cells = np.array([shapely.geometry.shape(outline) for outline, _ in outlines], dtype=object)
        # The hair closes diagonal walls, whose cells meet only at their corners.
        cells = shapely.buffer(repair(cells)[0], 1e-3, join_style="mitre")
        self.closed_cells = self._from_pixels(cells, to_crs, window)
        if not self._covers_nodes:
            return self.closed_cells
        whole = self._from_pixels(np.array([shapely.box(0, 0, *self._size)]), self._to_crs, window)
        inside = shapely.union_all(shapely.buffer(whole, 1e-7 * self._around.extent, quad_segs=1))
        return np.concatenate([self.closed_cells, polygons_of(shapely.box(*window) - inside)])

    def grid(self, window: np.ndarray, ends: np.ndarray) -> CostGrid | None:
        """Multipliers relative to the median, so that ``strength`` keeps its meaning.

        With them come the cheapest paths between these (flows, 2, 2) places.
        """
        values, _, _, to_crs = self._patch(window)
        corners = window.reshape(2, 2)
        pixels_across = np.abs(np.diff(self._pixels(corners, to_crs), axis=0)).max()
        cell = float(np.ptp(corners, axis=0).max() / np.clip(np.nan_to_num(pixels_across), *_GRID))
        columns, rows = np.ceil((window[2:] - window[:2]) / cell).astype(int)
        x, y = np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
        pixels = self._pixels(window[:2] + np.column_stack([x.ravel(), y.ravel()]) * cell, to_crs)
        size = np.array(values.shape[::-1])
        column, row = np.nan_to_num(pixels).clip(0, size - 1).astype(int).T
        costs = values[row, column].reshape(x.shape)
        is_outside = ~((pixels >= 0) & (pixels <= size)).all(axis=1).reshape(x.shape)
        if not self._covers_nodes:
            costs[is_outside] = 1.0
        if not (costs > 0).any():
            return None
        is_closed, costs = np.isnan(costs), costs / np.median(costs[costs > 0])
        costs = np.nan_to_num(costs, nan=1.0).clip(_CHEAPEST, _DEAREST)
        if np.ptp(costs) <= 1e-9:
            return None
        grid = CostGrid(costs, window[0], window[1], cell)
        return grid._replace(valleys=cheapest_paths(grid, is_closed, ends))

    def is_too_fine(self, window: np.ndarray) -> bool:
        """Whether enough cheap pixels to make up a valley vanish in the cells that are kept."""
        return bool(self._patch(window).hides_cheap.sum() > _CELLS / 4)

    def bands(self, window: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rising costs, and for each a multipolygon of all that costs at least as much."""
        values, _, _, to_crs = self._patch(window)
        bands = cost_bands(values)
        areas = [
            shapely.multipolygons(self._from_pixels(cells, to_crs, window)) for _, cells in bands
        ]
        return np.array([cost for cost, _ in bands]), np.array(areas, dtype=object)

    def _from_pixels(self, cells: np.ndarray, to_crs: np.ndarray, window: np.ndarray) -> np.ndarray:
        def place(pixels: np.ndarray) -> np.ndarray:
            return pixels @ to_crs[:2] + to_crs[2]

        placed = polygons_of(repair(shapely.transform(cells, place))[0])
        return onto_plane(placed, self._crs, window, self._around)

    def _pixels(self, xy: np.ndarray, to_crs: np.ndarray) -> np.ndarray:
        """Column and row of points on the plane; NaN where the raster's CRS cannot show them."""
        plane, crs = self._around.crs, self._crs
        if plane is not None and crs is not None and is_on_earth(crs):
            xy = transform(xy, plane, crs)
            xy[~np.isfinite(xy).all(axis=1)] = np.nan
            if period := 360.0 if crs.is_geographic else projection_of(crs).period:
                middle = (self._size / 2 @ self._to_crs[:2] + self._to_crs[2])[0]
                xy[:, 0] -= period * np.round((xy[:, 0] - middle) / period)
        return (xy - to_crs[2]) @ np.linalg.inv(to_crs[:2])

    def _patch(self, window: np.ndarray) -> _Patch:
        if window.tobytes() not in self._patches:
            pixels = self._pixels(lattice(window, 129), self._to_crs)
            pixels = pixels[np.isfinite(pixels).all(axis=1)]
            low, high = np.zeros(2), np.zeros(2)
            if len(pixels):
                low, high = pixels.min(axis=0), pixels.max(axis=0)
            spare = 1 + 0.02 * (high - low)
            low, high = np.clip([low - spare, high + spare], 0, self._size).astype(int)
            self._patches[window.tobytes()] = self._read(low, high - low)
        return self._patches[window.tobytes()]

    def _read(self, corner: np.ndarray, size: np.ndarray) -> _Patch:
        """Strip by strip, so that a large raster is never in memory whole."""
        dataset = self._dataset
        if not dataset.overviews(1):
            RASTER_CELLS.check(int(size[0]) * int(size[1]))
        step = max(int(np.ceil(size.max() / _CELLS)), 1)
        samples = min(step, _SAMPLES_OF_OVERVIEWS if dataset.overviews(1) else _SAMPLES)
        to_crs = np.vstack([self._to_crs[:2] * step, corner @ self._to_crs[:2] + self._to_crs[2]])
        columns, rows = -(-size // step)
        closed_cells, hides_cheap = np.empty((2, rows, columns), dtype=bool)
        patch = _Patch(np.empty((rows, columns)), closed_cells, hides_cheap, to_crs)
        for row in range(0, rows if columns else 0, _STRIP):
            height = min(_STRIP * step, size[1] - row * step)
            strip = dataset.read(
                1,
                window=Window(corner[0], corner[1] + row * step, size[0], height),
                out_shape=(-(-height * samples // step), -(-size[0] * samples // step)),
                masked=True,
            )
            values = strip.astype(float).filled(np.nan) * dataset.scales[0] + dataset.offsets[0]
            closed = ~np.isfinite(values) | (values > (self._limit or np.inf))
            values[closed] = np.nan
            if (values < 0).any():
                raise InputError(
                    f"the cost raster {dataset.name} has negative values, such as "
                    f"{np.nanmin(values):g}; if that means no data, set it as the nodata value"
                )
            patch.values[row : row + _STRIP] = _mean(_blocks(values, samples, np.nan))
            least = np.fmin.reduce(_blocks(values, samples, np.nan), axis=(1, 3))
            patch.hides_cheap[row : row + _STRIP] = (
                least < _HIDDEN * patch.values[row : row + _STRIP]
            )
            patch.closed[row : row + _STRIP] = _blocks(closed, samples, False).any(axis=(1, 3))
        return patch


def _blocks(values: np.ndarray, side: int, filler: float) -> np.ndarray:
    """(rows, side, columns, side), filled up at the far edges."""
    whole = np.pad(values, [(0, -size % side) for size in values.shape], constant_values=filler)
    return whole.reshape(whole.shape[0] // side, side, whole.shape[1] // side, side)


def _mean(blocks: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        return np.nansum(blocks, axis=(1, 3)) / (~np.isnan(blocks)).sum(axis=(1, 3))


def _edge_count(closed: np.ndarray) -> int:
    return int(np.diff(closed, axis=0).sum() + np.diff(closed, axis=1).sum())
