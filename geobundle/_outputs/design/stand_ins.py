"""Stand-ins: symbols at the frame's edge, where flows leave for far nodes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geobundle._model.view import groups_of
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.plane import Lanes, Places

# All as shares of the frame's long side.
EDGE = 0.022  # between the frame and where lanes are cut
_TOGETHER = 0.02  # trunks that leave closer together share one, or their names would collide
_SMALLEST = 0.002

_STRAY = 0.3  # of a node's largest trunk: a lesser one just runs off the map


class StandIn(NamedTuple):
    centre: np.ndarray
    radius: float
    traffic: float  # the part of its nodes' traffic that comes this way
    nodes: list[int]  # the busiest first
    arrow: str  # which way they lie


def cut_at_edge(
    lanes: Lanes, places: Places, far: np.ndarray, corners: np.ndarray
) -> tuple[Lanes, list[StandIn]]:
    """The lanes with those of far nodes cut short, and the symbols that they then end at."""
    is_far = np.append(far, False)[lanes.ends]
    cut, table = _cut(lanes, is_far, corners)
    if (strays := table[_are_strays(table)]).size:  # they simply run off the map
        is_far[strays["lane"], strays["end"]] = False
        cut, table = _cut(lanes, is_far, corners)
    return cut, _stand_ins(table, places, corners)


def _cut(lanes: Lanes, is_far: np.ndarray, corners: np.ndarray) -> tuple[Lanes, pd.DataFrame]:
    """The lanes cut at these ends, and a row for each cut, with the trunk that it is in."""
    size = long_side(corners)
    inner = corners + np.array([[1], [-1]]) * EDGE * size
    lines, kept = lanes.lines.copy(), np.ones(len(lanes.lines), dtype=bool)
    cuts = []
    for lane in np.flatnonzero(is_far.any(axis=1)):
        xy = _inside(lines[lane], inner, is_far[lane])
        if len(xy) < 2:
            kept[lane] = False
            continue
        lines[lane] = shapely.linestrings(xy)
        for end, (last, before) in enumerate(((0, 1), (-1, -2))):
            if is_far[lane, end]:
                heading = (xy[last] - xy[before]) / (np.hypot(*xy[last] - xy[before]) or 1)
                carried = lanes.widths[lane], lanes.weights[lane] or 1e-300
                cuts.append((*xy[last], *heading, *carried, lanes.ends[lane, end], lane, end))
    columns = ["x", "y", "dx", "dy", "width", "weight", "node", "lane", "end"]
    table = pd.DataFrame(cuts, columns=columns)
    return lanes._replace(lines=lines).subset(kept), table.assign(trunk=_trunks(table, size))


def _trunks(cuts: pd.DataFrame, size: float) -> np.ndarray:
    if cuts.empty:
        return np.empty(0, dtype=int)
    return groups_of(cuts[["x", "y"]].to_numpy(), _TOGETHER * size + 1.5 * cuts["width"].max())


def _are_strays(cuts: pd.DataFrame) -> pd.Series:
    """Cuts in a trunk that has far less for each of its nodes than another trunk has."""
    own = cuts.groupby(["trunk", "node"])["weight"].transform("sum")
    lesser = own < _STRAY * own.groupby(cuts["node"]).transform("max")
    return lesser.groupby(cuts["trunk"]).transform("all").astype(bool)


def _inside(line: shapely.Geometry, inner: np.ndarray, is_far: np.ndarray) -> np.ndarray:
    """The line's vertices, without those outside the box at an end that is far."""
    within = shapely.clip_by_rect(line, *inner.ravel())
    if not within.length:
        return np.empty((0, 2))
    along = shapely.line_locate_point(line, shapely.points(shapely.get_coordinates(within)))
    start, stop = np.where(is_far, (along.min(), along.max()), (0, line.length))
    xy = shapely.get_coordinates(line)
    passed = np.append(0, np.hypot(*np.diff(xy, axis=0).T).cumsum())
    kept = np.concatenate([[start], passed[(passed > start) & (passed < stop)], [stop]])
    return np.column_stack([np.interp(kept, passed, axis) for axis in xy.T])


def _stand_ins(cuts: pd.DataFrame, places: Places, corners: np.ndarray) -> list[StandIn]:
    """One for each trunk, with its share of the area of its nodes' symbols."""
    if cuts.empty:
        return []
    size = long_side(corners)
    share = cuts["weight"] / cuts.groupby("node")["weight"].transform("sum")
    cuts["traffic"] = share * places.traffic[cuts["node"]]
    cuts["radius²"] = share * places.radii[cuts["node"]] ** 2
    stand_ins = []
    for _, trunk in cuts.groupby("trunk"):
        x, y, dx, dy = np.average(trunk[["x", "y", "dx", "dy"]], axis=0, weights=trunk["weight"])
        radius = max(float(np.sqrt(trunk["radius²"].sum())), _SMALLEST * size)
        centre = np.array([x + dx * radius, y + dy * radius])
        centre = centre.clip(corners[0] + radius, corners[1] - radius)
        by_node = trunk.groupby("node")["weight"].sum().sort_values(ascending=False, kind="stable")
        arrow = "←↓→↑"[np.abs(corners - centre).argmin()]
        traffic = float(trunk["traffic"].sum())
        stand_ins.append(StandIn(centre, radius, traffic, list(by_node.index), arrow))
    return sorted(stand_ins, key=lambda one: -one.traffic)
