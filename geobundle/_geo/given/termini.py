"""Where the lanes of routes end."""

import numpy as np
import shapely

from geobundle._core.arrays import as_coordinates
from geobundle._core.given.solve import DrawnWalks
from geobundle._core.given.walks import Polylines
from geobundle._geo.given.branches import Course
from geobundle._geo.given.marks import Touches, side_by_side

_RUN_ON = 0.85  # of the way to a terminus: lanes that went all the way would meet there


def find_termini(
    courses: list[Course], drawn: DrawnWalks, sizes: np.ndarray, tolerance: float
) -> tuple[Touches, np.ndarray, np.ndarray]:
    """The true ends of the routes, where each truly is, and the lanes led on to their termini.

    Bundles that all end in one junction share a terminus. They stop where they would run into each
    other, and their lanes go on beneath its mark. ``sizes`` has one entry a row.
    """
    is_free = np.array([[fork is None for fork in course.forks] for course in courses])
    is_whole = np.array([not course.is_part for course in courses])
    free = np.flatnonzero(is_free & (is_whole[:, None] | drawn.is_dead_end))
    lanes, is_last = drawn.lines.copy(), free % 2 == 1
    row = np.array([course.rows[end] for course in courses for end in (0, -1)])[free]
    given = np.array([course.line for course in courses], dtype=object)
    tips, true = (Polylines.of(lines).ends().ravel()[free] for lines in (lanes, given))
    junction = drawn.terminal.ravel()[free]
    ends = Touches(0 * free, row, tips, sizes[row], is_last, ~is_last, junction)
    if not len(free):
        return ends, true, lanes
    node = side_by_side(ends)
    ends = ends._replace(node=node, bond=node)

    counts = np.bincount(node)
    middle, place = (
        (np.bincount(node, z.real) + 1j * np.bincount(node, z.imag))[node] / counts[node]
        for z in (tips, true)
    )
    short = np.flatnonzero((junction >= 0) & (np.abs(place - middle) > tolerance + ends.size))
    heading = -Polylines.of(lanes).headings()[free[short]]
    ahead = ((place - middle)[short] * heading.conj()).real.clip(0)  # to get round the others' ends
    bend = tips[short] + heading * ahead / 2
    onward = np.column_stack([bend, bend + _RUN_ON * (place[short] - bend)])
    for end, xy in zip(free[short], as_coordinates(onward), strict=True):
        own = shapely.get_coordinates(lanes[end >> 1])
        longer = shapely.linestrings(np.vstack([own, xy] if end & 1 else [xy[::-1], own]))
        lanes[end >> 1] = shapely.remove_repeated_points(longer)
    short, covering = np.tile(short, 2), np.append(bend, place[short])
    idle = np.zeros(len(short), dtype=bool)
    covered = ends.subset(short)._replace(point=covering, arrives=idle, leaves=idle)
    return ends.joined(covered), np.append(true, true[short]), lanes
