"""Nodes among barriers: which open water each flow uses, and how its ends get to it."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of

_AFLOAT_REACH = 0.02  # of the reach: a node in a lagoon may still cross a thin spit
_SHRINK = 0.65
_SHRINKS = 14
_BERTH = 1.3  # of a symbol's radius: the room round it that must not plug a strait either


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


def dig_channels(
    ports: np.ndarray, waters: np.ndarray, half_widths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A straight channel from each port that is not in its water; and which ports those are."""
    dry = np.flatnonzero(~shapely.intersects(waters, ports))
    ends = shapely.get_coordinates(shapely.shortest_line(waters[dry], ports[dry])).reshape(-1, 2, 2)
    inland = ends[:, 1] - ends[:, 0]
    length = np.hypot(*inland.T)
    # A channel wider than it is long could cut through a cape and open a way for others.
    half_width = np.minimum(half_widths[dry], length / 2)
    overshoot = inland * (half_width / (2 * length).clip(min=1e-300))[:, None]
    axes = shapely.linestrings(np.stack([ends[:, 0] - overshoot, ends[:, 1] + overshoot], axis=1))
    return polygons_of(shapely.buffer(axes, half_width, cap_style="flat")), dry


def radii_that_leave_straits_open(
    centres: np.ndarray, radii: np.ndarray, water: shapely.Geometry
) -> np.ndarray:
    """The symbols' radii, less where one would cut the water round it in two."""
    radii = radii.copy()
    shore = shapely.boundary(water)
    shapely.prepare(shore)
    for symbol in np.flatnonzero(shapely.dwithin(shore, centres, _BERTH * radii)):
        centre = centres[symbol]
        nearby = _near(water, centre, 3 * radii[symbol])
        for _ in range(_SHRINKS):
            if not _plugs(centre, _BERTH * radii[symbol], nearby):
                break
            radii[symbol] *= _SHRINK
    return radii


def _near(water: shapely.Geometry, centre: shapely.Geometry, distance: float) -> shapely.Geometry:
    x, y = centre.x, centre.y
    clipped = shapely.clip_by_rect(water, x - distance, y - distance, x + distance, y + distance)
    return shapely.make_valid(clipped, method="structure")


def _plugs(centre: shapely.Geometry, radius: float, water: shapely.Geometry) -> bool:
    """Whether a disc parts two stretches of the same water that both lead away from it."""
    symbol = shapely.buffer(centre, radius, quad_segs=4)
    within = shapely.buffer(centre, 1.9 * radius, quad_segs=4)
    for stretch in polygons_of(water):
        if stretch.intersects(symbol):
            if not (rest := stretch - symbol).geom_type.startswith("Multi"):
                continue
            if (~shapely.covers(within, polygons_of(rest))).sum() > 1:
                return True
    return False
