"""Levels: a crowded map's places in ever larger groups, with their flows summed and routed anew."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.progress import reporting
from geobundle._earth.working_crs import to_plane
from geobundle._geo.selection.status import STATUSES, UNREACHABLE
from geobundle._geo.totals import node_totals
from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._model.level import Level
from geobundle._model.network import Network
from geobundle._model.options import Options
from geobundle._model.series import read_series

_FEWEST_FLOWS = 2000  # a map with fewer is never too crowded
_MANY_PLACES = 400  # with that many flows, a map with more always is
_HUDDLED = 0.2  # and so is one whose places make no more than this share of groups
_REACH = 1 / 42  # of the map's size: how far a group reaches from its busiest place
_MOST_GROUPS, _FEWEST_GROUPS = 160, 8  # of the coarsest level
_FINER = 2.5  # from one level to the next
_MOST_LEVELS = 3
_LARGEST_IN_VIEW = _FINER * _REACH  # there the next level has groups of the size meant
_SPECK = 1e-5  # of the map's size
_MOST_SHARE = 0.4  # of the places: more groups than that make a map no plainer


def group_levels(flow_map: FlowMap, view: float = np.inf) -> Iterator[Level]:
    """The coarsest first; none unless the map is crowded. Each group lies within a coarser one.

    Those that are too coarse for a ``view`` of that size on the plane are left out.
    """
    # Sums could not keep to a network or to given routes, and those have no strength.
    if flow_map.network is not None or not flow_map.report.strength:
        return
    lines = flow_map.flows.geometry.to_numpy()
    rows = np.flatnonzero(~shapely.is_missing(lines) & ~shapely.is_empty(lines))
    if len(np.unique(flow_map.ends[rows], axis=0)) < _FEWEST_FLOWS:
        return
    traffic = flow_map.nodes[["total_in", "total_out"]].sum(axis=1).to_numpy(dtype=float)
    places = np.unique(flow_map.ends[rows])
    places = places[np.argsort(-traffic[places], kind="stable")]
    footprints = to_plane(flow_map.nodes.geometry.iloc[places], flow_map.report.crs).to_numpy()
    xy = shapely.get_coordinates(shapely.point_on_surface(footprints))

    groupings, leader = [], np.arange(len(places))
    for reach, meant in _reaches(xy)[::-1]:
        leaders, group = np.unique(leader, return_inverse=True)
        leader = leaders[_leaders(xy[leaders], reach)][group]
        if meant <= _LARGEST_IN_VIEW * view:
            groupings.append((leader, meant))
    for leader, meant in groupings[::-1]:
        leaders, group = np.unique(leader, return_inverse=True)
        group_of = np.full(len(flow_map.nodes), -1)
        group_of[places] = group
        grouped = _routed(flow_map, rows, group_of, places[leaders], xy[leaders])
        if grouped is not None:
            yield Level(grouped, places[leaders], group_of, meant)


def _reaches(xy: np.ndarray) -> list[tuple[float, float]]:
    """For each level, how far its groups reach, and how far they would on a map of even density."""
    width, height = np.ptp(np.percentile(xy, [1, 99], axis=0), axis=0)
    meant = reach = _REACH * float(max(width, 1.5 * height))
    if not reach > 0:
        return []

    def count(reach: float) -> int:
        return len(np.unique(_leaders(xy, reach)))

    if len(xy) <= _MANY_PLACES and count(reach) > _HUDDLED * len(xy):
        return []
    while count(reach) > _MOST_GROUPS:
        reach *= 1.15
    steps = [(reach / _FINER**n, meant / _FINER**n) for n in range(_MOST_LEVELS)]
    return [step for step in steps if _FEWEST_GROUPS <= count(step[0]) <= _MOST_SHARE * len(xy)]


def _leaders(xy: np.ndarray, reach: float) -> np.ndarray:
    """For each place, the nearest leader that is busier. They come busiest first, and one leads
    unless a leader is within reach."""
    tree, leader = shapely.STRtree(shapely.points(xy)), np.arange(len(xy))
    distance = np.full(len(xy), np.inf)
    for place in range(len(xy)):
        if distance[place] == np.inf:
            near = tree.query(tree.geometries[place], "dwithin", reach)
            apart = np.hypot(*(xy[near] - xy[place]).T)
            won = (near >= place) & (apart < distance[near])
            leader[near[won]], distance[near[won]] = place, apart[won]
    return leader


def _routed(
    flow_map: FlowMap, rows: np.ndarray, group_of: np.ndarray, busiest: np.ndarray, xy: np.ndarray
) -> FlowMap | None:
    """None if barriers keep any of the sums from being drawn, for totals must be conserved."""
    # The router is slow to import, and most pages never need it.
    from geobundle._geo.pipeline import build_flow_map
    from geobundle._geo.terrain.survey import Layers

    report, crs = flow_map.report, flow_map.nodes.crs
    weight = report.weight if flow_map.weight_column == DRAWN_WEIGHT else flow_map.weight_column
    weight = weight or "flows"
    sums = _sums(flow_map, rows, group_of)
    by = None if report.by is None else f"{weight} by"
    flows = pd.DataFrame({weight: sums["weight"]} | ({} if by is None else {by: sums["map"]}))
    points = geopandas.GeoSeries(shapely.points(xy), crs=report.crs if crs else None)
    nodes = geopandas.GeoDataFrame(geometry=points.to_crs(crs) if crs and report.crs else points)
    ids, ends = np.array(list(map(str, busiest)), dtype=object), sums[["from", "to"]].to_numpy()
    weights = sums["weight"].to_numpy(dtype=float)
    network = Network(flows, nodes, ids, ends, ids[ends], weights, weight, None, None, (), by=by)
    options = Options(
        **dict.fromkeys(("width", "separation", "node_radius", "cost_limit", "top", "min_weight")),
        strength=report.strength,
        geodesic=report.geodesic,
        crs=report.crs if report.crs is not None and report.crs.is_projected else None,
        footprint="point",
        direction=report.direction,
        by=by,
        settings=report.settings,
    )
    barriers = None if flow_map.barriers is None else flow_map.barriers.geometry
    try:
        with reporting(False) as stages:
            grouped, _ = build_flow_map(network, Layers(barriers, None, None), options, stages)
    except InputError:
        return None
    if STATUSES[UNREACHABLE] in grouped.report.status:
        return None
    specks = points.buffer(_SPECK * np.ptp(xy, axis=0).max(), 2)
    return _with_every_group(grouped, network, specks.to_crs(crs) if specks.crs else specks)


def _with_every_group(grouped: FlowMap, network: Network, specks: geopandas.GeoSeries) -> FlowMap:
    """A group whose flows all stay inside it has no lane, but must not vanish."""
    nodes, totals = grouped.nodes.set_index("id").reindex(network.node_ids), node_totals(network)
    nodes = nodes.assign(
        total_in=totals.incoming, total_out=totals.outgoing, total_internal=totals.internal
    ).reset_index(names="id")
    nodes.geometry = nodes.geometry.fillna(specks)
    return replace(grouped, nodes=nodes, ends=network.ends)


def _sums(flow_map: FlowMap, rows: np.ndarray, group_of: np.ndarray) -> pd.DataFrame:
    """The drawn flows between groups and inside them, with those that stay inside one place."""
    ends = flow_map.ends
    stays = (ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0) & (group_of[ends[:, 0]] >= 0)
    rows = np.union1d(rows, np.flatnonzero(stays))
    weights = 1.0 if flow_map.weights is None else np.nan_to_num(flow_map.weights[rows])
    table = pd.DataFrame(group_of[ends[rows]], columns=["from", "to"]).assign(weight=weights, map=0)
    if flow_map.report.by is None:
        return table.groupby(["from", "to"], as_index=False).sum()
    series = read_series(flow_map.flows[flow_map.report.by])
    # An empty row for each map keeps those in the series that have nothing drawn.
    blanks = pd.DataFrame({"from": 0, "to": 0, "weight": 0.0, "map": range(len(series.labels))})
    table = pd.concat([table.assign(map=series.frame[rows]), blanks])
    sums = table.groupby(["from", "to", "map"], as_index=False).sum()
    return sums.assign(map=pd.Categorical.from_codes(sums["map"], series.labels))
