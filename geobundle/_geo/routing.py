"""Routing a layout across its terrain: everything on the plane, from footprints to lanes."""

from functools import reduce
from typing import NamedTuple

import geopandas
import numpy as np
import shapely

from geobundle._base.progress import Stages
from geobundle._base.wording import counted
from geobundle._core.problem import Problem, Solution
from geobundle._geo.footprints.node_geometry import spans_the_world
from geobundle._geo.footprints.outlines import cut_out, in_order
from geobundle._geo.footprints.seams import Legs, split_at_seams, whole_flows
from geobundle._geo.footprints.trimming import discs_within, trimmed
from geobundle._geo.gates import apart, join_pieces
from geobundle._geo.legs import join_legs, solve_some, together
from geobundle._geo.prepare import MapLayout
from geobundle._geo.raster_routing import solve_on_raster
from geobundle._geo.routing_ground import lay_out_ground, ports_of, settled_footprints
from geobundle._geo.shipping import solve_at_sea
from geobundle._geo.terrain.survey import Layers, Terrain
from geobundle._model.notes import Notes
from geobundle._model.options import Options

_NARROWED = 0.5  # of its width


class RoutedFlows(NamedTuple):
    solution: Solution
    footprints: np.ndarray  # as they were used, one for each of the layout's
    barriers: np.ndarray | None  # for a backdrop, in the nodes' CRS
    unreachable: dict[str, np.ndarray]  # the flows, by reason
    cost_bands: geopandas.GeoDataFrame | None = None  # likewise for a backdrop


def route_flows(
    layout: MapLayout, layers: Layers, options: Options, notes: Notes, stages: Stages
) -> RoutedFlows:
    given, period = layout.footprints, layout.places.period
    if is_land := spans_the_world(layers.barriers) and layers.cost is None:
        # The land is the obstacle, and an outline on it might only close a canal.
        layout = layout._replace(footprints=discs_within(given))
    order = in_order(layout.footprints.polygons)  # so that the nodes' rows break no ties
    rank = np.argsort(order)
    pairs = rank[layout.pairs]
    with stages.stage("footprints", 0.03):
        legs = whole_flows(pairs)
        if np.isnan(layout.footprints.radii).any() and len(pairs):
            legs = split_at_seams(layout.footprints.polygons[order], pairs, layout.lanes.pitches)
        ports = ports_of(layout, order, legs, is_land=is_land)
    is_bare = not len(legs.pairs) or (layers.barriers is None and layers.cost is None)
    with stages.stage("footprints" if is_bare else "barriers", 0.04):
        ground = lay_out_ground(layout, ports, legs, None if is_bare else layers, options, notes)
        pieces, world, terrain = ground[:3]
        footprints, symbols = settled_footprints(
            ports, world, terrain, layout.footprints.node[order], notes
        )
        world = world.with_footprints(np.concatenate([footprints, pieces.gates]))
        land = cut_out(terrain.land, world.footprints)

    flow = legs.flow[pieces.leg]
    widths, separation = layout.lanes.padded[flow], layout.lanes.equal_gap
    problem = Problem(
        world.footprints, world.pairs, widths, separation, land, terrain.cost, globe=ground.globe
    )
    if guides := ground.guides:
        problem = problem._replace(guides=guides._replace(lines=guides.lines[pieces.leg]))
    if layout.inheritance is not None:
        problem = problem._replace(earlier=layout.inheritance.among(terrain.shown))
    hopeless = pieces.leg[terrain.landlocked | terrain.parted]
    hopeful = np.flatnonzero(~np.isin(pieces.leg, hopeless))
    tell = stages.between(0.1, 0.95)
    if terrain.is_sea:
        solution = solve_at_sea(problem, hopeful, options, tell, span=layout.span)
        if (solution.corridors.squeeze < _NARROWED).any():
            notes.add("In straits the lines close up. Maps spread them over the shore.")
    elif terrain.cost is not None:
        solution = solve_on_raster(problem, hopeful, options, tell, notes)
    else:
        sets = apart(pieces, world.pairs, hopeful)
        solution = reduce(together, (solve_some(problem, some, options, tell) for some in sets))
    solution = join_legs(join_pieces(solution, pieces, period), legs, layout.lanes.padded, period)
    shown, is_disc = given.polygons.copy(), np.isfinite(given.radii)
    shown[is_disc] = symbols[rank[layout.footprints.of_node[given.node[is_disc]]]]
    # The footprint of each node whose routes run on inside it.
    rims, used = np.full(len(given.of_node), None), np.unique(layout.nodes)
    rims[used] = shown[given.of_node[used]]
    rims[used[rims[used] == footprints[rank[layout.footprints.of_node[used]]]]] = None
    solution = solution._replace(lines=trimmed(solution.lines, rims[layout.nodes], period))
    for stage, seconds in solution.seconds.items():
        stages.add(stage, seconds)
    if legs.itineraries:
        flows = counted(len(legs.itineraries), "flow")
        notes.add(f"Along a seam between touching footprints, for lack of another way: {flows}.")
    unreachable = _unreachable(solution.lines, legs, flow, terrain)
    return RoutedFlows(solution, shown, terrain.shown, unreachable, cost_bands=terrain.bands)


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
