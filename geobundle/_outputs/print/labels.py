"""Labels for the busiest nodes in view, placed where they collide with nothing."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from geobundle._outputs.contents import Labels
from geobundle._outputs.print.lanes import Lanes
from geobundle._outputs.print.places import Nodes
from geobundle._outputs.themes import Theme

_FONT_SIZE = 7.5
_LETTER = 0.6 * _FONT_SIZE**2  # square points
_COVER = 0.04  # of the area that most nodes span, which labels may take
_FEWEST_BY_DEFAULT = 8
_SMALL_NODE = 2.0  # radius in points
_MOST_BY_DEFAULT = 40
_SIDES = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])


class LabelPlacer(Artist):
    """Moves the axes' label texts into place just before they are drawn."""

    def __init__(
        self,
        ax: Axes,
        nodes: Nodes,
        lanes: Lanes,
        labels: Labels,
        traffic: np.ndarray,
        theme: Theme,
    ) -> None:
        super().__init__()
        self.set(zorder=3.9, in_layout=False)
        self._nodes, self._labels, self._traffic = nodes, labels, traffic
        self._weights, self._tree = lanes.weights, shapely.STRtree(lanes.lines)
        # In a crowd of small nodes, a dark dot shows which one a label belongs to.
        self._anchors = Line2D([], [], ls="", marker="o", ms=3.2, mew=0.5, mec=theme.paper)
        self._anchors.set(color=theme.text, zorder=3.95, in_layout=False)
        ax.add_artist(self._anchors)
        self._view: tuple[float, ...] = ()
        halo = [withStroke(linewidth=2.2, foreground=theme.paper, alpha=0.9)]
        style: dict[str, Any] = {"ha": "center", "va": "center", "zorder": 4, "in_layout": False}
        style |= {"color": theme.text, "size": _FONT_SIZE, "path_effects": halo, "visible": False}
        count = min(_MOST_BY_DEFAULT if labels.most is None else labels.most, len(labels.texts))
        self._texts = [
            ax.text(0, 0, "", parse_math=False, usetex=False, **style) for _ in range(count)
        ]

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        view = (*ax.bbox.bounds, *ax.viewLim.bounds, ax.figure.dpi)
        if view != self._view:
            self._view = view
            self._place(ax, renderer)

    def _place(self, ax: Any, renderer: Any) -> None:
        pixels = ax.figure.dpi / 72
        node, centres, radii = self._nodes.spots()
        centres, radii = ax.transData.transform(centres), radii * pixels
        seen = ((centres > ax.bbox.min) & (centres < ax.bbox.max)).all(axis=1)
        seen &= (self._traffic[node] > 0) & (np.diff(node, prepend=-1) != 0)
        order = np.flatnonzero(seen)[np.argsort(-self._traffic[node[seen]], kind="stable")]
        room = len(self._texts)
        if self._labels.most is None and len(order) > 2 * _FEWEST_BY_DEFAULT:
            span = np.ptp(np.quantile(centres[order] / pixels, [0.05, 0.95], axis=0), axis=0).prod()
            letters = np.cumsum([len(self._labels.texts[n]) + 1 for n in node[order[:room]]])
            room = min(room, max(_FEWEST_BY_DEFAULT, (letters * _LETTER < _COVER * span).sum()))

        # The nodes that may yet be labelled must stay in sight.
        dots = {i: _box(centres[i], np.full(2, 1.5 * pixels)) for i in order[: 4 * room]}
        taken: list[Bbox] = []
        labelled: list[int] = []
        for text in self._texts:
            text.set(text="", visible=False)
        for spot, dot in dots.items():
            if len(taken) == room:
                break
            if dot.count_overlaps(taken):
                continue
            text = self._texts[len(taken)]
            text.set(text=self._labels.texts[node[spot]], visible=True)
            half = np.asarray(text.get_window_extent(renderer).size) / 2
            boxes = _candidates(centres[spot], radii[spot], half, pixels)
            apart = (i for i in (*order[:room], *labelled) if (centres[i] != centres[spot]).any())
            others = [dots[i] for i in apart] + taken
            boxes = [b for b in boxes if _inside(b, ax.bbox) and not b.count_overlaps(others)]
            if not boxes or not text.get_text():
                text.set(text="", visible=False)
                continue
            taken.append(min(boxes, key=lambda box: self._harm(ax, box, centres, radii, spot)))
            middle = taken[-1].get_points().mean(axis=0)
            text.set_position(ax.transData.inverted().transform(middle))
            labelled.append(spot)
        small = [spot for spot in labelled if radii[spot] < _SMALL_NODE * pixels]
        self._anchors.set_data(self._nodes.spots()[1][small].T)

    def _harm(
        self, ax: Any, box: Bbox, centres: np.ndarray, radii: np.ndarray, own: int
    ) -> tuple[int, float]:
        """How many nodes a label could be taken to name, and then how much weight it hides."""
        gaps = np.hypot(*(centres.clip(box.min, box.max) - centres).T) - radii
        rivals = int((gaps <= max(gaps[own], 0) + ax.figure.dpi / 72).sum())
        area = shapely.box(*box.transformed(ax.transData.inverted()).extents)
        return rivals, self._weights[self._tree.query(area, "intersects")].sum()


def _candidates(centre: np.ndarray, radius: float, half: np.ndarray, pixels: float) -> list[Bbox]:
    padded = half + pixels * np.array([2, 1.2])
    if radius > 1.1 * np.hypot(*half):
        return [_box(centre, padded)]
    gaps = max(radius, 1.6 * pixels) / np.hypot(*_SIDES.T)
    return [
        _box(centre + side * (padded + gap), padded) for side, gap in zip(_SIDES, gaps, strict=True)
    ]


def _box(centre: np.ndarray, half: np.ndarray) -> Bbox:
    return Bbox([centre - half, centre + half])


def _inside(box: Bbox, frame: Bbox) -> bool:
    return frame.contains(box.x0, box.y0) and frame.contains(box.x1, box.y1)
