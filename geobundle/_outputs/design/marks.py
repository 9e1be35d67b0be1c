"""The numbers behind arrowheads, chevrons, traces and keys. Lengths are in points.

A page draws these anew at every zoom, so its script is handed the numbers and not the shapes.
"""

from typing import NamedTuple

_SPOTS = tuple(n / 100 for n in range(75, 0, -4))


class HeadRules(NamedTuple):
    tip_gap: float = 0.4  # before the symbol
    clearance: float = 0.2  # between a barb and the middle of the gap beside it
    narrowest: float = 1.6
    plain_barbs: float = 0.8  # of one full barb: with less on both sides, a head is easily missed
    slight: float = 0.22  # of a lane's width: its barb may lie over a neighbour as thin as this
    lean: tuple[float, float] = (0.3, 0.1)  # of the width, towards the one barb; if tapered
    thinnest_lane: float = 0.1  # thinner ones have a head only on a sparse map
    most_lanes: int = 2500
    # Between neighbours, a lane narrows behind its head.
    narrowest_tapered: float = 1.8
    taper_depth: float = 0.28  # of its width, on each side
    taper_length: float = 1.5  # in heads
    taper_power: float = 1.5
    steepest_taper: float = 0.2
    # Under a wider lane, it stops short.
    setbacks: tuple[float, ...] = (0, 0.5, 1, 1.5, 2, 2.5, 3)  # in heads
    most_set_back: float = 0.2  # of its length
    clear_enough: float = 0.2  # of its width covered
    hidden: float = 0.7
    alongside: float = 0.8  # the cosine between lanes that converge
    parallel: float = 0.97  # and between those that do not cross


class WaymarkRules(NamedTuple):
    """Heads along the way, on thin lanes that have no room for one at their end."""

    widest: float = 4.5  # a wider lane holds a chevron plainly
    thinnest: float = 0.3  # unless there are few
    few: int = 30
    most_lanes: int = 600  # in view
    shortest: float = 4  # lane, in heads
    room: float = 1.3  # in barbs, on each side
    spots: tuple[float, ...] = _SPOTS  # along it, the best first


class ChevronRules(NamedTuple):
    """Pairs are a constant, and a multiple of the lane's width."""

    shape: tuple[tuple[float, float], ...] = ((0.8, 0), (-0.7, 0.75), (-0.25, 0), (-0.7, -0.75))
    spacing: tuple[float, float] = (170, 4)
    reach: tuple[float, float] = (1.2, 0.3)
    most_reach: float = 0.6  # of the width
    # Thin lanes share one where they run together, and mostly one way.
    cell: float = 4
    aligned: float = 0.9
    lead: float = 1 / 3  # of one way over the other, so two thirds of all
    shared_spacing: float = 70
    shared_reach: float = 2.6
    shared_growth: float = 1.6  # of the mean ink in the cells round it
    fewest_shared: int = 4  # beside arrowheads, fewer are not worth a key


class TraceRules(NamedTuple):
    """Each is a number to divide by the root of the count of lanes, and the result's bounds."""

    width: tuple[float, float, float] = (8, 0.22, 0.55)
    strength: tuple[float, float, float] = (14, 0.33, 0.6)
    keyed: float = 0.05  # of the lanes: with fewer pale ones, the legend has no line for them


HEAD, WAYMARK, CHEVRONS, TRACE = HeadRules(), WaymarkRules(), ChevronRules(), TraceRules()
CASED = 0.8  # the width from which a lane has a casing
WIDEST_CASING = 0.7
TUCK = 0.4  # of its width, by which a lane runs on beneath a symbol
UNDER_HEAD = 0.3  # by which a lane runs on beneath its head, or a seam would show
KEY_STEP = 1.9  # from one sample in a legend to the next, at least
DARK_TEXT_FROM = 0.3  # lightness of what it is written on
EVEN = 0.005  # of a place's traffic: a smaller net flow does not tint its symbol
