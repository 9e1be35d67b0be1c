"""Bundle bases: where each bundle's straight run ends and the curves of a hub begin."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import directions
from geobundle._core.bundle_graph import (
    BundleGraph,
    Links,
    next_ports,
    opposite,
    port_headings,
    widest_bundles,
)
from geobundle._core.drawing.fit import BundleFit
from geobundle._core.geometry import cross, dot, norm
from geobundle._core.graph.obstacles import Obstacles
from geobundle._core.hubs.bends import rounding_lengths
from geobundle._core.hubs.ribbons import Ribbons
from geobundle._core.jit import kernel
from geobundle._core.ordering.order import Ordering
from geobundle._core.threads import share_out, thread_count
from geobundle._core.walls import HUB

_SHARED = 0.7  # of a hub's shortest edge: longer curves would cut across their neighbours
_WIDENING = 0.12  # slope of a bundle's side after a narrow place, where there is length for it


class Bases(NamedTuple):
    """A lane y to the left of its bundle's middle meets port p at ``middle[p] + y * across[p]``."""

    anchor: np.ndarray  # where the bundle's middle line starts, abreast of the vertex
    middle: np.ndarray
    across: np.ndarray
    corner: np.ndarray  # at a node: where the bundle's middle is when its lanes turn inwards


def place_bases(
    obstacles: Obstacles,
    bundles: BundleGraph,
    ordering: Ordering,
    ribbons: Ribbons,
    fit: BundleFit,
    mu: float,
    openness: float = 0.0,
) -> Bases:
    links = bundles.links
    anchor = links.points[links.vertex] + 1j * port_headings(links) * fit.shift * fit.squeeze
    length = np.abs(opposite(anchor) - anchor)
    heading = directions(opposite(anchor) - anchor)
    across, half = 1j * heading * fit.squeeze, ribbons.half * fit.squeeze
    node = links.node[links.vertex]
    at_hub = node == HUB

    # A hub needs enough radius for the inner lanes of its turns, and desires more.
    needed, desired = _turn_radii(bundles, ordering, Bases(anchor, anchor, across, anchor), heading)
    regained = np.maximum(opposite(half) - half, 0) / _WIDENING
    # A long curve next to a narrow place would spread the squeeze.
    spare = np.bincount(links.vertex, np.minimum(half, opposite(half)) - 0.85 * ribbons.half)
    # All curves of a hub are equally long, or the longer would cut across those inside them.
    widest = (widest_bundles(links) * (spare > 0))[links.vertex]
    room = np.minimum.reduceat(length[links.ports], links.first[:-1])[links.vertex]
    desired += 2 * mu * half + np.minimum(
        rounding_lengths(widest, length, openness), _SHARED * room
    )
    desired = np.maximum(desired, _to_part(links, anchor, heading, half))
    desired = np.maximum(desired, regained)
    taper = ribbons.taper * fit.squeeze
    radius = obstacles.disc_radius[node]
    needed = np.where(at_hub, needed, np.maximum(taper, np.minimum(radius, 0.5 * length)))
    desired = np.where(at_hub, desired, 1.5 * taper)
    extra = np.maximum(desired - needed, 0.1 * needed + 1e-3 * length) * fit.rounding

    # What is allowed is the length of the edge, which the two ends share.
    both = needed + opposite(needed)
    needed = needed * np.minimum(1, 0.9 * length / (both + 1e-300))
    spare = 0.98 * length - needed - opposite(needed)
    setback = needed + extra * np.minimum(1, spare / (extra + opposite(extra)))
    corner = np.minimum(np.maximum(taper, 1e-3 * setback), 0.8 * setback)
    # Width returns evenly from the narrower end, however short the run between the bases is.
    ramp = np.clip(regained + opposite(regained), 1e-300, length)
    share = np.where(regained > 0, setback, setback - length + ramp).clip(0, ramp) / ramp
    squeeze = fit.squeeze + (opposite(fit.squeeze) - fit.squeeze) * share
    across = 1j * heading * squeeze
    return Bases(anchor, anchor + setback * heading, across, anchor + corner * heading)


def _to_part(links: Links, anchor: np.ndarray, heading: np.ndarray, half: np.ndarray) -> np.ndarray:
    """How far each bundle must run to be clear of its neighbours at the hub."""
    left = next_ports(links)
    right = np.empty_like(left)
    right[left] = np.arange(len(left))
    run = np.zeros(len(left))
    for other, side in ((left, -1), (right, 1)):
        frame = heading[other].conj()
        turn, aside = heading * frame, side * ((anchor - anchor[other]) * frame).imag
        opening = side * turn.imag
        distance = (half[other] + half * np.abs(turn.real) - aside) / np.maximum(opening, 0.1)
        # The narrower one runs the whole way; a trunk does not wait for a thin branch.
        part = np.minimum(1, 2 * half / (half[other] + 1e-300) + (half < half[other]))
        distance = np.minimum(distance, 3 * (half + half[other]) * part)
        run = np.maximum(run, np.where((opening > 0) & (turn.real > -0.2), distance, 0))
    return run


def _turn_radii(
    bundles: BundleGraph, ordering: Ordering, anchors: Bases, heading: np.ndarray
) -> np.ndarray:
    radii = np.zeros((thread_count(), 2, len(heading)))

    def measure(thread: int, part: slice) -> None:
        some = bundles._replace(passages=bundles.passages[part])
        _measure_turns(some, ordering.offset, anchors, heading, *radii[thread])

    share_out(measure, len(bundles.passages), 20_000)
    return radii.max(axis=0)


@kernel
def _measure_turns(
    bundles: BundleGraph,
    offset: np.ndarray,
    anchors: Bases,
    heading: np.ndarray,
    needed: np.ndarray,
    desired: np.ndarray,
) -> None:
    for step in bundles.passages:
        entry, exit_ = bundles.leaving[step - 1] ^ 1, bundles.leaving[step]
        jump = anchors.middle[exit_] + offset[step] * anchors.across[exit_]
        jump -= anchors.middle[entry] - offset[step - 1] * anchors.across[entry]
        forward, bend = heading[exit_] - heading[entry], heading[exit_] + heading[entry]
        size = max(norm(forward), 0.2)
        side = abs(cross(forward, jump)) / size
        band = bundles.path_width[bundles.path[step]] * norm(anchors.across[entry])
        mitre = (0.5 * band * norm(bend) - dot(forward, jump) / size) / size
        # In a real turn a sidestep only moves the corner; on the straight it takes an S-bend.
        sidestep = side / max(norm(bend), 0.6)
        for port in (entry, exit_):
            needed[port] = max(needed[port], mitre)
            desired[port] = max(desired[port], mitre + sidestep)
