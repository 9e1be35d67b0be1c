"""Sizes that are fitted to the data."""

import numpy as np
import pytest
import shapely

from tests.geo.scenes import checked, flows_of, nodes_of


def scattered(flow_count, scale=1.0):
    random = np.random.default_rng(1)
    nodes = {f"n{i}": tuple(xy * scale) for i, xy in enumerate(random.uniform(0, 1000, (40, 2)))}
    pairs = [random.choice(list(nodes), 2, replace=False) for _ in range(flow_count)]
    return flows_of(*pairs, n=random.lognormal(size=flow_count)), nodes_of(nodes)


@pytest.mark.slow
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


def skewed():
    """One huge flow, and a trunk of many tiny ones."""
    far = {f"f{i}": (1000, 380 + 15 * i) for i in range(16)}
    nodes = nodes_of({"a": (0, 0), "b": (1000, 0), "c": (0, 500), **far})
    return flows_of("ab", *[("c", node) for node in far], n=[10_000] + [2] * 16), nodes


def test_a_trunk_is_as_wide_as_its_weight():
    result = checked(*skewed(), weight="n")
    bundles = result.bundles[result.bundles["squeeze"] == 1]
    assert bundles["count"].max() > 4
    per_weight = bundles["width"] / bundles["weight"] / (result.report.width / 10_000)
    assert per_weight.between(0.999, 1 + result.report.gap_ratio).all()


def test_a_given_separation_is_the_same_beside_every_lane():
    result = checked(*skewed(), weight="n", width=10, separation=1)
    assert (result.report.separation, result.report.gap_ratio) == (1, None)
    bundles = result.bundles[result.bundles["squeeze"] == 1]
    expected = bundles["weight"] / 1000 + bundles["count"] - 1
    np.testing.assert_allclose(bundles["width"], expected, rtol=1e-5)


def crowded(seed):
    """Towns of a few nodes each, much closer together than their symbols are wide."""
    random = np.random.default_rng(seed)
    xy = np.repeat(random.uniform(0, 1000, (8, 2)), 4, axis=0) + random.normal(0, 4, (32, 2))
    nodes = {f"n{i}": tuple(point) for i, point in enumerate(xy)}
    pairs = [random.choice(list(nodes), 2, replace=False) for _ in range(120)]
    return flows_of(*pairs, n=random.lognormal(size=120)), nodes_of(nodes)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_crowded_symbols_keep_their_areas_and_move_apart(seed):
    flows, nodes = crowded(seed)
    result = checked(flows, nodes, weight="n")
    drawn, report = result.nodes, result.report
    traffic = (drawn["total_in"] + drawn["total_out"]).groupby(drawn.geometry.to_wkb())
    np.testing.assert_allclose(drawn.area, traffic.transform("sum") * report.area_per_weight, 1e-5)
    discs = drawn.geometry.drop_duplicates().to_numpy()
    assert shapely.STRtree(discs).query(discs, "intersects").shape[1] == len(discs)
    true = shapely.points(drawn[["true_x", "true_y"]])
    assert list(true) == list(nodes.set_index("id").geometry[drawn["id"]])
    assert 0 < shapely.distance(drawn.centroid.to_numpy(), true).max() < 4 * report.node_radius


def test_symbols_with_room_stay_where_they_are():
    result = checked(*skewed(), weight="n")
    np.testing.assert_allclose(result.nodes.centroid.x, result.nodes["true_x"], atol=1e-6)
    np.testing.assert_allclose(result.nodes.centroid.y, result.nodes["true_y"], atol=1e-6)


def test_symbols_of_a_given_radius_are_not_moved():
    result = checked(*crowded(0), weight="n", node_radius=0.2)
    assert result.report.area_per_weight is None
    np.testing.assert_allclose(result.nodes.centroid.x, result.nodes["true_x"], atol=0.5)


def towns_with_long_and_short_flows(short_weight):
    """Pairs of towns 45 apart, on a ring of 1,000 across that has flows of its own."""
    ring = 500 * np.exp(2j * np.pi * np.arange(8) / 8)
    nodes = {f"a{i}": (z.real, z.imag) for i, z in enumerate(ring)}
    nodes |= {f"b{i}": (0.91 * z.real, 0.91 * z.imag) for i, z in enumerate(ring)}
    pairs = [(f"{side}{i}", f"{side}{(i + 1) % 8}") for i in range(8) for side in "ab"]
    pairs += [(f"a{i}", f"b{i}") for i in range(8)]
    flows = flows_of(*pairs, n=[100] * 16 + [short_weight] * 8)
    return checked(flows, nodes_of(nodes), weight="n", width=3)


def test_symbols_give_way_where_they_would_hide_much_of_the_volume():
    result = towns_with_long_and_short_flows(100)
    assert result.report.area_per_weight is not None
    assert result.flows.length.min() > 2 * 3  # widths
    places = shapely.points(result.nodes[["true_x", "true_y"]].to_numpy())
    assert shapely.contains(result.nodes.geometry.to_numpy(), places).all()


def test_a_thin_flow_between_close_nodes_is_long_enough_for_a_head():
    nodes = nodes_of({"a": (0, 0), "b": (1000, 0), "c": (500, 600), "d": (503, 600)})
    result = checked(flows_of("ab", "cd", n=[1000, 1]), nodes, weight="n")
    assert result.flows.length.min() > 1000 / 200


def test_twins_stand_side_by_side_and_leave_the_other_symbols_their_size():
    def ports(apart):
        nodes = nodes_of({"a": (0, 0), "b": (1000, 0), "c": (1000, apart), "d": (500, 400)})
        return checked(flows_of("ab", "ac", "db", "dc", n=[4, 4, 1, 1]), nodes, weight="n")

    twins, strangers = ports(1), ports(200)
    assert twins.report.node_radius > 0.3 * strangers.report.node_radius
    assert twins.flows["width"].max() < 2 * twins.report.node_radius
    places = shapely.points(twins.nodes[["true_x", "true_y"]].to_numpy())
    assert shapely.distance(twins.nodes.geometry.to_numpy(), places).max() < 1000 / 200


def test_lanes_among_buildings_take_a_good_part_of_the_street():
    blocks = {
        f"{x}{y}": shapely.box(40 * x, 40 * y, 40 * x + 20, 40 * y + 20)
        for x in range(7)
        for y in range(7)
    }
    result = checked(flows_of(("00", "66"), ("60", "15"), n=[2, 1]), nodes_of(blocks), weight="n")
    assert 20 / 5 < result.report.width < 20 / 2
