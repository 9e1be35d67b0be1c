"""On a map of known routes: which route each line belongs to, and which routes meet each node."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geobundle._base.names import natural_order
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.wording import value_text
from geobundle._outputs.web.packing import pack_json

_NAME_COLUMN = re.compile(r"((route|line)[ _]?)?(short[ _]?)?name|route|line|ref", re.IGNORECASE)


def pack_routes(
    design: Design, ranking: np.ndarray, lines: np.ndarray, marks: np.ndarray, shown: list[Any]
) -> dict[str, str]:
    """``lines`` are the drawn flows, and ``marks`` the nodes. ``shown`` may name the routes."""
    flow_map, rows = design.flow_map, design.rows
    named = (name for name in shown if _NAME_COLUMN.fullmatch(str(name)))
    column = flow_map.report.group if flow_map.report.group in flow_map.flows else next(named, None)
    values = [None] * len(rows) if column is None else flow_map.flows[column].iloc[rows]
    texts = [
        value_text(value) or design.wording.say("unnamed_route", number=str(row + 1))
        for value, row in zip(values, rows, strict=True)
    ]
    names = sorted(set(texts), key=natural_order)
    route = pd.Index(names).get_indexer(pd.Index(texts))

    calls: list[set[int]] = [set() for _ in marks]
    for node, ending in zip(flow_map.ends[rows].ravel(), route.repeat(2).tolist(), strict=True):
        calls[node].add(ending)
    for node, listed in enumerate(map(value_text, flow_map.nodes.get("routes", ()))):
        calls[node] |= {n for n, name in enumerate(names) if f", {name}, " in f", {listed}, "}
    # Routes without names are not listed, but a stop's mark lies across those that call.
    bare = np.flatnonzero([not some for some in calls])
    for node, flow in shapely.STRtree(lines).query(marks[bare], "intersects").T:
        calls[bare[node]].add(int(route[flow]))
    return pack_json(
        {
            "names": names,
            "areNumbered": flow_map.report.group is not None,
            "ofFlow": route.tolist(),
            "atNode": [sorted(calls[at]) for at in ranking],
        }
    )
