"""Barriers: flows stay outside, pass straits, and reach ports that lie inland."""

import geopandas
import numpy as np
import pytest
import shapely
from shapely import box

import geobundle
from geobundle._geo.terrain.shore_simplification import simplify_outwards
from tests.geo.scenes import (
    all_pairs,
    checked,
    flows_of,
    layer,
    nodes_of,
    notes,
    on_plane,
    statuses,
    trespass,
)

SHORES = {"a": (0, 0), "b": (1000, 0)}
PORTS = {
    "Rotterdam": (4.4, 51.9),
    "Hamburg": (9.97, 53.54),
    "London": (-0.1, 51.5),
    "Petersburg": (30.2, 59.9),
    "Istanbul": (28.98, 41.01),
    "Odesa": (30.74, 46.49),
    "Venice": (12.33, 45.43),
    "Dubai": (55.06, 25.0),
    "Singapore": (103.85, 1.28),
    "Tokyo": (139.77, 35.62),
    "Los Angeles": (-118.26, 33.73),
    "New York": (-74.02, 40.68),
}


def islands(seed):
    """Ragged, disjoint, and with lakes and narrow straits."""
    random = np.random.default_rng(seed)
    blobs = shapely.buffer(
        shapely.points(random.uniform(0, 100, (900, 2))), random.uniform(1, 2, 900), quad_segs=4
    )
    return shapely.get_parts(shapely.union_all(blobs))


@pytest.mark.parametrize("crs", [32633, 4326, 3857, None])
def test_lanes_pass_a_barrier_in_any_crs_at_their_full_width(crs):
    wall = layer(box(450, -300, 550, 200))
    given = wall.to_crs(crs) if crs else geopandas.GeoSeries(wall.to_numpy())
    result = checked(flows_of(*["ab"] * 6), nodes_of(SHORES), barriers=given, width=8, separation=3)
    assert (result.flows.distance(wall[0]) >= 4).all()
    assert result._map.barriers.geometry[0].hausdorff_distance(wall[0]) < 0.1


def test_the_way_round_a_long_wall_is_found():
    wall = layer(box(450, -9000, 550, 7000))
    result = checked(flows_of("ab"), nodes_of(SHORES), barriers=wall)
    assert trespass(result, wall).tolist() == [0]
    assert 14_000 < result.flows.length[0] < 16_000


def test_barriers_that_meet_leave_no_crack():
    halves = layer(box(450, -400, 550, 0), box(440, 1e-9, 560, 400))
    assert checked(flows_of("ab"), nodes_of(SHORES), barriers=halves).flows.length[0] > 1100


def test_a_symbol_does_not_plug_a_strait():
    land = layer(box(400, 4, 600, 3000), box(400, -3000, 600, -4))
    nodes = nodes_of({**SHORES, "p": (500, 5)})
    result = checked(flows_of("ab", "ap", "pb"), nodes, barriers=land, node_radius=30, width=1)
    assert set(statuses(result)) == {"routed"}
    assert result.flows.length[0] < 1100
    assert "block a passage: 1 node ('p')" in notes(result)


def test_a_symbol_with_a_true_area_is_moved_out_of_a_strait():
    land = layer(box(400, 2, 600, 3000), box(400, -3000, 600, -2))
    result = checked(flows_of("ab", "ap", "pb"), nodes_of({**SHORES, "p": (500, 3)}), barriers=land)
    assert result.flows.length[0] < 1100
    assert "block a passage: 1 node ('p')" in notes(result)
    assert result.nodes.geometry[2].distance(shapely.Point(500, 3)) < 0.1
    assert result.nodes.area.tolist() == pytest.approx([2 * result.report.area_per_weight] * 3)


def test_ports_one_behind_the_other_up_a_river_all_reach_the_sea():
    river = shapely.LineString([(800, 0), (900, 30), (940, -10), (1000, 0)]).buffer(0.2)
    land = layer(box(-300, -400, 0, 400), box(850, -400, 1400, 400) - river)
    nodes = nodes_of({**SHORES, "c": (940, -10), "d": (970, -5)})
    result = checked(flows_of("ab", "ac", "da"), nodes, barriers=land)
    assert set(statuses(result)) == {"routed"}
    assert result.report.area_per_weight is not None


def test_a_wide_lane_takes_a_narrow_strait():
    land = layer(box(400, 2, 600, 400), box(400, -400, 600, -2))
    result = checked(flows_of("ab"), nodes_of(SHORES), barriers=land, width=40)
    assert result.flows.length[0] < 1000
    assert trespass(result, land).tolist() == [0]


@pytest.mark.slow
def test_islets_do_not_pinch_a_trunk_and_no_lane_crosses_one():
    spots = np.random.default_rng(0).uniform((100, -40), (900, 40), (300, 2))
    islets = shapely.buffer(shapely.points(spots), 0.9, quad_segs=2)
    land = layer(box(-200, -200, 0, 200), box(1000, -200, 1200, 200), *islets)
    result = checked(flows_of(*["ab"] * 8), nodes_of(SHORES), barriers=land, width=3)
    assert trespass(result, land).tolist() == [0] * 8
    across = result.flows.intersection(shapely.LineString([(500, -99), (500, 99)]))
    assert np.ptp(across.y) > 20


