"""From a network to a flow map, stage by stage."""

import dataclasses

import geopandas

from geobundle._base.progress import Stages
from geobundle._base.wording import counted
from geobundle._earth.crs import is_on_earth
from geobundle._geo.assembly import assemble
from geobundle._geo.narrowing import route_with_room
from geobundle._geo.prepare import lay_out
from geobundle._geo.selection.status import UNREACHABLE, name_rows, summary_warning
from geobundle._geo.terrain.survey import Layers
from geobundle._model.flow_map import FlowMap
from geobundle._model.network import Network
from geobundle._model.notes import Notes
from geobundle._model.options import Options


def build_flow_map(
    network: Network,
    layers: Layers,
    options: Options,
    stages: Stages,
    previous: FlowMap | None = None,
    streets: geopandas.GeoSeries | None = None,
) -> tuple[FlowMap, list[str]]:
    """The flow map, and what its caller should be warned of."""
    notes = Notes(network.node_ids)
    with stages.stage("footprints", 0.02):
        layout = lay_out(network, layers, options, notes, previous)
    if options.geodesic and not is_on_earth(layout.places.crs):
        notes.add("geodesic is ignored: the nodes have no place on the Earth.", warn=True)
        options = dataclasses.replace(options, geodesic=False)
    if streets is None:
        backdrop = None
        layout, routes = route_with_room(layout, layers, options, notes, stages)
    else:
        from geobundle._geo.given.streets import route_along  # loads numba

        layout, routes, backdrop = route_along(streets, layout, options, notes, stages)
    for reason, flows in routes.unreachable.items():
        rows = layout.rows[flows]
        layout.status[rows] = UNREACHABLE
        named = f"{counted(len(rows), 'flow')} ({name_rows(rows, network.end_ids)})"
        notes.add(f"Unreachable, because {reason}: {named}.")
    layout = layout._replace(status=layout.slots.settled(layout.status))
    with stages.stage("tables", 0.95):
        flow_map = assemble(network, layout, routes, options, notes, stages.seconds)
    flow_map = dataclasses.replace(flow_map, network=backdrop)
    summary = summary_warning(layout.status, network, list(routes.unreachable))
    return flow_map, notes.warnings + ([summary] if summary else [])
