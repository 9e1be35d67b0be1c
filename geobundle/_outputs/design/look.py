"""The options, other than colour, that pictures and pages share."""

import math
from dataclasses import dataclass
from typing import Any

from geobundle._base.errors import InputError
from geobundle._outputs.design.themes import THEMES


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

    def __post_init__(self) -> None:
        if not isinstance(self.theme, str) or self.theme not in THEMES:
            raise InputError(f"theme must be 'light' or 'dark', not {self.theme!r}")
        if self.title is not None and not isinstance(self.title, str):
            raise InputError(f"title must be text, not {self.title!r}")


def extent_sides(extent: Any, *, wraps: bool) -> tuple[float, float, float, float]:
    """West, south, east and north. Where the map ``wraps``, they may span 180 degrees."""
    try:
        west, south, east, north = (float(side) for side in extent)
    except (TypeError, ValueError):
        west = south = east = north = math.nan
    if east < west and wraps:
        east += 360
    if not (0 < east - west < math.inf and 0 < north - south < math.inf):
        raise InputError(f"extent must be (xmin, ymin, xmax, ymax) or a layer, not {extent!r}")
    return west, south, east, north
