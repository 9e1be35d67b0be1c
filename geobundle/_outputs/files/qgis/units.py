"""Sizes on the ground and on the page, as expressions that QGIS works out when it draws."""

from typing import NamedTuple

import numpy as np

from geobundle._earth.crs import EARTH_RADIUS, metres_per_unit
from geobundle._model.flow_map import FlowMap

_POINT_METRES = 0.0254 / 72
_SCREEN_POINTS = 800


class Ground(NamedTuple):
    unit: str  # QGIS's name for it
    per_unit: float  # of the working CRS
    point: str  # an expression: how much ground a point of the page is
    length: str  # an expression: no more than a line's length

    @property
    def width(self) -> str:
        return '"width"' if self.per_unit == 1 else f'("width" * {self.per_unit!r})'


def ground_of(flow_map: FlowMap) -> Ground:
    plane, crs = flow_map.report.crs, flow_map.flows.crs
    if plane is None or crs is None or not plane.is_projected:
        return Ground(
            "MapUnit", 1.0, f"(@map_extent_width / {_SCREEN_POINTS})", "length($geometry)"
        )
    if crs.is_geographic:
        degree = float(np.radians(EARTH_RADIUS))
        metres = f"{degree:.0f} * cos(radians(y(end_point($geometry))))"
    else:
        metres = repr(metres_per_unit(crs))
    point = f"(@map_scale * {_POINT_METRES:.6g})"
    length = f"length($geometry) * {metres}"
    return Ground("RenderMetersInMapUnits", metres_per_unit(plane), point, length)
