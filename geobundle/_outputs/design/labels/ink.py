"""How much of the flows a patch of the page would hide."""

from functools import cached_property

import numpy as np

from geobundle._outputs.design.paper import walk
from geobundle._outputs.design.sight import Sight

_CELL = 1.5  # points
_HAIRLINE = 0.3  # points of solid ink that a hairline amounts to, when it is the only lane
_WIDEST = 60  # cells: a wider lane counts as this wide


class Ink:
    """The lanes in view, as the area that they cover in each cell of a grid."""

    def __init__(self, sight: Sight) -> None:
        self._sight, size = sight, sight.paper.size / _CELL
        self._shape = np.ceil([size.real, size.imag]).astype(int) + 1

    @cached_property
    def _sums(self) -> np.ndarray:
        sight, paper = self._sight, self._sight.paper
        lanes, counts = sight.lanes.sample()
        steps = walk(paper, lanes.lines, np.full(len(lanes.lines), _CELL))
        widths = np.maximum(lanes.widths / paper.point, _HAIRLINE / max(len(counts), 1) ** 0.25)
        widths = widths[steps.lane]
        # A lane wider than a cell is laid down as several strips, side by side.
        strips = np.ceil(widths / _CELL).clip(max=_WIDEST).astype(int)
        step = np.repeat(np.arange(len(strips)), strips)
        across = np.arange(len(step)) - (np.cumsum(strips) - (strips + 1) / 2)[step]
        places = steps.place[step] + 1j * steps.heading[step] * across * _CELL

        cells = np.ravel_multi_index(self._cells(places), self._shape)
        area = counts[steps.lane] * widths / strips * _CELL
        covered = np.bincount(cells, area[step], self._shape.prod()).astype(float)
        # Even a hairline strikes a word through, but a solid lane is far worse to write on.
        share = (covered / _CELL**2).clip(max=1).reshape(self._shape)
        covered = (np.sqrt(share) + share**2) * _CELL**2
        barbs = sight.heads.corners.ravel()
        covered[self._cells(paper.on(np.column_stack([barbs.real, barbs.imag])))] = 8 * _CELL**2
        return np.pad(covered.cumsum(axis=0).cumsum(axis=1), (1, 0))

    def under(self, middles: np.ndarray, half: complex) -> np.ndarray:
        """Square points of ink in the boxes about these middles."""
        shift = _CELL * (0.5 + 0.5j)  # to the nearest grid line
        (x0, y0), (x1, y1) = (self._cells(middles + side * half + shift) for side in (-1, 1))
        return self._sums[x1, y1] - self._sums[x0, y1] - self._sums[x1, y0] + self._sums[x0, y0]

    def _cells(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = (places.real / _CELL).astype(int), (places.imag / _CELL).astype(int)
        return x.clip(0, self._shape[0] - 1), y.clip(0, self._shape[1] - 1)
