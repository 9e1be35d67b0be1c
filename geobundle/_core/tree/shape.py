"""Shaping the tree: its lanes are springy rods, held side by side and kept off the symbols.

Each lane is a bearing for each ring. Given how steeply lanes cross the rings, every term of the
energy is the square of something linear in the bearings, and some count only when negative.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from geobundle._core.tree.fan import Fan
from geobundle._core.tree.springs import least_energy
from geobundle._core.tree.ties import eased
from geobundle._core.tree.weave import Weave, build_weave, ribs, rows_of

_ROUNDS = 7  # of measuring the slopes anew and easing the forks
_POOLING = 0.7  # a branch pulls with this power of its lanes
_STEEPEST = 2.0  # tangent of a lane's angle to the way from the root
_STIFF_WIDTHS, _STIFF_LENGTH = 3.0, 32.0  # a branch resists bending over this length
_FIRM = 20.0  # of lanes against being pressed together, relative to their tension
# Round a symbol, from the inside out: margins, the share of a lane's width kept off, and firmness.
_LAYERS = (0.08, 0.05, 3000.0), (0.5, 1.0, 15.0), (2.0, 1.0, 0.15)
_LEAST_PITCH, _RIGID = 0.05, 1000.0  # lanes are this much firmer against having less
_PINNED = 1e3  # times its tension, so that a lane ends at its symbol
_PARTING = 0.06  # slope at which branches would like to draw apart
_RIM = np.sin(np.radians([-72, -48, -24, 0, 24, 48, 72]))


class TreeShape(NamedTuple):
    weave: Weave
    bearing: np.ndarray  # of each point
    scale: np.ndarray  # of each point: the bearing that a unit of width takes up there
    squeeze: np.ndarray  # of each point: its room over what it wants, the taper aside


class _Terms(NamedTuple):
    """Each row wants ``(values * bearing[points]).sum()`` to be ``goal``, or at least that."""

    points: np.ndarray
    values: np.ndarray
    goal: np.ndarray
    weight: np.ndarray

    def where(self, keep: np.ndarray) -> "_Terms":
        return _Terms(*(column[keep] for column in self))


def shape_tree(fan: Fan, weave: Weave, is_fixed: np.ndarray | bool = False) -> TreeShape:
    """``is_fixed`` says which lanes' forks must stay where they are."""
    taper = fan.taper(weave.symbols[weave.lane], weave.rings[weave.ring])
    slope, bearing = np.zeros(len(weave.ring)), np.empty(0)
    for round_ in range(_ROUNDS):
        bearing = _relaxed(fan, weave, taper, slope, bearing)
        slope += 0.7 * (_slopes(weave, bearing) - slope)
        if round_ < _ROUNDS - 2:
            tied = np.where(is_fixed, weave.tied, eased(fan, weave, bearing))
            weave = build_weave(fan, tied, weave.rings)
    scale = taper * np.hypot(1, slope) / weave.rings[weave.ring]
    return _measured(weave, fan.width[weave.symbols], bearing, scale)


def _relaxed(
    fan: Fan, weave: Weave, taper: np.ndarray, slope: np.ndarray, bearing: np.ndarray
) -> np.ndarray:
    width, share = fan.width[weave.symbols], fan.shares()[weave.symbols]
    carried = weave.slice_totals(share)
    tension = carried**_POOLING  # of each point's whole branch
    stiff = _STIFF_WIDTHS * weave.slice_totals(width) + _STIFF_LENGTH
    rods = _rods(weave, slope, tension * share[weave.lane] / carried, stiff)
    gaps, in_order = _gaps(fan, weave, slope, taper, tension)
    is_tied = weave.is_tied[gaps.points[:, 0]]
    clear = [_clear_of_symbols(fan, weave, tension, *layer) for layer in _LAYERS]
    free, basis = ribs(weave, width)
    springs = _stacked([_pins(fan, weave, tension), gaps.where(is_tied), *rods], basis)
    stops = _stacked([gaps.where(~is_tied), in_order, *clear], basis)
    return basis @ least_energy(springs, stops, bearing[free] if len(bearing) else None)


def _slopes(weave: Weave, bearing: np.ndarray) -> np.ndarray:
    """Sideways per unit outwards, at each point."""
    inner = weave.at[np.maximum(weave.ring - 1, 0), weave.lane]
    outer = weave.at[np.minimum(weave.ring + 1, len(weave.rings) - 1), weave.lane]
    outer = np.where(outer < 0, np.arange(len(outer)), outer)
    radius = weave.rings[weave.ring]
    slope = radius * (bearing[outer] - bearing[inner]) / (radius[outer] - radius[inner])
    return np.clip(slope, -_STEEPEST, _STEEPEST)


def _rods(weave: Weave, slope: np.ndarray, tension: np.ndarray, stiff: np.ndarray) -> list[_Terms]:
    """The length of each step along a lane, and the curvature at each point."""
    radius, secant = weave.rings[weave.ring], np.hypot(1, slope)
    ring, lane = np.nonzero(weave.at[1:] >= 0)
    a, b = weave.at[ring, lane], weave.at[ring + 1, lane]
    step, zero = radius[b] - radius[a], np.zeros(len(a))
    weight = tension[b] * radius[a] * radius[b] / (step * secant[b])
    length = _Terms(np.column_stack([a, b]), zero[:, None] + [-1, 1], zero, weight)

    b, c, after = a[ring > 0], b[ring > 0], step[ring > 0]
    a = weave.at[weave.ring[b] - 1, weave.lane[b]]
    before = radius[b] - radius[a]
    mean, lean = (before + after) / 2, 1 + slope[b] ** 2 / 2
    inner, outer = (radius[b] / mean - lean) / before, (radius[b] / mean + lean) / after
    values = np.column_stack([inner, -inner - outer, outer])
    weight = tension[b] * stiff[b] ** 2 * mean / secant[b] ** 2
    return [length, _Terms(np.column_stack([a, b, c]), values, zero[: len(b)], weight)]


