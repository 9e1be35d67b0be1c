"""Keeping each flow's latest lane while some are traced again and again."""

import numpy as np

from geobundle._core.arrays import starts
from geobundle._core.drawing.biarc import MOST_POINTS
from geobundle._core.drawing.lanes import LaneBuffer, trace_lanes
from geobundle._core.drawing.runs import RUN, Tracks
from geobundle._core.graph.obstacles import Obstacles
from geobundle._core.jit import kernel
from geobundle._core.paths import PathLanes
from geobundle._core.threads import share_out

_POINTS_A_STEP = 8  # a guess; lanes that do not fit on a buffer go on the next


class Canvas:
    def __init__(self, obstacles: Obstacles, lanes: PathLanes) -> None:
        self._obstacles, self._lanes = obstacles, lanes
        self._buffers: list[np.ndarray] = []
        self._buffer_of = np.full(len(lanes.path), -1)
        self._span = np.zeros((len(lanes.path), 2), dtype=np.int64)

    def trace(self, tracks: Tracks, flows: np.ndarray) -> np.ndarray:
        """Replace these flows' lanes. Returns where they hit walls: see ``LaneBuffer.faults``."""
        faults = np.zeros((len(tracks.leaving), 3), dtype=bool)
        lanes, obstacles = self._lanes, self._obstacles
        steps = np.diff(tracks.start)
        most_runs = steps.max() + 1

        def fill_buffers(_: int, part: slice) -> list[tuple[np.ndarray, np.ndarray]]:
            walls, left, filled = obstacles.walls.own_copy(), flows[part], []
            while len(left):
                expected = _POINTS_A_STEP * steps[lanes.path[left]].sum()
                points = np.empty(expected + most_runs * (MOST_POINTS + 2), dtype=complex)
                span = np.empty((len(left), 2), dtype=np.int64)
                buffer = LaneBuffer(points, span, np.empty(most_runs, dtype=RUN), faults)
                done = trace_lanes(tracks, lanes, obstacles.outlines, walls, left, buffer)
                self._span[left[:done]] = span[:done]
                filled.append((points, left[:done]))
                left = left[done:]
            return filled

        for filled in share_out(fill_buffers, len(flows), 200):
            for points, traced in filled:
                self._buffer_of[traced] = len(self._buffers)
                self._buffers.append(points)
        return faults

    def lines(self) -> tuple[np.ndarray, np.ndarray]:
        """All points, from each flow's origin to its destination, and where each flow starts."""
        start = starts(self._span[:, 1] - self._span[:, 0])
        points = np.empty(start[-1], dtype=complex)
        for number, buffer in enumerate(self._buffers):
            flows = np.flatnonzero(self._buffer_of == number)
            _copy_lanes(buffer, self._span, self._lanes.backward, flows, start, points)
        return points, start


@kernel
def _copy_lanes(
    buffer: np.ndarray,
    span: np.ndarray,
    backward: np.ndarray,
    flows: np.ndarray,
    start: np.ndarray,
    out: np.ndarray,
) -> None:
    for flow in flows:
        for index in range(span[flow, 1] - span[flow, 0]):
            source = span[flow, 1] - 1 - index if backward[flow] else span[flow, 0] + index
            out[start[flow] + index] = buffer[source]
