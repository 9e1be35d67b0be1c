"""The algorithms behave like QGIS's own: dialogs, batches, models, the command, Cancel, errors."""

import json
from pathlib import Path

import geopandas
import pyogrio
import pytest
import shapely

import geobundle
from tests.conftest import ROOT
from tests.plugin import scenes
from tests.plugin.scenes import TEMPORARY, attempt, layers_of

pytestmark = pytest.mark.slow

# What each release offered, and a model saved with it. Add files for later releases; edit none.
RELEASED = Path(__file__).with_name("released")


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.json")), ids=lambda path: path.name)
def test_what_was_released_is_still_there(qgis, path):
    algorithms = qgis.algorithms()
    for name, then in json.loads(path.read_text()).items():
        now = algorithms[name]
        for parameter, kind_and_choices in then["parameters"].items():
            assert now["parameters"][parameter][: len(kind_and_choices)] == kind_and_choices
        assert set(now["required"]) <= set(then["required"])
        assert set(now["outputs"]) >= set(then["outputs"])


def test_a_saved_model_runs_and_loads_styled_layers(qgis, tmp_path):
    outputs = {"route:Routed": TEMPORARY, "again:Again": TEMPORARY}
    run = qgis.run(
        str(RELEASED / "0.1.model3"),
        flows=scenes.add_trips(qgis),
        nodes=scenes.add_places(qgis),
        **outputs,
        **{"page:Page": str(tmp_path / "map.html")},
    )
    layers = layers_of(qgis, run)
    assert layers["Routed"]["values"]["drawn_weight"] == [70, None, 30, None]
    assert layers["Again"]["values"]["status"] == ["routed", "routed"]
    assert {layer["renderer"] for layer in layers.values()} == {"graduatedSymbol"}
    assert "<title>From a model</title>" in (tmp_path / "map.html").read_text(encoding="utf-8")


def test_a_model_saved_with_0_2_runs(qgis, tmp_path):
    rows = [f"{a},{b},{n},{year}" for year in (2020, 2021) for a, b, n in scenes.TRIPS]
    (tmp_path / "trips.csv").write_text("\n".join(["from,to,n,year", *rows]))
    ring = shapely.LineString([scenes.point(*at) for at in [*scenes.PLACES.values(), (0, 0)]])
    sinks = ("route:Routed", "route:Places", "streets:Along", "routes:Lanes")
    run = qgis.run(
        str(RELEASED / "0.2.model3"),
        file=str(tmp_path / "trips.csv"),
        nodes=scenes.add_places(qgis),
        streets=qgis.add_memory_layer("streets", f"LineString?crs={scenes.UTM}", [[ring.wkt]]),
        **dict.fromkeys(sinks, TEMPORARY),
        **{"route:Saved": str(tmp_path / "a.gpkg"), "page:Page": str(tmp_path / "map.html")},
    )
    layers = layers_of(qgis, run)
    assert layers["Routed"]["values"]["width"] == pytest.approx([200, 80, 120, 40])
    assert layers["Places"]["values"]["id"] == list("abcd")
    assert layers["Along"]["values"]["status"] == ["routed"] * 4
    assert layers["Lanes"]["values"]["status"] == ["routed"]
    assert len(geobundle.read_file(tmp_path / "a.gpkg").flows) == 4
    assert "A survey" in (tmp_path / "map.html").read_text(encoding="utf-8")


def test_every_algorithm_and_parameter_is_explained(qgis):
    manual = (ROOT / "docs" / "qgis.md").read_text(encoding="utf-8")
    for name, algorithm in qgis.algorithms().items():
        assert algorithm["has_icon"]
        assert all(algorithm["helps"])
        names = [name, *algorithm["parameters"], *algorithm["outputs"]]
        assert [one for one in names if f"`{one}`" not in manual] == []


def test_the_dialog_runs_in_the_background_and_shows_the_users_text_as_text(qgis):
    flows = scenes.add_trips(qgis, [*scenes.TRIPS, ("a", "<b>x</b>&amp;", 1)])
    log, loaded = qgis.run_dialog(
        "geobundle:routeflows", FLOWS=flows, NODES=scenes.add_places(qgis), **scenes.FIELDS
    )
    assert "unknown ids by weight: '<b>x</b>&amp;'" in log
    assert loaded.keys() == {"Bundled flows", "Node footprints", "Background"}
    assert qgis.read(loaded["Bundled flows"])["renderer"] == "graduatedSymbol"


def test_the_tutorial_from_two_tables(qgis, flights):
    tables = {name: qgis.add_layer(name, flights[name]) for name in ("FLOWS", "NODES")}
    log, loaded = qgis.run_dialog("geobundle:routeflows", **flights | tables, TOP=100)
    assert "Flows: 100 routed, 5,266 filtered" in log
    assert qgis.read(loaded["Bundled flows"])["crs"] == "EPSG:4326"


