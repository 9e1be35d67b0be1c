"""Routes that branch, or come in parts."""

import itertools

import geopandas
import numpy as np
import pytest
import shapely

import geobundle
from tests.geo.given.towns import CORNER, layer, wanderings

TRUNK, NORTH, SOUTH = [(0, 0), (500, 0)], [(500, 0), (900, 300)], [(500, 0), (900, -300)]
FORKS = {
    "noded": [TRUNK, NORTH, SOUTH],
    "any order": [NORTH[::-1], SOUTH, TRUNK[::-1]],
    "ends on a line": [TRUNK + NORTH[1:], SOUTH],
}


def with_neighbours(parts, **columns):
    """Route A in these parts, and B and C on its two arms."""
    lines = layer(*parts, TRUNK + NORTH[1:], TRUNK + SOUTH[1:])
    return lines.assign(route=["A"] * len(parts) + ["B", "C"], **columns)


def is_connected(lane):
    return lane.buffer(1e-3).geom_type == "Polygon"


@pytest.mark.parametrize("parts", FORKS.values(), ids=FORKS)
@pytest.mark.parametrize("rows", ["one", "one, ungrouped", "several"])
def test_a_branching_route_is_one_lane_between_its_neighbours(parts, rows):
    lines = with_neighbours(parts)
    if rows != "several":
        lines = lines.dissolve("route", as_index=False)
    result = geobundle.bundle_routes(lines, group=None if "ungrouped" in rows else "route")
    lanes = [shapely.union_all(some.geometry) for _, some in result.flows.groupby("route")]
    assert is_connected(lanes[0])
    assert result.flows[result.flows["route"] == "A"].length.sum() == pytest.approx(1500, rel=0.04)
    assert result.report.crossings == 0
    assert not any(a.intersects(b) for a, b in itertools.combinations(lanes, 2))
    assert sorted(result.bundles["count"]) == [2, 2, 3]
    ends = shapely.points(np.array([(0, 0), (900, 300), (900, -300)]) + CORNER)
    assert len(result._drawable().nodes) == len(result.nodes) == 3
    assert shapely.dwithin(result.nodes.union_all(), ends, 5).all()


def test_a_branch_weighs_once_on_its_trunk():
    lines = with_neighbours(FORKS["noded"], n=[4, 4, 4, 2, 1]).dissolve("route")
    result = geobundle.bundle_routes(lines, weight="n")
    assert sorted(result.bundles["weight"]) == [5, 6, 7]
    assert is_connected(result.flows.geometry.iloc[0])


def test_a_way_out_and_a_way_back_keep_their_termini():
    road = [(0, 0), (500, 0), (900, 300)]
    result = geobundle.bundle_routes(layer(road, road[::-1], route=["7", "7"]), group="route")
    assert list(result.nodes["name"]) == ["7", "7"]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.filterwarnings("ignore:Drawn off course")
def test_any_dissolved_route_is_connected_and_its_crossings_are_counted(seed):
    lines = layer(*wanderings(8, 5, seed, legs=3), route=np.arange(8) // 2).dissolve("route")
    result = geobundle.bundle_routes(lines.reset_index(), group="route")
    lanes = result.flows.geometry
    for lane, line in zip(lanes, lines.geometry, strict=True):
        assert is_connected(lane) or not is_connected(line)
        assert shapely.hausdorff_distance(lane, line, densify=0.1) < 25
    spots = shapely.get_parts([a.intersection(b) for a, b in itertools.combinations(lanes, 2)])
    in_the_open = shapely.distance(spots, result.nodes.union_all()) > result.report.width
    assert (
        in_the_open.sum() <= result.report.crossings
    )  # which has a route's crossings of itself too


@pytest.mark.slow
def test_a_route_without_ends_is_drawn_and_stored(tmp_path):
    eight = [[(0, 0), (400, 0), (400, 400), (0, 400), (0, 0)], [(200, 0), (200, 400)]]
    lines = layer(*eight, route=["O", "O"])
    result = geobundle.bundle_routes(lines, group="route")
    for ending in ("gpkg", "svg", "html"):
        result.to_file(tmp_path / f"map.{ending}")
    stored = geobundle.read_file(tmp_path / "map.gpkg")
    assert is_connected(geopandas.GeoSeries(stored.flows.geometry).union_all())
