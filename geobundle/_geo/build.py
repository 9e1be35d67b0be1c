"""From a network to a flow map, stage by stage."""

import geopandas
import numpy as np
import shapely

from geobundle._core.problem import Problem
from geobundle._flowmap import FlowMap
from geobundle._geo import tables, wrap
from geobundle._geo.footprints import find_sites, make_footprints, size_discs
from geobundle._geo.notes import Notes
from geobundle._geo.options import Options
from geobundle._geo.parts import no_geometries, regroup
from geobundle._geo.places import clean_shapes, place_nodes
from geobundle._geo.plane import from_plane
from geobundle._geo.projection import projection_of
from geobundle._geo.route import nothing_routed
from geobundle._geo.sizes import fit_lanes, largest_radius, span_of
from geobundle._geo.status import *
from geobundle._inputs.network import Network
from geobundle._progress import Stages
from geobundle._report import Report


def build_flow_map(network, barriers, cost, options, stages):
    from geobundle._core.solve import solve

    notes = Notes(network.node_ids)
    shapes = clean_shapes(network.nodes, notes)
    status = triage(network, ~shapely.is_missing(shapes), options.top, options.min_weight)
    rows = np.flatnonzero(status == ROUTED)
    places = place_nodes(shapes, network.nodes.crs, network.ends[rows], options.crs, notes)
    sites = find_sites(places, network.ends[rows], options.footprint, options.node_radius, notes)
    pairs = sites.host[network.ends[rows]]
    apart = pairs[:, 0] != pairs[:, 1]
    status[rows[~apart]] = SAME_PLACE
    rows, pairs = rows[apart], pairs[apart]
    weights = np.ones(len(rows)) if network.weights is None else network.weights[rows]
    ends = sites.xy[pairs]
    lanes = fit_lanes(ends, weights, options.width, options.separation, room=1, ceiling=np.inf)
    largest = (
        options.node_radius
        or largest_radius(ends, max(len(sites.disc_nodes), 1), lanes.widest)
        or 1.0
    )
    traffic = np.bincount(pairs.ravel(), np.repeat(weights, 2), len(shapes))
    radii = size_discs(sites, traffic, largest, places.period, fitted=options.node_radius is None)
    footprints = make_footprints(sites, radii)
    polygons, joined = footprints.polygons, footprints.of_node[pairs]
    if places.period and span_of(ends) > places.period / 2:
        used, compact = np.unique(pairs, return_inverse=True)
        turns = wrap.turns_of(
            sites.xy[used, 0], compact, projection_of(places.crs).west, places.period
        )
        polygons, _, joined = wrap.unroll(
            polygons, joined, turns, places.period, places.period / 20
        )
    solution = nothing_routed(0)
    if len(rows):
        problem = Problem(polygons, joined, lanes.widths, lanes.separation)
        solution = solve(problem, options.strength, options.settings, stages.tell)
    status[rows[shapely.is_missing(solution.lines)]] = UNREACHABLE
    crs = places.nodes_crs
    tolerance = max(lanes.separation / 4, span_of(ends) * 2e-6) or 1.0
    lines, widths = no_geometries(len(status)), np.full(len(status), np.nan)
    lines[rows] = from_plane(solution.lines, places.crs, crs, tolerance)
    widths[rows] = lanes.widths
    flows, weight_column = tables.flows_table(network, status, widths, lines, crs, notes)
    shown = np.flatnonzero(sites.host >= 0)
    outlines = regroup(footprints.polygons, footprints.node, len(shapes))[sites.host[shown]]
    nodes, name_column = tables.nodes_table(
        network, shown, from_plane(outlines, places.crs, crs, tolerance), crs, notes
    )
    corridors = solution.corridors._replace(
        axes=from_plane(solution.corridors.axes, places.crs, crs, tolerance)
    )
    position = np.full(len(shapes) + 1, -1)
    position[shown] = np.arange(len(shown))
    zones = None
    if len(sites.zones):
        zones = geopandas.GeoDataFrame(
            {"id": network.node_ids[sites.zones]}, geometry=places.given[sites.zones], crs=crs
        )
    report = Report(
        crs=places.crs,
        footprint=sites.mode,
        width=lanes.widest,
        separation=lanes.separation,
        node_radius=largest if len(radii) else None,
        strength=options.strength,
        settings=options.settings,
        status=status_counts(status),
        cost=solution.costs._asdict(),
        crossings=int(solution.crossings),
        squeezed=tuple(np.flatnonzero(corridors.squeeze < 0.99).tolist()),
        seconds=solution.seconds,
        notes=(*network.notes, *notes.lines),
    )
    summary = summary_warning(status, network.end_ids, [])
    return FlowMap(
        flows,
        nodes,
        tables.bundles_table(corridors, rows, weights, crs),
        zones,
        None,
        report,
        position[network.ends],
        network.weights,
        weight_column,
        name_column,
    ), notes.warnings + ([summary] if summary else [])
