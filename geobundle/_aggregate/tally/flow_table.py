"""The tally of a whole log as a frame of flows."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from geobundle._aggregate.log.chunk_values import decoded, key_text
from geobundle._aggregate.log.trip_columns import COUNT, TripColumns
from geobundle._aggregate.tally.exact_sums import totals
from geobundle._base.names import natural_order
from geobundle._inputs.columns import SIDES
from geobundle._model.numbers import compact, typed
from geobundle._model.table import Table


def flow_frame(tally: pa.Table, columns: TripColumns, head: Table) -> pd.DataFrame:
    """Sorted by the series, the origin and the destination, with empty values last."""
    ends = [decoded(tally[side]) for side in SIDES]
    ranks = [_ranks(texts)[codes] for codes, texts in reversed(ends)]
    named = [pa.array(texts, pa.string()).take(pa.array(at, mask=at < 0)) for at, texts in ends]
    frame = pa.table(named, names=SIDES).to_pandas()
    if columns.by is not None:
        codes, texts = decoded(tally["by"])
        values = _series_values(texts, head.column(columns.by).dtype)
        if values.dtype.kind == "i" and (codes < 0).any():
            values = values.astype("Int64")
        frame[columns.by] = values.array.take(codes, allow_fill=True)
        ranks.append(np.argsort([*values.argsort(), len(values)])[codes])
    if str(columns.weight).casefold() != COUNT:
        frame[COUNT] = tally[COUNT].to_numpy()
    if columns.weight is not None:
        frame[columns.weight] = compact(totals(tally))
    return frame.take(np.lexsort(ranks)).reset_index(drop=True)


def node_ids(tally: pa.Table) -> list[str]:
    """Every id that the trips name, in order."""
    return sorted({text for side in SIDES for text in decoded(tally[side])[1]}, key=_id_order)


def _id_order(text: str) -> tuple[bool, Any]:
    """Numbers by their value, then other ids as pandas sorts them."""
    return (False, natural_order(text)) if text.isdigit() else (True, text)


def _ranks(texts: list[str]) -> np.ndarray:
    """Each text's place in the order; and last, that of no text."""
    order = sorted(range(len(texts)), key=lambda row: _id_order(texts[row]))
    return np.argsort([*order, len(texts)])


def _series_values(texts: list[str], dtype: object) -> pd.Series:
    """Numbers where nothing is lost by it, and ordered categories as they were."""
    if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
        categories = {key_text(value): value for value in dtype.categories}
        if categories.keys() >= set(texts):
            return pd.Series([categories[text] for text in texts], dtype=dtype)
    table = Table(pd.DataFrame({"by": texts}, dtype=object), "", lines=np.arange(len(texts)))
    values = typed(table, [], {})["by"]
    return values if values.is_unique and values.notna().all() else pd.Series(texts)
