"""Lanes whose widths are in the map's units, at any zoom and resolution."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import allow_rasterization
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba

from geobundle._base.batches import batches
from geobundle._outputs.design.marks import CASED, WIDEST_CASING
from geobundle._outputs.design.widths import casing_widths
from geobundle._outputs.print.view import View

# Points by which a line in a vector file may leave its course: a lane, and a pale trace.
_STRAY, _TRACE_STRAY = 0.015, 0.08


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

    Every lane has its true width. One too thin to see lies on a pale trace, which is opaque so
    that traces never add up to a trunk.
    """

    def __init__(self, view: View, **style: Any) -> None:
        lanes = view.sheet.lanes
        super().__init__(vertex_lists(lanes.lines), colors=lanes.colours, **style)
        self._view = view

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        view, sight = self._view, self._view.sight
        lanes, paper = sight.lanes, np.array(to_rgba(view.design.theme.paper))
        if not self.get_visible() or not len(lanes.lines):
            return
        lines, widths = sight.lines(), lanes.widths / sight.paper.point
        every = np.asarray(self.get_edgecolor())  # the user may have changed them
        colours = np.broadcast_to(every, (len(view.sheet.lanes.rows), 4))[lanes.part]
        vector = isinstance(renderer, MixedModeRenderer) and not self.get_rasterized()

        def paths(lines: np.ndarray, stray: float) -> list[np.ndarray]:
            if not vector:
                return _thinned(lines, 72 / view.ax.figure.dpi * sight.paper.point)
            simple = shapely.simplify(lines, stray * sight.paper.point, preserve_topology=False)
            return vertex_lists(simple)

        trace, strength = sight.trace()
        thin = np.flatnonzero(widths < trace)
        tints = colours.copy()
        tints[:, :3] = paper[:3] + strength * (colours[:, :3] - paper[:3])
        for some in filter(len, batches(lines[thin])):
            style = {"colors": tints[thin[some]], "linewidths": trace}
            self._stroke(
                renderer, paths(lines[thin[some]], _TRACE_STRAY), gid="flows-tint", **style
            )

        casings = casing_widths(view.design.flow_map, lanes.widths) / sight.paper.point
        cased = (widths >= CASED) & (casings > 0) & (colours[:, 3] == 1)
        for some in filter(len, batches(lines)):
            own = paths(lines[some], _STRAY)
            index = np.repeat(np.arange(len(some)), 1 + cased[some])
            is_casing, lane = np.diff(index, append=-1) == 0, some[index]
            self._stroke(
                renderer,
                [own[one] for one in index],
                colors=np.where(is_casing[:, None], paper, colours[lane]),
                linewidths=widths[lane] + 2 * is_casing * casings[lane].clip(max=WIDEST_CASING),
                gid=self.get_gid(),
            )

    def _stroke(self, renderer: Any, paths: list[np.ndarray], **style: Any) -> None:
        ax = self._view.ax
        strokes = LineCollection(paths, snap=False, joinstyle="round", capstyle="butt", **style)
        strokes.set(figure=ax.figure, transform=ax.transData, clip_box=self.get_clip_box())
        strokes.set(clip_path=self.get_clip_path(), clip_on=self.get_clip_on())
        for path in strokes.get_paths():
            path.should_simplify = False  # it strays by a ninth of a pixel
        strokes.draw(renderer)
