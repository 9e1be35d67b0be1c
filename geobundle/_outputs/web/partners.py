"""The flows that a page lists under a place although no lane of that weight stands for them."""

from typing import Any

import numpy as np
import pandas as pd

from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.series import input_weights
from geobundle._outputs.design.wording import node_ids, node_names, value_text
from geobundle._outputs.web.packing import pack, pack_json

_MOST_PAIRS = 100_000  # about 0.4 MB. Beyond that, each place's smallest are only summed
_SAMPLE = 500  # rows, by which a column is known to hold the ends


def pack_partners(design: Design, ranking: np.ndarray, *, with_filtered: bool) -> dict[str, Any]:
    """Nodes are numbered by ``ranking``, and those that are not on the map come after them."""
    flow_map = design.flow_map
    weights, status = input_weights(flow_map), flow_map.flows["status"].to_numpy()
    if weights is None:
        weights = np.zeros(len(status))
    wanted = (weights > 0) & (flow_map.ends >= 0).any(axis=1) & (status != "missing_node")
    wanted &= with_filtered | (status != "filtered")
    is_folded = flow_map.weight_column == DRAWN_WEIGHT
    wanted[design.rows] &= is_folded  # other lanes carry their rows' own weights
    rows = np.flatnonzero(wanted)

    ends, names = _numbered_ends(flow_map, rows, ranking)
    pairs = pd.DataFrame(ends, columns=["origin", "destination"]).assign(
        map=0 if design.series is None else design.series.frame[rows], weight=weights[rows]
    )
    pairs = pairs[(ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1])]
    pairs = pairs.groupby(["origin", "destination", "map"], as_index=False).sum()
    pairs = _largest(pairs, len(ranking))
    amounts = pairs.pop("weight")
    are_counts = ((amounts % 1 == 0) & (amounts < 2**30)).all()
    return {
        "isFolded": is_folded,
        "names": pack_json(names),
        "weights": pack(amounts) if are_counts else pack_json([float(f"{a:.9g}") for a in amounts]),
        **{name: pack(np.diff(pairs[name], prepend=0)) for name in pairs},
    }


def _largest(pairs: pd.DataFrame, node_count: int) -> pd.DataFrame:
    """Those that come first in the list of either end."""
    ranks = [
        pairs.groupby([end, "map"])["weight"]
        .rank(method="first", ascending=False)
        .where(pairs[end] < node_count)
        for end in ("origin", "destination")
    ]
    return pairs.iloc[np.sort(np.argsort(np.fmin(*ranks).to_numpy(), kind="stable")[:_MOST_PAIRS])]


def _numbered_ends(
    flow_map: FlowMap, rows: np.ndarray, ranking: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """Also the names of the nodes that are not on the map. An end that has no name is -1."""
    ends = np.append(np.argsort(ranking), -1)[flow_map.ends[rows]]
    absent = ends < 0
    if not absent.any():
        return ends, []
    if (nodes := flow_map.input_nodes) is not None:
        keys, names = nodes.ends[rows], nodes.names[nodes.ends[rows]]
    else:
        columns = [_end_columns(flow_map, end) for end in (0, 1)]
        keys, names = (np.column_stack([pair[n][rows] for pair in columns]) for n in (0, 1))
    codes, _ = pd.factorize(keys[absent])
    ends[absent] = np.where(codes < 0, -1, len(ranking) + codes)
    found, first = np.unique(codes, return_index=True)
    return ends, [value_text(name) for name in names[absent][first[found >= 0]]]


def _end_columns(flow_map: FlowMap, end: int) -> tuple[np.ndarray, np.ndarray]:
    """The ids and the names of this end, as far as the table itself has them.

    A file keeps only the nodes that are on the map.
    """
    known = np.flatnonzero(flow_map.ends[:, end] >= 0)
    known = known[:: len(known) // _SAMPLE + 1]
    columns = [values.to_numpy(dtype=object) for _, values in flow_map.flows.items()]
    cells = [[value_text(value).lstrip("0") for value in values[known]] for values in columns]

    def column_with(texts: list[str]) -> np.ndarray | None:
        wanted = [texts[node].lstrip("0") for node in flow_map.ends[known, end]]
        matches = (np.array(cells, dtype=object) == np.array(wanted, dtype=object)).sum(axis=1)
        return columns[matches.argmax()] if 2 * matches.max() > len(known) else None

    both = (node_ids(flow_map), node_names(flow_map))
    found = [one for one in map(column_with, both) if one is not None]
    return (found[0], found[-1]) if found else (np.full(len(flow_map.flows), None),) * 2
