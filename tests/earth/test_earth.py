"""Projections, 180 degrees, the poles, and layers with odd CRSs or none."""

from itertools import pairwise

import geopandas
import numpy as np
import pyproj
import pytest
import shapely

import geobundle
from geobundle._earth.working_crs import fitted_crs, to_plane
from tests.geo.scenes import all_pairs, checked, flows_of, nodes_of, notes, on_plane, statuses

GEOD = pyproj.Geod(ellps="WGS84")
NETWORKS = {
    "campus": [(14.4, 50.1), (14.402, 50.1), (14.401, 50.1015), (14.399, 50.101)],
    "aleutians": [(173.2, 52.8), (-176.6, 51.9), (-166.5, 53.9), (-149.9, 61.2)],
    "pacific": [(178.4, -18.1), (-171.8, -13.8), (174.8, -36.8), (-157.9, 21.3), (144.8, 13.5)],
    "arctic": [(15.6, 78.2), (-156.8, 71.3), (-68.7, 76.5), (128.9, 71.6), (0.0, 90.0)],
    "antarctic": [(166.7, -77.8), (-68.1, -67.6), (39.6, -69.0), (-14.0, -77.0)],
    "north": [(-118.2, 34.1), (139.7, 35.7), (-74.0, 40.7), (-0.1, 51.5), (116.4, 39.9)],
    "east of 180": [(170.0, 0.0), (190.0, 5.0), (200.0, -5.0)],
}
WORLD = {
    "LAX": (-118.4, 33.9),
    "TYO": (139.8, 35.6),
    "NYC": (-73.8, 40.6),
    "LON": (-0.5, 51.5),
    "SYD": (151.2, -33.9),
    "SCL": (-70.8, -33.4),
    "JNB": (28.2, -26.1),
    "DXB": (55.4, 25.3),
    "HNL": (-157.9, 21.3),
}


def degrees_eastward(line):
    return sum(part.coords[-1][0] - part.coords[0][0] for part in shapely.get_parts(line))


def check_cut_at_180(result):
    for frame in (result.flows, result.bundles, result.nodes):
        assert np.abs(frame.total_bounds[::2]).max() <= 180
    for line in result.flows.geometry:
        parts = [np.array(part.coords) for part in shapely.get_parts(line)]
        assert all(np.abs(np.diff(xy[:, 0])).max() < 180 for xy in parts)
        for before, after in pairwise(parts):
            assert abs(before[-1, 0]) == 180
            assert after[0].tolist() == [-before[-1, 0], before[-1, 1]]


@pytest.mark.parametrize("name", NETWORKS)
def test_the_fitted_projection_does_not_tear_and_flows_take_the_short_way(name):
    places = dict(zip("abcde", NETWORKS[name], strict=False))
    flows = all_pairs(places)
    result = checked(flows, nodes_of(places, 4326), strength=0)
    check_cut_at_180(result)
    direct = np.array([GEOD.inv(*places[a], *places[b])[2] for a, b in flows.to_numpy()])
    assert (result.flows.geometry.map(GEOD.geometry_length) < 1.1 * direct).all()
    assert set(shapely.get_type_id(on_plane(result, result.flows))) == {1}
    assert set(shapely.get_type_id(on_plane(result, result.nodes))) == {3}
    roundness = shapely.minimum_bounding_radius(discs := on_plane(result, result.nodes))
    assert (shapely.area(discs) > 0.98 * np.pi * roundness**2).all()


@pytest.mark.parametrize("crs", [None, 3857, "+proj=eqc +lon_0=150"])
def test_every_flow_of_a_world_network_takes_the_short_way(crs):
    flows = all_pairs(WORLD)
    result = checked(flows, nodes_of(WORLD, 4326), crs=crs, node_radius=200_000)
    check_cut_at_180(result)
    for (a, b), line in zip(flows.to_numpy(), result.flows.geometry, strict=True):
        short_way = (WORLD[b][0] - WORLD[a][0] + 180) % 360 - 180
        assert degrees_eastward(line) == pytest.approx(short_way, abs=15)  # less the symbols


def test_a_world_in_web_mercator_is_cut_at_its_edge():
    result = checked(all_pairs(WORLD), nodes_of(WORLD, 4326).to_crs(3857))
    assert result.flows.geom_type[0] == "MultiLineString"
    assert result.flows.length[0] < 13e6
    assert np.abs(result.flows.total_bounds[::2]) == pytest.approx(20_037_508.34)


def test_coordinates_beyond_the_edge_of_the_map_are_not_wrapped():
    result = checked(flows_of("ab"), nodes_of({"a": (-1e7, 0), "b": (2.5e7, 0)}, 3857))
    assert result.flows.length[0] > 3.3e7


def test_nodes_at_the_poles_and_on_180_degrees_of_a_world_map():
    places = {**WORLD, "S": (0.0, -90.0), "N": (10.0, 90.0), "E": (180.0, 0.0), "W": (-180.0, 0.0)}
    flows = flows_of(*all_pairs(WORLD).values, ("S", "SYD"), ("N", "LON"), ("E", "HNL"), "EW")
    with pytest.warns(geobundle.GeobundleWarning, match="1 same_place"):
        result = geobundle.bundle(flows, nodes_of(places, 4326))
    assert statuses(result)[-4:] == ["routed", "routed", "routed", "same_place"]
    assert result.nodes.is_valid.all()
    assert np.abs(result.nodes.total_bounds).tolist() == [180, 90, 180, 90]


