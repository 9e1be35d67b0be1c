"""The largest flow in words, so that a map which is drawn backwards gives itself away."""

import numpy as np

from geobundle._model.flow_map import FlowMap
from geobundle._model.numbers import amount
from geobundle._model.series import read_series


def largest_flow(flow_map: FlowMap) -> str | None:
    drawn = np.flatnonzero(flow_map.flows.geometry.notna())
    if flow_map.weights is None or not len(drawn):
        return None
    row = drawn[np.argmax(flow_map.weights[drawn])]
    start, end = (_name(flow_map, node) for node in flow_map.ends[row])
    report = flow_map.report
    way = f"between {start} and {end}" if report.direction == "sum" else f"from {start} to {end}"
    when = ""
    if report.by is not None:
        series = read_series(flow_map.flows[report.by])
        when = f" ({report.by} {series.labels[series.frame[row]]})"
    net = "net " if report.direction == "net" else ""
    return f"The largest {net}flow is {way}: {amount(flow_map.weights[row])}{when}."


def _name(flow_map: FlowMap, node: int) -> str:
    name = None if flow_map.name_column is None else flow_map.nodes[flow_map.name_column].iloc[node]
    return name if isinstance(name, str) and name else str(flow_map.nodes["id"].iloc[node])
