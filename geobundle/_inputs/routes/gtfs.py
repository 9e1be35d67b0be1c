"""A GTFS feed: a line for each course that a route takes, and the stops where it calls."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.wording import counted, examples
from geobundle._inputs.evidence import Doubt
from geobundle._inputs.formats.decoding import decode
from geobundle._inputs.formats.unpacking import check_zip
from geobundle._inputs.tables.coordinates import WGS84, to_points
from geobundle._model.routes import GivenStops

ROUTE = "route"  # the column of the routes' names
_CHUNK = 500_000  # rows


class Feed(NamedTuple):
    lines: geopandas.GeoDataFrame
    stops: GivenStops | None
    notes: list[str]


class _Files:
    """The tables of a feed, in a zip or a folder, or in a folder in a zip."""

    def __init__(self, path: Path, name: str) -> None:
        self.name, self.notes, self._path = name, list[str](), path
        if path.is_dir():
            members = [member.name for member in path.iterdir()]
        else:
            with zipfile.ZipFile(path) as archive:
                check_zip(archive, name)
                members = [m for m in archive.namelist() if not m.startswith("__MACOSX")]
        self.members = {PurePosixPath(member).name.lower(): member for member in members}
        self.feeds = sum(PurePosixPath(member).name.lower() == "trips.txt" for member in members)

    def chunks(self, file: str, needed: str, optional: str = "") -> Iterator[pd.DataFrame]:
        """As text, with these columns. An optional one that is absent is empty."""
        if file not in self.members:
            return
        wanted, member = [*needed.split(), *optional.split()], self.members[file]
        try:
            if self._path.is_dir():
                data = (self._path / member).read_bytes()
            else:
                with zipfile.ZipFile(self._path) as archive:
                    data = archive.read(member)
            if not data.strip():
                return
            if not data.isascii() or b"\0" in data[:4]:
                data = decode(data, f"{file} of {self.name}", self.notes).encode()
            for chunk in pd.read_csv(
                io.BytesIO(data),
                dtype=str,
                na_filter=False,
                usecols=lambda label: label.strip() in wanted,
                index_col=False,
                skipinitialspace=True,
                chunksize=_CHUNK,
            ):
                chunk = chunk.rename(columns=str.strip)
                for label in set(needed.split()) - set(chunk.columns):
                    raise InputError(f"{file} of {self.name} has no column {label!r}")
                yield chunk.reindex(columns=wanted, fill_value="").fillna("").apply(_stripped)
        except (pd.errors.ParserError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
            raise InputError(f"cannot read {file} of {self.name}: {error}") from error

    def table(self, file: str, needed: str, optional: str = "") -> pd.DataFrame:
        empty = pd.DataFrame(columns=[*needed.split(), *optional.split()], dtype=str)
        return pd.concat([*self.chunks(file, needed, optional)] or [empty], ignore_index=True)

    def numbers(self, texts: pd.Series, file: str, *, may_be_empty: bool = False) -> np.ndarray:
        values = pd.to_numeric(texts, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        for text in texts[~np.isfinite(values) & ~((texts == "") & may_be_empty)][:1]:
            raise InputError(f"{texts.name} in {file} of {self.name} is not a number: {text!r}")
        return values

    def doubt(self, what: str, ids: pd.Series, noun: str) -> None:
        if len(found := ids.unique()):
            named = f"{counted(len(found), noun)} ({examples(map(repr, found))})"
            self.notes.append(Doubt(f"{what}: {named} of {self.name}."))


def _stripped(column: pd.Series) -> pd.Series:
    return column.str.strip()


def read_feed(path: Path, name: str) -> Feed | None:
    """None if this is no feed."""
    if not path.is_dir() and not (path.suffix.lower() == ".zip" and zipfile.is_zipfile(path)):
        return None
    files = _Files(path, name)
    if len({"routes.txt", "trips.txt", "stop_times.txt", "agency.txt"} & files.members.keys()) < 2:
        return None
    if files.feeds > 1:
        raise InputError(f"{name} holds several GTFS feeds; unpack it, and give the folder of one")
    routes, stops, shapes = _routes(files), _stops(files), _shapes(files)
    trips = files.table("trips.txt", "route_id trip_id", "shape_id").drop_duplicates("trip_id")
    is_known = trips["route_id"].isin(routes["route_id"])
    files.doubt("Left out, as routes.txt lacks them", trips["route_id"][~is_known], "route")
    trips = trips[is_known].reset_index(drop=True)
    if not len(trips):
        raise InputError(f"{name} has no trips: a GTFS feed needs routes.txt and trips.txt")
    visits = _visits(files, trips, stops)

    # A trip without a shape runs straight from stop to stop.
    course = shapes.index.get_indexer(trips["shape_id"])
    lacking = trips["shape_id"][(course < 0) & (trips["shape_id"] != "")]
    files.doubt("Drawn from stop to stop, as shapes.txt lacks them", lacking, "shape")
    patterns = visits[course[visits["trip"]] < 0].groupby("trip")["stop"].agg(tuple)
    patterns = patterns[patterns.map(len) > 1]
    codes, distinct = pd.factorize(patterns)
    course[patterns.index] = len(shapes) + codes
    xy = stops[["lon", "lat"]].to_numpy()
    lines = [*shapes, *(shapely.linestrings(xy[list(pattern)]) for pattern in distinct)]
    if len(patterns):
        count = counted(len(patterns), "trip")
        files.notes.append(f"Without a shape, and drawn straight from stop to stop: {count}.")
    files.doubt("Left out, with no shape and no stops", trips["trip_id"][course < 0], "trip")
    idle = routes["route_id"][~routes["route_id"].isin(trips["route_id"])]
    files.doubt("Left out, as they have no trips", idle, "route")
    if (course < 0).all():
        raise InputError(f"{name} has neither shapes nor stop times, so its routes have no course")

    trips = trips.assign(course=course, shape_id=trips["shape_id"].mask(course >= len(shapes)))
    by_line = trips[course >= 0].groupby(["route_id", "course"], sort=False)
    rows = by_line.agg(shape_id=("shape_id", "first"), trips=("trip_id", "size")).reset_index()
    table = rows.merge(routes, on="route_id", how="left")
    table = (
        table[[*routes.columns, "shape_id", "trips"]].replace("", None).dropna(axis=1, how="all")
    )
    geometry = np.array(lines, dtype=object)[rows["course"]]
    row = by_line.ngroup().reindex(trips.index, fill_value=-1).to_numpy()[visits["trip"]]
    calls = _calls(stops, visits["stop"].to_numpy(), row, visits["calls"].to_numpy())
    return Feed(geopandas.GeoDataFrame(table, geometry=geometry, crs=WGS84), calls, files.notes)


def _routes(files: _Files) -> pd.DataFrame:
    optional = "route_short_name route_long_name route_color route_type agency_id"
    routes = files.table("routes.txt", "route_id", optional).drop_duplicates("route_id")
    name = routes["route_short_name"]
    for other in ("route_long_name", "route_id"):
        name = name.mask(name == "", routes[other])
    # One operator may list a route several times, but its tram 1 is not its bus 1, nor another's.
    kinds = routes["agency_id"] + " " + routes["route_type"]
    first_id = routes["route_id"].groupby([name, kinds]).transform("first")
    name = name.mask(kinds.groupby(name).transform("nunique") > 1, name + " (" + first_id + ")")
    # White is what a feed means by no colour.
    colour = routes["route_color"].str.lstrip("#").str.upper()
    colour = ("#" + colour).where(colour.str.fullmatch("[0-9A-F]{6}") & (colour != "FFFFFF"), "")
    routes = routes.assign(route_color=colour).drop(columns="route_short_name")
    routes.insert(0, ROUTE, name)
    return routes


def _stops(files: _Files) -> pd.DataFrame:
    """With the row of each one's station: its own, if it is no platform."""
    stops = files.table("stops.txt", "stop_id stop_lon stop_lat", "stop_name parent_station")
    stops = stops.drop_duplicates("stop_id").reset_index(drop=True)
    for axis in ("lon", "lat"):
        stops[axis] = files.numbers(stops[f"stop_{axis}"], "stops.txt", may_be_empty=True)
    stops["placed"] = stops[["lon", "lat"]].notna().all(axis=1)
    stops["placed"] &= (stops[["lon", "lat"]] != 0).any(axis=1)
    parent = pd.Index(stops["stop_id"]).get_indexer(stops["parent_station"])
    has_parent = np.append(stops["placed"].to_numpy(dtype=bool), False)[parent]
    return stops.assign(station=np.where(has_parent, parent, stops.index))


