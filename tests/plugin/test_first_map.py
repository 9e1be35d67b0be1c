"""From a table to a map on the canvas: the dialog, the group, the CRS and the picture."""

import geopandas
import matplotlib.image
import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
from matplotlib.colors import to_rgb

import geobundle
from geobundle._outputs.design.themes import THEMES
from tests.plugin import scenes
from tests.plugin.scenes import LAYERS, MOVES, canvas, map_of

pytestmark = pytest.mark.slow

STACK = ["Node footprints", "Bundled flows", "Outlines", "Background"]


def test_the_dialog_opens_ready_to_run_and_finds_the_ends(qgis, tmp_path):
    rows = ["from,to,n", *(",".join(map(str, row)) for row in MOVES)]
    (tmp_path / "moves.csv").write_text("\n".join(rows))
    table = qgis.add_layer("moves", str(tmp_path / "moves.csv"))
    values = qgis.first_values("geobundle:routeflows")
    assert list(values)[:3] == ["FLOWS", "WEIGHT", "TOP"] and len(values) < 10
    assert {name: value for name, value in values.items() if value} == {
        "FLOWS": table,
        "REPLACE": True,
    }
    _, loaded = qgis.run_dialog("geobundle:routeflows")
    qgis.settle()
    assert qgis.read(loaded["Bundled flows"])["values"]["status"] == ["routed"] * 3
    assert qgis.tree()[:4] == [("Flow map of moves", name, True) for name in STACK]


def test_a_published_matrix_needs_one_dialog(qgis, tmp_path):
    book = openpyxl.Workbook()
    states = ["Ohio", "Texas", "Utah"]
    for row in (["Moves between states"], [], ["From", *states]):
        book.active.append(row)
    for state, row in zip(states, ([0, 5, 7], [9, 0, 4], [2, 3, 0]), strict=True):
        book.active.append([state, *row])
    book.save(tmp_path / "moves.xlsx")
    run = map_of(qgis, FLOWS=str(tmp_path / "moves.xlsx"), WEIGHT=None, TOP=2)
    assert run["results"]["DRAWN_COUNT"] == 2
    assert any("from Texas to Ohio: 9" in line for line in run["log"])


def test_an_unknown_id_names_the_parameter_that_places_it(qgis):
    flows = scenes.add_trips(qgis, [*MOVES, ("Ohio", "Lone Star", 5)])
    assert '"Ids that stand for others"' in str(map_of(qgis, FLOWS=flows)["warnings"])
    run = map_of(qgis, FLOWS=flows, ALIASES="Lone Star=Texas\n")
    assert (run["warnings"], run["results"]["DRAWN_COUNT"]) == ([], 4)
    assert qgis.read(run["loaded"]["Bundled flows"])["values"]["to"][-1] == "Lone Star"


def test_every_output_is_a_layer_of_the_one_geopackage(qgis, tmp_path):
    path = tmp_path / "it's mine.gpkg"
    geopandas.GeoSeries.from_wkt(["POINT (0 0)"], crs=4326).to_file(
        path, layer="own", VERSION="1.2"
    )
    outputs = dict.fromkeys([*LAYERS, "OUTPUT_BUNDLES", "OUTPUT_LAND", "OUTPUT_MAP"], str(path))
    flows = scenes.add_trips(qgis, MOVES)
    for top in (3, 2):
        map_of(qgis, FLOWS=flows, TOP=top, **outputs)
    roles = ("flows", "nodes", "zones", "background", "bundles", "land")
    assert {"own", *(f"flow_map_{role}" for role in roles)} <= set(pyogrio.list_layers(path)[:, 0])
    assert len(qgis.tree()) == len(roles) + 1
    assert list(geobundle.read_file(path).flows["status"]).count("routed") == 2
    assert {group for group, *_ in qgis.tree()} == {"Flow map of trips", ""}
    lanes = qgis.read(qgis.add_layer("again", f"{path}|layername=flow_map_flows"))
    assert (lanes["renderer"], lanes["values"]["status"].count("routed")) == ("graduatedSymbol", 2)


def test_outputs_that_would_replace_each_other_are_refused(qgis, tmp_path):
    path = str(tmp_path / "a.shp")
    assert "replace each other" in scenes.attempt(qgis, OUTPUT=path, OUTPUT_NODES=path)["error"]
    assert list(tmp_path.iterdir()) == []


def test_a_run_replaces_the_last_unless_that_was_renamed_and_hides_its_input(qgis):
    lines = [
        [n, shapely.LineString([scenes.point(0, 0), scenes.point(900, n)]).wkt] for n in (1, 500)
    ]
    flows = qgis.add_memory_layer("desire", f"LineString?crs={scenes.UTM}&field=n:integer", lines)

    def groups_after_a_run():
        qgis.run("geobundle:bundlelines", FLOWS=flows, **scenes.AS_IN_THE_DIALOG)
        qgis.settle()
        return [(group, shows) for group, name, shows in qgis.tree() if name != "Background"][::2]

    assert groups_after_a_run() == [("Flow map of desire", True), ("", False)]
    assert groups_after_a_run() == [("Flow map of desire", True), ("", False)]
    qgis.rename_group("Flow map of desire", "Good")
    assert groups_after_a_run() == [("Flow map of desire", True), ("Good", False), ("", False)]


