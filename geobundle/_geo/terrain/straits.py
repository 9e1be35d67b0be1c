"""Symbols that would plug a strait.

One makes way as far as it still covers its port. If that is not enough, other flows pass beneath.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of
from geobundle._geo.footprints.symbols import discs
from geobundle._geo.terrain.water_access import Ports, water_near

Traffic = Callable[[int, np.ndarray, float], shapely.Geometry]
"""Gives the ways of other flows past a footprint, within some distance of a point."""

_CLEARANCE = 1.02  # of a symbol's radius: the room round it that must not plug a strait either
_SIGHT = 1.8  # radii: a way round that goes farther than this is another strait
_STEPS = np.array(
    [0.3, 0.6, 0.85, 1.0, 1.1]
)  # radii from its port; the last for one in mid-channel
_DIRECTIONS = np.exp(2j * np.pi * np.arange(24) / 24).view(float).reshape(-1, 2)
_SHRINK, _SHRINKS = 0.65, 14


def clear_straits(
    ports: Ports, symbols: np.ndarray, water: shapely.Geometry, traffic: Traffic | None
) -> Ports:
    """The ports with other footprints for those of these symbols that cut the water in two."""
    ports = ports._replace(footprints=ports.footprints.copy(), radii=ports.radii.copy())
    centres, shore = ports.middles, shapely.boundary(water)
    shapely.prepare(shore)
    clearance = (_CLEARANCE - 1) * ports.radii[symbols]
    coastal = symbols[shapely.dwithin(shore, ports.footprints[symbols], clearance)]
    tree = shapely.STRtree(ports.footprints.copy())
    # The smaller of two symbols that plug a strait together gives way.
    queue = coastal[np.argsort(ports.radii[coastal], kind="stable")].tolist()
    for symbol in queue:
        centre, radius = centres[symbol].copy(), ports.radii[symbol]
        reach = (2 + _SIGHT) * radius
        passing = traffic(symbol, centre, reach) if traffic else None
        if passing is not None and not shapely.dwithin(passing, shapely.Point(centre), 2 * radius):
            continue
        others = tree.query(
            shapely.Point(centre), "dwithin", reach + 2 * ports.radii[symbols].max()
        )
        neighbours = others[others != symbol]
        others = ports.footprints[neighbours]
        near = water_near(water, centre, reach) - shapely.union_all(others)
        plugs = partial(_is_plugged, near, others, passing)
        if not plugs(centre, radius):
            continue
        aside = _places_aside(ports.places[symbol], radius, near, others)
        if (free := next((xy for xy in aside if not plugs(xy, radius)), None)) is not None:
            centre = free
        else:
            smaller = radius * _SHRINK ** np.arange(1, _SHRINKS)
            radius = next((size for size in smaller if not plugs(centre, size)), smaller[-1])
        # The water that it frees may lead up to a neighbour, which then gets a second look.
        queue += [other for other in sorted(neighbours) if queue.count(other) == 1]
        centres[symbol], ports.radii[symbol] = centre, radius
        ports.footprints[symbol] = discs(centre[None], np.array([radius]))[0]
    return ports


def _places_aside(
    port: shapely.Geometry, radius: float, water: shapely.Geometry, others: np.ndarray
) -> np.ndarray:
    """Centres for a symbol that cover its port: the nearest first, and of those the most inland."""
    places = shapely.get_coordinates(port) + radius * _STEPS[:, None, None] * _DIRECTIONS
    order = np.argsort(-shapely.distance(water, shapely.points(places)), kind="stable")
    places = np.take_along_axis(places, order[..., None], axis=1).reshape(-1, 2)
    meets = shapely.dwithin(shapely.points(places)[:, None], others, _CLEARANCE * radius)
    return places[~meets.any(axis=1)]


def _is_plugged(
    water: shapely.Geometry,
    others: np.ndarray,
    traffic: shapely.Geometry | None,
    centre: np.ndarray,
    radius: float,
) -> bool:
    """Whether a disc parts water that is in use on both sides, or shuts another node in."""
    radii = np.array([_CLEARANCE, 0.95 * _SIGHT, _SIGHT]) * radius
    symbol, within, sight = shapely.buffer(shapely.Point(centre), radii, quad_segs=8)
    stretches = polygons_of(water & sight)
    for stretch in stretches[shapely.intersects(stretches, symbol)]:
        pieces = polygons_of(stretch - symbol)
        if len(pieces) < 2:
            continue
        matters = ~shapely.covers(within, pieces)  # it leads somewhere
        if traffic is not None:
            matters &= shapely.intersects(traffic, pieces)
        touches = shapely.dwithin(pieces[:, None], others, 1e-6 * radius)
        shut_in = touches.any(axis=0) & ~touches[matters].any(axis=0)
        if matters.sum() > 1 or (matters.any() and shut_in.any()):
            return True
    return False
