"""The routing cost: ink, normalised length and overfilled gaps."""

from typing import NamedTuple

import numpy as np

from geobundle._core.graph.build import Graph
from geobundle._core.graph.capacity import Gaps
from geobundle._core.jit import helper, inline

_HAIRLINE = 0.1  # of what a heavy path pays for a turn


class Prices(NamedTuple):
    ink: float  # per unit of new corridor
    overflow: float  # per unit of width by which a gap is overfilled
    crossings: float = 0.0  # for as many as an average flow has
    turn: float = 0.0  # for a turn of 65 degrees, as a share of the straight way's price
    heavy: float = np.inf  # the width from which a path pays all of that
    shared_ink: float = 0.0  # a newcomer pays this part of its even share of a used corridor
    heuristic_weight: float = 1.0  # of the search's estimate; 1 finds the cheapest route exactly
    doubt: float = 0.0  # share of its old route's excess cost that a new one is expected to have
    expansion_budget: float = np.inf  # vertices that a search settles a stride of its distance
    bundling: float = 1.0  # price of ink against that of length, relative to the default
    small_map_factor: float = 0.0  # 1 on a small, open map, where a reader sees every swerve


class Traffic(NamedTuple):
    """What the routes laid so far take up."""

    users: np.ndarray  # routes on each edge
    toll: np.ndarray  # what one more route pays for each edge's ink and crossings
    load: np.ndarray  # width through each gap
    capacity: np.ndarray
    steepness: np.ndarray


def no_traffic(graph: Graph, gaps: Gaps, prices: Prices) -> Traffic:
    users = np.zeros(len(graph.edges), dtype=np.int64)
    toll = prices.ink * graph.travel + prices.crossings * graph.crossings
    return Traffic(users, toll, np.zeros(len(gaps.capacity)), gaps.capacity, gaps.steepness)


@inline
def turn_price(prices: Prices, straight: float, width: float) -> float:
    """For a path whose straight way costs this much. The eye follows wide ones."""
    return prices.turn * straight * min(max((width / prices.heavy) ** 2, _HAIRLINE), 1.0)


@inline
def turning(before: complex, after: complex) -> float:
    """In step with the angle, so that the small turns of a slalom add up, and more for a hook."""
    bend = max(1 - before.real * after.real - before.imag * after.imag, 0.0)
    return np.sqrt(bend) + bend * bend


@inline
def overflow(load: float, capacity: float, steepness: float) -> float:
    """The paper's penalty while the excess is slight; then steeper, to share the squeeze out."""
    excess = max(0.0, load - capacity)
    return excess * (1 + steepness * excess / (capacity + 0.1 * load + 1e-300))


@inline
def added_overflow(graph: Graph, traffic: Traffic, edge: int, width: float) -> float:
    total = 0.0
    for slot in range(graph.first_gap[edge], graph.first_gap[edge + 1]):
        gap = graph.gaps[slot]
        load, capacity = traffic.load[gap], traffic.capacity[gap]
        if load + width > capacity:
            steep = traffic.steepness[gap]
            total += overflow(load + width, capacity, steep) - overflow(load, capacity, steep)
    return total


@helper
def occupy(
    graph: Graph, traffic: Traffic, prices: Prices, edge: int, width: float, change: float
) -> None:
    """Put a route of this width on an edge (change 1) or take it off (change -1)."""
    traffic.users[edge] += int(change)
    share = prices.shared_ink / (traffic.users[edge] + 1) if traffic.users[edge] else 1.0
    ink = prices.ink * graph.travel[edge] * share
    traffic.toll[edge] = ink + prices.crossings * graph.crossings[edge]
    for slot in range(graph.first_gap[edge], graph.first_gap[edge + 1]):
        traffic.load[graph.gaps[slot]] += change * width
