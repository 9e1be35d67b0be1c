"""Lanes whose widths are in the map's units, at any zoom and resolution."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.artist import allow_rasterization
from matplotlib.axes import Axes
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

_THINNEST = 0.3  # points
_STRAY = 0.004  # points by which a line in a vector file may leave its course
_TINT = 0.3  # the share of paper colour in the stroke beneath a thin lane


class Lanes(NamedTuple):
    """One entry for each unbroken part of a flow, in drawing order."""

    lines: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    colours: np.ndarray

    def within(self, ax: Axes) -> "Lanes":
        return self.subset(self.in_view(ax))

    def subset(self, kept: np.ndarray) -> "Lanes":
        return Lanes(*(field[kept] for field in self))

    def in_view(self, ax: Axes) -> np.ndarray:
        (x0, x1), (y0, y1) = sorted(ax.get_xlim()), sorted(ax.get_ylim())
        margin = self.widths.max(initial=0)
        west, south, east, north = shapely.bounds(self.lines).T
        seen = (west < x1 + margin) & (east > x0 - margin)
        return seen & (south < y1 + margin) & (north > y0 - margin)


class Sizing(NamedTuple):
    """How a map of a series is drawn so that it can be compared with the others."""

    crowding: float = 1.0  # the fullest map has this many times its lanes
    marks: float = 1.0  # scales hairlines and dots, which on a small map would hide the widths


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

    def __init__(self, lanes: Lanes, paper: str, sizing: Sizing, **style: Any) -> None:
        super().__init__(vertex_lists(lanes.lines), colors=lanes.colours, **style)
        self._lanes, self._paper, self._sizing = lanes, paper, sizing

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        seen = self._lanes.in_view(ax)
        if not self.get_visible() or not seen.any():
            return
        scale = points_per_unit(ax)
        lines, widths = self._lanes.lines[seen], self._lanes.widths[seen] * scale
        colours = np.broadcast_to(np.asarray(self.get_edgecolor()), (len(seen), 4))[seen]
        # The fewer lanes there are, the bolder the thinnest can be without hiding the trunks.
        crowd = np.sqrt(len(lines) * self._sizing.crowding)
        thinnest = _THINNEST * self._sizing.marks * float(np.clip(10 / crowd, 1, 2.5))
        faintest = np.clip(26 / crowd, 0.2, 1)
        faded = colours.copy()
        faded[:, 3] *= np.clip((widths / thinnest) ** 0.6, faintest, 1)

        def stroke(lines: np.ndarray, stray: float, **style: Any) -> None:
            if stray:
                lines = shapely.simplify(lines, stray / scale, preserve_topology=False)
            strokes = LineCollection(vertex_lists(lines), snap=False, joinstyle="round", **style)
            strokes.set(figure=ax.figure, transform=ax.transData, clip_box=self.get_clip_box())
            strokes.set(clip_path=self.get_clip_path(), clip_on=self.get_clip_on())
            for path in strokes.get_paths():
                path.should_simplify = False  # it strays by a ninth of a pixel
            strokes.draw(renderer)

        vector = isinstance(renderer, MixedModeRenderer) and not self.get_rasterized()
        if vector and widths.max() > 0:
            thin = widths < thinnest
            faded[:, :3] += _TINT * (to_rgb(self._paper) - faded[:, :3])
            stroke(lines[thin], 0.08, colors=faded[thin], linewidths=thinnest, gid="flows-tint")
            stroke(lines, _STRAY, colors=colours, linewidths=widths, gid=self.get_gid())
        else:
            stroke(lines, 0, colors=faded, linewidths=np.maximum(widths, thinnest))
