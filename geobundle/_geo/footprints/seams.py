"""A way for flows whose ends are walled in: along the seams between touching footprints.

The core never sees a seam, so no flow can take one as a short cut. A flow that needs one is split
into legs, which end at small doors in front of the seam's mouths. A flow between two neighbours
hops over the mouth of their party wall, since through the wall it would have no length.
"""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import boxes_near, explode, no_geometries, polygons_of
from geobundle._geo.footprints.symbols import discs
from geobundle._geo.footprints.walls import SharedWalls, cheapest_ways, find_walls

_PORCH = 0.15  # of the typical footprint's size: how far from its mouth a door or a hop may reach
_SHARE = 0.45  # of the way to the next wall, so that they neither meet nor block a passage
_HOP_SIZES = (1, 0.6, 0.3, 0.1)  # of that reach

Itinerary = list[int | np.ndarray]
"""In travel order: legs by their number, and the coordinates of the seams between them."""


class Legs(NamedTuple):
    """What the core is to route. A flow with an open way is one leg."""

    doors: np.ndarray  # more footprints, numbered after the real ones
    pairs: np.ndarray
    flow: np.ndarray  # of each leg
    itineraries: dict[int, Itinerary]  # of the flows that use seams
    enclosed: np.ndarray  # for each flow: not even seams give it a way
    hops: dict[int, shapely.Geometry]  # the finished lines of flows between neighbours


def whole_flows(pairs: np.ndarray) -> Legs:
    enclosed = np.zeros(len(pairs), dtype=bool)
    return Legs(no_geometries(), pairs, np.arange(len(pairs)), {}, enclosed, {})


def split_at_seams(footprints: np.ndarray, pairs: np.ndarray, pitches: np.ndarray) -> Legs:
    """Each flow whose ends share no open space takes the seams that lie best on its way."""
    first, second = boxes_near(footprints, 0.0)
    outlines = shapely.boundary(footprints[first]), shapely.boundary(footprints[second])
    contacts, _ = explode(shapely.intersection(*(side[first < second] for side in outlines)))
    if not len(contacts) and not shapely.get_num_interior_rings(footprints).any():
        return whole_flows(pairs)

    walls = find_walls(footprints, contacts)
    spaces, hops = len(walls.spaces), _hops(walls, footprints, pairs, pitches)
    doors: dict[tuple[int, int], int] = {}
    ends: list[list[int]] = []
    flows: list[int] = []

    def door(corner: int, space: int) -> int:
        return len(footprints) + doors.setdefault((corner, space), len(doors))

    def leg(flow: int, origin: int, destination: int) -> int:
        ends.append([origin, destination])
        flows.append(flow)
        return len(ends) - 1

    walled_in = []
    for flow, (a, b) in enumerate(pairs.tolist()):
        if flow in hops:
            continue
        if min(walls.exits[a] & walls.exits[b], default=spaces) < spaces:
            leg(flow, a, b)
        else:
            walled_in.append(flow)

    itineraries: dict[int, Itinerary] = {}
    for row, way in sorted(cheapest_ways(walls, pairs[walled_in]).items()):
        flow = walled_in[row]
        itineraries[flow] = []
        for run in np.split(np.arange(len(way)), np.flatnonzero(np.diff(way < spaces)) + 1):
            if (space := way[at := run[0]]) >= spaces:
                itineraries[flow].append(walls.xy[way[run]])
                continue
            origin = door(way[at - 1], space) if at else pairs[flow, 0]
            destination = door(way[at + 1], space) if at + 1 < len(way) else pairs[flow, 1]
            itineraries[flow].append(leg(flow, origin, destination))

    enclosed = np.zeros(len(pairs), dtype=bool)
    enclosed[[flow for flow in walled_in if flow not in itineraries]] = True
    polygons = np.array([_door(walls, *mouth) for mouth in doors], dtype=object)
    legs = np.array(ends, dtype=int).reshape(-1, 2)
    return Legs(polygons, legs, np.array(flows, dtype=int), itineraries, enclosed, hops)


