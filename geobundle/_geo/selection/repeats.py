"""Pairs that have several rows, and the columns that tell those rows apart."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from geobundle._base.wording import counted, shown
from geobundle._model.network import Network
from geobundle._model.options import Options
from geobundle._model.table import distinct

_ROWS_SEARCHED = 50_000
_MOST_COLUMNS = 3


def repeats_concern(network: Network, options: Options) -> str | None:
    """What to say if pairs repeat and no argument settles what becomes of them."""
    if options.repeats is not None:
        return None
    origin, destination = network.ends.T.astype(np.int64)
    drawable = (origin >= 0) & (destination >= 0) & (origin != destination)
    rows = np.flatnonzero(drawable if network.weights is None else drawable & (network.weights > 0))
    pair = _split(origin[rows], destination[rows])
    if options.by is not None:
        pair = _split(pair, distinct(network.flows[options.by].iloc[rows])[0])
    sizes = np.bincount(pair)
    repeated = np.flatnonzero(sizes[pair] > 1)
    if not len(repeated):
        return None
    repeated = repeated[np.argsort(pair[repeated], kind="stable")[:_ROWS_SEARCHED]]
    labels = _telling_columns(network, rows[repeated], pair[repeated])

    count = int((sizes > 1).sum())
    start, end = map(shown, network.end_ids[rows[np.argmax(sizes[pair])]])
    apart = " and ".join(map(shown, labels))
    found = (
        f"{counted(count, 'pair')} {'has' if count == 1 else 'have'} several rows "
        f"({start} to {end} has {sizes.max():,})"
        + (f", which differ in {apart}" if labels else ", which no other column tells apart")
    )
    if options.folds:
        return f"{found}. They were summed."
    ranked = options.top is not None or options.min_weight is not None
    ways = ["Add them up with repeats='sum' (--repeats sum)"]
    if labels:
        ways += ["make a series with by= (--by)", "pick rows with read_flows(where=) (--where)"]
    return (
        f"{found}. Each row has its own lane"
        + (", and the largest rows were kept, not the largest pairs" if ranked else "")
        + f". {', '.join(ways)}, or accept this with repeats='keep'"
    )


def _split(group: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """The groups, parted by the codes and numbered from 0."""
    return pd.factorize(group.astype(np.int64) * (codes.max(initial=0) + 2) + codes + 1)[0]


def _telling_columns(network: Network, rows: np.ndarray, pair: np.ndarray) -> list[Hashable]:
    """Those that part the rows with the fewest values: a year does, a second measure does not."""
    frame = pd.DataFrame(network.flows).iloc[rows]
    columns = [(n, frame.index.get_level_values(n)) for n in frame.index.names if n is not None]
    codes = {
        label: distinct(column)[0]
        for label, column in (*columns, *frame.items())
        if label != network.weight_column and column.dtype.name != "geometry"
    }
    pair = pd.factorize(pair)[0]

    def groups(labels: list[Hashable]) -> int:
        parted = pair
        for label in labels:
            parted = _split(parted, codes[label])
        return int(parted.max()) + 1

    values = {label: np.log(max(len(np.unique(column)), 2)) for label, column in codes.items()}
    chosen: list[Hashable] = []
    while codes and len(chosen) < _MOST_COLUMNS and (before := groups(chosen)) < len(rows):
        gains = {c: np.log(groups([*chosen, c]) / before) / values[c] for c in codes}
        best = max(gains, key=gains.__getitem__)
        if not gains[best]:
            break
        chosen.append(best)
    reached = groups(chosen)
    if reached < len(rows) and (alone := [c for c in codes if groups([c]) > reached]):
        return [max(alone, key=lambda label: groups([label]))]
    for label in list(chosen):
        if groups(rest := [c for c in chosen if c != label]) == reached:
            chosen = rest
    return chosen
