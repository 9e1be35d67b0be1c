"""Finding a place on the page for a label, where it hides little and collides with nothing.

Lengths are in points, and places are complex numbers from the axes' corner.
"""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design.drawing import Measure
from geobundle._outputs.design.labels.ink import Ink

_PADDING = 1.4 + 0.9j
_SIDES = np.exp(2j * np.pi * np.arange(16) / 16)
_LEADERS = np.array([0, 6, 11, 17, 24, 33, 44, 60])
_INNER = 0.93  # of a symbol's radius, that a label in it may reach
_SHOWING = 3.0  # times a label's height: the least for a symbol that it lies across
_SOLID = 1.6  # the radius from which no label may cover a node

# Harm, for each square point of hidden ink and so on.
_LEADER_HARM = 14.0
_SHORT_LEADER = 9.0  # which doubles that harm. At the end of a long one, a name is on other land
_INK_HARM = 2.2
_NODE_HARM = 90.0  # for each node that a label hides, or could be taken to name
_PASSING, _PASSING_HARM = 3.0, 90.0  # for each node that a leader comes this near
_SIDE_HARM = 1.5 * (1 - (_SIDES * np.exp(-0.3j)).real) + 1.5 * np.abs((_SIDES**2).imag)


class Label(NamedTuple):
    middle: complex
    half: complex  # of its width and height
    leader: tuple[complex, complex] | None
    harm: float
    hidden: float  # the share of its box that is ink


class Page:
    """The nodes and lanes in view, and what has been placed among them."""

    def __init__(
        self, size: complex, centres: np.ndarray, radii: np.ndarray, ink: Ink, measure: Measure
    ) -> None:
        self.size, self.centres, self.radii, self.ink = size, centres, radii, ink
        self.measure = measure
        self.covered = 0.0  # by labels
        self._taken: list[shapely.Geometry] = []
        self._tree: shapely.STRtree | None = None

    def take(self, shape: shapely.Geometry) -> None:
        self._taken.append(shape)
        self._tree = None

    def add(self, label: Label) -> None:
        self.covered += 4 * label.half.real * label.half.imag
        self.take(boxes(np.array([label.middle]), label.half + _PADDING)[0])
        if label.leader is not None:
            self.take(lines(*np.array(label.leader)[:, None])[0])

    def is_free(self, shapes: np.ndarray) -> np.ndarray:
        free = shapely.contains(shapely.box(1, 1, self.size.real - 1, self.size.imag - 1), shapes)
        self._tree = self._tree or shapely.STRtree(self._taken)
        free[self._tree.query(shapes, "intersects")[0]] = False
        return free

    def inside(self, spot: int, half: complex) -> Label | None:
        """In the node itself, if it fits."""
        centre = self.centres[spot]
        fits = abs(half.real + 0.75j * half.imag) + 0.8 < _INNER * self.radii[spot]
        if fits and self.is_free(boxes(np.array([centre]), half))[0]:
            return Label(centre, half, None, 0.0, 0.0)
        return None

    def across(self, spot: int, half: complex, least_share: float) -> Label | None:
        """Over the middle of a node that spans this share of the label, if it hides no other.

        The node must still show above and below it.
        """
        centre = self.centres[[spot]]
        hides = _to_boxes(self.centres, centre, half)[0] < self.radii / 2 * (self.radii >= _SOLID)
        wide = self.radii[spot] >= max(least_share * half.real, _SHOWING * half.imag)
        if wide and hides.sum() <= 1 and self.is_free(boxes(centre, half))[0]:
            return Label(centre[0], half, None, 0.0, 0.0)
        return None

    def beside(
        self, spot: int, half: complex, longest: float, *, forced: bool = False
    ) -> Label | None:
        """Next to the node, or at the end of a line no longer than this: the least harmful.

        If ``forced``, it may cover other nodes and its line may cross anything.
        """
        centre, radius, padded = self.centres[spot], self.radii[spot], half + _PADDING
        lengths = _LEADERS[longest >= _LEADERS]
        side, length = (grid.ravel() for grid in np.meshgrid(_SIDES, lengths))
        rim, tip = centre + side * radius, centre + side * (radius + 0.6 + length)
        # The box touches the tip with the corner or the edge that faces the node.
        middles = tip + (2.7 * side.real).clip(-1, 1) * padded.real
        middles += 1j * (1.5 * side.imag).clip(-1, 1) * padded.imag
        led = length > 0
        free = self.is_free(boxes(middles, padded))
        blocked = np.zeros(len(led))
        blocked[led] = ~self.is_free(lines(rim[led], tip[led]))

        near = np.abs(self.centres - centre) < radius + longest + 2 * abs(padded) + self.radii + 6
        near &= self.centres != centre
        others, radii = self.centres[near], self.radii[near]
        gaps = _to_boxes(others, middles, half) - radii
        blocked += ((gaps < 0.4) & (radii >= _SOLID)).sum(axis=1)
        along = ((others - rim[:, None]) / side[:, None]).real.clip(0, length[:, None])
        passed = np.abs(rim[:, None] + along * side[:, None] - others) - radii
        blocked += led * ((passed < 0.5) & (radii >= _SOLID)).sum(axis=1)
        free &= forced | (blocked == 0)
        if not free.any():
            return None

        # A label seems to name any node that is as near to it as its own.
        rivals = (gaps < np.where(led, 5, 2.6)[:, None]) @ np.minimum(radii / 2, 1) ** 2
        ink = self.ink.under(middles, half + 1 + 1j)
        harm = (
            _INK_HARM * ink
            + _NODE_HARM * (rivals + 2 * blocked)
            + np.tile(_SIDE_HARM, len(lengths))
        )
        harm += led * _LEADER_HARM * (1 + (length / _SHORT_LEADER) ** 1.6)
        # A leader is hard to follow across lanes, or between other nodes.
        for share in (0.17, 0.5, 0.83):
            harm += 1.5 * length * self.ink.under(rim + share * length * side, 1.5 + 1.5j) / 9
        harm += led * _PASSING_HARM * ((passed < _PASSING) @ (radii >= _SOLID).astype(float))
        best = np.flatnonzero(free)[harm[free].round(6).argmin()]
        leader = (rim[best], tip[best] + 0.5 * side[best]) if led[best] else None
        hidden = ink[best] / (4 * half.real * half.imag or 1)
        return Label(middles[best], half, leader, float(harm[best]), float(hidden))


def _to_boxes(places: np.ndarray, middles: np.ndarray, half: complex) -> np.ndarray:
    """(boxes, places) distances."""
    away = places - middles[:, None]
    return np.hypot(
        (np.abs(away.real) - half.real).clip(0), (np.abs(away.imag) - half.imag).clip(0)
    )


def boxes(middles: np.ndarray, half: complex) -> np.ndarray:
    low, high = middles - half, middles + half
    return shapely.box(low.real, low.imag, high.real, high.imag)


def lines(starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    ends = np.column_stack([starts, stops])
    return shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1))
