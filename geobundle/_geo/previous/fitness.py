"""Whether an earlier map can be the start of this one."""

import numpy as np
import pandas as pd
import pyproj
import shapely

from geobundle._base.geometries import no_geometries
from geobundle._earth.crs import (
    EARTH_RADIUS,
    is_on_earth,
    metres_per_unit,
    same_crs,
    transform,
)
from geobundle._model.drawable import numbers_in
from geobundle._model.flow_map import FlowMap
from geobundle._model.network import Network
from geobundle._model.options import Options

_LEAST_SHARED = 0.25  # of the nodes
_SAME_PLACE, _NEARBY = 1e-4, 0.05  # of the earlier map's extent; the latter for the same id
_WIDEST_CAP = 1.5 * EARTH_RADIUS  # on an azimuthal map: a little over a hemisphere


def objection(
    previous: FlowMap, network: Network, shapes: np.ndarray, used: np.ndarray, options: Options
) -> str | None:
    """Why nothing of the earlier map can be kept for these nodes, if that is so."""
    plane, old_crs = previous.report.crs, previous.nodes.crs
    crs = old_crs if network.nodes.crs is None else network.nodes.crs
    if not previous.flows.geometry.notna().any():
        return "it has no lanes"
    if not len(used):
        return "there is no flow to draw"
    if options.crs is not None and (plane is None or not same_crs(options.crs, plane)):
        return "it has another working CRS than the one given as crs"
    if is_on_earth(crs) != is_on_earth(plane):
        return "only one of the two maps has a place on the earth"

    places = converted(true_positions(previous), old_crs, crs)
    is_placed = np.isfinite(places).all(axis=1)
    places, ids = places[is_placed], previous.nodes["id"].to_numpy()[is_placed]
    shared = 0
    if len(places):
        points, extent = shapely.points(places), np.ptp(places, axis=0).max()
        near = shapely.STRtree(points).query(shapes[used], "dwithin", _SAME_PLACE * extent)[0]
        namesakes = np.append(points, no_geometries(1))[rows_by_id(ids, network.node_ids[used])]
        is_shared = shapely.distance(shapes[used], namesakes) <= _NEARBY * extent
        is_shared[near] = True
        shared = int(is_shared.sum())
    if shared < _LEAST_SHARED * len(used):
        return f"it has only {shared:,} of this map's {len(used):,} nodes"
    middles = shapely.bounds(shapes[used]).reshape(-1, 2, 2).mean(axis=1)
    if plane is not None and not _can_show(plane, converted(middles, crs, plane)):
        return "the new nodes lie too far outside its projection"
    return None


def true_positions(flow_map: FlowMap) -> np.ndarray:
    """In the nodes' CRS. A file that does not record them has its symbols in their places."""
    nodes = flow_map.nodes
    if {"true_x", "true_y"} <= set(nodes.columns):
        return np.column_stack([numbers_in(nodes[name]) for name in ("true_x", "true_y")])
    return shapely.bounds(nodes.geometry.to_numpy()).reshape(-1, 2, 2).mean(axis=1)


def converted(xy: np.ndarray, source: pyproj.CRS | None, target: pyproj.CRS | None) -> np.ndarray:
    if source is None or target is None or not (is_on_earth(source) and is_on_earth(target)):
        return xy
    return transform(xy, source, target)


def rows_by_id(ids: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The first row with each wanted id, or -1."""
    index = pd.Index(ids.astype(str))
    rows = np.flatnonzero(~index.duplicated())
    return np.append(rows, -1)[index[rows].get_indexer(wanted.astype(str))]


def _can_show(plane: pyproj.CRS, xy: np.ndarray) -> bool:
    if not np.isfinite(xy).all():
        return False
    method = plane.coordinate_operation.method_name if plane.coordinate_operation else ""
    if "Azimuthal" not in method:
        return True
    reach = np.hypot(*(xy - np.median(xy, axis=0)).T).max()
    return bool(reach * metres_per_unit(plane) <= 1.1 * _WIDEST_CAP)
