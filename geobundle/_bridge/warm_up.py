"""Small maps that compile the kernels, and prove that every output works."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely

from geobundle._api import bundle
from geobundle._bridge.messages import tell_progress
from geobundle._routes_api import bundle_routes

_CRS = "EPSG:32633"
_WEST, _SOUTH, _SIDE = 500_000, 5_000_000, 6000
_STAGE = "Compiling the router"
_VOYAGES = pd.DataFrame(  # round the world, so that each has to choose its way
    [(4, 52, 122, 31), (122, 31, -119, 33), (-119, 33, 4, 52)],
    columns=["origin_lon", "origin_lat", "destination_lon", "destination_lat"],
)


def warm_up() -> dict[str, Any]:
    generator = np.random.default_rng(1)
    corners = np.mgrid[500:_SIDE:1000, 500:_SIDE:1000].reshape(2, -1).T
    xy = corners + generator.uniform(-200, 200, corners.shape) + (_WEST, _SOUTH)
    points = geopandas.GeoDataFrame({"id": range(len(xy))}, geometry=shapely.points(xy), crs=_CRS)
    origin, destination = np.triu_indices(len(xy), 1)
    flows = pd.DataFrame({"origin": origin, "destination": destination, "count": origin + 1})[::5]

    result = bundle(
        flows, points, weight="count", progress=lambda _, done: tell_progress(_STAGE, 0.6 * done)
    )
    bundle(flows[1:], points, weight="count", previous=result)
    wall = shapely.box(_WEST + 2950, _SOUTH + 1000, _WEST + 3050, _SOUTH + 4000)
    bundle(
        flows,
        points.set_geometry(points.buffer(100, cap_style="square")),
        weight="count",
        barriers=geopandas.GeoSeries([wall], crs=_CRS),
        cost=_raster(generator.uniform(1, 3, (12, 12))),
        progress=lambda _, done: tell_progress(_STAGE, 0.6 + 0.1 * done),
    )
    bundle(flows[flows["origin"] == 0], points, weight="count")  # a tree
    tell_progress(_STAGE, 0.8)
    bundle(_VOYAGES, barriers="land", geodesic=True)
    rows = shapely.linestrings(xy.reshape(6, 6, 2))
    streets = geopandas.GeoSeries([*rows, shapely.linestrings(xy[::6])], crs=_CRS)
    bundle_routes(bundle(flows, points, weight="count", network=streets).flows.geometry.dropna())
    tell_progress("Trying the outputs", 0.9)
    result.to_file("trial.gpkg")
    result.to_file("trial.html")
    return {}


def _raster(cells: np.ndarray) -> str:
    size = _SIDE / len(cells)
    grid = rasterio.Affine(size, 0, _WEST, 0, -size, _SOUTH + _SIDE)
    with rasterio.open("trial.tif", "w", "GTiff", *cells.shape, 1, _CRS, grid, "float64") as file:
        file.write(cells, 1)
    return "trial.tif"
