"""Routing a layout along a network."""

from itertools import chain

import geopandas
import numpy as np
import shapely

from geobundle._base.errors import InputError
from geobundle._base.geometries import flatten, no_geometries
from geobundle._base.limits import NETWORK_VERTICES
from geobundle._base.progress import Stages
from geobundle._base.wording import counted
from geobundle._core.arrays import as_points, starts
from geobundle._core.given.connectors import hubs_of, into_footprints, with_connectors
from geobundle._core.given.network import JoinedNetwork, join_network, with_earlier_paths
from geobundle._core.given.paths import cheapest_paths, walks_taken
from geobundle._core.given.solve import corridors_of, draw_walks, with_room
from geobundle._core.given.walks import (
    Polylines,
    WalkGraph,
    WalkLanes,
    between_junctions,
    bundle_widths,
)
from geobundle._core.graph.obstacles import build_obstacles
from geobundle._core.problem import Costs, Solution
from geobundle._core.stopwatch import Stopwatch
from geobundle._earth.crs import unit_name
from geobundle._earth.reproject import reproject
from geobundle._earth.working_crs import to_plane
from geobundle._geo.footprints.assign import make_footprints
from geobundle._geo.footprints.symbols import Discs
from geobundle._geo.given.lines import check_coordinates, line_parts, short_way, worst_stray
from geobundle._geo.given.sizes import FAR, faithful_width, sampled_strays, sized_lanes, widest_lane
from geobundle._geo.prepare import MapLayout
from geobundle._geo.previous.account import routes_alike
from geobundle._geo.routing import RoutedFlows
from geobundle._geo.sizes import lengths_of, rounded, weighted_quantile
from geobundle._geo.terrain.barriers import layer_crs
from geobundle._model.corridor_graph import CorridorGraph
from geobundle._model.notes import Notes
from geobundle._model.options import Options

_ON_THE_LINE = 1e-4  # of the map's span: more than reprojection moves a stored stretch
_GAP = 0.15
_TRUNK = 1 / 38  # of the map's size
_THINNEST = 0.3  # of the width that the trunks allow
_RADIUS_PER_LOAD = 0.62  # of the width of all lanes at a node
_LEAST_RADIUS = 1 / 140  # of the map's span, for the largest symbol


def route_along(
    lines: geopandas.GeoSeries, layout: MapLayout, options: Options, notes: Notes, stages: Stages
) -> tuple[MapLayout, RoutedFlows, geopandas.GeoDataFrame]:
    """The layout with lanes and symbols that suit the network, its routes, and the backdrop."""
    watch = Stopwatch(stages.between(0.05, 0.95))
    nodes, pairs = np.unique(layout.nodes, return_inverse=True)
    pairs = pairs.reshape(-1, 2)
    with watch.stage("graph", 0.15):
        planar, shown = _network_lines(lines, layout, notes)
        joined = join_network(planar, as_points(layout.sites.xy[nodes]), options.settings.snap)
        joined = _with_kept_paths(joined, shown, layout, options)
        unreachable = _tell_of_joins(joined, nodes, pairs, layout, notes)
    flows = np.setdiff1d(np.arange(len(pairs)), [f for some in unreachable.values() for f in some])
    solution = Solution.unrouted(len(pairs))
    if len(flows):
        layout, solution = _solve(joined, nodes, pairs, flows, layout, options, notes, watch)
    for stage, seconds in watch.seconds.items():
        stages.add(stage, seconds)
    backdrop = geopandas.GeoDataFrame(geometry=shown, crs=layout.places.nodes_crs)
    return layout, RoutedFlows(solution, layout.footprints.polygons, None, unreachable), backdrop


def _network_lines(
    layer: geopandas.GeoSeries, layout: MapLayout, notes: Notes
) -> tuple[np.ndarray, np.ndarray]:
    """On the plane, and in the nodes' CRS."""
    places, given = layout.places, flatten(layer.to_numpy())
    crs = layer_crs(layer.crs, places.nodes_crs, "network's lines", notes)
    NETWORK_VERTICES.check(shapely.get_num_coordinates(given).sum())
    check_coordinates(given, crs, "network")
    lines, _ = line_parts(given)
    if not len(lines):
        raise InputError("network has no lines; of polygons, take their boundary")
    if others := int(np.isin(shapely.get_dimensions(given), (0, 2)).sum()):
        notes.add(
            f"Points and polygons are no part of the network: {counted(others, 'row')}.", warn=True
        )
    lines = short_way(lines, crs)
    planar, _ = line_parts(reproject(lines, crs, places.crs))
    if not len(planar):
        raise InputError("the network lies outside the working CRS; check its CRS and the nodes'")
    return planar, line_parts(reproject(lines, crs, places.nodes_crs))[0]


