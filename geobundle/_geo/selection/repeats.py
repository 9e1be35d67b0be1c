"""Pairs that have several rows, and the columns that tell those rows apart."""

import re
import shlex
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from geobundle._base.wording import counted, shown
from geobundle._model.network import Network
from geobundle._model.notes import Notes
from geobundle._model.options import Options
from geobundle._model.table import distinct

_ROWS_SEARCHED = 50_000
_MOST_COLUMNS = 3
_TOTAL = re.compile(r"total\b.*|all( .*)?|both sexes|insgesamt|(?-i:_?T)", re.IGNORECASE)
_MEASURE = re.compile(
    r"(?<![a-z])unit|measure|element|indicator|variable|reporter|reporting|flow_?(desc|code)",
    re.IGNORECASE,
)

_Columns = dict[Hashable, tuple[np.ndarray, list[Any]]]  # each one's codes and values


def tell_of_repeats(network: Network, options: Options, notes: Notes) -> None:
    """Warns if no argument settles what becomes of repeated pairs, or if their sum is wrong."""
    if options.repeats == "keep":
        return
    origin, destination = network.ends.T.astype(np.int64)
    drawable = (origin >= 0) & (destination >= 0) & (origin != destination)
    rows = np.flatnonzero(drawable if network.weights is None else drawable & (network.weights > 0))
    pair = _split(origin[rows], destination[rows])
    if options.by is not None:
        pair = _split(pair, distinct(network.flows[options.by].iloc[rows])[0])
    sizes = np.bincount(pair)
    repeated = np.flatnonzero(sizes[pair] > 1)
    if not len(repeated):
        return
    repeated = repeated[np.argsort(pair[repeated], kind="stable")[:_ROWS_SEARCHED]]
    columns = _other_columns(network, rows[repeated])
    labels = _telling_columns(
        {label: codes for label, (codes, _) in columns.items()}, pair[repeated]
    )

    count = int((sizes > 1).sum())
    start, end = map(shown, network.end_ids[rows[np.argmax(sizes[pair])]])
    apart = " and ".join(map(shown, labels))
    found = (
        f"{counted(count, 'pair')} {'has' if count == 1 else 'have'} several rows "
        f"({start} to {end} has {sizes.max():,})"
        + (f", which differ in {apart}" if labels else ", which no other column tells apart")
    )
    if picks := _one_measure(columns, pair[repeated]):
        were = (
            "They were summed, which adds up"
            if options.folds
            else "Each has its own lane, though they are"
        )
        notes.add(
            f"{found}. {were} different measures, or two reports of one flow. Pick one kind of row "
            f"with read_flows(where=), as in {picks}",
            warn=True,
        )
        return
    if options.folds:
        notes.add(f"{found}. They were summed.")
        for label, value in _totals_among(columns, pair[repeated]):
            notes.add(
                f"The sums count twice if {shown(value)} in column {shown(label)} is the total of "
                "its other values. Pick those rows, or leave them out, with read_flows(where=) "
                "(--where)",
                warn=True,
            )
        return
    ranked = options.top is not None or options.min_weight is not None
    ways = ["Add them up with repeats='sum' (--repeats sum)"]
    if labels:
        ways += ["make a series with by= (--by)", "pick rows with read_flows(where=) (--where)"]
    notes.add(
        f"{found}. Each row has its own lane"
        + (", and the largest rows were kept, not the largest pairs" if ranked else "")
        + f". {', '.join(ways)}, or accept this with repeats='keep'",
        warn=True,
    )


def _split(group: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """The groups, parted by the codes and numbered from 0."""
    return pd.factorize(group.astype(np.int64) * (codes.max(initial=0) + 2) + codes + 1)[0]


def _other_columns(network: Network, rows: np.ndarray) -> _Columns:
    frame = pd.DataFrame(network.flows).iloc[rows]
    levels = [(n, frame.index.get_level_values(n)) for n in frame.index.names if n is not None]
    return {
        label: distinct(column)
        for label, column in (*levels, *frame.items())
        if label != network.weight_column and column.dtype.name != "geometry"
    }


def _one_measure(columns: _Columns, pair: np.ndarray) -> str:
    """Flags that pick one unit, measure or reporter, if the rows of a pair differ in those."""
    differing = {
        label: codes
        for label, (codes, values) in columns.items()
        if _MEASURE.search(str(label))
        and len(values) < len(pair)  # a kind of row recurs, unlike a measured value
        and _split(pair, codes).max() >= len(np.unique(pair))
    }
    # An element such as "Export Quantity" settles the reporter too, and keeps every pair.
    fewest_first = sorted(differing, key=lambda label: "report" in str(label).lower())
    picks, kept = [], np.ones(len(pair), dtype=bool)
    for label in fewest_first:
        codes = differing[label]
        if _split(pair[kept], codes[kept]).max() >= len(np.unique(pair[kept])):
            first = codes[kept].max() if codes[kept][0] < 0 else codes[kept][0]
            picks.append(shlex.quote(f"{label}={columns[label][1][first]}"))
            kept &= codes == first
    return " ".join(f"--where {pick}" for pick in picks)


def _totals_among(columns: _Columns, pair: np.ndarray) -> Iterator[tuple[Hashable, str]]:
    """Values such as "Total" that stand beside others in most pairs."""
    for label, (codes, values) in columns.items():
        for code, value in enumerate(values):
            if isinstance(value, str) and _TOTAL.fullmatch(value):
                beside = np.intersect1d(pair[codes == code], pair[codes != code])
                if 2 * len(beside) > len(np.unique(pair)):
                    yield label, value
                break


def _telling_columns(codes: dict[Hashable, np.ndarray], pair: np.ndarray) -> list[Hashable]:
    """Those that part the rows with the fewest values: a year does, a second measure does not."""
    pair = pd.factorize(pair)[0]

    def groups(labels: list[Hashable]) -> int:
        parted = pair
        for label in labels:
            parted = _split(parted, codes[label])
        return int(parted.max()) + 1

    values = {label: np.log(max(len(np.unique(column)), 2)) for label, column in codes.items()}
    chosen: list[Hashable] = []
    while codes and len(chosen) < _MOST_COLUMNS and (before := groups(chosen)) < len(pair):
        gains = {c: np.log(groups([*chosen, c]) / before) / values[c] for c in codes}
        best = max(gains, key=gains.__getitem__)
        if not gains[best]:
            break
        chosen.append(best)
    reached = groups(chosen)
    if reached < len(pair) and (alone := [c for c in codes if groups([c]) > reached]):
        return [max(alone, key=lambda label: groups([label]))]
    for label in list(chosen):
        if groups(rest := [c for c in chosen if c != label]) == reached:
            chosen = rest
    return chosen
