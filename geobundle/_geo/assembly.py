"""From routes on the plane to a flow map in the nodes' CRS, with its report."""

from typing import Any

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import largest_parts, no_geometries, regroup
from geobundle._core.problem import Solution
from geobundle._geo import result_tables
from geobundle._geo.prepare import MapLayout
from geobundle._geo.previous.account import what_was_kept
from geobundle._geo.routing import RoutedFlows
from geobundle._geo.selection.rows_to_lanes import share_drawn
from geobundle._geo.selection.status import status_counts
from geobundle._geo.sizes import LaneSizes
from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap, InputNodes
from geobundle._model.network import Network
from geobundle._model.notes import Notes
from geobundle._model.options import Options
from geobundle._model.report import Report

_SQUEEZED = 0.99
_FINEST = 2e-6  # of the map's span: how true reprojected lanes stay, however close they lie
_FINEST_IN_THE_OPEN = 2e-5  # where no wall is near: neighbours bow alike, so they stay apart


def assemble(
    network: Network,
    layout: MapLayout,
    routes: RoutedFlows,
    options: Options,
    notes: Notes,
    seconds: dict[str, float],
) -> FlowMap:
    places, sites, lanes, solution = layout.places, layout.sites, layout.lanes, routes.solution
    crs, symbols = places.nodes_crs, layout.symbols
    finest = _FINEST_IN_THE_OPEN if sites.mode == "point" and routes.barriers is None else _FINEST
    tolerance = max(lanes.separation / 4, finest * layout.span) or 1.0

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
    area_per_weight = symbols.area_per_weight if symbols else None
    kept: tuple[str, ...] = ()
    if layout.former is not None:
        scales = lanes.widest / layout.weights.max(), area_per_weight
        kept = what_was_kept(layout.former.flow_map, *scales, solution.kept, options, notes)
    report = report_of(
        solution,
        lanes,
        layout.status,
        crs=places.crs,
        footprint=sites.mode,
        node_radius=symbols.largest if symbols else None,
        area_per_weight=area_per_weight,
        kept=kept,
        strength=options.strength,
        geodesic=options.geodesic,
        settings=options.settings,
        share_drawn=share_drawn(slots, layout.status),
        direction=options.direction,
        weight=weight_column,
        by=renamed.get(options.by, options.by),
        seconds=seconds,  # still to receive this stage's own time
        notes=(*network.notes, *notes.lines),
    )
    return FlowMap(
        flows=flows,
        nodes=nodes,
        bundles=result_tables.bundles_table(corridors, layout.rows, layout.weights, lanes, crs),
        zones=zones,
        barriers=barriers,
        cost=routes.cost_bands,
        report=report,
        ends=position[network.ends],
        weights=network.weights if folded is None else flows[DRAWN_WEIGHT].to_numpy(copy=True),
        weight_column=weight_column if folded is None else DRAWN_WEIGHT,
        name_column=name_column,
        graph=corridors.renumbered(layout.rows),
        input_nodes=_input_nodes(network),
    )


def _input_nodes(network: Network) -> InputNodes:
    names = network.node_ids
    if network.name_column is not None:
        given = network.nodes[network.name_column]
        names = np.where(given.isna(), names, given.to_numpy(dtype=object))
    return InputNodes(network.ends, names)


def report_of(solution: Solution, lanes: LaneSizes, status: np.ndarray, **facts: Any) -> Report:
    """What every router measures, and the other ``facts`` of a report."""
    return Report(
        width=lanes.widest,
        separation=lanes.separation,
        gap_ratio=lanes.gap_ratio,
        status=status_counts(status),
        cost={term: float(size) for term, size in solution.costs._asdict().items()},
        crossings=int(solution.crossings),
        squeezed=tuple(np.flatnonzero(solution.corridors.squeeze < _SQUEEZED).tolist()),
        **facts,
    )


def _true_positions(layout: MapLayout, nodes: np.ndarray) -> np.ndarray:
    """In the nodes' CRS: a point as it was given, or a point well inside a polygon."""
    points = layout.places.given[nodes]
    is_area = shapely.get_dimensions(points) == 2
    if layout.sites.mode == "point":
        inside = layout.sites.xy[nodes[is_area]]
        points[is_area] = layout.places.to_nodes_crs(shapely.points(inside), 1.0)
    else:
        points[is_area] = shapely.point_on_surface(largest_parts(points[is_area]))
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])