def _with_kept_paths(
    joined: JoinedNetwork, shown: np.ndarray, layout: MapLayout, options: Options
) -> JoinedNetwork:
    """Paths are kept only on the same network: on another, they may no longer be the best."""
    previous = layout.former.flow_map if layout.former else None
    if previous is None or previous.network is None or not routes_alike(previous, options):
        return joined
    before = to_plane(previous.network.geometry, layout.places.crs).to_numpy()
    now = to_plane(geopandas.GeoSeries(shown, crs=layout.places.nodes_crs), layout.places.crs)
    old_length, length = (shapely.length(np.asarray(one)).sum() for one in (before, now))
    if not np.isclose(old_length, length, rtol=1e-7):
        return joined
    bundles = previous.bundles
    earlier = CorridorGraph.empty()._replace(
        axes=to_plane(bundles.geometry, layout.places.crs).to_numpy(),
        start=starts(bundles["flows"].map(len).to_numpy(dtype=int)),
        flows=np.fromiter(chain.from_iterable(bundles["flows"]), dtype=np.int64),
    )
    near = _ON_THE_LINE * layout.span
    return joined._replace(network=with_earlier_paths(joined.network, earlier, near))


def _tell_of_joins(
    joined: JoinedNetwork, nodes: np.ndarray, pairs: np.ndarray, layout: MapLayout, notes: Notes
) -> dict[str, np.ndarray]:
    """Returns the flows that have no way, by reason."""

    def length(size: float) -> str:
        return f"{rounded(size):,.10g} {unit_name(layout.places.crs)}"

    is_far = joined.vertex < 0
    if len(nodes) and is_far.all():
        raise InputError(
            f"no node is near the network: the nearest is {length(joined.distance.min())} from it. "
            "Check that both are of the same place, and that each has the right CRS"
        )
    if joined.gaps_closed:
        ends = counted(joined.gaps_closed, "loose end")
        notes.add(
            f"Joined to a line of the network within {length(joined.gap)}: {ends}. "
            "Settings(snap=0) (--snap 0) leaves them loose."
        )
    notes.about(nodes[joined.passed_over], "Joined to the main network, past a nearer fragment")
    notes.about(nodes[is_far], f"More than {length(joined.reach)} from the network")
    if len(nodes):
        notes.add(f"Nodes join the network within {length(joined.distance[~is_far].max())}.")
    far = is_far[pairs].any(axis=1)
    parted = ~far & (joined.part[pairs[:, 0]] != joined.part[pairs[:, 1]])
    reasons = {"an end is far from the network": far, "no line connects the ends": parted}
    return {reason: np.flatnonzero(flows) for reason, flows in reasons.items() if flows.any()}


