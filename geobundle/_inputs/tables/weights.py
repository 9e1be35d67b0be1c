"""The flows' weights."""

import re
from collections import Counter
from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import matching_labels, name_key
from geobundle._base.wording import counted, listed, shown
from geobundle._inputs.columns import (
    WEIGHT_NAMES,
    is_description,
    name_words,
    named_column,
    option,
    twins,
)
from geobundle._inputs.evidence import Doubt, flag
from geobundle._inputs.tables.ids import ROWS_TRIED, id_texts
from geobundle._model.numbers import readings
from geobundle._model.suppression import read_cells, read_marked, withheld_codes
from geobundle._model.table import Table

_MEASURES = WEIGHT_NAMES | {
    *("n", "cnt", "total", "all", "s000", "obsvalue", "estimate", "number", "amount", "quantity"),
    *("people", "persons", "passengers", "migrants", "refugees", "commuters", "workers", "jobs"),
    *("tonnes", "tons", "net"),
}
_UNIT_NAMES = {"unit", "units", "unitmeasure", "unitofmeasure", "uom", "einheit"}
_SCALE_NAMES = {"powercode", "unitmult", "scalarfactor"}  # thousands or millions
_EVIDENCE = 20  # rows that repeat an end
_ALL_OF_THEM = re.compile(r"\b(total|all|both)\b", re.IGNORECASE)
_LEAST_WHOLE = 0.2  # of values with three decimals, one in a thousand is whole


def weight_column(flows: Table, name: Any) -> Hashable:
    """The column that the caller named, with a question or a doubt if others have its heading."""
    label = named_column(flows, name, "weight")
    again = [c for c in flows.labels if re.fullmatch(rf"{re.escape(str(label))}_[2-9]", str(c))]
    is_heading = (
        flows.is_text and matching_labels([label], name) and f"{label}_1" not in flows.labels
    )
    if not (again and is_heading):
        return label
    in_full = {column: other for other, column in flows.other_names.items() if other != label}
    ways = " or ".join(flag("weight", in_full.get(c, c)) for c in (label, *again)[not in_full :])
    start = f"{len(again) + 1} columns of {flows.name} are headed {shown(label)}"
    over = in_full.get(label, "").removesuffix(str(label))
    if over and not _ALL_OF_THEM.search(over) and not str(label)[-1].isdecimal():
        raise InputError(f"{start}; choose one with {ways}")
    first = "" if in_full else f"{flag('weight', flows.labels.index(label) + 1)} or "
    flows.notes.append(Doubt(f"{start}, and the first was read; choose with {first}{ways}"))
    return label


def read_weights(flows: Table, label: Hashable, net_ends: np.ndarray | None = None) -> np.ndarray:
    """Floats of either sign, with NaN where a row has none or it is suppressed.

    ``net_ends`` are the flows' ends, if the caller takes a negative weight for a net flow.
    """
    weights, marks = read_cells(flows, label)
    _doubt_points(flows, label, weights)
    coded = withheld_codes(weights, label)
    if coded.any() and (net_ends is None or _are_counts(weights, net_ends)):
        marks[coded], weights[coded] = [f"{code:.0f}" for code in weights[coded]], np.nan
    flows.notes += suppression_notes(marks[np.isnan(weights)])
    check_weights(flows, label, np.abs(weights))
    if np.isnan(weights).all():
        raise InputError(f"the weight column {shown(label)} of {flows.name} has no values")
    return weights


def _are_counts(weights: np.ndarray, ends: np.ndarray) -> bool:
    """Whether -1 or -9 is a code after all: it keeps recurring, or pairs have flows both ways."""
    negative = weights[weights < 0]
    if len(negative) > 2 * len(set(negative)) or negative.max() <= -999:
        return True
    pairs = set(map(tuple, ends[weights > 0].tolist()))
    return any(start != end and (end, start) in pairs for start, end in pairs)


def _doubt_points(flows: Table, label: Hashable, weights: np.ndarray) -> None:
    """1.865 among 920 and 45 is likely to be 1,865."""
    sizes = np.abs(weights[np.isfinite(weights) & (weights != 0)])
    parts = sizes[sizes % 1 != 0] * 1000
    is_text = flows.column(label).dtype.kind == "O"
    if flows.decimal or not is_text or not 0 < len(parts) <= (1 - _LEAST_WHOLE) * len(sizes):
        return
    have_three = (
        np.abs(parts - parts.round()).max() < 1e-6 and (parts.round() % 10 != 0).mean() >= 0.5
    )
    if have_three and sizes.min() >= 1 and sizes.max() < 1000 and not flows.marks.comma:
        flows.notes.append(
            Doubt(
                f"column {shown(label)} has {parts[0] / 1000:.3f} among whole numbers, and it was "
                f"not read as {parts[0]:.0f}. Name the file's decimal mark with "
                "read_flows(decimal=) (--decimal , or --decimal .)"
            )
        )


def unit_doubts(flows: Table, weights: np.ndarray) -> list[Doubt]:
    """Tonnes on one lane and head of cattle on another cannot share a scale."""
    for label in (label for label in flows.labels if name_key(label) in _UNIT_NAMES | _SCALE_NAMES):
        units = Counter(filter(None, id_texts(flows.column(label))[np.abs(weights) > 0]))
        if len(units) > 1 and (name_key(label) in _SCALE_NAMES or not readings(units)):
            pick = flag("where", f"{label}={units.most_common(1)[0][0]}")
            differ = f"the weights differ in {shown(label)}, which has {listed(units)}"
            return [Doubt(f"{differ}; pick one, as with {pick}")]
    return []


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
    top = Table(flows.frame.head(ROWS_TRIED), flows.name, marks=flows.marks)
    taken = {*taken, *(label for pair in twins(flows) for label in pair)}  # those of the ends
    measures = [
        label
        for label in flows.labels
        if label not in taken
        and not is_description(label)
        and _is_measure(top, label, ends[:ROWS_TRIED])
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
