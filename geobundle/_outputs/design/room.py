"""An inset, and finding room for it along the edge of a frame."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import explode
from geobundle._outputs.design.frame import long_side

HIDING = 10.0  # the least harm of a box that hides anything

_GUTTER = 0.008  # of the frame's long side
_CORNER_GAIN = 0.35  # against the distance from where the box belongs
_CELLS = 200
_EDGE = np.array(
    [(a, b)[::turn] for a in np.linspace(0, 1, 81) for b in (0, 1) for turn in (1, -1)]
)


class Inset(NamedTuple):
    shows: np.ndarray  # corners on the plane
    box: np.ndarray  # the corners of the part of the main map that it covers
    scale: float  # beside the main map's
    letter: str = ""  # which tells one of several close-ups from the others
    letter_at: tuple[float, ...] = ()  # where it stands on the main map


class Room:
    """Knows where lines and outlines pass, on a grid about the frame."""

    def __init__(self, shapes: np.ndarray, corners: np.ndarray) -> None:
        self._cell = long_side(corners) / _CELLS
        self._origin = corners[0] - _CELLS / 2 * self._cell
        parts = explode(shapes)[0]
        flat = shapely.get_dimensions(parts) == 2
        parts[flat] = shapely.boundary(parts[flat])
        parts = shapely.clip_by_rect(parts, *self._origin, *self._origin + 2 * long_side(corners))
        parts = explode(shapely.simplify(parts, self._cell / 2, preserve_topology=False))[0]
        long = shapely.length(parts) > self._cell
        parts[long] = shapely.segmentize(parts[long], self._cell)
        xy = shapely.get_coordinates(parts)
        met = np.zeros((2 * _CELLS + 1, 2 * _CELLS + 1))
        met[self._cells(xy)] = 1
        self._sums = np.pad(met.cumsum(axis=0).cumsum(axis=1), (1, 0))

    def best_box(
        self, shape: np.ndarray, towards: np.ndarray, corners: np.ndarray, others: list[np.ndarray]
    ) -> tuple[np.ndarray, float]:
        """A box of this shape, in a corner if one is free, and its harm."""
        size = long_side(corners)
        gutter = _GUTTER * size
        slack = corners[1] - corners[0] - shape - 2 * gutter
        low = corners[0] + gutter + _EDGE * slack
        high = low + shape
        hits = self._met(low - 2 * gutter, high + 2 * gutter) + 1000 * (slack < 0).any()
        for other in others:
            hits += 1000 * ((low < other[1] + gutter) & (high > other[0] - gutter)).all(axis=1)
        away = np.hypot(*((low + high) / 2 - towards.clip(*corners)).T) / size
        harm = (
            away + 2 * away**2 + HIDING * hits + _CORNER_GAIN * ~np.isin(_EDGE, (0, 1)).all(axis=1)
        )
        best = harm.argmin()
        return np.array([low[best], high[best]]), float(harm[best])

    def _cells(self, xy: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(((xy - self._origin) // self._cell).clip(0, 2 * _CELLS).astype(int).T)

    def _met(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        (x0, y0), (x1, y1) = self._cells(low), np.add(self._cells(high), 1)
        return self._sums[x1, y1] - self._sums[x0, y1] - self._sums[x1, y0] + self._sums[x0, y0]
