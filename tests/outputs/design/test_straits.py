"""Pictures keep a trunk's width where its routes close up between shores."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle
from geobundle._outputs.design.straits import with_full_trunks
from tests.outputs import scenes

WEIGHTS, WIDEST = [8, 4, 2, 6], 40.0


def through_a_strait(gap, table=None, **options):
    """Eastwards, between two shores that are this far apart at x = 1000."""
    nodes = scenes.points({"west": (0, 0), "east": (2000, 0)}, 32633)
    shores = [shapely.box(800, side * gap / 2, 1200, side * 3000) for side in (1, -1)]
    if table is None:
        table = scenes.flows(*(("west", "east", weight) for weight in WEIGHTS))
    barriers = geopandas.GeoDataFrame(geometry=shores, crs=32633)
    sizes = {"width": WIDEST, "node_radius": 70, "repeats": "keep"}
    return geobundle.bundle(table, nodes, weight="count", barriers=barriers, **sizes, **options)


def in_the_strait(lines):
    return shapely.get_y(
        shapely.intersection(lines, shapely.LineString([(1000, -500), (1000, 500)]))
    )


def drawn_lines(ax):
    (lanes,) = (one for one in ax.collections if one.get_gid() == "flows")
    return np.array([shapely.LineString(xy) for xy in lanes.get_segments()])


def test_a_picture_sets_the_lanes_side_by_side_while_the_routes_keep_to_the_water():
    result = through_a_strait(gap=10)
    across = in_the_strait(drawn_lines(result.plot()))
    widths = np.sort(WEIGHTS)[np.argsort(across)] * WIDEST / max(WEIGHTS)
    assert np.diff(np.sort(across)) == pytest.approx(1.1 * (widths[1:] + widths[:-1]) / 2, rel=0.03)
    assert np.abs(in_the_strait(result.flows.geometry.to_numpy())).max() < 5


def test_spread_lanes_still_run_from_rim_to_rim():
    result = through_a_strait(gap=10)
    lines = with_full_trunks(result._map).flows.geometry.to_numpy()
    for end, centre in ((0, (0, 0)), (-1, (2000, 0))):
        reach = shapely.distance(shapely.get_point(lines, end), shapely.Point(centre))
        assert reach == pytest.approx(70, rel=0.02)


def test_lanes_with_room_are_drawn_where_they_are():
    flow_map = through_a_strait(gap=600)._map
    assert with_full_trunks(flow_map) is flow_map


def test_a_series_keeps_its_lanes_in_place_from_map_to_map():
    rows = [("west", "east", 8, 1), ("east", "west", 3, 1)]
    rows += [("west", "east", 2, 2), ("east", "west", 8, 2)]
    table = scenes.flows(*rows, columns=("origin", "destination", "count", "year"))
    spread = with_full_trunks(through_a_strait(10, table, by="year")._map).flows.geometry
    across = in_the_strait(spread.to_numpy())
    assert across[:2] == pytest.approx(across[2:])
    assert across[1] - across[0] == pytest.approx(1.1 * WIDEST, rel=0.03)


def test_a_file_draws_the_same(tmp_path):
    result, path = through_a_strait(gap=10), tmp_path / "map.gpkg"
    result.to_file(path)
    before, after = (
        in_the_strait(drawn_lines(one.plot())) for one in (result, geobundle.read_file(path))
    )
    assert after == pytest.approx(before)


@pytest.mark.slow
def test_voyages_are_spread_on_both_sides_of_a_world_maps_edge():
    places = {"a": (121.9, 31), "b": (-74, 40.6), "c": (4, 52), "d": (139.8, 35.4)}
    table = pd.DataFrame([("a", "b", 5), ("d", "b", 4), ("a", "c", 5), ("d", "c", 3)])
    table.columns = ["origin", "destination", "count"]
    result = geobundle.bundle(table, scenes.points(places), weight="count", barriers="land")
    lines = with_full_trunks(result._map).flows.geometry.to_numpy()
    assert shapely.hausdorff_distance(lines, result.flows.geometry.to_numpy()).max() < 6
    for pair, sea in (([0, 1], (-82, 7, -78, 11)), ([2, 3], (35, 18, 42, 22))):
        full, routed = (
            shapely.clip_by_rect(one[pair], *sea)
            for one in (lines, result.flows.geometry.to_numpy())
        )
        degrees = result.flows["width"][pair].mean() / 111_000
        assert shapely.distance(*routed) < 0.5 * degrees < shapely.distance(*full)
