"""The keys and the source line below the map, laid out again only when the view changes."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

from geobundle._outputs.design.drawing import Words
from geobundle._outputs.design.legend import lay_out_strip
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.print.legend import strip_drop, strip_span
from geobundle._outputs.print.lettering import patch, true_width, write
from geobundle._outputs.print.view import View


def add_strip(ax: Any, view: View, theme: Theme, colour_key: Any) -> None:
    """Below ``ax``, which is the view's axes or holds them."""
    layout = _Layout(ax, view, theme, colour_key)
    ax.add_artist(_Part(layout, 0, "width-key"))
    ax.add_artist(_Part(layout, 1, "footer"))


class _Layout:
    def __init__(self, ax: Any, view: View, theme: Theme, colour_key: Any) -> None:
        self._ax, self._view, self._theme, self._colour_key = ax, view, theme, colour_key
        self._drop, self._transform = strip_drop(ax), Affine2D()
        self._sight: Any = None
        self._room = 0.0
        self.artists: list[list[Artist]] = [[], []]

    def update(self, renderer: Any) -> list[Bbox]:
        """Returns the box of each part, in pixels."""
        ax, pixels = self._ax, self._ax.figure.dpi / 72
        if (locate := self._view.ax.get_axes_locator()) is not None:  # a panel, not yet drawn
            self._view.ax.apply_aspect(locate(self._view.ax, renderer))
        left, width = strip_span(ax)
        top, room = ax.bbox.y0 - self._drop * pixels, width / pixels
        self._transform.clear().scale(pixels).translate(left, top)
        if self._view.sight is not self._sight or abs(room - self._room) > 1:
            self._sight, self._room, used = self._view.sight, room, 0j
            if self._colour_key is not None and (box := self._colour_key.get_tightbbox(renderer)):
                used = complex(box.x1 - left, top - box.y0) / pixels
            self._strip = lay_out_strip(self._sight, self._theme, room, used, true_width)
            self.artists = [list(map(self._artist, part)) for part in self._strip[:2]]
        corners = [[(a.real, b.imag), (b.real, a.imag)] for a, b in self._strip[2:]]
        return [Bbox(self._transform.transform(np.array(pair))) for pair in corners]

    def _artist(self, one: Any) -> Artist:
        artist = patch(one) if not isinstance(one, Words) else write(Text(), one)
        artist.set(figure=self._ax.figure, transform=self._transform)
        return artist


class _Part(Artist):
    def __init__(self, layout: _Layout, index: int, gid: str) -> None:
        super().__init__()
        self.set(gid=gid, clip_on=False, zorder=6)
        self._layout, self._index = layout, index
        self._deepest: tuple[tuple[float, ...], float] = (), 0.0  # on which page, and in pixels

    def get_children(self) -> list[Artist]:
        return self._layout.artists[self._index]

    def draw(self, renderer: Any) -> None:
        if self.get_visible():
            self._layout.update(renderer)
            renderer.open_group("legend", self.get_gid())
            for child in self.get_children():
                child.draw(renderer)
            renderer.close_group("legend")

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        return self._layout.update(renderer)[self._index]

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """As if the map filled its cell: constrained layout measures its margins from the cell.

        On one page it never gives room back, or the keys of a larger map might wrap again.
        """
        ax: Any = self.axes
        box = self.get_window_extent(renderer)
        cell = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
        page, depth = (*ax.figure.bbox.size, round(cell.width)), ax.bbox.y0 - box.y0
        if page != self._deepest[0] or depth > self._deepest[1]:
            self._deepest = page, depth
        return Bbox.from_extents(box.x0, cell.y0 - self._deepest[1], box.x1, box.y1)
