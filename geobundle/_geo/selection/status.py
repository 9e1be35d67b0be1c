"""Which rows are drawn, and why the others are not."""

import numpy as np

from geobundle._base.wording import counted, examples
from geobundle._model.network import Network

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

_MEANINGS = {
    SELF_LOOP: "from a node to itself",
    SAME_PLACE: "both ends share a footprint",
    MISSING_NODE: "an end is not among the nodes or has no position",
    NO_WEIGHT: "the weight is zero or empty",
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
    return examples(f"{str(end_ids[row, 0])!r} to {str(end_ids[row, 1])!r}" for row in rows)


def summary_warning(status: np.ndarray, end_ids: np.ndarray, reasons: list[str]) -> str | None:
    """One message about the rows that could not be drawn, but not those left out on request."""
    clauses, total = [], 0
    for code, meaning in _MEANINGS.items():
        rows = np.flatnonzero(status == code)
        if len(rows):
            why = "; ".join(reasons) if code == UNREACHABLE and reasons else meaning
            clauses.append(f"{len(rows):,} {STATUSES[code]} ({why}): {name_rows(rows, end_ids)}")
            total += len(rows)
    if not clauses:
        return None
    return f"{total:,} of {counted(len(status), 'row')} could not be drawn. " + "; ".join(clauses)
