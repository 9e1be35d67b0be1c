"""What a run chose and measured."""

from dataclasses import dataclass

import pyproj

from geobundle._settings import Settings


@dataclass(frozen=True, kw_only=True)
class Report:
    """What a run chose and measured. Sizes are in units of the working CRS."""

    crs: pyproj.CRS | None
    footprint: str
    width: float
    separation: float
    node_radius: float | None
    strength: float
    settings: Settings
    status: dict[str, int]
    cost: dict[str, float]
    crossings: int
    squeezed: tuple[int, ...]
    seconds: dict[str, float]
    notes: tuple[str, ...]
