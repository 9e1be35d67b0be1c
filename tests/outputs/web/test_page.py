"""The web map, in a real browser that can reach no network."""

import folium
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_rgb
from PIL import Image

import geobundle
from tests.outputs import scenes
from tests.outputs.web.looking import BARE, DARK, LIGHT, PLAIN, colour_at, is_inked


def test_the_flights_make_one_small_file_that_needs_nothing_else(flights, show, tmp_path):
    flights.to_file(tmp_path / "map.html")
    assert (tmp_path / "map.html").stat().st_size <= 1_500_000
    page = show(tmp_path / "map.html")
    assert page.blocked == []
    assert page.text(".gb-count") == "5,366 flows"
    picture = page.picture()
    assert (np.ptp(picture, axis=2) > 60).mean() > 0.03
    assert (picture == np.array(to_rgb(LIGHT.land)) * 255).all(axis=2).mean() > 0.03


def test_the_first_view_leaves_out_far_quiet_nodes_unless_asked(flights, show):
    def sees(page, node):
        x, y = page.pixel(*scenes.centre(flights, node))
        return 0 < x < 1000 and 0 < y < 700

    page = show(flights.explore(tooltip=False, tiles=None))
    assert [sees(page, node) for node in ("SEA", "MIA", "BRW")] == [True, True, False]
    page = show(flights.explore(tooltip=False, tiles=None, extent=flights.nodes))
    assert sees(page, "BRW")


