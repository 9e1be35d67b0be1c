"""A flow map on matplotlib axes, in the working projection."""

import textwrap
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from geobundle._errors import InputError
from geobundle._flowmap import FlowMap
from geobundle._geo.parts import explode
from geobundle._geo.plane import to_plane
from geobundle._outputs import contents
from geobundle._outputs.colours.choice import ColourChoice
from geobundle._outputs.colours.lanes import colour_lanes
from geobundle._outputs.look import Look
from geobundle._outputs.print.direction import DirectionMarks
from geobundle._outputs.print.labels import LabelPlacer
from geobundle._outputs.print.lanes import LaneCollection, Lanes
from geobundle._outputs.print.legend import draw_legends
from geobundle._outputs.print.places import Nodes, draw_backdrop
from geobundle._outputs.themes import THEMES
from geobundle._outputs.widths import width_ladders
from geobundle._outputs.wording import printable

_LARGEST_MAP = (11.0, 8.5)  # inches
_MARGIN = 0.03  # of the map's long side
_BLANK = "geobundle-blank"


def plot(
    flow_map: FlowMap,
    choice: ColourChoice,
    look: Look,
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
    theme, crs = contents.fitted_theme(flow_map, look.theme), flow_map.report.crs
    rows = contents.drawn_rows(flow_map)
    colouring = colour_lanes(flow_map, rows, choice, theme)
    labels = contents.choose_labels(flow_map, look.labels)
    backdrops = contents.choose_backdrops(flow_map, look.backdrop)
    lanes = _lanes(flow_map, rows, colouring.palette[colouring.codes])
    footprints = to_plane(flow_map.nodes.geometry, crs).to_numpy()
    grounds = [to_plane(backdrop.shapes, crs).to_numpy() for backdrop in backdrops]
    framing = [g for g, backdrop in zip(grounds, backdrops, strict=True) if backdrop.frames_map]
    extent = contents.choose_extent(flow_map, look.extent)
    if extent is None:
        frame = _frame([lanes.lines, footprints, *_near(framing, lanes.lines)], _MARGIN)
    else:
        margin = _MARGIN if hasattr(look.extent, "geometry") else 0
        frame = _frame([to_plane(extent, crs).to_numpy()], margin)

    if ax is None:
        from matplotlib import pyplot

        ax = blank_axes(pyplot.figure, figsize)
    if ax.get_gid() == _BLANK:
        _dress(ax, frame, look, fit=figsize is None)
    elif not ax.has_data():
        ax.set(facecolor=theme.paper, xticks=[], yticks=[], xmargin=0, ymargin=0)
    ax.set_aspect("equal")
    ax.update_datalim(frame)
    ax.autoscale_view()
    if extent is not None:
        ax.set(xlim=frame[:, 0], ylim=frame[:, 1])

    for ground, backdrop in zip(grounds, backdrops, strict=True):
        draw_backdrop(ax, ground, getattr(theme, backdrop.fill), theme)
    traffic = contents.node_traffic(flow_map)
    nodes = Nodes(footprints, traffic, theme, zorder=3, gid="nodes")
    ax.add_collection(LaneCollection(lanes, theme.paper, alpha=alpha, zorder=2, gid="flows"), False)
    if look.direction:
        ax.add_collection(DirectionMarks(lanes, theme, zorder=2.5, gid="direction"), False)
    ax.add_collection(nodes, autolim=False)
    if labels is not None:
        ax.add_artist(LabelPlacer(ax, nodes, lanes, labels, traffic, theme))
    # The legends and the title are on the figure, which may be the user's and another colour.
    *tone, opacity = to_rgba(ax.figure.get_facecolor())
    outside = THEMES["dark" if sum(tone) < 1.5 else "light"] if opacity else theme
    if look.legend and len(rows):
        ladders = width_ladders(flow_map, rows)
        draw_legends(ax, colouring, ladders, look.direction, outside, legend_kwds or {})
    if look.title:
        letters = max(20, int(ax.bbox.width / ax.figure.dpi * 10))
        title = "\n".join(
            textwrap.fill(line, letters) for line in printable(look.title).splitlines()
        )
        ax.set_title(title, loc="left", size=13, color=outside.text, parse_math=False)
    return ax


def _lanes(flow_map: FlowMap, rows: np.ndarray, colours: np.ndarray) -> Lanes:
    lines = to_plane(flow_map.flows.geometry.iloc[rows], flow_map.report.crs).to_numpy()
    parts, flow = explode(lines)
    weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
    return Lanes(parts, contents.lane_widths(flow_map, rows)[flow], weights[flow], colours[flow])


def _near(layers: list[np.ndarray], lines: np.ndarray) -> list[np.ndarray]:
    """The parts of zones that flows end in. Far islands and idle zones would shrink the map."""
    ends = shapely.STRtree(shapely.get_point(np.repeat(lines, 2), np.tile([0, -1], len(lines))))
    zones = [explode(layer)[0] for layer in layers]
    return [parts[np.unique(ends.query(parts, "intersects")[0])] for parts in zones]


def _frame(shown: list[np.ndarray], margin: float) -> np.ndarray:
    """The lower left and upper right corners of the map."""
    bounds = shapely.bounds(np.concatenate(shown))
    bounds = bounds[~np.isnan(bounds[:, 0])]
    if not len(bounds):
        return np.array([[0.0, 0.0], [1.0, 1.0]])
    low, high = bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)
    long_side = (high - low).max() or 1.0
    half = np.maximum(high - low, np.array([0.5, 0.25]) * long_side) / 2 + margin * long_side
    return (low + high) / 2 + np.array([-half, half])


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


def _dress(ax: Axes, frame: np.ndarray, look: Look, fit: bool) -> None:
    figure: Any = ax.figure
    figure.set_facecolor(THEMES[look.theme].paper)
    ax.set_gid("map")
    ax.set_axis_off()
    if fit:
        width, height = (frame[1] - frame[0]) * (_LARGEST_MAP / (frame[1] - frame[0])).min()
        figure.set_size_inches(width, height + 0.55 * look.legend + 0.35 * bool(look.title))
