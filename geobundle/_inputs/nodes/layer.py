"""One layer of the caller's nodes."""

import dataclasses
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._earth.places import KINDS, gazetteer, places_of
from geobundle._inputs import columns
from geobundle._inputs.columns import its_columns
from geobundle._inputs.formats.sources import is_dataset, open_table
from geobundle._inputs.hints import hints_of
from geobundle._inputs.place_names import search_in
from geobundle._inputs.tables.coordinates import Placed, null_island_doubt, place, with_geometry
from geobundle._inputs.tables.ids import IsNode, loose_key, no_nodes
from geobundle._inputs.tables.join import Join
from geobundle._inputs.tables.node_ids import id_column, ids_of
from geobundle._inputs.tables.node_rows import one_row_each
from geobundle._model.numbers import typed
from geobundle._model.table import Table


class NodesFile(NamedTuple):
    """A source of nodes, and how to read it."""

    source: Any
    coordinates: Any = None
    group: Any = None
    encoding: str | None = None


class Layer(NamedTuple):
    table: Table
    placed: Placed
    node_id: Any
    group: Hashable | None


class Linked(NamedTuple):
    nodes: geopandas.GeoDataFrame
    node_ids: np.ndarray
    ends: np.ndarray
    id_column: Any
    name_column: Any
    totals: np.ndarray | None = None  # the flows that are known to be totals
    is_grouped: bool = False


def open_layer(source: Any, node_id: Any, layer: str | None, *, by_id: bool = False) -> Layer:
    asked = source if isinstance(source, NodesFile) else NodesFile(source)
    table = open_places(asked, "nodes", layer, node_id, by_id=by_id)
    hints = hints_of(table, ["group"])
    named = columns.named_coordinates(table, asked.coordinates, "coordinates")
    if asked.coordinates is not None and named is None:
        raise InputError(f"coordinates must name two columns, as X,Y; {its_columns(table)}")
    group = hints.get("group") if asked.group is None else asked.group
    group = None if group is None else columns.named_column(table, group, "group")
    return Layer(table, require_place(table, named), node_id, group)


def open_places(
    asked: NodesFile, role: str, layer: str | None, node_id: Any, *, by_id: bool
) -> Table:
    """Built-in regions that are sought ``by_id`` include those that lie within others."""
    if not (word := built_in_word(asked)):
        return open_rows(asked.source, role, layer, node_id, encoding=asked.encoding)
    kind, _, countries = word.partition(":")
    frame = places_of(kind, countries.split(",") if countries else None, with_parts=by_id)
    return dataclasses.replace(open_rows(frame, role, layer), name=f"the built-in {word}")


def built_in_word(source: Any) -> str | None:
    """A word such as "countries" or "regions:JP". A file of that name comes first."""
    word = source.source if isinstance(source, NodesFile) else source
    is_kind = isinstance(word, str) and word.partition(":")[0] in KINDS
    return word if is_kind and not is_dataset(Path(word)) else None


def open_rows(source: Any, role: str, layer: str | None, *names: Any, **options: Any) -> Table:
    wanted = [name for name in names if isinstance(name, str)]
    table = open_table(source, role, layer, wanted, **options)
    if not len(table.frame):
        raise InputError(f"there are no {role}: {table.name} is empty, with no rows")
    return table


def require_place(table: Table, named: columns.Coordinates | None = None) -> Placed:
    if placed := place(table, named):
        return placed
    raise InputError(
        f"{table.name} has no geometry and no coordinates (lon and lat, or x and y); "
        f"{its_columns(table)}. Name the coordinates with read_nodes(coordinates=) (--coordinates)"
    )


def node_frame(nodes: Table, placed: Placed, *as_text: Any) -> geopandas.GeoDataFrame:
    frame = typed(nodes, [*as_text, columns.label_column(nodes), placed.source], placed.numbers)
    return with_geometry(frame, placed, nodes.notes)


def id_test(layer: Layer) -> IsNode:
    """Which of some ids the layer has, in the column that has most of them."""
    table = layer.table
    if layer.node_id is not None:
        labels = [id_column(table, layer.node_id)]
    else:
        labels = [label for label in table.labels if name_key(label) in columns.ID_NAMES]
        others = [label for label in table.labels if label not in (*labels, *layer.placed.numbers)]
        labels += [
            label
            for label in (*others, *[None] * (not labels))
            if 2 * len(set(ids_of(table, label))) > len(table.frame)
        ]
    search = search_in(table.frame) if layer.node_id is None else None
    if search:
        labels = [label for label in labels if label not in gazetteer(search.kind)]
    sets = [set(map(loose_key, set(ids_of(table, label)) - {""})) for label in labels]

    def has(ids: np.ndarray) -> np.ndarray:
        keys = [loose_key(text) for text in ids]
        found = [np.array([key in own for key in keys], dtype=bool) for own in sets]
        return max([search.has(ids) if search else no_nodes(ids), *found], key=np.sum)

    return has


def linked_to(layer: Layer, join: Join) -> Linked:
    table = layer.table
    frame = node_frame(table, layer.placed, join.column, layer.group)
    frame, rows = one_row_each(frame, join.node_ids, table)
    table.notes += null_island_doubt(
        frame.geometry.array[np.unique(rows[join.ends[join.ends >= 0]])]
    )
    is_column = join.column is not None and join.column in list(frame.columns)
    return Linked(
        frame,
        pd.unique(join.node_ids),
        np.append(rows, -1)[join.ends],
        join.column if is_column else None,
        columns.label_column(table),
    )
