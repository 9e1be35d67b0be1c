"""What flows have to get round on the plane: footprints, gates, barriers and costs."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries, shift
from geobundle._core.problem import Guides
from geobundle._earth.crs import is_on_earth
from geobundle._earth.short_way_round import Unrolled, unroll
from geobundle._geo.footprints.node_geometry import spans_the_world
from geobundle._geo.footprints.seams import Legs
from geobundle._geo.gates import Pieces, split_at_gates
from geobundle._geo.prepare import MapLayout
from geobundle._geo.terrain.barriers import barrier_polygons
from geobundle._geo.terrain.survey import Layers, Terrain, open_terrain, survey
from geobundle._geo.terrain.water_access import Ports
from geobundle._model.notes import Notes
from geobundle._model.options import Options

if TYPE_CHECKING:
    from geobundle._core.globe import Globe


class RoutingGround(NamedTuple):
    """The legs laid flat, among what they have to get round."""

    pieces: Pieces
    world: Unrolled
    terrain: Terrain
    guides: Guides | None = None  # with a line for each leg
    globe: "Globe | None" = None


def ports_of(layout: MapLayout, order: np.ndarray, legs: Legs, *, is_land: bool) -> Ports:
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


def lay_out_ground(
    layout: MapLayout,
    ports: Ports,
    legs: Legs,
    layers: Layers | None,
    options: Options,
    notes: Notes,
) -> RoutingGround:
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
        # A zone can reach any coast of its own, so only a closed passage strands it.
        stranded = ~shapely.is_missing(ports.zones)[legs.pairs[pieces.leg]].any(axis=1)
        stranded &= terrain.landlocked
        terrain = terrain._replace(
            is_sea=terrain.is_sea or bool(len(overland)),
            landlocked=terrain.landlocked & ~stranded,
            parted=terrain.parted | stranded,
        )
    globe = geodesics.globe_under(world.footprints, arcs) if arcs else None
    return RoutingGround(pieces, world, terrain, guides, globe)


def settled_footprints(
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