def test_the_lanes_of_the_flights_largest_bundle_can_be_told_apart(flights, show):
    bundles = flights.bundles.to_crs(flights.report.crs)
    roomy = bundles[(bundles["squeeze"] > 0.999) & (bundles.length > 4 * bundles["width"])]
    trunk = roomy.loc[roomy["count"].idxmax()]
    middle = trunk.geometry.interpolate(0.5, normalized=True)
    # A stored line is straight in degrees between its vertices, and so bent on the plane.
    flows = flights.flows[flights.flows.to_crs(bundles.crs).dwithin(middle, 2 * trunk["width"])]
    near = flows.set_geometry(flows.segmentize(0.02)).to_crs(bundles.crs)
    lines = near.loc[flights.flows.index[list(trunk["flows"])]]
    lines = lines[lines["width"] > 30]  # metres, or about three steps of the grid
    spots = lines.interpolate(lines.project(middle))
    # Not where two lanes cross.
    alone = [(near.distance(spot) < near["width"] / 2 + 10).sum() == 1 for spot in spots]
    spots = spots[alone].to_crs(4326)
    assert len(spots) >= 30

    page = show(flights.explore(tooltip="width", tiles=None), width=500, height=400)
    names = flights.nodes.set_index("id")["name"]
    for row, spot in list(spots.items())[:: len(spots) // 8]:
        page.look_at(spot.x, spot.y, 16)
        page.point_at(spot.x, spot.y)
        ends = names[flights.flows.loc[row, ["origin", "destination"]]]
        assert page.text(".gb-tooltip strong") == " → ".join(ends)


@pytest.mark.parametrize(
    ("crs", "start", "metres_per_unit"),
    [
        (32633, (495_000, 6_650_000), 1),
        (2263, (980_000, 200_000), 0.3048),
        (3857, (0, 8_399_738), 0.5),  # at 60 degrees north
    ],
    ids=["metres", "feet", "mercator"],
)
def test_lanes_have_their_width_on_the_ground(show, crs, start, metres_per_unit):
    sizes = {"width": 200, "separation": 60, "node_radius": 900}
    result = scenes.corridor([4, 2, 1], crs=crs, start=start, length=10_000, **sizes)
    middle = scenes.points({"": (start[0] + 5000, start[1])}, crs).to_crs(4326).geometry[0]
    page = show(result.explore(**BARE))
    for zoom in (15, 16):
        page.look_at(middle.x, middle.y, zoom)
        metres_per_pixel = 40_075_017 * np.cos(np.radians(middle.y)) / 256 / 2**zoom
        widths = np.sort(scenes.stripes(page.picture()[:, 500])) * metres_per_pixel
        assert widths / metres_per_unit == pytest.approx([50, 100, 200], rel=0.04)


def test_hover_highlights_one_flow_from_end_to_end(towns, show):
    page = show(towns.explore(tooltip=["mode"], **PLAIN))
    page.point_at(*scenes.midpoint(towns, 0))
    assert page.text(".gb-tooltip") == "Alpha → Brévent\n100 Count\nMode\nrail"
    for along in (0.1, 0.9):
        assert colour_at(page, scenes.midpoint(towns, 0, along)) == LIGHT.text
    assert colour_at(page, scenes.midpoint(towns, 2)) not in (LIGHT.text, LIGHT.paper)
    page.point_at(12.3, 49.4)
    assert not page.page.locator(".gb-tooltip").is_visible()
    assert colour_at(page, scenes.midpoint(towns, 0)) == LIGHT.ramp[-1]


def test_columns_that_were_not_chosen_stay_out_of_the_page(towns):
    assert "private" in towns.explore().get_root().render()
    assert "private" not in towns.explore(tooltip=["mode"]).get_root().render()


def test_any_kind_of_column_can_be_shown(show):
    table = scenes.flows(("a", "b", 1), ("b", "c", 2)).assign(
        stops=[["x", "y"], None],
        day=pd.to_datetime(["2020-01-02", None]),
        year=pd.array([2019, None], "Int64"),
        ratio=[np.inf, 0.1],
    )
    result = geobundle.bundle(table, scenes.points({"a": (0, 0), "b": (1, 1), "c": (2, 1)}))
    page = show(result.explore(tooltip=list(table)))
    page.point_at(*scenes.midpoint(result, 0))
    values = page.page.locator(".gb-tooltip b").all_inner_texts()
    assert values == ["1", "['x', 'y']", "2020-01-02", "2019", "inf"]


def test_a_tooltip_formats_amounts_and_leaves_out_what_only_describes_an_end(show):
    nodes = scenes.points({"a": (0, 0), "b": (1, 1), "c": (2, 0)})
    table = scenes.flows(*((o, d, 12345.678) for o in "abc" for d in "abc" if o != d))
    table = table.assign(
        origin_region=table["origin"].str.upper(),
        **{f"count_{year}": np.arange(6) for year in (2000, 2010, 2020)},
        Trade_Value=np.arange(6) + 1234567.891,
        product_code=np.arange(6) + 90111,
        since=np.arange(6) + 1990,
    )
    result = geobundle.bundle(table, nodes, weight="count")
    page = show(result.explore(quantity="Tonnes"))
    page.point_at(*scenes.midpoint(result, 0))
    assert page.words(".gb-tooltip") == (
        "a → b 12,346 Tonnes Trade value 1,234,568 Product code 90111 Since 1990"
    )
    assert "Origin region" in page.page.locator(".gb-legend option").all_inner_texts()


def test_search_finds_a_label_and_a_city(show):
    nodes = scenes.points(
        {"507": (0, 51), "1382": (2, 49)},
        name=["Heathrow", "Charles de Gaulle"],
        tag=["LHR", "CDG"],
        City=["London", "Paris"],
    )
    result = geobundle.bundle(scenes.flows(("507", "1382", 1)), nodes, weight="count")
    page = show(result.explore(labels="tag"))
    for query, found in (("lhr", "Heathrow"), ("pari", "Charles de Gaulle"), ("507", "Heathrow")):
        page.find(query)
        assert page.text(".gb-chosen strong") == found


def test_a_click_on_a_node_isolates_its_flows_in_and_out(towns, show):
    page = show(towns.explore(**PLAIN))
    page.click_at(*scenes.centre(towns, "a"))
    assert page.text(".gb-count") == "3 of 5 flows"
    assert " ".join(page.text(".gb-totals").split()) == (
        "Count Net inflow -120 Out 160 to Brévent 100 to Gamma 60 In 40 from Brévent 40"
    )
    found = [colour_at(page, scenes.midpoint(towns, row)) for row in range(4)]
    assert found == [LIGHT.outgoing, LIGHT.incoming, LIGHT.outgoing, LIGHT.paper]
    page.click_at(12.3, 49.4)
    assert page.text(".gb-count") == "5 flows"
    assert is_inked(page, scenes.midpoint(towns, 3))


def test_search_ignores_case_and_accents_and_brings_the_node_into_view(towns, show):
    page = show(towns.explore())
    page.look_at(0, 0, 12)
    search = page.page.get_by_placeholder("Find a place")
    search.fill("zzz")
    assert page.text(".gb-matches") == "No match"
    search.fill("BREV")
    search.press("Enter")
    page.settle()
    assert page.text(".gb-chosen strong") == "Brévent"
    assert page.text(".gb-count") == "3 of 5 flows"
    x, y = page.pixel(*scenes.centre(towns, "b"))
    assert 0 < x < 1000 and 0 < y < 700


def test_labels_keep_off_the_trunks(flights, show):
    options = {**BARE, "tooltip": False, "tiles": None, "extent": (-100, 25, -70, 48)}
    bare = show(flights.explore(**options)).picture()[..., 0]
    labelled = show(flights.explore(**options | {"labels": "city"})).picture()[..., 0]
    changed = np.abs(labelled - bare) > 60
    assert changed.sum() > 1500
    assert (bare[changed] < 128).mean() < 0.33


def test_a_minute_weight_is_written_short(show):
    result = scenes.corridor([1.5e-40, 1], crs=3857, start=(0, 0), length=10_000)
    assert show(result.explore()).text(".gb-slider") == "Count ≥ 1.5e-40"


def test_the_slider_hides_light_flows_from_sight_and_from_hover(towns, show):
    page = show(towns.explore(**PLAIN))
    page.page.get_by_role("slider").fill("3")
    page.settle()
    assert (page.text(".gb-slider"), page.text(".gb-count")) == ("Count ≥ 60", "2 of 5 flows")
    assert [is_inked(page, scenes.midpoint(towns, row)) for row in (0, 2, 3)] == [True, True, False]
    page.point_at(*scenes.midpoint(towns, 3))
    assert not page.page.locator(".gb-tooltip").is_visible()


def test_legends_colour_menu_and_dark_theme(towns, show):
    page = show(towns.explore(**PLAIN))
    assert "Lanes and trunks" in page.text(".gb-width-key")
    page.page.get_by_label("Colour by").select_option("Mode")
    page.settle()
    assert page.text(".gb-colours").splitlines() == ["air", "rail", "road", "no value"]
    assert colour_at(page, scenes.midpoint(towns, 0)) == LIGHT.categories[1]
    page.page.get_by_title("Light or dark").click()
    page.settle()
    assert colour_at(page, scenes.midpoint(towns, 0)) == DARK.categories[1]
    assert colour_at(page, (12.3, 49.4)) == DARK.paper


def test_zones_show_without_tiles_and_layers_can_be_switched_off(show):
    page = show(scenes.zones().explore(**BARE | {"backdrop": None}))
    spots = scenes.points({"zone": (401_100, 400_900), "lane": (400_500, 401_100)}, 27700)
    zone, lane = (point.coords[0] for point in spots.to_crs(4326).geometry)
    assert (colour_at(page, zone), colour_at(page, lane)) == (LIGHT.land, "#000000")
    for name, colour in (("Flows", LIGHT.land), ("Backdrop", LIGHT.paper)):
        page.page.locator(".leaflet-control-layers").hover()
        page.page.get_by_label(name, exact=True).uncheck()
        page.page.mouse.move(990, 690)
        assert colour_at(page, lane) == colour


def test_base_tiles_lie_beneath_the_flows_and_show_through_the_backdrop(towns, show, tmp_path):
    Image.new("RGB", (256, 256), "lime").save(tmp_path / "tile.png")
    land = geopandas.GeoSeries([shapely.box(11.8, 49, 13, 49.6)], crs=4326)
    tiles = (tmp_path / "tile.png").as_uri() + "?{z}/{x}/{y}"
    page = show(towns.explore(tiles=tiles, attr="Test tiles", **BARE | {"backdrop": land}))
    page.page.wait_for_function(
        "[...document.querySelectorAll('.leaflet-tile')].every(tile => tile.style.opacity == 1)"
    )
    page.settle()
    assert colour_at(page, scenes.midpoint(towns, 0)) == "#000000"
    assert colour_at(page, (10.3, 49.4)) == "#00ff00"
    assert colour_at(page, (12.2, 49.4)) not in ("#00ff00", LIGHT.land)


def test_a_flow_across_180_degrees_is_continuous(show):
    page = show(scenes.pacific().explore(**BARE))
    centre = page.page.evaluate("map.getCenter().lng")
    turn = 0 if centre > 0 else -360
    (left, _), (right, _) = page.pixel(174 + turn, 0), page.pixel(188 + turn, 0)
    assert 0 < left < right < 1000 and right - left > 200
    assert (page.picture()[:, left:right].min(axis=(0, 2)) < 30).all()


def test_dragging_and_zooming_keep_the_lanes_in_place(towns, show):
    page = show(towns.explore(**BARE))
    page.page.mouse.move(900, 600)
    page.page.mouse.down()
    page.page.mouse.move(820, 520, steps=4)
    page.page.wait_for_timeout(100)  # so that the map does not glide on
    page.page.mouse.up()
    page.page.evaluate("void map.once('zoomend', () => window.zoomed = true).zoomOut(0.5)")
    page.page.wait_for_function("window.zoomed")
    page.settle()
    assert colour_at(page, scenes.midpoint(towns, 2)) == "#000000"


def test_attribute_text_stays_text(show):
    result, texts = scenes.awkward(), scenes.AWKWARD_TEXT
    page = show(result.explore(texts[0], title=" ".join(texts), source=" ".join(texts)))
    assert page.page.title() == page.text(".gb-title") == " ".join(texts)
    assert page.text(".gb-slider").startswith(texts[3])
    assert page.text(".gb-source").startswith(" ".join(texts))
    assert texts[3] in page.page.locator(".gb-colours button").all_inner_texts()
    for row, text in enumerate(texts):
        page.look_at(*scenes.midpoint(result, row), 9)
        page.point_at(*scenes.midpoint(result, row))
        expected = [f"{text} → {texts[row - 1]}", f"{row + 1} {texts[3]}", texts[0], text]
        assert page.text(".gb-tooltip").splitlines() == expected
    for text in texts:
        page.page.get_by_placeholder("Find a place").fill(text)
        page.page.locator(".gb-matches button").first.click()
        assert page.text(".gb-chosen strong") == text
        assert page.text(".gb-partners span") == f"to {texts[texts.index(text) - 1]}"
    assert page.page.evaluate("window.hacked") is None


def test_a_notebook_cell_that_starts_hidden_fits_its_view_when_shown(towns, show, tmp_path):
    cell = f"<div id='cell' hidden>{towns.explore(**BARE)._repr_html_()}</div>"
    (tmp_path / "notebook.html").write_text(f"<div class='folium-map' id='map'></div>{cell}")
    page = show(tmp_path / "notebook.html")
    page.page.evaluate("document.getElementById('cell').hidden = false")
    frame = page.page.frames[1]
    frame.wait_for_function("window[document.querySelector('.folium-map').id].getZoom() > 6")
    frame.wait_for_selector(".gb-flows[aria-busy=false]")
    assert (page.picture().max(axis=2) == 0).sum() > 1000


def test_two_results_on_the_users_own_map(towns, show):
    mine = folium.Map([50.2, 11], zoom_start=8, tiles=None)
    assert towns.explore(m=mine, **BARE) is mine
    scenes.pacific().explore(m=mine)
    folium.LayerControl(collapsed=False).add_to(mine)
    page = show(mine)
    assert page.page.evaluate("map.getZoom()") == 8
    assert " ".join(page.text(".leaflet-control-layers").split()) == "Flows Nodes Flows 2 Nodes 2"
    assert colour_at(page, scenes.midpoint(towns, 0)) == "#000000"


@pytest.mark.parametrize("own_control", [False, True])
def test_layers_added_later_join_the_one_layer_control(towns, show, own_control):
    web_map = towns.explore()
    web_map.get_root().render()  # as a notebook does
    group = folium.FeatureGroup("Mine").add_to(web_map)
    folium.Marker([50, 11]).add_to(group)
    if own_control:
        folium.LayerControl().add_to(web_map)
    page = show(web_map)
    assert page.page.locator(".leaflet-control-layers").count() == 1
    assert page.page.get_by_label("Mine").count() == 1
    assert page.page.locator(".leaflet-marker-icon").evaluate("icon => icon.naturalWidth") > 0


@pytest.mark.filterwarnings("ignore::geobundle.GeobundleWarning")
def test_a_plane_without_a_crs_gets_a_page_without_tiles(show):
    result = scenes.corridor([1], crs=None, start=(5000, 9000), length=3000, width=40)
    page = show(result.explore(**BARE))
    assert page.blocked == []
    assert colour_at(page, (6500, 9000)) == "#000000"
    with pytest.raises(geobundle.InputError, match="crs='Simple'"):
        result.explore(m=folium.Map())


@pytest.mark.parametrize(
    "options", [{"tooltip": ["nope"]}, {"m": "map"}, {"tiles": "no such tiles"}], ids=str
)
def test_a_bad_argument_is_named(towns, options):
    with pytest.raises(geobundle.InputError, match=next(iter(options))):
        towns.explore(**options)
