"""The cheapest route for one path, given all the others."""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import norm
from geobundle._core.graph.build import Graph, chord
from geobundle._core.jit import helper, whole
from geobundle._core.routing.cost import Prices, Traffic, added_overflow, turn_price, turning
from geobundle._core.routing.heap import ENTRY, pop, push
from geobundle._core.walls import HUB

_LABEL = np.dtype([("cost", "f8"), ("arc", "i4"), ("parent", "i4")], align=True)
_FREE_STRIDES = 5  # the shortest trip gets the budget of one this long
_SIDEWAYS = 0.1  # by which an arc may lead away from the goal in mid-route, to round a symbol
_SHUT = -1.0  # no route can improve on this cost: the vertex is settled, or is a centre


class Search(NamedTuple):
    """Working memory, reused by every search."""

    labels: np.ndarray  # between searches, hubs cost infinity and centres are shut
    touched: np.ndarray
    heap: np.ndarray


class Trip(NamedTuple):
    source: int
    target: int
    width: float
    pull: float  # what a unit of its length costs
    budget: float  # only a route that costs less is wanted
    forward_only: bool  # whether to ignore arcs that lead backwards, except near the two ends


def new_search(graph: Graph) -> Search:
    labels = np.zeros(len(graph.points), dtype=_LABEL)
    labels["cost"] = np.where(graph.node == HUB, np.inf, _SHUT)
    room = len(graph.arcs) + len(graph.points) + 1
    return Search(labels, np.empty(room, dtype=np.int64), np.empty(room, dtype=ENTRY))


@helper
def find_route(graph: Graph, traffic: Traffic, prices: Prices, search: Search, trip: Trip) -> bool:
    """A* by additional cost. If it finds a route, the labels' parents lead back along it."""
    labels, goal = search.labels, graph.points[trip.target]
    distance, least = chord(graph, trip.target, trip.source), trip.pull * graph.cheapest
    expansion_budget = prices.expansion_budget * (_FREE_STRIDES + distance / graph.stride)
    floor, per_turn = least, turn_price(prices, least * distance, trip.width)
    if trip.budget < np.inf:
        floor += prices.doubt * (trip.budget / distance - least)
    labels[trip.source].cost, labels[trip.target].cost = 0.0, np.inf
    touched = settled = 0
    size = push(search.heap, whole(0), 0.0, trip.source)
    while size:
        vertex, size = pop(search.heap, size)
        so_far = labels[vertex].cost
        if vertex == trip.target or (settled > expansion_budget and trip.budget < np.inf):
            break
        if so_far == _SHUT:
            continue
        labels[vertex].cost = _SHUT
        settled += 1
        estimate = least * prices.heuristic_weight * (1 + (settled / expansion_budget) ** 2)
        came, turn = graph.arcs[labels[vertex].arc].heading, per_turn * (vertex != trip.source)
        ahead = goal - graph.points[vertex]
        is_midway = settled > _FREE_STRIDES and norm(ahead) > _FREE_STRIDES * graph.stride
        backwards = -_SIDEWAYS * norm(ahead) if trip.forward_only and is_midway else -np.inf
        for index in range(graph.first[vertex], graph.first[vertex + 1]):
            arc = graph.arcs[index]
            if arc.heading.real * ahead.real + arc.heading.imag * ahead.imag < backwards:
                continue
            cost, label = so_far + trip.pull * arc.travel + traffic.toll[arc.edge], labels[arc.head]
            if cost >= label.cost:
                continue
            cost += turn * turning(came, arc.heading)
            left = chord(graph, trip.target, whole(arc.head))
            limit = min(label.cost, trip.budget - floor * left)
            if cost < limit:
                cost += prices.overflow * added_overflow(graph, traffic, arc.edge, trip.width)
            if cost < limit:
                label.cost, label.arc, label.parent = cost, index, vertex
                search.touched[touched] = arc.head
                touched += 1
                # Keys count progress, not what is left, so a growing weight favours the newest.
                key = cost - estimate * (distance - left)
                size = push(search.heap, size, key, whole(arc.head))
    found = labels[trip.target].cost < np.inf
    for slot in range(touched):
        labels[search.touched[slot]].cost = np.inf
    labels[trip.source].cost = labels[trip.target].cost = _SHUT
    return found
