"""The flows' weights."""

from collections.abc import Collection, Hashable

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import counted, listed, shown
from geobundle._inputs.columns import WEIGHT_NAMES, is_description, name_words, option, twins
from geobundle._model.suppression import read_cells, read_marked, withheld_codes
from geobundle._model.table import Table

_MEASURES = WEIGHT_NAMES | {
    *("n", "cnt", "total", "all", "s000", "obsvalue", "estimate", "number", "amount", "quantity"),
    *("people", "persons", "passengers", "migrants", "refugees", "commuters", "workers", "jobs"),
    *("tonnes", "tons", "net"),
}
_ROWS_TRIED = 1000
_EVIDENCE = 20  # rows that repeat an end


def read_weights(flows: Table, label: Hashable) -> np.ndarray:
    """Floats of either sign, with NaN where a row has none or it is suppressed."""
    weights, marks = read_cells(flows, label)
    mark_codes(weights, marks, label)
    flows.notes += suppression_notes(marks[np.isnan(weights)])
    check_weights(flows, label, np.abs(weights))
    if np.isnan(weights).all():
        raise InputError(f"the weight column {shown(label)} of {flows.name} has no values")
    return weights


def mark_codes(values: np.ndarray, marks: np.ndarray, label: Hashable) -> None:
    """Moves codes such as -1 from the values to the marks."""
    coded = withheld_codes(values, label)
    marks[coded], values[coded] = [f"{code:.0f}" for code in values[coded]], np.nan


def suppression_notes(marks: np.ndarray) -> list[str]:
    found = marks[marks != ""]
    if not len(found):
        return []
    rows = counted(len(found), "row")
    return [f"suppressed values, marked {listed(pd.unique(found))}, leave {rows} with no weight"]


def check_weights(flows: Table, label: Hashable, weights: np.ndarray) -> None:
    for fault, rows in (("negative", weights < 0), ("infinite", np.isinf(weights))):
        if rows.any():
            row, more = int(np.argmax(rows)), int(rows.sum()) - 1
            raise InputError(
                f"weights cannot be {fault}, but column {shown(label)} is {weights[row]:g} on "
                f"{flows.where(row)}" + (f" and {fault} on {more:,} more" if more else "")
            )


def refuse_negative(flows: Table, label: Hashable, weights: np.ndarray, ids: np.ndarray) -> None:
    try:
        check_weights(flows, label, weights)
    except InputError as error:
        row = np.argmax(weights < 0)
        raise InputError(
            f"{error}. If {weights[row]:g} from {shown(ids[row, 0])} to {shown(ids[row, 1])} is a "
            "net flow the other way, use direction='net' (--direction net)"
        ) from None


def unsigned(flows: Table, weights: np.ndarray, ends: np.ndarray, maps: np.ndarray) -> np.ndarray:
    """The sizes of signed net flows. A table that gives each of them both ways counts it once."""
    low, high = np.sort(ends, axis=1).T
    rows = pd.DataFrame({"net": weights, "size": np.abs(weights), "way": ends[:, 0] == low})
    between = (low >= 0) & (low != high) & (np.abs(weights) > 0)
    pairs = rows[between].groupby([low[between], high[between], maps[between]])
    both_ways = (pairs["way"].transform("nunique") == 2).to_numpy()
    cancels = pairs["net"].transform("sum").abs() <= 1e-9 * pairs["size"].transform("sum")
    sizes = np.abs(weights)
    flows.notes.append("a negative weight is a flow from the row's destination to its origin")
    if both_ways.any() and cancels[both_ways].all():
        sizes[np.flatnonzero(between)[both_ways]] /= 2
        flows.notes.append("each net flow is given both ways, with opposite signs, and counts once")
    return sizes


def weight_hint(flows: Table, taken: Collection[Hashable], ends: np.ndarray) -> list[str]:
    """A note on the column that looks like the weight, for a map that has none."""
    top = Table(flows.frame.head(_ROWS_TRIED), flows.name, marks=flows.marks)
    taken = {*taken, *(label for pair in twins(flows) for label in pair)}  # those of the ends
    measures = [
        label
        for label in flows.labels
        if label not in taken
        and not is_description(label)
        and _is_measure(top, label, ends[:_ROWS_TRIED])
    ]
    worded = [label for label in measures if name_words(label) & _MEASURES] or measures
    likely = [label for label in measures if name_key(label) in _MEASURES]
    likely = likely or worded * (len(worded) == 1)
    if not likely:
        return []
    return [
        f"all lanes are equally wide; {' or '.join(map(shown, likely[:3]))} could be the weight: "
        f"name it with {option('weight')}"
    ]


def _is_measure(table: Table, label: Hashable, ends: np.ndarray) -> bool:
    """Numbers, and of the flow: a population has one value for each origin, or destination."""
    try:
        values = read_marked(table, label)
    except InputError:
        return False
    for end in ends.T:
        sizes = pd.Series(values).groupby(end).nunique()
        if len(end) - len(sizes) >= _EVIDENCE and sizes.max() == 1:
            return False
    return table.column(label).dtype.kind != "b" and bool((np.abs(values) > 0).any())