def _door(walls: SharedWalls, corner: int, space: int) -> shapely.Geometry:
    """A disc on the open ground that is in full view of a seam's mouth."""
    mouth, limit = shapely.Point(walls.xy[corner]), _PORCH * walls.size
    nearby = walls.fronts.geometries[walls.fronts.query(mouth, "dwithin", limit)]
    distances = shapely.distance(nearby, mouth)
    reach = _SHARE * distances[distances > walls.contact].min(initial=limit)
    wedges = polygons_of(walls.spaces[space] & mouth.buffer(reach))
    wedges = wedges[shapely.dwithin(wedges, mouth, 2 * walls.contact)]
    spoke = shapely.maximum_inscribed_circle(wedges[shapely.area(wedges).argmax()], reach / 200)
    return discs(shapely.get_coordinates(spoke)[:1], np.array([0.7 * spoke.length]))[0]


def _hops(
    walls: SharedWalls, footprints: np.ndarray, pairs: np.ndarray, pitches: np.ndarray
) -> dict[int, shapely.Geometry]:
    """The line of each flow between two neighbours whose fronts meet."""
    mouths: dict[int, set[int]] = {}
    for corner, front in walls.mouths.tolist():
        mouths.setdefault(corner, set()).add(int(walls.front_space[front]))
    neighbours: dict[tuple[int, int], list[int]] = {}
    for flow, (a, b) in enumerate(np.sort(pairs).tolist()):
        if not mouths.keys().isdisjoint(walls.exits[a] & walls.exits[b]):
            neighbours.setdefault((a, b), []).append(flow)

    hops, areas = {}, shapely.area(walls.spaces)
    for (a, b), flows in neighbours.items():
        shared = walls.exits[a] & walls.exits[b]
        choices = [(at, space) for at in shared & mouths.keys() for space in mouths[at] & shared]
        choices.sort(key=lambda mouth: (-areas[mouth[1]], mouth[0]))  # the street comes first
        arcs = _arcs(walls, choices, [a, b], footprints, pitches[flows])
        for flow, arc in zip(flows, arcs, strict=False):
            hops[flow] = arc if pairs[flow, 0] == a else arc.reverse()
    return hops


def _arcs(
    walls: SharedWalls,
    mouths: list[tuple[int, int]],
    pair: list[int],
    footprints: np.ndarray,
    pitches: np.ndarray,
) -> list[shapely.Geometry]:
    """An arc for each lane round the mouth that has most room; none if no mouth will do."""
    limit = max(_PORCH * walls.size, 1.5 * pitches.sum())
    options = []
    for corner, space in mouths:
        mouth = shapely.Point(walls.xy[corner])
        near = walls.fronts.query(mouth, "dwithin", limit / _SHARE)
        near = near[~np.isin(walls.front_owner[near], [*pair, -1])]
        room = _SHARE * shapely.distance(walls.fronts.geometries[near], mouth).min(initial=np.inf)
        options += [(size * min(room, limit), mouth, space) for size in _HOP_SIZES]
    options.sort(key=lambda option: -np.ceil(3 * option[0] / limit))
    for reach, mouth, space in options:
        if reach <= 100 * walls.contact:
            continue
        # From the outside in, and closer together if there is no room for their widths.
        steps = np.maximum(pitches, 0.2 * reach)
        steps *= min(1, 0.8 * reach / steps.sum())
        arcs = [
            _arc(walls, mouth.buffer(radius, 8).exterior & walls.spaces[space], footprints[pair])
            for radius in reach - np.cumsum(steps) + steps / 2
        ]
        if all(arc is not None for arc in arcs):
            return arcs
    return []


def _arc(walls: SharedWalls, lines: shapely.Geometry, ends: np.ndarray) -> shapely.Geometry | None:
    """The one of the lines that leads from the first footprint to the second."""
    for line in shapely.get_parts(shapely.line_merge(lines)):
        tips = shapely.get_point(line, [0, -1])
        if shapely.dwithin(tips, ends, walls.contact).all():
            return line
        if shapely.dwithin(tips[::-1], ends, walls.contact).all():
            return line.reverse()
    return None
