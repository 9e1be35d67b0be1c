"""Print layouts, drawn by QGIS and measured."""

import itertools

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from scipy import ndimage

import geobundle
from geobundle._outputs.design.themes import THEMES
from tests.plugin import scenes
from tests.plugin.scenes import MOVES, View, map_of

pytestmark = pytest.mark.slow

WIDTHS, AREAS = "Lanes and trunks", "Places: in + out"


def printed(qgis, png=None, page=0, **parameters):
    """For each page, its items by kind. They lie on the page, and none on another."""
    run = qgis.run("geobundle:layout", **parameters)
    assert run["error"] is None, run["error"]
    pages = []
    for sheet in qgis.layout(run["results"]["LAYOUT"], png and str(png), page):
        boxes = [shapely.box(*item["box"]).buffer(-0.3) for item in sheet["items"]]
        assert shapely.box(0, 0, *sheet["size"]).buffer(-5).covers(boxes).all()
        assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))
        kinds = {item["kind"]: item for item in sheet["items"]}
        texts = [item["text"] for item in sheet["items"] if item["kind"] == "label"]
        pages.append({**kinds, "texts": texts, "keys": kinds["legend"]["keys"], "run": run})
    return pages


def view_of(page, png):
    return View(png, page["map"]["extent"], page["map"]["crs"], page["map"]["box"])


def test_a_page_has_a_title_a_source_and_keys_that_are_true(qgis, tmp_path):
    run = map_of(qgis, QUANTITY="Households", TITLE="Moves [% 1 + 1 %]")
    png, pdf = tmp_path / "page.png", tmp_path / "map.pdf"
    (page,) = printed(qgis, png, SOURCE="A census", OUTPUT=str(pdf))
    assert pdf.read_bytes().startswith(b"%PDF")
    source, title = sorted(page["texts"])
    assert title == "Moves [% 1 + 1 %]"
    assert source.startswith("A census") and "Natural Earth" in source
    assert list(page["keys"]) == ["Households", WIDTHS, AREAS]

    view = view_of(page, png)
    lane = view.width_of(view.project(qgis.read(run["loaded"]["Bundled flows"])["wkt"][0]))
    legend = View(png, (0, 0, 1, 1), 4326, page["legend"]["box"]).pixels
    is_sample = np.abs(legend - to_rgb(THEMES["light"].faint_text)).max(axis=2) < 0.03
    samples = [
        rows
        for rows, columns in ndimage.find_objects(ndimage.label(is_sample)[0])
        if columns.stop - columns.start > 60
    ]
    weights = [float(label.replace(",", "")) for label in page["keys"][WIDTHS]]
    heights = [rows.stop - rows.start for rows in samples]
    assert heights == pytest.approx([lane * weight / 900 for weight in weights], abs=2)

    bar, (west, south, east, north) = page["scalebar"], view.extent
    x, y = (west + east) / 2, (south + north) / 2
    ends = pyproj.Transformer.from_crs(view.crs, 4326, always_xy=True).transform(
        [x, x + bar["length"]], [y, y]
    )
    assert bar["unit"] == "km"
    assert pyproj.Geod(ellps="WGS84").line_length(*ends) == pytest.approx(
        1000 * bar["number"], 0.01
    )


def test_a_world_map_has_no_scale_bar(qgis):
    map_of(qgis, [("China", "Brazil", 1), ("Spain", "Australia", 9), ("Canada", "India", 7)])
    assert "scalebar" not in printed(qgis)[0]


def test_each_page_of_a_series_shows_its_own_map_and_lists_the_classes_once(qgis, tmp_path):
    rows = [(*row, 2020) for row in MOVES] + [(*row, 2021) for row in MOVES[1:]]
    run = map_of(qgis, rows, "&field=year:integer", BY="year", TITLE="Moves")
    lanes, nodes = (qgis.read(run["loaded"][n]) for n in ("Bundled flows", "Node footprints"))
    oregon = nodes["wkt"][nodes["values"]["name"].index("Oregon")]
    for number, year in enumerate((2020, 2021)):
        page = printed(qgis, tmp_path / "page.png", number)[number]
        assert f"Moves: {year}" in page["texts"]
        classes = next(iter(page["keys"].values()))
        assert len(set(classes)) == len(classes) <= 6
        view = view_of(page, tmp_path / "page.png")
        from_oregon, from_florida = (view.width_of(view.project(w)) for w in lanes["wkt"][:2])
        assert (from_oregon > 10, from_florida > 10) == (year == 2020, True)
        middle = view.pixels[view.index(view.project(oregon).centroid.coords)]
        assert (middle.max() < 0.5) == (year == 2020)  # the inner disc is this map's part


