"""How the default ramp follows the weights. Writing a GeoPackage must not load matplotlib."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.themes import Theme


class WeightClass(NamedTuple):
    low: float
    high: float
    label: str
    colour: str


def tail_root(known: np.ndarray) -> int:
    """Flow data is long-tailed: on a linear ramp nearly every lane would be the palest colour."""
    low = known.min()
    middle = (np.median(known[known > low]) - low) / (known.max() - low)
    return 3 if middle < 0.03 else 2 if middle < 0.25 else 1


def ramp_classes(
    weights: np.ndarray, theme: Theme, wording: Wording | None = None
) -> list[WeightClass]:
    """The default ramp in steps with round bounds, for a legend that cannot show a ramp."""
    weights = weights[np.isfinite(weights)]
    if not len(weights) or weights.min() == weights.max():
        return []
    low, high = float(weights.min()), float(weights.max())
    steps = (high - low) * np.linspace(0, 1, len(theme.ramp) + 1)[1:-1] ** tail_root(weights)
    inner = {round(low + float(step), -math.floor(math.log10(step / 2))) for step in steps}
    bounds = [low, *sorted(bound for bound in inner if low < bound < high), high]
    shades = np.linspace(len(theme.ramp) - 1, 0, len(bounds) - 1).round().astype(int)[::-1]
    return [
        WeightClass(low, high, (wording or Wording()).span(low, high), theme.ramp[shade])
        for (low, high), shade in zip(pairwise(bounds), shades, strict=True)
    ]