def _gaps(
    fan: Fan,
    weave: Weave,
    slope: np.ndarray,
    taper: np.ndarray,
    tension: np.ndarray,
) -> tuple[_Terms, _Terms]:
    """The distance from each lane to the next: as it should be, and at the very least."""
    a = np.flatnonzero((weave.beside >= 0) & (weave.beside != np.arange(len(slope))))
    b, radius = weave.beside[a], weave.rings[weave.ring[a]]
    half = fan.width[weave.symbols][weave.lane] * taper / 2
    per_radian = radius / np.sqrt(1 + (slope[a] ** 2 + slope[b] ** 2) / 2)
    fork = np.maximum(weave.tied[weave.lane[a]], fan.root_radius)
    parting = np.clip(_PARTING * (radius - fork), 0, fan.margin / 2) * ~weave.is_tied[a]
    pitch = half[a] + half[b] + parting
    step = np.diff(weave.rings)[weave.ring[a]]
    weight = _FIRM * np.maximum(tension[a], tension[b]) * step / (pitch + 0.05)
    values = np.column_stack([-per_radian, per_radian])
    points, round_about = np.column_stack([a, b]), 2 * np.pi * per_radian * (b < a)
    least = _Terms(points, values, _LEAST_PITCH * pitch - round_about, _RIGID * weight)
    return _Terms(points, values, pitch - round_about, weight), least


def _between_rings(
    weave: Weave, lane: np.ndarray, radius: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The two points of each lane either side of a radius, and their shares in its bearing."""
    ring = np.maximum(np.searchsorted(weave.rings, radius) - 1, 0)
    share = (radius - weave.rings[ring]) / np.diff(weave.rings)[ring]
    return weave.at[ring[:, None] + [0, 1], lane[:, None]], np.column_stack([1 - share, share])


def _pins(fan: Fan, weave: Weave, tension: np.ndarray) -> _Terms:
    distance = fan.distance[weave.symbols]
    points, shares = _between_rings(weave, np.arange(len(distance)), distance)
    weight = _PINNED * tension[points[:, 0]] * distance**2
    return _Terms(points, shares, fan.bearing[weave.symbols], weight)


def _clear_of_symbols(
    fan: Fan, weave: Weave, tension: np.ndarray, margins: float, kept: float, firmness: float
) -> _Terms:
    """At several places round each symbol, the nearest lane on each side keeps this margin."""
    margin = margins * fan.margin
    grids = np.meshgrid(np.arange(len(fan.width)), [-1, 1], _RIM)
    symbol, side, rim = (grid.ravel() for grid in grids)
    distance, lanes = fan.distance[symbol], len(weave.symbols)
    ends = (fan.distance - fan.radius)[weave.symbols]
    radius = distance + rim * (fan.radius[symbol] + margin)
    count = np.searchsorted(weave.symbols, symbol + (side > 0)) - (side < 0)
    ended = np.flatnonzero(radius < ends.max())
    while len(ended := ended[ends[count[ended] % lanes] < radius[ended]]):
        count[ended] += side[ended]
    turns, lane = np.divmod(count, lanes)

    reach = fan.radius[symbol] + margin + kept * fan.width[weave.symbols][lane] / 2
    cosine = (radius**2 + distance**2 - reach**2) / (2 * radius * distance)
    goal = side * (fan.bearing[symbol] - 2 * np.pi * turns) + np.arccos(np.clip(cosine, 0, 1))
    keep = (radius < ends[lane]) & (radius > fan.root_radius) & (weave.symbols[lane] != symbol)
    points, shares = _between_rings(weave, lane[keep], radius[keep])
    weight = firmness * tension[points[:, 0]] * radius[keep] ** 2 / (margin + 1)
    return _Terms(points, shares * side[keep, None], goal[keep], weight)


def _stacked(terms: list[_Terms], basis: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
    rows = [rows_of(t.points, t.values * np.sqrt(t.weight)[:, None], basis.shape[0]) for t in terms]
    goal = np.concatenate([t.goal * np.sqrt(t.weight) for t in terms])
    return sparse.vstack(rows, format="csr") @ basis, goal


def _measured(weave: Weave, width: np.ndarray, bearing: np.ndarray, scale: np.ndarray) -> TreeShape:
    """Springs give a little, so lanes are put strictly in order before their room is measured."""
    inner = np.flatnonzero(weave.beside >= 0)
    band = width[weave.lane] * scale
    for ring in np.split(inner, np.flatnonzero(np.diff(weave.ring[inner])) + 1):
        least = _LEAST_PITCH * (np.cumsum(band[ring]) - band[ring] / 2)
        spare = bearing[ring] - least
        rising, falling = np.maximum.accumulate(spare), np.minimum.accumulate(spare[::-1])[::-1]
        bearing[ring] = least + (rising + falling) / 2
    beside = weave.beside[inner]
    room = bearing[beside] - bearing[inner] + 2 * np.pi * (beside <= inner)
    squeeze = np.ones(len(bearing))
    squeeze[inner] = np.clip((2 * room + 1e-9) / (band[inner] + band[beside] + 1e-9), 0, 1)
    return TreeShape(weave, bearing, scale * squeeze, squeeze)
