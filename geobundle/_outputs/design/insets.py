"""Insets: of far nodes whose flows never come into the frame, and of crowded parts."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np
import shapely

from geobundle._base.geometries import explode
from geobundle._model.view import groups_of
from geobundle._outputs.design.close_ups import Crowd, add_close_ups, lettered
from geobundle._outputs.design.frame import holds, long_side
from geobundle._outputs.design.plane import Lanes, Places
from geobundle._outputs.design.room import Inset, Room

# All as shares of the frame's long side.
_APART = 0.4
_SMALLEST, _LARGEST = 0.085, 0.2
_PADDING = 0.022  # leaves room for labels
_GROWTH = (0, -0.03, 0.03, -0.07, 0.07, -0.13, 0.13, -0.23, 0.23)

_GROWTH_COST = 6.0  # of the frame's area, against the harm of the insets' places
_MOST_INSETS = 4
_UNSEEN = 0.002  # of the volume: less is only noted under the map. A part of a group needs more
_REDUCTIONS = np.array([1, 2, 3])  # at more, nothing in an inset could be read


def add_insets(
    lanes: Lanes,
    places: Places,
    far: np.ndarray,
    zones: np.ndarray,
    corners: np.ndarray,
    crowds: list[Crowd],
) -> tuple[list[Inset], np.ndarray]:
    """The insets, each where it hides nothing, and the frame, enlarged if they need that."""
    size, parts = long_side(corners), explode(zones)[0]
    reach = corners + np.array([[-1], [1]]) * max(_GROWTH) * size
    remote = far & ~holds(reach, places.centres)  # the frame may yet grow to take in the others
    views = list(islice(_views(lanes, places, remote, size, _APART), _MOST_INSETS))
    if not views and not crowds:
        return [], corners
    framed = parts[shapely.within(shapely.envelope(parts), shapely.box(*corners.ravel()))]
    shown = [lanes.lines[lanes.within(corners)], places.footprints[~far], framed]
    insets, corners = (
        _placed(views, Room(np.concatenate(shown), corners), corners) if views else ([], corners)
    )
    if not crowds:
        return insets, corners
    # A close-up may cover zones that no flow uses.
    used = shapely.STRtree(framed).query(places.footprints[~far], "intersects")[1]
    room = Room(np.concatenate([*shown[:2], framed[used]]), corners)
    close_ups, corners = add_close_ups(crowds, room, corners, [inset.box for inset in insets])
    return insets + lettered(close_ups, places, size), corners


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


def _views(
    lanes: Lanes, places: Places, far: np.ndarray, size: float, gap: float
) -> Iterator[tuple[np.ndarray, int]]:
    """Of the groups of far nodes with flows of their own, the busiest first.

    A group that is too large for an inset is parted at narrower gaps.
    """
    if not far.any():
        return
    group = np.full(len(far) + 1, -1)
    group[:-1][far] = groups_of(places.centres[far], gap * size)
    origin, destination = group[lanes.ends].T
    own = (origin == destination) & (origin >= 0)
    volume = np.bincount(origin[own], lanes.weights[own])
    least = _UNSEEN * (_APART / gap) ** 3 * lanes.weights.sum()
    for one in np.argsort(-volume, kind="stable")[: (volume > least).sum()]:
        if view := _view(lanes, places, np.unique(lanes.ends[own & (origin == one)]), size):
            yield view
        else:
            yield from _views(lanes, places, group[:-1] == one, size, 0.7 * gap)


def _view(
    lanes: Lanes, places: Places, nodes: np.ndarray, size: float
) -> tuple[np.ndarray, int] | None:
    """What an inset of these nodes shows, and its reduction. None if they lie too far apart."""
    own = lanes.lines[np.isin(lanes.ends, nodes).all(axis=1)]
    shown = np.concatenate([places.footprints[nodes], own])
    low, high = shapely.total_bounds(shown).reshape(2, 2)
    fits = (high - low).max() / _REDUCTIONS <= (_LARGEST - 2 * _PADDING) * size
    if not fits.any():
        return None
    reduction = int(_REDUCTIONS[fits.argmax()])
    unit = size * reduction
    half = np.maximum(high - low + 2 * _PADDING * unit, _SMALLEST * unit) / 2
    return (low + high) / 2 + np.array([-half, half]), reduction
