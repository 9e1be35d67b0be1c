"""Moving the hubs: down the slope of the routing cost, and away from obstacles that crowd them."""

from typing import NamedTuple

import numpy as np

from geobundle._core.bundle_graph import (
    BundleGraph,
    Links,
    moved,
    opposite,
    port_headings,
    port_vectors,
)
from geobundle._core.geometry import dot, norm, unit
from geobundle._core.globe import is_round, veer
from geobundle._core.hubs.bends import Bends, allow_for_curves, find_bends, no_bends
from geobundle._core.hubs.contacts import FAR, find_contacts
from geobundle._core.hubs.edits import Editor
from geobundle._core.hubs.ribbons import Ribbons, place_ribbons
from geobundle._core.jit import helper, inline, kernel
from geobundle._core.ordering.order import order_paths
from geobundle._core.terrain import CostSurface, travel
from geobundle._core.threads import share_out
from geobundle._core.walls import HUB, TOUCHING

_FEW_HUBS = 600  # up to which the last steps can be thorough
# Placings of the ribbons, looks at the walls for each, and sweeps over the hubs for each of those.
# Between long walls, a bundle that moves far between looks starts to see-saw.
_THOROUGH, _BRISK = (3, 6, 6), (1, 5, 2)
_BLOCK = 512  # vertices that see each other move; blocks do not, so they can move at once
_WALL_STIFFNESS = 5.0  # times a bundle's tension; firmer walls make it slalom between symbols
_HEADROOM = 1.3  # edges push back a little before they are short enough to be glued


class Forces(NamedTuple):
    """A wall wants ``theta`` times a bundle's reach, plus ``margin``, between it and the edge."""

    ink: float  # price of a unit of corridor
    margin: float
    theta: float


class _Round(NamedTuple):
    contacts: np.ndarray
    shortest: np.ndarray  # of each edge
    home: np.ndarray  # where each vertex was when the contacts were found
    leash: np.ndarray  # how far from there it may go
    aside: np.ndarray  # from each port's vertex to where its bundle lies
    bends: Bends
    sweeps: int  # over all hubs, before the next look at the walls


