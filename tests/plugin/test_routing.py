"""The algorithms give what the library gives."""

import base64
import re
import zlib

import geopandas
import matplotlib.image
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import geobundle
from tests.plugin import scenes
from tests.plugin.scenes import TEMPORARY, UTM, assert_same_lines, attempt, layers_of, routed

pytestmark = pytest.mark.slow

LOWER_48 = [-2_400_000, 200_000, 2_300_000, 3_200_000]


def library(rows=scenes.TRIPS, columns=(), **options):
    flows = pd.DataFrame(rows, columns=["from", "to", "n", *columns])
    points = [scenes.point(*at) for at in scenes.PLACES.values()]
    nodes = geopandas.GeoDataFrame({"code": list(scenes.PLACES)}, geometry=points, crs=UTM)
    return geobundle.bundle(flows, nodes, weight="n", **options)


def contents_of(page):
    """Its text, and all that is packed in it."""
    text = page.read_text(encoding="utf-8")
    packed = re.findall(r'"json": ?"([^"]+)"', text)
    return text + "".join(zlib.decompress(base64.b64decode(s)).decode("latin-1") for s in packed)


def test_the_sample_is_routed_and_drawn_as_in_the_librarys_geopackage(
    qgis, flights, sample, tmp_path
):
    outputs = dict.fromkeys(["OUTPUT", "OUTPUT_NODES", "OUTPUT_BUNDLES", "OUTPUT_LAND"], TEMPORARY)
    run = qgis.run("geobundle:routeflows", **flights, **outputs, TOP=400)
    layers = layers_of(qgis, run)
    result = geobundle.bundle(sample.flows, sample.nodes, weight="count", top=400)
    assert_same_lines(layers["Bundled flows"], result.flows)
    assert layers["Node footprints"]["values"]["name"] == list(result.nodes["name"])
    assert layers["Node footprints"]["values"]["total_in"] == list(result.nodes["total_in"])
    assert layers["Bundles"]["values"]["count"] == list(result.bundles["count"])
    assert {layer["crs"] for layer in layers.values()} == {"EPSG:4326"}
    assert (run["results"]["DRAWN_COUNT"], run["results"]["UNDRAWN_COUNT"]) == (400, 4966)
    assert run["progress"] == sorted(run["progress"])
    assert len({percent // 10 for percent in run["progress"]}) >= 7

    result.to_file(tmp_path / "a.gpkg")
    ours = [run["loaded"][name] for name in ("Node footprints", "Bundled flows", "Bundles", "Land")]
    theirs = [
        qgis.add_layer(name, f"{tmp_path}/a.gpkg|layername={name}")
        for name in ("nodes", "flows", "bundles", "geobundle_land")
    ]
    pictures = []
    for name, stack in (("plugin.png", ours), ("library.png", theirs)):
        assert "ATL" in qgis.render(stack, str(tmp_path / name), extent=LOWER_48)
        pictures.append(matplotlib.image.imread(tmp_path / name)[..., :3])
    assert (pictures[0].min(axis=2) < 0.8).mean() > 0.03
    assert (abs(pictures[0] - pictures[1]).max(axis=2) > 0.1).mean() < 0.001


@pytest.mark.parametrize(
    ("parameters", "options"),
    [
        (
            {"STRENGTH": 0, "WIDTH": 300, "SEPARATION": 0, "NODE_RADIUS": 900, "MIN_WEIGHT": 15},
            {"strength": 0, "width": 300, "separation": 0, "node_radius": 900, "min_weight": 15},
        ),
        ({"DIRECTION": 1, "CRS": "EPSG:3035"}, {"direction": "sum", "crs": "EPSG:3035"}),
        ({"DIRECTION": 2, "TOP": 2}, {"direction": "net", "top": 2}),
    ],
)
def test_options_reach_the_library(qgis, parameters, options):
    layer, expected = routed(qgis, **parameters), library(**options).flows
    assert_same_lines(layer, expected)
    assert list(layer["values"]) == list(expected.columns.drop("geometry"))
    for name in expected.select_dtypes("number"):
        np.testing.assert_allclose(np.array(layer["values"][name], float), expected[name])


def test_a_series_shares_its_routes_and_shows_one_map_at_a_time(qgis):
    rows = [(a, b, n * (year - 2019), year) for year in (2020, 2021) for a, b, n in scenes.TRIPS]
    layer = routed(qgis, FLOWS=scenes.add_trips(qgis, rows, "&field=year:integer"), BY="year")
    assert_same_lines(layer, library(rows, ["year"], by="year").flows)
    assert layer["wkt"][:4] == layer["wkt"][4:]
    assert layer["renderer"] == "RuleRenderer"
    assert layer["styled_by"] <= layer["values"].keys()


def test_a_web_map_of_a_series_of_dates(qgis, tmp_path):
    rows = [(*trip, day) for day in ("2020-01-31", "2020-02-29") for trip in scenes.TRIPS]
    flows = scenes.add_trips(qgis, rows, "&field=day:date")
    run = attempt(qgis, "geobundle:webmap", FLOWS=flows, BY="day", OUTPUT=f"{tmp_path}/a.html")
    assert "Series: one map for each day" in run["log"]
    assert "2020-02-29" in contents_of(tmp_path / "a.html")


def test_flows_keep_off_barriers_that_are_in_another_crs(qgis):
    wall = scenes.box(4000, -2000, 6000, 4000)
    in_degrees = geopandas.GeoSeries([wall], crs=UTM).to_crs(4326)[0]
    barriers = qgis.add_memory_layer("wall", "Polygon?crs=EPSG:4326", [[in_degrees.wkt]])
    run = attempt(qgis, BARRIERS=barriers)
    lines = shapely.from_wkt(layers_of(qgis, run)["Bundled flows"]["wkt"])
    assert shapely.length(lines).min() > 0
    assert not shapely.intersects(lines, wall.buffer(-1)).any()
    assert not any("compiling" in line for line in run["log"])


@pytest.mark.parametrize("crs_in_file", [UTM, None])
def test_flows_go_round_the_closed_cells_of_a_cost_raster(qgis, tmp_path, crs_in_file):
    cells = np.ones((20, 20))
    cells[9:15, 9:11], cells[:4] = 100, 5
    grid = rasterio.Affine(1000, 0, scenes.WEST - 5000, 0, -1000, scenes.SOUTH + 13_000)
    path = str(tmp_path / "cost.tif")
    with rasterio.open(path, "w", "GTiff", 20, 20, 1, crs_in_file, grid, "float64") as file:
        file.write(cells, 1)
    kept = {"OUTPUT_BACKGROUND": TEMPORARY, "OUTPUT_MAP": str(tmp_path / "a.gpkg")}
    run = attempt(qgis, COST=qgis.add_raster(path, UTM), COST_LIMIT=50, **kept)
    assert "cost" in layers_of(qgis, run)["Background"]["values"]["kind"]
    assert len(geobundle.read_file(tmp_path / "a.gpkg")._map.cost)
    lines = shapely.from_wkt(layers_of(qgis, run)["Bundled flows"]["wkt"])
    assert shapely.length(lines).min() > 0
    assert not shapely.intersects(lines, scenes.box(4000, -2000, 6000, 4000).buffer(-1)).any()
    assert run["warnings"] == []


@pytest.mark.parametrize(("footprint", "keeps_outline"), [(1, True), (3, False)])
def test_polygon_nodes_even_curved_or_invalid(qgis, footprint, keeps_outline):
    x, y = scenes.WEST, scenes.SOUTH
    bow_tie = [(-500, 5500), (500, 6500), (500, 5500), (-500, 6500)]
    rows = [
        ["a", f"CurvePolygon(CircularString({x - 500} {y}, {x + 500} {y}, {x - 500} {y}))"],
        ["b", scenes.box(9000, -1000, 11_000, 1000).wkt],
        ["c", scenes.box(9500, 5500, 10_500, 6500).wkt],
        ["d", shapely.Polygon([scenes.point(*at) for at in bow_tie]).wkt],
    ]
    nodes = qgis.add_memory_layer("zones", f"CurvePolygon?crs={UTM}&field=code:string", rows)
    run = attempt(qgis, NODES=nodes, FOOTPRINT=footprint, OUTPUT_NODES=TEMPORARY)
    layers = layers_of(qgis, run)
    assert layers["Bundled flows"]["values"]["status"] == ["routed"] * 4
    area = shapely.from_wkt(layers["Node footprints"]["wkt"][1]).area
    assert (area == pytest.approx(4e6, rel=0.01)) == keeps_outline


def add_lines(qgis, crs=UTM, prefix=""):
    at = {code: scenes.point(*xy) for code, xy in scenes.PLACES.items()}
    rows = [
        [prefix + a, prefix + b, n, shapely.force_3d(shapely.LineString([at[a], at[b]])).wkt]
        for a, b, n in scenes.TRIPS
    ]
    uri = f"LineStringZ?crs={crs}&field=from:string&field=to:string&field=n:integer"
    return qgis.add_memory_layer("lines", uri, [*rows, ["a", "d", 5, None]])


def test_lines_are_bundled_and_their_ends_named(qgis):
    fields = {"ORIGIN": "from", "DESTINATION": "to", "WEIGHT": "n"}
    outputs = {"OUTPUT": TEMPORARY, "OUTPUT_NODES": TEMPORARY}
    run = qgis.run("geobundle:bundlelines", FLOWS=add_lines(qgis), **fields, **outputs)
    layers = layers_of(qgis, run)
    flows = layers["Bundled flows"]
    assert flows["values"]["status"] == [*["routed"] * 4, "missing_node"]
    flows["wkt"].pop(), flows["values"]["status"].pop()
    assert_same_lines(flows, library().flows)
    assert layers["Node footprints"]["values"]["id"] == list("abcd")
    assert "4 routed" in str(run)
    assert "geometry_input" not in str(run)
    assert list(flows["values"]) == ["from", "to", "n", "width", "status"]


def test_lines_need_no_field_and_no_crs(qgis):
    run = qgis.run("geobundle:bundlelines", FLOWS=add_lines(qgis, ""), OUTPUT=TEMPORARY)
    flows = layers_of(qgis, run)["Bundled flows"]
    assert (flows["crs"], run["results"]["DRAWN_COUNT"]) == ("", 4)
    assert flows["values"]["n"] == [50, 20, 30, 10, 5]


def test_the_web_map_is_the_librarys_and_holds_only_the_chosen_fields(qgis, tmp_path):
    rows = [
        (*trip, f"mode{i % 2}", "note</script>", "secret") for i, trip in enumerate(scenes.TRIPS)
    ]
    more = "&field=mode:string&field=status:string&field=private:string"
    page = tmp_path / "a b.html"
    page.write_text("an earlier map")
    run = attempt(
        qgis,
        "geobundle:webmap",
        FLOWS=scenes.add_trips(qgis, rows, more),
        COLOR="mode",
        TOOLTIP=["status"],
        TITLE="Trips <b>",
        THEME=1,
        BASE_MAP=False,
        BACKDROP=qgis.add_memory_layer(
            "land", f"Polygon?crs={UTM}", [[scenes.box(0, 0, 9000, 5000).wkt]]
        ),
        OUTPUT=str(page),
    )
    assert run["results"] == {"OUTPUT": str(page)}
    assert list(tmp_path.iterdir()) == [page]
    text = contents_of(page)
    assert all(word in text for word in ("mode1", "Status input", "Backdrop"))
    assert not any(
        word in text for word in ("secret", "note</script>", "Trips <b>", "tile.openstr")
    )


def test_a_web_map_of_lines_has_no_names_that_were_not_chosen(qgis, tmp_path):
    page, lines = tmp_path / "map.html", add_lines(qgis, prefix="secret ")
    run = qgis.run("geobundle:webmap", FLOWS=lines, OUTPUT=str(page))
    assert "Flows: 4 routed, 1 missing_node" in run["log"]
    assert "secret" not in contents_of(page)
    assert "tile.openstreetmap" in contents_of(page)


def test_a_web_map_of_countries_takes_the_options_of_the_look(qgis, tmp_path):
    page = tmp_path / "map.html"
    flows = scenes.add_trips(qgis, [("Poland", "Germany", 50), ("Italy", "France", 30)])
    fields = {"ORIGIN": "from", "DESTINATION": "to", "WEIGHT": "n", "COLOR": "from"}
    look = {"SOURCE": "Our own survey", "VALUES": 1, "SYMBOLS": 1}
    run = qgis.run("geobundle:webmap", FLOWS=flows, OUTPUT=str(page), **fields, **look)
    assert run["error"] is None
    wanted = ("Our own survey", "Italy", '"values":1', '"symbols":"net"')
    assert [word for word in wanted if word not in contents_of(page)] == []


def test_a_saved_map_is_updated_in_place_and_keeps_the_users_layers(qgis, tmp_path):
    path = tmp_path / "maps.gpkg"
    geopandas.GeoSeries([scenes.point(0, 0)], crs=UTM).to_file(path, layer="mine")
    first = attempt(qgis, OUTPUT_MAP=str(path))
    assert first["results"]["OUTPUT_MAP"] == str(path)
    rows = [*scenes.TRIPS, ("c", "d", 60)]
    expected = library(rows, previous=path)
    flows = scenes.add_trips(qgis, rows)
    run = attempt(qgis, FLOWS=flows, PREVIOUS=str(path), OUTPUT_MAP=str(path))
    before, after = (layers_of(qgis, one)["Bundled flows"] for one in (first, run))
    assert_same_lines(after, expected.flows)
    assert after["values"]["width"][:4] == pytest.approx(before["values"]["width"])
    assert any(line.startswith("Kept: working CRS") for line in run["log"])
    assert len(geobundle.read_file(path).flows) == 5
    assert len(geopandas.read_file(path, layer="mine")) == 1


def test_a_saved_map_is_not_confused_with_the_layer_of_flows(qgis, tmp_path):
    path = str(tmp_path / "a.gpkg")
    assert attempt(qgis, OUTPUT=path)["error"] is None
    assert attempt(qgis, PREVIOUS=path)["error"].startswith('"Saved map to update" cannot be used')
