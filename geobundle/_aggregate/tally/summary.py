"""What is kept of a part of the log. Summaries merge to the same result however they were cut."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import pyarrow as pa

LEAST_ROWS_TO_MERGE = 500_000


class Tally(NamedTuple):
    table: pa.Table
    compact: Callable[[pa.Table], pa.Table]  # folds the rows of several such tables together


Summary = dict[str, Tally]


def sums_by(keys: list[str], columns: dict[str, object]) -> Tally:
    """A tally that adds up all other columns."""
    return Tally(pa.table(columns), partial(add_up, keys=keys))


def add_up(table: pa.Table, keys: list[str]) -> pa.Table:
    values = [name for name in table.column_names if name not in keys]
    groups = table.unify_dictionaries().group_by(keys, use_threads=False)
    sums = groups.aggregate([(name, "sum") for name in values])
    return pa.table({c: sums[c if c in keys else f"{c}_sum"] for c in table.column_names})


def merged(*summaries: Summary) -> Summary:
    """The summaries are in the log's order."""
    whole = {}
    for name in dict.fromkeys(name for summary in summaries for name in summary):
        tallies = [summary[name] for summary in summaries if name in summary]
        compact = tallies[0].compact
        whole[name] = Tally(compact(pa.concat_tables(tally.table for tally in tallies)), compact)
    return whole


def folded(summaries: Iterable[Summary]) -> Summary:
    """Merge whenever the waiting rows outnumber the merged, which bounds both time and memory."""
    whole: Summary = {}
    waiting, rows = [], 0
    for summary in summaries:
        waiting.append(summary)
        rows += _rows(summary)
        if rows >= max(_rows(whole), LEAST_ROWS_TO_MERGE):
            whole, waiting, rows = merged(whole, *waiting), [], 0
    return merged(whole, *waiting) if waiting else whole


def _rows(summary: Summary) -> int:
    return sum(len(tally.table) for tally in summary.values())
