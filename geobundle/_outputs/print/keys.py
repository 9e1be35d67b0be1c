"""The legend's small drawings. Each is a title over a row of samples, measured in points."""

from typing import Any

import numpy as np
from matplotlib.offsetbox import DrawingArea, HPacker, OffsetBox, TextArea, VPacker
from matplotlib.patches import Circle, PathPatch, Polygon, Rectangle

from geobundle._outputs.design.sizes import head_size
from geobundle._outputs.design.symbols import MarkKey
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.print.direction import CHEVRON
from geobundle._outputs.print.lettering import lettering
from geobundle._outputs.print.places import mark_path

TITLE_SIZE, TEXT_SIZE = 8.5, 8.0
ROW = 28.0  # the least height of a row of samples
WIDEST_LANE, WIDEST_SYMBOL = 15.0, 40.0
_SHAFT = 11.0


def words(text: str, size: float, colour: str, *, bold: bool = False) -> TextArea:
    return TextArea(text, textprops=lettering(text, size, colour, bold=bold))


def key(title: str, samples: list[tuple[str, DrawingArea]], theme: Theme, zoom: float) -> OffsetBox:
    pairs: list[Any] = [
        HPacker(
            children=[area, words(text, TEXT_SIZE * zoom, theme.faint_text)], sep=3, align="center"
        )
        for text, area in samples
    ]
    pairs[0].get_children().append(_area(0, height=ROW * zoom**2))
    row = HPacker(children=pairs, sep=7 * zoom**2, pad=0, align="center")
    heading = words(title, TITLE_SIZE * zoom, theme.text, bold=True)
    return VPacker(children=[heading, row], sep=2, pad=0, align="left")


def _area(width: float, *artists: Any, height: float = WIDEST_LANE) -> DrawingArea:
    area = DrawingArea(width, height, ydescent=height / 2)
    for artist in artists:
        artist.set_snap(False)
        area.add_artist(artist)
    return area


def lane_sample(width: float, colour: Any, *, head: bool) -> DrawingArea:
    length, barb = (float(size) for size in head_size(np.array(width)))
    length *= min(1, 12 / length)
    if not head:
        return _area(_SHAFT + 4, Rectangle((0, -width / 2), _SHAFT + 4, width, fc=colour, lw=0))
    upper = np.array([(0, width / 2), (_SHAFT, width / 2), (_SHAFT, width / 2 + min(barb, 3))])
    outline = [*upper, (_SHAFT + length, 0), *upper[::-1] * (1, -1)]
    return _area(_SHAFT + length, Polygon(outline, fc=colour, lw=0))


def symbol_sample(diameter: float, theme: Theme, *, fill: Any = None, **style: Any) -> DrawingArea:
    fill = theme.node if fill is None else fill
    disc = Circle((diameter / 2, 0), diameter / 2, fc=fill, ec=theme.node_edge, lw=0.55, **style)
    return _area(diameter, disc, height=diameter + 3)


def mark_samples(marks: MarkKey, theme: Theme) -> list[tuple[str, DrawingArea]]:
    kind, *columns = marks.samples
    samples = []
    for label, fill, share, colour in zip(marks.labels, *columns, strict=True):
        area = symbol_sample(14, theme, fill=fill)
        area.add_artist(PathPatch(mark_path(kind, (7, 0), 6.7, share), fc=colour, lw=0))
        samples.append((label, area))
    return samples


def chevron_sample(theme: Theme) -> DrawingArea:
    corners = 2.4 * CHEVRON + 8
    chevron = Polygon(np.column_stack([corners.real, corners.imag]), fc=theme.paper, lw=0)
    return _area(16, Rectangle((0, -2.75), 16, 5.5, fc=theme.lane, lw=0), chevron)


def scale_sample(length: float, theme: Theme) -> DrawingArea:
    outline = [(0, 2), (0, -1.5), (length / 2, -1.5), (length / 2, 0.7), (length / 2, -1.5)]
    outline += [(length, -1.5), (length, 2)]
    return _area(
        length, Polygon(outline, closed=False, fill=False, ec=theme.faint_text, lw=0.6), height=6
    )
