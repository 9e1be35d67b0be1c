"""Ordering the lanes of walks, which unlike routes may loop, turn back and end anywhere.

Walks are cut into legs where they turn back. Each leg is then led on from both ends, by an edge
that is never drawn, into a gap between the edges there. That makes it a route of the paper.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from geobundle._base.interrupt import interruptibly
from geobundle._core.arrays import owners, starts
from geobundle._core.bundle_graph import BundleGraph, Links, Routes, next_ports
from geobundle._core.given.network import components
from geobundle._core.given.walks import WalkGraph, WalkLanes, end_ports
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.order import lay_out
from geobundle._core.ordering.simple import simple_ranks
from geobundle._core.walls import HUB

_EFFORT = 1_500_000  # moves that may be ordered again in the search for better gaps
_OVERHEAD = 2000  # of one trial, in moves
_SWEEPS = 2


def bundle_graph_of(
    graph: WalkGraph, pitch: np.ndarray, bearing: np.ndarray | None = None
) -> BundleGraph:
    """Every walk must have a move. ``bearing`` orders the ports round their vertices."""
    walks, walk = len(graph.start) - 1, owners(graph.start)
    start, moves = graph.start + np.arange(walks + 1), np.arange(len(walk)) + walk
    leaving, vertices = np.full((2, start[-1]), -1)
    leaving[moves] = graph.ports
    vertices[moves + 1], vertices[moves] = graph.vertex[graph.ports ^ 1], graph.vertex[graph.ports]
    node = np.full(len(graph.points), HUB)
    first = starts(np.bincount(graph.vertex, minlength=len(node)))
    ports = np.lexsort(
        (np.angle(graph.shapes.headings()) if bearing is None else bearing, graph.vertex)
    )
    width = np.bincount(graph.ports >> 1, pitch[walk], graph.edges)
    links = Links(graph.points, node, graph.vertex, first, ports, width, np.zeros_like(width))
    routes, passages = Routes(graph.points, node, start, vertices), moves[leaving[moves - 1] >= 0]
    return BundleGraph(routes, links, owners(start), leaving, moves, passages, pitch, 0 * pitch)


def order_legs(
    legs: WalkGraph, lanes: WalkLanes, *, thorough: bool = True
) -> tuple[np.ndarray, int]:
    """Each move's place on its edge, from the right as seen from the even port; and the crossings.

    ``lanes`` has one entry a leg.
    """
    orderer = _Orderer(legs, lanes)
    gaps = orderer.widest_gaps()
    rank, crossings = orderer.tried(gaps)
    trials = thorough * _EFFORT // (len(legs.ports) + _OVERHEAD)
    for _, (ends, gap) in zip(range(trials), orderer.choices(), strict=False):
        if not crossings:
            break
        if gaps[ends[0]] != gap:
            other = gaps.copy()
            other[ends] = gap
            other_rank, fewer = orderer.tried(other)
            if fewer < crossings:
                gaps, rank, crossings = other, other_rank, fewer
    return orderer.swapped(rank, crossings, trials)


class _Orderer:
    """A gap is named by the port that it follows anticlockwise."""

    def __init__(self, legs: WalkGraph, lanes: WalkLanes) -> None:
        self._legs, self._lanes, self._ends = legs, lanes, end_ports(legs).ravel()
        self._bundles = bundles = bundle_graph_of(legs, lanes.pitch)
        self._place = np.argsort(bundles.links.ports)
        self._number = _numbered_from_trunks(bundles)

        self._lane_leader = _leaders(legs, lanes.shared)
        self._group_leader = _leaders(legs, lanes.group)[self._lane_leader]

        # Legs that take a turn in one lane count once.
        steps = bundles.passages
        is_shared = lanes.shared[bundles.path[steps]] >= 0
        shared = steps[is_shared]
        turn = np.sort([bundles.leaving[shared - 1] ^ 1, bundles.leaving[shared]], axis=0)
        turn = np.vstack([turn, lanes.shared[bundles.path[shared]]])
        once = shared[np.unique(turn, axis=1, return_index=True)[1]]
        self._counted = bundles._replace(passages=np.append(steps[~is_shared], once))

    def widest_gaps(self) -> np.ndarray:
        links, bearing = self._bundles.links, np.angle(self._legs.shapes.headings())
        angle = (bearing[next_ports(links)] - bearing) % (2 * np.pi)
        last = links.first[links.vertex[self._ends] + 1] - 1
        return np.lexsort((angle, links.vertex))[last]

    def choices(self) -> Iterator[tuple[np.ndarray, int]]:
        """Ends that go together, with each gap that they could take."""
        links, group = self._bundles.links, np.repeat(self._lanes.group, 2)
        free = np.flatnonzero(np.diff(links.first)[links.vertex[self._ends]] > 1)
        keys = group[free] * len(links.vertex) + self._ends[free]
        for key in np.tile(np.unique(keys), _SWEEPS):
            vertex = links.vertex[key % len(links.vertex)]
            for gap in links.ports[links.first[vertex] : links.first[vertex + 1]]:
                yield free[keys == key], gap

    def tried(self, gaps: np.ndarray) -> tuple[np.ndarray, int]:
        legs, number = self._legs, self._number
        ports = len(legs.vertex)
        used, stub = np.unique(gaps, return_inverse=True)
        vertex, bearing = np.empty((2, ports + 2 * len(used)), dtype=np.int64)
        vertex[number], bearing[number] = legs.vertex, 2 * self._place
        vertex[ports::2], bearing[ports::2] = legs.vertex[used], 2 * self._place[used] + 1
        vertex[ports + 1 :: 2], bearing[ports + 1 :: 2] = len(legs.points) + np.arange(len(used)), 0
        stubs = (ports + 2 * stub).reshape(-1, 2) + np.array([1, 0])
        led_on = legs._replace(
            points=np.append(legs.points, np.zeros(len(used))),
            vertex=vertex,
            start=legs.start + 2 * np.arange(len(legs.start)),
            ports=np.insert(number[legs.ports], np.repeat(legs.start, 2)[1:-1], stubs.ravel()),
        )
        bundles = bundle_graph_of(led_on, self._lanes.pitch, bearing)
        rank = interruptibly(simple_ranks, bundles)[bundles.moves[led_on.ports < ports]]
        rank = self._in_groups(np.where(number[legs.ports & ~1] & 1, -rank, rank))
        return rank, self._crossings(rank)

    def _crossings(self, rank: np.ndarray) -> int:
        by_step = np.zeros(len(self._bundles.leaving), dtype=np.int64)
        by_step[self._bundles.moves] = rank
        ones = np.ones(len(self._lanes.pitch), dtype=np.int64)
        return count_crossings(self._counted, lay_out(self._bundles, by_step), ones)

    def swapped(self, rank: np.ndarray, crossings: int, trials: int) -> tuple[np.ndarray, int]:
        """A lane that branches is no path, so the paper's order may not be the best for it.

        It changes places with a neighbour, all along their common stretch, while that helps.
        """
        edge, lane = self._legs.ports >> 1, self._lane_leader
        first = starts(np.bincount(edge))[edge]
        has_improved = trials > 0 and bool((self._lanes.shared >= 0).any())
        while has_improved and crossings:
            has_improved = False
            for left, right in self._neighbours(rank):
                if (trials := trials - 1) < 0:
                    return rank, crossings
                key = rank.copy()
                key[left], key[right] = rank[right], rank[left]
                other = np.argsort(np.lexsort((rank, key[lane], edge))) - first
                if (fewer := self._crossings(other)) < crossings:
                    rank, crossings, has_improved = other, fewer, True
        return rank, crossings

    def _neighbours(self, rank: np.ndarray) -> list[np.ndarray]:
        """The (2, edges) leading moves of a shared lane and another, wherever they touch."""
        legs, leg = self._legs, owners(self._legs.start)
        leaders = np.flatnonzero(self._lane_leader == np.arange(len(leg)))
        leaders = leaders[np.lexsort((rank[leaders], legs.ports[leaders] >> 1))]
        moves = np.array([leaders[:-1], leaders[1:]])
        edge, shared = legs.ports[moves] >> 1, self._lanes.shared[leg[moves]]
        lane = np.sort(np.where(shared < 0, 2 * leg[moves], 2 * shared + 1), axis=0)
        # A lane may not leave the others of its group.
        members = np.bincount(self._group_leader[leaders])[self._group_leader[moves]]
        kept = (edge[0] == edge[1]) & (shared >= 0).any(axis=0) & (members == 1).all(axis=0)
        if not kept.any():
            return []
        pair = np.unique(lane[0, kept] * (lane.max() + 1) + lane[1, kept], return_inverse=True)[1]
        ends = pair[:, None] * len(legs.points) + legs.vertex.reshape(-1, 2)[edge[0, kept]]
        used, ends = np.unique(ends, return_inverse=True)
        stretch = components(ends.reshape(-1, 2), len(used))[ends.reshape(-1, 2)[:, 0]]
        order = np.argsort(stretch, kind="stable")
        return np.split(moves[:, kept][:, order], starts(np.bincount(stretch))[1:-1], axis=1)

    def _in_groups(self, key: np.ndarray) -> np.ndarray:
        """Ranks that bring each group together. In its own lanes, traffic keeps to the right."""
        ports, lane = self._legs.ports, self._lane_leader
        size = 2 * np.abs(key).max() + 1
        by_group = ((ports >> 1) * size + key[self._group_leader]) * 2 + (ports[lane] & 1)
        order = np.lexsort((key[lane] * size + key, by_group))
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        return rank - starts(np.bincount(ports >> 1))[ports >> 1]


def _leaders(legs: WalkGraph, labels: np.ndarray) -> np.ndarray:
    """For each move, that of the longest leg with the same label on its edge, where all will lie.

    A negative label is like no other.
    """
    leg = owners(legs.start)
    leader, labelled = np.arange(len(leg)), np.flatnonzero(labels[leg] >= 0)
    moves = labelled[np.argsort(-np.diff(legs.start)[leg[labelled]], kind="stable")]
    keys = labels[leg[moves]] * legs.edges + (legs.ports[moves] >> 1)
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    leader[moves] = moves[first][same]
    return leader


def _numbered_from_trunks(bundles: BundleGraph) -> np.ndarray:
    """New numbers for the ports: busy edges first, each facing one that comes before it.

    An edge takes its order from there, so lanes cross where they part and not along a trunk.
    """
    links = bundles.links
    load = np.bincount(bundles.leaving[bundles.moves] >> 1, minlength=len(links.width))
    by_load = np.argsort(-np.repeat(load, 2), kind="stable")
    port_at, place = by_load.tolist(), np.argsort(by_load).tolist()
    first, ports, vertex = links.first.tolist(), links.ports.tolist(), links.vertex.tolist()
    number, count = [-1] * len(vertex), 0
    for seed in range(0, len(vertex), 2):
        waiting = [seed]
        while waiting:
            port = port_at[heapq.heappop(waiting)]
            if number[port] < 0:
                number[port], number[port ^ 1] = count + 1, count
                count += 2
                for end in (vertex[port], vertex[port ^ 1]):
                    for other in ports[first[end] : first[end + 1]]:
                        if number[other] < 0:
                            heapq.heappush(waiting, place[other])
    return np.array(number)
