"""The nodes: their symbols or outlines, stand-ins, and leaders to true positions."""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from geobundle._base.geometries import explode
from geobundle._outputs.design import strokes
from geobundle._outputs.design.sizes import edge_widths
from geobundle._outputs.print.ground import outlines
from geobundle._outputs.print.view import View


def mark_path(kind: str, centre: Any, radius: float, share: float) -> Path:
    """A disc or a wedge with this share of a symbol's area."""
    if kind != "internal":
        return Path.circle(centre, radius * np.sqrt(share))
    wedge = Path.wedge(90 - 360 * share, 90) if share < 1 else Path.unit_circle()
    return wedge.transformed(Affine2D().scale(radius).translate(*centre))


class NodeCollection(PathCollection):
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
        view, places, point = self._view, self._view.sheet.places, self._view.sight.paper.point
        radii, paths = view.sight.radii(), list(self._outlines)
        for part in np.flatnonzero(((places.radii / point < radii) | self._round)[self._node]):
            node = self._node[part]
            paths[part] = Path.circle(places.centres[node], radii[node] * point)
        if paths:
            self.set_paths(paths)
            self.set_linewidth(edge_widths(radii[self._node]) * view.marks**0.5)
            super().draw(renderer)
        self._draw_marks(
            renderer, (radii - edge_widths(radii) / 2 * (self._symbols.kind == "internal")) * point
        )
        self._draw_leaders(renderer)
        discs = [Path.circle(tuple(one.centre), one.radius) for one in view.sight.stand_ins]
        theme = view.design.theme
        style = {
            "facecolors": theme.node,
            "edgecolors": theme.node_edge,
            "linewidths": strokes.NODE_EDGE,
        }
        self._paint(renderer, discs, linestyles=[(0, strokes.STAND_IN_DASHES)], **style)

    def _draw_marks(self, renderer: Any, radii: np.ndarray) -> None:
        kind, _, shares, colours = self._symbols
        marked = np.flatnonzero((shares > 0) & (radii > 0))
        centres = self._view.sheet.places.centres
        paths = [mark_path(kind, centres[node], radii[node], shares[node]) for node in marked]
        self._paint(renderer, paths, facecolors=colours[marked], linewidths=0)

    def _draw_leaders(self, renderer: Any) -> None:
        view, leaders = self._view, self._view.sight.leaders()
        theme, dot = view.design.theme, strokes.TRUE_DOT * view.sight.paper.point * view.marks
        paths = [*map(Path, leaders), *(Path.circle(true, dot) for true in leaders[:, 1])]
        for colour, width in (
            (theme.paper, strokes.LEADER_CASING),
            (theme.faint_text, strokes.LEADER),
        ):
            style = {"facecolors": theme.faint_text, "edgecolors": [colour]}
            self._paint(renderer, paths, linewidths=width * view.marks, **style)

    def _paint(self, renderer: Any, paths: list[Path], **style: Any) -> None:
        if paths:
            ax, shapes = self._view.ax, PathCollection(paths, **style)
            shapes.set(figure=ax.figure, transform=ax.transData, clip_box=ax.bbox, gid="node-marks")
            shapes.draw(renderer)
