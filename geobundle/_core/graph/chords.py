"""Flows as straight lines: a cheap forecast of how many lanes an edge will have to cross."""

from typing import NamedTuple

import numpy as np

from geobundle._core.geometry import crosses
from geobundle._core.grid import SegmentGrid, build_grid, nearby, own_copy
from geobundle._core.jit import kernel
from geobundle._core.threads import share_out

_MOST_CHORDS = 1000  # a larger sample would take longer than the routing that it guides
_FEW_CROSSINGS = 20  # keeps one crossing from weighing much on a map that has hardly any
_BEND = 0.1  # of its length: how far a bundled flow strays from its chord


class Chords(NamedTuple):
    grid: SegmentGrid
    weight: float  # of one crossing; those of an average flow add up to about 1


def sample_chords(a: np.ndarray, b: np.ndarray) -> Chords:
    """An even sample of the flows from a to b."""
    every = len(a) // _MOST_CHORDS + 1
    a, b = a[::every], b[::every]
    # Shortened, so that flows which only share a node do not cross.
    a, b = a + 1e-6 * (b - a), b - 1e-6 * (b - a)
    grid = build_grid(a, b, np.zeros(len(a)), fineness=3.0)
    bend = (a + b) / 2 + 1j * _BEND * (b - a)
    straight, out, back = (
        crossings_ahead(Chords(grid, 1.0), *ends).sum() / max(len(a), 1)
        for ends in ((a, b), (a, bend), (bend, b))
    )
    # A bent flow cuts the chords from its own ends, though it bundles with those flows. Where
    # these false crossings are most of the forecast, as in a star, each must weigh less.
    false = max(0.0, out + back - 2 * straight)
    return Chords(grid, float(1 / (straight + 2 * false + _FEW_CROSSINGS / every)))


def crossings_ahead(chords: Chords, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The weight of the chords that each segment crosses."""
    count = np.zeros(len(a))

    def tally(_: int, part: slice) -> None:
        _count(own_copy(chords.grid), a[part], b[part], count[part])

    share_out(tally, len(a), 800)
    return count * chords.weight


@kernel
def _count(grid: SegmentGrid, a: np.ndarray, b: np.ndarray, count: np.ndarray) -> None:
    for segment in range(len(a)):
        for index in range(nearby(grid, a[segment], b[segment], 0.0)):
            chord = grid.found[index]
            count[segment] += crosses(
                a[segment], b[segment], grid.ends[chord, 0], grid.ends[chord, 1]
            )
