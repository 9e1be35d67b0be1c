"""What one pair of axes shows of a map, worked out again whenever their limits or size change."""

from typing import Any, NamedTuple

import numpy as np

from geobundle._outputs.design.arrows import Heads, arrowheads
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.stand_ins import StandIn, cut_at_edge


class Sight(NamedTuple):
    corners: np.ndarray
    point: float  # its length on the plane
    framed: bool  # whether the axes still show the sheet's frame, as its insets need
    lanes: Lanes  # those in view
    arriving: np.ndarray  # whether each ends in view
    heads: Heads
    stand_ins: list[StandIn]


class View:
    """``marks`` scales hairlines and dots, which on a small map would hide the widths."""

    def __init__(
        self, ax: Any, design: Design, sheet: Sheet, marks: float = 1.0, caption: str = ""
    ) -> None:
        self.caption = caption  # of an inset, in its lower left corner
        self.ax, self.design, self.sheet, self.marks = ax, design, sheet, marks
        self._key: tuple[float, ...] = ()
        self._cut: tuple[Lanes, list[StandIn]] | None = None

    @property
    def sight(self) -> Sight:
        """The same object for as long as nothing has changed."""
        ax = self.ax
        key = (*ax.bbox.bounds, *ax.viewLim.bounds, ax.figure.dpi)
        if key != self._key:
            self._key, self._sight = key, self._look()
        return self._sight

    def _look(self) -> Sight:
        sheet, corners, point = self.sheet, corners_of(self.ax), 1 / points_per_unit(self.ax)
        framed = bool(np.abs(corners - sheet.corners).max() < 0.01 * long_side(corners))
        lanes, stand_ins = sheet.lanes, []  # type: ignore[var-annotated]
        if framed and sheet.far.any():
            self._cut = self._cut or cut_at_edge(lanes, sheet.places, sheet.far, sheet.corners)
            lanes, stand_ins = self._cut
        lanes = lanes.subset(lanes.within(corners))
        arriving = lanes.arrives_within(corners)
        heads = arrowheads(lanes, point, arriving & self.design.arrows)
        return Sight(corners, point, framed, lanes, arriving, heads, stand_ins)


def corners_of(ax: Any) -> np.ndarray:
    return np.sort(ax.viewLim.get_points(), axis=0)


def points_per_unit(ax: Any) -> float:
    origin, across, up = ax.transData.transform([(0, 0), (1, 0), (0, 1)])
    pixels = np.sqrt(np.hypot(*(across - origin)) * np.hypot(*(up - origin)))
    return float(pixels * 72 / ax.figure.dpi)
