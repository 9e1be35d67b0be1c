"""The corridor graph, in which every router ends: hubs, the corridors between them, and paths.

A *lane* is a position in ``CorridorGraph.flows``: one flow in one corridor.
"""

from typing import NamedTuple

import numpy as np


class FlowPaths(NamedTuple):
    """Path p takes the lanes ``lanes[start[p]:start[p + 1]]``, in this order."""

    start: np.ndarray
    lanes: np.ndarray
    backward: np.ndarray  # whether it runs against the lane's corridor


class CorridorGraph(NamedTuple):
    """Corridor c carries ``flows[start[c]:start[c + 1]]``, from left to right.

    A hub is known by its place on the working plane, a complex number: corridors meet where their
    hubs are equal.
    """

    hubs: np.ndarray  # (corridors, 2), at the start and the end
    axes: np.ndarray  # LineStrings along the middle of the lanes, which may pass beside the hubs
    widths: np.ndarray  # as drawn, at the narrower end
    squeeze: np.ndarray  # drawn width / wanted width; 1 where the lanes have their room
    start: np.ndarray
    flows: np.ndarray

    @classmethod
    def empty(cls) -> "CorridorGraph":
        sizes, start = np.empty(0), np.zeros(1, dtype=np.int64)
        return cls(np.empty((0, 2), complex), sizes.astype(object), sizes, sizes, start, start[:0])

    @property
    def corridor(self) -> np.ndarray:
        """Of each lane."""
        return np.repeat(np.arange(len(self.hubs)), np.diff(self.start))

    def renumbered(self, numbers: np.ndarray) -> "CorridorGraph":
        """With ``numbers[f]`` in place of flow f."""
        return self._replace(flows=numbers[self.flows])

    def keeping(self, is_kept: np.ndarray) -> "CorridorGraph":
        """With only these lanes, and the corridors that have one of them."""
        counts = np.bincount(self.corridor[is_kept], minlength=len(self.hubs))
        hubs, axes, widths, squeeze = (column[counts > 0] for column in self[:4])
        start = np.append(0, np.cumsum(counts[counts > 0]))
        return CorridorGraph(hubs, axes, widths, squeeze, start, self.flows[is_kept])

    def joined(self, other: "CorridorGraph") -> "CorridorGraph":
        other = other._replace(start=other.start[1:] + self.start[-1])
        return CorridorGraph(*(np.concatenate(both) for both in zip(self, other, strict=True)))

    def paths(self) -> FlowPaths:
        """Each unbroken path of each flow, twice: once from either end.

        A flow has several if it leaves a world map at its edge, or takes a seam.
        """
        places, hub = np.unique(self.hubs.ravel(), return_inverse=True)
        # Lane l has the ends 2l and 2l + 1. Two ends of one flow in one hub are a joint.
        visits = (self.flows[:, None] * len(places) + hub.reshape(-1, 2)[self.corridor]).ravel()
        order = np.argsort(visits)
        first = np.flatnonzero(np.diff(visits[order], prepend=-1, append=-1))
        joints = first[:-1][np.diff(first) == 2]
        mate = np.full(len(visits), -1)
        mate[order[joints]], mate[order[joints + 1]] = order[joints + 1], order[joints]

        entry = np.flatnonzero(mate < 0)
        path, counts, steps = np.arange(len(entry)), np.zeros(len(entry), dtype=np.int64), []
        while len(path):
            steps.append((path, entry))
            counts[path] += 1
            entry = mate[entry ^ 1]
            path, entry = path[entry >= 0], entry[entry >= 0]
        start = np.append(0, np.cumsum(counts))
        entries = np.empty(start[-1], dtype=np.int64)
        for step, (path, entry) in enumerate(steps):
            entries[start[path] + step] = entry
        return FlowPaths(start, entries >> 1, (entries & 1).astype(bool))

    def broken_invariants(self, is_drawn: np.ndarray) -> list[str]:
        """Those that do not hold. ``is_drawn`` says which flows have a line."""
        count = len(self.hubs)
        if {len(column) for column in self[1:4]} != {count} or len(self.start) != count + 1:
            return ["every column has one value a corridor"]
        if self.start[0] or self.start[-1] != len(self.flows) or (np.diff(self.start) < 1).any():
            return ["every corridor has a lane, and every lane a corridor"]
        invariants = {
            "every hub has a place": np.isfinite(self.hubs).all(),
            "no width is negative": (self.widths >= 0).all(),
            "lanes are squeezed, never stretched": (np.abs(self.squeeze - 0.5) <= 0.5).all(),
            "every lane is of a flow that is drawn": np.isin(
                self.flows, np.flatnonzero(is_drawn)
            ).all(),
        }
        return [invariant for invariant, holds in invariants.items() if not holds]

    def squeezed_share(self) -> float:
        """The share of the ink that lies in corridors which are visibly too narrow."""
        return squeezed_share(np.abs(np.diff(self.hubs)[:, 0]) * self.widths, self.squeeze)


VISIBLE_SQUEEZE = 0.85  # a trunk that is narrower than this is read as a smaller quantity
MOST_SQUEEZED_INK = 0.04  # so little goes unnoticed, since it lies where lanes enter their symbols


def squeezed_share(ink: np.ndarray, squeeze: np.ndarray) -> float:
    """``ink`` is the drawn area of each corridor."""
    return float(ink[squeeze < VISIBLE_SQUEEZE].sum() / (ink.sum() or 1))
