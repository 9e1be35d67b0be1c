"""What enters, leaves and stays in each node, over every row between nodes, drawn or not."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._model.network import Network


class Totals(NamedTuple):
    incoming: np.ndarray
    outgoing: np.ndarray
    internal: np.ndarray

    @property
    def traffic(self) -> np.ndarray:
        return self.incoming + self.outgoing


def node_totals(network: Network) -> Totals:
    """A negative weight is a flow the other way.

    A row with an end that has no place counts nowhere: otherwise an end that only sends, such as
    "Abroad", would make every node seem to gain.
    """
    count = len(network.ends)
    weights = np.ones(count) if network.weights is None else np.nan_to_num(network.weights)
    is_placed = np.isfinite(shapely.bounds(network.nodes.geometry.to_numpy())).all(axis=1)
    weights = weights * np.append(is_placed, False)[network.ends].all(axis=1)
    origin, destination = np.where(weights < 0, network.ends.T[::-1], network.ends.T)
    internal = origin == destination

    def total(end: np.ndarray, counts: np.ndarray) -> np.ndarray:
        return np.bincount(end + 1, np.abs(weights) * counts, len(network.nodes) + 1)[1:]

    return Totals(total(destination, ~internal), total(origin, ~internal), total(origin, internal))
