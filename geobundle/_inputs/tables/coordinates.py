"""Where things are: a table's geometry, from its own, its coordinate columns or its WKT."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._earth.places import gazetteer
from geobundle._inputs.columns import GEOMETRY_NAMES, Coordinates, node_coordinates
from geobundle._inputs.evidence import Doubt
from geobundle._inputs.tables.ids import MOST_COLUMNS, ROWS_TRIED, first_texts, id_texts
from geobundle._model.numbers import read_numbers
from geobundle._model.table import Table

WGS84 = "EPSG:4326"
_DEGREES = r"([-+]?\d{1,3}\.\d+)"
_POSITION = re.compile(rf"(?:POINT ?)?[(\[]?\s*{_DEGREES}\s*[,; ]\s*{_DEGREES}\s*[)\]]?")
_IN_TOWN = 0.2  # degrees
_PLAINLY_NEARER = 5  # times


class Placed(NamedTuple):
    geometry: geopandas.array.GeometryArray
    numbers: dict[Hashable, np.ndarray]  # the coordinate columns, as they were read
    source: Hashable | None = None  # the column of shapes that the geometry stands for


def place(table: Table, named: Coordinates | None = None) -> Placed | None:
    own = table.geometry
    if named:
        return _points(table, named)
    if own is not None and not own.isna().all():
        return Placed(own.array, {}, own.name)
    if shapes := shapes_column(table):
        return shapes
    if (columns := node_coordinates(table)) and columns.x != columns.y:
        return _points(table, columns)
    for label in table.labels[:MOST_COLUMNS]:
        if (xy := positions_in_cells(table, [label])) is not None:
            return Placed(to_points(xy[0], WGS84), {})
    return None if own is None else Placed(own.array, {}, own.name)


def _points(table: Table, columns: Coordinates) -> Placed:
    xy = read_coordinates(table, columns)
    crs = WGS84 if columns.degrees else None
    return Placed(to_points(xy, crs), {columns.x: xy[:, 0], columns.y: xy[:, 1]})


def read_coordinates(table: Table, columns: Coordinates) -> np.ndarray:
    axes = [read_numbers(table, label, small=columns.degrees) for label in columns[:2]]
    for label, values in zip(columns[:2], axes, strict=True):
        for row in np.flatnonzero(np.isinf(values)):
            raise InputError(f"column {shown(label)} is infinite on {table.where(row)}")
        if np.isnan(values).all():
            raise InputError(f"column {shown(label)} of {table.name} has no coordinates in it")
    return np.column_stack(axes)


def positions_in_cells(table: Table, labels: Sequence[Hashable]) -> np.ndarray | None:
    """Longitude and latitude for each column and row, if the cells are as "48.85, 2.35"."""
    firsts = [first_texts(table, label) for label in labels]
    if not all(len(some) and all(map(_POSITION.fullmatch, some)) for some in firsts):
        return None
    cells = pd.Series(np.concatenate([id_texts(table.column(label)) for label in labels]))
    pairs = cells.str.extract(f"^{_POSITION.pattern}$").astype(float).to_numpy()
    heading = re.findall("lat|lon|lng", str(labels[0]).casefold())
    if len(heading) == 2 or firsts[0][0].startswith("P"):
        lon_first, is_sure = heading[:1] != ["lat"], True
    else:
        lat_lon, lon_lat = _distance_to_towns(pairs[:, ::-1]), _distance_to_towns(pairs)
        lon_first = _PLAINLY_NEARER * lon_lat < lat_lon
        is_sure = np.isinf(lat_lon) or _PLAINLY_NEARER * lat_lon < lon_lat
    order = "longitude, latitude" if lon_first else "latitude, longitude"
    note = f"the cells of {listed(labels)} were read as {order}"
    way_out = "; settle that with lat_lon or lon_lat in the heading"
    table.notes.append(note if is_sure else Doubt(note + way_out))
    return (pairs if lon_first else pairs[:, ::-1]).reshape(len(labels), -1, 2)


def _distance_to_towns(lon_lat: np.ndarray) -> float:
    """In degrees. With their axes swapped, most places lie in the sea or the ice."""
    if np.nanmax(np.abs(lon_lat[:, 1])) > 90:
        return np.inf
    towns = shapely.points(gazetteer("cities")[["lon", "lat"]].to_numpy(float))
    points = to_points(lon_lat[:ROWS_TRIED], None).dropna().to_numpy()
    distances = shapely.STRtree(towns).query_nearest(points, return_distance=True)[1]
    return float(np.mean(distances) + _IN_TOWN)


def to_points(xy: np.ndarray, crs: object) -> geopandas.array.GeometryArray:
    """No geometry where a coordinate is missing."""
    points = np.full(len(xy), None, dtype=object)
    known = ~np.isnan(xy).any(axis=1)
    points[known] = shapely.points(xy[known])
    return geopandas.array.from_shapely(points, crs=crs)


def shapes_column(table: Table) -> Placed | None:
    """A column of shapely objects, WKT or WKB under one of the usual names."""
    for label in table.labels:
        column = table.column(label)
        if name_key(label) not in GEOMETRY_NAMES or column.isna().all():
            continue
        if isinstance(column.array, geopandas.array.GeometryArray):
            return Placed(column.array, {}, label)
        present = column.notna().to_numpy()
        cells = column.to_numpy(dtype=object)[present]
        shapes = np.full(len(column), None, dtype=object)
        shapes[present] = parsed = _parse(cells)
        if shapely.is_missing(parsed).all():
            continue  # the user's own column that happens to have such a name
        for row in np.flatnonzero(present & shapely.is_missing(shapes)):
            raise InputError(
                f"column {shown(label)} must hold geometries, but {shown(column.iloc[row])} on "
                f"{table.where(row)} is not one"
            )
        return Placed(geopandas.array.from_shapely(shapes), {}, label)
    return None


def with_geometry(frame: pd.DataFrame, placed: Placed, notes: list[str]) -> geopandas.GeoDataFrame:
    """The frame with the geometry as its active one. No other column is lost to it."""
    is_geo = isinstance(frame, geopandas.GeoDataFrame)
    if is_geo and placed.source is not None and frame.active_geometry_name == placed.source:
        return frame
    table = pd.DataFrame(frame)
    if placed.source is not None:
        table = table.drop(columns=[placed.source])
    if "geometry" in table.columns:
        name = "geometry_input"
        while name in table.columns:
            name += "_"
        table = table.rename(columns={"geometry": name})
        notes.append(f"the nodes' column 'geometry' is kept as {name!r}")
    return geopandas.GeoDataFrame(table.assign(geometry=placed.geometry), geometry="geometry")


def _parse(cells: np.ndarray) -> np.ndarray:
    kinds = set(map(type, cells))
    if kinds == {bytes}:
        return shapely.from_wkb(cells, on_invalid="ignore")
    if kinds == {str}:
        is_hex = cells[0][:2] in ("00", "01")  # as PostGIS exports it
        return (shapely.from_wkb if is_hex else shapely.from_wkt)(cells, on_invalid="ignore")
    return np.where(shapely.is_geometry(cells), cells, np.array(None))


def null_island_doubt(shapes: geopandas.array.GeometryArray) -> list[Doubt]:
    """Geocoders put what they cannot find at 0, 0. Measured places have decimals."""
    if shapes.crs is None or not shapes.crs.is_geographic:
        return []
    x, y = (axis(np.asarray(shapes)) for axis in (shapely.get_x, shapely.get_y))
    at_zero = (x == 0) & (y == 0)
    if not at_zero.any() or not (np.nan_to_num(x) * 10 % 1 > 1e-9).any():
        return []
    return [
        Doubt(
            "a place is drawn at longitude 0, latitude 0, in the sea off Africa. If its position "
            "is unknown, leave those cells empty"
        )
    ]
