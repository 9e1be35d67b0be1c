"""The names of the nodes and stand-ins in view, the busiest first, for as long as there is room."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

from geobundle._outputs.print.direction import DirectionMarks
from geobundle._outputs.print.ink import Ink
from geobundle._outputs.print.lettering import halo, lettering
from geobundle._outputs.print.names import (
    COVER,
    FOREMOST,
    MOST_STAND_INS,
    Name,
    names_in_view,
)
from geobundle._outputs.print.places import drawn_radii
from geobundle._outputs.print.placing import Label, Page, boxes
from geobundle._outputs.print.setting import LEADING, best_setting
from geobundle._outputs.print.steps import off_page, on_page
from geobundle._outputs.print.towns import Towns
from geobundle._outputs.print.values import Values
from geobundle._outputs.print.view import Sight, View

_MOST_BY_DEFAULT = 250


class LabelPlacer(Artist):
    """Moves the axes' texts into place just before they are drawn."""

    def __init__(self, view: View, direction: DirectionMarks | None) -> None:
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
        self._values, self._towns = Values(view, direction), Towns(view)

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
                self._towns.place(page)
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
                if inset.letter:
                    page.take(boxes(on_page(ax, np.array([inset.letter_at])), 4 + 4j)[0])
        if view.caption:
            page.take(shapely.box(0, 0, 4 + 3.5 * len(view.caption), 10))
        return page

    def _set(self, text: Text, name: Name, page: Page, renderer: Any) -> Label | None:
        """Writes the name and moves it to its place, if it has one."""
        setting = best_setting(name, page, self._view.marks)
        if setting is None:
            return None
        ax, theme, label = self._view.ax, self._view.design.theme, setting.label
        colour = name.colour if setting.where == "beside" else name.colour_inside
        text.set(text=setting.text, visible=True, bbox=None, path_effects=[], linespacing=LEADING)
        text.set(**lettering(name.text, setting.size, colour, bold=name.bold))
        base = label.middle - 1j * (label.half.imag - 0.07 * setting.size)
        if setting.where == "across":  # neither the symbol's rim nor a lane runs through a plate
            plate = {"fc": self._symbols.fills[name.spot], "ec": theme.node_edge, "lw": 0.35}
            text.set_bbox({"boxstyle": "round,pad=0.17,rounding_size=0.3", **plate})
        elif setting.where == "beside":
            text.set_path_effects(halo(theme.paper))
            # It is now drawn as outlines, but still centred by its width in whole pixels.
            base += text.get_window_extent(renderer).width * 36 / ax.figure.dpi - label.half.real
        text.set_position(off_page(ax, np.array([base]))[0])
        return label
