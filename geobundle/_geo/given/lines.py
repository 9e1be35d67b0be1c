"""A user's layer of lines, checked and put on the plane."""

import numpy as np
import pyproj
import shapely

from geobundle._base.errors import InputError
from geobundle._base.geometries import explode
from geobundle._core.given.strays import Strays
from geobundle._earth.crs import metres_per_unit, unit_name
from geobundle._earth.working_crs import from_plane
from geobundle._geo.sizes import rounded

_FARTHEST = 1e100  # squared distances must not overflow


def check_coordinates(lines: np.ndarray, crs: pyproj.CRS | None, role: str) -> None:
    reach = np.abs(shapely.get_coordinates(lines)).max(axis=0, initial=0)
    if not (reach < _FARTHEST).all():
        raise InputError(f"{role}: some coordinates are not finite, or too large to be real")
    if crs is not None and crs.is_geographic:
        x, y = reach * np.degrees(metres_per_unit(crs))  # the factor of an angle is to radians
        if x > 360.001 or y > 90.001:
            raise InputError(
                f"{role}: the coordinates reach {x:g}, {y:g}: longitude and latitude look "
                f"swapped, or the CRS is not {crs.name!r}"
            )


def short_way(lines: np.ndarray, crs: pyproj.CRS | None) -> np.ndarray:
    """A step from longitude 179 to -179 crosses the 180th meridian, and not the world."""
    if crs is None or not crs.is_geographic:
        return lines
    xy, line = shapely.get_coordinates(lines, return_index=True)
    circle = round(2 * np.pi / metres_per_unit(crs), 9)
    laps = np.cumsum(np.round(np.diff(xy[:, 0], prepend=0) / circle))
    xy[:, 0] -= circle * (laps - laps[np.searchsorted(line, line)])
    return shapely.set_coordinates(lines.copy(), xy)


def worst_stray(strays: Strays, crs: pyproj.CRS | None, own: pyproj.CRS | None) -> str:
    """How far and where, in words, with the place in the user's own CRS."""
    worst = strays.distance.argmax()
    place = shapely.points([[strays.place[worst].real, strays.place[worst].imag]])
    x, y = shapely.get_coordinates(from_plane(place, crs, own, 1.0))[0]
    return (
        f"by up to {rounded(strays.distance[worst]):,.10g} {unit_name(crs)} near {x:.7g}, {y:.7g}"
    )


def line_parts(geometries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The single lines that have a length, and the row of each."""
    parts, row = explode(geometries)
    kept = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) > 0)
    return parts[kept], row[kept]