def test_the_legend_follows_the_restyled_layers(qgis):
    run = map_of(qgis, TOP=2, SYMBOLS=1)
    flows, nodes = (run["loaded"][name] for name in ("Bundled flows", "Node footprints"))
    assert printed(qgis)[0]["keys"]["Net, as the inner disc"] == ["gain", "loss"]
    qgis.restyle(flows, "categorizedSymbol", field="to", classify=True)
    qgis.restyle(nodes, "singleSymbol")
    keys = printed(qgis)[0]["keys"]
    assert keys.pop("to") == ["Minnesota", "Ohio"]  # the flow to Texas is not drawn
    assert [title[:16] for title in keys] == [WIDTHS, AREAS]
    qgis.switch_off(nodes)
    assert list(printed(qgis)[0]["keys"]) == ["to", WIDTHS]


def test_very_many_classes_stay_on_the_page_with_a_warning(qgis):
    rows = [(*scenes.TRIPS[n % 4], f"Firm {n}") for n in range(70)]
    places = {"NODES": scenes.add_places(qgis), "REPEATS": 2}
    run = map_of(qgis, rows, "&field=firm:string", **places)
    qgis.restyle(run["loaded"]["Bundled flows"], "categorizedSymbol", field="firm", classify=True)
    (page,) = printed(qgis)
    assert len(page["keys"]["firm"]) == 60
    assert "60 of the 70 classes" in page["run"]["warnings"][0]


def test_the_commands_geopackage_prints_with_all_its_layers(qgis, tmp_path):
    result = geobundle.bundle(pd.DataFrame(MOVES, columns=["from", "to", "n"]), weight="n")
    result.to_file(tmp_path / "a.gpkg", title="From the command")
    (page,) = printed(qgis, FLOWS=f"{tmp_path}/a.gpkg|layername=flows")
    assert "From the command" in page["texts"]
    assert len(page["map"]["layers"]) == 4
    assert list(page["keys"]) == ["n", WIDTHS, AREAS] and all(page["keys"].values())


def test_a_trunk_has_its_full_width_in_a_strait(qgis, tmp_path):
    shores = geopandas.GeoSeries(
        [scenes.box(4000, -9000, 6000, 2950), scenes.box(4000, 3050, 6000, 15_000)], crs=scenes.UTM
    )
    places = [scenes.point(*at) for at in scenes.PLACES.values()]
    nodes = geopandas.GeoDataFrame({"id": list(scenes.PLACES)}, geometry=places, crs=scenes.UTM)
    flows = pd.DataFrame(scenes.TRIPS, columns=["from", "to", "n"])
    result = geobundle.bundle(flows, nodes, weight="n", barriers=shores, width=200)
    result.to_file(tmp_path / "a.gpkg")
    (page,) = printed(qgis, tmp_path / "a.png", FLOWS=f"{tmp_path}/a.gpkg|layername=flows")
    view, strait = view_of(page, tmp_path / "a.png"), [scenes.point(x, 3000) for x in (4900, 5100)]
    across = view.width_of(shapely.LineString(strait), reach=100) * view.unit
    assert across == pytest.approx(result.flows["width"].sum(), rel=0.15)
    again = geobundle.read_file(tmp_path / "a.gpkg").flows
    assert list(again) == list(result.flows) and again.geom_equals_exact(result.flows, 1e-6).all()


def test_a_saved_project_prints_the_same_page(qgis, tmp_path):
    map_of(qgis, **dict.fromkeys(scenes.LAYERS, str(tmp_path / "a.gpkg")))
    name = printed(qgis, tmp_path / "before.png")[0]["run"]["results"]["LAYOUT"]
    qgis.save_and_reopen(str(tmp_path / "a.qgz"))
    qgis.layout(name, str(tmp_path / "after.png"))
    before, after = (imread(tmp_path / f"{when}.png") for when in ("before", "after"))
    assert (abs(before - after).max(axis=2) > 0.2).mean() < 1e-4


def test_a_layout_needs_a_flow_map(qgis):
    assert "Route flows between nodes" in qgis.run("geobundle:layout")["error"]
