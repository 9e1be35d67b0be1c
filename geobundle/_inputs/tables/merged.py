"""Lists that name a place once for a run of rows, as a pivot table or a merged cell does."""

from collections.abc import Hashable

import pandas as pd

from geobundle._base.names import name_key
from geobundle._base.wording import counted, shown
from geobundle._inputs.evidence import Doubt, flag
from geobundle._inputs.tables.ids import ROWS_TRIED, filled_down, id_texts
from geobundle._inputs.tables.where import Condition
from geobundle._model.table import Table

_LEAST_EMPTY = 1 / 3
_MANY_GAPS = 6  # fewer may fall into runs by chance


def fill_runs(table: Table, ends: list[Hashable], wanted: list[Condition]) -> None:
    """Fills the gaps in the first of two columns, if each place there heads a run of its own."""
    outer, inner = sorted(ends, key=table.labels.index)
    if table.column(outer).head(ROWS_TRIED).isna().mean() < _LEAST_EMPTY:
        return
    if any(name_key(one.column) == name_key(outer) and "" in one.values for one in wanted):
        return
    own, other = (id_texts(table.column(label)) for label in (outer, inner))
    is_gap, filled = own == "", filled_down(own)
    if not (
        not is_gap[0]
        and len(set(filled[is_gap])) > 1
        and pd.Index(own[~is_gap]).is_unique
        and (other[is_gap] != "").all()
        and pd.MultiIndex.from_arrays([filled, other]).is_unique
    ):
        return
    # A pivot table lists the same places in each run, or sorts them.
    recur = pd.Index(other).duplicated(keep=False)[is_gap].mean() > 0.5
    is_orderly = recur or (other[1:] > other[:-1])[is_gap[1:]].all()
    are_many = is_gap.sum() >= _MANY_GAPS
    if is_orderly or are_many:
        table.frame = table.frame.copy(deep=False)
        table.frame[outer] = pd.Series(filled, table.frame.index, object)
        note = (
            f"column {shown(outer)} names each place once, so "
            f"{counted(int(is_gap.sum()), 'empty cell')} took the place above"
        )
        way_out = (
            f"; if their places are unknown, leave them out with {flag('where', f'{outer}!=')}"
        )
        table.notes.append(note if is_orderly and are_many else Doubt(note + way_out))
