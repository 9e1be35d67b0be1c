"""Made-up networks of any size, each of which strains another part of the method."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

_FLOWS_A_NODE = 5
_NEIGHBOURS = 30


def local(size, seed=0):
    """``size`` nodes, half of them in towns, each with five flows to some of its nearest."""
    random = np.random.default_rng(seed)
    xy = random.random((size, 2))
    towns = xy[random.integers(size // 100 + 1, size=size // 2)]
    xy[size - len(towns) :] = towns + random.normal(0, 2 / np.sqrt(size), towns.shape)
    near = KDTree(xy).query(xy, _NEIGHBOURS + 1)[1][:, 1:]
    chosen = random.permuted(near, axis=1)[:, :_FLOWS_A_NODE]
    return _frames(xy, np.repeat(np.arange(size), _FLOWS_A_NODE), chosen.ravel(), random)


def star(size, seed=0):
    """``size`` spokes from a node in the middle."""
    random = np.random.default_rng(seed)
    xy = np.vstack([[0.5, 0.5], random.random((size, 2))])
    return _frames(xy, np.zeros(size, dtype=int), np.arange(1, size + 1), random)


def matrix(size, seed=0):
    """A flow from each of ``size`` nodes to every other."""
    random = np.random.default_rng(seed)
    return _frames(random.random((size, 2)), *np.nonzero(~np.eye(size, dtype=bool)), random)


def trunk(size, seed=0):
    """``size`` flows between two far towns of 200 nodes, which crowd into a few bundles."""
    random = np.random.default_rng(seed)
    xy = 0.1 * random.random((400, 2)) + np.repeat([[0, 0], [0.9, 0.4]], 200, axis=0)
    origin, destination = np.divmod(random.choice(200 * 200, size, replace=False), 200)
    return _frames(xy, origin, 200 + destination, random)


def _frames(xy, origin, destination, random):
    nodes = pd.DataFrame({"id": range(len(xy)), "lon": 15 * xy[:, 0], "lat": 45 + 10 * xy[:, 1]})
    count = np.ceil(random.lognormal(3, 1, len(origin)))
    return pd.DataFrame({"origin": origin, "destination": destination, "count": count}), nodes
