"""Routing again with narrower lanes, until the trunks have room for their full width."""

from geobundle._base.progress import Stages
from geobundle._geo.prepare import MapLayout
from geobundle._geo.routing import RoutedFlows, route_flows
from geobundle._geo.sizes import narrowed
from geobundle._geo.terrain.survey import Layers
from geobundle._model.corridor_graph import MOST_SQUEEZED_INK
from geobundle._model.notes import Notes
from geobundle._model.options import Options

_SLACK_OF_AN_UPDATE = 0.02  # more narrow ink, before a kept scale is given up
_RETRIES, _NARROWER, _MOST_FLOWS_TO_RETRY = 4, 0.87, 5000


def route_with_room(
    layout: MapLayout, layers: Layers, options: Options, notes: Notes, stages: Stages
) -> tuple[MapLayout, RoutedFlows]:
    routes = route_flows(layout, layers, options, notes, stages)
    for _ in range(_RETRIES if _may_narrow(layout, options) else 0):
        if routes.solution.corridors.squeezed_share() <= _most_narrow_ink(layout):
            break
        layout = layout._replace(lanes=narrowed(layout.lanes, _NARROWER))
        routes = route_flows(layout, layers, options, notes, stages)
    return layout, routes


def _may_narrow(layout: MapLayout, options: Options) -> bool:
    """Straits and alleys squeeze lanes of any width, and a large map is too slow to route again."""
    is_free = layout.sites.mode == "point" and layout.openness == 1
    return is_free and options.width is None and 0 < len(layout.rows) <= _MOST_FLOWS_TO_RETRY


def _most_narrow_ink(layout: MapLayout) -> float:
    if layout.former is None:
        return MOST_SQUEEZED_INK
    most = MOST_SQUEEZED_INK + _SLACK_OF_AN_UPDATE
    if layout.inheritance is None:
        return most
    before = layout.inheritance.bundles.graph.squeezed_share()
    # A map that was given wide lanes keeps them.
    return before + _SLACK_OF_AN_UPDATE if before > most else most
