"""A map on one pair of axes, looked at again whenever their limits or their size change."""

from typing import Any

import numpy as np

from geobundle._outputs.design.design import Design
from geobundle._outputs.design.paper import Paper
from geobundle._outputs.design.room import Inset
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.sight import Sight, look_at

_SAME_SIZE = 0.002  # a layout engine moves the axes by this much from one resolution to the next


class View:
    def __init__(
        self, ax: Any, design: Design, sheet: Sheet, marks: float, inset: Inset | None = None
    ) -> None:
        self.ax, self.design, self.sheet, self.marks, self.inset = ax, design, sheet, marks, inset
        self._sight: Sight | None = None

    @property
    def sight(self) -> Sight:
        """The same object for as long as nothing has changed."""
        ax, last = self.ax, self._sight
        paper = Paper(ax.viewLim.get_points().copy(), complex(*ax.bbox.size) * 72 / ax.figure.dpi)
        if (
            last is None
            or not np.array_equal(paper.limits, last.paper.limits)
            or abs(paper.size - last.paper.size) > _SAME_SIZE * abs(paper.size)
        ):
            last = self._sight = look_at(self.design, self.sheet, paper, self.marks, self.inset)
        return last


def corners_of(ax: Any) -> np.ndarray:
    return np.sort(ax.viewLim.get_points(), axis=0)
