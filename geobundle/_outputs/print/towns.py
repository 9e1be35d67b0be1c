"""The towns of the ground: a square and a name in capitals, unlike a node's."""

import copy

import numpy as np
from matplotlib.lines import Line2D

from geobundle._outputs.design.towns import MOST_TOWNS, TOWN_DOT, TOWN_SIZE, towns_in, wants_towns
from geobundle._outputs.print.lettering import halo, lettering, true_width
from geobundle._outputs.print.placing import Page
from geobundle._outputs.print.steps import off_page, on_page
from geobundle._outputs.print.view import View

_MOST_HIDDEN = 0.5  # of a name's box that may be lanes


class Towns:
    def __init__(self, view: View) -> None:
        self._view, ax = view, view.ax
        self._texts = [
            ax.text(0, 0, "", visible=False, zorder=4, in_layout=False, gid="town")
            for _ in range(MOST_TOWNS * wants_towns(view.design))
        ]
        self._dots = Line2D([], [], ls="", marker="s", ms=2 * TOWN_DOT, mew=0, gid="towns")
        self._dots.set(color=view.design.theme.faint_text, zorder=3.95, in_layout=False)
        if self._texts:
            ax.add_artist(self._dots)

    def place(self, page: Page) -> None:
        """Each town that has room for its name. One under a symbol is named beside the symbol."""
        view, theme = self._view, self._view.design.theme
        size, dots = TOWN_SIZE * view.marks**0.25, []
        for text in self._texts:
            text.set(text="", visible=False)
        for text, town in zip(self._texts, towns_in(view.design, view.sight.corners), strict=False):
            name, spot = town.name.upper(), on_page(view.ax, town.xy[None])[0]
            with_town = copy.copy(page)
            with_town.centres = np.append(page.centres, spot)
            with_town.radii = np.append(page.radii, TOWN_DOT)
            covers = np.flatnonzero(np.abs(with_town.centres - spot) < with_town.radii + TOWN_DOT)
            half = complex(true_width(name, size, bold=False) / 2, 0.4 * size)
            label = with_town.beside(covers[0], half, 0)
            if label is None or label.hidden > _MOST_HIDDEN:
                continue
            page.add(label)
            dots += [town.xy] * (len(covers) == 1)
            text.set(text=name, visible=True, ha="center", va="center_baseline")
            text.set(**lettering(name, size, theme.faint_text), path_effects=halo(theme.land))
            text.set_position(off_page(view.ax, np.array([label.middle]))[0])
        self._dots.set_data(np.reshape(dots, (-1, 2)).T)
