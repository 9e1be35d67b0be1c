"""`bundle_routes`, which sets lines side by side where they share a way."""

import warnings
from collections.abc import Callable

import pyproj

from geobundle._base.errors import GeobundleWarning
from geobundle._base.progress import reporting
from geobundle._geo.given.routes import RouteOptions, build_route_map
from geobundle._inputs.routes.read import Layer, read_routes
from geobundle._model.options import checked_size, working_crs
from geobundle._result import Result


def bundle_routes(
    lines: Layer,
    stops: Layer | bool | None = None,
    *,
    weight: str | None = None,
    width: float | None = None,
    separation: float | None = None,
    tolerance: float | None = None,
    group: str | None = None,
    crs: pyproj.CRS | str | int | None = None,
    layer: str | None = None,
    progress: bool | Callable[[str, float], object] | None = False,
) -> Result:
    """Set lines side by side where they share a way, as on a transit map.

    Parameters
    ----------
    lines : GeoDataFrame, GeoSeries, DataFrame or path
        One row a route, in any CRS. Routes may branch, loop, turn back and end anywhere. Or a GTFS
        feed as a zip or a folder, a GPX file, or points with a column that names their tracks.
    stops : GeoDataFrame, DataFrame, path or False, optional
        Points with names, which become marks across the lanes that pass them. A column named like
        ``group`` lists the routes that call at each. A feed has its own; False leaves them out.
    weight : str, optional
        The column that lane widths are proportional to. Without it all lanes are equal.
    width, separation : float, optional
        The widest lane and the gap between lanes, in units of the working CRS. Each is fitted to
        the data when left out.
    tolerance : float, optional
        Lines that run within this distance of each other, either way, share a way. Left out, it is
        1/400 of the map's size, or more where the lines weave about each other as GPS tracks do.
    group : str, optional
        A column, such as the route number. Lines with the same value share one lane. With
        ``weight`` they keep their own lanes, next to each other. A feed is grouped by route.
    crs : CRS, str or int, optional
        The projected CRS to work in. By default the lines' own if it is projected, else a
        projection in metres that is fitted to them.
    layer : str, optional
        The layer to read from a file that has several.
    progress : bool or callable, default False
        As in :func:`bundle`.

    Returns
    -------
    Result
        Its ``flows`` have one row for each input row, in the lines' CRS. Its ``nodes`` are the
        stops and the ends of lanes, and its ``bundles`` are the shared ways.

    Raises
    ------
    InputError
        If an argument, file, column or row cannot be used.

    Warns
    -----
    GeobundleWarning
        If a line or a stop is left out or drawn far off its course, or the CRS had to be assumed.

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
            routes = read_routes(lines, stops, layer, weight, group)
        flow_map, concerns = build_route_map(routes, options, stages)
        stages.tell("done", 1.0)
    for concern in concerns:
        warnings.warn(concern, GeobundleWarning, stacklevel=2)
    return Result(flow_map)
