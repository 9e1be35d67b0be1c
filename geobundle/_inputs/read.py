"""Files and frames in, a network out."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import geopandas
import numpy as np

from geobundle._base.errors import InputError
from geobundle._base.limits import ROWS, Limit
from geobundle._base.names import name_key
from geobundle._base.wording import shown
from geobundle._inputs import columns
from geobundle._inputs.columns import SIDES, its_columns, option
from geobundle._inputs.formats.row_count import refuse_long_flows
from geobundle._inputs.formats.sources import nodes_beside, open_table
from geobundle._inputs.tables import ids
from geobundle._inputs.tables.coordinates import Placed, place, with_geometry
from geobundle._inputs.tables.ends import Positions, end_positions, ends_on_nodes, nodes_at_ends
from geobundle._inputs.tables.matrix import from_matrix
from geobundle._inputs.tables.weights import read_weights
from geobundle._model.network import Network
from geobundle._model.numbers import typed
from geobundle._model.table import Table


class _Ends(NamedTuple):
    """What the flows say about their ends: ids, positions or both."""

    columns: list[Hashable]
    ids: np.ndarray | None
    positions: Positions | None


class _Linked(NamedTuple):
    nodes: geopandas.GeoDataFrame
    node_ids: np.ndarray
    ends: np.ndarray
    id_column: Any
    name_column: Any


def read_network(
    flows: Any,
    nodes: Any = None,
    *,
    origin: Any = None,
    destination: Any = None,
    node_id: Any = None,
    weight: Any = None,
    flows_layer: str | None = None,
    nodes_layer: str | None = None,
    most_rows: Limit = ROWS,
) -> Network:
    """Read flows and nodes in any of their forms, and join them."""
    refuse_long_flows(flows, flows_layer, most_rows)
    table = open_rows(flows, "flows", flows_layer, origin, destination, weight)
    if origin is None and destination is None:
        name = weight if isinstance(weight, str) and weight not in SIDES else "weight"
        if matrix := from_matrix(table, name):
            table, (origin, destination), weight = matrix, SIDES, name
    most_rows.check(len(table.frame))
    ends = _find_ends(table, origin, destination, has_nodes=nodes is not None)
    if nodes is None and ends.positions is None:
        nodes = nodes_beside(flows)

    numbers = dict(ends.positions.numbers) if ends.positions else {}
    weights = None
    if weight is not None:
        weight = columns.named_column(table, weight, "weight")
        weights = numbers[weight] = read_weights(table, weight)
    elif likely := [c for c in table.labels if name_key(c) in columns.WEIGHT_NAMES]:
        table.notes.append(f"all lanes are equally wide; {shown(likely[0])} could be the weight")

    if nodes is not None:
        linked = _link(table, ends, open_rows(nodes, "nodes", nodes_layer, node_id), node_id)
    elif node_id is not None or nodes_layer is not None:
        unused = "nodes_layer" if node_id is None else "node_id"
        raise InputError(f"{option(unused)} was given, but no {option('nodes')}")
    else:
        linked = _make_nodes(table, ends)
    return Network(
        flows=typed(table, ends.columns, numbers),
        nodes=linked.nodes,
        node_ids=linked.node_ids,
        ends=linked.ends,
        end_ids=_end_names(ends, linked),
        weights=weights,
        weight_column=weight if weight in list(table.frame.columns) else None,
        id_column=linked.id_column,
        name_column=linked.name_column,
        notes=tuple(dict.fromkeys(table.notes)),
    )


def read_layer(source: Any, *, role: str, layer: str | None = None) -> geopandas.GeoDataFrame:
    """Barriers or a backdrop. ``role`` is the argument's name, for messages."""
    table = open_table(source, role, layer)
    placed = require_place(table)
    return with_geometry(typed(table, [placed.source], placed.numbers), placed, [])


def open_rows(source: Any, role: str, layer: str | None, *names: Any) -> Table:
    table = open_table(source, role, layer, [name for name in names if isinstance(name, str)])
    if not len(table.frame):
        raise InputError(f"there are no {role}: {table.name} is empty, with no rows")
    return table


def require_place(table: Table) -> Placed:
    if placed := place(table):
        return placed
    raise InputError(
        f"{table.name} has no geometry and no coordinates (lon and lat, or x and y); "
        f"{its_columns(table)}"
    )


def node_frame(nodes: Table, placed: Placed, id_column: Any) -> geopandas.GeoDataFrame:
    frame = typed(nodes, [id_column, columns.label_column(nodes), placed.source], placed.numbers)
    return with_geometry(frame, placed, nodes.notes)


def _find_ends(flows: Table, origin: Any, destination: Any, *, has_nodes: bool) -> _Ends:
    given = dict(zip(SIDES, (origin, destination), strict=True))
    start, end = (columns.named_coordinates(flows, name, side) for side, name in given.items())
    if start and end:
        return _Ends([], None, end_positions(flows, (start, end)))
    if start or end:
        raise InputError("origin and destination must both be one column, or both a pair X,Y")

    positions = None if has_nodes else end_positions(flows)
    found = {}
    for side, name in given.items():
        if name is not None:
            found[side] = columns.named_column(flows, name, side)
            continue
        try:
            if (label := columns.end_column(flows, side)) is not None:
                found[side] = label
        except InputError:
            if positions is None:  # with positions, the ids would only have named the nodes
                raise
    if len(found) == 2:
        labels = list(found.values())
        columns.check_two_ends(flows, labels)
        texts = np.column_stack([ids.id_texts(flows.column(label)) for label in labels])
        return _Ends(labels, texts, positions)
    if positions := positions or end_positions(flows):
        return _Ends([], None, positions)
    raise columns.unknown_ends(flows, [side for side in SIDES if side not in found])


def _link(flows: Table, ends: _Ends, nodes: Table, node_id: Any) -> _Linked:
    placed = require_place(nodes)
    if ends.ids is not None:
        node_ids, rows, id_column = ids.join(flows, ends.ids, nodes, node_id)
    else:
        assert ends.positions is not None
        id_column, node_ids = ids.own_ids(nodes, node_id)
        rows = ends_on_nodes(
            flows, ends.positions, geopandas.GeoSeries(placed.geometry), nodes.name
        )
    frame, name_column = node_frame(nodes, placed, id_column), columns.label_column(nodes)
    flows.notes += nodes.notes
    is_column = id_column is not None and id_column in list(frame.columns)
    return _Linked(frame, node_ids, rows, id_column if is_column else None, name_column)


def _make_nodes(flows: Table, ends: _Ends) -> _Linked:
    if ends.positions is None:
        raise InputError(
            f"{flows.name} names its origins and destinations but does not say where they are: "
            f"give {option('nodes')}, or flows with lines or coordinates such as origin_lon"
        )
    nodes, rows = nodes_at_ends(flows, ends.positions, ends.ids)
    node_ids = nodes["id"].to_numpy(dtype=object)
    return _Linked(nodes, node_ids, rows, "id", "name" if "name" in nodes else None)


def _end_names(ends: _Ends, linked: _Linked) -> np.ndarray:
    if ends.ids is not None:
        return ends.ids
    assert ends.positions is not None
    names = linked.node_ids[linked.ends]
    lost = (linked.ends < 0).any(axis=1)
    at = ends.positions._replace(xy=ends.positions.xy[lost]).texts()
    names[lost] = np.where(linked.ends[lost] < 0, at, names[lost])
    return names
