"""Routing a layout across its terrain: everything on the plane, from footprints to lanes."""

from functools import reduce
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import shift
from geobundle._base.progress import Stages
from geobundle._base.wording import counted
from geobundle._core.problem import Problem, Solution
from geobundle._earth.short_way_round import Unrolled, unroll
from geobundle._geo.footprints.outlines import cut_out, in_order
from geobundle._geo.footprints.seams import Legs, split_at_seams, whole_flows
from geobundle._geo.gates import Pieces, apart, join_pieces, split_at_gates
from geobundle._geo.legs import join_legs, solve_some, together
from geobundle._geo.prepare import MapLayout
from geobundle._geo.shipping import solve_at_sea
from geobundle._geo.terrain.barriers import barrier_polygons
from geobundle._geo.terrain.survey import Layers, Terrain, open_terrain, survey
from geobundle._geo.terrain.water_access import Ports
from geobundle._model.notes import Notes
from geobundle._model.options import Options

_NARROWED = 0.5  # of its width


class RoutedFlows(NamedTuple):
    solution: Solution
    footprints: np.ndarray  # as they were used, one for each of the layout's
    barriers: np.ndarray | None  # for a backdrop, in the nodes' CRS
    unreachable: dict[str, np.ndarray]  # the flows, by reason
    has_shrunk: bool = False  # whether a symbol is smaller than the layout's


class _Ground(NamedTuple):
    """The legs laid flat, among what they have to get round."""

    pieces: Pieces
    world: Unrolled
    terrain: Terrain
    is_charted: bool = False


def route_flows(
    layout: MapLayout, layers: Layers, options: Options, notes: Notes, stages: Stages
) -> RoutedFlows:
    order = in_order(layout.footprints.polygons)  # so that the nodes' rows break no ties
    rank, period = np.argsort(order), layout.places.period
    with stages.stage("footprints", 0.03):
        legs = whole_flows(rank[layout.pairs])
        if layout.sites.mode != "point" and len(layout.pairs):
            legs = split_at_seams(
                layout.footprints.polygons[order], legs.pairs, layout.lanes.pitches
            )
        ports = _ports(layout, order, legs, options)
    is_bare = not len(legs.pairs) or (layers.barriers is None and layers.cost is None)
    with stages.stage("footprints" if is_bare else "barriers", 0.04):
        arcs = None
        if options.geodesic:
            from geobundle._geo import geodesics  # loads numba

            arcs = geodesics.arcs_between(layout.places, ports.footprints, legs.pairs)
        heights = None
        if arcs is not None and layout.places.cylinder:
            heights = geodesics.heights_at_edge(arcs)
        pieces, world, terrain, is_world = _lay_flat(
            layout, ports, legs, None if is_bare else layers, heights, notes
        )
        footprints, shrunk = _settled(ports, world, terrain, layout.footprints.node[order], notes)
        world = world.with_footprints(np.concatenate([footprints, pieces.gates]))
        land = cut_out(terrain.land, world.footprints)

    flow = legs.flow[pieces.leg]
    widths, separation = layout.lanes.padded[flow], layout.lanes.equal_gap
    problem = Problem(world.footprints, world.pairs, widths, separation, land, terrain.cost)
    if arcs is not None:
        globe = geodesics.globe_under(world.footprints, arcs)
        problem = problem._replace(globe=globe)
    if layout.inheritance is not None:
        problem = problem._replace(earlier=layout.inheritance.among(terrain.shown))
    hopeless = pieces.leg[terrain.landlocked | terrain.parted]
    hopeful = np.flatnonzero(~np.isin(pieces.leg, hopeless))
    tell = stages.between(0.1, 0.95)
    if terrain.is_sea:
        solution = solve_at_sea(
            problem, hopeful, options, tell, span=layout.span, is_world=is_world
        )
        if (solution.corridors.squeeze < _NARROWED).any():
            notes.add("In straits the lines close up. Pictures spread them over the shore.")
    else:
        sets = apart(pieces, world.pairs, hopeful)
        solution = reduce(together, (solve_some(problem, some, options, tell) for some in sets))
    solution = join_legs(join_pieces(solution, pieces, period), legs, layout.lanes.padded, period)
    for stage, seconds in solution.seconds.items():
        stages.add(stage, seconds)
    if legs.itineraries:
        flows = counted(len(legs.itineraries), "flow")
        notes.add(f"Along a seam between touching footprints, for lack of another way: {flows}.")
    unreachable = _unreachable(solution.lines, legs, flow, terrain)
    return RoutedFlows(solution, footprints[rank], terrain.shown, unreachable, shrunk)


