"""Lanes whose widths are in the map's units, at any zoom and resolution."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

_THINNEST = 0.3  # points


class Lanes(NamedTuple):
    """One entry for each unbroken part of a flow, in drawing order."""

    lines: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    colours: np.ndarray

    def within(self, ax: Axes) -> "Lanes":
        (x0, x1), (y0, y1) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
        margin = self.widths.max(initial=0)
        west, south, east, north = shapely.bounds(self.lines).T
        seen = (west < x1 + margin) & (east > x0 - margin)
        seen &= (south < y1 + margin) & (north > y0 - margin)
        return Lanes(*(field[seen] for field in self))


def points_per_unit(ax: Axes) -> float:
    origin, across, up = ax.transData.transform([(0, 0), (1, 0), (0, 1)])
    pixels = np.sqrt(np.hypot(*(across - origin)) * np.hypot(*(up - origin)))
    return float(pixels * 72 / ax.figure.dpi)


def vertex_lists(lines: np.ndarray) -> list[np.ndarray]:
    if not len(lines):
        return []
    sizes = shapely.get_num_coordinates(lines)
    return np.split(shapely.get_coordinates(lines), np.cumsum(sizes)[:-1])


class LaneCollection(LineCollection):
    """Sets its line widths from the axes' scale each time that it is drawn.

    A lane too thin to see is drawn wider and fainter, so that lanes side by side add up to a
    solid trunk. A vector file can be enlarged after it is drawn, so there every lane keeps its
    true width and the wider stroke is a tint beneath it.
    """

    def __init__(self, lanes: Lanes, paper: str, **style: Any) -> None:
        super().__init__(
            vertex_lists(lanes.lines), colors=lanes.colours, capstyle="butt", joinstyle="round"
        )
        self.set(snap=False, **style)
        self._lanes, self._paper = lanes, paper

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        if not self.get_visible() or not len(self._lanes.lines):
            return
        scale = points_per_unit(ax)
        widths = self._lanes.widths * scale
        colours = np.broadcast_to(self.get_edgecolor(), (len(widths), 4)).copy()
        # The fewer lanes there are, the bolder the thinnest can be without hiding the trunks.
        count = max(len(self._lanes.within(ax).lines), 1)
        thinnest = _THINNEST * float(np.clip(20 / np.sqrt(count), 1, 2.5))
        faintest = np.clip(26 / np.sqrt(count), 0.12, 1)
        boldness = np.clip((widths / thinnest) ** 0.6, faintest, 1)

        vector = isinstance(renderer, MixedModeRenderer)
        if vector and widths.max() > 0:
            thin = widths < thinnest
            tint = colours[thin]
            tint[:, :3] += 0.3 * (to_rgb(self._paper) - tint[:, :3])
            tint[:, 3] *= boldness[thin]
            rough = shapely.simplify(self._lanes.lines[thin], 0.04 / scale, preserve_topology=False)
            self._draw_beneath(renderer, rough, tint, thinnest)
            self.set_linewidth(widths)
            super().draw(renderer)
            return

        own, alpha = self.get_edgecolor(), self.get_alpha()
        colours[:, 3] *= boldness
        self.set(alpha=None, edgecolor=colours, linewidth=np.maximum(widths, thinnest))
        try:
            super().draw(renderer)
        finally:
            self.set(edgecolor=own, alpha=alpha)
            self.stale = False

    def _draw_beneath(
        self, renderer: Any, lines: np.ndarray, colours: np.ndarray, width: float
    ) -> None:
        ax: Any = self.axes
        tint = LineCollection(vertex_lists(lines), colors=colours, linewidths=width, snap=False)
        tint.set(figure=ax.figure, transform=ax.transData, clip_box=ax.bbox, joinstyle="round")
        tint.draw(renderer)
