"""The user's rows, names, types and NULLs come out as they went in."""

import pyogrio
import pytest

from tests.plugin import scenes
from tests.plugin.scenes import TEMPORARY, UTM, attempt, layers_of, routed

pytestmark = pytest.mark.slow

ODD = 'it\'s "n" <b> [1] Zürich'


@pytest.mark.parametrize("output", [TEMPORARY, "out.gpkg"])
def test_types_nulls_and_undrawn_rows_survive(qgis, tmp_path, output):
    fields = "&field=big:long&field=real:double&field=day:date&field=when:datetime"
    fields += "&field=yes:boolean&field=zip:string"
    values = (2**53 + 1, 0.1, "2020-02-29", "2020-02-29T12:30:00", True, "00420")
    rows = [
        ("a", "b", 5, *values),
        ("b", "c", 7, *[None] * 6),
        ("a", "a", 1, *values),
        ("a", "<b>z", 1, *values),
        (None, "b", 1, *values),
        ("c", "d", None, *values),
    ]
    trips = scenes.add_trips(qgis, rows, fields)
    run = attempt(
        qgis, FLOWS=trips, OUTPUT=output if output == TEMPORARY else f"{tmp_path}/{output}"
    )
    before, after = qgis.read(trips), layers_of(qgis, run)["Bundled flows"]
    for part in ("types", "values"):
        assert {name: after[part][name] for name in before[part]} == before[part]
    undrawn = ["self_loop", "missing_node", "missing_node", "no_weight"]
    assert after["values"]["status"] == ["routed", "routed", *undrawn]
    assert after["wkt"][2:] == after["values"]["width"][2:] == [None] * 4
    (warning,) = run["warnings"]
    assert warning.startswith("4 of 6 rows could not be drawn")


def test_long_ids_are_not_rounded_and_nodes_keep_their_fields(qgis):
    ids = [2**53 + number for number in range(4)]
    rows = [
        [id_, None if id_ % 2 else 7, f"<i>{code}", scenes.point(*at).wkt]
        for id_, (code, at) in zip(ids, scenes.PLACES.items(), strict=True)
    ]
    uri = f"Point?crs={UTM}&field=ID:long&field=total_in:integer&field=name:string"
    nodes = qgis.add_memory_layer("nodes", uri, [[None, 1, "nowhere", None], *rows])
    trips = [[ids[0], ids[1], 1, None], [ids[3], ids[1], 2, None], [None, ids[1], 1, None]]
    flows = qgis.add_memory_layer("f", "None?field=from:long&field=to:long&field=n:long", trips)
    run = attempt(qgis, FLOWS=flows, NODES=nodes, NODE_ID="ID", OUTPUT_NODES=TEMPORARY)
    values = layers_of(qgis, run)["Node footprints"]["values"]
    assert list(values) == [
        "ID",
        "total_in_input",
        "name",
        "total_in",
        "total_out",
        "total_internal",
        "true_x",
        "true_y",
    ]
    drawn = [values["ID"].index(ids[number]) for number in (0, 1, 3)]
    assert [values["total_out"][row] for row in drawn] == [1, 0, 2]
    assert [values["total_in_input"][row] for row in drawn] == [7, None, None]


def test_fields_named_like_ours_or_the_geopackages_are_kept(qgis, tmp_path):
    more = "&field=Width:string&field=status:integer&field=fid:string&field=geom:string"
    more += "&field=geometry:string&field=weight_value:integer"
    rows = [(*trip, str(trip[2]), 1, "x", "y", "z", 9) for trip in scenes.TRIPS]
    flows = scenes.add_trips(qgis, rows, more)
    layer = routed(qgis, FLOWS=flows, WEIGHT="Width", OUTPUT=f"{tmp_path}/a.gpkg")
    first = {name: values[0] for name, values in layer["values"].items()}
    kept = {"Width_input": "50", "status_input": 1, "fid": "x", "geom": "y", "geometry": "z"}
    assert kept.items() <= first.items()
    assert (first["status"], first["weight_value"], first["weight_value_input"]) == (
        "routed",
        50,
        9,
    )


@pytest.mark.parametrize("output", ["a.gpkg", "a.shp", "a.geojson"])
def test_a_weight_with_an_odd_name_styles_every_format(qgis, tmp_path, output):
    flows = scenes.add_trips(qgis, [(*t, t[2]) for t in scenes.TRIPS], f"&field={ODD}:integer")
    layer = routed(qgis, FLOWS=flows, WEIGHT=ODD, OUTPUT=f"{tmp_path}/{output}")
    assert layer["renderer"] == "graduatedSymbol"
    (weight,) = (layer["styled_by"] & layer["values"].keys()) - {"width"}
    assert layer["values"][weight] == [50, 20, 30, 10]


def test_a_geopackage_opens_styled_later_and_can_be_written_again(qgis, tmp_path):
    path = tmp_path / "maps.gpkg"
    table = f"ogr:dbname='{path}' table=\"{{}}\" (geom)".format
    for weight, renderer in (("n", "graduatedSymbol"), (None, "singleSymbol")):
        run = attempt(qgis, WEIGHT=weight, OUTPUT=table("lanes"), OUTPUT_NODES=table("stops"))
        assert (run["error"], run["warnings"]) == (None, [])
        qgis.clear()
        layer = qgis.read(qgis.add_layer("lanes", f"{path}|layername=lanes"))
        assert (layer["renderer"], "width" in layer["styled_by"]) == (renderer, True)
        qgis.clear()
    assert sorted(pyogrio.read_dataframe(path, "layer_styles")["f_table_name"]) == [
        "lanes",
        "stops",
    ]


def test_only_selected_features_of_a_filtered_layer(qgis, flights):
    flows = qgis.add_layer(
        "f", flights["FLOWS"], subset="origin = 'ABE'", selected="destination < 'D'"
    )
    layer = routed(qgis, **flights | {"FLOWS": flows}, selected=["FLOWS"])
    assert set(layer["values"]["origin"]) == {"ABE"}
    assert sorted(layer["values"]["destination"]) == ["ATL", "BHM", "CLE", "CLT", "CVG"]
    assert set(layer["values"]["status"]) == {"routed"}
