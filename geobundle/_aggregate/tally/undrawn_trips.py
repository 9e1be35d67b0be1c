"""What the caller has to be told about the trips that cannot be drawn."""

import geopandas
import pyarrow as pa
import pyarrow.compute as pc

from geobundle._aggregate.log.chunk_values import is_empty
from geobundle._aggregate.log.trip_columns import COUNT, TripColumns
from geobundle._aggregate.tally.faults import NO_WEIGHT, described
from geobundle._aggregate.tally.flow_table import node_ids
from geobundle._aggregate.tally.summary import Summary
from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._inputs.columns import SIDES


def check_ends(summary: Summary, columns: TripColumns, name: str) -> None:
    """A log with nothing to draw has more likely been misread than aggregated."""
    flows, faults = summary["flows"].table, summary["faults"].table
    if all(is_empty(flows[side]).all() for side in SIDES):
        clauses = [text for fault, text in described(faults).items() if fault != NO_WEIGHT]
        advice = "" if columns.ids else ". Check that x and y are not swapped, and their CRS"
        raise InputError(f"no trip in {name} can be placed: {'; '.join(clauses)}{advice}")
    if _trips(faults.filter(pc.field("fault") == NO_WEIGHT)) == _trips(flows):
        raise InputError(f"the weight column {shown(columns.weight)} of {name} has no values")


def concerns(
    summary: Summary, columns: TripColumns, nodes: geopandas.GeoDataFrame | None
) -> list[str]:
    flows, clauses = summary["flows"].table, described(summary["faults"].table)
    total, messages = _trips(flows), []
    unweighted = clauses.pop(NO_WEIGHT, None)
    if clauses:
        lost = _trips(flows.filter(is_empty(flows[SIDES[0]]) | is_empty(flows[SIDES[1]])))
        messages.append(
            f"{lost:,} of {total:,} trips are counted with an empty end, and cannot be drawn: "
            + "; ".join(clauses.values())
        )
    if nodes is not None and columns.ids:
        placed = set(nodes["id"][nodes.geometry.notna()])
        if unknown := [text for text in node_ids(flows) if text not in placed]:
            at_one = [pc.is_in(flows[side], pa.array(unknown)) for side in SIDES]
            messages.append(
                f"{_trips(flows.filter(pc.or_(*at_one))):,} of {total:,} trips are counted but "
                f"cannot be drawn, as these ids have no known position: {listed(unknown)}"
            )
    if unweighted:
        messages.append(f"some trips add nothing to {shown(columns.weight)}: {unweighted}")
    return messages


def _trips(table: pa.Table) -> int:
    return pc.sum(table[COUNT], min_count=0).as_py()