def _solve(
    joined: JoinedNetwork,
    nodes: np.ndarray,
    pairs: np.ndarray,
    flows: np.ndarray,
    layout: MapLayout,
    options: Options,
    notes: Notes,
    watch: Stopwatch,
) -> tuple[MapLayout, Solution]:
    reached, pairs = np.unique(pairs[flows], return_inverse=True)
    nodes, joins, pairs = nodes[reached], joined.vertex[reached], pairs.reshape(-1, 2)
    with watch.stage("routing", 0.35) as tick:
        # All flows between two nodes, either way, share a path.
        keys = pairs.min(axis=1) * len(nodes) + pairs.max(axis=1)
        keys, path = np.unique(keys, return_inverse=True)
        ends = joins[np.column_stack(np.divmod(keys, len(nodes)))]
        weights = np.bincount(path, layout.weights[flows])
        paths, is_kept = cheapest_paths(joined.network, ends, weights, options.strength, tick)
        paths = walks_taken(between_junctions(paths), path, pairs[:, 0] > pairs[:, 1])
    with watch.stage("hubs", 0.15):
        layout, graph = _with_lanes(layout, paths, flows, path, options)
        walk_lanes = WalkLanes.apart(layout.lanes.pitches[flows], path)
        if len((strays := sampled_strays(paths, graph, 2 * FAR * layout.span)).walk):
            where = worst_stray(strays, layout.places.crs, layout.places.nodes_crs)
            notes.add(
                f"Lanes are drawn off their streets, {where}, where the bundles are wider than the "
                "blocks. Give a smaller width, or draw that part by itself.",
                warn=True,
            )
        graph, hubs = hubs_of(graph, pairs, joined.network.points[joins])
        loads = np.bincount(pairs.ravel(), np.repeat(walk_lanes.pitch, 2))
        layout = _with_symbols(layout, nodes, loads, options)
        footprints = layout.footprints.polygons[layout.footprints.of_node[nodes]]
        outlines = build_obstacles(footprints, footprints[:0]).outlines
        widths = bundle_widths(graph, walk_lanes)
        graph = with_connectors(graph, widths, hubs, outlines.centres, loads, pairs)
    lanes, crossings = Polylines.straight(outlines.centres[pairs]).lines(), 0
    if graph.edges:
        drawn = draw_walks(graph, walk_lanes, options.settings.mu, watch)
        lanes, crossings = np.where(np.diff(graph.start), drawn.lines, lanes), drawn.crossings
    with watch.stage("ordering", 0.0):
        stretches = corridors_of(paths, walk_lanes)

    lines = no_geometries(len(layout.rows))
    lines[flows] = into_footprints(lanes, pairs, outlines)
    lengths = paths.shapes.lengths()
    travelled = np.bincount(
        stretches.flows, np.repeat(lengths, np.diff(stretches.start)), len(flows)
    )
    detours = travelled / lengths_of(layout.sites.xy[nodes[pairs]])
    costs = Costs(float(lengths.sum()), float(detours.sum()), 0.0)
    widths = stretches.widths - layout.lanes.equal_gap
    stretches = stretches._replace(widths=widths).renumbered(flows)
    kept = float(is_kept[path].mean())
    return layout, Solution(lines, stretches, costs, crossings, watch.seconds, kept)


def _with_lanes(
    layout: MapLayout, paths: WalkGraph, flows: np.ndarray, path: np.ndarray, options: Options
) -> tuple[MapLayout, WalkGraph]:
    """With lanes that the streets have room for, and the paths as those lanes can show them."""
    shares = layout.weights / layout.weights.max()

    def lanes_at(width: float) -> WalkLanes:
        pitches = sized_lanes(shares, width, options.separation, _GAP).pitches
        return WalkLanes.apart(pitches[flows], path)

    if layout.former is not None:
        return layout, with_room(paths, WalkLanes.apart(layout.lanes.pitches[flows], path), 0.0)
    width = layout.lanes.widest
    if options.width is None and paths.edges:
        width = widest_lane(paths, WalkLanes.apart((1 + _GAP) * shares[flows], path), _TRUNK)
        width = min(width, layout.lanes.widest)
        widths = _THINNEST * width, width
        width, graph = faithful_width(paths, lanes_at, widths, 0.0, FAR * layout.span)
    else:
        graph = with_room(paths, lanes_at(width), 0.0)
    return layout._replace(lanes=sized_lanes(shares, width, options.separation, _GAP)), graph


def _with_symbols(
    layout: MapLayout, nodes: np.ndarray, loads: np.ndarray, options: Options
) -> MapLayout:
    """With symbols no larger than their lanes need, so that they hide little of the streets."""
    sites, symbols = layout.sites, layout.symbols
    is_disc = shapely.is_missing(sites.outlines[nodes])
    if symbols is None or not is_disc.any() or options.node_radius or layout.former is not None:
        return layout
    radii = symbols.radii[np.searchsorted(sites.disc_nodes, nodes[is_disc])]
    share = weighted_quantile(_RADIUS_PER_LOAD * loads[is_disc] / radii, radii, 0.8)
    share = min(max(share, _LEAST_RADIUS * layout.span / symbols.largest), 1.0)
    homes = sites.xy[sites.disc_nodes]
    area = symbols.area_per_weight and symbols.area_per_weight * share**2
    centres = homes + share * (symbols.centres - homes)
    symbols = Discs(centres, share * symbols.radii, share * symbols.largest, area)
    return layout._replace(symbols=symbols, footprints=make_footprints(sites, symbols))
