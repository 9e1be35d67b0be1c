"""Flows with no layer of nodes, with two, or with nodes whose ids repeat."""

import geopandas
import pandas as pd
import pytest
import shapely

import geobundle
from geobundle._earth import passages
from tests.plugin import scenes
from tests.plugin.scenes import TEMPORARY, UTM, assert_same_lines, attempt, layers_of

pytestmark = pytest.mark.slow

MOVES = [("Poland", "Germany", 50), ("Italy", "France", 30), ("Spain", "France", 20)]
OUTPUTS = dict.fromkeys(["OUTPUT", "OUTPUT_NODES", "OUTPUT_ZONES"], TEMPORARY)


def without_nodes(qgis, rows, more_fields="", **parameters):
    fields = scenes.FIELDS | {"NODE_ID": None, "FLOWS": scenes.add_trips(qgis, rows, more_fields)}
    return qgis.run("geobundle:routeflows", **OUTPUTS | fields | parameters)


def test_countries_by_name_come_with_their_outlines(qgis):
    rows = [*MOVES, ("Atlantis", "France", 5)]
    run = without_nodes(qgis, rows)
    layers = layers_of(qgis, run)
    with pytest.warns(geobundle.GeobundleWarning, match="Atlantis"):
        expected = geobundle.bundle(pd.DataFrame(rows, columns=["from", "to", "n"]), weight="n")
    assert_same_lines(layers["Bundled flows"], expected.flows)
    assert layers["Node footprints"]["values"]["name"] == list(expected.nodes["name"])
    outlines = shapely.from_wkt(layers["Outlines"]["wkt"])
    assert shapely.contains_xy(outlines, 21, 52.2).sum() == 1
    assert {layer["crs"] for layer in layers.values()} == {"EPSG:4326"}
    assert any("The largest flow is from Poland to Germany: 50" in line for line in run["log"])
    assert "Atlantis" in str(run["warnings"])


def test_the_first_map_of_a_project_sets_its_projection_and_its_frame(qgis):
    without_nodes(qgis, [("Alaska", "Texas", 1), ("Ohio", "Texas", 9), ("Utah", "Alaska", 7)])
    names, projection, (west, east) = qgis.view()
    assert names == ["Node footprints", "Bundled flows", "Outlines", "trips"]
    assert projection.startswith("+proj=laea")
    assert west < -111 and east > -83

    without_nodes(qgis, [("China", "Brazil", 1), ("Spain", "Australia", 9), ("Canada", "India", 7)])
    assert qgis.view()[1:] == (projection, pytest.approx((west, east)))


def test_codes_that_fit_two_kinds_of_place_ask_in_the_dialogs_words(qgis):
    rows = [("CA", "GA", 5), ("CO", "GA", 3)]
    error = without_nodes(qgis, rows)["error"]
    assert '"Built-in places" set to "US states"' in error
    assert "--" not in error
    nodes = layers_of(qgis, without_nodes(qgis, rows, PLACES=2))["Node footprints"]
    assert {"California", "Colorado", "Georgia"} <= set(nodes["values"]["name"])
    assert "not both" in attempt(qgis, PLACES=1)["error"]


def test_airports_have_no_outlines(qgis):
    run = without_nodes(qgis, [("LHR", "JFK", 5), ("CDG", "JFK", 3)])
    assert "Outlines" not in layers_of(qgis, run)
    assert run["results"]["DRAWN_COUNT"] == 2


def test_coordinates_beside_the_names_place_them(qgis):
    more = "".join(f"&field={end}_{axis}:double" for end in "od" for axis in ("lon", "lat"))
    rows = [("Here", "There", 5, 10, 50, 10.2, 50.1), ("Yon", "There", 2, 10.1, 49.9, 10.2, 50.1)]
    nodes = layers_of(qgis, without_nodes(qgis, rows, more))["Node footprints"]["values"]
    assert nodes["id"] == ["Here", "There", "Yon"]
    assert nodes["true_x"] == pytest.approx([10, 10.2, 10.1])


