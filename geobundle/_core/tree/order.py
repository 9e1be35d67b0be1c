"""The order of the lanes round the root, which settles on which side each passes every symbol.

An order is judged by pulling each lane taut between the symbols, by the gaps that it overfills,
and by how soon each lane can join a longer one.
"""

import math
from typing import NamedTuple

import numpy as np

from geobundle._core.jit import helper, kernel
from geobundle._core.tree.fan import Fan

_PASSES = 4  # over all symbols, unless none moves
_REACH = 14  # places by which a symbol may move at once
_CONTEXT = 10  # places beyond that whose lanes and symbols are looked at
_WINDOW = 2 * (_REACH + _CONTEXT) + 1
_ROOMY = 1.25  # times their width, since lanes that just fit have to weave
_CROSSED = 1e6  # two symbols abreast, in the wrong order


class TreePrices(NamedTuple):
    """In page units of an average lane's length."""

    ink: float = 1.0  # for each unit that a lane runs alone
    turn: float = 250.0  # for a radian, squared
    squeeze: float = 600.0  # for an average lane that has no room in a gap
    astray: float = 20.0  # for each unit of detour beyond a lane's slack
    lean: float = 0.45  # tangent of the angle at which a lane may close on its neighbour


class _Symbols(NamedTuple):
    distance: np.ndarray
    bearing: np.ndarray
    point: np.ndarray
    radius: np.ndarray  # with its margin
    width: np.ndarray
    share: np.ndarray  # how much its lane counts; 0 if it has none
    taper: np.ndarray  # share of their width that lanes have when they pass it
    slack: np.ndarray


class _Work(NamedTuple):
    row: np.ndarray  # a stretch of the order
    outwards: np.ndarray  # its places, by distance from the root
    stacked: np.ndarray  # [a, b]: width of the lanes between two places that pass the symbol at a
    gates: np.ndarray  # (n, 3): distance, offset, and the side on which a lane must pass


def order_lanes(
    fan: Fan,
    slack: np.ndarray,
    prices: TreePrices,
    start: np.ndarray | None = None,
    may_move: np.ndarray | None = None,
) -> np.ndarray:
    """The fan's symbols, anticlockwise. ``start`` is an order to improve by moving only some."""
    symbols = _Symbols(
        fan.distance,
        fan.bearing,
        fan.distance * np.exp(1j * fan.bearing),
        fan.radius + 0.6 * fan.margin,
        _ROOMY * fan.width,
        fan.shares(),
        fan.taper(np.arange(len(slack)), fan.distance),
        slack,
    )
    order = np.argsort(fan.bearing, kind="stable") if start is None else start.copy()
    row, outwards = np.empty((2, _WINDOW), dtype=np.int64)
    work = _Work(row, outwards, np.empty((_WINDOW, _WINDOW)), np.empty((_WINDOW + 1, 3)))
    inwards = np.argsort(-fan.distance, kind="stable")
    inwards = inwards if may_move is None else inwards[may_move[inwards]]
    for _ in range(_PASSES):
        if not _improve(symbols, prices, work, inwards, order):
            break
    return order


@kernel
def _improve(
    symbols: _Symbols, prices: TreePrices, work: _Work, movers: np.ndarray, order: np.ndarray
) -> int:
    """Move each of these symbols to its best place nearby, and count those that moved."""
    moved, row = 0, work.row
    for symbol in movers:
        home = 0
        while order[home] != symbol:
            home += 1
        begin = max(0, home - _REACH - _CONTEXT)
        size = min(len(order), home + _REACH + _CONTEXT + 1) - begin
        for place in range(size):
            row[place] = order[begin + place]
        at = best = home - begin
        least = 0.999999 * _cost(symbols, prices, work, size, np.inf)
        for place in range(max(0, at - _REACH), min(size, at + _REACH + 1)):
            at = _slide(row, at, place)
            cost = _cost(symbols, prices, work, size, least)
            if cost < least:
                least, best = cost, place
        moved += _slide(order, home, begin + best) != home
    return moved


@helper
def _slide(row: np.ndarray, at: int, to: int) -> int:
    while at != to:
        step = 1 if to > at else -1
        row[at], row[at + step] = row[at + step], row[at]
        at += step
    return at


