"""An earlier map's bundles, as the core takes them."""

from itertools import chain
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geobundle._core.problem import Earlier
from geobundle._earth.short_way_round import Cylinder
from geobundle._geo.footprints.assign import Sites
from geobundle._geo.footprints.symbols import Symbols
from geobundle._geo.previous.plane import Former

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
    symbols: Symbols | None,
    pairs: np.ndarray,
    cylinder: Cylinder | None,
    span: float,
) -> Inheritance | None:
    """``pairs`` has the nodes of today's flows. None if the earlier map has no bundles."""
    flow_map = former.flow_map
    bundles = _straight_ends(former)
    if bundles is None:
        return None
    gates = np.full(len(pairs), np.nan)
    if cylinder is not None:
        gates = _gates(former, bundles, former.row[pairs], cylinder.west, _SAME * span)
    if symbols is not None:
        _follow_symbols(former, bundles.ends, former.row[sites.disc_nodes], symbols, span)
    barriers = None if flow_map.barriers is None else flow_map.barriers.geometry.to_numpy()
    return Inheritance(bundles, barriers, gates)


def _straight_ends(former: Former) -> Earlier | None:
    """Seams, which have no width, are left out: they are found anew."""
    flow_map = former.flow_map
    table, report = flow_map.bundles, flow_map.report
    xy, row = shapely.get_coordinates(table.geometry.to_numpy(), return_index=True)
    rows, first, sizes = np.unique(row, return_index=True, return_counts=True)
    ends = former.on_plane(xy[np.column_stack([first, first + sizes - 1]).ravel()]).reshape(-1, 2)
    lists, squeeze = table["flows"].to_numpy()[rows], table["squeeze"].to_numpy(dtype=float)[rows]
    counts = np.fromiter(map(len, lists), np.int64, len(lists))
    is_seam = (squeeze <= 0) & (report.footprint != "point")
    usable = np.isfinite(ends).all(axis=1) & ~is_seam & (counts > 0)
    if not usable.any():
        return None
    widths = np.nan_to_num(flow_map.flows["width"].to_numpy(dtype=float))
    gaps = report.separation if report.gap_ratio is None else report.gap_ratio * widths
    return Earlier(
        ends[usable],
        table["width"].to_numpy(dtype=float)[rows[usable]],
        squeeze[usable],
        np.append(0, np.cumsum(counts[usable])),
        np.fromiter(chain.from_iterable(lists[usable]), np.int64),
        widths + gaps,
        former.period,
    )


def _follow_symbols(
    former: Former, ends: np.ndarray, rows: np.ndarray, symbols: Symbols, span: float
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
    former: Former, bundles: Earlier, pairs: np.ndarray, west: float, near: float
) -> np.ndarray:
    """Only in a gate does a bundle end right on the edge of the map."""
    on_edge = np.abs(former.nearest_copy(bundles.ends.real - west)) < near
    corridor, end = np.nonzero(on_edge)
    heights = np.full(len(bundles.ends), np.nan)
    y = np.sort(bundles.ends[corridor, end].imag)
    y = y[np.diff(y, prepend=-np.inf) > near]  # one for each gate
    heights[corridor] = y[np.searchsorted(y, bundles.ends[corridor, end].imag, side="right") - 1]
    heights = np.repeat(heights, np.diff(bundles.start))
    seats = np.flatnonzero(np.isfinite(heights))
    key = np.array([len(former.centres) + 1, 1])
    known = pd.Series(heights[seats], np.sort(former.flow_map.ends[bundles.flows[seats]]) @ key)
    return known.groupby(level=0).max().reindex(np.sort(pairs) @ key).to_numpy()


def _measures(polygons: np.ndarray | None) -> np.ndarray:
    if polygons is None:
        return np.empty(0)
    places = shapely.get_coordinates(shapely.centroid(polygons))
    return np.array(
        [shapely.area(polygons).sum(), shapely.length(polygons).sum(), abs(places).sum()]
    )
