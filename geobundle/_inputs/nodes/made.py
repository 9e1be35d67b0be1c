"""Nodes for flows that come without any: at their own positions, or at the places they name."""

import numpy as np

from geobundle._base.errors import InputError
from geobundle._base.wording import listed
from geobundle._inputs.columns import option
from geobundle._inputs.nodes.layer import Linked
from geobundle._inputs.place_names import find_places
from geobundle._inputs.tables.end_columns import Ends
from geobundle._inputs.tables.ends import nodes_at_ends
from geobundle._inputs.tables.ids import heaviest_first
from geobundle._inputs.tables.join import require_a_flow
from geobundle._model.table import Table


def make_nodes(flows: Table, ends: Ends, weights: np.ndarray | None, kind: str | None) -> Linked:
    if ends.positions is not None:
        nodes, rows = nodes_at_ends(flows, ends.positions, ends.ids)
        node_ids = nodes["id"].to_numpy(dtype=object)
        return Linked(nodes, node_ids, rows, "id", "name" if "name" in nodes else None)
    ids = np.asarray(ends.ids)
    found = find_places(ids, weights, flows.name, kind, ends.columns)
    if found is None:
        raise InputError(
            f"{flows.name} names its origins and destinations but does not say where they are, and "
            f"{listed(heaviest_first(ids, ids != '', weights), 3)} are not known as countries, US "
            f"states or airports: give {option('nodes')}, or flows with lines or coordinates such "
            "as origin_lon"
        )
    require_a_flow(flows, ids, found.ends, weights, f"the built-in {found.kind}")
    flows.notes += found.notes
    node_ids = found.nodes["id"].to_numpy(dtype=object)
    return Linked(found.nodes, node_ids, found.ends, "id", "name", found.totals)


def are_places(ids: np.ndarray) -> np.ndarray:
    """Which of the ids are built-in places, if together they fit a kind."""
    try:
        found = find_places(np.column_stack([ids, ids]), None, "")
    except InputError:  # they fit two
        return np.ones(len(ids), dtype=bool)
    return np.zeros(len(ids), dtype=bool) if found is None else found.ends[:, 0] >= 0
