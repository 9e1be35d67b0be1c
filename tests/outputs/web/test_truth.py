"""The page's picture says what the data says."""

import numpy as np
import pytest
import shapely

import geobundle
from tests.outputs import scenes
from tests.outputs.web.looking import (
    BARE,
    LIGHT,
    colour_at,
    control_boxes,
    metres_per_pixel,
    record_text,
)


def test_hairlines_add_up_to_what_they_carry_and_separate_close_up(show):
    sizes = {"width": 3, "separation": 0.3, "node_radius": 900}
    result = scenes.corridor([1] * 100, crs=3857, start=(0, 0), length=12_000, **sizes)
    page = show(result.explore(**BARE))
    (trunk,) = scenes.stripes(page.picture()[:, page.pixel(0.054, 0)[0]])
    assert trunk == pytest.approx(300 / metres_per_pixel(page), abs=1.2)
    page.look_at(0.054, 0, 20.6)
    lanes = scenes.stripes(page.picture()[:, 500].clip(max=200) * 255 / 200)
    assert len(lanes) == pytest.approx(700 * metres_per_pixel(page) / 3.3, abs=2)


def test_equal_flows_and_totals_look_equal_at_any_latitude(show):
    nodes = scenes.points({"a": (0, 30), "b": (24, 30), "c": (0, 55), "d": (24, 55)})
    result = geobundle.bundle(scenes.flows(("a", "b", 5), ("c", "d", 5)), nodes, weight="count")
    page = show(result.explore(legend=False, **BARE))
    south, north = scenes.stripes(page.picture()[:, page.pixel(12, 40)[0]])
    assert south == pytest.approx(north, rel=0.03)
    rims = np.flatnonzero(page.picture()[:, page.pixel(0, 40)[0] - 3].min(axis=1) < 200)
    upper, lower = np.split(rims, [np.diff(rims).argmax() + 1])
    assert np.ptp(upper) == pytest.approx(np.ptp(lower), abs=1.5)


def test_the_width_legend_is_true_to_the_view(show):
    result = scenes.corridor([100], crs=3857, start=(0, 0), length=10_000, width=150)
    page = show(result.explore(**BARE))
    (lane,) = scenes.stripes(page.picture()[:, page.pixel(0.045, 0)[0]])
    sample = page.page.locator(".gb-width-key .gb-entry").last
    assert sample.inner_text() == "100"
    assert sample.locator("i").bounding_box()["height"] == pytest.approx(lane, rel=0.04)


@pytest.mark.parametrize("width", [12, 150])
@pytest.mark.parametrize("reverse", [False, True])
def test_a_lane_ends_in_a_head_at_its_destination(show, width, reverse):
    sizes = {"width": width, "node_radius": 300}
    result = scenes.corridor([1], crs=3857, start=(0, 0), length=10_000, reverse=reverse, **sizes)
    page = show(result.explore(**BARE | {"direction": True, "color": "red"}))
    picture = page.picture()
    heights = (picture[..., 0] - picture[..., 1]).clip(0).sum(axis=0) / 255
    assert heights.max() > 1.4 * heights[500]
    assert (heights.argmax() < 500) == reverse


def test_a_lane_between_others_narrows_behind_its_head(show):
    sizes = {"width": 200, "separation": 30, "node_radius": 900}
    result = scenes.corridor([1, 1, 1], crs=3857, start=(0, 0), length=10_000, **sizes)
    page = show(result.explore(legend=False, **BARE | {"direction": True}))
    picture = page.picture()
    (start, y), (stop, _) = (page.pixel(east, 0) for east in (0.07, 0.0815))
    rows = slice(y - 60, y + 60)
    lanes = [scenes.stripes(picture[rows, x]) for x in range(start, stop)]
    middle = np.array([widths[1] for widths in lanes if len(widths) == 3])
    assert (middle[2:] - middle[:-2]).max() > 0.2 * 200 / metres_per_pixel(page)


