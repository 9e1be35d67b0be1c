"""Direction: a head at each lane's destination, and chevrons on lanes that cannot show one.

Thin lanes that run together share a chevron, if two thirds of their weight goes the same way.
"""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from scipy.ndimage import uniform_filter

from geobundle._base.geometries import no_geometries
from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.print.steps import Steps, off_page, walk
from geobundle._outputs.print.view import Sight, View

# All in points.
_CHEVRON_WIDTH = 2.6  # of the narrowest lane or trunk that has one
_CELL = 4.0
_SHARED_SPACING = 70.0

_FEWEST_SHARED = 4  # chevrons: beside arrowheads, fewer are not worth a key

CHEVRON = np.array([0.8, -0.7 + 0.75j, -0.25, -0.7 - 0.75j])


class DirectionMarks(PolyCollection):
    """Chooses its marks for the axes' limits and size each time that it is drawn."""

    def __init__(self, view: View, **style: Any) -> None:
        super().__init__([], linewidths=0, snap=False, **style)
        self.set(in_layout=False)
        self._view = view
        self._sight: Sight | None = None
        self._shared = False

    def has_shared_marks(self) -> bool:
        self._choose()
        return self._shared

    def draw(self, renderer: Any) -> None:
        self._choose()
        if self.get_paths():
            super().draw(renderer)

    def _choose(self) -> None:
        ax, sight = self._view.ax, self._view.sight
        if sight is self._sight:
            return
        self._sight, lanes, heads = sight, sight.lanes, sight.heads
        widths = lanes.widths / sight.point
        passing = ~sight.arriving & (widths >= _CHEVRON_WIDTH)
        own = walk(ax, np.where(passing, lanes.lines, no_geometries(len(widths))), 130 + 4 * widths)
        reach = np.minimum(0.55 * widths, 1 + 0.3 * widths)[own.lane]
        marked = passing.copy()
        marked[heads.lane] = True
        places, reaches = np.empty((2, 0))
        if widths[~marked].sum() >= _CHEVRON_WIDTH:
            everywhere = walk(ax, lanes.lines, np.full(len(widths), _CELL))
            places, reaches = _shared_marks(everywhere, lanes._replace(widths=widths), marked)
        self._shared = bool(len(places))

        places, reaches = np.append(own.place, places), np.append(own.heading * reach, reaches)
        chevrons = off_page(ax, (places[:, None] + reaches[:, None] * CHEVRON).ravel())
        tips = np.stack([heads.corners.real, heads.corners.imag], axis=-1)
        self.set_verts([*tips, *chevrons.reshape(-1, len(CHEVRON), 2)])
        paper = np.tile(to_rgba(self._view.design.theme.paper), (len(places), 1))
        self.set(facecolor=np.concatenate([lanes.colours[heads.lane], paper]))


def _shared_marks(steps: Steps, lanes: Lanes, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each chevron's place, and the way from there to its tip. Widths are in points."""
    row, column = (steps.place.imag // _CELL).astype(int), (steps.place.real // _CELL).astype(int)
    shape = row.max(initial=0) + 1, column.max(initial=0) + 1
    cell = row * shape[1] + column

    def summed(values: np.ndarray) -> np.ndarray:
        real, imag = (np.bincount(cell, v, shape[0] * shape[1]) for v in (values.real, values.imag))
        return real + 1j * imag

    def around(values: np.ndarray, cells: int = 3) -> np.ndarray:
        return uniform_filter(summed(values).reshape(shape), cells, mode="constant").ravel()

    share = np.maximum(lanes.widths, 1e-9)[steps.lane]
    # Lanes with marks of their own count against a shared one, which might contradict them.
    votes = np.where(marked[steps.lane], 0, share)
    weight, total = summed(share).real, around(share).real
    axis = around(votes * steps.heading**2)  # the doubled angle is the same both ways
    drift = around(votes * steps.heading)
    one_way = (np.abs(axis) > 0.9 * total) & (np.abs(drift) > total / 3)
    # One side of a wide trunk may go one way, and the other side the other.
    one_way &= np.abs(around(votes * steps.heading, 7)) > around(share, 7).real / 3
    cells = np.flatnonzero(one_way & (3 * total >= _CHEVRON_WIDTH) & (weight > total))
    cells = cells[np.argsort(-total[cells], kind="stable")]
    places = around(share * steps.place)[cells] / total[cells]
    kept = _spaced_out(places, _SHARED_SPACING)
    kept = kept[: len(kept) * (len(kept) >= _FEWEST_SHARED or not marked.any())]
    reach = np.minimum(1.6 * total[cells], 2.6)
    return places[kept], (reach * np.exp(1j * np.angle(drift[cells])))[kept]


def _spaced_out(places: np.ndarray, spacing: float) -> np.ndarray:
    kept, free = [], np.ones(len(places), dtype=bool)
    while free.any():
        kept.append(int(free.argmax()))
        free &= np.abs(places - places[kept[-1]]) >= spacing
    return np.array(kept, dtype=int)
