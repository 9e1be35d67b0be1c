"""The rule for every guess that the readers make.

1. What the caller named is never overruled, and an id that is a node or a known place is never
   left out as a total, a note or a heading.
2. A guess that reverses, drops, invents, rescales or relocates flows needs evidence. Without
   any, the plain reading holds.
3. Where a doubt remains, the table is still read, and a `Doubt` names the flag that settles it.
"""

import shlex
import warnings
from collections.abc import Iterable

import numpy as np

from geobundle._base.errors import GeobundleWarning

ROUNDING = 0.02  # of a total, which may also count what its table leaves out
_BY_CHANCE = 0.05
_ONE_SUM_BY_CHANCE = 1e-4


class Doubt(str):
    """A note that is also given as a warning."""


def told(notes: Iterable[str]) -> tuple[str, ...]:
    """Each note once, as plain text. The doubts among them are raised as warnings."""
    notes = dict.fromkeys(notes)
    for note in notes:
        if isinstance(note, Doubt):
            warnings.warn(str(note), GeobundleWarning, stacklevel=4)
    return tuple(map(str, notes))


def flag(name: str, value: object) -> str:
    """Advice that can be pasted into a shell."""
    return f"--{name} {shlex.quote(str(value))}"


def is_no_chance(stated: np.ndarray, summed: np.ndarray, terms: np.ndarray, tries: int) -> bool:
    """Whether values agree too well with sums of so many ``terms``, having been ``tries`` times
    compared with some. That 10 is 5 + 2 + 3 shows nothing."""
    sums = (terms > 1) & (stated != 0)
    stated, summed = np.abs(stated[sums]), np.abs(summed[sums])
    if not len(stated):
        return False
    unit = 10.0 ** next((n for n in range(9, -4, -1) if _are_multiples(stated, 10.0**n)), -4)
    chance = tries * np.minimum((2 * np.abs(stated - summed) + unit) / stated, 1).prod()
    return bool(chance < (_BY_CHANCE if len(stated) > 1 else _ONE_SUM_BY_CHANCE))


def _are_multiples(values: np.ndarray, unit: float) -> bool:
    return bool(np.allclose(np.maximum(np.round(values / unit), 1), values / unit, rtol=1e-12))
