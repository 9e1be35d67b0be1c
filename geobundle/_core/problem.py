"""What goes into the core and what comes out. Everything is planar and in the caller's units."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from geobundle._model.corridor_graph import CorridorGraph

if TYPE_CHECKING:  # it loads numba
    from geobundle._core.globe import Globe

_MOSTLY_BLOCKED = 0.3  # of the flows: so many gather in the passages that the rest follow them


def openness_of(is_blocked: np.ndarray) -> float:
    """1 if every flow can go straight, falling to 0 where passages shape the whole map."""
    return float(np.interp(is_blocked.mean(), (0, _MOSTLY_BLOCKED), (1, 0)))


class CostGrid(NamedTuple):
    """Positive, finite multipliers of length, on square cells. The rim's values extend outwards."""

    values: np.ndarray  # (rows, columns); row 0 is the lowest y
    x0: float  # lower left corner
    y0: float
    cell: float
    valleys: np.ndarray = np.empty(0, dtype=object)  # cheapest paths, which waypoints might miss


class Guides(NamedTuple):
    """Lines that flows follow loosely: no shore may come between a flow and its own."""

    lines: np.ndarray  # one a flow
    shores: shapely.Geometry


class Earlier(NamedTuple):
    """The corridors of an earlier map, which are to be kept where they still fit."""

    graph: CorridorGraph  # its flows are numbered as they were then
    pitches: np.ndarray  # of each of those flows: the room that it took in a bundle
    period: float = 0.0  # if the plane repeats along x, a path may lie in any copy of it
    has_new_barriers: bool = False


class Problem(NamedTuple):
    """Footprints and barriers are valid polygons that may touch but do not overlap."""

    footprints: np.ndarray  # one shapely Polygon a node; those without flows are only obstacles
    pairs: np.ndarray  # (flows, 2) footprint indices, origin then destination, never equal
    widths: np.ndarray  # (flows,) lane widths
    separation: float
    barriers: np.ndarray = np.empty(0, dtype=object)  # shapely Polygons
    cost: CostGrid | None = None
    earlier: Earlier | None = None
    globe: "Globe | None" = None  # if lengths are measured on the Earth
    guides: Guides | None = None


class Costs(NamedTuple):
    """The three terms of the routing cost, before their weights."""

    ink: float  # length of all corridors
    length: float  # sum over routes of length / straight distance
    capacity: float  # total width by which gaps are overfilled


class Solution(NamedTuple):
    lines: np.ndarray  # a LineString a flow, origin's edge to destination's; None if unreachable
    corridors: CorridorGraph
    costs: Costs
    crossings: int  # of lanes, inside hubs
    seconds: dict[str, float]  # per stage
    kept: float = 0.0  # the share of the flows that have their earlier routes

    @classmethod
    def unrouted(cls, flows: int) -> "Solution":
        return cls(np.full(flows, None), CorridorGraph.empty(), Costs(0.0, 0.0, 0.0), 0, {})
