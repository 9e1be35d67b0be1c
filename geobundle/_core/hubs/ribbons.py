"""Where each bundle really lies. A branch leaves from its own lanes, not from the hub's centre."""

from typing import NamedTuple

import numpy as np

from geobundle._core.bundle_graph import BundleGraph, find_turns, next_ports, opposite, port_vectors
from geobundle._core.graph.obstacles import Obstacles
from geobundle._core.ordering.order import Ordering
from geobundle._core.walls import HUB

_WIDEST_FAN = np.radians(24)  # either side of a bundle that narrows into its node
_LONGEST_TAPER = 5.0  # half widths: a longer taper would be read as a smaller flow
_STEEPEST_LEAN = 0.8  # sideways per unit of an edge's length
_ROUNDS = 6


class Ribbons(NamedTuple):
    """One value a port. Left is as seen from the port's vertex."""

    shift: np.ndarray  # of the bundle's middle, to the left of its edge
    half: np.ndarray  # half its width
    taper: np.ndarray  # distance from a node's centre at which it has its full width; 0 at a hub


def place_ribbons(obstacles: Obstacles, bundles: BundleGraph, ordering: Ordering | None) -> Ribbons:
    """Without an ordering, neighbouring bundles are only set side by side."""
    links = bundles.links
    vectors = port_vectors(links)
    length, half = np.abs(vectors), np.repeat(links.width / 2, 2)
    at_hub = links.node[links.vertex] == HUB
    left = next_ports(links)
    angle = np.angle(vectors[left] / vectors) % (2 * np.pi)
    angle[left == np.arange(len(left))] = 2 * np.pi

    # Neighbours at a node share the angle between them in proportion to their widths.
    fan = angle * half / (half + half[left] + 1e-300)
    fan[left] = np.minimum(fan[left], angle - fan)
    fits = half <= obstacles.disc_radius[links.node[links.vertex]] * np.sin(np.minimum(fan, 1))
    taper = np.where(at_hub | fits, 0, half / np.tan(np.clip(fan, 1e-6, _WIDEST_FAN)))
    taper = np.minimum(taper, np.minimum(_LONGEST_TAPER * half, 0.45 * length))

    shift = np.zeros(len(half))
    close = np.flatnonzero(at_hub & (angle < np.pi / 2))
    beside = left[close]
    needed = half[close] + half[beside]
    _push_apart(shift, half, close, beside, needed * np.cos(angle[close]))
    if ordering is not None:
        _line_up(shift, half, bundles, ordering, vectors / length)

    # A short edge cannot lean far without turning its bundle sideways.
    lean = np.abs(shift + opposite(shift))
    return Ribbons(shift * np.minimum(1, _STEEPEST_LEAN * length / (lean + 1e-300)), half, taper)


def _push_apart(
    shift: np.ndarray, half: np.ndarray, right: np.ndarray, left: np.ndarray, apart: np.ndarray
) -> None:
    """Move neighbouring ports this far apart. The narrower one gives way."""
    give = half[left] / (half[left] + half[right] + 1e-300)
    for _ in range(_ROUNDS):
        overlap = np.maximum(apart - shift[left] + shift[right], 0)
        shift[right] -= overlap * give
        shift[left] += overlap * (1 - give)


def _line_up(
    shift: np.ndarray,
    half: np.ndarray,
    bundles: BundleGraph,
    ordering: Ordering,
    heading: np.ndarray,
) -> None:
    """Shift the ports so that lanes pass through each hub with the least sidestep."""
    steps, turns = bundles.passages, find_turns(bundles)
    weight = bundles.path_width[turns.path] + 1e-12
    slot = 2 * turns.of_passage + (turns.ports[turns.of_passage, 1] == bundles.leaving[steps])
    port = turns.ports.ravel()
    other = opposite(port)
    leaving = np.bincount(slot, weight * ordering.offset[steps], len(port))
    arriving = np.bincount(slot ^ 1, weight * ordering.offset[steps - 1], len(port))
    weight = np.repeat(turns.total(bundles.path_width + 1e-12), 2)
    offset = (leaving - arriving) / weight  # of each turn's lanes, at each of its ports

    # A thin branch at a steep angle starts abreast of the hub, and does not drag the trunk along.
    straight = np.maximum(0, -(heading[port] * heading[other].conj()).real)
    ratio = (half[port] + 1e-12) / (half[other] + 1e-12)
    follow = 1 - (1 - straight) * np.maximum(0, 1 - ratio)
    total = np.bincount(port, weight, len(shift)) + 1e-300
    weight = weight * np.where(ratio > 1, straight, 1)
    for _ in range(_ROUNDS):
        miss = shift[port] + offset + follow * (shift[other] + opposite(offset))
        shift -= 0.6 * np.bincount(port, weight * miss, len(shift)) / total
