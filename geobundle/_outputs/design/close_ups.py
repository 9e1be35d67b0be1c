"""Close-ups: the crowded parts of a map, shown again and enlarged where the frame is empty."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._model.view import groups_of
from geobundle._outputs.design.frame import holds, long_side
from geobundle._outputs.design.plane import Lanes, Places
from geobundle._outputs.design.room import HIDING, Inset, Room

# All as shares of the frame's long side.
_SMALL_CENTRE, _LARGEST_CROWD = 0.16, 0.35
_CRAMPED = (0.06, 0.045, 0.035, 0.027, 0.02, 0.015)  # from a node to its third neighbour
_LETTER_MARGIN = 0.006
_LONGEST = 2 * _LARGEST_CROWD  # side of a close-up

_CROWDED = 0.4  # of the volume: a small centre with so much is enlarged, however few its nodes
_LEAST_SHARE, _FEWEST_NODES = 0.1, 10  # of any other crowd
_MOST_NODES = 1000  # the busiest, among which crowds are sought
_BUSY = 0.1  # of the busiest node's traffic: quieter nodes do not widen a centre
_SCALES = (10, 6, 4, 3, 2.5, 2)
_AMPLE = 0.3  # of the frame's long side: a close-up this large needs no more than _ENOUGH
_ENOUGH = 2.5
_LETTERS = "ABC"
_TALLER, _WIDER = (0.03, 0.06), (0.2, 0.4, 0.6, 0.8)  # by which a frame may grow
_WIDEST = 1.6  # times its height, to which it may be widened: the shape of the page
_GROWTH_COST = 0.2  # of the logarithm of its area, against those of the enlargements


class Crowd(NamedTuple):
    corners: np.ndarray
    share: float  # of the volume that starts or ends in it


def crowded_parts(lanes: Lanes, places: Places, far: np.ndarray, size: float) -> list[Crowd]:
    """Small parts of the map with much of its volume. A large one comes with its denser cores."""
    if not lanes.weights.sum() > 0:
        return []
    ends = lanes.ends.ravel() + 1
    halves = np.repeat(lanes.weights / lanes.weights.sum() / 2, 2)
    volume = np.bincount(ends, halves, len(far) + 1)[1:]
    centre = _crowded_centre(lanes, places)
    boxes = [centre] if centre is not None and long_side(centre) <= _SMALL_CENTRE * size else []
    nodes = np.flatnonzero((volume > 0) & ~far)
    nodes = nodes[np.argsort(-volume[nodes], kind="stable")[:_MOST_NODES]]
    for cramped in _CRAMPED:
        for group in _huddles(places.centres, nodes, cramped * size):
            box = _around(places, group)
            if long_side(box) <= _LARGEST_CROWD * size and volume[group].sum() >= _LEAST_SHARE:
                boxes.append(box)
    return [Crowd(box, float(volume[holds(box, places.centres)].sum())) for box in boxes]


def are_cramped(xy: np.ndarray, reach: float) -> np.ndarray:
    """Whether each place has three others within reach."""
    points = shapely.points(xy)
    near = shapely.STRtree(points).query(points, "dwithin", reach)[0]
    return np.bincount(near, minlength=len(xy)) > 3


def _huddles(centres: np.ndarray, nodes: np.ndarray, reach: float) -> list[np.ndarray]:
    """Groups of nodes that stand too close together for their names and their lanes' heads."""
    nodes = nodes[are_cramped(centres[nodes], reach)]
    if len(nodes) < _FEWEST_NODES:
        return []
    group = groups_of(centres[nodes], reach)
    return [nodes[group == one] for one in np.flatnonzero(np.bincount(group) >= _FEWEST_NODES)]


def _crowded_centre(lanes: Lanes, places: Places) -> np.ndarray | None:
    """The box round the nodes next to the busiest, whose own flows are most of the volume."""
    distance = np.hypot(*(places.centres - places.centres[places.traffic.argmax()]).T)
    reach = np.nan_to_num(np.append(distance, np.inf)[lanes.ends].max(axis=1), nan=np.inf)
    order = np.argsort(reach)
    enough = np.searchsorted(lanes.weights[order].cumsum(), _CROWDED * lanes.weights.sum())
    near = (distance <= reach[order[enough]]) & (places.traffic >= _BUSY * places.traffic.max())
    if not 3 <= near.sum() <= len(near) / 2:
        return None
    return _around(places, near)


