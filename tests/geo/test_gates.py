"""Flows that cross the edge of a world map."""

import numpy as np
import pytest
import shapely

from geobundle._earth.short_way_round import Cylinder, free_meridian, straight_ways
from tests.geo.scenes import checked, flows_of, nodes_of

RING = {
    "a": (140, 35),
    "b": (-120, 35),
    "c": (-60, 36),
    "d": (20, 35),
    "e": (100, 36),
    "f": (20, -30),
}
# The first two cross the Pacific, and go on beside flows that do not.
PAIRS = ("ac", "be", "bc", "ea", "cd", "de", "df")


@pytest.fixture(scope="module")
def result():
    return checked(flows_of(*PAIRS), nodes_of(RING, 4326), strength=3)


def test_flows_bundle_with_those_on_both_sides_of_the_edge(result):
    assert result.report.crs.name.endswith("longitude 11")
    for pair in ({0, 2}, {1, 3}, {0, 1}):
        assert any(pair <= set(flows) for flows in result.bundles["flows"])


def test_a_flow_passes_the_edge_without_a_kink(result):
    for line in result.flows.geometry[:2]:
        xy = shapely.get_coordinates(line)
        steps = np.diff(xy[:, 0] % 360 + 1j * xy[:, 1])
        steps = steps[np.abs(steps) > 1e-9]
        assert np.abs(np.angle(steps[1:] / steps[:-1])).max() < 0.5


def test_the_order_of_flows_and_nodes_changes_nothing(result):
    other = checked(flows_of(*PAIRS[::-1]), nodes_of(RING, 4326)[::-1], strength=3)
    assert shapely.equals_exact(result.flows.geometry.array, other.flows.geometry.array[::-1]).all()


def test_a_meridian_is_free_only_if_no_flow_reaches_it():
    ring = np.array([[-150.0, -50], [-50, 50], [50, 150], [150, -150]])
    world = Cylinder(-180, 360)
    assert free_meridian(straight_ways(ring, 360), world) is None
    assert free_meridian(straight_ways(ring[[0, 2, 3]], 360), world) == 0
    assert free_meridian(straight_ways(ring[:3], 360), world) == 180
