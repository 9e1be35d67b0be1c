"""Lanes whose widths are in the map's units, at any zoom and resolution."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import allow_rasterization
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba

from geobundle._base.batches import batches
from geobundle._outputs.design.marks import CASED, UNDER_HEAD, WIDEST_CASING
from geobundle._outputs.design.widths import casing_widths, trace_style
from geobundle._outputs.print.view import Sight, View

# All in points.
_STRAY = 0.004  # by which a line in a vector file may leave its course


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
        lines, widths = _fitted_to_ends(view, sight), lanes.widths / sight.point
        every = np.asarray(self.get_edgecolor())  # the user may have changed them
        colours = np.broadcast_to(every, (len(view.sheet.lanes.rows), 4))[lanes.part]
        vector = isinstance(renderer, MixedModeRenderer) and not self.get_rasterized()

        def paths(lines: np.ndarray, stray: float) -> list[np.ndarray]:
            if not vector:
                return _thinned(lines, 72 / view.ax.figure.dpi * sight.point)
            simple = shapely.simplify(lines, stray * sight.point, preserve_topology=False)
            return vertex_lists(simple)

        trace, strength = trace_style(len(lines))
        thin = np.flatnonzero(widths < trace * view.marks)
        tints = colours.copy()
        tints[:, :3] = paper[:3] + strength * (colours[:, :3] - paper[:3])
        for some in filter(len, batches(lines[thin])):
            style = {"colors": tints[thin[some]], "linewidths": trace * view.marks}
            self._stroke(renderer, paths(lines[thin[some]], 0.08), gid="flows-tint", **style)

        casings = casing_widths(view.design.flow_map, lanes.widths) / sight.point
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


def _fitted_to_ends(view: View, sight: Sight) -> np.ndarray:
    """The lines, stopping at their heads, and tucked under the symbols that they leave."""
    lanes, places = sight.lanes, view.sheet.places
    necks = dict(zip(sight.heads.lane, sight.heads.stop + UNDER_HEAD * sight.point, strict=True))
    radii = np.append(places.radii, 0)[lanes.ends]
    tucks = np.nan_to_num(np.minimum(0.4 * lanes.widths[:, None], 0.5 * radii))
    tucks[lanes.widths < CASED * sight.point] = 0
    tucks *= view.design.flow_map.report.footprint == "point"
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


def _tucked(z: np.ndarray, length: float) -> np.ndarray:
    return np.append(z, z[-1] + length * np.exp(1j * np.angle(z[-1] - z[-2]))) if length else z
