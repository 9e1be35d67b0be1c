"""Counting the trips that have something wrong with them, for one warning."""

import numpy as np
import pyarrow as pa

from geobundle._aggregate.tally.summary import Tally
from geobundle._model.table import Table

NO_ID = "an empty origin or destination"
NO_POSITION = "a coordinate that is empty, not a number, out of range or 0,0"
NO_WEIGHT = "no weight"

_SCHEMA = pa.schema({"fault": pa.string(), "count": pa.int64(), "first": pa.string()})


def fault_tally(chunk: Table, faults: dict[str, np.ndarray]) -> Tally:
    """``faults`` gives the rows that each fault applies to, as a mask."""
    rows = [
        {"fault": fault, "count": int(mask.sum()), "first": chunk.where(mask.argmax())}
        for fault, mask in faults.items()
        if mask.any()
    ]
    return Tally(pa.Table.from_pylist(rows, _SCHEMA), _compact)


def _compact(table: pa.Table) -> pa.Table:
    groups = table.group_by("fault", use_threads=False)
    sums = groups.aggregate([("count", "sum"), ("first", "first")])
    return sums.select(["fault", "count_sum", "first_first"]).rename_columns(_SCHEMA.names)


def described(faults: pa.Table) -> dict[str, str]:
    """A clause for each fault that occurs."""
    return {
        row["fault"]: f"{row['count']:,} with {row['fault']}, first on {row['first']}"
        for row in faults.sort_by("fault").to_pylist()
    }
