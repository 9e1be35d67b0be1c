"""Flows that cross the edge of a world map, routed as two pieces that meet in a gate.

A gate is a disc of open ground on the edge, with a copy on either side of the map. Each piece
stays on the map, where it bundles with the other flows, and a curve inside the gate joins them.
On a rounded map the two copies lie on its outline, and the curve leaps the gap between them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries
from geobundle._core.problem import Solution
from geobundle._earth.reproject import clip_polygons
from geobundle._earth.short_way_round import (
    NEAR_THE_CUT,
    Cylinder,
    Ways,
    free_meridian,
    lay_flat,
    overhangs,
    straight_ways,
    tile,
)
from geobundle._geo.footprints.symbols import discs
from geobundle._geo.legs import with_lines

if TYPE_CHECKING:
    from geobundle._geo.terrain.chart import Chart

_BEND = 0.1  # radians by which a flow may turn to share a gate; more would look like a node
_PLACES = 400  # on the edge, among which gates are chosen
_RADIUS, _LARGEST = 0.005, 0.04  # of the period: for a few lanes, and for many
_SMALLEST = 0.001
_INSIDE = 1e-3  # of the inset: where land that the outline cuts is sure to be met
_FILL = 0.8  # of the distance to the nearest obstacle
_CURVE = np.linspace(0, 1, 26)[1:-1, None]


class Pieces(NamedTuple):
    """What the core is to route: the legs, then the second piece of each that passes a gate."""

    gates: np.ndarray  # more footprints, numbered after the others
    pairs: np.ndarray
    turns: np.ndarray  # how many periods east to move each end
    leg: np.ndarray  # of each piece
    span: np.ndarray  # the least and the greatest x that the pieces reach
    cylinder: Cylinder | None = None


def split_at_gates(
    footprints: np.ndarray,
    pairs: np.ndarray,
    pitches: np.ndarray,
    cylinder: Cylinder | None,
    chart: Chart | None,
    *,
    allowed: bool,
    kept: np.ndarray | None = None,
    heights: np.ndarray | None = None,
) -> Pieces:
    """A map with straight edges needs gates only if flows go all the way round the world.

    ``kept`` has the y of each leg's gate on an earlier map, or NaN. ``heights`` has the y at which
    each should meet the edge, unless that is where a straight line does.
    """
    legs = np.arange(len(pairs))
    if cylinder is None or not len(pairs):
        return Pieces(no_geometries(), pairs, np.zeros_like(pairs), legs, np.zeros(2))
    west, period = cylinder
    middles = shapely.bounds(footprints) @ [0.5, 0.5j, 0.5, 0.5j]
    ends, is_rounded = cylinder.without_gaps(middles)[pairs], cylinder.outline is not None
    ways = straight_ways(ends.real, period) if chart is None else _ways_at_sea(chart)
    if is_rounded:
        turns, needs_gate = np.column_stack([0 * legs, ways.laps]), True
    else:
        turns = lay_flat(ends.real, ways, cylinder)
        needs_gate = overhangs(ends.real, ways.laps, cylinder).min(axis=1) >= NEAR_THE_CUT * period
        needs_gate &= allowed and free_meridian(ways, cylinder) is None
    crossing = np.flatnonzero(needs_gate & (np.abs(ways.laps) == 1))
    gate, gates = np.full(len(crossing), -1), no_geometries()
    if len(crossing):
        if chart is None:
            runs = ends[crossing] + ways.laps[crossing, None] * [0, period]
        else:
            runs = _runs_over_the_edge(chart)[chart.voyage_of[crossing]]
        runs = runs - period * (ways.laps[crossing, None] > 0)
        if heights is not None and chart is None:
            runs = runs + 1j * (heights[crossing] - _at_edge(runs, west)[1])[:, None]
        earlier = np.full(len(runs), np.nan) if kept is None else kept[crossing]
        gates, gate = _place_gates(runs, pitches[crossing], earlier, footprints, cylinder, chart)
    split, gate = crossing[gate >= 0], gate[gate >= 0] + len(footprints)

    reach = ways.reach + turns[:, :1] * period
    reach[split] = west, west + period
    # The right copy of a gate is the left one a period on, or on a rounded map a disc of its own.
    right = np.column_stack([ways.laps[split] > 0, ways.laps[split] < 0]).astype(int)
    copy, turn = gate[:, None] + right * is_rounded * len(gates) // 2, right * (not is_rounded)
    first = pairs.copy()
    first[split, 1], turns[split] = copy[:, 0], turn[:, :1] * [0, 1]
    return Pieces(
        gates,
        np.vstack([first, np.column_stack([copy[:, 1], pairs[split, 1]])]),
        np.vstack([turns, turn[:, 1:] * [1, 0]]),
        np.append(legs, split),
        np.array([reach.min(), reach.max()]),
        cylinder,
    )


def _ways_at_sea(chart: Chart) -> Ways:
    runs, voyage, laps, _ = chart.voyages
    low, high = np.full(len(laps), np.inf), np.full(len(laps), -np.inf)
    np.minimum.at(low, voyage, runs.real.min(axis=1))
    np.maximum.at(high, voyage, runs.real.max(axis=1))
    return Ways(laps[chart.voyage_of], np.column_stack([low, high])[chart.voyage_of])


def _runs_over_the_edge(chart: Chart) -> np.ndarray:
    """For each voyage that ends beyond the map's edge, a run on which it crosses that edge."""
    (west, period), (runs, voyage, laps, _) = chart.cylinder, chart.voyages
    beyond = runs.real > west + period * (laps[voyage, None] > 0)
    crosses = beyond[:, 0] != beyond[:, 1]
    found = np.zeros((len(laps), 2), dtype=complex)
    found[voyage[crosses]] = runs[crosses]
    return found


