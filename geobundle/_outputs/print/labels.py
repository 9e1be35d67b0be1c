"""The names of the nodes and stand-ins in view, the busiest first, for as long as there is room."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from geobundle._outputs.design.stand_ins import stand_in_text
from geobundle._outputs.design.symbols import BOLD_FROM, FAINT_UNDER, label_sizes, readable_on
from geobundle._outputs.print.ink import Ink
from geobundle._outputs.print.lettering import halo, lettering
from geobundle._outputs.print.places import drawn_radii
from geobundle._outputs.print.placing import Label, Page
from geobundle._outputs.print.steps import off_page, on_page
from geobundle._outputs.print.values import Values
from geobundle._outputs.print.view import Sight, View

_MOST_BY_DEFAULT = 250
_MOST_STAND_INS = 24
_COVER = 0.07  # of the map, which labels that were not asked for may take
_FOREMOST = 12  # the busiest nodes, which are named before values are written
_BUSY = 0.1  # of the busiest node's traffic: from here a label may hide more
_ALWAYS = 3  # the busiest nodes, which are named whatever they hide
_SMALLEST_INSIDE = 6.0  # points


class _Name(NamedTuple):
    spot: int  # on the page: the nodes, and then the stand-ins
    text: str
    size: float
    bold: bool
    colour: str
    colour_inside: str | None  # None where it may not stand in the symbol
    longest_leader: float
    most_hidden: float  # the share of its box that may be ink
    most_harm: float


class LabelPlacer(Artist):
    """Moves the axes' texts into place just before they are drawn."""

    def __init__(self, view: View) -> None:
        super().__init__()
        labels, symbols = view.design.labels, view.design.symbols
        self.set(zorder=3.9, in_layout=False)
        self._view, self._labels, self._symbols = view, labels, symbols
        self._sight: Sight | None = None
        theme, ax = view.design.theme, view.ax
        self._leaders = Line2D([], [], lw=0.4, solid_capstyle="butt", gid="leaders")
        self._leaders.set_path_effects([withStroke(linewidth=1.1, foreground=theme.paper)])
        self._leaders.set(color=theme.text, zorder=3.95, in_layout=False)
        ax.add_artist(self._leaders)
        count = 0
        if labels is not None:
            most = _MOST_BY_DEFAULT if labels.most is None else labels.most
            count = min(most, len(labels.texts)) + _MOST_STAND_INS * bool(view.sheet.far.any())
        style: dict[str, Any] = {"ha": "center", "va": "baseline", "zorder": 4, "in_layout": False}
        self._texts = [ax.text(0, 0, "", visible=False, **style) for _ in range(count)]
        self._values = Values(view)

    def draw(self, renderer: Any) -> None:
        if (sight := self._view.sight) is not self._sight:
            self._sight = sight
            self._place(renderer, sight)

    def _place(self, renderer: Any, sight: Sight) -> None:
        ax = self._view.ax
        page = self._page(sight)
        for text in self._texts:
            text.set(text="", visible=False)
        names = self._names(page, sight) if self._labels is not None else []
        foremost = len(sight.stand_ins) + _FOREMOST
        unused, leaders = self._texts[::-1], [np.empty((0, 2))]
        asked = None if self._labels is None else self._labels.most
        room = np.inf if asked is not None else _COVER * page.size.real * page.size.imag
        left = np.inf if asked is None else asked
        for rank, name in enumerate([*names[:foremost], None, *names[foremost:]]):
            if name is None:
                self._values.place(page, renderer)
                continue
            is_node = name.spot < len(self._view.sheet.far)
            if not unused or (is_node and not left) or (room <= 0 and rank > foremost):
                continue
            if (label := self._set(unused[-1], name, page, renderer)) is None:
                unused[-1].set(text="", visible=False)
                continue
            unused.pop()
            page.add(label)
            room, left = room - 4 * label.half.real * label.half.imag, left - is_node
            if label.leader is not None:
                leaders += [off_page(ax, np.array(label.leader)), np.full((1, 2), np.nan)]
        self._leaders.set_data(np.concatenate(leaders).T)

    def _page(self, sight: Sight) -> Page:
        view, ax, places = self._view, self._view.ax, self._view.sheet.places
        centres = on_page(ax, np.vstack([places.centres, *(s.centre for s in sight.stand_ins)]))
        radii = np.append(drawn_radii(view), [s.radius / sight.point for s in sight.stand_ins])
        page = Page(complex(*ax.bbox.size) * 72 / ax.figure.dpi, centres, radii, Ink(ax, sight))
        for inset in view.sheet.insets if sight.framed else []:
            low, high = on_page(ax, inset.box)
            page.take(shapely.box(low.real, low.imag, high.real, high.imag))
        if view.caption:
            page.take(shapely.box(0, 0, 4 + 3.5 * len(view.caption), 10))
        return page

    def _names(self, page: Page, sight: Sight) -> list[_Name]:
        assert self._labels is not None
        view, texts, theme = self._view, self._labels.texts, self._view.design.theme
        traffic, centres = view.sheet.places.traffic, page.centres[: len(texts)]
        wanted = shapely.contains_xy(
            shapely.box(0, 0, page.size.real, page.size.imag), centres.real, centres.imag
        )
        wanted &= (traffic > 0) & np.array([bool(text) for text in texts], dtype=bool)
        order = np.flatnonzero(wanted)[np.argsort(-traffic[wanted], kind="stable")]
        order = order[np.sort(np.unique(centres[order], return_index=True)[1])]  # one a place
        scale, sizes = view.marks**0.25, label_sizes(traffic)

        names = []
        for rank, node in enumerate(order[: 3 * len(self._texts)]):
            size, limits = sizes[node], (11.0, 0.14, 45.0)
            if rank < _ALWAYS or self._labels.most is not None or len(order) <= _FOREMOST:
                limits = (33.0, np.inf, np.inf)
            elif traffic[node] >= _BUSY * traffic.max() or len(order) <= 5 * _FOREMOST:
                limits = (33.0, 0.45, 170.0)
            font = (
                size * scale,
                size >= BOLD_FROM,
                theme.text if size >= FAINT_UNDER else theme.faint_text,
            )
            plain = self._symbols.shares[node] == 0
            inside = readable_on(self._symbols.fills[node]) if plain else None
            names.append(_Name(node, texts[node], *font, inside, *limits))

        busiest = sorted(enumerate(sight.stand_ins, len(texts)), key=lambda one: -one[1].traffic)
        style = (8 * scale, False, theme.faint_text, None, 33.0, np.inf, np.inf)
        far = [_Name(spot, stand_in_text(one, texts), *style) for spot, one in busiest]
        return far[:_MOST_STAND_INS] + names

    def _set(self, text: Text, name: _Name, page: Page, renderer: Any) -> Label | None:
        """Writes the name and moves it to its place, if it has one."""
        ax = self._view.ax
        text.set(text=name.text, visible=True)
        text.set(**lettering(name.text, name.size, name.colour, bold=name.bold))
        width = text.get_window_extent(renderer).width * 72 / ax.figure.dpi
        half, label = complex(width / 2, 0.38 * name.size), None
        for size in (name.size, 0.88 * name.size, 0.76 * name.size):
            legible = size >= min(name.size, _SMALLEST_INSIDE)
            if label is None and name.colour_inside and legible:
                label = page.inside(name.spot, half * size / name.size)
                inner_size = size
        if label is not None:
            text.set(**lettering(name.text, inner_size, name.colour_inside, bold=name.bold))
            text.set_path_effects([])
        else:
            label = page.beside(name.spot, half, name.longest_leader)
            if label is None or label.hidden > name.most_hidden or label.harm > name.most_harm:
                return None
            text.set_path_effects(halo(self._view.design.theme.paper))
        text.set_position(off_page(ax, np.array([label.middle - 0.82j * label.half.imag]))[0])
        return label
