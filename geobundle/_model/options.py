"""The arguments of a run that concern geography, checked."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pyproj

from geobundle._base.errors import InputError
from geobundle._model.settings import Settings

FOOTPRINTS = ("auto", "polygon", "hull", "point")
DIRECTIONS = ("both", "sum", "net")
REPEATS = ("sum", "keep")


@dataclass(frozen=True, kw_only=True)
class Options:
    width: float | None
    separation: float | None
    node_radius: float | None
    strength: float
    crs: pyproj.CRS | None
    footprint: str
    cost_limit: float | None
    top: int | None
    min_weight: float | None
    direction: str
    by: Any
    settings: Settings
    repeats: str | None = None
    geodesic: bool = False

    def __post_init__(self) -> None:
        for name in ("width", "separation", "node_radius", "strength", "cost_limit", "min_weight"):
            value = getattr(self, name)
            if value is not None or name == "strength":
                number = checked_size(
                    name, value, may_be_zero=name not in ("node_radius", "cost_limit")
                )
                object.__setattr__(self, name, number)
        top: Any = self.top
        if top is not None and (isinstance(top, bool) or not isinstance(top, Integral) or top < 1):
            raise InputError(f"top must be a whole number of 1 or more, not {top!r}")
        modes = {"footprint": FOOTPRINTS, "direction": DIRECTIONS}
        for name, allowed in (
            modes | ({} if self.repeats is None else {"repeats": REPEATS})
        ).items():
            value = getattr(self, name)
            if not isinstance(value, str) or value not in allowed:
                choices = ", ".join(map(repr, allowed))
                raise InputError(f"{name} must be one of {choices}, not {value!r}")
        if self.repeats == "keep" and self.direction != "both":
            raise InputError(
                f"repeats='keep' gives each row a lane, but direction={self.direction!r} gives "
                "each pair one; leave one of them out"
            )
        if not isinstance(self.geodesic, bool | np.bool_):
            raise InputError(f"geodesic must be True, False or None, not {self.geodesic!r}")
        object.__setattr__(self, "geodesic", bool(self.geodesic))
        if not isinstance(self.settings, Settings):
            raise InputError(f"settings must be a geobundle.Settings, not {self.settings!r}")

    @property
    def folds(self) -> bool:
        """Whether one lane stands for several rows."""
        return self.direction != "both" or self.repeats == "sum"

    @property
    def draws_every_row(self) -> bool:
        reducers = (self.top, self.min_weight, self.by)
        return not self.folds and all(value is None for value in reducers)


def checked_size(name: str, value: Any, *, may_be_zero: bool) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not math.isfinite(value) or value < 0 or (value == 0 and not may_be_zero):
        least = "of 0 or more" if may_be_zero else "above 0"
        raise InputError(f"{name} must be a number {least}, not {value!r}")
    return float(value)


def working_crs(crs: Any) -> pyproj.CRS | None:
    if crs is None:
        return None
    try:
        parsed = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise InputError(f"crs {crs!r} is not a known coordinate system") from error
    if not parsed.is_projected:
        raise InputError(
            f"crs must be projected, and {parsed.name!r} is not; leave it out to have one fitted"
        )
    return parsed
