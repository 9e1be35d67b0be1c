"""Samples of positions that depend on neither the order of the log nor its chunks.

A sample holds the distinct rows with the lowest hashes, each with how often it occurs. A row in
the whole log's sample is in that of every part that has it, so its count is exact.
"""

from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

from geobundle._aggregate.log.chunk_values import decoded
from geobundle._aggregate.tally.summary import Tally, add_up


def sample_tally(
    coordinates: dict[str, np.ndarray], size: int, groups: pa.DictionaryArray | None = None
) -> Tally:
    """With ``groups``, kept in the column "id", each of them has a sample of that size."""
    table = pa.table(coordinates if groups is None else {**coordinates, "id": groups})
    table = table.append_column("count", pa.array(np.ones(len(table), dtype=np.int64)))
    return Tally(table, partial(_compact, axes=list(coordinates), size=size))


def _compact(table: pa.Table, axes: list[str], size: int) -> pa.Table:
    table = add_up(table, [name for name in table.column_names if name != "count"])
    frame = pd.DataFrame({axis: table[axis].to_numpy() for axis in axes})
    order = np.argsort(pd.util.hash_pandas_object(frame, index=False).to_numpy())
    if "id" not in table.column_names:
        return table.take(order[:size])
    groups = pd.Series(decoded(table["id"])[0][order])
    return table.take(order[groups.groupby(groups, sort=False).cumcount() < size])