def test_an_error_in_the_dialog_is_one_line_of_text(qgis):
    flows = scenes.add_trips(qgis, [("a", "b", 1, "<b>many</b>")], "&field=people:string")
    fields = scenes.FIELDS | {"WEIGHT": "people"}
    log, loaded = qgis.run_dialog(
        "geobundle:routeflows", FLOWS=flows, NODES=scenes.add_places(qgis), **fields
    )
    assert log.count("'<b>many</b>' on row 1 of flows") == 1
    assert "Traceback" not in log
    assert loaded == {}


def test_a_batch(qgis, tmp_path):
    shared = {"FLOWS": scenes.add_trips(qgis), "NODES": scenes.add_places(qgis), **scenes.FIELDS}
    rows = [{**shared, "TOP": top, "OUTPUT": f"{tmp_path}/top{top}.gpkg"} for top in (2, 3)]
    layers = [qgis.read(layer) for layer in qgis.run_batch("geobundle:routeflows", rows)]
    assert sorted(layer["values"]["status"].count("routed") for layer in layers) == [2, 3]
    assert {layer["renderer"] for layer in layers} == {"graduatedSymbol"}


def test_the_command(qgis, flights, tmp_path):
    qgis.save_settings()
    arguments = [f"{name}={value}" for name, value in flights.items()]
    command = ["run", "geobundle:routeflows", "--", *arguments, f"OUTPUT={tmp_path}/a.gpkg"]
    done = qgis.process(*command, "TOP=50", "DIRECTION=2")
    assert done.returncode == 0, done.stderr
    flows = pyogrio.read_dataframe(tmp_path / "a.gpkg", "a")
    assert (len(flows), (flows.count_coordinates() > 0).sum()) == (5366, 50)
    assert qgis.read(qgis.add_layer("a", f"{tmp_path}/a.gpkg"))["renderer"] == "graduatedSymbol"

    failed = qgis.process(*command, "BY=year")
    assert failed.returncode == 1
    assert 'the layer has no field "year"' in failed.stderr
    assert "Traceback" not in failed.stderr


def test_cancel_ends_the_child_and_writes_nothing(qgis, flights, tmp_path):
    run = attempt(qgis, **flights, OUTPUT=f"{tmp_path}/a.gpkg", cancel_at="Stage: routing")
    assert len(run["cancelled"]) == 1
    assert (run["error"], run["results"], qgis.children()) == (None, {}, [])
    assert "Stage: drawing" not in run["log"]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("rows", "parameters", "words"),
    [
        (scenes.TRIPS, {"ORIGIN": "start"}, 'no field "start". Its fields are: from, to, n.'),
        (scenes.TRIPS, {"WEIGHT": None, "TOP": 1}, '"Weight field" has to be set too'),
        ([("x", "y", 1)], {}, 'If another column holds the ids, name it with "Node id field"'),
        ([("a", "b", 1), ("b", "c", -2)], {}, "is -2 on row 2 of flows"),
        (scenes.TRIPS, {"CRS": "EPSG:4326"}, '"Working CRS" must be projected'),
        ([], {}, "there are no flows"),
    ],
)
def test_bad_input_is_one_clear_error_and_no_file(qgis, tmp_path, rows, parameters, words):
    flows = scenes.add_trips(qgis, rows)
    run = attempt(qgis, FLOWS=flows, OUTPUT=f"{tmp_path}/a.gpkg", **parameters)
    assert words in run["error"]
    assert "\n" not in run["error"]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("algorithm", ["routeflows", "webmap"])
def test_an_output_that_cannot_be_written_is_named(qgis, tmp_path, algorithm):
    (tmp_path / "file").touch()
    target = f"{tmp_path}/file/a.{'html' if algorithm == 'webmap' else 'gpkg'}"
    assert target in attempt(qgis, f"geobundle:{algorithm}", OUTPUT=target)["error"]


def fail_midway(qgis, output, fault="error", **options):
    layers = {"FLOWS": scenes.add_trips(qgis), "NODES": scenes.add_places(qgis), "OUTPUT": output}
    run = qgis.run_with_a_fault(fault, "geobundle:routeflows", **layers, **scenes.FIELDS, **options)
    assert run["results"] is None
    return run["error"]


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson"])
def test_a_file_that_fills_the_disk_is_removed(qgis, tmp_path, name):
    assert "was removed" in fail_midway(qgis, f"{tmp_path}/{name}", "full")
    assert list(tmp_path.iterdir()) == []


def test_a_layer_that_fails_midway_takes_nothing_of_the_users_with_it(qgis, tmp_path):
    path = tmp_path / "mine.gpkg"
    lines = geopandas.GeoSeries.from_wkt(["MULTILINESTRING ((0 0, 1 1))"], crs=scenes.UTM)
    lines.to_file(path, layer="roads")
    assert "was removed" in fail_midway(qgis, f"ogr:dbname='{path}' table=\"flows\" (geom)")
    assert list(pyogrio.list_layers(path)[:, 0]) == ["roads"]
    roads = f"ogr:dbname='{path}' table=\"roads\" (geom)"
    assert "only some of the rows" in fail_midway(qgis, roads, append=True)
    assert pyogrio.read_dataframe(path).geometry[0] == lines[0]