def test_close_up_a_symbol_is_modest_and_at_its_place_and_its_lane_narrows_to_it(show):
    places = {"big": (0, 0), "twin": (0.02, 0), "far": (4, 0.5), "west": (-4, 1)}
    table = scenes.flows(("west", "big", 10), ("far", "twin", 6))
    result = geobundle.bundle(table, scenes.points(places), weight="count")
    assert scenes.centre(result, "twin")[0] > 0.05
    page = show(result.explore(**BARE | {"color": "red"}))
    for zoom in (12, 14):
        page.look_at(*places["twin"], zoom)
        picture = page.picture()
        rims = np.flatnonzero(picture[250:450, 500].max(axis=1) < 170) - 100
        assert 8 < rims.max() < 40 and rims.min() + rims.max() == pytest.approx(-1, abs=1.5)
        red = (picture[..., 0] - picture[..., 1] > 100).sum(axis=0)
        assert 0 < red[500 + rims.max() + 5] < 2 * rims.max() < red[-1]
    page.click_at(*places["twin"])
    assert page.text(".gb-chosen strong") == "twin"


def test_close_up_a_short_wide_lane_stops_growing_with_its_symbols(show):
    sizes = {"width": 2000, "node_radius": 1200}
    result = scenes.corridor([100], crs=3857, start=(0, 0), length=5000, **sizes)
    page = show(result.explore(legend=False, **BARE), width=500, height=400)
    (first,) = scenes.stripes(page.picture()[:, page.pixel(0.0225, 0)[0]])
    page.look_at(0.0225, 0, page.page.evaluate("map.getZoom()") + 1)
    (closer,) = scenes.stripes(page.picture()[:, 250])
    assert closer < 1.4 * first


def test_the_land_is_there_offline_but_not_for_a_city(towns, show):
    page = show(towns.explore(labels=False))
    page.look_at(6, 53, 6)
    assert (colour_at(page, (5, 55)), colour_at(page, (7, 51))) == (LIGHT.sea, LIGHT.land)
    assert "Natural Earth" in page.text(".gb-source")
    page.look_at(7, 51, 13)
    assert colour_at(page, (7, 51)) == LIGHT.paper


def test_a_scale_bar_shows_only_where_the_scale_holds(towns, show):
    page = show(towns.explore())
    assert page.page.locator(".leaflet-control-scale").is_visible()
    page.look_at(11, 50, 4)
    assert not page.page.locator(".leaflet-control-scale").is_visible()


def test_symbols_show_net_gain_and_a_places_own_hue(towns, show):
    page = show(towns.explore(symbols="net", labels=False))
    found = [colour_at(page, scenes.centre(towns, node)) for node in "ab"]
    assert found == [LIGHT.outgoing, LIGHT.incoming]
    assert page.text(".gb-mark-key").split()[-2:] == ["gain", "loss"]
    page = show(towns.explore("origin", labels=False, direction=False))
    hue = colour_at(page, scenes.centre(towns, "a"))
    assert hue == colour_at(page, scenes.midpoint(towns, 0)) != LIGHT.node


def test_the_largest_flows_have_their_values_written(towns, show):
    assert set(record_text(show(towns.explore(values=2, labels=False)))) == {"100", "60"}


@pytest.mark.parametrize("size", [(1000, 700), (1400, 850)], ids=str)
def test_the_first_view_hides_no_place_and_names_the_far_ones(flights, show, size):
    page = show(flights.explore(tooltip=False, title="Flights"), width=size[0], height=size[1])
    free = shapely.box(0, 0, *size) - shapely.union_all(
        shapely.box(*np.transpose(control_boxes(page)))
    )
    for node in ("SEA", "BOS", "SAN", "MIA"):
        assert free.contains(shapely.Point(page.pixel(*scenes.centre(flights, node))).buffer(8))
    written = record_text(page)
    assert {"SEA", "ATL"} <= set(written) and any("← HNL" in text for text in written)
    assert all(free.contains(shapely.box(*box)) for box in written.values())
    page.page.get_by_title("Show the whole map").click()
    assert free.contains(shapely.Point(page.pixel(*scenes.centre(flights, "BRW"))))
