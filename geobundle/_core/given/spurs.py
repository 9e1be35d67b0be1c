"""Leading flows from the network to their nodes, whose symbols stand clear of passing bundles."""

from collections import defaultdict
from itertools import product

import numpy as np
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, directions, owners, starts
from geobundle._core.given.conflation import sampled
from geobundle._core.given.junctions import reach_of
from geobundle._core.given.network import components
from geobundle._core.given.ways import Polylines, WalkGraph, end_ports

_AROUND = np.exp(2j * np.pi * np.arange(16) / 16)
_FARTHER = np.array([1, 1.5, 2.2])
_OVERLAP = 8.0  # a unit of overlap costs as much as so many of distance from the true place
_MOST_SAMPLES = 200_000
_NEAREST = 4


def with_spurs(
    ways: WalkGraph, hubs: np.ndarray, centres: np.ndarray, pairs: np.ndarray
) -> WalkGraph:
    """With an edge from each node's hub to its centre. ``pairs`` has each walk's nodes."""
    tips = len(ways.points) + np.arange(len(centres))
    # An outline may be centred on the network, and an edge needs a direction.
    least = 1e-6 * np.abs(ways.points - ways.points[0]).max()
    centres = centres + (1 + 1j) * least * (np.abs(centres - ways.points[hubs]) < least)
    points = np.append(ways.points, centres)
    vertex = np.column_stack([hubs, tips]).ravel()
    old, ports = ways.shapes, len(ways.vertex) + 2 * pairs + np.array([1, 0])
    first = np.append(old.first, old.first[-1] + 2 + np.arange(0, len(vertex), 2))
    return WalkGraph(
        points,
        np.append(ways.vertex, vertex),
        Polylines(np.append(old.points, points[vertex]), first),
        ways.start + 2 * np.arange(len(ways.start)),
        np.insert(ways.ports, np.repeat(ways.start, 2)[1:-1], ports.ravel()),
    )


def beside_bundles(
    ways: WalkGraph,
    widths: np.ndarray,
    hubs: np.ndarray,
    homes: np.ndarray,
    radii: np.ndarray,
    loads: np.ndarray,
) -> np.ndarray:
    """A centre for each symbol: at home if that is clear, or else the best place round its hub.

    ``loads`` is the width of all lanes at each node.
    """
    at = ways.points[hubs]
    degree = np.bincount(ways.vertex, minlength=len(ways.points))[hubs]
    passing = reach_of(ways, widths / 2)[hubs]
    least = np.where(degree > 1, passing + 0.8 * loads + 1.4 * radii, 0.5 * loads + 1.3 * radii)
    ring = (_FARTHER[:, None] * _AROUND).ravel() * least[:, None]
    home = directions(homes - at + 1e-9 * least) * np.maximum(np.abs(homes - at), least)
    spurs = np.column_stack([home, ring])
    places = at[:, None] + spurs
    cost = np.abs(places - homes[:, None]) + 0.3 * np.abs(spurs)
    cost[:, 0] -= 0.3 * np.abs(home)
    if ways.edges:
        room = 1.3 * np.maximum(radii, loads / 2)[:, None]
        cost += _OVERLAP * _overlap(ways, widths, places, room, float(np.median(radii)))
        cost += _OVERLAP * least[:, None] * _sharpness(ways, hubs, spurs)
    return _apart(places, cost, 1.15 * radii)


def _overlap(
    ways: WalkGraph, widths: np.ndarray, places: np.ndarray, room: np.ndarray, step: float
) -> np.ndarray:
    """How far discs at these places reach into a bundle."""
    samples = sampled(ways.shapes, max(step / 2, ways.shapes.lengths().sum() / _MOST_SAMPLES))
    nearest = range(1, min(_NEAREST, len(samples.points)) + 1)
    apart, sample = KDTree(as_coordinates(samples.points)).query(as_coordinates(places), nearest)
    clear = (apart - widths[owners(samples.first)][sample] / 2).min(axis=2)
    return np.maximum(room - clear, 0)


def _sharpness(ways: WalkGraph, hubs: np.ndarray, spurs: np.ndarray) -> np.ndarray:
    """From 0 where a spur is square to all ways at its hub, to 1 where it runs along one."""
    heading = ways.shapes.headings()[np.argsort(ways.vertex, kind="stable")]
    begin = starts(np.bincount(ways.vertex, minlength=len(ways.points)))
    sharpness, degree = np.zeros(spurs.shape), np.diff(begin)[hubs]
    for nth in range(degree.max()):
        some = np.flatnonzero(degree > nth)
        along = (directions(spurs[some]) * heading[begin[hubs[some]] + nth, None].conj()).real
        sharpness[some] = np.maximum(sharpness[some], np.maximum(along, 0) ** 3)
    return sharpness


def _apart(places: np.ndarray, cost: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """The cheapest of each symbol's places, once the larger ones have theirs."""
    centres, cell = places[:, 0].copy(), 2 * radii.max()
    placed: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for node in np.argsort(-radii, kind="stable").tolist():
        best = places[node, cost[node].argmin()]
        column, row = int(best.real // cell), int(best.imag // cell)
        cells = product(range(column - 3, column + 4), range(row - 3, row + 4))
        near = [other for key in cells for other in placed.get(key, ())]
        lack = radii[near] + radii[node] - np.abs(places[node, :, None] - centres[near])
        best = places[node, (cost[node] + 2 * _OVERLAP * lack.clip(0).sum(axis=1)).argmin()]
        centres[node] = best
        placed[int(best.real // cell), int(best.imag // cell)].append(node)
    return centres


def hubs_of(ways: WalkGraph, pairs: np.ndarray, joins: np.ndarray) -> tuple[WalkGraph, np.ndarray]:
    """The vertex at which each node's walks end, once junctions are merged.

    Nodes whose walks have no move left get a vertex where they join the network.
    """
    ports = end_ports(ways)
    moves = ports[:, 0] >= 0
    place = components(pairs[~moves], len(joins))
    first = np.unique(place, return_index=True)[1]
    hub = np.full(len(first), -1)
    hub[place[pairs[moves]]] = ways.vertex[ports[moves]]
    alone = np.flatnonzero(hub < 0)
    hub[alone] = len(ways.points) + np.arange(len(alone))
    return ways._replace(points=np.append(ways.points, joins[first[alone]])), hub[place]
