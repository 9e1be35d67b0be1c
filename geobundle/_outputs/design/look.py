"""The options, other than colour, that pictures and pages share."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from geobundle._base.errors import InputError
from geobundle._base.wording import listed
from geobundle._outputs.design.themes import THEMES

SYMBOLS = ("total", "net", "internal")
_VALUES = 10


@dataclass(frozen=True)
class Look:
    backdrop: Any = None
    extent: Any = None
    labels: bool | int | str | None = True
    direction: bool = True
    legend: bool = True
    theme: str = "light"
    title: str | None = None
    at: Any = None
    values: bool | int = False
    symbols: str = "total"
    source: bool | str = True
    quantity: str | None = None
    wording: Mapping[str, str] | str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.theme, str) or self.theme not in THEMES:
            raise InputError(f"theme must be 'light' or 'dark', not {self.theme!r}")
        for name, text in (("title", self.title), ("quantity", self.quantity)):
            if not isinstance(text, str | None):
                raise InputError(f"{name} must be text, not {text!r}")
        if not isinstance(self.values, Integral) or self.values < 0:
            raise InputError(f"values must be True, False or a count, not {self.values!r}")
        if not isinstance(self.symbols, str) or self.symbols not in SYMBOLS:
            raise InputError(f"symbols must be one of {listed(SYMBOLS, 3)}, not {self.symbols!r}")
        if not isinstance(self.source, bool | str):
            raise InputError(f"source must be text, True or False, not {self.source!r}")

    @property
    def value_count(self) -> int:
        """How many of the largest flows have their weight written on them."""
        return _VALUES if self.values is True else int(self.values)


def check_figsize(figsize: Any) -> None:
    sides = list(figsize) if np.shape(figsize) == (2,) else [None]
    if not all(isinstance(side, Real) and 1 <= float(side) <= 200 for side in sides):
        raise InputError(
            f"figsize must be a width and a height of 1 to 200 inches, not {figsize!r}"
        )


def check_dpi(dpi: Any) -> None:
    if not isinstance(dpi, Real) or not 10 <= float(dpi) <= 10_000:
        raise InputError(f"dpi must be a number from 10 to 10,000, not {dpi!r}")


def extent_sides(extent: Any, *, wraps: bool) -> tuple[float, float, float, float]:
    """West, south, east and north. Where the map ``wraps``, they may span 180 degrees."""
    try:
        west, south, east, north = (float(side) for side in extent)
    except (TypeError, ValueError):
        west = south = east = north = math.nan
    if east < west and wraps:
        east += 360
    if not (0 < east - west < math.inf and 0 < north - south < math.inf):
        raise InputError(
            f"extent must be (xmin, ymin, xmax, ymax), a layer or 'all', not {extent!r}"
        )
    return west, south, east, north