def add_own_layer(qgis, crs):
    qgis.add_memory_layer("mine", "Point?crs=EPSG:4326", [["POINT (-100 40)"]])
    qgis.project_crs(crs)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:5070"])
def test_lanes_keep_their_proportion_and_symbols_are_round(qgis, tmp_path, crs):
    add_own_layer(qgis, crs)
    run = map_of(qgis)
    code, name = qgis.project_crs()
    assert code == crs if crs != "EPSG:4326" else name.startswith("Lambert azimuthal")
    assert run["warnings"] == []
    qgis.zoom_to(run["loaded"]["Node footprints"])
    view = canvas(qgis, tmp_path, 1.2)
    lanes, nodes = (qgis.read(run["loaded"][name]) for name in STACK[1::-1])
    east, north = (view.width_of(view.project(wkt)) for wkt in lanes["wkt"][:2])
    assert east / north == pytest.approx(900 / 600, rel=0.12)
    assert east * view.unit == pytest.approx(lanes["values"]["width"][0], rel=0.1)
    west, south, east, north = shapely.bounds(view.project(nodes["wkt"])).T
    assert (east - west) / (north - south) == pytest.approx(1, abs=0.03)


def test_a_fitted_crs_is_saved_once_and_outlasts_the_thread_that_met_it(qgis, tmp_path):
    rows, known = [("Maine", "Ohio", 5), ("Iowa", "Georgia", 3)], qgis.own_crs_names()
    for _ in range(2):
        qgis.clear()
        qgis.run_dialog("geobundle:routeflows", FLOWS=scenes.add_trips(qgis, rows), WEIGHT="n")
        first = canvas(qgis, tmp_path)
        qgis.end_idle_threads()
        later = canvas(qgis, tmp_path)
        assert "Ohio" in later.labels and (later.pixels == first.pixels).all()
    assert qgis.own_crs_names() == [*known, qgis.project_crs()[1]]


def test_a_crs_that_does_not_suit_is_kept_with_a_warning(qgis):
    add_own_layer(qgis, "EPSG:3035")  # of Europe
    assert "Set Project CRS from Layer" in str(map_of(qgis)["warnings"])
    assert qgis.project_crs()[0] == "EPSG:3035"


def test_a_map_in_degrees_says_so_on_the_canvas(qgis, tmp_path):
    run = map_of(qgis)
    assert not any("Degrees" in text for text in canvas(qgis, tmp_path).labels)
    qgis.project_crs("EPSG:4326")
    qgis.zoom_to(run["loaded"]["Node footprints"])
    assert sum("Degrees distort" in text for text in canvas(qgis, tmp_path).labels) == 1


def share_of(pixels, colour):
    return (np.abs(pixels - to_rgb(colour)).max(axis=-1) < 0.02).mean()


@pytest.mark.parametrize(("number", "theme"), [*enumerate(THEMES.values())])
def test_the_canvas_has_the_colours_of_the_picture(qgis, tmp_path, number, theme):
    look = {"FLOWS": scenes.add_trips(qgis, MOVES), "THEME": number, "COLORS": "#e01090"}
    map_of(qgis, **look)
    picture = str(tmp_path / "map.png")
    assert qgis.run("geobundle:picture", WEIGHT="n", DPI=90, OUTPUT=picture, **look)["results"]
    ours, theirs = canvas(qgis, tmp_path).pixels, matplotlib.image.imread(picture)[..., :3]
    for colour in (theme.sea, theme.land, theme.abroad, "#e01090"):
        assert 0.5 < share_of(ours, colour) / share_of(theirs, colour) < 2


def test_the_busiest_places_are_named_clear_of_the_lanes(qgis, sample, tmp_path):
    run = map_of(qgis, FLOWS=str(sample.flows), WEIGHT="count", TOP=150)
    view = canvas(qgis, tmp_path)
    assert {"ATL", "ORD", "DFW", "DEN", "LAX", "PHX"} <= set(" ".join(view.labels).split())
    lanes = qgis.read(run["loaded"]["Bundled flows"])
    drawn = [(a, b) for a, b in zip(lanes["wkt"], lanes["values"]["width"], strict=True) if a]
    ink = shapely.union_all([view.project(wkt).buffer(width / 2) for wkt, width in drawn])
    boxes = shapely.box(*np.transpose([*view.labels.values()]))
    assert shapely.area(boxes & ink).sum() < 0.04 * shapely.area(boxes).sum()


@pytest.mark.parametrize("extension", ["svg", "pdf"])
def test_a_picture_is_the_commands(qgis, tmp_path, extension):
    path = tmp_path / f"map.{extension}"
    look = {"WEIGHT": "n", "TITLE": "Moves <2020>", "QUANTITY": "Households"}
    run = qgis.run(
        "geobundle:picture", FLOWS=scenes.add_trips(qgis, MOVES), OUTPUT=str(path), **look
    )
    assert run["results"] == {"OUTPUT": str(path)}
    marks = [b"%PDF-"] if extension == "pdf" else [b"Moves &lt;2020&gt;", b"Households"]
    assert all(mark in path.read_bytes() for mark in marks)
