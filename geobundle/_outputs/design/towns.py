"""A few towns, by which to read a map whose nodes have only codes."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._earth.crs import WGS84, is_on_earth, transform
from geobundle._earth.places import gazetteer
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import holds, long_side

TOWN_CREDIT = "Towns: GeoNames"
TOWN_DOT, TOWN_SIZE = 1.1, 6.5  # points: half the side of its square, and the size of its capitals
MOST_TOWNS = 10
_APART = 1 / 8  # of the view's long side
_NEAR_A_NODE = 1 / 14  # likewise: a town farther from the subject does not help to read it


class Town(NamedTuple):
    name: str
    xy: np.ndarray  # on the plane


def wants_towns(design: Design) -> bool:
    """Whether the map has the built-in ground, and most of its labels are codes or blank."""
    crs, labels = design.flow_map.report.crs, design.labels
    return labels is not None and labels.are_codes and design.land and is_on_earth(crs)


def towns_in(design: Design, corners: np.ndarray) -> list[Town]:
    """The largest towns among the nodes in this view, well apart. None if the nodes have names."""
    crs = design.flow_map.report.crs
    if crs is None or not wants_towns(design):
        return []
    cities, reach = gazetteer("cities"), long_side(corners)
    xy = transform(cities[["lon", "lat"]].to_numpy(dtype=float), WGS84, crs)
    rows = np.flatnonzero(holds(corners, xy))
    sites = shapely.get_coordinates(design.flow_map.nodes.to_crs(crs).centroid)
    subject = shapely.STRtree(shapely.points(sites[holds(corners, sites)]))
    near = subject.query(shapely.points(xy[rows]), "dwithin", _NEAR_A_NODE * reach)[0]
    rows = rows[np.unique(near)]
    rows = rows[np.argsort(-cities["population"].to_numpy()[rows].astype(int), kind="stable")]
    towns: list[Town] = []
    while len(rows) and len(towns) < MOST_TOWNS:
        towns.append(Town(cities["name"].iloc[rows[0]], xy[rows[0]]))
        rows = rows[np.hypot(*(xy[rows] - xy[rows[0]]).T) > _APART * reach]
    return towns
