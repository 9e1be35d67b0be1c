"""The stored styles, drawn by real QGIS and measured in pixels."""

import json
import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib.image
import numpy as np
import pyogrio
import pyproj
import pytest
from matplotlib.colors import to_rgb

import geobundle
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.files.write import write_file
from tests.outputs import scenes
from tests.outputs.files.scenes import SOUTH, UTM, WEST, small_map

FEET = pyproj.CRS("+proj=utm +zone=33 +datum=WGS84 +units=us-ft")
METRES_PER_PIXEL = 10
ODD_NAME = 'it\'s "n" <b> & [% 1 %]'


def oddly_named():
    base = small_map(fid=["a", "b", "c"], geom=[1, 2, 3], WIDTH=[0, 0, 0])
    return replace(
        base,
        flows=base.flows.rename(columns={"count": ODD_NAME}),
        nodes=base.nodes.rename(columns={"name": ODD_NAME}),
        weight_column=ODD_NAME,
        name_column=ODD_NAME,
    )


def grouped():
    base = small_map(line=[ODD_NAME + "\\", "7", "7"])
    return replace(base, report=replace(base.report, tolerance=5.0, group="line"))


MAPS = {
    "metres": small_map,
    "degrees": lambda: small_map(crs=4326),
    "feet": lambda: small_map(FEET, FEET),
    "no crs": lambda: small_map(None, None),
    "odd names": oddly_named,
    "groups": grouped,
    "no weights": lambda: replace(small_map(), weights=None, weight_column=None),
}


