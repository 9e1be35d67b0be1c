"""What nodes become: symbols, zones' symbols, outlines and hulls."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

import geobundle
from tests.geo.scenes import all_pairs, checked, flows_of, nodes_of, notes, statuses

HOOK = box(0, 0, 30, 30) - box(10, 10, 31, 20)


def footprint(result, node):
    return result.nodes.set_index("id").geometry[node]


def chequerboard(side, size, gap=0.0):
    cells = [(i, j) for i in range(side) for j in range(side)]
    return {
        f"{i}-{j}": box(i * size, j * size, (i + 1) * size - gap, (j + 1) * size - gap)
        for i, j in cells
    }


def test_disjoint_polygons_pass_through_exactly_and_unused_ones_are_obstacles():
    nodes = nodes_of({"a": HOOK, "b": box(200, 0, 220, 30), "x": box(100, -40, 120, 70)}, 3857)
    result = checked(flows_of("ab"), nodes)
    assert result.report.crs == 3857
    assert (result.report.footprint, result.report.node_radius) == ("polygon", None)
    assert result.nodes.geometry.geom_equals_exact(nodes.geometry, 0).all()
    assert result.flows.length[0] > 175


@pytest.mark.slow
@pytest.mark.parametrize(("size", "gap"), [(10, 0), (5000, 0), (5000, 10)])
def test_zones_get_a_symbol_inside_and_stay_as_a_backdrop(size, gap):
    zones = chequerboard(4, size, gap)
    result = checked(all_pairs(list(zones)[:-1]), nodes_of(zones))
    assert result.report.footprint == "point"
    assert "zones" in notes(result)
    assert set(statuses(result)) == {"routed"}
    assert all(zones[node].contains(disc) for node, disc in result.nodes[["id", "geometry"]].values)
    assert (len(result.nodes), len(result._map.zones)) == (15, 16)


def test_blocks_of_houses_are_not_zones():
    houses = {
        f"{i}-{j}": box(10 * i + 20 * (i // 4), 40 * j, 10 * i + 20 * (i // 4) + 10, 40 * j + 15)
        for i in range(8)
        for j in range(3)
    }
    result = checked(all_pairs(houses), nodes_of(houses))
    assert result.report.footprint == "polygon"
    assert set(statuses(result)) == {"routed"}
    assert "seam" not in notes(result)


def test_overlapping_catchments_are_zones():
    rings = {f"n{i}": shapely.Point(60 * i, 5 * i * i).buffer(100) for i in range(12)}
    assert checked(all_pairs(rings), nodes_of(rings)).report.footprint == "point"


def test_a_symbol_lies_in_the_main_part_off_the_hole():
    mainland = box(0, 0, 100, 100) - box(30, 30, 70, 70)
    nodes = nodes_of({"a": shapely.MultiPolygon([box(-300, 0, -290, 9), mainland]), "b": (500, 0)})
    assert mainland.contains(footprint(checked(flows_of("ab"), nodes, footprint="point"), "a"))


def test_flows_end_at_the_main_part_and_avoid_the_others():
    annexe, main = box(100, -5, 110, 25), box(0, 0, 40, 40)
    nodes = nodes_of({"a": shapely.MultiPolygon([annexe, main]), "b": box(200, 0, 220, 20)})
    line = checked(flows_of("ab"), nodes).flows.geometry[0]
    assert main.distance(shapely.get_point(line, 0)) < 1e-6
    assert not line.intersects(annexe)


def test_hulls_are_used_where_they_are_free():
    crowded = shapely.affinity.translate(HOOK, 100)
    nodes = nodes_of({"a": HOOK, "b": crowded, "c": box(120, 13, 140, 17)})
    result = checked(all_pairs("abc"), nodes, footprint="hull")
    assert footprint(result, "a").equals(HOOK.convex_hull)
    assert footprint(result, "b").equals(crowded)
    assert set(statuses(result)) == {"routed"}


def test_an_overlap_goes_to_the_smaller_polygon():
    small = box(35, 10, 55, 20)
    nodes = nodes_of({"a": box(0, 0, 40, 40), "b": small, "c": box(100, 80, 120, 90)})
    result = checked(all_pairs("abc"), nodes, footprint="polygon")
    assert footprint(result, "b").equals(small)
    assert footprint(result, "a").area == pytest.approx(1550)
    assert set(statuses(result)) == {"routed"}
    assert "Trimmed" in notes(result)


@pytest.mark.parametrize("inner", [(20, 20), box(10, 10, 20, 20), box(0, 0, 40, 40)])
def test_a_node_inside_a_footprint_shares_it(inner):
    nodes = nodes_of({"a": box(0, 0, 40, 40), "b": inner, "c": box(200, 80, 220, 90)})
    result = checked(flows_of("ab", "bc", "ac"), nodes, footprint="polygon")
    assert statuses(result) == ["same_place", "routed", "routed"]
    assert footprint(result, "a").equals(footprint(result, "b"))
    assert "Inside another" in notes(result)


def test_odd_geometries_are_handled_and_named():
    nodes = nodes_of(
        {
            "bowtie": shapely.Polygon([(0, 0), (30, 20), (30, 0), (0, 30)]),
            "flat": shapely.Polygon([(100, 0), (110, 0), (120, 0)]),
            "line": shapely.LineString([(200, 0), (240, 0)]),
            "points": shapely.MultiPoint([(0, 100), (10, 100), (20, 100)]),
            "z": shapely.force_3d(box(100, 100, 120, 120), 9),
            "m": shapely.from_wkt("POINT M (200 100 4)"),
            "mixed": shapely.GeometryCollection([box(0, 200, 9, 209), shapely.Point(50, 200)]),
            "empty": shapely.Polygon(),
            "none": None,
        }
    )
    result = checked(flows_of(*[("z", other) for other in nodes["id"] if other != "z"]), nodes)
    assert statuses(result) == ["routed"] * 6 + ["missing_node"] * 2
    assert not result.nodes.has_z.any()
    assert footprint(result, "line").contains(shapely.Point(220, 0))
    for name in ("bowtie", "line", "empty", "none"):
        assert repr(name) in notes(result)


def test_points_metres_apart_on_a_continent_share_a_symbol():
    places = {"a": (-122.3, 47.6), "b": (-122.30004, 47.6), "c": (-74.0, 40.7), "d": (-87.6, 41.9)}
    flows, nodes = flows_of("ab", "ac", "bc", "bd"), nodes_of(places, 4326)
    result = checked(flows, nodes)
    assert statuses(result) == ["same_place", "routed", "routed", "routed"]
    assert footprint(result, "a").contains(nodes.geometry[1])
    apart = checked(flows, nodes.to_crs(5070), node_radius=1, width=0.1)
    assert set(statuses(apart)) == {"routed"}


def test_a_far_outlier_does_not_merge_a_campus():
    campus = {f"n{i}": (40.0 * (i % 3), 40.0 * (i // 3)) for i in range(9)}
    flows = flows_of(*all_pairs(campus).values, ("n0", "far"))
    assert set(statuses(checked(flows, nodes_of({**campus, "far": (3e6, 0)})))) == {"routed"}


def test_a_given_radius_shrinks_only_where_symbols_would_meet():
    nodes = nodes_of({"a": (0, 0), "b": (30, 0), "c": (500, 0), "d": (500, 42)})
    result = checked(all_pairs("abcd"), nodes, node_radius=20)
    radii = result.nodes.minimum_bounding_radius().to_numpy()
    assert radii[:2].sum() < 30
    assert radii[2:] == pytest.approx(20)


@pytest.mark.slow
@pytest.mark.parametrize("radius", [None, 40])
@pytest.mark.parametrize("seed", range(3))
def test_symbols_never_overlap_in_clusters(seed, radius):
    random = np.random.default_rng(seed)
    xy = random.normal(size=(80, 2)) * random.choice([3, 30, 300], (80, 1))
    nodes = nodes_of({f"n{i}": tuple(p) for i, p in enumerate(xy)})
    flows = flows_of(*[(f"n{i}", f"n{random.integers(4)}") for i in range(4, 80)])
    result = checked(flows, nodes, node_radius=radius)
    discs = result.nodes.geometry.drop_duplicates().to_numpy()
    assert shapely.STRtree(discs).query(discs, "intersects").shape[1] == len(discs)
    assert "unreachable" not in statuses(result)


@pytest.mark.slow
def test_a_row_of_close_points_does_not_collapse_into_one():
    x = np.arange(400) * 30.0  # each is within 0.05% of a flow's length of the next
    points = shapely.points(np.append(x, 0), np.append(0 * x, 100_000))
    nodes = geopandas.GeoDataFrame({"id": range(401)}, geometry=points, crs=3857)
    result = geobundle.bundle(pd.DataFrame({"origin": 400, "destination": range(400)}), nodes)
    assert result.report.status == {"routed": 400}
    sharing = result.nodes.groupby(result.nodes.geometry.to_wkb())["true_x"]
    assert (sharing.max() - sharing.min()).max() < 51
