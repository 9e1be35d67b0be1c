"""Flows that give the positions of their ends, as coordinates or as lines."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._inputs.columns import (
    Coordinates,
    end_coordinates,
    is_axis,
    is_description,
    name_words,
    twins,
)
from geobundle._inputs.tables.coordinates import (
    WGS84,
    null_island_doubt,
    read_coordinates,
    shapes_column,
    to_points,
)
from geobundle._inputs.tables.ids import id_texts
from geobundle._model.table import Table

_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_RENAMED = 1.2  # names for each position: a few stations change theirs
_REACH = 0.01  # how far an end may lie from its node, as a share of the nodes' extent


class Positions(NamedTuple):
    xy: np.ndarray  # (flows, 2, 2): origin and destination; NaN where there is none
    crs: Any
    numbers: dict[Hashable, np.ndarray]  # the coordinate columns, as they were read

    def texts(self) -> np.ndarray:
        """The ends as they are named in messages."""
        points = self.xy.reshape(-1, 2).tolist()
        texts = [f"({x:.8g}, {y:.8g})" if x == x and y == y else "" for x, y in points]
        return np.array(texts, dtype=object).reshape(-1, 2)


def end_positions(
    flows: Table, named: tuple[Coordinates, Coordinates] | None = None
) -> Positions | None:
    geometry = None if flows.geometry is None else flows.geometry.array
    if named is None and geometry is not None and has_lines(geometry):
        return Positions(line_ends(flows, geometry.to_numpy()), geometry.crs, {})
    if columns := named or end_coordinates(flows):
        xy = [read_coordinates(flows, end) for end in columns]
        numbers = {end[i]: at[:, i] for end, at in zip(columns, xy, strict=True) for i in (0, 1)}
        return Positions(np.stack(xy, axis=1), WGS84 if columns[0].degrees else None, numbers)
    if (shapes := shapes_column(flows)) and has_lines(shapes.geometry):
        return Positions(line_ends(flows, shapes.geometry.to_numpy()), shapes.geometry.crs, {})
    return None


def nodes_at_ends(
    flows: Table, positions: Positions, labels: np.ndarray | None
) -> tuple[geopandas.GeoDataFrame, np.ndarray]:
    """A node for each distinct end, and each flow's two rows among them.

    ``labels`` name the ends. They are the ids if each stands for one position, else names.
    Nodes that only have a serial number get an empty name, which keeps them from being labelled.
    """
    xy = positions.xy.reshape(-1, 2) + 0.0  # no negative zero
    known = ~np.isnan(xy).any(axis=1)
    if not known.any():
        raise InputError(f"no flow in {flows.name} has a position for either end")
    names = np.full(len(xy), "", dtype=object) if labels is None else labels.ravel()
    keys = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "name": names})[known]
    ends = np.full(len(xy), -1, dtype=np.int64)
    ends[known] = keys.groupby(["x", "y", "name"], sort=False).ngroup()
    places = keys.drop_duplicates().reset_index(drop=True)

    beside = _names_beside(flows, ends, len(places))
    if labels is None and beside is not None:
        places["name"], beside = beside, None
    if places["name"].is_unique and (places["name"] != "").all():
        columns = {"id": places["name"]} | ({} if beside is None else {"name": beside})
    else:
        own = places["name"] if places["name"].nunique() > 1 else ""
        serial = pd.Series(np.arange(1, len(places) + 1)).astype(str)
        columns = {"id": serial, "name": own if beside is None else beside}
    if "name" in columns and np.array_equal(columns["name"], columns["id"]):
        del columns["name"]
    points = to_points(places[["x", "y"]].to_numpy(), positions.crs)
    flows.notes += null_island_doubt(points)
    flows.notes.append(f"the ends of the flows became {len(places):,} nodes")
    return geopandas.GeoDataFrame(columns, geometry=points), ends.reshape(-1, 2)


def _names_beside(flows: Table, ends: np.ndarray, count: int) -> np.ndarray | None:
    """A name for each node, from two columns such as airport1 and airport2 that go with it."""
    found, known = [], ends >= 0
    for pair in twins(flows):
        if any(is_axis(label) or flows.column(label).dtype.kind in "biufmM" for label in pair):
            continue
        texts = np.column_stack([id_texts(flows.column(label)) for label in pair]).ravel()
        named = pd.DataFrame({"node": ends, "name": texts})[known & (texts != "")].drop_duplicates()
        first = named.drop_duplicates("node")
        words = first["name"][
            first["name"].astype(str).str.match(r"(?!POINT ?\().*[^\d\W]")
        ].nunique()
        if len(named) <= _RENAMED * len(first) and 2 * words > count:
            names = np.full(count, "", dtype=object)
            names[first["node"]] = first["name"]
            said = name_words(pair[0])
            found.append((("name" in said, not is_description(pair[0]), words), names))
    return max(found, key=lambda item: item[0])[1] if found else None


def ends_on_nodes(
    flows: Table, positions: Positions, nodes: geopandas.GeoSeries, nodes_name: str
) -> np.ndarray:
    """Each end's row in the nodes: the one it lies in, or the nearest if that is close."""
    points = to_points(positions.xy.reshape(-1, 2), positions.crs)
    if points.crs is not None and nodes.crs is not None:
        points = points.to_crs(nodes.crs)
    shapes = nodes.to_numpy()
    west, south, east, north = shapely.total_bounds(shapes)
    reach = max(np.nan_to_num(_REACH * np.hypot(east - west, north - south)), 1e-300)
    queried = np.where(np.isfinite(points.x + points.y), points.to_numpy(), None)
    found, rows = shapely.STRtree(shapes).query_nearest(queried, max_distance=reach)
    order = np.lexsort((rows, shapely.area(shapes[rows]), found))  # the smallest of nested nodes
    found, first = np.unique(found[order], return_index=True)
    ends = np.full(len(points), -1, dtype=np.int64)
    ends[found] = rows[order][first]
    if 2 * len(found) < len(ends):
        examples = positions.texts().ravel()[ends < 0]
        raise InputError(
            f"{flows.name} has no origin and destination ids, and most of its ends are not at any "
            f"node of {nodes_name}: one is at {max(examples[:9]) or 'no position'}, and the nodes "
            f"span ({west:.8g}, {south:.8g}) to ({east:.8g}, {north:.8g})"
        )
    flows.notes.append("the flows have no ids, so their ends were matched to nodes by position")
    return ends.reshape(-1, 2)


def has_lines(geometry: geopandas.array.GeometryArray) -> bool:
    return bool(np.isin(shapely.get_type_id(geometry.to_numpy()), _LINE_TYPES).any())


def line_ends(flows: Table, lines: np.ndarray) -> np.ndarray:
    present = ~(shapely.is_missing(lines) | shapely.is_empty(lines))
    for row in np.flatnonzero(present & (shapely.get_dimensions(lines) != 1)):
        raise InputError(f"flows must be lines, but {flows.where(row)} is a {lines[row].geom_type}")
    # Parts that join up may be stored in any order. Others are taken to be in travel order.
    lines = lines.copy()
    multipart = np.flatnonzero(shapely.get_num_geometries(lines) > 1)
    merged = shapely.line_merge(lines[multipart], directed=True)
    whole = shapely.get_num_geometries(merged) == 1
    lines[multipart[whole]] = merged[whole]

    points = shapely.get_coordinates(lines)
    counts = shapely.get_num_coordinates(lines)
    after = np.cumsum(counts)
    xy = np.full((len(lines), 2, 2), np.nan)
    xy[present] = points[np.column_stack([after - counts, after - 1])[present]]
    return np.where(np.isfinite(xy), xy, np.nan)
