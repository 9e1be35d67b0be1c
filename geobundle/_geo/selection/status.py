"""Which rows are drawn, and why the others are not."""

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import counted, examples, listed, shown
from geobundle._model.network import Network
from geobundle._model.numbers import amount

STATUSES = (
    "routed",
    "self_loop",
    "same_place",
    "missing_node",
    "no_weight",
    "filtered",
    "unreachable",
    "merged",
    "balanced",
)
ROUTED, SELF_LOOP, SAME_PLACE, MISSING_NODE, NO_WEIGHT, FILTERED, UNREACHABLE = range(7)
MERGED, BALANCED = 7, 8

_IDS_LISTED = 10
_LOOKED_AT = 10_000  # rows, for a few different pairs to name
_MEANINGS = {
    SELF_LOOP: "from a node to itself",
    SAME_PLACE: "both ends share a footprint",
    MISSING_NODE: "an end is not among the nodes or has no position",
    NO_WEIGHT: "the weight is zero, empty or suppressed",
    UNREACHABLE: "there is no way between the ends",
}


def triage(network: Network, placed: np.ndarray) -> np.ndarray:
    """Each row's status as far as the tables alone decide it."""
    status = np.full(len(network.ends), ROUTED)
    if network.weights is not None:
        status[~(network.weights > 0)] = NO_WEIGHT
    status[network.ends[:, 0] == network.ends[:, 1]] = SELF_LOOP
    status[~np.append(placed, False)[network.ends].all(axis=1)] = MISSING_NODE
    return status


def status_counts(status: np.ndarray) -> dict[str, int]:
    counts = np.bincount(status, minlength=len(STATUSES))
    return {name: int(n) for name, n in zip(STATUSES, counts, strict=True) if n or name == "routed"}


def name_rows(rows: np.ndarray, end_ids: np.ndarray) -> str:
    pairs = (f"{str(end_ids[row, 0])!r} to {str(end_ids[row, 1])!r}" for row in rows[:_LOOKED_AT])
    return examples(dict.fromkeys(pairs))


def summary_warning(status: np.ndarray, network: Network, reasons: list[str]) -> str | None:
    """One message about the rows that could not be drawn, but not those left out on request."""
    clauses, total = [], 0
    for code, meaning in _MEANINGS.items():
        rows = np.flatnonzero(status == code)
        if len(rows):
            why = "; ".join(reasons) if code == UNREACHABLE and reasons else meaning
            is_missing = code == MISSING_NODE
            which = _missing(rows, network) if is_missing else name_rows(rows, network.end_ids)
            clauses.append(f"{len(rows):,} {STATUSES[code]} ({why}): {which}")
            total += len(rows)
    if not clauses:
        return None
    return f"{total:,} of {counted(len(status), 'row')} could not be drawn. " + "; ".join(clauses)


def _missing(rows: np.ndarray, network: Network) -> str:
    """The unknown ids, heaviest first; then totals, and flows to nodes without a position."""
    ids, parts = network.end_ids[rows], []
    totals = np.zeros(ids.shape, bool) if network.totals is None else network.totals[rows]
    unknown = (network.ends[rows] < 0) & ~totals.any(axis=1, keepdims=True)
    unplaced = rows[(network.ends[rows] >= 0).all(axis=1)]
    unknown[:, 1] &= ids[:, 0] != ids[:, 1]
    if unknown.any():
        weights = np.ones(len(rows)) if network.weights is None else network.weights[rows]
        sums = pd.Series(weights[np.nonzero(unknown)[0]]).groupby(ids[unknown], sort=False).sum()
        sums = sums.sort_values(ascending=False, kind="stable")
        called = {
            text: f" ({name})" for text, name in (network.unknown_names or {}).items() if name
        }
        named = [
            f"{shown(text) if text else 'empty cells'}{called.get(text, '')} {amount(sums[text])}"
            for text in sums.index[:_IDS_LISTED]
        ]
        more = f" and {len(sums) - len(named):,} more" if len(sums) > len(named) else ""
        measure = "rows" if network.weights is None else "weight"
        parts.append(f"unknown ids by {measure}: {', '.join(named)}{more}")
        if any(sums.index):
            parts.append("--alias ID=NODE places one")
    if totals.any():
        parts.append(f"totals, not places: {listed(pd.unique(ids[totals]), _IDS_LISTED)}")
    if len(unplaced):
        parts.append(name_rows(unplaced, network.end_ids))
    return "; ".join(parts)


def require_drawn(counts: dict[str, int]) -> None:
    """Refuses a map with no lane, given the number of rows with each status."""
    if not counts["routed"]:
        meanings = _MEANINGS | {FILTERED: "below min_weight", BALANCED: "the net flow is zero"}
        causes = [
            f"{counts[STATUSES[code]]:,} {STATUSES[code]} ({meaning})"
            for code, meaning in meanings.items()
            if STATUSES[code] in counts
        ]
        raise InputError(f"no flow can be drawn. The rows are: {'; '.join(causes)}")
