"""The result's three tables, with the user's columns kept."""

from itertools import pairwise
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyproj

from geobundle._geo.selection.status import STATUSES
from geobundle._geo.sizes import LaneSizes
from geobundle._geo.totals import node_totals
from geobundle._model.corridor_graph import CorridorGraph
from geobundle._model.flow_map import DRAWN_WEIGHT
from geobundle._model.network import Network
from geobundle._model.notes import Notes


def with_own_columns(
    table: pd.DataFrame,
    own: dict[str, np.ndarray],
    geometry: np.ndarray,
    crs: pyproj.CRS | None,
    notes: Notes,
    layer: str,
) -> tuple[geopandas.GeoDataFrame, dict[str | None, str]]:
    """The table with more columns and a geometry, and the new names of columns in their way."""
    renamed: dict[str | None, str] = {}
    taken = {str(name).lower() for name in table.columns}
    for name in (*own, "geometry"):
        if name in table.columns:
            renamed[name] = f"{name}_input"
            while renamed[name] in taken:
                renamed[name] += "_"
            notes.add(f"The {layer}' own column {name!r} is kept as {renamed[name]!r}.")
    frame = pd.DataFrame(table).rename(columns=renamed).assign(**own)
    frame["geometry"] = geopandas.array.from_shapely(geometry, crs=crs)
    return geopandas.GeoDataFrame(frame, geometry="geometry"), renamed


def flows_table(
    network: Network,
    status: np.ndarray,
    folded: np.ndarray | None,
    widths: np.ndarray,
    lines: np.ndarray,
    crs: pyproj.CRS | None,
    notes: Notes,
) -> tuple[geopandas.GeoDataFrame, dict[Any, str]]:
    """The flows, and the new names of columns. ``folded`` is the weight of sums or net flows."""
    own = {"width": widths, "status": np.array(STATUSES, dtype=object)[status]}
    if folded is not None:
        own = {DRAWN_WEIGHT: np.where(np.isnan(widths), np.nan, folded)} | own
    return with_own_columns(network.flows, own, lines, crs, notes, "flows")


def nodes_table(
    network: Network,
    rows: np.ndarray,
    footprints: np.ndarray,
    true_xy: np.ndarray,
    crs: pyproj.CRS | None,
    notes: Notes,
) -> tuple[geopandas.GeoDataFrame, str | None]:
    """The nodes on the map, and the name that the label column has among them."""
    replaced = [network.nodes.geometry.name, *(["id"] if network.id_column == "id" else [])]
    table = pd.DataFrame(network.nodes).drop(columns=replaced).iloc[rows].reset_index(drop=True)
    totals = node_totals(network)
    own = {
        "id": network.node_ids[rows],
        "total_in": totals.incoming[rows],
        "total_out": totals.outgoing[rows],
        "total_internal": totals.internal[rows],
        "true_x": true_xy[:, 0],
        "true_y": true_xy[:, 1],
    }
    nodes, renamed = with_own_columns(table, own, footprints, crs, notes, "nodes")
    nodes.insert(0, "id", nodes.pop("id"))
    return nodes, renamed.get(network.name_column, network.name_column)


def bundles_table(
    corridors: CorridorGraph,
    rows: np.ndarray,
    weights: np.ndarray,
    lanes: LaneSizes,
    crs: pyproj.CRS | None,
) -> geopandas.GeoDataFrame:
    """``rows`` and ``weights`` have one entry for each flow that went to the core."""
    start = corridors.start.tolist()
    members = rows.astype(object)[corridors.flows].tolist()  # shares one int object a flow
    flows = np.fromiter((members[a:b] for a, b in pairwise(start)), object, len(start) - 1)
    counts = np.diff(corridors.start).astype(np.int64)
    # The gaps beside the outermost lanes are no part of the bundle.
    outermost = corridors.flows[[corridors.start[:-1], corridors.start[1:] - 1]]
    beside = (lanes.padded - lanes.widths)[outermost].mean(axis=0) * corridors.squeeze
    columns = {
        "count": counts,
        "weight": np.bincount(corridors.corridor, weights[corridors.flows], len(counts)).astype(
            float
        ),
        "width": np.maximum(corridors.widths - beside, 0),
        "squeeze": corridors.squeeze,
        "flows": flows,
    }
    return geopandas.GeoDataFrame(columns, geometry=corridors.axes, crs=crs)
