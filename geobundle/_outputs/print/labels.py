"""Names, values and captions on the map."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from geobundle._outputs.design import strokes
from geobundle._outputs.design.labels.writing import most_texts, write_on
from geobundle._outputs.design.towns import TOWN_DOT
from geobundle._outputs.print.lettering import HaloText, true_width, write
from geobundle._outputs.print.view import View


class LabelPlacer(Artist):
    """Moves the axes' texts into place just before they are drawn."""

    def __init__(self, view: View) -> None:
        super().__init__()
        self.set(zorder=3.9, in_layout=False)
        self._view, theme, ax = view, view.design.theme, view.ax
        self._sight: Any = None
        casing = withStroke(linewidth=strokes.CALLOUT_CASING, foreground=theme.paper)
        self._leaders = Line2D([], [], lw=strokes.CALLOUT, solid_capstyle="butt", gid="leaders")
        self._leaders.set(color=theme.text, path_effects=[casing])
        self._towns = Line2D([], [], ls="", marker="s", ms=2 * TOWN_DOT, mew=0, gid="towns")
        self._towns.set(color=theme.faint_text)
        for line in (self._leaders, self._towns):
            ax.add_artist(line).set(zorder=3.95, in_layout=False)
        self._texts = [
            ax.add_artist(HaloText(visible=False, zorder=4, in_layout=False, clip_on=False))
            for _ in range(most_texts(view.design, view.sheet))
        ]

    def draw(self, renderer: Any) -> None:
        if (sight := self._view.sight) is self._sight:
            return
        self._sight, paper, written = sight, sight.paper, write_on(sight, true_width)
        for text in self._texts:
            text.set(text="", visible=False)
        for text, words in zip(self._texts, written.words, strict=False):
            write(text, words).set(visible=True, gid=words.role)
            text.set_position(paper.off(np.array([words.at]))[0])
        gap = complex(np.nan, np.nan)
        ends = np.array([(*leader, gap) for leader in written.leaders], dtype=complex)
        self._leaders.set_data(paper.off(ends.ravel()).T)
        self._towns.set_data(paper.off(np.array(written.towns, dtype=complex)).T)
