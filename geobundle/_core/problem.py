"""What goes into the core and what comes out. Everything is planar and in the caller's units."""

from typing import NamedTuple

import numpy as np


class CostGrid(NamedTuple):
    """Positive, finite multipliers of length, on square cells. The rim's values extend outwards."""

    values: np.ndarray  # (rows, columns); row 0 is the lowest y
    x0: float  # lower left corner
    y0: float
    cell: float


class Earlier(NamedTuple):
    """The bundles of an earlier map, which are to be kept where they still fit."""

    ends: np.ndarray  # (corridors, 2) the two ends of each axis, as complex numbers
    widths: np.ndarray
    squeeze: np.ndarray
    start: np.ndarray  # corridor i carried ``flows[start[i]:start[i + 1]]``, left to right
    flows: np.ndarray  # numbered as they were then
    pitches: np.ndarray  # of each of those flows: the room that it took in a bundle
    period: float = 0.0  # if the plane repeats along x, any copy of an end may be the one given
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


class Corridors(NamedTuple):
    """The bundles: corridor ``i`` carries ``flows[start[i]:start[i + 1]]``, left to right."""

    axes: np.ndarray  # shapely LineStrings
    widths: np.ndarray  # as drawn, at the narrower end
    squeeze: np.ndarray  # drawn width / wanted width; 1 where the lanes have their room
    start: np.ndarray
    flows: np.ndarray


class Costs(NamedTuple):
    """The three terms of the routing cost, before their weights."""

    ink: float  # length of all corridors
    length: float  # sum over routes of length / straight distance
    capacity: float  # total width by which gaps are overfilled


class Solution(NamedTuple):
    lines: np.ndarray  # a LineString a flow, origin's edge to destination's; None if unreachable
    corridors: Corridors
    costs: Costs
    crossings: int  # of lanes, inside hubs
    seconds: dict[str, float]  # per stage
    kept: float = 0.0  # the share of the flows that have their earlier routes
