"""What one view shows of a map, at the size at which it is drawn."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design.arrows import Heads, arrowheads
from geobundle._outputs.design.chevrons import Chevrons, chevrons_on
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.marks import CASED, TUCK, UNDER_HEAD
from geobundle._outputs.design.paper import Paper
from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.design.room import Inset
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.sizes import least_radius
from geobundle._outputs.design.stand_ins import StandIn, cut_at_edge
from geobundle._outputs.design.towns import Town, towns_in
from geobundle._outputs.design.widths import trace_style

_SHORTEST_LEADER = 1.5  # points; a shorter one would be a speck on the rim
_STILL_FRAMED = 0.01  # of its long side, by which a view may differ from the frame


class Sight(NamedTuple):
    design: Design
    sheet: Sheet
    paper: Paper
    marks: float  # scales hairlines, dots and type, which on a small map would hide the widths
    inset: Inset | None  # the one that this view fills
    framed: bool  # whether it still is the sheet's frame, as insets and stand-ins need
    lanes: Lanes  # those in view
    heads: Heads
    chevrons: Chevrons
    stand_ins: list[StandIn]
    towns: list[Town]

    @property
    def insets(self) -> list[Inset]:
        return self.sheet.insets if self.framed else []

    def radii(self) -> np.ndarray:
        """Of the nodes, in points. One too small to see is drawn as a dot."""
        radii = self.sheet.places.radii
        return np.maximum(radii / self.paper.point, self.marks * least_radius(len(radii)))

    def trace(self) -> tuple[float, float]:
        """The width in points of the pale line under a thin lane, and its share of colour."""
        width, strength = trace_style(len(self.lanes.lines))
        return width * self.marks, strength

    def leaders(self) -> np.ndarray:
        """(leaders, 2, 2): from the rim of each symbol that was moved, to where its node is."""
        places, radii = self.sheet.places, self.radii() * self.paper.point
        away = places.moved_from - places.centres
        distance = np.hypot(*away.T)
        moved = np.flatnonzero(distance > radii + _SHORTEST_LEADER * self.paper.point)
        rims = places.centres[moved] + away[moved] * (radii[moved] / distance[moved])[:, None]
        return np.stack([rims, places.moved_from[moved]], axis=1)

    def lines(self) -> np.ndarray:
        """The lanes, stopping at their heads, and tucked under the symbols that they leave."""
        lanes, point = self.lanes, self.paper.point
        necks = dict(zip(self.heads.lane, self.heads.stop + UNDER_HEAD * point, strict=True))
        radii = np.append(self.sheet.places.radii, 0)[lanes.ends]
        tucks = np.nan_to_num(np.minimum(TUCK * lanes.widths[:, None], radii / 2))
        tucks[lanes.widths < CASED * point] = 0
        tucks *= self.design.flow_map.report.footprint == "point"
        lines = lanes.lines.copy()
        for lane in {*necks, *np.flatnonzero(tucks.any(axis=1))}:
            z = shapely.get_coordinates(lines[lane]) @ np.array([1, 1j])
            z = _tucked(z[::-1], tucks[lane, 0])[::-1]
            if lane in necks:
                along = np.append(0, np.abs(np.diff(z)).cumsum())
                stop = necks[lane] + tucks[lane, 0]
                z = np.append(z[along < stop], np.interp(stop, along, z))
            else:
                z = _tucked(z, tucks[lane, 1])
            lines[lane] = shapely.linestrings(z.real, z.imag)
        return lines


def look_at(design: Design, sheet: Sheet, paper: Paper, marks: float, inset: Inset | None) -> Sight:
    corners = paper.corners
    framed = bool(np.abs(corners - sheet.corners).max() < _STILL_FRAMED * long_side(corners))
    lanes, stand_ins = sheet.lanes, list[StandIn]()
    if framed and sheet.far.any():
        lanes, stand_ins = cut_at_edge(lanes, sheet.places, sheet.far, sheet.corners)
    lanes = lanes.subset(lanes.within(corners))
    heads = arrowheads(lanes, paper.point, lanes.arrives_within(corners) & design.arrows)
    chevrons = chevrons_on(lanes, heads, paper) if design.arrows else Chevrons()
    shown = lanes, heads, chevrons, stand_ins, towns_in(design, corners)
    return Sight(design, sheet, paper, marks, inset, framed, *shown)


def _tucked(z: np.ndarray, length: float) -> np.ndarray:
    return np.append(z, z[-1] + length * np.exp(1j * np.angle(z[-1] - z[-2]))) if length else z
