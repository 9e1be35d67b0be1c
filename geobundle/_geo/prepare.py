"""The flows that can be drawn, on the plane, with their lanes and footprints sized."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import typical_size
from geobundle._base.limits import FLOWS, NODES
from geobundle._earth.crs import is_on_earth
from geobundle._earth.places import symbol_sites
from geobundle._earth.short_way_round import turns_of
from geobundle._geo.footprints.assign import (
    Footprints,
    Sites,
    find_sites,
    make_footprints,
)
from geobundle._geo.footprints.node_geometry import NodeShapes, clean_shapes, place_nodes
from geobundle._geo.footprints.proportional import equal_symbols, proportional_symbols
from geobundle._geo.footprints.symbols import Discs
from geobundle._geo.obstruction import openness_among
from geobundle._geo.previous.account import routes_alike
from geobundle._geo.previous.bundles import Inheritance, inherit
from geobundle._geo.previous.fitness import objection
from geobundle._geo.previous.lanes import kept_lanes
from geobundle._geo.previous.plane import Former, place_former
from geobundle._geo.previous.symbols import kept_symbols
from geobundle._geo.selection.rows_to_lanes import Slots, plan_slots
from geobundle._geo.selection.status import SAME_PLACE
from geobundle._geo.sizes import LaneSizes, ends_in_view, fit_lanes, narrowed, span_of
from geobundle._geo.terrain.survey import Layers
from geobundle._geo.totals import node_totals
from geobundle._model.flow_map import FlowMap
from geobundle._model.network import Network
from geobundle._model.notes import Notes
from geobundle._model.options import Options
from geobundle._model.view import far_nodes, map_size

_SYMBOLS_AMONG_BARRIERS = 0.5  # a large symbol would hide the coast that its port is on
_ROOM_AMONG_BARRIERS = 0.25  # flows that would spread out are pressed together at capes
_ROOM_ON_A_RASTER = 0.12  # and still more in valleys
_LANES_ACROSS = 3  # the widest lane fits this often across a typical street or footprint


class MapLayout(NamedTuple):
    places: NodeShapes
    sites: Sites
    slots: Slots
    status: np.ndarray  # of every row so far
    rows: np.ndarray  # from here on, arrays have one entry a flow to route
    nodes: np.ndarray  # (flows, 2) the nodes whose footprints it joins
    weights: np.ndarray
    span: float
    lanes: LaneSizes
    symbols: Discs | None
    footprints: Footprints
    openness: float = 1.0  # 0 where barriers or a cost raster decide the routes
    former: Former | None = None  # the map that this one updates
    inheritance: Inheritance | None = None  # what the routes start from

    @property
    def pairs(self) -> np.ndarray:
        """The footprints at each flow's ends."""
        return self.footprints.of_node[self.nodes]


def lay_out(
    network: Network,
    layers: Layers,
    options: Options,
    notes: Notes,
    previous: FlowMap | None = None,
) -> MapLayout:
    shapes = clean_shapes(network.nodes, notes)
    slots = plan_slots(network, ~shapely.is_missing(shapes), options)
    status, rows = slots.status.copy(), slots.leads
    FLOWS.check(len(rows))
    used = np.flatnonzero(np.bincount(network.ends[rows].ravel()))
    NODES.check(len(used))
    if previous is not None and (why := objection(previous, network, shapes, used, options)):
        notes.add(f"Nothing is kept of previous, because {why}.", warn=True)
        previous = None
    crs = previous.report.crs if previous and is_on_earth(previous.report.crs) else options.crs
    places = place_nodes(
        shapes,
        network.nodes.crs,
        network.ends[rows],
        crs,
        notes,
        layers.barriers,
        weights=slots.weights[rows],
        geodesic=options.geodesic,
    )
    mode, mainlands = options.footprint, symbol_sites(network.nodes)
    sites = find_sites(places, network.ends[rows], mode, options.node_radius, notes, mainlands)
    pairs = sites.host[network.ends[rows]]
    apart = pairs[:, 0] != pairs[:, 1]
    status[rows[~apart]] = SAME_PLACE
    rows, pairs = rows[apart], pairs[apart]
    order = np.lexsort([slots.weights[rows], *sites.xy[pairs].reshape(-1, 4).T])
    rows, pairs = rows[order], pairs[order]  # so that the order of the rows changes nothing
    weights = slots.weights[rows]

    far, joined = far_nodes(sites.xy, pairs, weights), np.unique(pairs)
    size = map_size(sites.xy[joined[~far[joined]]])
    ends = sites.xy[pairs]
    ends[..., 0] += turns_of(sites.xy[:, 0], pairs, places.cylinder) * (places.period or 0)
    span = min(span_of(ends), places.period or np.inf)

    room, ceiling = _room_for_lanes(sites, options) if options.width is None else (1.0, np.inf)
    openness = openness_among(layers, places, ends)
    pressed = _ROOM_AMONG_BARRIERS if layers.cost is None else _ROOM_ON_A_RASTER
    room *= pressed ** (1 - openness)
    former = None
    if previous is not None and len(rows):
        former = place_former(previous, places, sites, network.node_ids, span)
        lanes = kept_lanes(former, ends, weights, options)
    else:
        seen = ends_in_view(ends, far[pairs])
        lanes = fit_lanes(
            seen, weights, options.width, options.separation, size=size, room=room, ceiling=ceiling
        )
    if layers.barriers is not None:
        size *= _SYMBOLS_AMONG_BARRIERS ** (1 - openness)
    symbols = None
    if len(sites.disc_nodes) and options.node_radius is not None:
        symbols = equal_symbols(sites, options.node_radius, places.period)
        cramped = sites.disc_nodes[symbols.radii < options.node_radius]
        notes.about(cramped, "Smaller than node_radius, for lack of room")
    elif len(sites.disc_nodes):
        traffic = node_totals(network).traffic
        symbols = kept_symbols(former, sites, traffic) if former else None
        if symbols is None:
            symbols, landing = proportional_symbols(
                sites, traffic, pairs, lanes, size, places.period
            )
            if landing < 1 and options.width is None and former is None:
                lanes = narrowed(lanes, landing)
    footprints = make_footprints(sites, symbols)
    layout = MapLayout(
        places,
        sites,
        slots,
        status,
        rows,
        pairs,
        weights,
        span,
        lanes,
        symbols,
        footprints,
        openness,
        former,
    )
    if former is None or not routes_alike(former.flow_map, options):
        return layout
    inheritance = inherit(former, sites, symbols, pairs, places.cylinder, span)
    return layout._replace(inheritance=inheritance)


def _room_for_lanes(sites: Sites, options: Options) -> tuple[float, float]:
    """The share of the ground that is free, and the widest lane that suits the footprints."""
    outlines = sites.outlines[~shapely.is_missing(sites.outlines)]
    if not len(outlines):
        return 1.0, 1.5 * (options.node_radius or np.inf)
    corners = shapely.bounds(outlines)[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2)
    ground = shapely.convex_hull(
        shapely.linestrings(np.vstack([corners, sites.xy[sites.host >= 0]]))
    )
    free = max(1 - shapely.area(outlines).sum() / ground.area, 0.05)
    street = 2 * free * ground.area / shapely.length(outlines).sum()  # walls line both its sides
    return free, min(street, typical_size(outlines)) / _LANES_ACROSS
