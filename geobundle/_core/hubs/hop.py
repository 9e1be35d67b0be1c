"""Letting a hub jump over obstacles that small steps could never take it past."""

import numpy as np

from geobundle._core.bundle_graph import BundleGraph, Links, moved
from geobundle._core.geometry import approach, norm, unit
from geobundle._core.grid import nearby
from geobundle._core.hubs.edits import Editor
from geobundle._core.hubs.moving import Forces, forces_of, hub_cost
from geobundle._core.jit import helper, kernel
from geobundle._core.terrain import CostSurface
from geobundle._core.walls import HUB, TOUCHING, Walls

# Where a hub may land: so many times the way that its bundles pull, plus so many steps aside.
_JUMPS = np.array([[1, 0], [0.6, 0], [1.4, 0], [2, 0], [0, 1], [0, -1], [1, 1], [1, -1]])


def hop(editor: Editor, bundles: BundleGraph) -> BundleGraph:
    links = bundles.links._replace(points=bundles.links.points.copy())
    forces = forces_of(editor) if editor.minds_gaps else forces_of(editor)._replace(stiffness=0.0)
    _hop(editor.scene.obstacles.walls, editor.scene.terrain, forces, links)
    return moved(bundles, links.points)


@helper
def _crowding(
    walls: Walls, forces: Forces, a: complex, b: complex, node: int, half: float
) -> float:
    """The energy, per unit of tension, with which the walls on each side press on a bundle."""
    grid, left, right = walls.grid, 0.0, 0.0
    for index in range(nearby(grid, a, b, forces.theta * half + forces.margin)):
        wall = grid.found[index]
        if walls.node[wall] != node:
            apart = approach(a, b, grid.ends[wall, 0], grid.ends[wall, 1])[1]
            room = norm(apart) - grid.radius[wall]
            if room <= TOUCHING:
                return np.inf
            wanted = forces.theta * (half + walls.halo[wall]) + forces.margin
            energy = 0.5 * forces.stiffness * max(0.0, wanted - room) ** 2 / wanted
            if (apart * (b - a).conjugate()).imag > 0:
                right = max(right, energy)
            else:
                left = max(left, energy)
    return left + right


@helper
def _energy(
    walls: Walls,
    terrain: CostSurface,
    forces: Forces,
    links: Links,
    hub: int,
    at: complex,
    limit: float,
) -> float:
    """The hub's cost and crowding if it stood here, or anything above the limit."""
    total = hub_cost(links, links.points, terrain, forces, hub, at)
    for index in range(links.first[hub], links.first[hub + 1]):
        edge, other = links.ports[index] >> 1, links.vertex[links.ports[index] ^ 1]
        if total >= limit or norm(links.points[other] - at) <= TOUCHING:
            return np.inf
        crowding = _crowding(
            walls, forces, at, links.points[other], links.node[other], links.width[edge] / 2
        )
        total += (forces.ink + links.pull[edge]) * crowding
    return total


@kernel
def _hop(walls: Walls, terrain: CostSurface, forces: Forces, links: Links) -> None:
    for hub in range(len(links.points)):
        if links.node[hub] != HUB:
            continue
        home, pull, even, strongest, aside = links.points[hub], 0j, 0.0, 0.0, 0j
        for index in range(links.first[hub], links.first[hub + 1]):
            port = links.ports[index]
            tension = forces.ink + links.pull[port >> 1]
            vector = links.points[links.vertex[port ^ 1]] - home
            pull += tension * unit(vector)
            even += tension / norm(vector)
            if tension > strongest:
                strongest = tension
                aside = 1j * unit(vector) * (links.width[port >> 1] + 4 * forces.margin)
        # Where its bundles would put it if nothing were in the way.
        slack = pull * (1 / even)
        if norm(slack) < forces.margin:
            continue
        least = _energy(walls, terrain, forces, links, hub, home, np.inf)
        least -= 0.05 * strongest * forces.margin
        for jump in range(len(_JUMPS)):
            landing = home + _JUMPS[jump, 0] * slack + _JUMPS[jump, 1] * aside
            energy = _energy(walls, terrain, forces, links, hub, landing, least)
            if energy < least:
                least, links.points[hub] = energy, landing
