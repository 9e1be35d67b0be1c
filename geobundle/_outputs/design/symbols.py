"""What the nodes' symbols show, and their legend."""

from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import to_rgba, to_rgba_array

from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.colours.colouring import Colouring
from geobundle._outputs.design.marks import DARK_TEXT_FROM, EVEN
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.sizes import NET_TINT
from geobundle._outputs.design.themes import THEMES, Theme


class Symbols(NamedTuple):
    """One entry a node. A mark is a disc or a wedge that takes ``shares`` of the symbol's area."""

    kind: str  # "total" has no marks, "net" and "part" discs, and "internal" wedges
    fills: np.ndarray  # RGBA
    shares: np.ndarray
    marks: np.ndarray  # RGBA


class MarkKey(NamedTuple):
    title: str
    labels: list[str]
    samples: Symbols


def node_symbols(
    totals: pd.DataFrame,
    kind: str,
    colouring: Colouring,
    theme: Theme,
    traffic: np.ndarray | None = None,
) -> Symbols:
    """``totals`` has "in", "out" and "internal" for each node.

    For one map of a series, ``traffic`` is that of all maps, for which the symbols' areas stand.
    """
    into, out, internal = (totals[side].to_numpy(float) for side in ("in", "out", "internal"))
    fills = np.tile(to_rgba(theme.node), (len(totals), 1))
    marks = np.tile(to_rgba(theme.inside), (len(totals), 1))
    part, whole = np.zeros(len(totals)), into + out
    if kind == "net":
        part = np.abs(into - out)
        marks = to_rgba_array([theme.outgoing, theme.incoming])[(into > out).astype(int)]
        fills += NET_TINT * (marks - fills) * (part > EVEN * whole)[:, None]
    elif kind == "internal":
        part, whole = internal, internal + out
    elif kind == "part":
        part, marks[:] = whole, to_rgba(theme.part)
    if traffic is not None and kind != "internal":
        whole = traffic
    if colouring.node_codes is not None:
        coloured = colouring.node_codes >= 0
        fills[coloured] = colouring.palette[colouring.node_codes[coloured]]
    return Symbols(kind, fills, part / np.where(whole > 0, whole, 1), marks)


def mark_key(kind: str, theme: Theme, wording: Wording) -> MarkKey | None:
    plain = Colouring(np.empty((0, 4)), np.empty(0, dtype=int))
    if kind == "net":
        totals = pd.DataFrame({"in": [5, 3], "out": [3, 5], "internal": 0})
        samples = node_symbols(totals, kind, plain, theme)
        return MarkKey(wording.say("net_key"), [wording.say("gain"), wording.say("loss")], samples)
    if kind == "internal":
        totals = pd.DataFrame({"in": 0, "out": [3, 1], "internal": [1, 3]})
        samples = node_symbols(totals, kind, plain, theme)
        return MarkKey(
            wording.say("internal_key"), list(map(wording.percent, samples.shares)), samples
        )
    if kind == "part":
        totals = pd.DataFrame({"in": [1], "out": 0, "internal": 0})
        samples = node_symbols(totals, kind, plain, theme, np.array([4]))
        return MarkKey(wording.say("part_key"), [wording.say("part")], samples)
    return None


def readable_on(fill: np.ndarray) -> str:
    """The colour for text on this one."""
    lightness = fill[:3] ** 2.2 @ (0.2126, 0.7152, 0.0722)
    return THEMES["light"].text if lightness > DARK_TEXT_FROM else THEMES["light"].paper


def true_positions(flow_map: FlowMap) -> geopandas.GeoSeries:
    """Where the nodes are, whose symbols may have been moved apart. None where it is not known."""
    nodes = flow_map.nodes
    xy = nodes.reindex(columns=["true_x", "true_y"]).apply(pd.to_numeric, errors="coerce")
    coordinates = xy.to_numpy(dtype=float, na_value=np.nan)
    points = np.where(np.isfinite(coordinates).all(axis=1), shapely.points(coordinates), None)
    return geopandas.GeoSeries(points, crs=nodes.crs)
