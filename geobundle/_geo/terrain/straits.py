"""Symbols that would plug a strait: they are moved aside, or else drawn smaller."""

from collections.abc import Callable
from itertools import product

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of
from geobundle._geo.footprints.symbols import discs
from geobundle._geo.terrain.channels import AFLOAT
from geobundle._geo.terrain.water_access import Ports, water_near

Traffic = Callable[[int, np.ndarray, float], shapely.Geometry]
"""Gives the ways of other flows past a footprint, within some distance of a point."""

_BERTH = 1.15  # of a symbol's radius: the room round it that must not plug a strait either
_AWAY = 1.7  # radii: water that reaches this far leads somewhere
_SIGHT = 1.8  # radii: a way round that goes farther than this is another strait
_STEPS = (0.3, 0.6, 0.9, 1.2, 1.6, 2.1)  # radii
_DIRECTIONS = np.array([[np.cos(a), np.sin(a)] for a in np.arange(12) * np.pi / 6])
_SHRINK, _SHRINKS = 0.65, 14


def clear_straits(
    ports: Ports, symbols: np.ndarray, water: shapely.Geometry, traffic: Traffic | None
) -> tuple[Ports, np.ndarray]:
    """The ports with none of these symbols cutting the water in two, and those that changed."""
    ports = ports._replace(footprints=ports.footprints.copy(), radii=ports.radii.copy())
    centres, shore = ports.middles, shapely.boundary(water)
    shapely.prepare(shore)
    coastal = shapely.dwithin(shore, ports.footprints[symbols], (_BERTH - 1) * ports.radii[symbols])
    tree, sway = shapely.STRtree(ports.footprints.copy()), 0.0
    changed = []
    # The smaller of two symbols that plug a strait together gives way.
    for symbol in symbols[coastal][np.argsort(ports.radii[symbols[coastal]], kind="stable")]:
        centre, radius = centres[symbol], ports.radii[symbol]
        reach = (_STEPS[-1] + _SIGHT) * radius
        passing = traffic(symbol, centre, reach) if traffic else None
        if passing is not None and not shapely.dwithin(passing, shapely.Point(centre), 2 * radius):
            continue
        others = tree.query(shapely.Point(centre), "dwithin", 1.5 * reach + sway)
        others = ports.footprints[others[others != symbol]]
        harbour = _Harbour(water_near(water, centre, reach), others, passing)
        if not harbour.is_plugged(centre, radius):
            continue
        if ports.may_move and (free := harbour.free_place(centre, radius)) is not None:
            centre, sway = free, max(sway, float(np.hypot(*(free - centre))))
        else:
            for _ in range(_SHRINKS):
                radius *= _SHRINK
                if not harbour.is_plugged(centre, radius):
                    break
        ports.radii[symbol] = radius
        ports.footprints[symbol] = discs(centre[None], np.array([radius]))[0]
        changed.append(symbol)
    return ports, np.array(changed, dtype=int)


class _Harbour:
    """The water round one symbol, which the other footprints take their part of."""

    def __init__(
        self, water: shapely.Geometry, others: np.ndarray, traffic: shapely.Geometry | None
    ) -> None:
        self._others, self._traffic = others, traffic
        self._water = water - shapely.union_all(others)
        shapely.prepare([self._water, traffic])

    def is_plugged(self, centre: np.ndarray, radius: float) -> bool:
        """Whether a disc parts water that is in use on both sides, or shuts another node in."""
        symbol, within, sight = shapely.buffer(
            shapely.Point(centre), np.array([_BERTH, _AWAY, _SIGHT]) * radius, quad_segs=4
        )
        stretches = polygons_of(self._water & sight)
        for stretch in stretches[shapely.intersects(stretches, symbol)]:
            pieces = polygons_of(stretch - symbol)
            if len(pieces) < 2:
                continue
            matters = ~shapely.covers(within, pieces)
            if self._traffic is not None:
                matters &= shapely.intersects(self._traffic, pieces)
            touches = shapely.dwithin(pieces[:, None], self._others, 1e-6 * radius)
            shut_in = touches.any(axis=0) & ~touches[matters].any(axis=0)
            if matters.sum() > 1 or (matters.any() and shut_in.any()):
                return True
        return False

    def free_place(self, centre: np.ndarray, radius: float) -> np.ndarray | None:
        """The nearest place that plugs nothing, and if possible still reaches the water."""
        for reach, step in product((AFLOAT, _STEPS[-1]), _STEPS):
            places = centre + step * radius * _DIRECTIONS
            points = shapely.points(places)
            fits = shapely.dwithin(self._water, points, reach * radius)
            fits &= ~shapely.dwithin(points[:, None], self._others, _BERTH * radius).any(axis=1)
            ashore_first = np.argsort(-shapely.distance(self._water, points), kind="stable")
            for place in places[ashore_first[fits[ashore_first]]]:
                if not self.is_plugged(place, radius):
                    return place
        return None
