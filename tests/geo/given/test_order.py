"""The order of walks, against the paper's linear algorithm."""

import numpy as np
import pytest

from geobundle._core.arrays import as_points
from geobundle._core.given.order import bundle_graph_of, order_legs
from geobundle._core.given.walks import WalkLanes, between_junctions, walked
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.order import order_paths
from tests.geo.given.towns import wanderings


@pytest.mark.parametrize("seed", range(5))
def test_walks_between_dead_ends_have_the_fewest_crossings(seed):
    courses = [as_points(xy) for xy in wanderings(25, 5, seed, legs=2)]
    courses = [np.concatenate([z[:1] + (9 + 7j), z, z[-1:] + (9 + 7j)]) for z in courses]
    points, vertices = np.unique(np.concatenate(courses), return_inverse=True)
    walk = np.repeat(np.arange(25), [len(z) for z in courses])
    ways, ones = between_junctions(walked(points, walk, vertices, 25)), np.ones(25)

    bundles = bundle_graph_of(ways, ones)
    bundles.links.node[np.diff(bundles.links.first) == 1] = 0
    fewest = count_crossings(bundles, order_paths(bundles), ones.astype(np.int64))
    assert order_legs(ways, WalkLanes.apart(ones, -1 - np.arange(25)))[1] == fewest > 0
