"""Into how many chords each curve is cut.

All lanes of a turn get the same number. Their chords are then parallel, and stay apart however
thin the lanes are, so curves need be no finer than the eye asks.
"""

import numpy as np

from geobundle._core.bundle_graph import BundleGraph, find_turns, opposite
from geobundle._core.drawing.bases import Bases
from geobundle._core.drawing.biarc import MOST_STEPS, WIDEST_STEP
from geobundle._core.ordering.order import Ordering

_STRAY = 0.04  # page units by which a chord may leave its arc


def count_facets(bundles: BundleGraph, ordering: Ordering, bases: Bases) -> np.ndarray:
    """For each step, the chords of its two arcs; both 0 where one straight line will do."""
    turns, steps = find_turns(bundles), bundles.passages
    is_reversed = turns.ports[turns.of_passage, 0] == bundles.leaving[steps]
    arriving, leaving = -ordering.offset[steps - 1], ordering.offset[steps]
    users = np.bincount(turns.of_passage, minlength=len(turns.ports))
    offsets = np.where(is_reversed, [leaving, arriving], [arriving, leaving])
    offset = np.array([np.bincount(turns.of_passage, row, len(users)) for row in offsets]) / users
    ports = turns.ports.T
    chord = np.diff(bases.middle[ports] + offset * bases.across[ports], axis=0)[0]
    entry, exit_ = (opposite(bases.anchor) - bases.anchor)[ports]
    before, after = np.angle(-chord * entry.conj()), np.angle(exit_ * chord.conj())

    arcs = np.abs([3 * before - after, 3 * after - before]) / 2
    bulge = np.abs(chord) * arcs / 16
    count = np.ceil(np.maximum(arcs / WIDEST_STEP, np.sqrt(bulge / _STRAY))).clip(1, MOST_STEPS)
    count[:, (4 * bulge.max(axis=0) < _STRAY) & (arcs.sum(axis=0) < WIDEST_STEP)] = 0
    facets = np.zeros((len(bundles.leaving), 2), dtype=np.int8)
    for arc in (0, 1):
        facets[steps, arc] = count.ravel()[(arc ^ is_reversed) * len(users) + turns.of_passage]
    return facets
