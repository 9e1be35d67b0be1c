"""Whether to route in the CRS of the user's project, and whether a map is true in it."""

from collections.abc import Callable
from typing import Any

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle._earth.crs import WGS84, is_on_earth, metres_per_unit, projection_of, transform
from geobundle._outputs.files.qgis.units import WEB_MERCATOR

_SIZES = ("width", "separation", "node_radius", "tolerance", "snap")
_UNNOTICED = 1.12  # times wider or narrower than it should be, for a lane or a symbol
_MOST_STRETCH = 3.0  # of a projection that suits: Mercator's at 70 degrees
_MOST_TILT, _POLAR = 45.0, 60.0  # degrees between north and up, and the latitude where any will do


def crs_to_route_in(job: dict[str, Any], places: Callable[[], geopandas.GeoSeries]) -> Any:
    """The project's CRS, where it suits and the library's own choice would not be true in it."""
    arguments = job["arguments"]
    # Sizes that the user gave are in the units of the CRS that the library would choose.
    if not job.get("is_chosen") or arguments.keys() & {"crs", "previous", *_SIZES}:
        return arguments.get("crs")
    crs, shapes = pyproj.CRS(job["project_crs"]), places()
    if not crs.is_projected or not is_on_earth(shapes.crs):
        return None
    if shapes.crs.is_projected and is_true_in(crs, shapes.crs, shapes):
        return None
    return crs if _suits(crs, _spots(shapes, WGS84)) else None


def is_true_in(shown: pyproj.CRS, working: pyproj.CRS | None, places: geopandas.GeoSeries) -> bool:
    """Whether symbols stay round, and lanes as wide as their room, in another CRS."""
    if working is None or not working.is_projected:
        return True
    if not shown.is_projected:
        return False
    steps = _steps(_spots(places, working), working, shown, np.eye(2))
    if not np.isfinite(steps).all():
        return False
    scales = np.linalg.svd(steps, compute_uv=False)
    usual = metres_per_unit(working) / metres_per_unit(shown)
    if shown == WEB_MERCATOR:  # which the style allows for
        usual = float(np.median(scales))
    return bool(np.abs(np.log(scales / usual)).max(initial=0) <= np.log(_UNNOTICED))


def _suits(crs: pyproj.CRS, degrees: np.ndarray) -> bool:
    projection = projection_of(crs)
    east = (degrees[:, 0] - projection.meridian + 180) % 360 - 180 + projection.meridian
    if not len(degrees) or not shapely.intersects_xy(projection.domain, east, degrees[:, 1]).all():
        return False
    steps = _steps(degrees, WGS84, crs, 1e-5 * np.eye(2))
    steps[:, 0] /= np.cos(np.radians(degrees[:, 1:]))
    if not np.isfinite(steps).all():
        return False
    least, most = np.percentile(np.linalg.svd(steps, compute_uv=False), [5, 95])
    tilt = np.median(np.abs(np.degrees(np.arctan2(*steps[:, 1].T))))
    is_upright = tilt <= _MOST_TILT or np.median(np.abs(degrees[:, 1])) >= _POLAR
    return bool(is_upright and most <= _MOST_STRETCH * least)


def _spots(shapes: geopandas.GeoSeries, crs: pyproj.CRS) -> np.ndarray:
    inside = shapely.get_coordinates(shapely.point_on_surface(shapes.to_numpy()))
    return transform(inside, shapes.crs, crs)


def _steps(xy: np.ndarray, source: pyproj.CRS, target: pyproj.CRS, steps: np.ndarray) -> np.ndarray:
    """What becomes of each of two small steps from each position."""
    here = transform(xy, source, target)
    with np.errstate(invalid="ignore"):
        return np.stack([transform(xy + step, source, target) - here for step in steps], axis=1)
