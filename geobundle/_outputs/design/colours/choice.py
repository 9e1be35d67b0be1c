"""The user's colour arguments, checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import matplotlib
import numpy as np
from matplotlib import colors
from pandas.api.types import is_list_like

from geobundle._base.errors import InputError


@dataclass(frozen=True, kw_only=True)
class ColourChoice:
    """The user's colour arguments. They mean what they mean in geopandas."""

    column: Any = None
    cmap: Any = None
    color: Any = None
    categorical: bool = False
    categories: Sequence[Any] | None = None
    scheme: str | None = None
    k: int = 5
    classification_kwds: Mapping[str, Any] | None = None
    vmin: float | None = None
    vmax: float | None = None
    norm: colors.Normalize | None = None
    missing_kwds: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        for name, value in (("vmin", self.vmin), ("vmax", self.vmax)):
            if value is not None and not (isinstance(value, Real) and np.isfinite(float(value))):
                raise InputError(f"{name} must be a number, not {value!r}")
        for name in ("classification_kwds", "missing_kwds"):
            if not isinstance(options := getattr(self, name), Mapping | None):
                raise InputError(f"{name} must be a dict, not {options!r}")
        if self.categories is not None and not is_list_like(self.categories):
            raise InputError(f"categories must be a list, not {self.categories!r}")
        if self.norm is not None and not isinstance(self.norm, colors.Normalize):
            raise InputError(f"norm must be a matplotlib Normalize, not {self.norm!r}")


COLOUR_OPTIONS = tuple(field.name for field in fields(ColourChoice))[1:]


def as_rgba(colour: Any, argument: str) -> np.ndarray:
    try:
        return colors.to_rgba_array(colour)
    except (ValueError, TypeError) as error:
        raise InputError(f"{argument}: {error}") from error


def as_colormap(cmap: Any) -> colors.Colormap:
    if isinstance(cmap, colors.Colormap):
        return cmap
    if isinstance(cmap, list | tuple) and len(cmap) > 1:
        return colors.LinearSegmentedColormap.from_list("lanes", as_rgba(list(cmap), "cmap"))
    if isinstance(cmap, str) and cmap in matplotlib.colormaps:
        return matplotlib.colormaps[cmap]
    raise InputError(f"cmap must be a matplotlib colormap or a list of colours, not {cmap!r}")
