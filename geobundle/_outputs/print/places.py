"""The nodes: their symbols or outlines, stand-ins, and leaders to true positions."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from geobundle._base.geometries import explode
from geobundle._outputs.design.sizes import least_radius
from geobundle._outputs.print.ground import outlines
from geobundle._outputs.print.view import View

_DASHES = (0, (2.2, 1.5))
_TRUE_DOT = 0.55  # points


def mark_path(kind: str, centre: Any, radius: float, share: float) -> Path:
    """A disc or a wedge with this share of a symbol's area."""
    if kind != "internal":
        return Path.circle(centre, radius * np.sqrt(share))
    wedge = Path.wedge(90 - 360 * share, 90) if share < 1 else Path.unit_circle()
    return wedge.transformed(Affine2D().scale(radius).translate(*centre))


def drawn_radii(view: View) -> np.ndarray:
    """In points. A node too small to see is drawn as a dot."""
    radii = view.sheet.places.radii
    return np.maximum(radii / view.sight.point, view.marks * least_radius(len(radii)))


class Nodes(PathCollection):
    """The footprints as they were routed round."""

    def __init__(self, view: View, **style: Any) -> None:
        symbols = view.design.symbols
        parts, self._node = explode(view.sheet.places.footprints)
        flat = shapely.get_dimensions(parts) == 2
        self._outlines, self._node = outlines(parts[flat]), self._node[flat]
        # A symbol is a polygon of many sides, whose corners would show when it is large.
        places = view.sheet.places
        self._round = np.isclose(shapely.area(places.footprints), np.pi * places.radii**2, 0.008, 0)
        self._round &= view.design.flow_map.report.footprint == "point"
        self._view, self._symbols = view, symbols
        fills, edge = symbols.fills[self._node], view.design.theme.node_edge
        super().__init__(self._outlines, facecolors=fills, edgecolors=edge, **style)
        self.set_joinstyle("round")

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        view, places, point = self._view, self._view.sheet.places, self._view.sight.point
        radii, paths = drawn_radii(view), list(self._outlines)
        for part in np.flatnonzero(((places.radii / point < radii) | self._round)[self._node]):
            node = self._node[part]
            paths[part] = Path.circle(places.centres[node], radii[node] * point)
        if paths:
            self.set_paths(paths)
            self.set_linewidth(np.clip(0.3 + radii[self._node] / 12, 0.3, 0.75) * view.marks**0.5)
            super().draw(renderer)
        self._draw_marks(renderer, (radii - 0.3 * (self._symbols.kind == "internal")) * point)
        self._draw_leaders(renderer, radii * point)
        discs = [Path.circle(tuple(one.centre), one.radius) for one in view.sight.stand_ins]
        theme = view.design.theme
        style = {"facecolors": theme.node, "edgecolors": theme.node_edge, "linewidths": 0.6}
        self._paint(renderer, discs, linestyles=[_DASHES], **style)

    def _draw_marks(self, renderer: Any, radii: np.ndarray) -> None:
        kind, _, shares, colours = self._symbols
        marked = np.flatnonzero((shares > 0) & (radii > 0))
        centres = self._view.sheet.places.centres
        paths = [mark_path(kind, centres[node], radii[node], shares[node]) for node in marked]
        self._paint(renderer, paths, facecolors=colours[marked], linewidths=0)

    def _draw_leaders(self, renderer: Any, radii: np.ndarray) -> None:
        """From a symbol that was moved, to a dot where its node is."""
        view, places = self._view, self._view.sheet.places
        theme, dot = view.design.theme, _TRUE_DOT * view.sight.point * view.marks
        away = places.moved_from - places.centres
        distance = np.hypot(*away.T)
        moved = np.flatnonzero(distance > radii)
        rims = places.centres[moved] + away[moved] * (radii / distance.clip(1e-300))[moved, None]
        paths = [Path(ends) for ends in zip(rims, places.moved_from[moved], strict=True)]
        paths += [Path.circle(true, dot) for true in places.moved_from[moved]]
        for colour, width in ((to_rgba(theme.paper, 0.7), 0.9), (theme.faint_text, 0.35)):
            style = {"facecolors": theme.faint_text, "edgecolors": [colour]}
            self._paint(renderer, paths, linewidths=width * view.marks, **style)

    def _paint(self, renderer: Any, paths: list[Path], **style: Any) -> None:
        if paths:
            ax, shapes = self._view.ax, PathCollection(paths, **style)
            shapes.set(figure=ax.figure, transform=ax.transData, clip_box=ax.bbox)
            shapes.draw(renderer)
