"""Flows along a network, and routes whose courses are given."""

import zipfile

import geopandas
import pytest
import shapely

import geobundle
from tests.plugin import scenes
from tests.plugin.scenes import TEMPORARY, UTM, assert_same_lines, attempt, layers_of

pytestmark = pytest.mark.slow


def line(*corners):
    return shapely.LineString([scenes.point(*at) for at in corners])


def test_flows_follow_a_network_in_another_crs(qgis):
    ring = line(*scenes.PLACES.values(), (0, 0))
    in_degrees = geopandas.GeoSeries([ring], crs=UTM).to_crs(4326)[0]
    streets = qgis.add_memory_layer("streets", "LineString?crs=EPSG:4326", [[in_degrees.wkt]])
    lanes = shapely.from_wkt(scenes.routed(qgis, NETWORK=streets)["wkt"])
    assert shapely.within(lanes, ring.buffer(1000)).all()
    assert lanes[2].length > 13_000  # round the corner, not across
    assert '"Network to follow" has to be set too' in attempt(qgis, SNAP=0)["error"]
    error = attempt(qgis, NETWORK=streets, SEA=True)["error"]
    assert error == 'Set either "Network to follow" or "Keep to the sea", not both.'


def test_routes_get_the_librarys_lanes_and_keep_their_fields(qgis):
    east, north = line((0, 0), (900, 0), (900, -400)), line((0, 3), (900, 3), (900, 400))
    shapes, numbers = [east, east.reverse(), north], ["07", "07", "12"]
    rows = [
        [number, "2020-02-29", shape.wkt] for number, shape in zip(numbers, shapes, strict=True)
    ]
    uri = f"LineString?crs={UTM}&field=route:string&field=since:date"
    outputs = dict.fromkeys(["OUTPUT", "OUTPUT_NODES", "OUTPUT_BUNDLES"], TEMPORARY)
    sizes = {"WIDTH": 10, "TOLERANCE": 8}
    lines = qgis.add_memory_layer("buses", uri, rows)
    run = qgis.run("geobundle:bundleroutes", FLOWS=lines, GROUP="route", **sizes, **outputs)
    layers = layers_of(qgis, run)
    frame = geopandas.GeoDataFrame({"route": numbers}, geometry=shapes, crs=UTM)
    expected = geobundle.bundle_routes(frame, group="route", width=10, tolerance=8)
    lanes = layers["Bundled flows"]
    assert_same_lines(lanes, expected.flows)
    assert layers["Bundles"]["values"]["count"] == list(expected.bundles["count"])
    assert (lanes["values"]["route"], lanes["types"]["since"]) == (numbers, "QDate")
    assert "route" in lanes["styled_by"]


def test_a_gap_in_the_network_is_bridged_as_far_as_asked(qgis):
    halves = [line((0, 0), (4900, 0)), line((5000, -500), (5000, 0), (10_000, 0))]
    streets = qgis.add_memory_layer("streets", f"LineString?crs={UTM}", [[s.wkt] for s in halves])
    given = {"FLOWS": scenes.add_trips(qgis, scenes.TRIPS[:1]), "NETWORK": streets}
    runs = [attempt(qgis, **given, SNAP=snap) for snap in (0, 200)]
    assert [run["results"]["DRAWN_COUNT"] for run in runs] == [0, 1]


def test_stops_and_routes_are_named_on_the_canvas(qgis, tmp_path):
    routes = {"07": line((0, 0), (900, 0), (900, -400)), "12": line((0, 3), (900, 3), (900, 400))}
    rows = [[number, shape.wkt] for number, shape in routes.items()]
    lines = qgis.add_memory_layer("buses", f"LineString?crs={UTM}&field=route:string", rows)
    stop = [["Market", scenes.point(400, 8).wkt]]
    stops = qgis.add_memory_layer("stops", f"Point?crs={UTM}&field=name:string", stop)
    outputs = dict.fromkeys(["OUTPUT", "OUTPUT_NODES"], TEMPORARY)
    run = qgis.run("geobundle:bundleroutes", FLOWS=lines, GROUP="route", STOPS=stops, **outputs)
    assert "Market" in layers_of(qgis, run)["Node footprints"]["values"]["name"]
    assert {"Market", "07", "12"} <= scenes.canvas(qgis, tmp_path).labels.keys()


def test_a_feed_stands_in_for_the_lines(qgis, tmp_path):
    tables = {
        "routes": "route_id,route_short_name,route_type\nr,7,3",
        "trips": "route_id,service_id,trip_id\nr,all,t",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\na,Quay,45,15\nb,Hill,45.02,15.03",
        "stop_times": "trip_id,stop_id,stop_sequence\nt,a,1\nt,b,2",
    }
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as feed:
        for name, text in tables.items():
            feed.writestr(f"{name}.txt", text)
    outputs = dict.fromkeys(["OUTPUT", "OUTPUT_NODES"], TEMPORARY)
    assert "GTFS feed" in qgis.run("geobundle:bundleroutes", **outputs)["error"]
    run = qgis.run("geobundle:bundleroutes", FEED=str(tmp_path / "feed.zip"), **outputs)
    assert sorted(layers_of(qgis, run)["Node footprints"]["values"]["name"]) == ["Hill", "Quay"]
