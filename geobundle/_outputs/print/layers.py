"""One map on its axes, from the ground up, and its insets."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import Rectangle

from geobundle._outputs.design.strokes import INSET_FRAME
from geobundle._outputs.print.direction import DirectionMarks
from geobundle._outputs.print.ground import Land, draw_backdrop
from geobundle._outputs.print.labels import LabelPlacer
from geobundle._outputs.print.lanes import LaneCollection
from geobundle._outputs.print.places import NodeCollection
from geobundle._outputs.print.view import View


def draw_map(view: View, alpha: float | None, host: Any = None) -> None:
    ax, design, theme = view.ax, view.design, view.design.theme
    if design.land:
        ax.add_collection(Land(design, host or ax), autolim=False)
    for ground, backdrop in zip(view.sheet.grounds, design.backdrops, strict=True):
        draw_backdrop(ax, ground, getattr(theme, backdrop.fill), theme)
    ax.add_collection(LaneCollection(view, alpha=alpha, zorder=2, gid="flows"), autolim=False)
    if design.arrows:
        direction = DirectionMarks(view, alpha=alpha, zorder=2.5, gid="direction")
        ax.add_collection(direction, autolim=False)
    # Symbols cover the ends of lanes, but a flow between touching outlines runs on their wall.
    zorder = 3 if design.flow_map.report.footprint == "point" else 1.9
    ax.add_collection(NodeCollection(view, zorder=zorder, gid="nodes"), autolim=False)
    ax.add_artist(LabelPlacer(view))


def draw_insets(view: View, alpha: float | None) -> None:
    ax, theme, shown = view.ax, view.design.theme, []
    for inset in view.sheet.insets:
        low, high = inset.box
        small = ax.inset_axes((*low, *high - low), transform=ax.transData, zorder=5, gid="inset")
        small.set(xlim=inset.shows[:, 0], ylim=inset.shows[:, 1], xticks=[], yticks=[])
        small.set(facecolor=theme.paper, in_layout=False)
        small.spines[:].set(color=theme.faint_text, linewidth=INSET_FRAME)
        lanes = view.sheet.lanes.subset(view.sheet.lanes.within(inset.shows))
        sheet = view.sheet._replace(
            lanes=lanes._replace(part=np.arange(len(lanes.rows))),
            corners=inset.shows,
            far=np.zeros_like(view.sheet.far),
            insets=[],
        )
        draw_map(View(small, view.design, sheet, view.marks, inset), alpha, ax)
        shown.append(small)
        if inset.scale > 1:
            low, high = inset.shows
            locator = Rectangle(low, *high - low, fill=False, ec=theme.faint_text, lw=INSET_FRAME)
            shown.append(ax.add_artist(locator))
            locator.set(zorder=3.5, gid="locator", in_layout=False)
    if shown:
        ax.add_artist(_WhileFramed(view, shown))


class _WhileFramed(Artist):
    """Hides the insets once the axes are panned or zoomed, since they might then cover flows."""

    def __init__(self, view: View, insets: list[Artist]) -> None:
        super().__init__()
        self.set(zorder=3.4, in_layout=False)
        self._view, self._insets = view, insets

    def draw(self, renderer: Any) -> None:
        for inset in self._insets:
            inset.set_visible(self._view.sight.framed)
