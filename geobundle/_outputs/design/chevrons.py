"""Chevrons: the direction of lanes whose heads are not plain to see.

Thin lanes that run together share a chevron, if two thirds of their weight goes the same way.
"""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from geobundle._base.geometries import no_geometries
from geobundle._outputs.design.arrows import Heads
from geobundle._outputs.design.marks import CHEVRONS
from geobundle._outputs.design.paper import Paper, Steps, walk
from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.design.sizes import CHEVRON_WIDTH

CHEVRON = np.array(CHEVRONS.shape) @ (1, 1j)


class Chevrons(NamedTuple):
    outlines: np.ndarray = np.empty((0, len(CHEVRON)), dtype=complex)  # on the paper
    are_shared: bool = False  # whether any stands for several lanes


def chevrons_on(lanes: Lanes, heads: Heads, paper: Paper) -> Chevrons:
    widths = lanes.widths / paper.point
    marked = np.zeros(len(widths), dtype=bool)
    marked[heads.lane[heads.plain]] = marked[heads.waymarks.lane] = True
    spacing = CHEVRONS.spacing[0] + CHEVRONS.spacing[1] * widths
    spacing = np.minimum(spacing, shapely.length(lanes.lines) / paper.point / 1.1)
    wide = ~marked & (widths >= CHEVRON_WIDTH) & (spacing > 3 * widths + 8)
    own = walk(paper, np.where(wide, lanes.lines, no_geometries(len(widths))), spacing.clip(8))
    own = _before_necks(own, lanes, heads, paper)
    reach = CHEVRONS.reach[0] + CHEVRONS.reach[1] * widths
    reach = np.minimum(reach, CHEVRONS.most_reach * widths)[own.lane]
    marked |= wide
    places, reaches = np.empty((2, 0))
    if widths[~marked].sum() >= CHEVRON_WIDTH:
        some, counts = lanes._replace(part=np.arange(len(widths))).sample()
        steps = walk(paper, some.lines, np.full(len(counts), CHEVRONS.cell))
        places, reaches = _shared_marks(steps, counts * widths[some.part], marked[some.part])
    middles, tips = np.append(own.place, places), np.append(own.heading * reach, reaches)
    return Chevrons(middles[:, None] + tips[:, None] * CHEVRON, bool(len(places)))


def _before_necks(steps: Steps, lanes: Lanes, heads: Heads, paper: Paper) -> Steps:
    """Without those where their lanes narrow or have stopped."""
    ends = paper.on(shapely.get_coordinates(shapely.get_point(lanes.lines[steps.lane], -1)))
    taken = np.zeros(len(lanes.lines))
    taken[heads.lane] = shapely.length(lanes.lines[heads.lane]) - heads.stop
    clear = np.abs(steps.place - ends) * paper.point > (taken + lanes.widths)[steps.lane]
    return Steps(*(field[clear] for field in steps))


def _shared_marks(
    steps: Steps, widths: np.ndarray, marked: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each chevron's place, and the way from there to its tip. Widths are in points."""
    row, column = (np.array([steps.place.imag, steps.place.real]) // CHEVRONS.cell).astype(int)
    shape = row.max(initial=0) + 1, column.max(initial=0) + 1
    cell = row * shape[1] + column

    def summed(values: np.ndarray) -> np.ndarray:
        real, imag = (np.bincount(cell, v, shape[0] * shape[1]) for v in (values.real, values.imag))
        return real + 1j * imag

    def around(values: np.ndarray, cells: int = 3) -> np.ndarray:
        means = np.pad(summed(values).reshape(shape), cells // 2)
        for axis in (0, 1):
            means = sliding_window_view(means, cells, axis).mean(axis=-1)
        return means.ravel()

    share = np.maximum(widths, 1e-9)[steps.lane]
    # Lanes with marks of their own count against a shared one, which might contradict them.
    votes = np.where(marked[steps.lane], 0, share)
    weight, total = summed(share).real, around(share).real
    axis = around(votes * steps.heading**2)  # the doubled angle is the same both ways
    drift = around(votes * steps.heading)
    one_way = (np.abs(axis) > CHEVRONS.aligned * total) & (np.abs(drift) > CHEVRONS.lead * total)
    # One side of a wide trunk may go one way, and the other side the other.
    one_way &= np.abs(around(votes * steps.heading, 7)) > CHEVRONS.lead * around(share, 7).real
    cells = np.flatnonzero(one_way & (3 * total >= CHEVRON_WIDTH) & (weight > total))
    cells = cells[np.argsort(-total[cells], kind="stable")]
    places = around(share * steps.place)[cells] / total[cells]
    kept = _spaced_out(places, CHEVRONS.shared_spacing)
    kept = kept[: len(kept) * (len(kept) >= CHEVRONS.fewest_shared or not marked.any())]
    reach = np.minimum(CHEVRONS.shared_growth * total[cells], CHEVRONS.shared_reach)
    return places[kept], (reach * np.exp(1j * np.angle(drift[cells])))[kept]


def _spaced_out(places: np.ndarray, spacing: float) -> np.ndarray:
    kept, free = [], np.ones(len(places), dtype=bool)
    while free.any():
        kept.append(int(free.argmax()))
        free &= np.abs(places - places[kept[-1]]) >= spacing
    return np.array(kept, dtype=int)
