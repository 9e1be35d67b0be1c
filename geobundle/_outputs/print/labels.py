"""The names of the nodes and stand-ins in view, the busiest first, for as long as there is room."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from geobundle._outputs.print.ink import Ink
from geobundle._outputs.print.lettering import halo, lettering
from geobundle._outputs.print.names import (
    ANYWHERE,
    COVER,
    FOREMOST,
    MOST_STAND_INS,
    Name,
    names_in_view,
)
from geobundle._outputs.print.places import drawn_radii
from geobundle._outputs.print.placing import Label, Page
from geobundle._outputs.print.steps import off_page, on_page
from geobundle._outputs.print.values import Values
from geobundle._outputs.print.view import Sight, View

_MOST_BY_DEFAULT = 250
_SMALLEST_INSIDE = 6.0  # points
_LEAST_INSIDE = 0.65  # of a label's size
_CONFUSING = 120.0  # harm from which a bold label is written across its node
_ACROSS = (0.6, 0.25)  # of such a label's width, that its node must span; less if it must be there


class LabelPlacer(Artist):
    """Moves the axes' texts into place just before they are drawn."""

    def __init__(self, view: View) -> None:
        super().__init__()
        labels, symbols = view.design.labels, view.design.symbols
        self.set(zorder=3.9, in_layout=False)
        self._view, self._labels, self._symbols = view, labels, symbols
        self._sight: Sight | None = None
        theme, ax = view.design.theme, view.ax
        self._leaders = Line2D([], [], lw=0.55, solid_capstyle="butt", gid="leaders")
        self._leaders.set_path_effects([withStroke(linewidth=1.7, foreground=theme.paper)])
        self._leaders.set(color=theme.text, zorder=3.95, in_layout=False)
        ax.add_artist(self._leaders)
        count = 0
        if labels is not None:
            most = _MOST_BY_DEFAULT if labels.most is None else labels.most
            count = min(most, len(labels.texts)) + MOST_STAND_INS * bool(view.sheet.far.any())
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
        names = [] if self._labels is None else names_in_view(self._view, self._labels, page)
        names = names[: 3 * len(self._texts)]
        foremost = len(sight.stand_ins) + FOREMOST
        unused, leaders = self._texts[::-1], [np.empty((0, 2))]
        asked = None if self._labels is None else self._labels.most
        room = np.inf if asked is not None else COVER * page.size.real * page.size.imag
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
            if inset.scale > 1:
                low, high = on_page(ax, inset.shows)
                page.take(shapely.box(low.real, low.imag, high.real, high.imag).boundary)
        if view.caption:
            page.take(shapely.box(0, 0, 4 + 3.5 * len(view.caption), 10))
        return page

    def _set(self, text: Text, name: Name, page: Page, renderer: Any) -> Label | None:
        """Writes the name and moves it to its place, if it has one."""
        ax = self._view.ax
        text.set(text=name.text, visible=True)
        text.set(**lettering(name.text, name.size, name.colour, bold=name.bold))
        width = text.get_window_extent(renderer).width * 72 / ax.figure.dpi
        half, label = complex(width / 2, 0.38 * name.size), None
        for inner_size in np.linspace(name.size, min(name.size, _SMALLEST_INSIDE), 5):
            fits = inner_size >= _LEAST_INSIDE * name.size and name.colour_inside
            if fits and (label := page.inside(name.spot, half * inner_size / name.size)):
                break
        if label is not None:
            text.set(**lettering(name.text, inner_size, name.colour_inside, bold=name.bold))
            text.set_path_effects([])
        else:
            allowed = name.allowance
            label = page.beside(name.spot, half, allowed.leader * self._view.marks**0.7)
            if label and (label.hidden > allowed.hidden or label.harm > allowed.harm):
                label = None
            confusing = label is None or (label.leader is not None and label.harm > _CONFUSING)
            if confusing and name.bold and name.colour_inside:
                label = self._across(text, name, page, half) or label
            if label is None:
                return None
            text.set_path_effects(halo(self._view.design.theme.paper))
        text.set_position(off_page(ax, np.array([label.middle - 0.82j * label.half.imag]))[0])
        return label

    def _across(self, text: Text, name: Name, page: Page, half: complex) -> Label | None:
        for size in (name.size, min(name.size, _SMALLEST_INSIDE + 0.8)):
            least = _ACROSS[name.allowance == ANYWHERE]
            if label := page.across(name.spot, half * size / name.size, least):
                text.set(**lettering(name.text, size, name.colour, bold=True))
                return label
        return None