@helper
def _cost(symbols: _Symbols, prices: TreePrices, work: _Work, size: int, limit: float) -> float:
    """Of the row's order, or anything above the limit."""
    total = 0.0
    for place in range(size):
        distance, rank = symbols.distance[work.row[place]], place
        while rank and symbols.distance[work.row[work.outwards[rank - 1]]] > distance:
            work.outwards[rank] = work.outwards[rank - 1]
            rank -= 1
        work.outwards[rank] = place
        total += _stack_lanes(symbols, prices, work, size, place)
    for place in range(size):
        if total < limit and symbols.share[work.row[place]]:
            total += _course(symbols, prices, work, size, place)
            total += _ink(symbols, prices, work.row, size, place)
    return total


@helper
def _stack_lanes(
    symbols: _Symbols, prices: TreePrices, work: _Work, size: int, place: int
) -> float:
    """Add up the lanes beside a symbol. Returns the cost of its gaps to those nearer the root."""
    symbol, total = work.row[place], 0.0
    for side in (-1, 1):
        width = share = 0.0
        for beside in range(place + side, size if side > 0 else -1, side):
            other = work.row[beside]
            work.stacked[place, beside] = width
            apart = symbols.distance[symbol] - symbols.distance[other]
            if apart < 0:
                width += symbols.width[other] * symbols.taper[symbol]
                share += symbols.share[other]
                continue
            radii = symbols.radius[symbol] + symbols.radius[other]
            if (
                apart < 0.8 * radii
                and side * (symbols.bearing[other] - symbols.bearing[symbol]) < 0
            ):
                total += _CROSSED
            if share and apart < radii + width:
                gap = abs(symbols.point[symbol] - symbols.point[other]) - radii
                if gap < width:
                    total += prices.squeeze * share * min(1 - gap / (width + 1e-9), 2.0)
    return total


@helper
def _course(symbols: _Symbols, prices: TreePrices, work: _Work, size: int, place: int) -> float:
    """The cost of a lane's detour and turns, when it is taut."""
    lane, gates, count = work.row[place], work.gates, 0
    for rank in range(size):
        beside = work.outwards[rank]
        other, side = work.row[beside], 1.0 if place > beside else -1.0
        distance = symbols.distance[other]
        if distance >= symbols.distance[lane]:
            break
        room = symbols.radius[other] + work.stacked[beside, place]
        room += symbols.width[lane] * symbols.taper[other] / 2
        offset = distance * (symbols.bearing[other] - symbols.bearing[lane]) + side * room
        gates[count, 0], gates[count, 1], gates[count, 2] = distance, offset, side
        count += 1
    gates[count, 0], gates[count, 1], gates[count, 2] = symbols.distance[lane], 0.0, 0.0

    x = y = length = turns = came = 0.0
    apex = -1
    while apex < count:
        is_first, apex = apex < 0, _next_corner(gates, apex, count, x, y)
        run, rise = gates[apex, 0] - x, gates[apex, 1] - y
        step = math.sqrt(run * run + rise * rise) + 1e-9
        turns += (0.2 if is_first else 1.0) * (rise / step - came) ** 2
        x, y, length, came = x + run, y + rise, length + step, rise / step
    astray = max(0.0, length - x * (1 + symbols.slack[lane]))
    return symbols.share[lane] * (length - x + prices.turn * turns) + prices.astray * astray


@helper
def _next_corner(gates: np.ndarray, apex: int, last: int, x: float, y: float) -> int:
    low, high, lowest, highest = -np.inf, np.inf, last, last
    for gate in range(apex + 1, last + 1):
        slope = (gates[gate, 1] - y) / (gates[gate, 0] - x + 1e-9)
        if gates[gate, 2] >= 0 and slope > high:
            return highest
        if gates[gate, 2] <= 0 and slope < low:
            return lowest
        if gates[gate, 2] > 0 and slope > low:
            low, lowest = slope, gate
        if gates[gate, 2] < 0 and slope < high:
            high, highest = slope, gate
    return last


@helper
def _ink(symbols: _Symbols, prices: TreePrices, row: np.ndarray, size: int, place: int) -> float:
    """The cost of a lane's way to a longer lane, which it meets inside any symbol between them."""
    lane, joins = row[place], 0.0
    for side in (-1, 1):
        inside = symbols.distance[lane]
        for beside in range(place + side, size if side > 0 else -1, side):
            other = row[beside]
            if symbols.distance[other] <= symbols.distance[lane]:
                inside = min(inside, symbols.distance[other] - symbols.radius[other])
            elif symbols.share[other]:
                apart = abs(symbols.bearing[other] - symbols.bearing[lane])
                meeting = symbols.distance[lane] * math.exp(-apart / prices.lean)
                joins = max(joins, min(inside, meeting))
                break
    return prices.ink * math.sqrt(symbols.share[lane]) * (symbols.distance[lane] - joins)
