"""Labels for the busiest nodes in view, placed where they hide little and collide with nothing."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from geobundle._outputs.design.contents import Labels
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.print.ink import Ink
from geobundle._outputs.print.lanes import Lanes
from geobundle._outputs.print.places import Nodes
from geobundle._outputs.print.steps import on_page

# Lengths are in points, and places are complex numbers from the axes' corner.
_FONT_SIZE = 7.5
_LETTER = 0.6 * _FONT_SIZE**2
_PADDING = 2 + 1.2j
_COVER = 0.04  # of the area that most nodes span, which labels may take
_FEWEST_BY_DEFAULT = 8
_MOST_BY_DEFAULT = 40
_SMALL_NODE = 2.0
_BESIDE = 3.0
_SIDES = np.exp(2j * np.pi * np.arange(16) / 16)
_LEADERS = np.array([0, 8, 14, 21, 29, 38])

# Harm is in square points of hidden ink.
_LEADER_HARM, _HARM_A_POINT = 20.0, 1.2
_NODE_HARM = 35.0  # for each node that a label hides, or could be taken to name
_MOST_HARM = 80.0
_ALWAYS = 3  # the busiest nodes are named whatever the harm


class _Label(NamedTuple):
    box: shapely.Geometry
    leader: shapely.Geometry | None
    harm: float


class _Page(NamedTuple):
    """What is in view."""

    frame: shapely.Geometry
    centres: np.ndarray
    radii: np.ndarray
    ink: Ink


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
        self._nodes, self._lanes, self._labels, self._traffic = nodes, lanes, labels, traffic
        self._view: tuple[float, ...] = ()
        # In a crowd of small nodes, a dark dot shows which one a label belongs to.
        self._anchors = Line2D([], [], ls="", marker="o", ms=3.2, mew=0.5, mec=theme.paper)
        self._leaders = Line2D([], [], lw=0.5, solid_capstyle="butt", gid="leaders")
        self._leaders.set_path_effects([withStroke(linewidth=1.3, foreground=theme.paper)])
        for marks in (self._leaders, self._anchors):
            marks.set(color=theme.text, zorder=3.95, in_layout=False)
            ax.add_artist(marks)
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
        node, xy, radii = self._nodes.spots()
        frame = shapely.box(0, 0, *ax.bbox.size / pixels)
        page = _Page(frame, on_page(ax, xy), radii, Ink(ax, self._lanes))
        order = self._busiest_first(page, node)
        names = [self._labels.texts[n] for n in node[order]]
        room = self._room(page.centres[order], names)

        def on_map(shape: shapely.Geometry) -> np.ndarray:
            corners = shapely.get_coordinates(shape) * pixels + ax.bbox.p0
            return ax.transData.inverted().transform(corners)

        # The nodes that may yet be labelled must stay in sight.
        taken = list(_boxes(page.centres[order[:room]], 1 + 1j))
        labelled: list[int] = []
        leaders = [np.empty((0, 2))]
        for text in self._texts:
            text.set(text="", visible=False)
        for rank, spot in enumerate(order[: (2 if self._labels.most is None else 4) * room]):
            if len(labelled) == room:
                break
            text = self._texts[len(labelled)]
            text.set(text=names[rank], visible=True)
            half = complex(*text.get_window_extent(renderer).size) / 2 / pixels
            others = taken[:rank] + taken[rank + 1 :] if rank < room else taken
            label = _best_label(page, spot, half, others)
            optional = self._labels.most is None and rank >= _ALWAYS
            optional &= len(order) > _FEWEST_BY_DEFAULT
            if label is None or (optional and label.harm > _MOST_HARM):
                text.set(text="", visible=False)
                continue
            text.set_position(on_map(label.box.centroid)[0])
            labelled.append(spot)
            taken += [label.box, label.leader]
            if rank >= room:
                taken += list(_boxes(page.centres[[spot]], 1 + 1j))
            if label.leader is not None:
                leaders += [on_map(label.leader), np.full((1, 2), np.nan)]
        self._leaders.set_data(np.concatenate(leaders).T)
        self._anchors.set_data(xy[[spot for spot in labelled if radii[spot] < _SMALL_NODE]].T)

    def _busiest_first(self, page: _Page, node: np.ndarray) -> np.ndarray:
        """The spots in view that have a name and traffic, one for each place."""
        wanted = shapely.contains_xy(page.frame, page.centres.real, page.centres.imag)
        wanted &= self._traffic[node] > 0
        wanted &= np.array([bool(text) for text in self._labels.texts], dtype=bool)[node]
        order = np.flatnonzero(wanted)[np.argsort(-self._traffic[node[wanted]], kind="stable")]
        return order[np.sort(np.unique(page.centres[order], return_index=True)[1])]

    def _room(self, centres: np.ndarray, names: list[str]) -> int:
        most = min(len(self._texts), len(names))
        if self._labels.most is not None or len(names) <= 2 * _FEWEST_BY_DEFAULT:
            return most
        spans = np.quantile([centres.real, centres.imag], [0.05, 0.95], axis=1)
        letters = np.cumsum([len(name) + 1 for name in names[:most]])
        fitting = (letters * _LETTER < _COVER * np.ptp(spans, axis=0).prod()).sum()
        return max(_FEWEST_BY_DEFAULT, int(fitting))


def _best_label(page: _Page, spot: int, half: complex, taken: list[Any]) -> _Label | None:
    """In the node if it fits, else beside it or at the end of a short line: the least harmful."""
    centre, radius, padded = page.centres[spot], max(page.radii[spot], 1.6), half + _PADDING
    obstacles = shapely.STRtree(taken)
    if obstacles.query(shapely.Point(centre.real, centre.imag), "intersects").size:
        return None
    if radius > 1.1 * abs(half):
        box = _boxes(np.array([centre]), padded)[0]
        return None if obstacles.query(box, "intersects").size else _Label(box, None, 0.0)

    side, length = (grid.ravel() for grid in np.meshgrid(_SIDES, _LEADERS))
    rim, tip = centre + side * radius, centre + side * (radius + length)
    # The box touches the tip with the corner or the edge that faces the node.
    middles = tip + np.sign(side.real.round(9)) * padded.real
    middles += 1j * (1.5 * side.imag).clip(-1, 1) * padded.imag
    boxes = _boxes(middles, padded)
    ends = np.stack([rim, tip + side * 0.8], axis=1)
    leaders = shapely.linestrings(ends.real, ends.imag)
    leaders[length == 0] = None
    free = shapely.contains(page.frame, boxes)
    for shapes in (boxes, leaders):
        free[obstacles.query(shapes, "intersects")[0]] = False
    if not free.any():
        return None

    harm = page.ink.under(middles, half) + _NODE_HARM * _nodes_met(page, spot, boxes, leaders)
    harm += np.where(length > 0, _LEADER_HARM + _HARM_A_POINT * length, 0)
    best = np.flatnonzero(free)[harm[free].round(6).argmin()]
    return _Label(boxes[best], leaders[best], float(harm[best]))


def _nodes_met(page: _Page, spot: int, boxes: np.ndarray, leaders: np.ndarray) -> np.ndarray:
    """How many other nodes each label or its line touches. Tiny ones count for less."""
    points = shapely.points(page.centres.real, page.centres.imag)
    reach = shapely.envelope(shapely.multipolygons(boxes))
    near = shapely.dwithin(reach, points, page.radii + _BESIDE)
    near &= page.centres != page.centres[spot]
    to_box, to_line = (shapely.distance(s[:, None], points[near]) for s in (boxes, leaders))
    # A label at the end of a line seems to name any node right beside it.
    to_box -= _BESIDE * shapely.is_geometry(leaders)[:, None]
    gaps = np.fmin(to_box, to_line)
    return (gaps < page.radii[near] + 0.5) @ np.minimum(page.radii[near] / 2.2, 1) ** 2


def _boxes(middles: np.ndarray, half: complex) -> np.ndarray:
    low, high = middles - half, middles + half
    return shapely.box(low.real, low.imag, high.real, high.imag)
