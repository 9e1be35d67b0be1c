"""A barrier changes the routes near it, and not the kind of map."""

import numpy as np
import pytest
import shapely

from tests.geo.scenes import checked, flows_of, layer, nodes_of

_RANDOM = np.random.default_rng(3)
TOWNS = nodes_of(dict(enumerate(map(tuple, _RANDOM.uniform(0, 300_000, (30, 2))))))
STAR = flows_of(*[(0, end) for end in range(1, 30)], n=_RANDOM.pareto(2, 29) + 0.1)
MESH = flows_of(*[(a, b) for a in range(4) for b in range(8, 24)], n=_RANDOM.pareto(2, 64) + 0.1)
ASIDE = layer(shapely.Point(-5_000, 150_000).buffer(500))


@pytest.mark.parametrize("flows", [STAR, MESH], ids=["star", "mesh"])
def test_an_untouched_barrier_leaves_the_sizes_alone(flows):
    free, beside = (checked(flows, TOWNS, weight="n", barriers=b).report for b in (None, ASIDE))
    assert beside.width == pytest.approx(free.width, rel=0.1)
    assert beside.node_radius == pytest.approx(free.node_radius, rel=0.1)


def test_a_tree_stays_a_tree_beside_a_barrier_and_round_a_small_one():
    free = checked(STAR, TOWNS, weight="n")
    lane = free.flows.geometry[free.flows.length.idxmax()]
    in_the_way = layer(lane.interpolate(0.7, normalized=True).buffer(500))
    for barriers in (ASIDE, in_the_way):
        lines = checked(STAR, TOWNS, weight="n", barriers=barriers).flows.geometry
        assert len(lines.sindex.query(lines, "intersects")[0]) == len(lines)
        assert not lines.intersects(barriers[0]).any()
        assert lines.hausdorff_distance(free.flows.geometry).median() < 3_000
