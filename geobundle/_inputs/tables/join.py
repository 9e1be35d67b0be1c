"""Joining the flows' ids to the nodes'."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._earth.places import credit, gazetteer
from geobundle._inputs.columns import SIDES, label_column, option
from geobundle._inputs.place_names import match_layer, search_in, several_names, suggested
from geobundle._inputs.tables.ids import heaviest_first, loose_key
from geobundle._inputs.tables.node_ids import (
    AMBIGUOUS,
    MOSTLY,
    described,
    find_id_column,
    id_column,
    ids_of,
    look_up,
    unique_ids,
)
from geobundle._model.table import Table


class Join(NamedTuple):
    node_ids: np.ndarray  # one a row; an id that a flow uses may repeat
    ends: np.ndarray
    column: Hashable | None  # None for the index


def join(
    flows: Table, end_ids: np.ndarray, nodes: Table, node_id: Any, weights: np.ndarray | None = None
) -> Join:
    """Refuses a join that leaves most ids unknown, or no flow with both its ends."""
    codes, used = pd.factorize(end_ids.ravel())
    given = used != ""
    if not given.any():
        raise InputError(f"the origins and destinations of {flows.name} are all empty")
    node_ids, rows, label = match(flows, used, nodes, node_id, used[given])
    ends = rows[codes].reshape(-1, 2)
    where = f"{described(label)} of {nodes.name}"
    starts, stops = (ends >= 0).T
    joined = starts & stops
    # The flows of a few places may well list more totals and far places than nodes.
    has_one_side = (starts.all() or stops.all()) and joined.sum() > 1
    if (rows[given] >= 0).mean() < 0.5 and joined.mean() < 0.5 and not has_one_side:
        unknown = heaviest_first(end_ids, ends < 0, weights)
        if credit(nodes.frame):
            raise InputError(
                f"{len(unknown):,} of the {given.sum():,} ids in {flows.name} are not among "
                f"{nodes.name}: {listed(unknown)}{suggested(used[given])}{_second_layer(ends)}"
            )
        raise InputError(
            f"{len(unknown):,} of the {given.sum():,} ids in {flows.name} are not in {where}. The "
            f"flows have {listed(unknown)}; the nodes have {listed(node_ids)}. If another column "
            f"holds the ids, name it with {option('node_id')}" + _second_layer(ends)
        )
    require_a_flow(flows, end_ids, ends, weights, where)
    return Join(node_ids, ends, label)


def match(flows: Table, used: np.ndarray, nodes: Table, node_id: Any, sought: np.ndarray) -> Join:
    """The row of each ``used`` id, in the column that is named or that best holds ``sought``."""
    if node_id is None and (found := _among_built_in(flows, used, nodes)):
        return found
    label = find_id_column(nodes, sought) if node_id is None else id_column(nodes, node_id)
    given, rows = used != "", np.full(len(used), -1, dtype=np.int64)
    _, ids, rows[given] = look_up(nodes, label, used[given])
    for text in used[rows == AMBIGUOUS]:
        rivals = [other for other in ids if loose_key(other) == loose_key(text)]
        raise InputError(
            f"the id {shown(text)} in {flows.name} could be any of the nodes {listed(rivals)}; "
            "write it as the nodes have it, in a text column"
        )
    if (rows[given] < 0).any():
        ids, rows[given] = _by_other_names(nodes, ids, used[given], rows[given])
    node_ids = unique_ids(nodes, ids, ids[rows[rows >= 0]])
    respelled = np.flatnonzero((rows >= 0) & (node_ids[rows] != used))
    if len(respelled):
        first = respelled[0]
        flows.notes.append(
            f"{len(respelled):,} of the flows' ids were matched to nodes that spell them "
            f"differently, such as {shown(used[first])} to {shown(node_ids[rows[first]])}"
        )
    return Join(node_ids, rows, label)


def _among_built_in(flows: Table, used: np.ndarray, nodes: Table) -> Join | None:
    """Unless a column that the caller added to those places holds as many of the ids."""
    if (search := search_in(nodes.frame)) is None:
        return None
    rows, doubts = search.rows(used, flows.name)
    added = [label for label in nodes.labels if label not in gazetteer(search.kind)]
    if any(look_up(nodes, label, used).share >= max((rows >= 0).mean(), 0.5) for label in added):
        return None
    if doubts and 2 * (rows >= 0).sum() <= search.has(used).sum():
        raise InputError(doubts[0])
    flows.notes += doubts
    if len(twice := several_names(used, rows)):
        flows.notes.append(f"these names were read as one place: {listed(twice)}")
    return Join(ids_of(nodes, "id"), rows, "id")


def _by_other_names(
    nodes: Table, ids: np.ndarray, used: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes' ids and the rows, once ids that are left over have been sought by other names."""
    found = match_layer(list(used), nodes.frame)
    both = (rows >= 0) & (found >= 0)
    agreeing = (ids[rows[both]] == ids[found[both]]).sum()
    # A way of matching that misses or contradicts the ids which do join has hit by chance.
    if agreeing < max(MOSTLY * both.sum(), (rows >= 0).sum() / 2):
        return ids, rows
    ids, name = ids.copy(), label_column(nodes)
    names = ids.copy() if name is None else ids_of(nodes, name)
    is_shared = pd.Series(names).groupby(ids).transform("nunique").to_numpy() > 1
    for text, row in zip(used[rows < 0], found[rows < 0], strict=True):
        if row >= 0 and (is_shared[row] or not ids[row]):  # a stand-in, such as -99
            ids[row] = text
            nodes.notes.append(f"{shown(text)} was matched by name, to {shown(names[row])}")
    return ids, np.where(rows < 0, found, rows)


def require_a_flow(
    flows: Table, end_ids: np.ndarray, ends: np.ndarray, weights: np.ndarray | None, where: str
) -> None:
    if np.minimum(*ends.T).max(initial=-1) >= 0:
        return
    lost = (ends < 0).all(axis=0)
    what = f"no {SIDES[np.argmax(lost)]} is" if lost.sum() == 1 else "no flow has both its ends"
    unknown = heaviest_first(end_ids, ends < 0, weights)
    cause = f"Unknown are {listed(unknown)}{_second_layer(ends)}" if unknown else "Cells are empty"
    raise InputError(f"nothing in {flows.name} can be drawn: {what} in {where}. {cause}")


def _second_layer(ends: np.ndarray) -> str:
    if (ends < 0).all(axis=0).sum() != 1:
        return ""
    return ". If they are in another layer, give both: nodes=[first, second] (--nodes twice)"
