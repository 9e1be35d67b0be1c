"""What lies beside or across a lane at a given place."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design.marks import HEAD
from geobundle._outputs.design.plane import Lanes


class Neighbours(NamedTuple):
    """The lanes as straight segments."""

    start: np.ndarray
    run: np.ndarray
    lane: np.ndarray
    width: np.ndarray
    tree: shapely.STRtree

    @classmethod
    def of(cls, lanes: Lanes, some: np.ndarray, stray: float) -> "Neighbours":
        lines = shapely.simplify(lanes.lines[some], stray, preserve_topology=False)
        xy, line = shapely.get_coordinates(lines, return_index=True)
        first = np.flatnonzero(line[1:] == line[:-1])
        vertices, lane = xy @ np.array([1, 1j]), some[line[first]]
        start, stop = vertices[first], vertices[first + 1]
        tree = shapely.STRtree(_lines(start, stop))
        return cls(start, stop - start, lane, lanes.widths[lane], tree)

    def are_crossed(self, lane: np.ndarray, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        """Whether a lane that is drawn over each passes between these places on it."""
        probe, met = self.tree.query(_lines(start, stop), "intersects")
        angles = np.angle(self.run[met] * (stop - start)[probe].conj())
        across = np.abs(np.cos(angles)) < HEAD.parallel
        return np.isin(np.arange(len(lane)), probe[across & (self.lane[met] > lane[probe])])

    def room(
        self,
        lane: np.ndarray,
        base: np.ndarray,
        side: np.ndarray,
        widths: np.ndarray,
        reach: np.ndarray,
        *,
        above: bool = False,
    ) -> np.ndarray:
        """The free ground beside each lane at ``base``, towards ``side``, up to ``reach``.

        With ``above``, only lanes count that run alongside and are drawn over it.
        """
        far = widths / 2 + reach + self.width.max(initial=0) / 2
        probe, met = self.tree.query(_lines(base, base + side * far), "intersects")
        other = (self.lane[met] != lane[probe]) & (self.width[met] > HEAD.slight * widths[probe])
        if above:
            along = np.abs(np.sin(np.angle(self.run[met] / side[probe]))) > HEAD.alongside
            other = along & (self.lane[met] > lane[probe])
        probe, met = probe[other], met[other]
        slant = (side[probe].conj() * self.run[met]).imag
        slant[slant == 0] = np.inf
        distance = ((self.start[met] - base[probe]).conj() * self.run[met]).imag / slant
        room = reach.copy()
        np.minimum.at(room, probe, distance - (self.width[met] + widths[probe]) / 2)
        return room


def _lines(start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    ends = np.column_stack([start, stop])
    return shapely.linestrings(np.stack([ends.real, ends.imag], axis=-1))