@pytest.mark.parametrize(
    ("pairs", "centre"),
    [
        (all_pairs(WORLD).values, 11),
        ([("LAX", "TYO"), ("SYD", "SCL"), ("JNB", "SYD"), ("LON", "DXB"), ("NYC", "LAX")], 150),
        # No flow crosses America, and the map is still not cut there.
        ([("LAX", "TYO"), ("NYC", "LON"), ("JNB", "SYD"), ("SCL", "JNB")], 11),
    ],
)
def test_a_world_map_is_cut_in_an_ocean(pairs, centre):
    rows = np.array([[list(WORLD).index(end) for end in pair] for pair in pairs])
    crs = fitted_crs(np.array(list(WORLD.values())), rows)
    assert crs.name == f"Patterson cylindrical, centred on longitude {centre}"


@pytest.mark.parametrize(("weights", "centre"), [([9, 1, 1, 1], 150), ([1, 1, 1, 1], 11)])
def test_the_cut_goes_by_volume(weights, centre):
    rows = np.array([[0, 1], [2, 3], [0, 3], [5, 6]])
    crs = fitted_crs(np.array(list(WORLD.values())), rows, np.array(weights))
    assert crs.name.endswith(f"longitude {centre}")


def test_north_is_up_between_northern_continents():
    degrees = np.array([(-102, 23), (-98, 39), (31, 49), (90, 60), (104, 35), (79, 22)], float)
    crs = fitted_crs(degrees, np.array([[0, 1], [2, 3], [4, 1], [5, 4]]), np.array([4, 1, 1, 1]))
    here = geopandas.GeoSeries.from_xy(*degrees.T, crs=4326)
    steps = here.translate(0, 1).to_crs(crs).get_coordinates() - here.to_crs(crs).get_coordinates()
    assert (steps.y > steps.x.abs()).all()


def test_the_cut_avoids_an_island():
    crs = fitted_crs(np.array([*WORLD.values(), (-29.5, 38.5)]), np.array([[0, 1]]))
    assert crs.name.endswith("149")


def test_long_segments_are_densified():
    result = checked(flows_of("ab"), nodes_of({"a": (-120, 60), "b": (20, 60)}, 4326))
    dense = result.flows.segmentize(0.1).to_crs(result.report.crs)[0]
    chord = shapely.LineString([dense.coords[0], dense.coords[-1]])
    assert dense.hausdorff_distance(chord) <= result.report.separation / 3


def test_sizes_in_a_crs_in_feet():
    nodes = nodes_of({"a": (1e6, 2e5), "b": (1.01e6, 2e5)}, 2263)
    result = checked(flows_of("ab"), nodes, node_radius=100)
    assert result.flows.length[0] == pytest.approx(9800, abs=2)
    assert "foot" in str(result.report)
    in_metres = checked(flows_of("ab"), nodes, node_radius=100, crs=32618)
    assert in_metres.flows.crs == 2263
    assert in_metres.flows.length[0] == pytest.approx(10_000 - 656, abs=5)


@pytest.mark.parametrize("crs", [4269, 4277, 4807, "OGC:CRS84", 4979])
def test_other_geographic_crss(crs):
    nodes = nodes_of({"a": (-1.0, 52.0), "b": (1.0, 53.0)}, crs)
    result = checked(flows_of("ab"), nodes)
    assert result.flows.crs == crs
    assert (
        shapely.distance(
            shapely.centroid(result.nodes.geometry.values), nodes.geometry.values
        ).max()
        < 1e-4
    )


def test_no_crs_is_degrees_with_a_warning_or_else_planar():
    with pytest.warns(geobundle.GeobundleWarning, match="WGS 84 is assumed"):
        result = geobundle.bundle(flows_of("ab"), nodes_of({"a": (2, 48), "b": (13, 52)}, None))
    assert result.flows.crs == 4326
    planar = nodes_of({"a": (0, 0), "b": (900, 400)}, None)
    result = checked(flows_of("ab"), planar)
    assert result.flows.crs is result.report.crs is None
    assert "plain x and y" in notes(result)
    assert checked(flows_of("ab"), planar, crs=27700).flows.crs == 27700


@pytest.mark.parametrize(
    ("place", "options", "message"),
    [
        ((34.0, -118.0), {}, "'b'.*swapped"),
        ((5e5, 5e6), {}, "is in degrees"),
        ((-170.0, -5.0), {"crs": "+proj=ortho"}, "cannot show 1 node \\('b'\\)"),
    ],
)
def test_impossible_coordinates_are_named(place, options, message):
    with pytest.raises(geobundle.InputError, match=message):
        geobundle.bundle(flows_of("ab"), nodes_of({"a": (0, 0), "b": place}, 4326), **options)


@pytest.mark.parametrize(
    "crs",
    [
        "+proj=laea +lon_0=180 +lat_0=60",
        "+proj=laea +lon_0=30 +lat_0=-90",
        "+proj=laea +lon_0=-100 +lat_0=40",
        "+proj=cea +lon_0=150",
        "+proj=moll +lon_0=-160",
    ],
)
def test_a_backdrop_keeps_its_area_on_an_equal_area_plane(crs):
    chukotka = shapely.box(170, 60, 180, 70) | shapely.box(-180, 60, -170, 70)
    shapes = [chukotka, shapely.box(-180, -90, 180, -70), shapely.box(-40, -10, 30, 10), None]
    backdrop = geopandas.GeoSeries(shapes, index=list("wxyz"), crs=4326)
    if "lon_0=180" in crs:  # the cap takes in the far side of the Earth, which is clipped
        backdrop = backdrop.drop("x")
    planar = to_plane(backdrop, pyproj.CRS(crs))
    assert planar.index.equals(backdrop.index)
    assert planar[:-1].is_valid.all()
    assert planar["w"].geom_type == "Polygon"
    areas = backdrop.segmentize(1).to_crs("+proj=cea").area
    assert planar.area[:-1].tolist() == pytest.approx(areas[:-1].tolist(), rel=0.01)
