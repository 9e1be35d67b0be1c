"""Sizes that are fitted to the data."""

import numpy as np
import pytest

from tests.geo.scenes import checked, flows_of, nodes_of


def scattered(flow_count, scale=1.0):
    random = np.random.default_rng(1)
    nodes = {f"n{i}": tuple(xy * scale) for i, xy in enumerate(random.uniform(0, 1000, (40, 2)))}
    pairs = [random.choice(list(nodes), 2, replace=False) for _ in range(flow_count)]
    return flows_of(*pairs, n=random.lognormal(size=flow_count)), nodes_of(nodes)


@pytest.mark.parametrize("scale", [0.01, 1000])
def test_sizes_follow_the_scale_of_the_map(scale):
    base, scaled = (checked(*scattered(100, s), weight="n").report for s in (1, scale))
    for size in ("width", "separation", "node_radius"):
        assert getattr(scaled, size) == pytest.approx(getattr(base, size) * scale, rel=0.02)


@pytest.mark.parametrize("flow_count", [60, 300, 1500])
def test_lanes_take_a_steady_share_of_the_map_and_have_room(flow_count):
    result = checked(*scattered(flow_count), weight="n")
    pitch = result.flows["width"] + result.report.separation
    assert 0.04 < (pitch * result.flows.length).sum() / 1000**2 < 0.25
    assert len(result.report.squeezed) < 0.1 * len(result.bundles)


def test_a_busy_node_gets_a_larger_symbol():
    rim = {f"n{i}": (500 * np.cos(i), 500 * np.sin(i)) for i in range(6)}
    result = checked(flows_of(*[("hub", node) for node in rim]), nodes_of({"hub": (0, 0), **rim}))
    assert result.nodes.area[0] > 3 * result.nodes.area[1:].max()
