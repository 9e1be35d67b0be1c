"""From a network to a flow map, stage by stage."""

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import largest_parts, no_geometries, regroup
from geobundle._base.progress import Stages
from geobundle._base.wording import counted
from geobundle._core.problem import Corridors
from geobundle._geo import result_tables
from geobundle._geo.prepare import Layout, lay_out
from geobundle._geo.routing import Routes, route_flows
from geobundle._geo.selection.rows_to_lanes import share_drawn
from geobundle._geo.selection.status import UNREACHABLE, name_rows, status_counts, summary_warning
from geobundle._geo.sizes import narrowed
from geobundle._geo.terrain.survey import Layers
from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._model.network import Network
from geobundle._model.notes import Notes
from geobundle._model.options import Options
from geobundle._model.report import Report

_SQUEEZED = 0.99
_NARROW, _MOST_NARROW_INK = 0.85, 0.04
_RETRIES, _NARROWER, _MOST_FLOWS_TO_RETRY = 4, 0.87, 5000
_FINEST = 2e-6  # of the map's span: how true reprojected lanes stay, however close they lie


def build_flow_map(
    network: Network, layers: Layers, options: Options, stages: Stages
) -> tuple[FlowMap, list[str]]:
    """The flow map, and what its caller should be warned of."""
    notes = Notes(network.node_ids)
    with stages.stage("footprints", 0.02):
        layout = lay_out(network, layers, options, notes)
    routes = route_flows(layout, layers, options, notes, stages)
    if _may_narrow(layout, layers, options):
        for _ in range(_RETRIES):
            if _trunks_are_true(routes.solution.corridors):
                break
            layout = layout._replace(lanes=narrowed(layout.lanes, _NARROWER))
            routes = route_flows(layout, layers, options, notes, stages)
    for reason, flows in routes.unreachable.items():
        rows = layout.rows[flows]
        layout.status[rows] = UNREACHABLE
        named = f"{counted(len(rows), 'flow')} ({name_rows(rows, network.end_ids)})"
        notes.add(f"Unreachable, because {reason}: {named}.")
    layout = layout._replace(status=layout.slots.settled(layout.status))
    with stages.stage("tables", 0.95):
        flow_map = _assemble(network, layout, routes, options, notes, stages.seconds)
    summary = summary_warning(layout.status, network, list(routes.unreachable))
    return flow_map, notes.warnings + ([summary] if summary else [])


def _may_narrow(layout: Layout, layers: Layers, options: Options) -> bool:
    """Straits and alleys squeeze lanes of any width, and a large map is too slow to route again."""
    is_open = layout.sites.mode == "point" and layers.barriers is None and layers.cost is None
    return is_open and options.width is None and 0 < len(layout.rows) <= _MOST_FLOWS_TO_RETRY


def _trunks_are_true(corridors: Corridors) -> bool:
    """Whether nearly all of the ink lies in bundles that have their full width."""
    ink = shapely.length(corridors.axes) * corridors.widths
    return ink[corridors.squeeze < _NARROW].sum() <= _MOST_NARROW_INK * ink.sum()


def _assemble(
    network: Network,
    layout: Layout,
    routes: Routes,
    options: Options,
    notes: Notes,
    seconds: dict[str, float],
) -> FlowMap:
    places, sites, lanes, solution = layout.places, layout.sites, layout.lanes, routes.solution
    crs, symbols = places.nodes_crs, layout.symbols
    tolerance = max(lanes.separation / 4, _FINEST * layout.span) or 1.0

    def back(geometries: np.ndarray) -> np.ndarray:
        return places.to_nodes_crs(geometries, tolerance)

    slots, lines = layout.slots, no_geometries(len(layout.status))
    lines[layout.rows] = back(solution.lines)
    lines = slots.spread(lines, network.ends)
    shares = slots.weights / (layout.weights.max() if len(layout.weights) else 1.0)
    widths = np.where(shapely.is_missing(lines), np.nan, lanes.widest * shares)
    folded = slots.weights if options.folds else None
    flows, renamed = result_tables.flows_table(
        network, layout.status, folded, widths, lines, crs, notes
    )
    weight_column = renamed.get(network.weight_column, network.weight_column)

    shown = np.flatnonzero(sites.host >= 0)
    outlines = back(regroup(routes.footprints, layout.footprints.node, len(sites.host)))
    nodes, name_column = result_tables.nodes_table(
        network, shown, outlines[sites.host[shown]], _true_positions(layout, shown), crs, notes
    )
    position = np.full(len(sites.host) + 1, -1)
    position[shown] = np.arange(len(shown))

    corridors = solution.corridors._replace(axes=back(solution.corridors.axes))
    zones = barriers = None
    if len(sites.zones):
        ids = {"id": network.node_ids[sites.zones]}
        zones = geopandas.GeoDataFrame(ids, geometry=places.given[sites.zones], crs=crs)
    if routes.barriers is not None:
        barriers = geopandas.GeoDataFrame(geometry=routes.barriers, crs=crs)
    report = Report(
        crs=places.crs,
        footprint=sites.mode,
        width=lanes.widest,
        separation=lanes.separation,
        gap_ratio=lanes.gap_ratio,
        node_radius=symbols.largest if symbols else None,
        area_per_weight=symbols.area_per_weight if symbols and not routes.has_shrunk else None,
        strength=options.strength,
        settings=options.settings,
        status=status_counts(layout.status),
        share_drawn=share_drawn(slots, layout.status),
        direction=options.direction,
        weight=weight_column,
        by=renamed.get(options.by, options.by),
        cost={term: float(size) for term, size in solution.costs._asdict().items()},
        crossings=int(solution.crossings),
        squeezed=tuple(np.flatnonzero(corridors.squeeze < _SQUEEZED).tolist()),
        seconds=seconds,  # still to receive this stage's own time
        notes=(*network.notes, *notes.lines),
    )
    return FlowMap(
        flows=flows,
        nodes=nodes,
        bundles=result_tables.bundles_table(corridors, layout.rows, layout.weights, lanes, crs),
        zones=zones,
        barriers=barriers,
        report=report,
        ends=position[network.ends],
        weights=network.weights if folded is None else flows[DRAWN_WEIGHT].to_numpy(copy=True),
        weight_column=weight_column if folded is None else DRAWN_WEIGHT,
        name_column=name_column,
    )


def _true_positions(layout: Layout, nodes: np.ndarray) -> np.ndarray:
    """In the nodes' CRS: a point as it was given, or a point well inside a polygon."""
    points = layout.places.given[nodes]
    is_area = shapely.get_dimensions(points) == 2
    if layout.sites.mode == "point":
        inside = layout.sites.xy[nodes[is_area]]
        points[is_area] = layout.places.to_nodes_crs(shapely.points(inside), 1.0)
    else:
        points[is_area] = shapely.point_on_surface(largest_parts(points[is_area]))
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])
