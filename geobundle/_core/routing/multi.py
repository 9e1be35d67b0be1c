"""The cheapest tree of routes from one source to a few targets, by dynamic programming.

A state is a vertex and a set of targets, held as a bit mask. Its cost is that of the cheapest
routes from the vertex to those targets: they either leave by one edge or part at the vertex.
"""

from typing import NamedTuple

import numpy as np

from geobundle._core.graph.build import Graph, chord
from geobundle._core.jit import helper, kernel, whole
from geobundle._core.routing.cost import Prices, Traffic, added_overflow
from geobundle._core.routing.heap import pop, push
from geobundle._core.walls import HUB

_STATE = np.dtype([("cost", "f8"), ("edge", "i4"), ("part", "i2"), ("settled", "?")], align=True)


class Programme(NamedTuple):
    """Working memory, reused by every group."""

    states: np.ndarray  # (masks, vertices); infinite cost between groups
    reached: np.ndarray  # (masks, vertices) the vertices with a finite cost
    size: np.ndarray  # of those, for each mask
    heap: np.ndarray


class Group(NamedTuple):
    source: int
    targets: np.ndarray
    widths: np.ndarray
    pulls: np.ndarray
    budget: float  # states that cannot lead to a tree cheaper than this are not explored


def new_programme(graph: Graph, group_size: int, heap: np.ndarray) -> Programme:
    shape = (1 << group_size, len(graph.points))
    states = np.zeros(shape, dtype=_STATE)
    states["cost"] = np.inf
    return Programme(
        states, np.empty(shape, dtype=np.int64), np.zeros(shape[0], dtype=np.int64), heap
    )


@kernel
def find_tree(
    graph: Graph, traffic: Traffic, prices: Prices, work: Programme, group: Group, out: np.ndarray
) -> float:
    """Returns the tree's additional cost. Row t of ``out`` gets the edges to target t, then -1."""
    everyone = (1 << len(group.targets)) - 1
    for mask in range(1, everyone + 1):
        _settle(graph, traffic, prices, work, group, mask)
    cost = work.states[everyone, group.source].cost
    for member in range(len(group.targets) if cost < np.inf else 0):
        vertex, mask, size = group.source, everyone, 0
        while vertex != group.targets[member]:
            state = work.states[mask, vertex]
            if state.edge < 0:
                mask = state.part if state.part >> member & 1 else mask ^ state.part
            else:
                out[member, size] = state.edge
                size += 1
                vertex = graph.edges[state.edge, 0] + graph.edges[state.edge, 1] - vertex
        out[member, size] = -1
    for mask in range(1, everyone + 1):
        for slot in range(work.size[mask]):
            state = work.states[mask, work.reached[mask, slot]]
            state.cost, state.settled = np.inf, False
        work.size[mask] = 0
    return cost


@helper
def _offer(work: Programme, mask: int, vertex: int, cost: float, edge: int, part: int) -> None:
    state = work.states[mask, vertex]
    if state.cost == np.inf:
        work.reached[mask, work.size[mask]] = vertex
        work.size[mask] += 1
    if cost < state.cost:
        state.cost, state.edge, state.part = cost, edge, part


@helper
def _settle(
    graph: Graph, traffic: Traffic, prices: Prices, work: Programme, group: Group, mask: int
) -> None:
    """The costs of all states with this mask, given those with smaller masks."""
    states, home = work.states, group.source
    per_length, width, budget, no_edge = 0.0, 0.0, group.budget, whole(-1)
    for member in range(len(group.targets)):
        if mask >> member & 1:
            per_length += group.pulls[member]
            width += group.widths[member]
        else:
            budget -= (
                group.pulls[member] * graph.cheapest * chord(graph, group.targets[member], home)
            )
        if mask == 1 << member:
            _offer(work, mask, group.targets[member], 0.0, no_edge, mask)
    part = (mask - 1) & mask
    while part > mask ^ part:
        for slot in range(work.size[part]):
            vertex = work.reached[part, slot]
            cost = states[part, vertex].cost + states[mask ^ part, vertex].cost
            if cost < np.inf:
                _offer(work, mask, vertex, cost, no_edge, part)
        part = (part - 1) & mask

    size = whole(0)
    for slot in range(work.size[mask]):
        vertex = work.reached[mask, slot]
        size = push(work.heap, size, states[mask, vertex].cost, vertex)
    while size:
        vertex, size = pop(work.heap, size)
        if states[mask, vertex].settled or vertex == group.source:
            continue
        states[mask, vertex].settled = True
        for index in range(graph.first[vertex], graph.first[vertex + 1]):
            arc = graph.arcs[index]
            head = whole(arc.head)
            cost = states[mask, vertex].cost + per_length * arc.travel + traffic.toll[arc.edge]
            if cost >= states[mask, head].cost or (
                graph.node[head] != HUB and head != group.source
            ):
                continue
            if cost + per_length * graph.cheapest * chord(graph, head, home) < budget:
                cost += prices.overflow * added_overflow(graph, traffic, arc.edge, width)
                if cost < states[mask, head].cost:
                    _offer(work, mask, head, cost, whole(arc.edge), mask)
                    size = push(work.heap, size, cost, head)
