"""A flow map on matplotlib axes, in the working projection."""

import textwrap
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from geobundle._base.errors import InputError
from geobundle._base.geometries import explode
from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design import contents
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import MARGIN, frame_around, zones_in_use
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.series import shared_lines
from geobundle._outputs.design.themes import THEMES, Theme
from geobundle._outputs.design.wording import printable
from geobundle._outputs.print.direction import DirectionMarks
from geobundle._outputs.print.labels import LabelPlacer
from geobundle._outputs.print.lanes import LaneCollection, Lanes, Sizing
from geobundle._outputs.print.legend import draw_legends
from geobundle._outputs.print.panels import add_panels, fit_grid
from geobundle._outputs.print.places import Nodes, draw_backdrop

_LARGEST_MAP = (11.0, 8.5)  # inches
_LARGEST_GRID = np.array([14.0, 11.0])
_BLANK, _DRESSED = "geobundle-blank", "map"


class _Picture(NamedTuple):
    """What there is to draw, on the plane. The maps of a series share all but the lanes."""

    frame: np.ndarray
    grounds: list[tuple[np.ndarray, str]]  # shapes, and their fill
    lanes: Lanes
    lane_rows: np.ndarray  # each lane's position in flows
    footprints: np.ndarray
    traffic: np.ndarray
    labels: contents.Labels | None
    arrows: bool
    alpha: float | None
    theme: Theme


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
    picture = _picture(design, alpha)
    frame = picture.frame
    grid = fit_grid(len(maps), frame, _LARGEST_GRID) if len(maps) > 1 else None
    title = look.title
    if title is None and series is not None and grid is None:
        title = series.labels[maps[0]]

    if ax is None:
        from matplotlib import pyplot

        ax = blank_axes(pyplot.figure, figsize)
    fitted = ax.get_gid() == _BLANK and figsize is None
    if ax.get_gid() == _BLANK:
        one_map = (frame[1] - frame[0]) * (_LARGEST_MAP / (frame[1] - frame[0])).min()
        inches = one_map if grid is None else grid.size
        _dress(ax, look, inches if fitted else None, titled=bool(title))
    # The legends and the title are on the figure, which may be the user's and another colour.
    *tone, opacity = to_rgba(ax.figure.get_facecolor())
    outside = THEMES["dark" if sum(tone) < 1.5 else "light"] if opacity else theme

    panels, marks = [ax], 1.0
    if series is not None and grid is not None:
        if not fitted:
            grid = fit_grid(len(maps), frame, np.divide(ax.bbox.size, ax.figure.dpi))
        captions = [series.labels[index] for index in maps]
        panels = add_panels(ax, grid, captions, frame, theme._replace(text=outside.text))
        marks = grid.mark_scale
    else:
        _show_frame(ax, frame, theme, exactly=look.extent is not None)
    if series is None:
        _draw_map(ax, picture, picture.lanes, Sizing())
    else:
        lane_map = series.frame[picture.lane_rows]
        most = np.bincount(lane_map, minlength=1).max()
        for panel, index in zip(panels, maps, strict=True):
            lanes = picture.lanes.subset(lane_map == index)
            _draw_map(panel, picture, lanes, Sizing(most / max(len(lanes.lines), 1), marks))
            if look.labels is True:  # they would cover much of each map, and say the same
                picture = picture._replace(labels=None)

    if look.legend and len(design.rows):
        keys = design.colouring, design.ladders, design.arrows
        draw_legends(ax, panels[0], *keys, outside, legend_kwds or {})
    if title:
        letters = max(20, int(ax.bbox.width / ax.figure.dpi * 10))
        title = "\n".join(textwrap.fill(line, letters) for line in printable(title).splitlines())
        ax.set_title(title, loc="left", size=13, color=outside.text, parse_math=False)
    return ax