def _ports(layout: MapLayout, order: np.ndarray, legs: Legs, options: Options) -> Ports:
    """The footprints in this order, and then the doors."""
    polygons, node, _, radii = layout.footprints
    footprints = np.concatenate([polygons[order], legs.doors])
    radii = np.append(radii[order], np.full(len(legs.doors), np.nan))
    places, discs = footprints.copy(), np.flatnonzero(np.isfinite(radii))
    places[discs] = shapely.points(layout.sites.xy[node[order[discs]]])
    pitches = np.repeat(layout.lanes.pitches[legs.flow], 2)
    loads = np.bincount(legs.pairs.ravel(), pitches, len(footprints))
    all_discs, may_move = layout.sites.mode == "point", options.node_radius is None
    return Ports(footprints, places, radii, loads, all_discs, may_move)


def _lay_flat(
    layout: MapLayout,
    ports: Ports,
    legs: Legs,
    layers: Layers | None,
    heights: np.ndarray | None,
    notes: Notes,
) -> _Ground:
    places, barriers, chart = layout.places, None, None
    if layers is not None and layers.barriers is not None:
        from geobundle._geo.terrain.chart import chart_world, charted_terrain  # loads numba

        barriers = barrier_polygons(layers.barriers, places.nodes_crs, notes)
        chart = chart_world(barriers, places, ports, legs.pairs) if layers.cost is None else None
    pitches, is_known = layout.lanes.pitches[legs.flow], layers is None or chart is not None
    kept = layout.inheritance.gates[legs.flow] if layout.inheritance else None
    pieces = split_at_gates(
        ports.footprints,
        legs.pairs,
        pitches,
        places.cylinder,
        chart,
        allowed=is_known,
        kept=kept,
        heights=heights,
    )
    footprints = np.concatenate([ports.footprints, pieces.gates])
    world = unroll(footprints, pieces.pairs, pieces.turns, places.period)
    if layers is None:
        return _Ground(pieces, world, open_terrain(ports, world.pairs))
    copies = ports.unrolled(pieces.gates, world)
    if chart is not None:
        terrain = charted_terrain(chart, places, copies, world, pieces.span)
        return _Ground(pieces, world, terrain, is_charted=True)
    return _Ground(pieces, world, survey(barriers, layers, places, copies, world.pairs, notes))


def _settled(
    ports: Ports, world: Unrolled, terrain: Terrain, node: np.ndarray, notes: Notes
) -> tuple[np.ndarray, bool]:
    """The footprints with their symbols where the terrain wants them, and whether any shrank."""
    inland = np.unique(world.original[terrain.inland])
    inland = np.sort(node[inland[inland < len(node)]])
    notes.about(inland, "Inside a barrier, and joined to open ground")
    footprints, changed = ports.footprints.copy(), terrain.changed
    symbol = world.original[changed]
    footprints[symbol] = shift(terrain.ports.footprints[changed], -world.offset[changed])
    shrunk = np.unique(node[symbol[terrain.ports.radii[changed] < ports.radii[symbol]]])
    notes.about(np.setdiff1d(node[symbol], shrunk), "Moved aside, so as not to block a passage")
    notes.about(shrunk, "Drawn smaller, so as not to block a passage")
    return footprints, bool(len(shrunk))


def _unreachable(
    lines: np.ndarray, legs: Legs, flow: np.ndarray, terrain: Terrain
) -> dict[str, np.ndarray]:
    """``flow`` has one entry for each of the terrain's pairs."""
    left = np.flatnonzero(shapely.is_missing(lines))
    reasons = {}
    for reason, flows in (
        ("another footprint surrounds an end", np.flatnonzero(legs.enclosed)),
        ("an end lies deep inside a barrier", flow[terrain.landlocked]),
        ("barriers part the ends", flow[terrain.parted]),
        ("footprints and barriers leave no gap", left),
    ):
        explained = np.isin(left, flows)
        if explained.any():
            reasons[reason], left = left[explained], left[~explained]
    return reasons
