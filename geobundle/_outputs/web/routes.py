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

    # A mark lies across the lanes that call there, and a terminus is also their end.
    node, flow = shapely.STRtree(lines).query(marks, "intersects")
    calls: list[set[int]] = [set() for _ in marks]
    nodes = [*node, *flow_map.ends[rows].ravel()]
    for at, calling in zip(nodes, [*route[flow], *route.repeat(2)], strict=True):
        calls[at].add(int(calling))
    return pack_json(
        {
            "names": names,
            "areNumbered": flow_map.report.group is not None,
            "ofFlow": route.tolist(),
            "atNode": [sorted(calls[at]) for at in ranking],
        }
    )
