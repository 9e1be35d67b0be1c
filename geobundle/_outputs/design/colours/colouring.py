"""The lanes' colours, as pictures and pages take them."""

from typing import NamedTuple

import numpy as np
from matplotlib import colors


class Ramp(NamedTuple):
    cmap: colors.Colormap
    norm: colors.Normalize
    ticks: list[float]


class Colouring(NamedTuple):
    palette: np.ndarray  # (colours, 4) RGBA
    codes: np.ndarray  # a row of the palette for each drawn flow
    title: str = ""
    entries: tuple[tuple[str, int], ...] = ()  # the legend's labels, with their palette rows
    ramp: Ramp | None = None
    node_codes: np.ndarray | None = None  # where places colour the lanes; -1 for no colour