def _around(places: Places, nodes: np.ndarray) -> np.ndarray:
    """A box round these nodes, and round any busy one that it would cut or only just leave out."""
    box = shapely.box(*_padded(places.footprints[nodes]).ravel())
    is_busy = places.traffic >= _BUSY * places.traffic.max()
    beside = is_busy & shapely.dwithin(places.footprints, box, places.radii)
    return _padded(np.append(places.footprints[nodes], places.footprints[beside]))


def _padded(shapes: np.ndarray) -> np.ndarray:
    low, high = shapely.total_bounds(shapes).reshape(2, 2)
    half = np.maximum(high - low, 0.7 * (high - low).max()) / 2 + 0.1 * (high - low).max()
    return (low + high) / 2 + np.array([-half, half])


def add_close_ups(
    crowds: list[Crowd], room: Room, corners: np.ndarray, others: list[np.ndarray]
) -> tuple[list[Inset], np.ndarray]:
    """Those that there is room for, and the frame, which may grow for them."""
    options = []
    for grown in _frames(corners):
        gain, insets = _close_ups(crowds, room, grown, others)
        cost = _GROWTH_COST * np.log(
            np.diff(grown, axis=0).prod() / np.diff(corners, axis=0).prod()
        )
        options.append((gain - cost, insets, grown))
    _, insets, corners = max(options, key=lambda option: option[0])
    return insets, corners


def lettered(close_ups: list[Inset], places: Places, size: float) -> list[Inset]:
    """If there are several, from west to east, each in the corner that is farthest from a node."""
    if len(close_ups) < 2:
        return close_ups
    marked = []
    for one, letter in zip(
        sorted(close_ups, key=lambda one: one.shows[0, 0]), _LETTERS, strict=False
    ):
        inner = one.shows + np.array([[1], [-1]]) * _LETTER_MARGIN * size
        spots = np.array(list(product(*inner.T)))
        room = np.nanmin(np.linalg.norm(spots[:, None] - places.centres, axis=2), axis=1)
        marked.append(one._replace(letter=letter, letter_at=tuple(spots[room.argmax()])))
    return marked


def _frames(corners: np.ndarray) -> Iterator[np.ndarray]:
    """As it is, a little taller, and much larger on a side where it leaves the page empty."""
    width, height = corners[1] - corners[0]
    steps = [(0, share * height) for share in _TALLER]
    steps += [(share * width, 0) for share in _WIDER if (1 + share) * width <= _WIDEST * height]
    steps += [(0, share * height) for share in _WIDER if (1 + share) * height <= width / 2]
    yield corners
    for step in steps:
        yield np.array([corners[0] - step, corners[1]])
        yield np.array([corners[0], corners[1] + step])


def _close_ups(
    crowds: list[Crowd], room: Room, corners: np.ndarray, others: list[np.ndarray]
) -> tuple[float, list[Inset]]:
    """One after another, the one that shows most, and how much they show together."""
    total, insets = 0.0, list[Inset]()
    for _ in _LETTERS:
        taken = others + [inset.box for inset in insets]
        options = [one for crowd in crowds for one in _placings(crowd, room, corners, taken)]
        if not options:
            break
        gain, best = max(options, key=lambda option: option[0])
        total, insets, (low, high) = total + gain, [*insets, best], best.shows
        crowds = [c for c in crowds if ((c.corners[0] > high) | (c.corners[1] < low)).any()]
    return total, insets


def _placings(
    crowd: Crowd, room: Room, corners: np.ndarray, others: list[np.ndarray]
) -> Iterator[tuple[float, Inset]]:
    """One at each scale that there is room for, and its worth: more if large, and close by."""
    shows, size = crowd.corners, long_side(corners)
    for scale in _SCALES:
        if scale * long_side(shows) <= (_LONGEST if scale <= _ENOUGH else _AMPLE) * size:
            shape = (shows[1] - shows[0]) * scale
            box, harm = room.best_box(shape, shows.mean(axis=0), corners, others)
            if harm < HIDING:
                away = np.hypot(*(box - shows).mean(axis=0)) / size
                yield crowd.share * np.log(scale) ** 0.5 / (1 + 2 * away), Inset(shows, box, scale)
