"""Routing again with narrower lanes, until the trunks have room for their full width."""

import numpy as np
import shapely

from geobundle._base.progress import Stages
from geobundle._geo.prepare import Layout
from geobundle._geo.routing import Routes, route_flows
from geobundle._geo.sizes import narrowed
from geobundle._geo.terrain.survey import Layers
from geobundle._model.notes import Notes
from geobundle._model.options import Options

_NARROW, _MOST_NARROW_INK = 0.85, 0.04
_SLACK_OF_AN_UPDATE = 0.02  # more narrow ink, before a kept scale is given up
_RETRIES, _NARROWER, _MOST_FLOWS_TO_RETRY = 4, 0.87, 5000


def route_with_room(
    layout: Layout, layers: Layers, options: Options, notes: Notes, stages: Stages
) -> tuple[Layout, Routes]:
    routes = route_flows(layout, layers, options, notes, stages)
    for _ in range(_RETRIES if _may_narrow(layout, layers, options) else 0):
        axes, widths, squeeze, *_ = routes.solution.corridors
        if _narrow_ink(shapely.length(axes) * widths, squeeze) <= _most_narrow_ink(layout):
            break
        layout = layout._replace(lanes=narrowed(layout.lanes, _NARROWER))
        routes = route_flows(layout, layers, options, notes, stages)
    return layout, routes


def _may_narrow(layout: Layout, layers: Layers, options: Options) -> bool:
    """Straits and alleys squeeze lanes of any width, and a large map is too slow to route again."""
    is_open = layout.sites.mode == "point" and layers.barriers is None and layers.cost is None
    return is_open and options.width is None and 0 < len(layout.rows) <= _MOST_FLOWS_TO_RETRY


def _most_narrow_ink(layout: Layout) -> float:
    if layout.former is None:
        return _MOST_NARROW_INK
    most = _MOST_NARROW_INK + _SLACK_OF_AN_UPDATE
    if layout.inheritance is None:
        return most
    ends, widths, squeeze, *_ = layout.inheritance.bundles
    before = _narrow_ink(np.abs(layout.former.nearest_copy(np.diff(ends)[:, 0])) * widths, squeeze)
    # A map that was given wide lanes keeps them.
    return before + _SLACK_OF_AN_UPDATE if before > most else most


def _narrow_ink(ink: np.ndarray, squeeze: np.ndarray) -> float:
    """The share of the ink that lies in bundles without their full width."""
    return float(ink[squeeze < _NARROW].sum() / (ink.sum() or 1))
