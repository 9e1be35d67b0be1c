"""Routing a layout across its terrain: everything on the plane, from footprints to lanes."""

from functools import reduce
from typing import TYPE_CHECKING, NamedTuple

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import no_geometries, shift
from geobundle._base.progress import Stages
from geobundle._base.wording import counted
from geobundle._core.problem import Guides, Problem, Solution
from geobundle._earth.crs import is_on_earth
from geobundle._earth.short_way_round import Unrolled, unroll
from geobundle._geo.footprints.node_geometry import spans_the_world
from geobundle._geo.footprints.outlines import cut_out, in_order
from geobundle._geo.footprints.seams import Legs, split_at_seams, whole_flows
from geobundle._geo.footprints.trimming import discs_within, trimmed
from geobundle._geo.gates import Pieces, apart, join_pieces, split_at_gates
from geobundle._geo.legs import join_legs, solve_some, together
from geobundle._geo.prepare import MapLayout
from geobundle._geo.raster_routing import solve_on_raster
from geobundle._geo.shipping import solve_at_sea
from geobundle._geo.terrain.barriers import barrier_polygons
from geobundle._geo.terrain.survey import Layers, Terrain, open_terrain, survey
from geobundle._geo.terrain.water_access import Ports
from geobundle._model.notes import Notes
from geobundle._model.options import Options

if TYPE_CHECKING:
    from geobundle._core.globe import Globe

_NARROWED = 0.5  # of its width


class RoutedFlows(NamedTuple):
    solution: Solution
    footprints: np.ndarray  # as they were used, one for each of the layout's
    barriers: np.ndarray | None  # for a backdrop, in the nodes' CRS
    unreachable: dict[str, np.ndarray]  # the flows, by reason
    has_shrunk: bool = False
    cost_bands: geopandas.GeoDataFrame | None = None  # likewise for a backdrop


class _Ground(NamedTuple):
    """The legs laid flat, among what they have to get round."""

    pieces: Pieces
    world: Unrolled
    terrain: Terrain
    guides: Guides | None = None  # with a line for each leg
    globe: "Globe | None" = None
    is_world: bool = False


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
        ports = _ports(layout, order, legs, is_land=is_land)
    is_bare = not len(legs.pairs) or (layers.barriers is None and layers.cost is None)
    with stages.stage("footprints" if is_bare else "barriers", 0.04):
        ground = _lay_flat(layout, ports, legs, None if is_bare else layers, options, notes)
        pieces, world, terrain = ground[:3]
        footprints, symbols = _settled(ports, world, terrain, layout.footprints.node[order], notes)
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
        solution = solve_at_sea(
            problem, hopeful, options, tell, span=layout.span, is_world=ground.is_world
        )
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
    ends = shown[given.of_node[layout.nodes]]
    ends[ends == footprints[pairs]] = None
    solution = solution._replace(lines=trimmed(solution.lines, ends, period))
    for stage, seconds in solution.seconds.items():
        stages.add(stage, seconds)
    if legs.itineraries:
        flows = counted(len(legs.itineraries), "flow")
        notes.add(f"Along a seam between touching footprints, for lack of another way: {flows}.")
    unreachable = _unreachable(solution.lines, legs, flow, terrain)
    return RoutedFlows(solution, shown, terrain.shown, unreachable, cost_bands=terrain.bands)


def _ports(layout: MapLayout, order: np.ndarray, legs: Legs, *, is_land: bool) -> Ports:
    """The footprints in this order, and then the doors."""
    polygons, node, _, radii = layout.footprints
    footprints = np.concatenate([polygons[order], legs.doors])
    radii = np.append(radii[order], np.full(len(legs.doors), np.nan))
    places, discs = footprints.copy(), np.flatnonzero(np.isfinite(radii))
    node, zones = node[order[discs]], no_geometries(len(places))
    is_outlined = ~shapely.is_missing(layout.sites.outlines[node])
    points = shapely.points(layout.sites.xy[node])
    places[discs] = np.where(is_outlined, shapely.centroid(footprints[discs]), points)
    if is_land:
        shapes = layout.places.shapes[node]
        zones[discs] = np.where(shapely.get_dimensions(shapes) == 2, shapes, None)
    pitches = np.repeat(layout.lanes.pitches[legs.flow], 2)
    loads = np.bincount(legs.pairs.ravel(), pitches, len(footprints))
    return Ports(footprints, places, radii, loads, len(discs) == len(places), zones)


