"""Which rows get a lane, and how wide: folding directions, sharing slots, keeping the largest.

A slot is the room that is routed for one lane. In a series, the maps take turns in it.
"""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.errors import InputError
from geobundle._base.limits import FLOWS
from geobundle._geo.selection.status import BALANCED, FILTERED, MERGED, ROUTED, SELF_LOOP, triage
from geobundle._model.network import Network, check_flows
from geobundle._model.options import Options
from geobundle._model.series import read_series

_ROUNDING = 1e-12  # of a pair's total: a smaller net flow is none


class Slots(NamedTuple):
    """Each array has one entry a row."""

    status: np.ndarray  # ROUTED for every row that carries a lane, if its slot can be drawn
    weights: np.ndarray  # after folding: 0 for a row that is merged or balanced
    lead: np.ndarray  # the widest row of the row's slot; itself for a row without a slot

    @property
    def leads(self) -> np.ndarray:
        """The rows to route."""
        return np.flatnonzero((self.status == ROUTED) & (self.lead == np.arange(len(self.lead))))

    def settled(self, status: np.ndarray) -> np.ndarray:
        """Every row's status, given that of the leads: rows share the fate of their slot."""
        fate = status[self.lead]
        return np.where((fate == ROUTED) | (self.status == BALANCED), self.status, fate)

    def spread(self, lines: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """The leads' lines for all rows with a lane, each from its own origin."""
        lines = lines[self.lead]
        lines[self.status != ROUTED] = None
        back = np.flatnonzero((self.status == ROUTED) & (ends[:, 0] != ends[self.lead, 0]))
        leads, lead = np.unique(self.lead[back], return_inverse=True)
        lines[back] = np.array([_reversed(line) for line in lines[leads]], dtype=object)[lead]
        return lines


def _reversed(line: shapely.Geometry | None) -> shapely.Geometry | None:
    if isinstance(line, shapely.MultiLineString):
        return shapely.multilinestrings(shapely.reverse(shapely.get_parts(line)[::-1]))
    return shapely.reverse(line)


def plan_slots(network: Network, placed: np.ndarray, options: Options) -> Slots:
    """``placed`` says which nodes have a position."""
    folds = options.folds
    if network.weights is None and not folds and (options.top or options.min_weight is not None):
        name = "top" if options.top else "min_weight"
        raise InputError(
            f"{name} keeps the largest flows, so it needs a weight column: name one with weight= "
            "(--weight), or count the rows of each pair with repeats='sum' (--repeats sum)"
        )
    status = triage(network, placed)
    weights = np.ones(len(status)) if network.weights is None else network.weights.copy()
    frame = np.zeros(len(status), dtype=np.int64)
    if options.by is not None:
        frame = read_series(network.flows[options.by]).frame
    lead = np.arange(len(status))

    rows = np.flatnonzero(status == ROUTED)
    ends = network.ends[rows].astype(np.int64)
    slot = np.arange(len(rows))
    by_id = np.argsort(np.argsort(network.node_ids, kind="stable"))
    tie = np.zeros(len(status), dtype=np.int64)  # so that the rows' order decides nothing
    tie[rows] = by_id[ends[:, 0]] * len(by_id) + by_id[ends[:, 1]]
    if folds or options.by is not None:
        first, second = (ends if options.direction == "both" else np.sort(ends, axis=1)).T
        slot = _groups(first, second)
        on_map = _groups(slot, frame[rows])
        if folds:
            sign = np.where(ends[:, 0] == first, 1, -1 if options.direction == "net" else 1)
            status[rows], weights[rows] = _folded(on_map, weights[rows], sign, tie[rows])
        else:  # the rows of a repeated pair keep their own lanes
            slot = _groups(slot, _ranks(on_map, weights[rows], tie[rows]))
        lead[rows] = rows[_heaviest(slot, weights[rows], tie[rows])][slot]

    leads = Slots(status, weights, lead).leads
    if options.min_weight is not None:
        status[leads[weights[leads] < options.min_weight]] = FILTERED
    if options.top is not None:
        leads = leads[status[leads] == ROUTED]
        totals = np.bincount(lead[rows], weights[rows], len(lead))[leads]
        status[leads[np.lexsort((tie[leads], -totals))[options.top :]]] = FILTERED
    slots = Slots(Slots(status, weights, lead).settled(status), weights, lead)
    if not folds and len(slots.leads) > FLOWS.most:
        pairs = _groups(*network.ends[slots.leads].astype(np.int64).T)
        check_flows(len(slots.leads), pairs.max() + 1)
    return slots


def _folded(
    pair: np.ndarray, weights: np.ndarray, sign: np.ndarray, tie: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Status and weight, once each pair's heaviest row in the winning direction carries it."""
    total = np.bincount(pair, weights * sign)
    balanced = np.abs(total) <= _ROUNDING * np.bincount(pair, weights)
    carriers = _heaviest(pair, weights * sign * np.sign(total)[pair], tie)[~balanced]
    status, folded = np.where(balanced[pair], BALANCED, MERGED), np.zeros(len(pair))
    status[carriers], folded[carriers] = ROUTED, np.abs(total[~balanced])
    return status, folded


def _groups(major: np.ndarray, minor: np.ndarray) -> np.ndarray:
    """A number from 0 up for each different combination."""
    return np.unique(major * (minor.max(initial=0) + 1) + minor, return_inverse=True)[1]


def _ranks(group: np.ndarray, weights: np.ndarray, tie: np.ndarray) -> np.ndarray:
    """Each item's place in its group, from the heaviest. The lower ``tie`` wins a tie."""
    order = np.lexsort((tie, -weights, group))
    ranks = np.empty(len(group), dtype=np.int64)
    ranks[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return ranks


def _heaviest(group: np.ndarray, weights: np.ndarray, tie: np.ndarray) -> np.ndarray:
    """For each group, its heaviest item."""
    items = np.flatnonzero(_ranks(group, weights, tie) == 0)
    return items[np.argsort(group[items])]


def share_drawn(slots: Slots, status: np.ndarray) -> float:
    """Of the weight between different nodes, after folding, the share that has a lane."""
    weights = np.where(status == SELF_LOOP, 0, np.nan_to_num(slots.weights))
    drawn, rest = weights[status == ROUTED].sum(), weights[status != ROUTED].sum()
    return float(drawn / (drawn + rest)) if drawn else 0.0
