"""Squeezing the lanes where a channel is too narrow for them, and nowhere else."""

from typing import NamedTuple

import numpy as np

from geobundle._core.bundle_graph import (
    BundleGraph,
    find_turns,
    opposite,
    port_vectors,
)
from geobundle._core.hubs.contacts import find_contacts
from geobundle._core.hubs.ribbons import Ribbons
from geobundle._core.scene import Scene

_STEEPEST_WIDENING = 0.3  # slope of a bundle's side after a narrow place


class BundleFit(NamedTuple):
    """One value a port."""

    shift: np.ndarray  # before the squeeze
    squeeze: np.ndarray  # drawn width / wanted width
    rounding: np.ndarray  # share of the desired hub radius that is allowed


class Fitter:
    """Starts from the bundles' narrow places, then learns from lanes that hit walls."""

    def __init__(self, scene: Scene, bundles: BundleGraph, ribbons: Ribbons) -> None:
        links, ports = bundles.links, len(ribbons.half)
        self.fit = BundleFit(ribbons.shift, np.ones(ports), np.ones(ports))
        self._bundles, self._ribbons = bundles, ribbons
        self._walls = scene.obstacles.walls
        self._strikes = np.zeros(ports, dtype=np.int64)
        self._regain = _STEEPEST_WIDENING * np.abs(port_vectors(links)) / (ribbons.half + 1e-300)

        # A port follows the squeeze of one that a good part of its lanes go on to.
        turns = find_turns(bundles)
        port, shared = turns.ports.ravel(), np.repeat(turns.total(bundles.path_width), 2)
        follows = shared > 0.6 * ribbons.half[port]
        self._follower, self._leader = port[follows], opposite(port)[follows]

        self._narrow()
        self._narrow()

    def _overlaps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The ports of edges that overlap walls, the contacts, and each end's lever on them."""
        shift, squeeze, _ = self.fit
        drawn = Ribbons(
            shift * squeeze, self._ribbons.half * squeeze, self._ribbons.taper * squeeze
        )
        contacts = find_contacts(self._walls, self._bundles.links, drawn, 0)[0]
        edges = np.flatnonzero((contacts["need"] > 0.9 * contacts["room"]).any(axis=1))
        lever = np.stack([1 - contacts["at"][edges], contacts["at"][edges]], axis=1)
        return 2 * edges[:, None] + [0, 1], contacts[edges], lever

    def _narrow(self) -> None:
        ports, contacts, lever = self._overlaps()
        room = 0.9 * contacts["room"]
        allowed = (room / np.maximum(contacts["need"], room))[:, None]
        # The nearer end gives more, so the far end of a long edge keeps its width.
        self.fit.squeeze[ports] *= (allowed ** np.minimum(2 * lever, 1)).min(axis=2)
        self._spread()

    def _spread(self) -> None:
        """Let bundles narrow gradually along their runs, and not abruptly inside hubs."""
        squeeze = self.fit.squeeze
        for _ in range(2):
            np.minimum.at(squeeze, self._follower, 1.08 * squeeze[self._leader] + 0.02)
            np.minimum(squeeze, opposite(squeeze) + self._regain, out=squeeze)

    def give_way(self, curve_hits: np.ndarray, run_hits: np.ndarray, new_strikes: int) -> None:
        """Tighten these steps' ports: curves before lanes, and the narrower port first."""
        leaving, half, strikes = self._bundles.leaving, self._ribbons.half, self._strikes
        blunt, narrow = np.zeros((2, len(strikes)), dtype=bool)
        narrow[leaving[run_hits]] = narrow[leaving[run_hits] ^ 1] = True

        steps = np.flatnonzero(curve_hits)
        entry, exit_ = leaving[steps - 1], leaving[steps]
        entry, exit_ = np.where(entry < 0, exit_, entry ^ 1), np.where(exit_ < 0, entry ^ 1, exit_)
        worst = np.maximum(strikes[entry], strikes[exit_])
        for port, other in ((entry, exit_), (exit_, entry)):
            waited = worst - 2 * (half[port] > 3 * half[other])
            blunt[port[waited >= 0]] = narrow[port[waited >= 1]] = True
        at_fault = narrow.copy()
        at_fault[entry] = at_fault[exit_] = True
        strikes += new_strikes * at_fault

        self.fit.rounding[blunt] *= np.maximum(0.7 - 0.05 * strikes[blunt], 0.3)
        self.fit.squeeze[narrow] *= np.maximum(0.95 - 0.04 * strikes[narrow], 0.3)
        self._spread()
