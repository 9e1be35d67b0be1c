"""How much of the plane round the nodes is looked at for barriers and costs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from geobundle._earth.crs import WGS84, metres_per_unit, projection_of, transform
from geobundle._earth.reproject import reproject
from geobundle._earth.short_way_round import OVERHANG

MARGINS = (0.3, 1.2, 5, 20, 80, 320, 1280)  # of the nodes' extent
ROOMY = 2  # times the margin in which there is a way, so that the frame does not narrow it
_EDGE = 1e-3  # of the world's size, kept clear of the edge of what a CRS can show


class Surroundings(NamedTuple):
    bounds: np.ndarray  # of the footprints that have flows
    crs: pyproj.CRS | None
    period: float | None

    @property
    def extent(self) -> float:
        return float((self.bounds[2:] - self.bounds[:2]).max())

    @property
    def metres(self) -> float | None:
        return metres_per_unit(self.crs) if self.crs and self.crs.is_projected else None

    def window(self, margin: float = ROOMY * MARGINS[0]) -> np.ndarray:
        x = y = margin * self.extent
        if self.period:
            x, y = min(x, OVERHANG * self.period), min(y, self.period)
        return self.bounds + np.array([-x, -y, x, y])

    def frame(self, window: np.ndarray) -> shapely.Geometry:
        """A box a little larger than the window."""
        return shapely.box(*(window + 0.02 * self.extent * np.array([-1, -1, 1, 1])))

    def area(self, margin: float) -> shapely.Geometry:
        """The part of a window that is on the Earth."""
        window = self.window(margin)
        box = shapely.box(*window)
        if self.crs is None or not self.crs.is_projected:
            return box
        world = world_of(self.crs)
        if self.period:
            world = shapely.box(window[0], world.bounds[1], window[2], world.bounds[3])
        if world.covers(box) or not world.intersects(shapely.box(*self.bounds)):
            return box
        return box & world


@lru_cache(maxsize=8)
def world_of(crs: pyproj.CRS) -> shapely.Geometry:
    """What the CRS can show, a little short of the edge at which barriers are clipped."""
    projection = projection_of(crs)
    if projection.azimuthal:
        rim = shapely.get_coordinates(shapely.segmentize(projection.domain, 1.0))
        world = shapely.convex_hull(shapely.multipoints(transform(rim, WGS84, crs)))
    else:
        inner = shapely.buffer(projection.domain, -1e-6, join_style="mitre")
        world = reproject(np.array([inner]), WGS84, crs, 2000.0)[0]
    if world is None or not np.isfinite(world.area):
        return shapely.Polygon()
    edge = _EDGE * np.sqrt(world.area)
    return shapely.simplify(world, edge / 2).buffer(-edge, join_style="mitre")