def _picture(design: Design, alpha: float | None) -> _Picture:
    flow_map, theme, backdrops = design.flow_map, design.theme, design.backdrops
    crs, colouring, extent = flow_map.report.crs, design.colouring, design.extent
    lanes, lane_rows = _lanes(flow_map, design.rows, colouring.palette[colouring.codes])
    footprints = to_plane(flow_map.nodes.geometry, crs).to_numpy()
    grounds = [to_plane(backdrop.shapes, crs).to_numpy() for backdrop in backdrops]
    framing = [g for g, backdrop in zip(grounds, backdrops, strict=True) if backdrop.frames_map]
    if extent is None:
        frame = frame_around([lanes.lines, footprints, *zones_in_use(framing, lanes.lines)], MARGIN)
    else:
        margin = MARGIN if hasattr(design.look.extent, "geometry") else 0
        frame = frame_around([to_plane(extent, crs).to_numpy()], margin)
    return _Picture(
        frame=frame,
        grounds=[(g, getattr(theme, b.fill)) for g, b in zip(grounds, backdrops, strict=True)],
        lanes=lanes,
        lane_rows=lane_rows,
        footprints=footprints,
        traffic=contents.node_traffic(flow_map),
        labels=design.labels,
        arrows=design.arrows,
        alpha=alpha,
        theme=theme,
    )


def _lanes(flow_map: FlowMap, rows: np.ndarray, colours: np.ndarray) -> tuple[Lanes, np.ndarray]:
    shared = shared_lines(flow_map, rows)
    lines = to_plane(flow_map.flows.geometry.iloc[shared.rows], flow_map.report.crs).to_numpy()
    lines = lines[shared.line]
    lines[shared.backward] = shapely.reverse(lines[shared.backward])
    parts, flow = explode(lines)
    weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
    widths = contents.lane_widths(flow_map, rows)
    return Lanes(parts, widths[flow], weights[flow], colours[flow]), rows[flow]


def _show_frame(ax: Axes, frame: np.ndarray, theme: Theme, *, exactly: bool) -> None:
    if not ax.has_data() and ax.get_gid() != _DRESSED:
        ax.set(facecolor=theme.paper, xticks=[], yticks=[], xmargin=0, ymargin=0)
    ax.set_aspect("equal")
    ax.update_datalim(frame)
    ax.autoscale_view()
    if exactly:
        ax.set(xlim=frame[:, 0], ylim=frame[:, 1])


def _draw_map(ax: Axes, picture: _Picture, lanes: Lanes, sizing: Sizing) -> None:
    theme, traffic = picture.theme, picture.traffic
    for ground, fill in picture.grounds:
        draw_backdrop(ax, ground, fill, theme)
    nodes = Nodes(picture.footprints, traffic, theme, sizing.marks, zorder=3, gid="nodes")
    flows = LaneCollection(lanes, theme.paper, sizing, alpha=picture.alpha, zorder=2, gid="flows")
    ax.add_collection(flows, autolim=False)
    if picture.arrows:
        ax.add_collection(DirectionMarks(lanes, theme, zorder=2.5, gid="direction"), False)
    ax.add_collection(nodes, autolim=False)
    if picture.labels is not None:
        ax.add_artist(LabelPlacer(ax, nodes, lanes, picture.labels, traffic, theme))


def blank_axes(new_figure: Callable[..., Figure], figsize: tuple[float, float] | None) -> Axes:
    """Axes that :func:`plot` may treat as its own, along with their figure."""
    if figsize is not None and not (
        np.shape(figsize) == (2,) and all(isinstance(s, Real) and 1 <= s <= 200 for s in figsize)
    ):
        raise InputError(
            f"figsize must be a width and a height of 1 to 200 inches, not {figsize!r}"
        )
    figure = new_figure(figsize=figsize)
    figure.set_layout_engine("constrained", w_pad=0.12, h_pad=0.12)
    return figure.add_subplot(gid=_BLANK, xmargin=0, ymargin=0)


def _dress(ax: Axes, look: Look, map_inches: np.ndarray | None, *, titled: bool) -> None:
    figure: Any = ax.figure
    figure.set_facecolor(THEMES[look.theme].paper)
    ax.set_gid(_DRESSED)
    ax.set_axis_off()
    if map_inches is not None:
        width, height = map_inches
        figure.set_size_inches(width, height + 0.55 * look.legend + 0.35 * titled)
