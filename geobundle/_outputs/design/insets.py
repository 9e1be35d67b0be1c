"""Insets: of far nodes whose flows never come into the frame, and of a crowded centre."""

from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import explode
from geobundle._outputs.design.frame import groups_of, long_side
from geobundle._outputs.design.plane import Lanes, Places
from geobundle._outputs.design.room import HIDING, Room

# All as shares of the frame's long side.
_APART = 0.4
_SMALLEST, _LARGEST = 0.085, 0.2
_PADDING = 0.022  # leaves room for labels
_GROWTH = (0, -0.03, 0.03, -0.07, 0.07, -0.13, 0.13, -0.23, 0.23)
_CLOSE_UPS = np.linspace(0.42, 0.16, 14)
_CLOSE_UP_GROWTH = ((0, 0), (0.03, 0), (0, 0.03), (0.06, 0), (0, 0.06))

_GROWTH_COST = 6.0  # of the frame's area, against the harm of the insets' places
_MOST_INSETS = 4
_MOST_NAMED = 3  # nodes, by a stand-in
_SLIGHT = 0.002  # of the volume: so little between far groups is only noted under the map
_REDUCTIONS = np.array([1, 2, 3, 4, 5, 10, 20, 50, 100, 1000, 10_000, 100_000])
_CROWDED = 0.4  # of the volume: a small part of the map with so much is shown enlarged
_BUSY = 0.1  # of the busiest node's traffic: quieter nodes do not widen a close-up
_SMALL_CENTRE = 0.16  # of the frame's long side
_LEAST_ENLARGEMENT = 2


class Inset(NamedTuple):
    shows: np.ndarray  # corners on the plane
    box: np.ndarray  # the corners of the part of the main map that it covers
    scale: float  # beside the main map's

    @property
    def caption(self) -> str:
        if self.scale > 1:
            return f"Enlarged {self.scale:,.6g} times"
        return "" if self.scale == 1 else f"All at 1/{1 / self.scale:,.0f} size"


def add_insets(
    lanes: Lanes, places: Places, far: np.ndarray, zones: np.ndarray, corners: np.ndarray
) -> tuple[list[Inset], np.ndarray]:
    """The insets, each where it hides nothing, and the frame, enlarged if they need that."""
    size, parts = long_side(corners), explode(zones)[0]
    views = [
        _view(lanes, places, nodes, parts, size) for nodes in _groups(lanes, places, far, size)
    ]
    centre = _crowded_centre(lanes, places)
    if centre is not None and long_side(centre) > _SMALL_CENTRE * size:
        centre = None
    if not views and centre is None:
        return [], corners
    framed = parts[shapely.within(shapely.envelope(parts), shapely.box(*corners.ravel()))]
    shown = [lanes.lines[lanes.within(corners)], places.footprints[~far], framed]
    room = Room(np.concatenate(shown), corners)
    insets, corners = _placed(views, room, corners)
    if centre is None:
        return insets, corners
    for south, north in _CLOSE_UP_GROWTH:
        grown = corners + size * np.array([[0, -south], [0, north]])
        if close_up := _close_up(centre, room, grown, [inset.box for inset in insets]):
            return insets + close_up, grown
    return insets, corners


def _placed(
    views: list[tuple[np.ndarray, int]], room: Room, corners: np.ndarray
) -> tuple[list[Inset], np.ndarray]:
    options = []
    for across, up, order in product(_GROWTH, _GROWTH, (1, -1)):
        growth = np.array([across, up]) * long_side(corners)
        grown = corners + np.array([np.minimum(growth, 0), np.maximum(growth, 0)])
        cost = _GROWTH_COST * (grown[1] - grown[0]).prod() / (corners[1] - corners[0]).prod()
        insets: list[Inset] = []
        for shows, reduction in views[::order]:
            shape, others = (shows[1] - shows[0]) / reduction, [inset.box for inset in insets]
            box, harm = room.best_box(shape, shows.mean(axis=0), grown, others)
            insets.append(Inset(shows, box, 1 / reduction))
            cost += harm
        options.append((cost, insets, grown))
    return min(options, key=lambda option: option[0])[1:]


