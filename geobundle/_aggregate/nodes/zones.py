"""Finding the zone that a position lies in."""

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle._aggregate.log.chunk_values import wrap_longitudes
from geobundle._base.errors import InputError
from geobundle._base.geometries import explode, flatten, only_polygons, repair
from geobundle._earth.antimeridian import fold
from geobundle._earth.crs import transform


class Zones:
    missed = "an end outside every zone"

    def __init__(self, nodes: geopandas.GeoDataFrame, name: str, crs: pyproj.CRS | None) -> None:
        """``crs`` is that of the trips. Without one on both sides, they are taken to agree."""
        self.ids: list[str] = nodes["id"].tolist()
        self._crs = (crs, nodes.crs) if crs is not None and nodes.crs is not None else None
        shared = nodes.crs or crs
        self._wraps = shared is not None and shared.is_geographic
        shapes = only_polygons(repair(flatten(nodes.geometry.to_numpy()))[0])
        if shapely.is_missing(shapes).all():
            raise InputError(f"zones must be polygons, and {name} has none")
        # Smallest first, so that the lowest match is the innermost of nested zones.
        by_size = np.argsort(shapely.area(shapes), kind="stable")
        shapes = fold(shapes, -180, 360) if self._wraps else shapes
        parts, rank = explode(shapes[by_size])
        self._parts = shapely.from_wkb(shapely.to_wkb(parts))  # preparing would change the caller's
        self._zone = np.append(by_size[rank], -1)
        self._tree = shapely.STRtree(self._parts)

    def locate(self, xy: np.ndarray) -> np.ndarray:
        """The row of each position's zone, or -1."""
        xy = transform(xy, *self._crs) if self._crs else xy.copy()
        if self._wraps:
            wrap_longitudes(xy[:, 0])
        shapely.prepare(self._parts)
        points, parts = self._tree.query(shapely.points(xy))
        inside = shapely.intersects_xy(self._parts[parts], xy[points, 0], xy[points, 1])
        lowest = np.full(len(xy), len(self._parts))
        np.minimum.at(lowest, points[inside], parts[inside])
        return self._zone[lowest]
