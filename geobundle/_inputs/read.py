"""Files and frames in, a network out."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.limits import ROWS, Limit, TooMany
from geobundle._inputs import columns
from geobundle._inputs.columns import option
from geobundle._inputs.evidence import told
from geobundle._inputs.flows import FlowsFile, Parts, open_flows
from geobundle._inputs.formats.sources import nodes_beside, open_table
from geobundle._inputs.nodes.areas_beside import with_areas
from geobundle._inputs.nodes.given import Nodes
from geobundle._inputs.nodes.layer import Linked, require_place
from geobundle._inputs.nodes.made import are_places, kinds_of_ends, make_nodes
from geobundle._inputs.nodes.names import names_of_unknown, with_names
from geobundle._inputs.tables.coordinates import with_geometry
from geobundle._inputs.tables.end_columns import Ends, find_ends
from geobundle._inputs.tables.ends import Positions
from geobundle._inputs.tables.ids import aliased
from geobundle._inputs.tables.totals import find_totals
from geobundle._inputs.tables.weights import (
    read_weights,
    refuse_negative,
    unit_doubts,
    unsigned,
    weight_column,
    weight_hint,
)
from geobundle._model.network import Network, check_flows
from geobundle._model.numbers import typed
from geobundle._model.series import series_column
from geobundle._model.table import Table, distinct


def read_network(
    flows: Any,
    nodes: Any = None,
    *,
    origin: Any = None,
    destination: Any = None,
    node_id: Any = None,
    weight: Any = None,
    by: Any = None,
    signed: bool = False,
    flows_layer: str | None = None,
    nodes_layer: str | None = None,
    most_rows: Limit = ROWS,
) -> Network:
    """Read flows and nodes in any of their forms, and join them.

    With ``signed``, a negative weight is a flow the other way.
    """
    asked = flows if isinstance(flows, FlowsFile) else FlowsFile(flows)
    given = None if nodes is None else Nodes(nodes, node_id, nodes_layer)
    parts = Parts(origin, destination, weight, by)
    try:
        table, parts, _ = open_flows(
            asked, flows_layer, parts, given.have if given else None, signed=signed
        )
    except TooMany as error:  # too long even to be summed, so the lower limit's advice stands
        if most_rows is ROWS or ROWS.things not in str(error):
            raise
        raise most_rows.refusal(f"more than that in {asked.source}") from None
    if len(table.frame) > most_rows.most:
        may_shrink = parts.by is not None or (given is not None and given.has_groups)
        _check_length(table, parts, ROWS if may_shrink else most_rows)
    is_node = given.have if given else are_places
    ends = find_ends(table, parts.origin, parts.destination, is_node, has_nodes=nodes is not None)
    if (
        given is None
        and ends.positions is None
        and (beside := nodes_beside(asked.source)) is not None
    ):
        given = Nodes(beside, node_id, nodes_layer)

    numbers = dict(ends.positions.numbers) if ends.positions else {}
    weights = weight = None
    if parts.weight is not None:
        weight = weight_column(table, parts.weight)
        weights = numbers[weight] = read_weights(table, weight, ends.ids if signed else None)

    if given is None and ends.positions is None and (kinds := kinds_of_ends(table, ends)):
        given = Nodes(kinds, node_id, nodes_layer)
    kind = given.kind if given and ends.positions is None else None
    if given is not None and kind is None:
        if ends.ids is not None and len(ends.columns) == 2 and given.share_names:
            named = with_areas(table, ends.columns, ends.ids, given.have)
            ends = ends._replace(ids=aliased(named, table.aliases))
        linked = given.link(table, ends.known_by, weights)
    elif node_id is not None or nodes_layer is not None:
        unused = "nodes_layer" if node_id is None else "node_id"
        raise InputError(f"{option(unused)} was given, but no {option('nodes')}")
    else:
        linked = make_nodes(table, ends, weights, kind, is_named=parts[:2] != (None, None))
    linked = with_names(linked, table)
    frame = typed(table, ends.columns, numbers)
    by = None if parts.by is None else series_column(frame, parts.by)
    maps = np.zeros(len(frame)) if by is None else distinct(frame[by])[0]

    rows, end_ids, totals = linked.ends, _end_names(ends, linked), None
    if weights is None:
        table.notes += weight_hint(table, [*ends.columns, *numbers, by], end_ids)
    elif (doubts := unit_doubts(table, weights)) and not _has_repeats(ends, maps):
        table.notes += doubts  # repeated pairs have a warning of their own
    called = {}
    if ends.ids is not None and (rows < 0).any():
        called = names_of_unknown(table, ends.columns, np.where(rows < 0, end_ids, ""))
        totals = find_totals(table, end_ids, rows, weights, linked.totals)
        # A total counts towards no node, and is no part of the volume.
        is_total = totals[:, 0] | totals[:, 1]
        rows = np.where(is_total[:, None], -1, rows)
        weights = None if weights is None else np.where(is_total, np.nan, weights)
    if weights is not None and (back := weights < 0).any():
        if not signed:
            refuse_negative(table, weight, weights, end_ids)
        weights = unsigned(table, weights, rows, maps)
        rows, end_ids = (np.where(back[:, None], a[:, ::-1], a) for a in (rows, end_ids))
    return Network(
        flows=frame,
        nodes=linked.nodes,
        node_ids=linked.node_ids,
        ends=rows,
        end_ids=end_ids,
        weights=weights,
        weight_column=weight if weight in list(table.frame.columns) else None,
        id_column=linked.id_column,
        name_column=linked.name_column,
        notes=told(table.notes),
        totals=totals,
        by=by,
        unknown_names=called,
        is_regrouped=linked.is_grouped and not _has_repeats(ends, maps),
    )


def read_layer(source: Any, *, role: str, layer: str | None = None) -> geopandas.GeoDataFrame:
    """Barriers or a backdrop. ``role`` is the argument's name, for messages."""
    table = open_table(source, role, layer)
    placed = require_place(table)
    return with_geometry(typed(table, [placed.source], placed.numbers), placed, [])


