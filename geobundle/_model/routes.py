"""Routes whose courses are given, and their stops, as they were read."""

from typing import Any, NamedTuple

import geopandas
import numpy as np


class GivenStops(NamedTuple):
    frame: geopandas.GeoDataFrame
    names: np.ndarray  # text; empty for a stop that has none
    calls: np.ndarray | None  # (calls, 2): a stop and a row of the routes. None: all that pass


class GivenRoutes(NamedTuple):
    """One entry a row."""

    frame: geopandas.GeoDataFrame
    weights: np.ndarray | None
    weight_column: Any  # a label of the frame, or None
    groups: np.ndarray | None  # text; empty for a line that is in no group
    group_column: Any
    stops: GivenStops | None
    notes: tuple[str, ...]
