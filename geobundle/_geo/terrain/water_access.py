"""Nodes among barriers: which open water each flow uses, and how its ends get to it."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries, shift
from geobundle._earth.short_way_round import Unrolled

_AFLOAT_REACH = 0.02  # of the reach: a node in a lagoon may still cross a thin spit


class Ports(NamedTuple):
    """One row a footprint."""

    footprints: np.ndarray
    places: np.ndarray  # a disc's true position, which it may have been moved off; else itself
    radii: np.ndarray  # NaN unless it is a node's disc
    loads: np.ndarray  # the width of its lanes
    all_discs: bool  # whether all nodes are, so that no footprint can bar a flow's way
    zones: np.ndarray  # the node's area, if its flows may cross the land to a coast; else None

    @property
    def middles(self) -> np.ndarray:
        return shapely.bounds(self.footprints).reshape(-1, 2, 2).mean(axis=1)

    def unrolled(self, gates: np.ndarray, world: Unrolled) -> "Ports":
        """One row for each copy of a footprint or a gate."""
        return self._replace(
            footprints=world.footprints,
            places=shift(np.append(self.places, gates)[world.original], world.offset),
            radii=np.append(self.radii, np.full(len(gates), np.nan))[world.original],
            zones=no_geometries(len(world.original)),
            loads=np.append(self.loads, np.zeros(len(gates)))[world.original],
        )


class Access(NamedTuple):
    waters: np.ndarray  # (flows, 2) the water at each end; -1 where the flow has none
    landlocked: np.ndarray  # for each flow: an end has no water at all within reach


def find_access(
    ports: np.ndarray, pairs: np.ndarray, waters: np.ndarray, group: np.ndarray, reach: float
) -> Access:
    """For each flow, the water that is nearest to its two ends together.

    Waters of one ``group`` count as joined. A port in a barrier gets to water within ``reach``.
    """
    used = np.unique(pairs)
    shapely.prepare(waters)
    port, water = shapely.STRtree(waters).query(shapely.buffer(ports[used], reach, quad_segs=1))
    port = used[port]
    distance = np.zeros(len(port))
    dry = ~shapely.intersects(waters[water], ports[port])
    distance[dry] = shapely.length(shapely.shortest_line(waters[water[dry]], ports[port[dry]]))
    afloat = np.isin(port, port[~dry])
    near = np.flatnonzero(distance <= np.where(afloat, _AFLOAT_REACH * reach, reach))

    options: dict[int, dict[int, tuple[float, int]]] = {int(end): {} for end in used}
    for i in near[np.argsort(-distance[near], kind="stable")]:
        options[port[i]][group[water[i]]] = (distance[i], water[i])
    distinct, same = np.unique(pairs, axis=0, return_inverse=True)
    chosen = np.full(distinct.shape, -1)
    landlocked = np.zeros(len(distinct), dtype=bool)
    for row, (origin, destination) in enumerate(distinct):
        a, b = options[origin], options[destination]
        landlocked[row] = not (a and b)
        if ways := [(a[g][0] + b[g][0], a[g][1], b[g][1]) for g in a.keys() & b.keys()]:
            chosen[row] = min(ways)[1:]
    return Access(chosen[same.ravel()], landlocked[same.ravel()])


def berths_of(places: np.ndarray, waters: np.ndarray, size: float) -> np.ndarray:
    """Coordinates inside each water, within about ``size`` of where it is nearest to a place."""
    xy = shapely.get_coordinates(shapely.shortest_line(waters, places))[::2]
    for row in np.flatnonzero(
        ~shapely.contains_xy(waters, *xy.T) | ~shapely.contains(waters, places)
    ):
        inner = water_near(waters[row], xy[row], size).point_on_surface()
        xy[row] = xy[row] if inner.is_empty else inner.coords[0]
    return xy


def water_near(water: shapely.Geometry, centre: np.ndarray, distance: float) -> shapely.Geometry:
    clipped = shapely.clip_by_rect(water, *(centre - distance), *(centre + distance))
    return shapely.make_valid(clipped, method="structure", keep_collapsed=False)
