"""Arrowheads and chevrons."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba

from geobundle._outputs.design.widths import head_casings
from geobundle._outputs.print.view import View


class DirectionMarks(PolyCollection):
    """Takes its marks from the view each time that it is drawn."""

    def __init__(self, view: View, **style: Any) -> None:
        super().__init__([], linewidths=0, snap=False, **style)
        self.set(in_layout=False)
        self._view = view
        self._sight: Any = None

    def draw(self, renderer: Any) -> None:
        if (sight := self._view.sight) is not self._sight:
            self._sight, heads, chevrons = sight, sight.heads, sight.chevrons.outlines
            corners = np.concatenate([heads.corners, heads.waymarks.corners])
            on_plane = sight.paper.off(chevrons.ravel()).reshape(*chevrons.shape, 2)
            self.set_verts([*_vertices(corners), *on_plane])
            colours = sight.lanes.colours[[*heads.lane, *heads.waymarks.lane]]
            paper = np.tile(to_rgba(sight.design.theme.paper), (len(chevrons), 1))
            self.set(facecolor=np.concatenate([colours, paper]))
        if self.get_paths() and self.get_visible():
            self._draw_necks(renderer)
            super().draw(renderer)

    def _draw_necks(self, renderer: Any) -> None:
        """With a casing round them and the heads, against lanes that crowd in beside them."""
        view, lanes, heads = self._view, self._sight.lanes, self._sight.heads
        left, right = np.hsplit(heads.necks, 2)
        outlines = np.hstack([left, heads.corners[:, [1, 0, 2]], right])
        widths = head_casings(lanes.widths[heads.lane] / self._sight.paper.point)
        casings = LineCollection(_vertices(outlines), capstyle="butt", joinstyle="round")
        casings.set(color=view.design.theme.paper, linewidth=widths)
        casings.set_visible(self.get_alpha() in (None, 1))
        necks = PolyCollection(_vertices(heads.necks), linewidths=0, alpha=self.get_alpha())
        necks.set(facecolor=lanes.colours[heads.lane])
        for shapes in (casings, necks) if len(heads.lane) else ():
            shapes.set(figure=view.ax.figure, transform=view.ax.transData, clip_box=view.ax.bbox)
            shapes.set(snap=False, gid=self.get_gid())
            shapes.draw(renderer)


def _vertices(outlines: np.ndarray) -> list[np.ndarray]:
    return list(np.stack([outlines.real, outlines.imag], axis=-1))
