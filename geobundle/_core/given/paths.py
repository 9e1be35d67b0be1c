"""The cheapest paths through a network, where a street gets cheaper the more it carries."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geobundle._core.arrays import owners, ranges, starts
from geobundle._core.given.walks import WalkGraph, end_ports
from geobundle._core.jit import helper, kernel, whole
from geobundle._core.routing.heap import ENTRY, pop, push
from geobundle._core.stopwatch import Tick
from geobundle._core.threads import share_out

_SURCHARGE = 0.5  # on an empty street, for each unit of strength
_PASSES = 2
_FEWEST_BATCHES, _MOST_BATCHES, _EDGES_TO_PRICE = 8, 40, 200_000
_LANDMARKS = 8
# How far the search overrates the cost that is left. A hair more than 1 settles ties on a grid.
_EXACT, _EAGER = 1 + 1e-9, 1.1
_LARGE = 1e8  # edges times pairs; a larger job gets one eager pass


class _Graph(NamedTuple):
    """Vertex v has the arcs from ``first[v]`` up to ``first[v + 1]``."""

    first: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    landmarks: np.ndarray  # (vertices, landmarks) costs, which bound the cost between any two
    eagerness: float


class _Search(NamedTuple):
    cost: np.ndarray
    left: np.ndarray  # at least this much more to the target; negative once the vertex is settled
    seen: np.ndarray  # the search that last reached each vertex
    parent: np.ndarray
    arc: np.ndarray
    heap: np.ndarray


def cheapest_paths(
    network: WalkGraph, pairs: np.ndarray, weights: np.ndarray, strength: float, tick: Tick
) -> tuple[WalkGraph, np.ndarray]:
    """A walk for each pair of connected vertices, and whether the network had it already."""
    ends = network.vertex[end_ports(network)]
    size = np.array([len(network.points), 1])
    known = dict(zip((ends @ size).tolist(), range(len(ends)), strict=True))
    walk = np.array([known.get(key, -1) for key in (pairs @ size).tolist()])
    is_kept = walk >= 0
    walks = walks_taken(network, walk[is_kept])
    if not is_kept.all():
        carried = np.repeat(weights[is_kept], np.diff(walks.start))
        load = np.bincount(walks.ports >> 1, carried, network.edges)
        new = _routed(network, pairs[~is_kept], weights[~is_kept], load, strength, tick)
        start = np.append(walks.start, walks.start[-1] + new.start[1:])
        walks = walks._replace(start=start, ports=np.append(walks.ports, new.ports))
    return walks_taken(walks, np.argsort(np.argsort(~is_kept, kind="stable"))), is_kept


def _routed(
    network: WalkGraph,
    pairs: np.ndarray,
    weights: np.ndarray,
    load: np.ndarray,
    strength: float,
    tick: Tick,
) -> WalkGraph:
    """``load`` is what each edge carries already. No two edges may have the same ends."""
    port = np.argsort(network.vertex, kind="stable")
    first = starts(np.bincount(network.vertex, minlength=len(network.points)))
    head, lengths = network.vertex[port ^ 1], network.shapes.lengths()
    ends = np.unique(pairs)
    compass = np.exp(2j * np.pi * np.arange(_LANDMARKS) / _LANDMARKS)
    landmarks = ends[(network.points[ends] * compass[:, None]).real.argmax(axis=1)]

    batches, passes, eagerness = 1, 1, _EXACT
    if strength:
        batches = int(np.clip(_EDGES_TO_PRICE // network.edges, _FEWEST_BATCHES, _MOST_BATCHES))
        batches, is_large = min(batches, len(pairs)), network.edges * len(pairs) > _LARGE
        passes, eagerness = (1, _EAGER) if is_large else (_PASSES, _EXACT)
    shuffled = np.random.default_rng(0).permutation(len(pairs))
    members = np.array_split(shuffled[np.argsort(-weights[shuffled], kind="stable")], batches)
    loads, found = np.zeros((batches, network.edges)), {}
    for turn in range(passes * batches):
        batch = turn % batches
        loads[batch] = 0
        busy = np.log1p((load + loads.sum(axis=0)) / weights.mean())
        cost = (lengths * (1 + _SURCHARGE * strength * (1 - busy / (busy.max() or 1))))[port >> 1]
        matrix = _matrix(first, head, cost)
        bounds = np.nan_to_num(dijkstra(matrix, indices=landmarks).T, posinf=0)
        graph = _Graph(first, head, cost, np.ascontiguousarray(bounds), eagerness)
        counts, arcs = found[batch] = _search_all(graph, pairs[members[batch]])
        carried = np.repeat(weights[members[batch]], counts)
        loads[batch] = np.bincount(port[arcs] >> 1, carried, network.edges)
        tick((turn + 1) / (passes * batches))

    counts, arcs = (np.concatenate(column) for column in zip(*found.values(), strict=True))
    walks = network._replace(start=starts(counts), ports=port[arcs])
    return walks_taken(walks, np.argsort(np.concatenate(members)))


def walks_taken(
    graph: WalkGraph, walks: np.ndarray, backward: np.ndarray | None = None
) -> WalkGraph:
    """These walks, some of them the other way."""
    counts = np.diff(graph.start)[walks]
    backward = np.zeros(len(walks), dtype=bool) if backward is None else backward
    index, walk = ranges(graph.start[walks], counts), owners(starts(counts))
    mirrored = (graph.start[walks] + graph.start[walks + 1] - 1)[walk] - index
    ports = graph.ports[np.where(backward[walk], mirrored, index)] ^ backward[walk]
    return graph._replace(start=starts(counts), ports=ports)


def _matrix(first: np.ndarray, head: np.ndarray, cost: np.ndarray) -> csr_array:
    size = len(first) - 1
    return csr_array((cost, head.astype(np.int32), first.astype(np.int32)), shape=(size, size))


def _search_all(graph: _Graph, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The number of arcs in each path, and the arcs."""
    size, counts = len(graph.first) - 1, np.zeros(len(pairs), dtype=np.int64)

    def search_some(_: int, part: slice) -> np.ndarray:
        heap, found, done = np.empty(len(graph.head) + 2, dtype=ENTRY), [], part.start
        while done < part.stop:
            (cost, left), (seen, parent, arc) = np.empty((2, size)), np.full((3, size), -1)
            search = _Search(cost, left, seen, parent, arc, heap)
            arcs, rest = np.empty(4 * size, dtype=np.int64), slice(done, part.stop)
            more = _find_paths(graph, search, pairs[rest], counts[rest], arcs)
            found.append(arcs[: counts[done : done + more].sum()].copy())
            done += more
        return np.concatenate(found)

    return counts, np.concatenate(share_out(search_some, len(pairs), 50))


