"""The cheapest route for one strand, given all the others."""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import norm
from geobundle._core.graph.build import Graph
from geobundle._core.jit import helper
from geobundle._core.routing.cost import Prices, Traffic, added_overflow
from geobundle._core.routing.heap import ENTRY, pop, push
from geobundle._core.walls import HUB

_LABEL = np.dtype([("cost", "f8"), ("arc", "i4"), ("parent", "i4")], align=True)
_SETTLED = -1.0  # no route can improve on this cost


class Search(NamedTuple):
    """Working memory, reused by every search."""

    labels: np.ndarray  # infinite cost between searches
    touched: np.ndarray
    heap: np.ndarray


def new_search(graph: Graph) -> Search:
    labels = np.zeros(len(graph.points), dtype=_LABEL)
    labels["cost"] = np.inf
    room = len(graph.arcs) + len(graph.points) + 1
    return Search(labels, np.empty(room, dtype=np.int64), np.empty(room, dtype=ENTRY))


@helper
def find_route(
    graph: Graph,
    traffic: Traffic,
    prices: Prices,
    search: Search,
    source: int,
    target: int,
    width: float,
    per_length: float,
) -> float:
    """A* by additional cost. Returns that cost, and leaves the route in the labels' parents."""
    labels, goal = search.labels, graph.points[target]
    estimate = per_length * graph.cheapest * prices.haste
    labels[source].cost = 0.0
    search.touched[0] = source
    size = touched = push(search.heap, len(labels) * 0, 0.0, source)
    while size:
        vertex, size = pop(search.heap, size)
        if vertex == target:
            break
        so_far = labels[vertex].cost
        if so_far == _SETTLED:
            continue
        labels[vertex].cost = _SETTLED
        came, turn = graph.arcs[labels[vertex].arc].heading, prices.turn * (vertex != source)
        for index in range(graph.first[vertex], graph.first[vertex + 1]):
            arc = graph.arcs[index]
            cost = so_far + per_length * arc.travel + traffic.ink[arc.edge]
            label = labels[arc.head]
            # A route may touch no centre but its own two.
            if cost >= label.cost or (graph.node[arc.head] != HUB and arc.head != target):
                continue
            bend = 1 - came.real * arc.heading.real - came.imag * arc.heading.imag
            cost += turn * bend * bend
            key = cost + estimate * norm(goal - graph.points[arc.head])
            if key >= labels[target].cost:
                continue
            penalty = prices.overflow * added_overflow(graph, traffic, arc.edge, width)
            if cost + penalty < label.cost:
                label.cost, label.arc, label.parent = cost + penalty, index, vertex
                search.touched[touched] = arc.head
                touched += 1
                size = push(search.heap, size, key + penalty, np.int64(arc.head))
    found = labels[target].cost
    for slot in range(touched):
        labels[search.touched[slot]].cost = np.inf
    return found
