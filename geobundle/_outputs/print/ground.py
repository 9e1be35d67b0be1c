"""What lies beneath the flows: sea and land, and the backdrop."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from geobundle._base.geometries import explode
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.land import land_in, land_suits
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.print.lanes import vertex_lists
from geobundle._outputs.print.view import corners_of


def outlines(polygons: np.ndarray) -> list[Path]:
    return [
        Path.make_compound_path(*(Path(xy, closed=True) for xy in vertex_lists(rings)))
        for rings in map(shapely.get_rings, shapely.orient_polygons(polygons))
    ]


def draw_backdrop(ax: Axes, shapes: np.ndarray, fill: str, theme: Theme) -> None:
    parts, _ = explode(shapes)
    points, lines, polygons = (parts[shapely.get_dimensions(parts) == n] for n in range(3))
    style: dict[str, Any] = {"edgecolors": theme.border, "zorder": 0.9, "gid": "backdrop"}
    if len(polygons):
        areas = PathCollection(outlines(polygons), facecolors=fill, linewidths=0.45, **style)
        areas.set_joinstyle("round")
        ax.add_collection(areas, autolim=False)
    if len(lines):
        ax.add_collection(LineCollection(vertex_lists(lines), linewidths=0.7, **style), False)
    if len(points):
        x, y = shapely.get_coordinates(points).T
        ax.add_artist(Line2D(x, y, ls="", marker=".", ms=3, color=theme.border, zorder=0.9))


class Land(PathCollection):
    """The frame line, and the sea and land at scales that suit them. Images are drawn over it."""

    def __init__(self, design: Design, host: Any) -> None:
        """An inset has land if its ``host``, the axes that hold it, has."""
        theme = design.theme
        fill = theme.abroad if any(one.frames for one in design.backdrops) else theme.land
        super().__init__([], facecolors=fill, edgecolors=theme.coast, linewidths=0.35)
        self.set(zorder=-1, gid="land", joinstyle="round", in_layout=False)
        self._host = host
        self._crs, self._theme = design.flow_map.report.crs, theme

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        corners = corners_of(ax)
        if not self.get_visible():
            return
        suits = land_suits(self._crs, corners_of(self._host))
        sea = Rectangle((0, 0), 1, 1, transform=ax.transAxes, figure=ax.figure, gid="sea")
        sea.set(facecolor=self._theme.sea, fill=suits, edgecolor=self._theme.coast, linewidth=0.6)
        sea.draw(renderer)
        if self._crs and suits and (paths := outlines(land_in(self._crs, corners))):
            self.set_paths(paths)
            super().draw(renderer)
