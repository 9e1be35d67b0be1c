"""How far barriers are in the flows' way, which is known before anything is sized or routed."""

import geopandas
import numpy as np
import shapely

from geobundle._core.problem import openness_of
from geobundle._earth.crs import is_on_earth
from geobundle._geo.footprints.node_geometry import NodeShapes
from geobundle._geo.sizes import span_of
from geobundle._geo.terrain.survey import Layers

_SAMPLE = 400  # flows, which give a share to within a twentieth
_STEPS = 100  # across the map, for a line to stay straight through a change of CRS


def openness_among(layers: Layers, places: NodeShapes, ends: np.ndarray) -> float:
    """1 if all (flows, 2, 2) straight flows are free, and 0 if the ground decides the routes."""
    if layers.cost is not None:
        return 0.0
    if layers.barriers is None or not len(ends):
        return 1.0
    step = span_of(ends) / _STEPS
    straight = shapely.linestrings(ends[:: len(ends) // _SAMPLE + 1])
    lines = places.to_nodes_crs(shapely.segmentize(straight, step), step / _STEPS)
    if is_on_earth(layers.barriers.crs) and is_on_earth(places.nodes_crs):
        lines = geopandas.GeoSeries(lines, crs=places.nodes_crs)
        lines = lines.to_crs(layers.barriers.crs).to_numpy()
    areas = layers.barriers.to_numpy()
    areas = areas[np.isfinite(shapely.length(areas)) & (shapely.get_dimensions(areas) == 2)]
    is_known = np.isfinite(shapely.length(lines))
    met = shapely.STRtree(lines[is_known]).query(areas, "intersects")[1]
    return openness_of(np.isin(np.arange(len(lines)), met))
