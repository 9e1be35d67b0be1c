"""The paper that a view is drawn on, and even steps along the lanes there."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.batches import batches


class Paper(NamedTuple):
    """Places on it are complex numbers, in points from its lower left corner."""

    limits: np.ndarray  # where that corner and the upper right one are on the plane
    size: complex

    @property
    def corners(self) -> np.ndarray:
        return np.sort(self.limits, axis=0)

    @property
    def point(self) -> float:
        """The length of one on the plane."""
        return float(np.sqrt(np.abs(self._steps.prod())))

    @property
    def _steps(self) -> np.ndarray:
        return (self.limits[1] - self.limits[0]) / (self.size.real, self.size.imag)

    def on(self, xy: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray((xy - self.limits[0]) / self._steps).view(complex).ravel()

    def off(self, places: np.ndarray) -> np.ndarray:
        return np.column_stack([places.real, places.imag]) * self._steps + self.limits[0]


class Steps(NamedTuple):
    lane: np.ndarray
    place: np.ndarray
    heading: np.ndarray  # of length 1


def walk(paper: Paper, lines: np.ndarray, spacing: np.ndarray) -> Steps:
    """A step every ``spacing`` along each lane, where it is in view."""
    walks = [_walk_some(paper, lines, spacing, some) for some in batches(lines)]
    return Steps(*(np.concatenate(field) for field in zip(*walks, strict=True)))


def _walk_some(paper: Paper, lines: np.ndarray, spacing: np.ndarray, some: np.ndarray) -> Steps:
    xy, lane = shapely.get_coordinates(lines[some], return_index=True)
    lane = some[lane]
    vertices, size = paper.on(xy), paper.size
    start, run, owner = vertices[:-1], np.diff(vertices), lane[:-1]
    length = np.where(owner == lane[1:], np.abs(run), 0)
    before = np.cumsum(length) - length
    before -= before[np.searchsorted(owner, owner)]
    # Neighbours are staggered, and no lane is marked right at its start.
    before = before / spacing[owner] - 0.3 - 0.5 * (owner * 0.618034 % 1)
    first = np.ceil(before)
    count = (np.ceil(before + length / spacing[owner]) - first).astype(int)
    middle = start + run / 2 - size / 2
    count[np.abs(middle) > (length + abs(size)) / 2] = 0
    segment = np.repeat(np.arange(len(count)), count)
    rank = np.arange(len(segment)) - (np.cumsum(count) - count)[segment]
    heading = run[segment] / length[segment]
    ahead = (first[segment] + rank - before[segment]) * spacing[owner[segment]]
    place = start[segment] + heading * ahead
    seen = (place.real > 0) & (place.real < size.real) & (place.imag > 0) & (place.imag < size.imag)
    return Steps(owner[segment][seen], place[seen], heading[seen])