def _check_length(flows: Table, parts: Parts, limit: Limit) -> None:
    """Before the work of joining. The pairs are counted to see whether their sum is a way out."""
    rows = pairs = len(flows.frame)
    if limit.most < rows <= ROWS.most:
        pair = np.zeros(rows, dtype=np.int64)
        for label in (labels := _end_labels(flows, parts)):
            codes, values = pd.factorize(flows.column(label), use_na_sentinel=False)
            pair = pd.factorize(pair * len(values) + codes)[0]
        pairs = int(pair.max()) + 1 if labels else rows
    check_flows(rows, pairs, limit)


def _has_repeats(ends: Ends, maps: np.ndarray) -> bool:
    """Whether a pair of the table's own ends has several rows on one map."""
    known_by = ends.known_by
    keys = pd.DataFrame(known_by.xy.reshape(-1, 4) if isinstance(known_by, Positions) else known_by)
    return bool(keys.assign(map=maps).duplicated().any())


def _end_labels(flows: Table, parts: Parts) -> list[Any]:
    sides = [
        found if name is None else columns.named_columns(flows, name, side)
        for side, name, found in zip(
            columns.SIDES, parts[:2], columns.end_rivals(flows), strict=True
        )
    ]
    if all(sides):
        return [*sides[0], *sides[1]]
    return [label for end in columns.end_coordinates(flows) or () for label in end[:2]]


def _end_names(ends: Ends, linked: Linked) -> np.ndarray:
    if not isinstance(positions := ends.known_by, Positions):
        is_group = linked.is_grouped & (linked.ends >= 0)
        return (
            np.where(is_group, linked.node_ids[linked.ends], positions)
            if linked.is_grouped
            else positions
        )
    names = linked.node_ids[linked.ends]
    lost = (linked.ends < 0).any(axis=1)
    at = positions._replace(xy=positions.xy[lost]).texts()
    names[lost] = np.where(linked.ends[lost] < 0, at, names[lost])
    return names
