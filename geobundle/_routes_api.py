"""`bundle_routes`, which sets lines side by side where they share a way."""

import os
import warnings
from collections.abc import Callable
from typing import Any

import geopandas
import numpy as np

from geobundle._base.errors import GeobundleWarning
from geobundle._base.limits import ROUTES
from geobundle._base.progress import reporting
from geobundle._geo.given.routes import GivenRoutes, RouteOptions, build_route_map
from geobundle._inputs.columns import named_column
from geobundle._inputs.evidence import told
from geobundle._inputs.formats.sources import open_table
from geobundle._inputs.nodes.layer import require_place
from geobundle._inputs.tables.coordinates import with_geometry
from geobundle._inputs.tables.weights import check_weights, read_weights
from geobundle._model.numbers import typed
from geobundle._model.options import checked_size, working_crs
from geobundle._outputs.design.wording import value_text
from geobundle._result import Result


def bundle_routes(
    lines: geopandas.GeoDataFrame | geopandas.GeoSeries | str | os.PathLike[str],
    *,
    weight: str | None = None,
    width: float | None = None,
    separation: float | None = None,
    tolerance: float | None = None,
    group: str | None = None,
    crs: Any = None,
    layer: str | None = None,
    progress: bool | Callable[[str, float], object] | None = False,
) -> Result:
    """Set lines side by side where they share a way, as on a transit map.

    Parameters
    ----------
    lines : GeoDataFrame, GeoSeries or path
        One row a route, in any CRS. Routes may loop, turn back and end anywhere.
    weight : str, optional
        The column that lane widths are proportional to. Without it all lanes are equal.
    width, separation : float, optional
        The widest lane and the gap between lanes, in units of the working CRS. Each is fitted to
        the data when left out.
    tolerance : float, optional
        Lines that run within this distance of each other, either way, share a way. Left out, it is
        fitted to the map's size and the lines' scatter.
    group : str, optional
        A column, such as the route number. Lines with the same value share one lane. With
        ``weight`` they keep their own lanes, next to each other.
    crs : optional
        The projected CRS to work in. By default the lines' own if it is projected, else a
        projection in metres that is fitted to them.
    layer : str, optional
        The layer to read from a file that has several.
    progress : bool or callable, default False
        As in :func:`bundle`.

    Returns
    -------
    Result
        Its ``flows`` have one row for each input row, in the lines' CRS. Its ``nodes`` mark where
        lanes end, and its ``bundles`` are the shared ways.

    Raises
    ------
    InputError
        If an argument, file, column or row cannot be used.

    Warns
    -----
    GeobundleWarning
        If rows have no line or no weight, or the CRS had to be assumed.

    Examples
    --------
    >>> import geobundle, geopandas
    >>> texts = ["LINESTRING (0 0, 900 0, 900 400)", "LINESTRING (0 1, 900 1, 900 -400)"]
    >>> lines = geopandas.GeoSeries.from_wkt(texts, crs=3067)
    >>> sorted(geobundle.bundle_routes(lines).bundles["count"])
    [1, 1, 2]
    """
    sizes = {"width": width, "separation": separation, "tolerance": tolerance}
    width, separation, tolerance = (
        None if size is None else checked_size(name, size, may_be_zero=name != "tolerance")
        for name, size in sizes.items()
    )
    options = RouteOptions(width, separation, tolerance, working_crs(crs))
    with reporting(progress) as stages:
        with stages.stage("reading", 0.0):
            routes = _read_routes(lines, layer, weight, group)
        flow_map, concerns = build_route_map(routes, options, stages)
        stages.tell("done", 1.0)
    for concern in concerns:
        warnings.warn(concern, GeobundleWarning, stacklevel=2)
    return Result(flow_map)


def _read_routes(source: Any, layer: str | None, weight: Any, group: Any) -> GivenRoutes:
    table = open_table(source, "lines", layer)
    ROUTES.check(len(table.frame))
    placed, weights, groups = require_place(table), None, None
    numbers, as_text = dict(placed.numbers), [placed.source]
    if weight is not None:
        weight = named_column(table, weight, "weight")
        weights = numbers[weight] = read_weights(table, weight)
        check_weights(table, weight, weights)
    if group is not None:
        as_text.append(group := named_column(table, group, "group"))
        groups = np.array([value_text(value) for value in table.column(group)], dtype=object)
    frame = with_geometry(typed(table, as_text, numbers), placed, [])
    return GivenRoutes(frame, weights, weight, groups, group, told(table.notes))