def descend(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    """A few steps in which hubs may run into each other, ready to be glued."""
    links = bundles.links
    at_node = (links.node[links.vertex] != HUB).reshape(-1, 2).any(axis=1)
    ribbons = place_ribbons(editor.scene.obstacles, bundles, None)
    shortest = editor.shortest(links) * at_node
    return _move(editor, bundles, ribbons, shortest, no_bends(bundles), rounds=3, sweeps=2)


def settle(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    """The last steps, with the bundles where they will be drawn, stiff, and the hubs kept apart."""
    ordering = None if bundles.is_large else order_paths(bundles)
    bends = find_bends(bundles, editor.ink, editor.scene.openness)
    shortest = editor.shortest(bundles.links)
    is_small = len(bundles.links.points) < _FEW_HUBS
    times, rounds, sweeps = _THOROUGH if is_small and editor.scene.openness else _BRISK
    for _ in range(times):
        ribbons = place_ribbons(editor.scene.obstacles, bundles, ordering)
        bundles = _move(editor, bundles, ribbons, shortest, bends, rounds, sweeps)
    return bundles


def _move(
    editor: Editor,
    bundles: BundleGraph,
    ribbons: Ribbons,
    shortest: np.ndarray,
    bends: Bends,
    rounds: int,
    sweeps: int,
) -> BundleGraph:
    """In one round no hub moves as far as its edges' clearance, so the graph stays valid."""
    scene, shortest = editor.scene, _HEADROOM * shortest
    forces = Forces(editor.ink, scene.margin, editor.theta)
    links = bundles.links._replace(points=bundles.links.points.copy())
    aside = np.zeros(len(links.vertex), dtype=complex)
    if len(bends.onward):
        aside = 1j * port_headings(links) * ribbons.shift
    for _ in range(rounds):
        contacts, clear = find_contacts(scene.obstacles.walls, links, ribbons, 3 * scene.margin)
        leash = np.minimum.reduceat(clear[links.ports >> 1], links.first[:-1])
        leash = np.maximum(0.8 * leash - 10 * TOUCHING, 0)
        if len(bends.onward):
            vectors = port_vectors(links) + opposite(aside) - aside
            allow_for_curves(contacts, bends, vectors, links.width)
        round_ = _Round(contacts, shortest, links.points.copy(), leash, aside, bends, sweeps)
        _step(links, scene.terrain, forces, round_)
    return moved(bundles, links.points)


def _step(links: Links, terrain: CostSurface, forces: Forces, round_: _Round) -> None:
    def move_blocks(_: int, part: slice) -> None:
        for block in range(part.start, part.stop):
            _descend(links, terrain, forces, round_, block)

    share_out(move_blocks, len(links.points) // _BLOCK + 1, 2)


@helper
def _hub_cost(
    links: Links, points: np.ndarray, terrain: CostSurface, forces: Forces, hub: int, at: complex
) -> float:
    """The hub's share of the routing cost if it stood here, and its neighbours at these points."""
    total = 0.0
    for index in range(links.first[hub], links.first[hub + 1]):
        port = links.ports[index]
        other = points[links.vertex[port ^ 1]]
        total += (forces.ink + links.pull[port >> 1]) * travel(terrain, at, other)
    return total


@inline
def _course(links: Links, round_: _Round, block: int, port: int) -> complex:
    """Along a port's bundle, from end to end."""
    near, far = links.vertex[port], links.vertex[port ^ 1]
    here = links.points[near] if near // _BLOCK == block else round_.home[near]
    there = links.points[far] if far // _BLOCK == block else round_.home[far]
    return there + round_.aside[port ^ 1] - here - round_.aside[port]


@helper
def _bending(links: Links, round_: _Round, block: int, port: int) -> tuple[complex, float, complex]:
    """What the turns at both ends of a port's edge add to its hub's force and curvature."""
    bends, force, even, skew = round_.bends, 0j, 0.0, 0j
    ours = _course(links, round_, block, port)
    swing = 1j * ours * (1 / (dot(ours, ours) + 1e-12))
    for end in (port, port ^ 1):
        for slot in range(bends.first[end], bends.first[end + 1]):
            theirs = _course(links, round_, block, bends.onward[slot])
            slope, weight = swing, 2 * bends.stiffness[slot] / (norm(ours) + norm(theirs))
            if end == port:  # both edges swing, and the turn is met again from the other
                slope -= 1j * theirs * (1 / (dot(theirs, theirs) + 1e-12))
                weight, theirs = 0.5 * weight, -theirs
            turn = unit(theirs * ours.conjugate())
            force -= weight * turn.imag * slope
            even += 0.5 * weight * dot(slope, slope)
            skew += 0.5 * weight * slope * slope
    return force, even, skew


@kernel
def _descend(
    links: Links, terrain: CostSurface, forces: Forces, round_: _Round, block: int
) -> None:
    """Newton steps, hub by hub. The curvature maps a step s to ``even * s + skew * conj(s)``."""
    points, (contacts, shortest, home, leash, aside, bends, sweeps) = links.points, round_
    for visit in range(sweeps * _BLOCK):
        hub = block * _BLOCK + visit % _BLOCK
        if hub >= len(points) or links.node[hub] != HUB:
            continue
        pull, push, skew, even = 0j, 0j, 0j, 1e-300
        drift = points[hub] - home[hub]
        for index in range(links.first[hub], links.first[hub + 1]):
            port = links.ports[index]
            other = links.vertex[port ^ 1]
            tension = forces.ink + links.pull[port >> 1]
            there = points[other] if other // _BLOCK == block else home[other]
            per_length = 1 / (norm(there - points[hub]) + 1e-12)
            heading = (there - points[hub]) * per_length
            along = unit(there + aside[port ^ 1] - points[hub] - aside[port])
            if is_round(terrain.globe):
                along *= veer(terrain.globe, points[hub], there)
            pull += tension * along
            if bends.first[(port | 1) + 1] > bends.first[port & -2]:
                bending = _bending(links, round_, block, port)
                pull, even, skew = pull + bending[0], even + bending[1], skew + bending[2]
            # A string resists only sideways; some drag along it keeps the step finite.
            even += 0.65 * tension * per_length
            skew -= 0.35 * tension * per_length * heading * heading
            squash = 1 - 1 / (per_length * shortest[port >> 1] + 1e-300)
            if squash > 0:
                push -= tension * squash * heading
                even += 0.5 * tension / shortest[port >> 1]
                skew += 0.5 * tension / shortest[port >> 1] * heading * heading
            for slot in range(4):
                contact = contacts[port >> 1, slot]
                if contact.room == FAR:
                    continue
                lever = contact.at if port & 1 else 1 - contact.at
                gained = dot(contact.away, lever * drift + (1 - lever) * (there - home[other]))
                wanted = forces.theta * contact.need + forces.margin
                lack = wanted - contact.room - gained
                if lack > -0.1 * wanted:
                    # Stiffer close up, so that a bundle too wide for a gap takes its middle.
                    spring = _WALL_STIFFNESS * tension * lever / max(wanted - lack, 0.02 * wanted)
                    push += spring * max(lack, 0.0) * contact.away
                    even += 0.5 * spring * lever
                    skew += 0.5 * spring * lever * contact.away * contact.away
        force = pull + push
        drift += (even * force - skew * force.conjugate()) * (1 / (even * even - dot(skew, skew)))
        goal = home[hub] + drift * min(1.0, leash[hub] / (norm(drift) + 1e-300))
        if terrain.values.size > 1:
            # The slope above knows only lengths: keep the step if it also pays on this ground.
            before = _hub_cost(links, home, terrain, forces, hub, points[hub])
            rise = _hub_cost(links, home, terrain, forces, hub, goal) - before
            if rise > dot(push, goal - points[hub]):
                continue
        points[hub] = goal
