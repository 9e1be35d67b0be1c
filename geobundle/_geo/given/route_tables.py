"""The nodes and the corridors of a map of routes, in terms of its rows."""

import geopandas
import numpy as np
import pandas as pd
import pyproj
import shapely

from geobundle._base.names import natural_order
from geobundle._geo.given.branches import Course
from geobundle._geo.given.marks import Touches
from geobundle._geo.result_tables import with_own_columns
from geobundle._model.corridor_graph import CorridorGraph
from geobundle._model.notes import Notes
from geobundle._model.routes import GivenRoutes

_MOST_NAMES = 4


def nodes_table(
    given: GivenRoutes,
    touches: Touches,
    stops: np.ndarray,
    interchanges: np.ndarray,
    outlines: np.ndarray,
    crs: pyproj.CRS | None,
    notes: Notes,
) -> geopandas.GeoDataFrame:
    """The first nodes are these stops. The others are named for the groups that end there."""
    count, node = len(outlines), touches.node
    groups: list[set[str]] = [set() for _ in outlines]
    if given.groups is not None:
        for one, name in zip(node, given.groups[touches.row], strict=True):
            groups[one] |= {name} - {""}
    routes = [", ".join(sorted(some, key=natural_order)) for some in groups]
    names = [
        text if len(some) <= _MOST_NAMES else f"{len(some)} routes"
        for text, some in zip(routes, groups, strict=True)
    ]
    table = pd.DataFrame(index=range(count))
    if given.stops is not None:
        names[: len(stops)] = given.stops.names[stops]
        own = pd.DataFrame(given.stops.frame).drop(columns=given.stops.frame.geometry.name)
        table = own.iloc[stops].convert_dtypes().reset_index(drop=True).reindex(table.index)

    amounts = np.ones(len(node)) if given.weights is None else given.weights[touches.row]
    ends = _own_ends(touches, len(given.frame))[touches.row]
    is_ring = (ends == node[:, None]).all(axis=1) & (touches.arrives != touches.leaves)
    is_ring &= node >= len(stops)
    kinds = np.full(count, "stop", dtype=object)
    kinds[node[touches.arrives != touches.leaves]], kinds[interchanges] = "terminus", "interchange"
    columns = {
        "id": np.arange(1, count + 1).astype(str).astype(object),
        "name": np.array(names, dtype=object),
        "kind": kinds,
        "routes": np.array(routes, dtype=object),
        "total_in": np.bincount(node, amounts * touches.arrives * ~is_ring, count),
        "total_out": np.bincount(node, amounts * touches.leaves * ~is_ring, count),
        "total_internal": np.bincount(node, amounts * touches.leaves * is_ring, count),
    }
    nodes, _ = with_own_columns(table, columns, outlines, crs, notes, "stops")
    return geopandas.GeoDataFrame(nodes[[*columns, *nodes.columns.drop(list(columns))]])


def end_nodes(touches: Touches, lane: np.ndarray, is_drawn: np.ndarray) -> np.ndarray:
    """(rows, 2). A row that ends in its own lane is given nodes of that lane, termini first."""
    ends, of_lane = _own_ends(touches, len(lane)), np.full((lane.max() + 1, 2), -1)
    for side, is_end in enumerate((touches.leaves, touches.arrives)):
        order = np.argsort((touches.arrives != touches.leaves) * (1 + is_end), kind="stable")
        of_lane[lane[touches.row[order]], side] = touches.node[order]
    return np.where((ends < 0) & is_drawn[:, None], of_lane[lane], ends)


def _own_ends(touches: Touches, rows: int) -> np.ndarray:
    """(rows, 2): where each begins and ends; -1 at a fork, or where another row goes on."""
    ends = np.full((rows, 2), -1)
    first = np.flatnonzero(touches.leaves & ~touches.arrives)[::-1]
    last = np.flatnonzero(touches.arrives & ~touches.leaves)
    ends[touches.row[first], 0], ends[touches.row[last], 1] = (
        touches.node[first],
        touches.node[last],
    )
    return ends


def corridors_of_rows(
    corridors: CorridorGraph, courses: list[Course], lines: np.ndarray, lane: np.ndarray
) -> CorridorGraph:
    """With rows in place of courses. A route that came in parts is in each corridor once."""
    course, first = corridors.flows, np.array([one.rows[0] for one in courses])
    rows = first[course]
    is_whole = np.array([len(one.rows) == 1 and one.forks == (None, None) for one in courses])
    in_parts = np.isin(lane[rows], lane[first[~is_whole]])
    middles = shapely.line_interpolate_point(corridors.axes, 0.5, normalized=True)
    for number in np.flatnonzero(~is_whole):
        one, moves = courses[number], np.flatnonzero(course == number)
        own = {*one.rows, *(row for fork in one.forks if fork for row in courses[fork.course].rows)}
        candidates = np.array(sorted(own))
        apart = shapely.distance(middles[corridors.corridor[moves], None], lines[candidates])
        rows[moves] = candidates[apart.argmin(axis=1)]
    is_repeat = pd.DataFrame({"corridor": corridors.corridor, "row": rows}).duplicated().to_numpy()
    return corridors._replace(flows=rows).keeping(~(is_repeat & in_parts))
