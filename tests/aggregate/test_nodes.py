"""The four ways in which trips get their nodes."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle
from geobundle import GeobundleWarning, InputError
from tests.aggregate.logs import CASES, TOWNS, ZONES, aggregated, between, messy_log, rows

pytestmark = pytest.mark.filterwarnings("error")


def around(places, count, spread, seed=0):
    random = np.random.default_rng(seed)
    return np.array(places)[np.arange(count) % len(places)] + random.normal(0, spread, (count, 2))


def distances(nodes, places):
    """From each place to its nearest node."""
    return shapely.distance(shapely.points(places), nodes.union_all())


@pytest.mark.parametrize("case", CASES)
def test_the_result_goes_straight_into_bundle(case):
    flows, nodes, _ = aggregated(messy_log(), **CASES[case])
    with pytest.warns(GeobundleWarning, match="missing_node"):
        status = geobundle.bundle(flows, nodes, weight="count").flows["status"]
    lost = flows["origin"].isna() | flows["destination"].isna()
    assert set(status[lost]) == {"missing_node"}
    assert set(status[~lost & (flows["origin"] != flows["destination"])]) == {"routed"}


def test_ids_alone_have_no_nodes():
    flows, nodes = geobundle.aggregate(pd.DataFrame({"from": [10, 9, 10], "to": [9.0, 10, 9]}))
    assert (rows(flows), nodes) == ([["9", "10", 1], ["10", "9", 2]], None)


def test_ids_are_spelled_as_the_nodes_have_them():
    nodes = pd.DataFrame({"id": [7, 8], "zone_id": ["01", "02"], "lon": 1, "lat": [2, 3]})
    trips = pd.DataFrame({"from": ["1", "01", " 01", "99"], "to": "2"})
    with pytest.warns(GeobundleWarning, match="1 of 4 trips .* no known position: '99'"):
        flows, nodes = geobundle.aggregate(trips, nodes)
    assert rows(flows) == [["01", "02", 3], ["99", "02", 1]]
    assert rows(nodes[["id", "id_input"]]) == [["01", 7], ["02", 8]]


def test_a_station_has_its_usual_name_and_position():
    starts = [[179.9, -17]] * 3 + [[0, 0]] * 9 + [[-17, 17.9], [-179.9, -17], [np.nan, 3]]
    trips = between(starts, [[0, 0]] * 15).assign(start_id="a", end_id="b", end_name="Depot")
    trips["start_name"] = ["Old"] * 5 + ["New"] * 6 + [None] * 4
    with pytest.warns(GeobundleWarning, match="15 of 15 trips .* no known position: 'b'"):
        flows, nodes = geobundle.aggregate(trips)
    assert rows(flows) == [["a", "b", 15]]
    assert rows(nodes.to_wkt()) == [["a", "New", "POINT (179.9 -17)"], ["b", "Depot", None]]
    assert nodes.crs == "EPSG:4326"


def test_a_station_is_found_among_scattered_fixes():
    starts = around(TOWNS[:1], 3000, 0.001)
    starts[::20] = around([[50, 10]], 150, 10)
    _, nodes = geobundle.aggregate(between(starts, starts).assign(start_id=1, end_id=1))
    assert distances(nodes, TOWNS[:1]) < 0.001


@pytest.mark.parametrize("crs", [4326, 3035])
def test_zones_agree_with_a_spatial_join(crs):
    trips = between(around(TOWNS, 400, 0.5), around(TOWNS[::-1], 400, 0.5, seed=1))
    zones = ZONES.to_crs(crs)
    ends = {}
    for side in ("start", "end"):
        points = geopandas.points_from_xy(trips[f"{side}_lon"], trips[f"{side}_lat"], crs=4326)
        ends[side] = geopandas.GeoDataFrame(geometry=points.to_crs(crs)).sjoin(zones, how="left")[
            "code"
        ]
    expected = pd.DataFrame(ends).groupby(["start", "end"], dropna=False).size().reset_index()
    outside = pd.DataFrame(ends).isna().any(axis=1).sum()
    with pytest.warns(GeobundleWarning, match=f"{outside} with an end outside every zone"):
        flows, nodes = geobundle.aggregate(trips, zones=zones)
    assert rows(flows) == rows(expected)
    assert (nodes["id"].tolist(), nodes.crs) == (["FR", "DE", "IT"], zones.crs)
    assert list(zones.columns) == ["code", "geometry"]
    assert not shapely.is_prepared(zones.geometry.to_numpy()).any()


def test_an_end_is_in_one_zone_only():
    boxes = [shapely.box(0, 0, 9, 9), shapely.box(1, 1, 2, 2), shapely.box(2, 1, 3, 2), None]
    zones = geopandas.GeoDataFrame({"id": ["outer", "west", "east", "none"]}, geometry=boxes)
    trips = between([[2, 1.5], [2.5, 1.5]], [[0, 0], [5, 5]], "xy")
    assert rows(geobundle.aggregate(trips, zones=zones)[0]) == [
        ["east", "outer", 1],
        ["west", "outer", 1],
    ]


def test_zones_across_the_antimeridian():
    boxes = [shapely.box(175, -20, 185, -15), shapely.box(186, -20, 190, -15)]
    zones = geopandas.GeoDataFrame({"id": ["Fiji", "Tonga"]}, geometry=boxes, crs=4326)
    trips = between([[179, -17], [-179, -17], [181, -17]], [[-172, -17], [188, -17], [-171, -16]])
    assert rows(geobundle.aggregate(trips, zones=zones)[0]) == [["Fiji", "Tonga", 3]]


def test_bad_coordinates_are_counted_with_an_empty_end(tmp_path):
    cells = ["2.3,48.8", "0,0", ",48.8", "2.3,north", "2.3,91", "inf,48.8", "400,48.8"]
    path = tmp_path / "trips.csv"
    path.write_text("lon1,lat1,lon2,lat2\n" + "".join(f"{cell},13.4,52.5\n" for cell in cells))
    with pytest.warns(GeobundleWarning, match="6 of 7 trips .* first on line 3 of"):
        flows, _ = geobundle.aggregate(path, zones=ZONES)
    assert rows(flows) == [["FR", "DE", 1], [None, "DE", 6]]


def test_clusters_find_the_towns_and_are_numbered_by_size():
    trips = between(around(TOWNS, 800, 0.2), around(TOWNS[1:2], 800, 0.2, seed=1))
    flows, nodes = geobundle.aggregate(trips, clusters=4)
    assert rows(flows) == [[origin, "1", 200] for origin in "1234"]
    assert distances(nodes, TOWNS).max() < 0.05


def test_each_end_goes_to_its_nearest_cluster():
    starts = np.random.default_rng(0).uniform(0, 1e-6, (500, 2))
    flows, nodes = geobundle.aggregate(between(starts, starts, "xy"), clusters=30)
    apart = shapely.distance(shapely.points(starts)[:, None], nodes.geometry.to_numpy())
    assert flows["count"].tolist() == np.bincount(apart.argmin(axis=1), minlength=30).tolist()


def test_a_cluster_lies_across_the_antimeridian():
    starts = around([[180, -17]], 400, 0.3)
    starts[starts[:, 0] > 180, 0] -= 360
    flows, nodes = geobundle.aggregate(between(starts, around([[175, -37]], 400, 0.3)), clusters=2)
    assert flows["count"].tolist() == [400]
    assert nodes.geometry.x.abs().max() == pytest.approx(180, abs=0.1)


@pytest.mark.parametrize(("axes", "scale"), [(("lon", "lat"), 1), ("xy", 1e5)])
def test_outliers_neither_take_nor_move_clusters(axes, scale):
    places = TOWNS[0] + [[0, 0], [0.1, 0], [0, 0.1]]
    starts, ends = around(places, 3000, 0.005), around(places[::-1], 3000, 0.005, seed=1)
    starts[:600] = 0
    starts[600:630] = np.random.default_rng(2).uniform(-80, 40, (30, 2))
    flows, nodes, warned = aggregated(between(starts * scale, ends * scale, axes), clusters=3)
    assert distances(nodes, places * scale).max() < 0.001 * scale
    assert flows["count"][flows["origin"].isna()].sum() == 630
    assert warned[0].startswith("630 of 3,000 trips are counted with an empty end")


def test_a_small_far_town_is_no_outlier():
    ends = around(TOWNS[:1], 2000, 0.01)
    ends[:20] = around(TOWNS[1:2], 20, 0.01)
    flows, _ = geobundle.aggregate(between(around(TOWNS[:1], 2000, 0.01, 1), ends), clusters=2)
    assert rows(flows) == [["1", "1", 1980], ["1", "2", 20]]


def test_more_clusters_than_positions():
    with pytest.warns(GeobundleWarning, match="only 4 of the 9 clusters"):
        _, nodes = geobundle.aggregate(between(TOWNS, TOWNS[::-1]), clusters=9)
    assert distances(nodes, TOWNS).max() == 0


@pytest.mark.parametrize("name", [None, "trips.gpkg", "trips.parquet"])
def test_lines_keep_their_crs(name, tmp_path):
    lines = geopandas.GeoSeries(shapely.linestrings([TOWNS[:3], TOWNS[:3]]), crs=4326).to_crs(3035)
    trips = geopandas.GeoDataFrame(geometry=lines)
    if name:
        (trips.to_file if name.endswith("gpkg") else trips.to_parquet)(trips := tmp_path / name)
    assert rows(geobundle.aggregate(trips, zones=ZONES)[0]) == [["FR", "IT", 2]]
    assert geobundle.aggregate(trips, clusters=2)[1].crs == "EPSG:3035"


def test_swapped_coordinates_are_an_error():
    with pytest.raises(InputError, match=r"no trip .* outside every zone.* swapped"):
        geobundle.aggregate(between(TOWNS[:, ::-1], TOWNS[:, ::-1]), zones=ZONES)


def test_polygon_rows_that_share_an_id_are_one_zone():
    boxes = shapely.box([0, 1, 2, 3], 0, [1, 2, 3, 4], 1)
    zones = geopandas.GeoDataFrame({"LocationID": [1, 2, 2, 3]}, geometry=boxes, crs=3857)
    by_id = pd.DataFrame({"PULocationID": [1, 2, 1], "DOLocationID": [2, 3, 3]})
    by_position = pd.DataFrame({"x1": [0.5, 2.5, 0.5], "y1": 0.5, "x2": [1.5, 3.5, 3.5], "y2": 0.5})
    for flows, nodes in (
        geobundle.aggregate(by_id, zones),
        geobundle.aggregate(by_position, zones=zones),
    ):
        assert flows.to_numpy().tolist() == [["1", "2", 1], ["1", "3", 1], ["2", "3", 1]]
        assert nodes.area.tolist() == [1, 2, 1]


def test_built_in_places_as_zones_and_as_nodes():
    trips = pd.DataFrame({"from_lon": [5.7], "from_lat": 45.2, "to_lon": 2.35, "to_lat": 48.86})
    flows = geobundle.aggregate(trips, zones="regions:FR")[0]
    assert flows.to_numpy().tolist() == [["FR-ARA", "FR-IDF", 1]]
    trips = pd.DataFrame({"from": ["Isère", "38"], "to": "Ain"})
    flows = geobundle.aggregate(trips, nodes="regions:FR")[0]
    assert flows.to_numpy().tolist() == [["FR-38", "FR-01", 2]]
