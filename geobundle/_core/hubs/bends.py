"""How stiff bundles are, and how wide their curves: both grow with a bundle's width."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import group_by
from geobundle._core.bundle_graph import BundleGraph, find_turns, opposite, port_vectors

_STIFF_WIDTHS = 2.0  # a bundle resists bending over a length of so many times its width
_STIFF_LENGTH = (0, 3), (6.0, 40.0)  # and this much more, by its width on open ground
_STIFFEST = 2.0  # times its edges' length, or a bundle could not thread a crowd of symbols
_CUT = 3.0  # page units by which even a thin curve may cut its corner
_THIN = 1.0  # page units; a narrower bundle is as limp as a string
_ROUNDING_WIDTHS = 4.0  # before a hub at which a bundle would like to start turning
_ROUNDING = (0, 4), (18.0, 30.0)  # and this much earlier, by its width


class Bends(NamedTuple):
    """Port p turns stiffly to each of ``onward[first[p]:first[p + 1]]``."""

    first: np.ndarray
    onward: np.ndarray
    stiffness: np.ndarray  # a turn costs this times its angle squared, over its edges' length
    width: np.ndarray
    openness: float = 0.0


def find_bends(bundles: BundleGraph, ink: float, openness: float) -> Bends:
    turns = find_turns(bundles)
    width = turns.total(bundles.path_width)
    wide = np.flatnonzero(width > _THIN)
    tension = ink + turns.total(bundles.path_pull)[wide]
    stiff = _STIFF_WIDTHS * width[wide] + np.interp(width[wide] * openness, *_STIFF_LENGTH)
    # Short edges thread a crowd of symbols, where a bundle must give way rather than be squeezed.
    length = np.abs(port_vectors(bundles.links))[turns.ports[wide]].mean(axis=1)
    stiffness = tension * np.minimum(stiff, _STIFFEST * length) ** 2
    port = turns.ports[wide].ravel()
    first, order = group_by(port, len(bundles.links.vertex))
    return Bends(first, port[order ^ 1], stiffness[order >> 1], width[wide][order >> 1], openness)


def no_bends(bundles: BundleGraph) -> Bends:
    first = np.zeros(len(bundles.links.vertex) + 1, dtype=np.int64)
    return Bends(first, first[:0], np.empty(0), np.empty(0))


def rounding_lengths(width: np.ndarray, length: np.ndarray, openness: float) -> np.ndarray:
    """How far from its hub a bundle on an edge this long would like to start turning."""
    return _ROUNDING_WIDTHS * width + np.minimum(
        np.interp(width * openness, *_ROUNDING), 0.35 * length
    )


def allow_for_curves(
    contacts: np.ndarray, bends: Bends, vectors: np.ndarray, width: np.ndarray
) -> None:
    """A curve cuts its corner, so the walls inside it must leave that much more room."""
    port = np.repeat(np.arange(len(vectors)), np.diff(bends.first))
    angle = np.angle(-vectors[bends.onward] * vectors[port].conj())
    rightward = np.bincount(port, angle * bends.width, len(vectors)) / (width + 1e-300).repeat(2)
    edges = np.flatnonzero((rightward != 0)[::2] | (opposite(rightward) != 0)[::2])
    length, at = np.abs(vectors[2 * edges, None]), contacts["at"][edges]
    setback = np.minimum(rounding_lengths(width[edges, None], length, bends.openness), 0.5 * length)
    cut = np.zeros_like(at)
    for end, distance, side in ((0, at, [1, 1, -1, -1]), (1, 1 - at, [-1, -1, 1, 1])):
        inward = np.clip(rightward[2 * edges + end, None] * side, 0, 1)
        depth = np.maximum(setback - distance * length, 0) ** 2 / (4 * setback)
        cut += np.minimum(inward * depth, 0.5 * width[edges, None] + _CUT * bends.openness)
    # The room can only come from the other side.
    spare = (contacts["room"] - contacts["need"])[edges].reshape(-1, 2, 2).min(axis=2)
    contacts["need"][edges] += np.minimum(cut, np.maximum(spare[:, [1, 1, 0, 0]], 0))
