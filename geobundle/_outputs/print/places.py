"""The backdrop and the nodes."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from geobundle._base.geometries import explode, inner_points
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.print.lanes import points_per_unit, vertex_lists


def _outlines(polygons: np.ndarray) -> list[Path]:
    return [
        Path.make_compound_path(*(Path(xy, closed=True) for xy in vertex_lists(rings)))
        for rings in map(shapely.get_rings, shapely.orient_polygons(polygons))
    ]


def draw_backdrop(ax: Axes, shapes: np.ndarray, fill: str, theme: Theme) -> None:
    parts, _ = explode(shapes)
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == n] for n in range(3))
    style: dict[str, Any] = {"edgecolors": theme.border, "zorder": 0.9, "gid": "backdrop"}
    if len(polygons):
        areas = PathCollection(_outlines(polygons), facecolors=fill, linewidths=0.4, **style)
        areas.set_joinstyle("round")
        ax.add_collection(areas, autolim=False)
    if len(lines):
        ax.add_collection(LineCollection(vertex_lists(lines), linewidths=0.7, **style), False)
    if len(points):
        x, y = shapely.get_coordinates(points).T
        ax.add_artist(Line2D(x, y, ls="", marker=".", ms=3, color=theme.border, zorder=0.9))


class Nodes(PathCollection):
    """The footprints as they were routed round. One too small to see is drawn as a dot.

    ``dots`` scales those, for a small map.
    """

    def __init__(
        self, footprints: np.ndarray, traffic: np.ndarray, theme: Theme, dots: float, **style: Any
    ):
        self._parts, self._node = explode(footprints)
        self._outlines = _outlines(self._parts)
        super().__init__(self._outlines, facecolors=theme.node, edgecolors=theme.node_edge, **style)
        self.set_joinstyle("round")
        bounds = shapely.bounds(self._parts)
        self._centres = (bounds[:, :2] + bounds[:, 2:]) / 2
        self._radii = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) / 2
        busy = np.sqrt(traffic / (traffic.max(initial=0) or 1))[self._node]
        self._least = dots * np.clip(17 / np.sqrt(len(footprints) or 1), 0.35, 1.8) * (1 + busy)

    def spots(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The nodes, a central place in the largest part of each, and its radius in points."""
        ax: Any = self.axes
        largest_first = np.argsort(-shapely.area(self._parts), kind="stable")
        node, first = np.unique(self._node[largest_first], return_index=True)
        main = largest_first[first]
        centres, radii = self._centres[main], self._radii[main]
        hollow = ~shapely.contains_xy(self._parts[main], centres)
        centres[hollow], radii[hollow] = inner_points(self._parts[main[hollow]])
        return node, centres, np.maximum(radii * points_per_unit(ax), self._least[main])

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        scale = points_per_unit(ax)
        paths = list(self._outlines)
        for part in np.flatnonzero(self._radii * scale < self._least):
            paths[part] = Path.circle(self._centres[part], self._least[part] / scale)
        if paths:
            self.set_paths(paths)
            self.set_linewidth(np.clip(np.maximum(self._radii * scale, self._least) / 3, 0.2, 0.7))
            super().draw(renderer)
