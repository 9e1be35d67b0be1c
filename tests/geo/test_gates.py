"""Flows that cross the edge of a world map."""

import numpy as np
import pyproj
import pytest
import shapely

from geobundle._earth.reproject import globe_outline
from geobundle._earth.short_way_round import Cylinder, free_meridian, straight_ways
from tests.geo.scenes import all_pairs, checked, flows_of, nodes_of, on_plane

RING = {
    "a": (140, 35),
    "b": (-120, 35),
    "c": (-60, 36),
    "d": (20, 35),
    "e": (100, 36),
    "f": (20, -30),
}
# Together they go all the way round, and the first two cross the Pacific.
PAIRS = ("ac", "be", "bc", "ea", "cd", "de", "df")


@pytest.fixture(scope="module")
def result():
    return checked(flows_of(*PAIRS), nodes_of(RING, 4326), strength=3)


def test_flows_bundle_with_those_on_both_sides_of_the_edge():
    random = np.random.default_rng(0)
    spots = np.column_stack([np.r_[-130:150:20], random.uniform(25, 45, 14)])
    places = {name: tuple(xy) for name, xy in zip("ghijklmnopqrst", spots, strict=True)}
    flows = flows_of(*all_pairs(places).values, "fg")
    result = checked(flows, nodes_of(places | {"f": (-70, -40)}, 4326))
    assert result.report.crs.name.endswith("longitude 11")
    crosses = (result.flows.geom_type == "MultiLineString").to_numpy()
    mixed = result.bundles[[0 < crosses[rows].mean() < 1 for rows in result.bundles["flows"]]]
    west, _, east, _ = mixed.total_bounds
    assert west < -60
    assert east > 60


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


@pytest.mark.parametrize("crs", ["EPSG:8857", "ESRI:54030", "+proj=moll +lon_0=150"])
@pytest.mark.parametrize("is_nodes_crs", [False, True])
def test_flows_cross_the_edge_of_a_rounded_map(crs, is_nodes_crs):
    nodes = nodes_of(RING, 4326).to_crs(crs if is_nodes_crs else 4326)
    result = checked(flows_of(*PAIRS, "ab"), nodes, crs=crs)
    lines = on_plane(result, result.flows)
    assert (shapely.get_num_geometries(lines) == 2).any()
    assert shapely.covers(globe_outline(result.report.crs).buffer(2000), lines).all()
    pacific = result.flows.to_crs(4326).geometry.iloc[-1]
    assert pyproj.Geod(ellps="WGS84").geometry_length(pacific) < 10_500e3


def test_a_voyage_crosses_the_edge_of_a_rounded_map():
    ports = nodes_of({"a": (141, 35), "b": (-123, 37), "c": (4, 52.2)}, 4326)
    result = checked(flows_of("ab", "ac"), ports, crs="EPSG:8857", barriers="land")
    pacific, suez = map(pyproj.Geod(ellps="WGS84").geometry_length, result.flows.geometry)
    assert pacific < 10_000e3
    assert 19_000e3 < suez < 23_000e3


def test_a_region_on_a_rounded_map_keeps_its_coordinates():
    nodes = nodes_of({"a": (0, 5e6), "b": (1e6, 5e6), "c": (5e5, 6e6)}, 8857)
    result = checked(all_pairs("abc"), nodes, node_radius=1e4)
    centres = shapely.get_coordinates(result.nodes.centroid)
    assert centres == pytest.approx(shapely.get_coordinates(nodes.geometry), abs=1e-6)
