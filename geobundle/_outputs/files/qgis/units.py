"""Sizes on the ground and on the page, as expressions that QGIS works out when it draws."""

from typing import NamedTuple

import numpy as np
import pyproj

from geobundle._earth.crs import EARTH_RADIUS, metres_per_unit, transform
from geobundle._model.flow_map import FlowMap

SCREEN_POINTS, _SCREEN_SHAPE = 750, 1.5  # across a usual canvas or page, and that over its height
_POINT_METRES = 0.0254 / 72
WEB_MERCATOR = "EPSG:3857"


class Units(NamedTuple):
    name: str  # QGIS's, for lengths on the map
    per_unit: str  # an expression: so many of them are one unit of the working CRS
    point: str  # an expression: so many are one point of the page
    length: str  # an expression: no more than a line's length

    def of(self, size: float | str) -> str:
        """A size in the working CRS, or the expression that gives it."""
        return f"({size} * {self.per_unit})"

    @property
    def width(self) -> str:
        return self.of('"width"')

    @property
    def point_in_map_units(self) -> str:
        usual = f"@map_extent_width / {SCREEN_POINTS}"
        return (
            usual if self.name == "MapUnit" else f"if(@map_units = 'meters', {self.point}, {usual})"
        )


def page_points(corners: np.ndarray) -> float:
    """Points for a unit of the plane, where a usual window or page shows this frame."""
    return SCREEN_POINTS / float(((corners[1] - corners[0]) * (1, _SCREEN_SHAPE)).max())


def units_of(flow_map: FlowMap, middle: np.ndarray) -> Units:
    """``middle`` is that of the map, in the working CRS."""
    plane, crs = flow_map.report.crs, flow_map.flows.crs
    if plane is None or crs is None or not plane.is_projected:
        point = f"(@map_extent_width / {SCREEN_POINTS})"
        return Units("MapUnit", "1", point, "length($geometry)")
    if crs.is_geographic:
        degree = float(np.radians(EARTH_RADIUS))
        metres = f"{degree:.0f} * cos(radians(y(end_point($geometry))))"
    else:
        metres = repr(metres_per_unit(crs))
    # QGIS takes a projection's metres for true, but those of a web base map are far from it.
    step = transform(middle + np.array([[0, 0], [1, 0]]), plane, pyproj.CRS(WEB_MERCATOR))
    per_unit = repr(metres_per_unit(plane))
    if np.isfinite(step).all():
        per_unit = (
            f"if(@map_crs = '{WEB_MERCATOR}', {np.hypot(*step[1] - step[0]):.6g}, {per_unit})"
        )
    point = f"(@map_scale * {_POINT_METRES:.6g})"
    return Units("RenderMetersInMapUnits", per_unit, point, f"length($geometry) * {metres}")
