"""Flow density as a GeoTIFF: weight times length of line, per unit of area."""

import math
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.errors import OutputError
from geobundle._earth.working_crs import to_plane
from geobundle._model.drawable import drawable
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.atomic import replacing
from geobundle._outputs.design.series import series_of
from geobundle._outputs.design.wording import printable

_CELLS_ACROSS = 1000
_MOST_CELLS = 100_000_000
_MARGIN = 2  # cells
_SAMPLES_PER_CELL = 2
_BATCH = 1_000_000  # samples


class _Grid(NamedTuple):
    west: float
    north: float
    cell: float
    rows: int
    columns: int


def write_density(flow_map: FlowMap, path: Path, resolution: float | None, overwrite: bool) -> None:
    """In the working CRS. The cells times their area add up to the flows' weight times length.

    A series has a band for each map.
    """
    import rasterio

    flow_map = drawable(flow_map)
    crs = flow_map.report.crs
    lines = to_plane(flow_map.flows.geometry, crs).to_numpy()
    parts, flow = shapely.get_parts(lines, return_index=True)
    if not shapely.length(parts).sum():
        raise OutputError(f"cannot write {path}: no flow was routed, so there is no density")
    weights = np.ones(len(lines)) if flow_map.weights is None else np.nan_to_num(flow_map.weights)
    grid = _fit_grid(shapely.total_bounds(parts), resolution, path)
    series = series_of(flow_map)
    bands = ["flow density"] if series is None else series.labels
    band = np.zeros(len(parts), dtype=int) if series is None else series.frame[flow]

    profile = {
        "driver": "GTiff",
        "width": grid.columns,
        "height": grid.rows,
        "count": len(bands),
        "interleave": "band",
        "dtype": "float32",
        "crs": None if crs is None else crs.to_wkt(),
        "transform": rasterio.Affine(grid.cell, 0, grid.west, 0, -grid.cell, grid.north),
        "nodata": 0,  # so that a GIS shows the map underneath where nothing flows
        "compress": "deflate",
        "tiled": True,
    }
    # GDAL goes on after a failed write to disk, so the file is made in memory.
    with rasterio.MemoryFile() as memory, replacing(path, overwrite=overwrite) as draft:
        with memory.open(**profile) as raster:
            for index, name in enumerate(bands):
                density = _spread(parts[band == index], weights[flow[band == index]], grid)
                raster.write(density.astype(np.float32), index + 1)
                raster.set_band_description(index + 1, printable(name))
        draft.write_bytes(memory.read())
    path.with_name(f"{path.name}.aux.xml").unlink(missing_ok=True)  # the old file's statistics


def _fit_grid(bounds: np.ndarray, resolution: float | None, path: Path) -> _Grid:
    west, south, east, north = bounds
    if resolution is None:
        resolution = max(east - west, north - south) / _CELLS_ACROSS
    check_resolution(resolution)
    width, height = ((side / resolution + 2 * _MARGIN) for side in (east - west, north - south))
    if width * height > _MOST_CELLS:
        raise OutputError(
            f"cannot write {path}: a resolution of {resolution:g} gives {width:,.0f} by "
            f"{height:,.0f} cells, and the limit is {_MOST_CELLS:,} in all. The resolution is in "
            "units of the working CRS"
        )
    pad = _MARGIN * resolution
    return _Grid(west - pad, north + pad, float(resolution), math.ceil(height), math.ceil(width))


def check_resolution(resolution: object) -> None:
    if not isinstance(resolution, Real) or not 0 < float(resolution) < math.inf:
        raise OutputError(f"resolution must be a number above 0, not {resolution!r}")


def _spread(lines: np.ndarray, weights: np.ndarray, grid: _Grid) -> np.ndarray:
    """Cut the lines into short pieces, and share each among the four nearest cells."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    xy = (xy - (grid.west, grid.north)) / (grid.cell, -grid.cell) - 0.5  # cell centres are whole
    first = np.flatnonzero(line[1:] == line[:-1])
    starts, steps = xy[first], xy[first + 1] - xy[first]
    lengths = np.hypot(*steps.T)
    pieces = np.ceil(lengths * _SAMPLES_PER_CELL).astype(np.int64).clip(min=1)
    amounts = weights[line[first]] * lengths / pieces / grid.cell

    cells = np.zeros(grid.rows * grid.columns)
    cuts = np.flatnonzero(np.diff(np.cumsum(pieces) // _BATCH)) + 1
    for batch in np.split(np.arange(len(pieces)), cuts):
        counts = pieces[batch]
        segment = np.repeat(batch, counts)
        rank = np.arange(len(segment)) - np.repeat(np.cumsum(counts) - counts, counts)
        at = starts[segment] + steps[segment] * ((rank + 0.5) / pieces[segment])[:, None]
        corner = at.astype(np.int64)
        right, down = (at - corner).T
        index, amount = corner[:, 1] * grid.columns + corner[:, 0], amounts[segment]
        for row_offset, row_share in ((0, 1 - down), (grid.columns, down)):
            for offset, share in ((0, 1 - right), (1, right)):
                np.add.at(cells, index + row_offset + offset, amount * row_share * share)
    return cells.reshape(grid.rows, grid.columns)