def _at_edge(runs: np.ndarray, west: float) -> tuple[np.ndarray, np.ndarray]:
    """The share of each run that lies west of the edge, and the y at which it crosses."""
    start, end = np.sort(runs).T
    share = (west - start.real) / (end - start).real.clip(min=1e-9)
    return share, start.imag + share * (end - start).imag


def _place_gates(
    runs: np.ndarray,
    pitches: np.ndarray,
    earlier: np.ndarray,
    footprints: np.ndarray,
    cylinder: Cylinder,
    chart: Chart | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Few gates for these runs over the left edge, and the gate of each; -1 if none has room."""
    west, period = cylinder
    runs, run = np.unique(np.sort(runs), axis=0, return_inverse=True)
    loads = np.bincount(run.ravel(), pitches + 1e-9 * period)
    share, ideal = _at_edge(runs, west)
    leeway = np.abs(np.diff(runs))[:, 0] * _BEND * share * (1 - share)
    leeway = leeway.clip(2 * _RADIUS * period, np.inf if chart is None else chart.sea_room)
    y = np.linspace((ideal - leeway).min(), (ideal + leeway).max(), _PLACES)
    kept = np.full(len(runs), np.nan)
    np.fmax.at(kept, run.ravel(), earlier)
    y = np.union1d(y, kept[np.isfinite(kept)])
    suits = (1 - ((y - ideal[:, None]) / leeway[:, None]) ** 2).clip(min=0).astype(np.float32)

    obstacles = footprints if chart is None else np.append(footprints, chart.land)
    inset = cylinder.inset(y)
    low, high = west + (2 * _LARGEST * period + inset.max()) * np.array([-1, 1])
    obstacles = clip_polygons(
        tile(obstacles, low, high, period), shapely.box(low, -period, high, period)
    )
    room = np.full(len(y), _LARGEST * period)
    for x in (west + inset, west - inset) if len(obstacles) else ():
        nearest = shapely.STRtree(obstacles).query_nearest
        room = np.minimum(room, _FILL * nearest(shapely.points(x, y), None, True, False, False)[1])
    if chart is not None:
        room = np.minimum(
            room, _FILL * np.minimum(y - chart.sea.bounds[1], chart.sea.bounds[3] - y)
        )
        edge = shapely.linestrings(west + inset * (1 + _INSIDE), y)
        shores = np.sort(
            shapely.get_coordinates(edge & shapely.multipolygons(chart.land[chart.is_large]))[:, 1]
        )
        suits *= np.searchsorted(shores, y) == np.searchsorted(shores, ideal)[:, None]

    gate, radii = np.full(len(runs), -1), []
    places: list[tuple[float, float]] = []
    while (waiting := np.flatnonzero(gate < 0)).size:
        # Earlier gates come first, each for its own runs, as long as they have room.
        loyal = np.isin(kept[waiting], y[room >= _SMALLEST * period])
        carried = loads[waiting] @ (suits[waiting] > 0)
        wanted = np.maximum(_RADIUS * period, carried)
        merit = (loads[waiting] @ np.sqrt(suits[waiting])) * np.sqrt((room / wanted).clip(0, 1))
        if loyal.any():
            merit = loads[waiting] @ (kept[waiting, None] == y)
        best = int((merit * (room >= _SMALLEST * period)).argmax())
        if room[best] < _SMALLEST * period or merit[best] <= 0:
            break
        radius = min(wanted[best], room[best])
        # A run that passes through the gate uses it, whatever its leeway.
        passes = (suits[waiting, best] > 0) | (np.abs(ideal[waiting] - y[best]) < radius)
        passes = np.where(loyal, kept[waiting] == y[best], passes)
        gate[waiting[passes]] = len(places)
        places.append((west + inset[best], y[best]))
        radii.append(radius)
        room = np.minimum(room, _FILL * (np.abs(y - y[best]) - radius))
    if cylinder.outline is not None:
        places, radii = places + [(2 * west + period - x, y) for x, y in places], 2 * radii
    return discs(np.reshape(places, (-1, 2)), np.array(radii)), gate[run.ravel()]


def apart(pieces: Pieces, pairs: np.ndarray, hopeful: np.ndarray) -> list[np.ndarray]:
    """The hopeful pieces, in sets that are routed one by one.

    On a rounded map, flows that share a node are a tree as far as their gates. What lies beyond
    those is across the map from the rest, and would only keep the core from seeing the tree.
    """
    if not len(pieces.gates) or not len(hopeful):
        return [hopeful]
    at_root = (pairs[hopeful] == np.bincount(pairs[hopeful].ravel()).argmax()).any(axis=1)
    if not np.isin(pieces.leg[hopeful], pieces.leg[hopeful[at_root]]).all():
        return [hopeful]
    return [hopeful[at_root], hopeful[~at_root]]


def join_pieces(solution: Solution, pieces: Pieces, period: float | None) -> Solution:
    """A solution with one line a leg."""
    if not len(pieces.gates) or pieces.cylinder is None:
        return solution
    count = pieces.leg.max() + 1
    lines, split = solution.lines[:count].copy(), pieces.leg[count:]
    for leg, second in zip(split, solution.lines[count:], strict=True):
        whole = lines[leg] is not None and second is not None
        lines[leg] = _through_gate(lines[leg], second, pieces.cylinder) if whole else None
    return with_lines(solution._replace(corridors=solution.corridors.renumbered(pieces.leg)), lines)


def _through_gate(
    first: shapely.Geometry, second: shapely.Geometry, cylinder: Cylinder
) -> shapely.Geometry:
    before, after = (shapely.get_coordinates(line) @ [1, 1j] for line in (first, second))
    west, period = cylinder
    side = np.sign(before[-1].real - after[0].real)  # 1 if it leaves on the right
    after = after + side * period
    # The curve is made with the gap closed, and what lies beyond the edge then moves across it.
    start, end, onward = before[-1], after[0], after[0] + 1e-3 * (after[1] - after[0])
    end, onward = (point - 2 * side * cylinder.inset(point.imag) for point in (end, onward))
    handles = 0.36 * abs(end - start) * np.exp(1j * np.angle([start - before[-2], end - onward]))
    weights = _CURVE ** np.arange(4) * (1 - _CURVE) ** np.arange(3, -1, -1) * [1, 3, 3, 1]
    curve = weights @ [start, start + handles[0], end + handles[1], end]
    inset = cylinder.inset(curve.imag)
    curve += 2 * side * inset * (side * (curve.real - west - period / 2) > period / 2 - inset)
    points = np.concatenate([before, curve, after])
    return shapely.linestrings(points.real, points.imag)
