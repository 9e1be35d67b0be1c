"""The legends, in a strip below the map so that they cover nothing."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnchoredOffsetbox, DrawingArea, HPacker, TextArea, VPacker
from matplotlib.patches import Polygon, Rectangle
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Bbox, ScaledTranslation

from geobundle._outputs.design.colours.colouring import Colouring, Ramp
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.widths import Ladder, legible_steps
from geobundle._outputs.design.wording import number_text, shortened
from geobundle._outputs.print.direction import ARROWHEAD
from geobundle._outputs.print.lanes import points_per_unit

# All in points.
_FONT_SIZE = 7.5
_DROP = 5.0
_BAR = (160.0, 5.0)
_GAP = 22.0


def draw_legends(
    ax: Axes,
    map_ax: Axes,
    colouring: Colouring,
    ladders: list[Ladder],
    direction: bool,
    theme: Theme,
    options: Mapping[str, Any],
) -> None:
    """Below ``ax``, which is ``map_ax`` or holds it.

    ``options`` go to the colour bar or to the legend of classes, as in geopandas.
    """
    drop, beside, missing = _DROP + _axis_depth(ax), None, []
    if colouring.ramp is not None:
        beside = _colour_bar(ax, drop, colouring.ramp, colouring.title, theme, dict(options))
        missing = [(label, colouring.palette[code]) for label, code in colouring.entries]
    elif colouring.entries:
        beside = _class_legend(ax, drop, colouring, theme, dict(options))
    ax.add_artist(WidthKey(ax, map_ax, drop, ladders, direction, missing, theme, beside))


def _axis_depth(ax: Any) -> float:
    """How far the ticks and label of a user's own x axis reach below the map, in points."""
    box = ax.xaxis.get_tightbbox() if ax.axison else None
    return 0.0 if box is None else max(0.0, ax.bbox.y0 - box.y0) * 72 / ax.figure.dpi


def _colour_bar(
    ax: Axes, drop: float, ramp: Ramp, title: str, theme: Theme, options: dict[str, Any]
) -> Any:
    figure: Any = ax.figure
    scale = ScalarMappable(ramp.norm, ramp.cmap)
    defaults = {"ticks": ramp.ticks, "format": FuncFormatter(lambda value, _: number_text(value))}
    label = options.pop("label", shortened(title))
    if options.keys() & {"ax", "cax", "location", "orientation", "shrink", "fraction", "pad"}:
        bar = figure.colorbar(scale, **{"ax": ax, **defaults, **options})
        bar.set_label(label, color=theme.text, parse_math=False)
        bar.ax.tick_params(colors=theme.faint_text)
        return None

    def below_the_map(_: Any, renderer: Any) -> Bbox:
        pixels = figure.dpi / 72
        width, height = min(_BAR[0] * pixels, 0.9 * ax.bbox.width), _BAR[1] * pixels
        x, y = ax.bbox.p0 + pixels * np.array([_DROP, -drop - 10.5 - _BAR[1]])
        return Bbox.from_bounds(x, y, width, height).transformed(figure.transSubfigure.inverted())

    cax = ax.inset_axes((0, 0, 1, 1))
    bar = figure.colorbar(scale, cax=cax, orientation="horizontal", **defaults | options)
    cax.set_axes_locator(below_the_map)
    bar.outline.set_visible(False)
    cax.minorticks_off()
    cax.tick_params(
        labelsize=_FONT_SIZE - 0.5, length=2, width=0.5, pad=1.5, colors=theme.faint_text
    )
    cax.set_title(label, loc="left", size=_FONT_SIZE, color=theme.text, pad=4.5, parse_math=False)
    return cax


