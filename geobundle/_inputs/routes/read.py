"""The lines and the stops that `bundle_routes` is given, from whatever they came in."""

import os
import re
from collections.abc import Hashable
from pathlib import Path
from typing import TypeAlias

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.limits import ROUTES
from geobundle._base.names import matching_labels
from geobundle._inputs.columns import label_column, named_column
from geobundle._inputs.evidence import told
from geobundle._inputs.formats.sources import open_table
from geobundle._inputs.nodes.layer import open_rows, require_place
from geobundle._inputs.routes.gtfs import ROUTE, read_feed
from geobundle._inputs.routes.tracks import join_fixes, read_gpx, track_column
from geobundle._inputs.tables.coordinates import with_geometry
from geobundle._inputs.tables.ids import id_texts
from geobundle._inputs.tables.weights import check_weights, read_weights
from geobundle._model.numbers import typed
from geobundle._model.routes import GivenRoutes, GivenStops
from geobundle._model.table import Table

Layer: TypeAlias = pd.DataFrame | geopandas.GeoSeries | str | os.PathLike[str]

_FEW_TRACKS = 24  # each can have a colour and a name; more are read as one crowd


def read_routes(
    lines: Layer,
    stops: Layer | bool | None,
    layer: str | None,
    weight: Hashable | None,
    group: Hashable | None,
) -> GivenRoutes:
    table, own_stops, usual_group = _open_lines(lines, layer, group)
    ROUTES.check(len(table.frame))
    placed, weights, groups = require_place(table), None, None
    numbers, as_text = dict(placed.numbers), [placed.source]
    if weight is not None:
        weight = named_column(table, weight, "weight")
        weights = numbers[weight] = read_weights(table, weight)
        check_weights(table, weight, weights)
    if (group := usual_group if group is None else group) is not None:
        as_text.append(group := named_column(table, group, "group"))
        groups = id_texts(table.column(group))
    frame = with_geometry(typed(table, as_text, numbers), placed, [])
    if stops is False:
        own_stops = None
    elif stops is not None and stops is not True:
        own_stops = _read_stops(stops, group, groups, table.notes)
    return GivenRoutes(frame, weights, weight, groups, group, own_stops, told(table.notes))


def _open_lines(
    source: Layer, layer: str | None, group: Hashable | None
) -> tuple[Table, GivenStops | None, Hashable | None]:
    """A table of lines, the stops that came with them, and the column that names their routes."""
    name = os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""
    path = Path(name).expanduser()
    try:
        feed = read_feed(path, name) if name and layer is None else None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from error
    if feed is not None:
        return Table(feed.lines, name, is_file=True, notes=feed.notes), feed.stops, ROUTE
    if path.suffix.lower() == ".gpx" and layer is None:
        table = read_gpx(name)
        is_named = "name" in table.labels and len(table.frame) <= _FEW_TRACKS
        return table, None, "name" if is_named else None

    table = open_table(source, "lines", layer, [group] if isinstance(group, str) else [])
    points = require_place(table).geometry
    if shapely.get_dimensions(np.asarray(points)).max(initial=-1) != 0:
        return table, None, None
    named = None if group is None else named_column(table, group, "group")
    by = [label for label in dict.fromkeys([track_column(table), named]) if label is not None]
    if not by:
        return table, None, None
    table = join_fixes(table, points, by)
    return table, None, by[0] if len(table.frame) <= _FEW_TRACKS else None


def _read_stops(
    source: Layer, group: Hashable | None, groups: np.ndarray | None, notes: list[str]
) -> GivenStops:
    """A column that is named like the lines' group says which routes call."""
    table = open_rows(source, "stops", None)
    placed, label = require_place(table), label_column(table)
    names = np.full(len(table.frame), "", dtype=object)
    if label is not None:
        names = id_texts(table.column(label))
    calls, listing = None, [] if group is None else matching_labels(table.labels, group)
    if groups is not None and listing:
        known = set(groups)
        routes = [
            [text] if text in known else re.split(r"\s*[,;]\s*", text)
            for text in id_texts(table.column(listing[0]))
        ]
        pairs = pd.DataFrame({"stop": range(len(routes)), "route": routes}).explode("route")
        rows = pd.DataFrame({"row": range(len(groups)), "route": groups})
        calls = pairs.merge(rows, on="route")[["stop", "row"]].to_numpy(dtype=np.int64)
    frame = with_geometry(
        typed(table, [label, placed.source, *listing], placed.numbers), placed, []
    )
    notes += table.notes
    return GivenStops(frame.drop(columns=["name"] if label == "name" else []), names, calls)
