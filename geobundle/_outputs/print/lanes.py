"""Lanes whose widths are in the map's units, at any zoom and resolution."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.artist import allow_rasterization
from matplotlib.axes import Axes
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

from geobundle._base.batches import batches

_THINNEST = 0.3  # points
_STRAY = 0.004  # points by which a line in a vector file may leave its course
_SAMPLE = 3000  # lanes
_TINT = 0.3  # the share of paper colour in the stroke beneath a thin lane


class Lanes(NamedTuple):
    """One entry for each unbroken part of a flow, in drawing order."""

    lines: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    colours: np.ndarray

    def sample(self, ax: Axes) -> tuple["Lanes", np.ndarray]:
        """Lanes in view, and how many each stands for: the heaviest, and some of the rest."""
        seen = np.flatnonzero(self.in_view(ax))
        light, heavy = seen[:-_SAMPLE], seen[-_SAMPLE:]
        stride = len(light) // _SAMPLE + 1
        counts = np.repeat([stride, 1], [len(light[::stride]), len(heavy)])
        return self.subset(np.concatenate([light[::stride], heavy])), counts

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


def _thinned(lines: np.ndarray, pixel: float) -> list[np.ndarray]:
    """Of the vertices in a row that lie within one pixel, only the first and the last."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    cell = np.floor(xy / pixel).view(complex).ravel()
    moves = (np.diff(cell) != 0) | (np.diff(line) != 0)
    kept = np.append(True, moves) | np.append(moves, True)
    return np.split(xy[kept], np.flatnonzero(np.diff(line[kept])) + 1)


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

        def simplified(lines: np.ndarray, stray: float) -> list[np.ndarray]:
            return vertex_lists(shapely.simplify(lines, stray / scale, preserve_topology=False))

        def stroke(paths: list[np.ndarray], **style: Any) -> None:
            strokes = LineCollection(paths, snap=False, joinstyle="round", **style)
            strokes.set(figure=ax.figure, transform=ax.transData, clip_box=self.get_clip_box())
            strokes.set(clip_path=self.get_clip_path(), clip_on=self.get_clip_on())
            for path in strokes.get_paths():
                path.should_simplify = False  # it strays by a ninth of a pixel
            strokes.draw(renderer)

        vector = isinstance(renderer, MixedModeRenderer) and not self.get_rasterized()
        if vector and widths.max() > 0:
            thin = widths < thinnest
            faded[:, :3] += _TINT * (to_rgb(self._paper) - faded[:, :3])
            tints = simplified(lines[thin], 0.08)
            stroke(tints, colors=faded[thin], linewidths=thinnest, gid="flows-tint")
            stroke(simplified(lines, _STRAY), colors=colours, linewidths=widths, gid=self.get_gid())
        else:
            widths = np.maximum(widths, thinnest)
            for some in filter(len, batches(lines)):
                paths = _thinned(lines[some], 72 / ax.figure.dpi / scale)
                stroke(paths, colors=faded[some], linewidths=widths[some])
