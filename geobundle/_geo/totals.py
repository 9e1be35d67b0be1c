"""What enters, leaves and stays in each node, over every row, drawn or not."""

from typing import NamedTuple

import numpy as np

from geobundle._model.network import Network


class Totals(NamedTuple):
    incoming: np.ndarray
    outgoing: np.ndarray
    internal: np.ndarray

    @property
    def traffic(self) -> np.ndarray:
        return self.incoming + self.outgoing


def node_totals(network: Network) -> Totals:
    """A negative weight is a flow the other way."""
    count = len(network.ends)
    weights = np.ones(count) if network.weights is None else np.nan_to_num(network.weights)
    origin, destination = np.where(weights < 0, network.ends.T[::-1], network.ends.T)
    internal = origin == destination

    def total(end: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return np.bincount(end + 1, np.abs(weights) * counts, len(network.nodes) + 1)[1:]

    return Totals(total(destination, ~internal), total(origin, ~internal), total(origin, internal))
