"""The key to colour, at the start of a strip below the map, where it covers nothing."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Bbox

from geobundle._outputs.design.colours.colouring import Colouring, Ramp
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.legend import (
    BAR,
    BAR_DROP,
    BASELINE,
    DROP,
    HEADING_SIZE,
    ROOMY,
    SWATCH,
    TEXT_SIZE,
    WIDEST_CLASSES,
    zoom_for,
)
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.wording import shortened
from geobundle._outputs.print.lettering import lettering


def strip_drop(ax: Axes) -> float:
    """How far below the axes the strip begins."""
    return DROP + _axis_depth(ax)


def strip_span(ax: Any) -> tuple[float, float]:
    """Its left edge and width in pixels: the map's, or more of its cell where that is narrow.

    Held to the map alone, it would wrap, take room from the map, and so wrap again.
    """
    cell = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    ax.apply_aspect()
    width = max(ax.bbox.width, min(cell.width, ROOMY * ax.figure.dpi / 72))
    return ax.bbox.x0 - (width - ax.bbox.width) / 2, width


def strip_zoom(ax: Axes) -> float:
    return zoom_for(strip_span(ax)[1] * 72 / ax.figure.dpi)


def colour_key(ax: Axes, design: Design, theme: Theme, options: Mapping[str, Any]) -> Any:
    """The colour bar or the legend of classes, which ``options`` go to, as in geopandas.

    Returns it if it lies at the start of the strip.
    """
    drop, colouring = strip_drop(ax), design.colouring
    if colouring.ramp is not None:
        return _colour_bar(
            ax, drop, colouring.ramp, colouring.title, design.wording, theme, dict(options)
        )
    if colouring.entries:
        return _class_legend(ax, drop, colouring, theme, dict(options))
    return None


def _strip_start(ax: Axes, drop: float) -> Bbox:
    return Bbox.from_bounds(strip_span(ax)[0], ax.bbox.y0 - drop * ax.figure.dpi / 72, 0, 0)


def _axis_depth(ax: Any) -> float:
    """How far the ticks and label of a user's own x axis reach below the map, in points."""
    box = ax.xaxis.get_tightbbox() if ax.axison else None
    return 0.0 if box is None else max(0.0, ax.bbox.y0 - box.y0) * 72 / ax.figure.dpi


def _colour_bar(
    ax: Axes,
    drop: float,
    ramp: Ramp,
    title: str,
    wording: Wording,
    theme: Theme,
    options: dict[str, Any],
) -> Any:
    figure: Any = ax.figure
    scale = ScalarMappable(ramp.norm, ramp.cmap)
    defaults = {
        "ticks": ramp.ticks,
        "format": FuncFormatter(lambda value, _: wording.number(value)),
    }
    label = options.pop("label", shortened(title))
    if options.keys() & {"ax", "cax", "location", "orientation", "shrink", "fraction", "pad"}:
        bar = figure.colorbar(scale, **{"ax": ax, **defaults, **options})
        bar.set_label(label, color=theme.text, parse_math=False)
        bar.ax.tick_params(colors=theme.faint_text)
        return None

    zoom = strip_zoom(ax)
    bar_drop = BAR_DROP * zoom**2

    def below_the_map(_: Any, renderer: Any) -> Bbox:
        pixels = figure.dpi / 72
        x, room = strip_span(ax)
        width, height = min(BAR[0] * zoom * pixels, 0.9 * room), BAR[1] * pixels
        y = ax.bbox.y0 - pixels * (drop + bar_drop + BAR[1])
        return Bbox.from_bounds(x, y, width, height).transformed(figure.transSubfigure.inverted())

    cax = ax.inset_axes((0, 0, 1, 1), gid="colour-key", zorder=6)
    bar = figure.colorbar(scale, cax=cax, orientation="horizontal", **defaults | options)
    cax.set_axes_locator(below_the_map)
    bar.outline.set_visible(False)
    cax.minorticks_off()
    cax.tick_params(length=2, width=0.5, pad=1.5, colors=theme.faint_text)
    ticks = cax.get_xticklabels()
    for tick in ticks:
        tick.set(**lettering(tick.get_text(), TEXT_SIZE * zoom, theme.faint_text))
    if ticks and "ticks" not in options:
        ticks[0].set_horizontalalignment("left")
        ticks[-1].set_horizontalalignment("right")
    style = lettering(str(label), HEADING_SIZE * zoom, theme.text, bold=True)
    cax.set_title(label, loc="left", pad=bar_drop - BASELINE * zoom, y=1, **style)
    return cax


def _class_legend(
    ax: Axes, drop: float, colouring: Colouring, theme: Theme, options: dict[str, Any]
) -> Any:
    zoom = strip_zoom(ax)
    labels = list(options.pop("labels", [label for label, _ in colouring.entries]))
    handles = [
        Line2D([], [], color=colouring.palette[c], lw=SWATCH, solid_capstyle="butt")
        for _, c in colouring.entries
    ]
    style: dict[str, Any] = {"title": shortened(colouring.title), "frameon": False}
    style |= {"fontsize": TEXT_SIZE * zoom, "labelcolor": theme.faint_text, "labelspacing": 0.25}
    style |= {"alignment": "left", "handlelength": 1.2, "columnspacing": 1.3, "handletextpad": 0.7}
    in_strip = not options.keys() & {"loc", "bbox_to_anchor"}
    if in_strip:
        figure: Any = ax.figure
        room = min(strip_span(ax)[1] * 72 / figure.dpi, WIDEST_CLASSES) / zoom
        entry = 22 + 0.4 * TEXT_SIZE * max(len(str(label)) for label in labels)
        style |= {"loc": "upper left", "bbox_to_anchor": (0, 0), "borderaxespad": 0, "borderpad": 0}
        if "ncol" not in options:
            style["ncols"] = int(np.clip(room // entry, 1, np.ceil(len(labels) / 2)))
    # Blank at first, since matplotlib leaves out a label that starts with an underscore.
    legend: Legend = ax.legend(handles, [""] * len(handles), **style | options)
    legend.set(gid="colour-key", zorder=6)
    if in_strip:
        legend.get_bbox_to_anchor = lambda: _strip_start(ax, drop)  # type: ignore[method-assign]
    own_font = not options.keys() & {"prop", "fontsize", "labelcolor"}
    for text, label in zip(legend.get_texts(), labels, strict=False):
        text.set(text=label, parse_math=False)
        text.set(**lettering(str(label), TEXT_SIZE * zoom, theme.faint_text) if own_font else {})
    title = legend.get_title()
    title.set(color=theme.text, parse_math=False)
    if not options.keys() & {"title_fontsize", "title_fontproperties"}:
        title.set(**lettering(title.get_text(), HEADING_SIZE * zoom, theme.text, bold=True))
    return legend if in_strip else None
