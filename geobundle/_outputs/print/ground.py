"""What lies beneath the flows: sea and land, and the backdrop."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from geobundle._base.geometries import explode, polygons_of
from geobundle._outputs.design import strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.land import (
    BORDER_WIDTHS,
    COAST_WIDTH,
    generalised,
    ground_in,
    is_inland,
    land_suits,
)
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
        areas = _Areas(polygons, facecolors=fill, linewidths=0.45, joinstyle="round", **style)
        ax.add_collection(areas, autolim=False)
    if len(lines):
        ax.add_collection(LineCollection(vertex_lists(lines), linewidths=0.7, **style), False)
    if len(points):
        x, y = shapely.get_coordinates(points).T
        ax.add_artist(Line2D(x, y, ls="", marker=".", ms=3, color=theme.border, zorder=0.9))


class _Areas(PathCollection):
    """Polygons, drawn with no more detail than the view can show."""

    def __init__(self, polygons: np.ndarray, **style: Any) -> None:
        super().__init__([], **style)
        self._polygons = polygons

    def draw(self, renderer: Any) -> None:
        self.set_paths(outlines(polygons_of(generalised(self._polygons, corners_of(self.axes)))))
        super().draw(renderer)


class Land(PathCollection):
    """The frame line, and sea, land and borders at scales that suit them. Images cover it."""

    def __init__(self, design: Design, host: Any) -> None:
        """An inset has land if its ``host``, the axes that hold it, has."""
        theme = design.theme
        self._has_zones = any(one.frames for one in design.backdrops)
        fill = theme.abroad if self._has_zones else theme.land
        super().__init__([], facecolors=fill, edgecolors=theme.coast, linewidths=COAST_WIDTH)
        self.set(zorder=-1, gid="land", joinstyle="round", in_layout=False)
        self._host = host
        self._crs, self._theme = design.flow_map.report.crs, theme

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        ax: Any = self.axes
        corners, theme, ground = corners_of(ax), self._theme, None
        if self._crs and land_suits(self._crs, corners_of(self._host)):
            ground = ground_in(self._crs, corners)
        shown = shapely.box(*corners.ravel())
        if ground and ground.globe:
            shown &= ground.globe
        frame = outlines(polygons_of(shown))
        if ground is not None:
            self._draw_with_land(frame, renderer, gid="sea", facecolor=theme.sea, linewidth=0)
            self.set_paths(outlines(ground.land))
            super().draw(renderer)
            for name, width in BORDER_WIDTHS.items():
                if len(lines := getattr(ground, name)):
                    path = Path.make_compound_path(*map(Path, vertex_lists(lines)))
                    style = {"gid": name.replace("_", "-"), "edgecolor": theme.border}
                    self._draw_with_land([path], renderer, linewidth=width, **style)
        elif self._crs and self._has_zones and is_inland(self._crs, corners):
            self._draw_with_land(frame, renderer, gid="land", facecolor=theme.abroad, linewidth=0)
        edge = {"edgecolor": theme.coast, "linewidth": strokes.FRAME, "clip_on": False}
        self._draw_with_land(frame, renderer, gid="frame", **edge)

    def _draw_with_land(self, paths: list[Path], renderer: Any, **style: Any) -> None:
        shapes = PathCollection(paths, facecolors="none", joinstyle="round")
        shapes.set(figure=self.figure, transform=self.get_transform(), **style)
        shapes.set_clip_box(self.get_clip_box())
        shapes.draw(renderer)
