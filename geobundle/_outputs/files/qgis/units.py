"""Sizes on the ground and on the page, as expressions that QGIS works out when it draws."""

from typing import NamedTuple

import numpy as np
import pyproj

from geobundle._earth.crs import EARTH_RADIUS, metres_per_unit, transform
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.gis import USUAL_VIEW, usual_scale

_USUAL_POINT = f"(@map_extent_width / {USUAL_VIEW[0]})"  # in units of the map
_POINT_METRES = 0.0254 / 72
WEB_MERCATOR = "EPSG:3857"


class Units(NamedTuple):
    name: str  # QGIS's, for lengths on the map
    per_unit: str  # an expression: so many of them are one unit of the working CRS
    point: str  # an expression: so many are one point of the page
    length: str  # an expression: no more than a line's length
    scale: float  # points for a unit of the working CRS, in a usual view of the whole map

    def of(self, size: float | str) -> str:
        """A size in the working CRS, or the expression that gives it."""
        return f"({size} * {self.per_unit})"

    @property
    def width(self) -> str:
        return self.of('"width"')

    @property
    def zoom(self) -> str:
        """How many times larger the map is drawn than in the usual view."""
        return f"({self.of(1 / self.scale)} / {self.point})"

    @property
    def point_in_map_units(self) -> str:
        if self.name == "MapUnit":
            return self.point
        return f"if(@map_units = 'meters', {self.point}, {_USUAL_POINT})"


def units_of(flow_map: FlowMap, corners: np.ndarray) -> Units:
    """``corners`` are those of the frame, in the working CRS."""
    middle, scale = corners.mean(axis=0), usual_scale(corners)
    plane, crs = flow_map.report.crs, flow_map.flows.crs
    if plane is None or crs is None or not plane.is_projected:
        point = f"max({_USUAL_POINT}, @map_extent_height / {USUAL_VIEW[1]})"
        return Units("MapUnit", "1", point, "length($geometry)", scale)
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
    return Units("RenderMetersInMapUnits", per_unit, point, f"length($geometry) * {metres}", scale)
