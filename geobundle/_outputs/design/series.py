"""A flow map as a series: its maps, the lines that they share, and each one's node totals."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._model.series import Series, read_series
from geobundle._model.suppression import read_marked
from geobundle._model.table import Table
from geobundle._outputs.design.wording import column_of


class SharedLines(NamedTuple):
    rows: np.ndarray  # of flows: one for each different line
    line: np.ndarray  # for each row asked about, its place in ``rows``
    backward: np.ndarray  # and whether it runs against that line


def series_of(flow_map: FlowMap) -> Series | None:
    by = flow_map.report.by
    return None if by is None else read_series(column_of(flow_map.flows, by, "by", "flows"))


def choose_maps(flow_map: FlowMap, series: Series | None, at: Any) -> list[int]:
    """The maps that ``at`` names, by one value or by several. None names them all."""
    if series is None:
        if at is not None:
            raise InputError("at picks a map of a series, but this result was made without by")
        return []
    if at is None:
        return list(range(len(series.labels)))
    values = list(at) if pd.api.types.is_list_like(at) else [at]
    if not values:
        raise InputError("at must name at least one map")
    return [_map_of(flow_map.flows[flow_map.report.by], series, value) for value in values]


def _map_of(column: pd.Series, series: Series, value: Any) -> int:
    if pd.api.types.is_scalar(value):
        label = read_series(pd.Series([value])).labels[0]
        if label in series.labels:
            return series.labels.index(label)
        if (equal := (column == value).to_numpy(dtype=bool, na_value=False)).any():
            return int(series.frame[equal.argmax()])
    raise InputError(
        f"at: no map has {shown(value)} as its {column.name}; they have {listed(series.labels, 20)}"
    )


def shared_lines(flow_map: FlowMap, rows: np.ndarray) -> SharedLines:
    """The rows of a series repeat their slots' lines, which need only be handled once."""
    if flow_map.report.by is None:
        return SharedLines(rows, np.arange(len(rows)), np.zeros(len(rows), dtype=bool))
    lines = flow_map.flows.geometry.to_numpy()[rows]
    # Until they have been through a file, most equal lines are one object.
    _, first, same = np.unique(list(map(id, lines)), return_index=True, return_inverse=True)
    seen: dict[bytes, int] = {}
    twin = [seen.setdefault(lines[row].normalize().wkb, row) for row in first]
    kept, line = np.unique(np.array(twin, dtype=int)[same], return_inverse=True)
    starts = shapely.get_point(shapely.get_geometry(lines[first], 0), 0)[same]
    backward = ~shapely.equals_exact(starts, starts[kept][line])
    return SharedLines(rows[kept], line, backward)


def input_weights(flow_map: FlowMap) -> np.ndarray | None:
    """Each row's weight before any sum or net was taken. None if its column has been deleted."""
    report, weights = flow_map.report, flow_map.weights
    folded = flow_map.weight_column == DRAWN_WEIGHT
    if folded and report.weight is not None:
        if report.weight not in flow_map.flows:
            return None
        weights = read_marked(Table(flow_map.flows, "flows"), report.weight)
    elif folded or weights is None:
        weights = np.ones(len(flow_map.flows))
    return np.abs(np.nan_to_num(weights))


def node_totals(flow_map: FlowMap, series: Series) -> pd.DataFrame | None:
    """Weight "out", "in" and "internal" by map and node, of every input row, drawn or not.

    None if the input's own weights are not to be had, as after rows were deleted in a GIS.
    """
    if (weights := input_weights(flow_map)) is None:
        return None
    is_between_nodes = (flow_map.flows["status"] != "missing_node").to_numpy()
    totals = _totals(flow_map, series, weights * is_between_nodes)
    # The totals in a file of 0.2 also count the rows of which one end has no place.
    return _totals(flow_map, series, weights) if totals is None else totals


def _totals(flow_map: FlowMap, series: Series, weights: np.ndarray) -> pd.DataFrame | None:
    """None unless they add up to those in the table of nodes."""
    origin, destination = flow_map.ends.T
    loop = origin == destination
    leaving = {"node": origin, "out": weights * ~loop, "in": 0.0, "internal": weights * loop}
    arriving = {"node": destination, "out": 0.0, "in": weights * ~loop, "internal": 0.0}
    ends = pd.concat(pd.DataFrame({"map": series.frame, **end}) for end in (leaving, arriving))
    ends = ends[ends["node"] >= 0]
    leaving_in_all = np.bincount(ends["node"], ends["out"], len(flow_map.nodes))
    if not np.allclose(leaving_in_all, flow_map.nodes["total_out"], atol=0):
        return None
    return ends.groupby(["map", "node"], as_index=False).sum()


def has_parts(flow_map: FlowMap, series: Series) -> bool:
    """Whether each map can show its own part of the symbols, whose areas are of all maps."""
    in_proportion = bool(flow_map.report.area_per_weight) and len(series.labels) > 1
    return in_proportion and node_totals(flow_map, series) is not None


def totals_by_map(flow_map: FlowMap, series: Series) -> Callable[[int], pd.DataFrame] | None:
    """Gives one map's :func:`node_totals`, a row for every node."""
    if (totals := node_totals(flow_map, series)) is None:
        return None
    nodes = pd.RangeIndex(len(flow_map.nodes))
    return lambda index: totals[totals["map"] == index].set_index("node").reindex(nodes).fillna(0)
