"""A flow map on matplotlib axes, in the working projection."""

from collections.abc import Callable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from geobundle._base.errors import InputError
from geobundle._model.series import Series
from geobundle._model.view import page_scale
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.drawing import wrapped
from geobundle._outputs.design.legend import TITLE_SIZE
from geobundle._outputs.design.look import check_figsize
from geobundle._outputs.design.series import totals_by_map
from geobundle._outputs.design.sheet import Sheet, lay_out
from geobundle._outputs.design.symbols import node_symbols
from geobundle._outputs.design.themes import THEMES, Theme
from geobundle._outputs.design.wording import printable
from geobundle._outputs.print.layers import draw_insets, draw_map
from geobundle._outputs.print.legend import colour_key, strip_span, strip_zoom
from geobundle._outputs.print.lettering import lettering, true_width
from geobundle._outputs.print.panels import add_panels, fit_grid
from geobundle._outputs.print.strip import add_strip
from geobundle._outputs.print.view import View

_LARGEST_GRID = np.array([14.0, 11.0])
_ROOMY = 7.0  # inches, from which a map has hairlines, dots and labels of full size
_PAD = 0.14  # inches round the figure
_BLANK, _DRESSED = "geobundle-blank", "map"


def plot(
    design: Design,
    *,
    ax: Axes | None,
    figsize: tuple[float, float] | None,
    alpha: float | None,
    legend_kwds: Mapping[str, Any] | None,
) -> Axes:
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be matplotlib Axes, not {type(ax).__name__}")
    if alpha is not None and not (isinstance(alpha, Real) and 0 <= alpha <= 1):
        raise InputError(f"alpha must be from 0 to 1, not {alpha!r}")
    if legend_kwds is not None and not isinstance(legend_kwds, Mapping):
        raise InputError(f"legend_kwds must be a dict, not {legend_kwds!r}")
    look, theme, series, maps = design.look, design.theme, design.series, design.maps
    sheet = lay_out(design)
    frame = sheet.corners
    grid = fit_grid(len(maps), frame, _LARGEST_GRID) if len(maps) > 1 else None
    title = look.title
    if title is None and series is not None and grid is None:
        title = series.labels[maps[0]]

    if ax is None:
        from matplotlib import pyplot

        ax = blank_axes(pyplot.figure, figsize)
    fitted = ax.get_gid() == _BLANK and figsize is None
    if ax.has_data():  # the user's own layers are the ground
        design = design._replace(land=False)
    if ax.get_gid() == _BLANK:
        ax.figure.set_facecolor(theme.paper)
        ax.set_gid(_DRESSED)
        ax.set_axis_off()
    one_map = (frame[1] - frame[0]) * page_scale(frame[1] - frame[0])
    inches = one_map if grid is None else grid.size
    if fitted:
        _fit_figure(ax, inches, 0, 0)
    # The legends and the title are on the figure, which may be the user's and another colour.
    *tone, opacity = to_rgba(ax.figure.get_facecolor())
    outside = THEMES["dark" if sum(tone) < 1.5 else "light"] if opacity else theme

    size = np.divide(ax.bbox.size, ax.figure.dpi)
    panels, marks = [ax], 1.0 if fitted else float(np.clip(size.max() / _ROOMY, 0.3, 1))
    if series is not None and grid is not None:
        if not fitted:
            grid = fit_grid(len(maps), frame, size)
        captions = [series.labels[index] for index in maps]
        panels = add_panels(ax, grid, captions, frame, theme._replace(text=outside.text))
        marks = grid.mark_scale
    else:
        _show_frame(ax, frame, theme, exactly=design.extent is not None)
    legend_options = dict(legend_kwds or {})
    designs = [(design, sheet)] if series is None else list(_maps_of_series(design, sheet, series))
    views = [View(panel, *one, marks) for panel, one in zip(panels, designs, strict=True)]
    for view in views:
        draw_map(view, alpha)
    if look.legend and len(design.rows):
        add_strip(ax, views[0], outside, colour_key(ax, design, outside, legend_options))
    elif isinstance(look.source, str):
        add_strip(ax, views[0], outside, None)
    for view in views:
        draw_insets(view, alpha)
    if title:
        _add_title(ax, printable(title), outside)
    if fitted:
        box = ax.get_tightbbox() or ax.bbox
        above, below = np.array([box.y1 - ax.bbox.y1, ax.bbox.y0 - box.y0]) / ax.figure.dpi
        _fit_figure(ax, inches, above, below)
    elif ax.get_gid() == _DRESSED:  # the keys depend on the map's size, and that on the keys
        figure: Any = ax.figure
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
    return ax


def _add_title(ax: Axes, title: str, theme: Theme) -> None:
    size, room = TITLE_SIZE * strip_zoom(ax) ** 1.5, strip_span(ax)[1] * 72 / ax.figure.dpi
    parts = (
        wrapped(p, room, lambda text: true_width(text, size, True)) for p in title.splitlines()
    )
    title = "\n".join(line for part in parts for line in part)
    style = lettering(title, size, theme.text, bold=True)
    ax.set_title(title, loc="left", pad=size / 2, gid="title", **style)


def _maps_of_series(design: Design, sheet: Sheet, series: Series) -> Iterator[tuple[Design, Sheet]]:
    kind, traffic = design.symbols.kind, sheet.places.traffic
    totals = totals_by_map(design.flow_map, series) if kind != "total" else None
    for index in design.maps:
        lanes = sheet.lanes.subset(series.frame[sheet.lanes.rows] == index)
        if totals is not None:
            symbols = node_symbols(totals(index), kind, design.colouring, design.theme, traffic)
            design = design._replace(symbols=symbols)
        yield design, sheet._replace(lanes=lanes._replace(part=np.arange(len(lanes.rows))))
        if design.look.labels is True:  # they would cover much of each map, and say the same
            design = design._replace(labels=None)


def _show_frame(ax: Axes, frame: np.ndarray, theme: Theme, *, exactly: bool) -> None:
    if not ax.has_data() and ax.get_gid() != _DRESSED:
        ax.set(facecolor=theme.paper, xticks=[], yticks=[], xmargin=0, ymargin=0)
    ax.set_aspect("equal")
    ax.update_datalim(frame)
    ax.autoscale_view()
    if exactly:
        ax.set(xlim=frame[:, 0], ylim=frame[:, 1])


def blank_axes(new_figure: Callable[..., Figure], figsize: tuple[float, float] | None) -> Axes:
    """Axes that :func:`plot` may treat as its own, along with their figure."""
    if figsize is not None:
        check_figsize(figsize)
    figure = new_figure(figsize=figsize)
    figure.set_layout_engine("constrained", w_pad=_PAD, h_pad=_PAD)
    return figure.add_subplot(gid=_BLANK, xmargin=0, ymargin=0)


def _fit_figure(ax: Axes, map_inches: np.ndarray, above: float, below: float) -> None:
    """Sizes the figure for a map this large, with these inches of title and legend."""
    figure: Any = ax.figure
    size = map_inches + 2 * _PAD + (0, above + below)
    figure.set_size_inches(size)
    ax.set_position((*(_PAD, _PAD + below) / size, *map_inches / size))
    ax.set_in_layout(True)  # which setting a position turns off