def test_an_inland_port_gets_to_the_sea_and_not_to_the_nearer_pond():
    land = layer(box(900, -2000, 3000, 2000) - box(1030, -10, 1050, 10))
    result = checked(flows_of("ab"), nodes_of(SHORES), barriers=land)
    assert statuses(result) == ["routed"]
    assert 0 < trespass(result, land)[0] < 105
    assert "joined to open ground: 1 node ('b')" in notes(result)


def test_ports_on_one_lake_use_the_lake():
    land = layer(box(-60, -500, 1500, 500) - box(80, -200, 920, 200))
    result = checked(flows_of("ab"), nodes_of(SHORES), barriers=land)
    assert result.flows.length[0] < 1000


@pytest.mark.parametrize(
    ("land", "reason"),
    [
        (box(600, -400, 1400, 400), "deep inside a barrier"),
        (box(900, -100, 1100, 100) - box(910, -90, 1090, 90), "barriers part the ends"),
        (box(-1e5, -1e5, 1e5, 1e5), "deep inside a barrier"),
    ],
)
def test_what_cannot_be_reached_says_why(land, reason):
    with pytest.warns(geobundle.GeobundleWarning, match=f"1 unreachable.*{reason}"):
        result = geobundle.bundle(flows_of("ab"), nodes_of(SHORES), barriers=layer(land))
    assert statuses(result) == ["unreachable"]
    assert reason in notes(result)


def test_polygon_nodes_among_barriers():
    nodes = nodes_of(
        {"a": box(0, 0, 40, 40), "b": box(960, 0, 1000, 40), "c": box(480, 280, 520, 320)}
    )
    land = layer(box(900, -300, 1500, 300), box(300, -200, 700, 300))
    assert set(statuses(checked(all_pairs("abc"), nodes, barriers=land))) == {"routed"}


def test_barriers_must_be_polygons_but_may_be_none_or_far_away():
    fence = layer(shapely.LineString([(500, -50), (500, 50)]))
    with pytest.raises(geobundle.InputError, match="barriers must be polygons"):
        geobundle.bundle(flows_of("ab"), nodes_of(SHORES), barriers=fence)
    for harmless in (layer(), layer(box(-100, 40, -99, 41), crs=4326)):
        assert checked(flows_of("ab"), nodes_of(SHORES), barriers=harmless).flows.length[0] < 1000


def test_a_barrier_that_is_cut_at_180_degrees_is_one_wall():
    wall = layer(box(170, -1, 180, 1), box(-180, -1, -170, 1), crs=4326)
    nodes = nodes_of({"a": (180, -8), "b": (-179.9, 8)}, 4326)
    result = checked(flows_of("ab"), nodes, barriers=wall)
    assert trespass(result, wall).tolist() == [0]
    assert on_plane(result, result.flows)[0].length > 2.5e6


@pytest.mark.parametrize("seed", range(3))
def test_simplified_land_covers_the_true_land_and_keeps_its_straits(seed):
    land = islands(seed)
    buoys = shapely.points(np.random.default_rng(seed).uniform(0, 100, (60, 2)))
    buoys = buoys[~shapely.intersects(shapely.multipolygons(land), buoys)]
    simple = simplify_outwards(land, lambda xy: np.full(len(xy), 0.5), buoys)
    assert shapely.get_num_coordinates(simple).sum() < 0.5 * shapely.get_num_coordinates(land).sum()
    assert shapely.multipolygons(simple).is_valid
    assert shapely.area(shapely.difference(land, simple)).max() < 1e-9
    assert (
        shapely.get_num_interior_rings(simple).tolist()
        == shapely.get_num_interior_rings(land).tolist()
    )
    assert shapely.STRtree(simple).query(simple, "intersects").shape[1] == len(land)
    assert not shapely.intersects(shapely.multipolygons(simple), buoys).any()
    assert shapely.covers(shapely.buffer(land, 1.3), simple).all()


@pytest.mark.parametrize("count", [7, 8, 12])
def test_ships_stay_at_sea(shared_data, count):
    land = geopandas.read_file(shared_data / "natural-earth" / "land.gpkg")
    ports = dict(list(PORTS.items())[:count])
    result = checked(all_pairs(ports), nodes_of(ports, 4326), barriers=land)
    assert set(statuses(result)) == {"routed"}
    dry = shapely.union_all(on_plane(result, land)).buffer(-1, quad_segs=1)
    shapely.prepare(dry)
    harbours = shapely.buffer(on_plane(result, result.nodes), 60_000)[result._map.ends]
    voyages = on_plane(result, result.flows) - shapely.union_all(harbours, axis=1)
    assert not shapely.intersects(dry, voyages).any()