def _crowded_centre(lanes: Lanes, places: Places) -> np.ndarray | None:
    """The box round the nodes next to the busiest, whose own flows are most of the volume."""
    if not lanes.weights.sum() > 0:
        return None
    distance = np.hypot(*(places.centres - places.centres[places.traffic.argmax()]).T)
    reach = np.nan_to_num(np.append(distance, np.inf)[lanes.ends].max(axis=1), nan=np.inf)
    order = np.argsort(reach)
    enough = np.searchsorted(lanes.weights[order].cumsum(), _CROWDED * lanes.weights.sum())
    near = (distance <= reach[order[enough]]) & (places.traffic >= _BUSY * places.traffic.max())
    if not 3 <= near.sum() <= len(near) / 2:
        return None
    box = _padded(places.footprints[near])
    # Symbols that its edge would cut are taken in, unless that makes it much larger.
    whole = _padded(
        places.footprints[shapely.intersects(places.footprints, shapely.box(*box.ravel()))]
    )
    return whole if (whole[1] - whole[0]).prod() < 1.5 * (box[1] - box[0]).prod() else box


def _padded(shapes: np.ndarray) -> np.ndarray:
    low, high = shapely.total_bounds(shapes).reshape(2, 2)
    half = np.maximum(high - low, 0.7 * (high - low).max()) / 2 + 0.1 * (high - low).max()
    return (low + high) / 2 + np.array([-half, half])


def _close_up(
    shows: np.ndarray, room: Room, corners: np.ndarray, others: list[np.ndarray]
) -> list[Inset]:
    """As large as there is room for, if there is any."""
    for share in _CLOSE_UPS:
        scale = 2 * share * long_side(corners) // long_side(shows) / 2
        box, harm = room.best_box(
            (shows[1] - shows[0]) * scale, shows.mean(axis=0), corners, others
        )
        if scale >= _LEAST_ENLARGEMENT and harm < HIDING:
            return [Inset(shows, box, scale)]
    return []


def _groups(lanes: Lanes, places: Places, far: np.ndarray, size: float) -> list[np.ndarray]:
    """The groups of far nodes that stand-ins would not do for, the busiest first."""
    nodes, gap = np.flatnonzero(far), _APART * size
    is_unseen = np.append(far, True)[lanes.ends].all(axis=1)
    unseen, reached = lanes.ends[is_unseen], lanes.ends[~is_unseen]

    def needs_inset(group: np.ndarray) -> bool:
        own = np.isin(unseen, group)
        slight = lanes.weights[is_unseen][own.any(axis=1)].sum() < _SLIGHT * lanes.weights.sum()
        unreached = not np.isin(group, reached).all()
        return len(group) > _MOST_NAMED or bool(own.all(axis=1).any()) or unreached or not slight

    while len(nodes):
        group = groups_of(places.centres[nodes], gap)
        groups = [nodes[group == one] for one in np.unique(group)]
        groups = [one for one in groups if needs_inset(one)]
        if len(groups) <= _MOST_INSETS:
            return sorted(groups, key=lambda one: -places.traffic[one].sum())
        gap *= 1.5
    return []


def _view(
    lanes: Lanes, places: Places, nodes: np.ndarray, zones: np.ndarray, size: float
) -> tuple[np.ndarray, int]:
    own = lanes.lines[np.isin(lanes.ends, nodes).all(axis=1)]
    homes = shapely.STRtree(zones).query(shapely.points(places.centres[nodes]), "intersects")[1]
    shown = np.concatenate([places.footprints[nodes], own, zones[homes]])
    low, high = shapely.total_bounds(shown).reshape(2, 2)
    fits = (high - low).max() / _REDUCTIONS <= (_LARGEST - 2 * _PADDING) * size
    reduction = int(_REDUCTIONS[fits.argmax() if fits.any() else -1])
    unit = size * reduction
    half = np.maximum(high - low + 2 * _PADDING * unit, _SMALLEST * unit) / 2
    return (low + high) / 2 + np.array([-half, half]), reduction
