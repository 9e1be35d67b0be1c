"""Words and small shapes, placed in points, for a renderer to draw as they are."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

# The width in points of a text at a size, bold or not. Only the renderer knows its typeface.
Measure = Callable[[str, float, bool], float]


class Plate(NamedTuple):
    """A box behind words."""

    fill: Any
    edge: Any
    width: float
    rounding: float  # of the words' size, like the padding
    padding: float = 0.17


class Words(NamedTuple):
    text: str
    at: complex  # on the baseline of the last line
    size: float
    colour: Any
    bold: bool = False
    align: str = "center"
    halo: Any = None  # its colour
    plate: Plate | None = None
    turn: float = 0.0  # degrees
    role: str = "label"


class Shape(NamedTuple):
    """A polygon; a line if it has no fill; or a disc about its one point if it has a radius."""

    points: np.ndarray  # complex
    fill: Any = None
    edge: Any = None
    width: float = 0.0
    radius: float = 0.0


def wrapped(text: str, room: float, width: Callable[[str], float]) -> list[str]:
    """Lines no wider than ``room``, broken between words, or within one that is itself too wide."""
    lines, rest = [], text.strip()
    while width(rest) > room and len(rest) > 1:
        fitting = max(int(len(rest) * room / width(rest)), 1)
        while fitting > 1 and width(rest[:fitting]) > room:
            fitting -= 1
        cut = rest.rfind(" ", 1, fitting + 1)
        cut = fitting if cut < 0 else cut
        lines.append(rest[:cut].rstrip(" ·"))
        rest = rest[cut:].lstrip(" ·")
    return [*lines, rest]
