"""Lines from GPS fixes, and from a GPX file."""

import warnings
from collections.abc import Hashable
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import counted, shown
from geobundle._inputs.columns.words import word_set
from geobundle._inputs.evidence import Doubt
from geobundle._inputs.formats.sources import open_table
from geobundle._inputs.tables.ids import id_texts
from geobundle._model.table import Table

# The likeliest first: a vehicle makes several trips.
_TRACKS = "track trajectory traj trip shape flight voyage route line vehicle device mmsi icao24"
_TRACK_NAMES = [
    word + ending
    for word in (*_TRACKS.split(), "individuallocalidentifier", "animal", "tag")
    for ending in ("id", "", "fid", "no", "name")
]
_SEQUENCE_NAMES = word_set("sequence seq order pointorder shapeptsequence stopsequence")
_TIME_NAMES = word_set("time timestamp datetime basedatetime timeutc recordedat t date")


def read_gpx(name: str) -> Table:
    """Its tracks, and its planned routes."""
    tables = [open_table(name, "lines", layer) for layer in ("tracks", "routes")]
    frames = [table.frame for table in tables if len(table.frame)]
    if not frames:
        raise InputError(f"{name} has no tracks and no routes")
    frame = pd.concat(frames, ignore_index=True).dropna(axis=1, how="all")
    return Table(frame, name, is_file=True)


def track_column(table: Table) -> Hashable | None:
    keys = {name_key(label): label for label in reversed(table.labels)}
    return next((keys[name] for name in _TRACK_NAMES if name in keys), None)


def join_fixes(table: Table, points: geopandas.array.GeometryArray, by: list[Hashable]) -> Table:
    """A line for each track, with the columns that do not change along one."""
    keys = pd.DataFrame({index: id_texts(table.column(label)) for index, label in enumerate(by)})
    shapes = np.asarray(points)
    is_usable = (keys[0] != "").to_numpy() & (shapely.get_num_coordinates(shapes) == 1)
    if not is_usable.any():
        raise InputError(f"no fix of {table.name} has both a position and a {shown(by[0])}")
    if not is_usable.all():
        lost, where = int((~is_usable).sum()), table.where(is_usable.argmin())
        table.notes.append(
            Doubt(
                f"Left out, for lack of a position or a {shown(by[0])}: {counted(lost, 'row')}, "
                f"first {where}."
            )
        )
    rows = np.flatnonzero(is_usable)
    track = keys.iloc[rows].groupby(list(keys), sort=False).ngroup().to_numpy()
    order = np.lexsort((_moments(table, rows), track))
    rows, track = rows[order], track[order]
    first = np.flatnonzero(np.diff(track, prepend=-1))
    repeats = 1 + (np.bincount(track) == 1)[track]  # a lone fix is a line of no length
    xy = shapely.get_coordinates(shapes[rows]).repeat(repeats, axis=0)
    lines = shapely.linestrings(xy, indices=track.repeat(repeats))

    columns = {}
    for label in table.labels:
        values = table.column(label).iloc[rows]
        texts = id_texts(values)
        if (texts == texts[first][track]).all() and name_key(label) != "geometry":
            columns[label] = values.iloc[first].reset_index(drop=True)
    table.notes.append(
        f"{len(rows):,} fixes were joined into {counted(len(first), 'line')} by {shown(by[0])}."
    )
    frame = geopandas.GeoDataFrame(columns, geometry=lines, crs=points.crs)
    return replace(
        table, frame=frame, lines=None if table.lines is None else table.lines[rows[first]]
    )


def _moments(table: Table, rows: np.ndarray) -> np.ndarray:
    """Numbers by which to order these fixes."""
    labels = [
        label
        for names in (_SEQUENCE_NAMES, _TIME_NAMES - {"date"}, {"date"})
        for label in table.labels
        if name_key(label) in names
    ]
    for label in labels[:1]:
        values = table.column(label).iloc[rows]
        if values.dtype.kind not in "mM":
            numbers = pd.to_numeric(values, errors="coerce")
            with warnings.catch_warnings(action="ignore"):
                times = pd.to_datetime(values, errors="coerce", format="ISO8601", utc=True)
            values = numbers if numbers.notna().all() else times
        if values.notna().all():
            return values.rank(method="dense").to_numpy()
        table.notes.append(
            Doubt(
                f"Fixes are joined in the order of their rows, since column {shown(label)} does "
                "not hold a number or a time such as 2024-05-31 08:00 for each."
            )
        )
    return rows