def test_a_second_layer_with_its_own_crs_and_id_field(qgis):
    rows = [[code, scenes.point(*scenes.PLACES[code]).wkt] for code in "ad"]
    homes = qgis.add_memory_layer("homes", f"Point?crs={UTM}&field=code:string", rows)
    at = geopandas.GeoSeries([scenes.point(*scenes.PLACES[c]) for c in "bc"], crs=UTM).to_crs(4326)
    uri = "Point?crs=EPSG:4326&field=school:string&field=code:string&field=pupils:integer"
    rows = [["b", "c", 300, at[0].wkt], ["c", "b", 200, at[1].wkt]]
    schools = qgis.add_memory_layer("schools", uri, rows)
    run = attempt(qgis, NODES=homes, NODES_2=schools, NODE_ID_2="school", **OUTPUTS)
    nodes = layers_of(qgis, run)["Node footprints"]
    assert (run["results"]["DRAWN_COUNT"], nodes["crs"]) == (4, UTM)
    assert nodes["values"]["id"] == list("adbc")
    assert nodes["values"]["pupils"] == [None, None, 300, 200]
    assert nodes["values"]["true_y"][3] == pytest.approx(scenes.SOUTH + 6000)

    one_way = scenes.add_trips(qgis, [("a", "b", 1), ("d", "c", 1)])
    error = attempt(qgis, FLOWS=one_way, NODES=homes)["error"]
    assert 'give both: "Nodes" and "Second layer of nodes"' in error


@pytest.mark.parametrize("node_id", ["code", None])
def test_zones_that_share_an_id_keep_their_own_fields(qgis, node_id):
    codes = ["-99", "a", "b", "b", "-99", "c", "d"]
    rows = [
        [code, 100 + row, scenes.box(3000 * row, 0, 3000 * row + 3000, 3000).wkt]
        for row, code in enumerate(codes)
    ]
    uri = f"Polygon?crs={UTM}&field=code:string&field=true_x:integer"
    zones = qgis.add_memory_layer("zones", uri, rows)
    run = attempt(qgis, NODES=zones, NODE_ID=node_id, FOOTPRINT=3, **OUTPUTS)
    layers = layers_of(qgis, run)
    nodes = layers["Node footprints"]["values"]
    kept = dict(zip(nodes["id"], nodes["true_x_input"], strict=True))
    assert {"a": 101, "b": 102, "c": 105, "d": 106}.items() <= kept.items()
    assert nodes["true_x"][nodes["id"].index("b")] == pytest.approx(scenes.WEST + 9000, abs=1500)
    outlines = layers["Outlines"]
    assert shapely.from_wkt(outlines["wkt"][outlines["values"]["id"].index("b")]).area == 18e6


def test_ships_keep_to_the_sea_and_to_the_open_passages(qgis):
    rows = [["a", "Point(4 52.1)"], ["b", "Point(72.7 18.9)"]]
    ports = qgis.add_memory_layer("ports", "Point?crs=EPSG:4326&field=code:string", rows)
    voyage = {"FLOWS": scenes.add_trips(qgis, [("a", "b", 1)]), "NODES": ports}
    wall = qgis.add_memory_layer(
        "wall", "Polygon?crs=EPSG:4326", [[shapely.box(30, 17, 50, 19).wkt]]
    )

    def southernmost(**parameters):
        return shapely.from_wkt(scenes.routed(qgis, **voyage, **parameters)["wkt"][0]).bounds[1]

    assert 10 < southernmost(SEA=True) < 13  # Bab-el-Mandeb
    assert southernmost(SEA=True, CLOSED=[0, 5, 6]) < -34
    assert southernmost(SEA=True, BARRIERS=wall) < -34
    assert '"Keep to the sea" has to be ticked' in attempt(qgis, **voyage, CLOSED=[0])["error"]


def test_with_no_passage_closed_a_ship_takes_the_arctic(qgis):
    rows = [["a", "Point(4 52.1)"], ["b", "Point(141.5 35.5)"]]
    ports = qgis.add_memory_layer("ports", "Point?crs=EPSG:4326&field=code:string", rows)
    voyage = {"FLOWS": scenes.add_trips(qgis, [("a", "b", 1)]), "NODES": ports, **scenes.FIELDS}
    _, loaded = qgis.run_dialog("geobundle:routeflows", **voyage, SEA=True, CLOSED=[])
    assert shapely.from_wkt(qgis.read(loaded["Bundled flows"])["wkt"][0]).bounds[3] > 70


@pytest.mark.parametrize(("choice", "is_curved"), [(0, True), (2, False)])
def test_airports_follow_great_circles_unless_told_not_to(qgis, choice, is_curved):
    run = without_nodes(qgis, [("JFK", "LHR", 5), ("LAX", "ORD", 3)], GEODESIC=choice)
    assert any("great circle" in line.lower() for line in run["log"]) == is_curved


def test_every_passage_of_the_dialog_is_one_of_the_librarys(qgis):
    assert set(qgis.choices("CLOSED")) == set(passages._PASSAGES)