def _class_legend(
    ax: Axes, drop: float, colouring: Colouring, theme: Theme, options: dict[str, Any]
) -> Any:
    labels = list(options.pop("labels", [label for label, _ in colouring.entries]))
    handles = [Line2D([], [], color=colouring.palette[c], lw=3) for _, c in colouring.entries]
    style: dict[str, Any] = {"title": shortened(colouring.title), "frameon": False}
    style |= {"fontsize": _FONT_SIZE, "title_fontsize": _FONT_SIZE, "labelcolor": theme.faint_text}
    style |= {"alignment": "left", "handlelength": 1.2, "columnspacing": 1.3, "handletextpad": 0.7}
    in_strip = not options.keys() & {"loc", "bbox_to_anchor"}
    if in_strip:
        figure: Any = ax.figure
        room = min(ax.bbox.width * 72 / figure.dpi, 380)
        entry = 26 + 0.58 * _FONT_SIZE * max(len(str(label)) for label in labels)
        shift = ScaledTranslation(_DROP / 72, -drop / 72, figure.dpi_scale_trans)
        style |= {"loc": "upper left", "bbox_to_anchor": (0, 0), "borderaxespad": 0, "borderpad": 0}
        style |= {"bbox_transform": ax.transAxes + shift}
        if "ncol" not in options:
            style["ncols"] = max(1, int(room // entry))
    # Blank at first, since matplotlib leaves out a label that starts with an underscore.
    legend: Legend = ax.legend(handles, [""] * len(handles), **style | options)
    for text, label in zip(legend.get_texts(), labels, strict=False):
        text.set(text=label, parse_math=False)
    legend.get_title().set(color=theme.text, parse_math=False)
    return legend if in_strip else None


class WidthKey(AnchoredOffsetbox):
    """Samples of width at the scale ``map_ax`` is drawn at, and what the direction marks mean."""

    def __init__(
        self,
        ax: Axes,
        map_ax: Axes,
        drop: float,
        ladders: list[Ladder],
        direction: bool,
        extras: list[tuple[str, Any]],
        theme: Theme,
        colour_key: Any,
    ) -> None:
        super().__init__("upper left", pad=0, borderpad=0, frameon=False, child=TextArea(""))
        self.set(gid="width-key", clip_on=False)
        self._ax, self._drop, self._ladders, self._direction = ax, drop, ladders, direction
        self._map, self._extras, self._theme, self._colour_key = map_ax, extras, theme, colour_key

    def draw(self, renderer: Any) -> None:
        self._arrange(renderer)
        super().draw(renderer)

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        self._arrange(renderer)
        return super().get_window_extent(renderer)

    def _arrange(self, renderer: Any) -> None:
        ax, pixels = self._ax, self._ax.figure.dpi / 72
        groups = [self._group(" ", [(label, _bar(3, c)) for label, c in self._extras])]
        if ladder := legible_steps(self._ladders, points_per_unit(self._map), thinnest=0.5):
            samples = [(label, _bar(width, self._theme.text)) for label, width in ladder.steps]
            groups.append(self._group(ladder.title, samples))
        if self._direction:
            marks = [("mostly one way", self._arrows(1)), ("both ways", self._arrows(1, -1))]
            groups.append(self._group("direction", marks))
        groups = [group for group in groups if group is not None] or [TextArea("")]

        x, y = ax.bbox.x0 + _DROP * pixels, ax.bbox.y0 - self._drop * pixels
        width = self._pack(HPacker(children=groups, sep=_GAP, pad=0, align="top"), renderer)
        if self._colour_key is not None:
            taken = self._colour_key.get_tightbbox(renderer)
            fits = taken.x1 + _GAP * pixels + width <= ax.bbox.x1
            x, y = (taken.x1 + _GAP * pixels, y) if fits else (x, taken.y0 - _DROP * pixels)
        if x + width > ax.bbox.x1:
            self._pack(VPacker(children=groups, sep=_DROP, pad=0, align="left"), renderer)
        corner = Bbox.from_bounds(x, y, 0, 0).transformed(ax.transAxes.inverted())
        self.set_bbox_to_anchor(corner, ax.transAxes)

    def _pack(self, box: Any, renderer: Any) -> float:
        box.set_figure(self._ax.figure)
        self.set_child(box)
        return float(box.get_bbox(renderer or self._ax.figure._get_renderer()).width)  # type: ignore[union-attr]

    def _text(self, text: str, colour: str) -> TextArea:
        return TextArea(text, textprops={"size": _FONT_SIZE, "color": colour, "parse_math": False})

    def _group(self, title: str, samples: list[tuple[str, DrawingArea]]) -> Any:
        if not samples:
            return None
        pairs: list[Any] = [
            HPacker(
                children=[area, self._text(text, self._theme.faint_text)], sep=3, align="center"
            )
            for text, area in samples
        ]
        row = HPacker(children=pairs, sep=8, pad=0, align="center")
        return VPacker(children=[self._text(title, self._theme.text), row], sep=3, align="left")

    def _arrows(self, *signs: int) -> DrawingArea:
        area = DrawingArea(6 * len(signs), 8)
        for sign in signs:
            corners = sign * (2.6 * ARROWHEAD + 2.7 * (len(signs) - 1)) + 3 * len(signs) + 4j
            outline = np.column_stack([corners.real, corners.imag])
            area.add_artist(Polygon(outline, fc=self._theme.paper, ec=self._theme.text, lw=0.5))
        return area


def _bar(width: float, colour: Any) -> DrawingArea:
    height = max(width, 8)
    area = DrawingArea(13, height)
    area.add_artist(Rectangle((0, (height - width) / 2), 13, width, fc=colour, lw=0, snap=False))
    return area