@helper
def _search(graph: _Graph, search: _Search, source: int, target: int, number: int) -> None:
    """A*, by the landmarks' bounds."""
    search.cost[source], search.left[source], search.seen[source] = 0.0, 0.0, number
    size = push(search.heap, whole(0), 0.0, source)
    while size:
        vertex, size = pop(search.heap, size)
        if vertex == target:
            return
        if search.left[vertex] < 0:
            continue
        search.left[vertex] = -1.0
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            head, cost = graph.head[arc], search.cost[vertex] + graph.cost[arc]
            if search.seen[head] != number:
                left = 0.0
                for mark in range(_LANDMARKS):
                    left = max(
                        left, abs(graph.landmarks[head, mark] - graph.landmarks[target, mark])
                    )
                search.seen[head], search.left[head] = number, graph.eagerness * left
            elif search.left[head] < 0 or cost >= search.cost[head]:
                continue
            search.cost[head], search.parent[head], search.arc[head] = cost, vertex, arc
            size = push(search.heap, size, cost + search.left[head], head)


@kernel
def _find_paths(
    graph: _Graph, search: _Search, pairs: np.ndarray, counts: np.ndarray, arcs: np.ndarray
) -> int:
    """Returns how many paths it had room for."""
    used = 0
    for number in range(len(pairs)):
        if used + len(search.cost) > len(arcs):
            return number
        source, target = pairs[number, 0], pairs[number, 1]
        _search(graph, search, source, target, number)
        vertex, count = target, 0
        while vertex != source:
            vertex, count = search.parent[vertex], count + 1
        counts[number], used, vertex = count, used + count, target
        for back in range(count):
            arcs[used - 1 - back], vertex = search.arc[vertex], search.parent[vertex]
    return len(pairs)
