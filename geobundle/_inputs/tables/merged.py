"""Lists that name a place once for a run of rows, as a pivot table or a merged cell does."""

from collections.abc import Hashable

import pandas as pd

from geobundle._base.wording import counted, shown
from geobundle._inputs.tables.ids import filled_down, id_texts
from geobundle._model.table import Table

_LEAST_EMPTY = 1 / 3
_ROWS_TRIED = 1000


def fill_runs(table: Table, ends: list[Hashable]) -> None:
    """Fills the gaps in the first of two columns, if each place there heads a run of its own."""
    outer, inner = sorted(ends, key=table.labels.index)
    if table.column(outer).head(_ROWS_TRIED).isna().mean() < _LEAST_EMPTY:
        return
    own, other = (id_texts(table.column(label)) for label in (outer, inner))
    is_gap, filled = own == "", filled_down(own)
    if (
        not is_gap[0]
        and len(set(filled[is_gap])) > 1
        and pd.Index(own[~is_gap]).is_unique
        and (other[is_gap] != "").all()
        and pd.MultiIndex.from_arrays([filled, other]).is_unique
    ):
        table.frame = table.frame.copy(deep=False)
        table.frame[outer] = pd.Series(filled, table.frame.index, object)
        table.notes.append(
            f"column {shown(outer)} names each place once, so "
            f"{counted(int(is_gap.sum()), 'empty cell')} took the place above"
        )