@pytest.fixture(scope="module")
def drawn(system_python, tmp_path_factory):
    """What QGIS said and drew for each map, from one run of QGIS."""
    run = system_python("qgis.core", "python3-qgis")
    folder, views = tmp_path_factory.mktemp("qgis"), {}
    for name, make in MAPS.items():
        write_file(make(), folder / f"{name}.gpkg", lanes=True)
        for layer in ("flows", "geobundle_lanes"):
            views[name, layer] = {
                "file": str(folder / f"{name}.gpkg"),
                "layers": [layer, "nodes"],
                "crs": None if name == "no crs" else UTM.to_string(),
                "extent": [WEST - 3000, SOUTH - 2000, WEST + 13000, SOUTH + 2000],
                "pixels": [16000 // METRES_PER_PIXEL, 4000 // METRES_PER_PIXEL],
                "png": str(folder / f"{name} {layer}.png"),
            }
    done = run(Path(__file__).with_name("qgis_render.py"), text=json.dumps(list(views.values())))
    assert done.returncode == 0, done.stderr
    return {
        key: (said | view, matplotlib.image.imread(view["png"]))
        for (key, view), said in zip(views.items(), json.loads(done.stdout), strict=True)
    }


@pytest.mark.parametrize("layer", ["flows", "geobundle_lanes"])
@pytest.mark.parametrize("name", MAPS)
def test_lanes_have_their_width_on_the_ground(drawn, name, layer):
    said, picture = drawn[name, layer]
    assert (said["errors"], said["features"][layer]) == ([], 3)
    inked = picture[:, 600:1000, :3].min(axis=2) < 0.8
    upper, lower = (np.median(half.sum(axis=0)) * METRES_PER_PIXEL for half in np.split(inked, 2))
    assert (upper, lower) == pytest.approx((100, 300), abs=1.5 * METRES_PER_PIXEL)


@pytest.mark.parametrize("name", ["metres", "odd names"])
def test_heavier_flows_are_darker_and_nodes_are_named(drawn, name):
    said, picture = drawn[name, "flows"]
    light, heavy = (np.median(picture[row, 600:1000, :3].sum(axis=1)) for row in (150, 250))
    assert heavy < light - 0.5
    assert said["labels"] == sorted(small_map().nodes["name"])


def test_given_routes_have_the_hue_of_their_group(drawn):
    said, picture = drawn["groups", "flows"]
    assert said["legend"]["flows"] == ["7", ODD_NAME + "\\", "all other values"]
    for row, hue in zip((150, 250), THEMES["light"].categories, strict=False):
        assert coloured(picture[row, 600:700, :3], hue).mean() > 0.8


def test_labels_are_bold_without_a_weight_that_qt_6_would_read_as_light(drawn):
    said, _ = drawn["metres", "flows"]
    assert said["bold"] == [True] * len(small_map().nodes)
    with closing(sqlite3.connect(said["file"])) as database:
        styles = database.execute("SELECT styleQML FROM layer_styles").fetchall()
    assert set(re.findall(r'fontWeight="(.*?)"', str(styles))) == {"-1"}


@pytest.fixture(scope="module")
def routed(system_python, tmp_path_factory):
    """Routed maps, 10 km long, at 10 m a pixel, with the west node in row 200 and column 100."""
    run, folder = system_python("qgis.core", "python3-qgis"), tmp_path_factory.mktemp("routed")
    place = {"crs": UTM, "start": (WEST, SOUTH), "length": 10_000, "node_radius": 500}
    one = scenes.corridor([1], **place, width=200)
    nodes = scenes.points({"a": (WEST, SOUTH), "b": (WEST + 10_000, SOUTH)}, UTM)
    table = scenes.flows(("a", "b", 75), ("b", "a", 25), ("a", "a", 225))
    pair = geobundle.bundle(table, nodes, weight="count")
    pair.nodes.loc[1, "true_y"] = SOUTH + 1500
    maps = {
        "one": (one, {"labels": False}),
        "between": (
            scenes.corridor([1, 1, 1, 3, 1, 1, 1], **place, width=150),
            {"labels": False},
        ),
        "hairlines": (scenes.corridor([1] * 300, **place, width=0.5), {}),
        "net": (pair, {"symbols": "net", "labels": False, "values": 1}),
        "internal": (pair, {"symbols": "internal", "labels": False}),
        "origin": (pair, {"column": "origin", "labels": False}),
    }
    views = []
    for name, (result, options) in maps.items():
        result.to_file(folder / f"{name}.gpkg", **options)
        views.append(
            {
                "file": str(folder / f"{name}.gpkg"),
                "layers": ["nodes", "flows"],
                "extent": [WEST - 1000, SOUTH - 2000, WEST + 11_000, SOUTH + 2000],
                "pixels": [1200, 400],
                "png": str(folder / f"{name}.png"),
            }
        )
    done = run(Path(__file__).with_name("qgis_render.py"), text=json.dumps(views))
    assert done.returncode == 0, done.stderr
    return {
        name: (said, matplotlib.image.imread(view["png"])[..., :3])
        for name, view, said in zip(maps, views, json.loads(done.stdout), strict=True)
    }


def coloured(picture, colour):
    return np.abs(picture - to_rgb(colour)).max(axis=-1) < 0.08


def test_a_lane_ends_in_an_arrowhead(routed):
    across = coloured(routed["one"][1], THEMES["light"].lane).sum(axis=0)
    barbs = across.argmax()
    assert (across[600], across[160]) == pytest.approx((20, 20), abs=1.5)
    assert 1015 < barbs < 1035 and across[barbs] > 30
    assert across[barbs + 10] > across[barbs + 18] > across[1052]


def test_the_head_of_a_wide_lane_shows_among_its_neighbours(routed):
    across = (routed["between"][1].sum(axis=2) < 0.9).sum(axis=0)  # the darkest class
    assert across[1000:].max() > 1.4 * across[600] > 0


def test_hairlines_add_up_to_no_more_than_they_carry(routed):
    lane = 1 - np.mean(to_rgb(THEMES["light"].lane))
    painted = (1 - routed["hairlines"][1][:, 600].mean(axis=1)).sum() / lane
    assert 0.5 < painted / (300 * 0.5 / 10) < 1.1


def test_symbols_show_gain_and_loss_or_the_share_inside(routed):
    theme, (said, net), (_, internal) = THEMES["light"], routed["net"], routed["internal"]
    assert coloured(net[200, 100], theme.outgoing) and coloured(net[200, 1100], theme.incoming)
    disc, wedge = coloured(net[:, :140], theme.outgoing), coloured(internal, theme.inside)
    assert disc.sum() / wedge.sum() == pytest.approx(0.5 / 0.75, rel=0.15)
    assert said["labels"] == ["75"]


def test_a_moved_symbol_has_a_leader_and_the_legend_has_sizes(routed):
    said, picture = routed["internal"]
    assert picture[80, 1097:1103].min() < 0.9
    assert {"Places: in + out", "100"} <= set(said["legend"]["nodes"])


def test_a_place_and_its_flows_have_one_hue(routed):
    said, picture = routed["origin"]
    assert said["legend"]["flows"] == ["a", "b", "all other values"]
    for column, hue in zip((100, 1100), THEMES["light"].categories, strict=False):
        assert coloured(picture[200, column], hue) and coloured(picture[:, 600], hue).any()


@pytest.mark.slow
def test_land_is_stored_where_its_scale_suits(tmp_path):
    for name, result in (("region", scenes.towns()), ("city", scenes.zones())):
        result.to_file(tmp_path / f"{name}.gpkg")
    assert "geobundle_land" not in pyogrio.list_layers(tmp_path / "city.gpkg")
    land = pyogrio.read_dataframe(tmp_path / "region.gpkg", layer="geobundle_land")
    assert scenes.towns().nodes.within(land.union_all()).all()
    scenes.zones().to_file(tmp_path / "region.gpkg", overwrite=True)
    assert "geobundle_land" not in pyogrio.list_layers(tmp_path / "region.gpkg")


def test_a_style_with_an_unknown_column_writes_nothing(tmp_path):
    with pytest.raises(geobundle.InputError, match="nowhere"):
        scenes.towns().to_file(tmp_path / "m.gpkg", column="nowhere")
    assert list(tmp_path.iterdir()) == []


def test_a_geopackage_takes_the_look_of_a_picture(tmp_path):
    look = {"cmap": ["#ff0000", "#00ff00"], "scheme": "equal_interval", "k": 2, "theme": "dark"}
    texts = {"quantity": "Parcels", "title": "Post", "source": "A count"}
    scenes.towns().to_file(tmp_path / "m.gpkg", **look, **texts, wording={"widths": "Spuren"})
    with closing(sqlite3.connect(tmp_path / "m.gpkg")) as database:
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    flows = ElementTree.fromstring(styles["flows"])
    colours = flows.findall("renderer-v2/symbols/symbol/layer[1]//*[@name='line_color']")
    assert [one.get("value") for one in colours] == ["255,0,0,255", "0,255,0,255"]
    page = json.loads(flows.find(".//*[@name='geobundle/page']").get("value"))
    assert (page["colours"]["title"], page["title"], page["source"]) == tuple(texts.values())
    assert page["theme"]["paper"] == THEMES["dark"].paper
    assert 'label="Spuren"' in styles["nodes"]


def test_every_link_is_a_field_of_the_flows_as_0_2_expects(tmp_path):
    scenes.towns().to_file(tmp_path / "m.gpkg")
    layer = pyogrio.read_info(tmp_path / "m.gpkg", layer="flows")
    manifest = json.loads(layer["layer_metadata"]["GEOBUNDLE_MANIFEST"])
    assert set(manifest["links"].values()) <= set(layer["fields"])
    assert "from_hub_x" in manifest["later_links"]
