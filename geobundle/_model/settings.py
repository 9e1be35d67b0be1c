"""The method's own knobs."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal

from geobundle._base.errors import InputError

_RANGES = {
    "k_ink": (0.0, 1e9),
    "k_len": (1e-9, 1e9),
    "k_cap": (0.0, 1e9),
    "cone_angle": (math.pi / 18, math.pi / 3),
    "mu": (0.1, 10.0),
    "theta": (1.0, 10.0),
    "passes": (0, 100),
    "group_size": (1, 8),
    "snap": (0.0, 1e9),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Knobs of the routing method. Lengths are measured on a page 1,000 units across.

    Parameters
    ----------
    k_ink
        Cost of a unit of corridor, however many flows share it. ``strength`` scales it.
    k_len
        Cost of a flow's length, normalised by the straight distance between its ends.
    k_cap
        Cost of overfilling a gap between two obstacles by one lane. 0 ignores the gaps' widths.
    cone_angle
        Angle of the visibility cones, in radians. Smaller gives a denser routing graph.
    mu
        A hub wants a radius of ``mu`` times the width of its widest bundle.
    theta
        A bundle moves away from an obstacle until it has ``theta`` times the room it needs.
    passes
        How many times every flow is removed and routed again. Left out: twice, or once on a large
        map.
    ordering
        The lane ordering algorithm. Both give the fewest crossings.
    group_size
        Most flows from one node that are routed together exactly. 1 turns that off.
    snap
        How far a loose end of ``network`` may reach to join a line, in units of the working CRS.
        0 for never. Left out: the size of a slip in digitising.
    """

    k_ink: float = 1.0
    k_len: float = 500.0
    k_cap: float = 30.0
    cone_angle: float = math.pi / 6
    mu: float = math.sqrt(0.5)
    theta: float = 1.1
    passes: int | None = None
    ordering: Literal["linear", "simple"] = "linear"
    group_size: int = 3
    snap: float | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if name in ("passes", "snap") and value is None:
                continue
            kind, noun = (Integral, "whole number") if isinstance(low, int) else (Real, "number")
            if not isinstance(value, kind) or not low <= float(value) <= high:
                raise InputError(
                    f"settings.{name} must be a {noun} from {low:.3g} to {high:.3g}, not {value!r}"
                )
        if self.ordering not in ("linear", "simple"):
            raise InputError(
                f"settings.ordering must be 'linear' or 'simple', not {self.ordering!r}"
            )
