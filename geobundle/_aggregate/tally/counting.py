"""Counting the trips of one chunk between each pair of nodes."""

from typing import Protocol

import numpy as np
import pyarrow as pa

from geobundle._aggregate.log import chunk_values
from geobundle._aggregate.log.trip_columns import COUNT, TripColumns
from geobundle._aggregate.nodes.stations import station_summary
from geobundle._aggregate.tally.exact_sums import digits
from geobundle._aggregate.tally.faults import NO_ID, NO_POSITION, NO_WEIGHT, fault_tally
from geobundle._aggregate.tally.summary import Summary, Tally, add_up
from geobundle._base.errors import InputError
from geobundle._inputs.columns import SIDES, option
from geobundle._model.table import Table

MOST_SERIES_VALUES = 10_000


class NodeFinder(Protocol):
    ids: list[str]
    missed: str  # the fault of a trip with an end that is at none of them

    def locate(self, xy: np.ndarray) -> np.ndarray: ...


def count_trips(columns: TripColumns, places: NodeFinder | None, chunk: Table) -> Summary:
    """Without ``places``, the trips name their nodes."""
    summary: Summary = {}
    if places is None:
        ends = [chunk_values.keys(chunk, label) for label in columns.ids]
        faults = {NO_ID: chunk_values.is_empty(ends[0]) | chunk_values.is_empty(ends[1])}
        if columns.has_positions:
            summary = station_summary(chunk, columns, ends, chunk_values.positions(chunk, columns))
    else:
        ends, faults = _located(chunk_values.positions(chunk, columns), places)

    flows = dict(zip(SIDES, ends, strict=True)) | {COUNT: np.ones(len(chunk.frame), np.int64)}
    if columns.by is not None:
        flows["by"] = chunk_values.keys(chunk, columns.by)
    if columns.weight is not None:
        weights = chunk_values.weights(chunk, columns.weight)
        flows |= digits(weights)
        faults[NO_WEIGHT] = np.isnan(weights)
    tally = Tally(pa.table(flows), add_up_flows)
    return summary | {"flows": tally, "faults": fault_tally(chunk, faults)}


def add_up_flows(table: pa.Table) -> pa.Table:
    if "by" not in table.column_names:
        return add_up(table, list(SIDES))
    table = add_up(table, [*SIDES, "by"])
    if len(table["by"].chunk(0).dictionary) - 1 > MOST_SERIES_VALUES:
        raise InputError(
            f"the column of {option('by')} has more than {MOST_SERIES_VALUES:,} different values; "
            "use one with fewer, such as the month rather than the time"
        )
    return table


def _located(
    xy: np.ndarray, places: NodeFinder
) -> tuple[list[pa.DictionaryArray], dict[str, np.ndarray]]:
    known = ~np.isnan(xy[..., 0])
    rows = np.full(known.shape, -1, dtype=np.int32)
    rows[known] = places.locate(xy[known])
    ends = [chunk_values.coded(side, places.ids) for side in rows]
    return ends, {NO_POSITION: ~known.all(axis=0), places.missed: (known & (rows < 0)).any(axis=0)}
