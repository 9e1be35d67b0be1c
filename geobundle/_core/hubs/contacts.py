"""The walls that press hardest on each bundle."""

import numpy as np

from geobundle._core.bundle_graph import Links
from geobundle._core.geometry import approach, cross, norm, unit
from geobundle._core.grid import nearby
from geobundle._core.hubs.ribbons import Ribbons
from geobundle._core.jit import kernel
from geobundle._core.threads import share_out
from geobundle._core.walls import Walls

FAR = 1e100
"""The room of a contact with no wall."""
CONTACT = np.dtype(
    [
        ("at", "f8"),  # how far along the edge, from its even port
        ("away", "c16"),  # direction from the wall to the edge
        ("room", "f8"),  # distance from the wall to the edge
        ("need", "f8"),  # how far the bundle reaches towards the wall
    ],
    align=True,
)


def find_contacts(
    walls: Walls, links: Links, ribbons: Ribbons, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Four contacts an edge (right, right, left, left; one for each half), and its clearance.

    Walls more than ``reach`` beyond the bundle are not looked at.
    """
    contacts = np.empty((len(links.width), 4), dtype=CONTACT)
    clear = np.empty(len(links.width))

    def find(_: int, part: slice) -> None:
        edges = part.start, part.stop
        _find_contacts(walls.own_copy(), links, ribbons, float(reach), edges, contacts, clear)

    share_out(find, len(clear), 1500)
    return contacts, clear


@kernel
def _find_contacts(
    walls: Walls,
    links: Links,
    ribbons: Ribbons,
    reach: float,
    edges: tuple[int, int],
    contacts: np.ndarray,
    clear: np.ndarray,
) -> None:
    grid = walls.grid
    for edge in range(edges[0], edges[1]):
        near, far = 2 * edge, 2 * edge + 1
        a, b = links.points[links.vertex[near]], links.points[links.vertex[far]]
        node_a, node_b = links.node[links.vertex[near]], links.node[links.vertex[far]]
        length, heading = norm(b - a), unit(b - a)
        extent = reach + max(
            ribbons.half[near] + abs(ribbons.shift[near]),
            ribbons.half[far] + abs(ribbons.shift[far]),
        )
        clear[edge] = extent
        for slot in range(4):
            contact = contacts[edge, slot]
            contact.at, contact.away, contact.room, contact.need = 0.5, 0j, FAR, 0.0
        for index in range(nearby(grid, a, b, extent)):
            wall = grid.found[index]
            if walls.node[wall] == node_a or walls.node[wall] == node_b:
                continue
            at, apart = approach(a, b, grid.ends[wall, 0], grid.ends[wall, 1])
            room = norm(apart) - grid.radius[wall]
            clear[edge] = min(clear[edge], room)
            away = unit(apart)
            leftward = cross(away, heading)
            half = (1 - at) * ribbons.half[near] + at * ribbons.half[far]
            half *= min(
                1.0,
                (at * length + 1e-9) / (ribbons.taper[near] + 1e-9),
                ((1 - at) * length + 1e-9) / (ribbons.taper[far] + 1e-9),
            )
            shift = (1 - at) * ribbons.shift[near] - at * ribbons.shift[far]
            need = max(0.0, half * abs(leftward) + shift * leftward)
            contact = contacts[edge, 2 * (leftward > 0) + (at > 0.5)]
            if room - need < contact.room - contact.need:
                contact.at, contact.away, contact.room, contact.need = at, away, room, need