def _shapes(files: _Files) -> pd.Series:
    """Lines by their ids."""
    labels = "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence"
    points = files.table("shapes.txt", " ".join(["shape_id", *labels]))
    points = points[points.duplicated("shape_id", keep=False)]
    lon, lat, sequence = (files.numbers(points[label], "shapes.txt") for label in labels)
    shape, ids = pd.factorize(points["shape_id"])
    order = np.lexsort((sequence, shape))
    lines = shapely.linestrings(lon[order], lat[order], indices=shape[order]) if len(ids) else []
    return pd.Series(lines, index=ids, dtype=object)


def _visits(files: _Files, trips: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """The rows of the trip and the stop, in order, and whether passengers get on or off."""
    trip_ids, stop_ids = pd.Index(trips["trip_id"]), pd.Index(stops["stop_id"])
    is_placed = np.append(stops["placed"].to_numpy(dtype=bool), False)
    found, unknown = [np.empty((0, 4), dtype=np.int32)], [pd.Series([], dtype=str)]
    needed, optional = "trip_id stop_sequence", "stop_id pickup_type drop_off_type"
    for chunk in files.chunks("stop_times.txt", needed, optional):
        trip, stop = trip_ids.get_indexer(chunk["trip_id"]), stop_ids.get_indexer(chunk["stop_id"])
        sequence = files.numbers(chunk["stop_sequence"], "stop_times.txt")
        calls = (chunk["pickup_type"] != "1") | (chunk["drop_off_type"] != "1")
        unknown.append(chunk["stop_id"][~is_placed[stop] & (chunk["stop_id"] != "")])
        columns = np.column_stack([trip, sequence, stop, calls]).astype(np.int32)
        found.append(columns[(trip >= 0) & is_placed[stop]])
    files.doubt("Left out, as stops.txt does not place them", pd.concat(unknown), "stop")
    visits = pd.DataFrame(np.vstack(found), columns=["trip", "sequence", "stop", "calls"])
    return visits.sort_values(["trip", "sequence"], kind="stable")


def _calls(
    stops: pd.DataFrame, stop: np.ndarray, row: np.ndarray, calls: np.ndarray
) -> GivenStops | None:
    pairs = pd.DataFrame({"station": stops["station"].to_numpy()[stop], "row": row})
    pairs = pairs[(row >= 0) & (calls == 1)].drop_duplicates()
    if not len(pairs):
        return None
    used, station = np.unique(pairs["station"], return_inverse=True)
    stops = stops.iloc[used].reset_index(drop=True)
    points = to_points(stops[["lon", "lat"]].to_numpy(), WGS84)
    frame = geopandas.GeoDataFrame(stops[["stop_id"]], geometry=points)
    names = stops["stop_name"].to_numpy(dtype=object)
    return GivenStops(frame, names, np.column_stack([station, pairs["row"]]))
