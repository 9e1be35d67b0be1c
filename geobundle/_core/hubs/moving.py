"""Moving the hubs: down the slope of the routing cost, and away from obstacles that crowd them."""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import dot, norm
from geobundle._core.hubs.contacts import find_contacts
from geobundle._core.hubs.ribbons import Ribbons
from geobundle._core.jit import helper, kernel
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Links, Skeleton, moved
from geobundle._core.terrain import Terrain, travel
from geobundle._core.walls import HUB, TOUCHING

_STRUT = 1.0  # force with which a fully squashed edge pushes back, relative to its tension


class Forces(NamedTuple):
    ink: float  # price of a unit of corridor
    margin: float  # room wanted beside a bundle
    theta: float  # times its own reach
    stiffness: float = 6.0  # of a wall, relative to the bundle's tension


def move_hubs(
    scene: Scene,
    skeleton: Skeleton,
    ribbons: Ribbons,
    forces: Forces,
    shortest: np.ndarray,
    rounds: int,
) -> Skeleton:
    """In one round no hub moves as far as its edges' clearance, so the graph stays valid."""
    links = skeleton.links._replace(points=skeleton.links.points.copy())
    for _ in range(rounds):
        contacts, clear = find_contacts(scene.obstacles.walls, links, ribbons, 3.0 * forces.margin)
        leash = np.minimum.reduceat(clear[links.ports >> 1], links.first[:-1])
        leash = np.maximum(0.8 * leash - 10 * TOUCHING, 0)
        _descend(links, scene.terrain, forces, contacts, shortest, links.points.copy(), leash, 3)
    return moved(skeleton, links.points)


@helper
def _travel_cost(links: Links, terrain: Terrain, forces: Forces, hub: int, at: complex) -> float:
    total = 0.0
    for index in range(links.first[hub], links.first[hub + 1]):
        port = links.ports[index]
        other = links.points[links.vertex[port ^ 1]]
        total += forces.ink * norm(other - at) + links.pull[port >> 1] * travel(terrain, at, other)
    return total


@kernel
def _descend(
    links: Links,
    terrain: Terrain,
    forces: Forces,
    contacts: np.ndarray,
    shortest: np.ndarray,
    home: np.ndarray,
    leash: np.ndarray,
    sweeps: int,
) -> None:
    """Newton steps, hub by hub. The curvature maps a step s to ``even * s + skew * conj(s)``."""
    points = links.points
    for visit in range(sweeps * len(points)):
        hub = visit % len(points)
        if links.node[hub] != HUB:
            continue
        pull, push, skew, even = 0j, 0j, 0j, 1e-300
        drift = points[hub] - home[hub]
        for index in range(links.first[hub], links.first[hub + 1]):
            port = links.ports[index]
            other = links.vertex[port ^ 1]
            tension = forces.ink + links.pull[port >> 1]
            per_length = 1 / (norm(points[other] - points[hub]) + 1e-12)
            heading = (points[other] - points[hub]) * per_length
            pull += tension * heading
            even += 0.65 * tension * per_length
            skew -= 0.35 * tension * per_length * heading * heading
            squash = 1 - 1 / (per_length * shortest[port >> 1] + 1e-300)
            if squash > 0:
                push -= _STRUT * tension * squash * heading
                even += 0.5 * _STRUT * tension / shortest[port >> 1]
                skew += 0.5 * _STRUT * tension / shortest[port >> 1] * heading * heading
            for slot in range(4):
                contact = contacts[port >> 1, slot]
                lever = contact.at if port & 1 else 1 - contact.at
                gained = dot(
                    contact.away, lever * drift + (1 - lever) * (points[other] - home[other])
                )
                wanted = forces.theta * contact.need + forces.margin
                lack = wanted - contact.room - gained
                if lack > -0.1 * wanted:
                    spring = forces.stiffness * tension / wanted * lever
                    push += spring * max(lack, 0.0) * contact.away
                    even += 0.5 * spring * lever
                    skew += 0.5 * spring * lever * contact.away * contact.away
        force = pull + push
        drift += (even * force - skew * force.conjugate()) * (1 / (even * even - dot(skew, skew)))
        goal = home[hub] + drift * min(1.0, leash[hub] / (norm(drift) + 1e-300))
        if terrain.values.size > 1:
            # The slope above knows only lengths: keep the step if it also pays on this ground.
            before = _travel_cost(links, terrain, forces, hub, points[hub])
            rise = _travel_cost(links, terrain, forces, hub, goal) - before
            if rise > dot(push, goal - points[hub]):
                continue
        points[hub] = goal
