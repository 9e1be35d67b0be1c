"""An earlier map's bundles, as the core takes them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geobundle._core.problem import Earlier
from geobundle._earth.short_way_round import Cylinder
from geobundle._geo.footprints.assign import Sites
from geobundle._geo.footprints.symbols import Discs
from geobundle._geo.previous.plane import Former
from geobundle._model.corridor_graph import CorridorGraph

_NUDGE = 0.02  # of the map's span: a symbol that moves less takes its bundles along
_SAME = 1e-6  # of the map's span


class Inheritance(NamedTuple):
    bundles: Earlier
    barriers: np.ndarray | None  # as the earlier map showed them
    gates: np.ndarray  # for each of today's flows, the y at which it left a world map; else NaN

    def among(self, barriers: np.ndarray | None) -> Earlier:
        """The bundles, for a map that shows these barriers."""
        before, now = (_measures(shown) for shown in (self.barriers, barriers))
        is_same = len(before) == len(now) and np.allclose(before, now, rtol=1e-6, atol=0)
        return self.bundles._replace(has_new_barriers=not is_same)


def inherit(
    former: Former,
    sites: Sites,
    symbols: Discs | None,
    pairs: np.ndarray,
    cylinder: Cylinder | None,
    span: float,
) -> Inheritance | None:
    """``pairs`` has the nodes of today's flows. None if the earlier map has no bundles."""
    flow_map = former.flow_map
    bundles = _earlier_corridors(former)
    if bundles is None:
        return None
    gates = np.full(len(pairs), np.nan)
    if cylinder is not None:
        gates = _gates(former, bundles.graph, former.row[pairs], cylinder.west, _SAME * span)
    if symbols is not None:
        _follow_symbols(former, bundles.graph.hubs, former.row[sites.disc_nodes], symbols, span)
    barriers = None if flow_map.barriers is None else flow_map.barriers.geometry.to_numpy()
    return Inheritance(bundles, barriers, gates)


def _earlier_corridors(former: Former) -> Earlier | None:
    flow_map, report = former.flow_map, former.flow_map.report
    graph = flow_map.graph
    if graph is None or graph.broken_invariants(flow_map.flows.geometry.notna().to_numpy()):
        from geobundle._geo.previous.recovery import recovered_graph  # loads scipy's graphs

        graph = recovered_graph(former)
    is_seam = (graph.squeeze <= 0) & (report.footprint != "point")  # seams are found anew
    graph = graph.keeping(~is_seam[graph.corridor])
    if not len(graph.flows):
        return None
    widths = np.nan_to_num(flow_map.flows["width"].to_numpy(dtype=float))
    gaps = report.separation if report.gap_ratio is None else report.gap_ratio * widths
    return Earlier(graph, widths + gaps, former.period)


def _follow_symbols(
    former: Former, ends: np.ndarray, rows: np.ndarray, symbols: Discs, span: float
) -> None:
    """Move the ends that lay at the centre of a symbol which has shifted a little."""
    before = np.append(former.centres, np.nan)[rows]
    shift = former.nearest_copy(symbols.centres @ np.array([1, 1j]) - before)
    near = 0.01 * symbols.radii
    ends, by_y = ends.ravel(), np.argsort(ends.imag.ravel())
    y, given = ends.imag[by_y], ends.copy()
    for symbol in np.flatnonzero((np.abs(shift) > near) & (np.abs(shift) < _NUDGE * span)):
        low, high = np.searchsorted(y, before[symbol].imag + near[symbol] * np.array([-1, 1]))
        apart = former.nearest_copy(given[by_y[low:high]] - before[symbol])
        ends[by_y[low:high][np.abs(apart) < near[symbol]]] += shift[symbol]


def _gates(
    former: Former, graph: CorridorGraph, pairs: np.ndarray, west: float, near: float
) -> np.ndarray:
    """Only in a gate does a bundle end right on the edge of the map."""
    on_edge = np.abs(former.nearest_copy(graph.hubs.real - west)) < near
    corridor, end = np.nonzero(on_edge)
    heights = np.full(len(graph.hubs), np.nan)
    y = np.sort(graph.hubs[corridor, end].imag)
    y = y[np.diff(y, prepend=-np.inf) > near]  # one for each gate
    heights[corridor] = y[np.searchsorted(y, graph.hubs[corridor, end].imag, side="right") - 1]
    heights = heights[graph.corridor]
    lanes = np.flatnonzero(np.isfinite(heights))
    key = np.array([len(former.centres) + 1, 1])
    known = pd.Series(heights[lanes], np.sort(former.flow_map.ends[graph.flows[lanes]]) @ key)
    return known.groupby(level=0).max().reindex(np.sort(pairs) @ key).to_numpy()


def _measures(polygons: np.ndarray | None) -> np.ndarray:
    if polygons is None:
        return np.empty(0)
    places = shapely.get_coordinates(shapely.centroid(polygons))
    return np.array(
        [shapely.area(polygons).sum(), shapely.length(polygons).sum(), abs(places).sum()]
    )