def _lay_flat(
    layout: MapLayout,
    ports: Ports,
    legs: Legs,
    layers: Layers | None,
    options: Options,
    notes: Notes,
) -> _Ground:
    places, pitches = layout.places, layout.lanes.pitches[legs.flow]
    barriers = chart = guides = arcs = heights = None
    overland = no_geometries()
    if options.geodesic:
        from geobundle._geo import geodesics  # loads numba

        arcs = geodesics.arcs_between(places, ports.footprints, legs.pairs)
        heights = geodesics.heights_at_edge(arcs) if arcs and places.cylinder else None
    if layers is not None and layers.barriers is not None:
        from geobundle._geo.terrain import sea_lanes  # likewise
        from geobundle._geo.terrain.chart import chart_world

        barriers = barrier_polygons(layers.barriers, places.nodes_crs, notes)
        is_land = spans_the_world(layers.barriers) and is_on_earth(places.crs)
        if layers.cost is None:
            chart = chart_world(barriers, places, ports, legs.pairs, is_land=is_land)
        if chart is not None and is_land:
            overland = sea_lanes.legs_over_land(chart, places, ports, pitches)
            guides = sea_lanes.guides_of(chart, places)
        chart = chart if chart and chart.is_map else None
    if len(overland):
        notes.add("Zones are joined to the sea over land, each flow by the coast that suits it.")
    pieces = split_at_gates(
        ports.footprints,
        legs.pairs,
        pitches,
        places.cylinder,
        chart,
        allowed=layers is None or chart is not None,
        kept=layout.inheritance.gates[legs.flow] if layout.inheritance else None,
        heights=heights,
    )
    footprints = np.concatenate([ports.footprints, pieces.gates])
    world = unroll(footprints, pieces.pairs, pieces.turns, places.period)
    copies = ports.unrolled(pieces.gates, world)
    if layers is None:
        terrain = open_terrain(copies, world.pairs)
    else:
        if chart is not None:
            terrain = sea_lanes.charted_terrain(chart, places, copies, world, pieces.span, overland)
        else:
            terrain = survey(barriers, layers, places, copies, world.pairs, overland, notes)
        terrain = terrain._replace(is_sea=terrain.is_sea or bool(len(overland)))
    globe = geodesics.globe_under(world.footprints, arcs) if arcs else None
    return _Ground(pieces, world, terrain, guides, globe, is_world=chart is not None)


def _settled(
    ports: Ports, world: Unrolled, terrain: Terrain, node: np.ndarray, notes: Notes
) -> tuple[np.ndarray, np.ndarray]:
    """The footprints to route round, and those to show, which differ where flows pass beneath."""
    inland = np.unique(world.original[terrain.inland])
    inland = np.sort(node[inland[inland < len(node)]])
    notes.about(inland, "Inside a barrier, and joined to open ground")
    copy = np.flatnonzero(terrain.ports.footprints != world.footprints)
    symbol, routed = world.original[copy], ports.footprints.copy()
    routed[symbol] = shift(terrain.ports.footprints[copy], -world.offset[copy])
    shrunk = symbol[terrain.ports.radii[copy] < ports.radii[symbol]]
    shown = routed.copy()
    shown[shrunk] = ports.footprints[shrunk]
    moved = np.setdiff1d(node[symbol], node[shrunk])
    notes.about(moved, "With the port near the symbol's rim, so as not to block a passage")
    notes.about(np.unique(node[shrunk]), "In a passage, where other flows go under the symbol")
    return routed, shown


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
