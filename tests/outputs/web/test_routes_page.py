"""Pages of known routes."""

import geopandas
import pytest
import shapely

import geobundle
from tests.outputs import scenes
from tests.outputs.web.looking import LIGHT, PLAIN, colour_at, record_text

ODD = scenes.AWKWARD_TEXT[1]


@pytest.fixture(scope="module")
def buses():
    """Three routes from one terminus, the first of them there and back."""
    east = [(0, 0), (4000, 0), (4000, 3000)]
    courses = [east, east[::-1], [(0, 0), (4000, 0), (7000, 0)], [(0, 0), (-3000, 2000)]]
    lines = geopandas.GeoDataFrame(
        {"route": ["U2", "U2", "U11", ODD]},
        geometry=list(map(shapely.LineString, courses)),
        crs=3857,
    )
    return geobundle.bundle_routes(lines.to_crs(4326), group="route")


def test_a_route_is_found_and_followed_over_a_pale_network(buses, show):
    page = show(buses.explore(**PLAIN))
    assert page.text(".gb-count") == "3 routes"
    own, other = scenes.midpoint(buses, 0, 0.8), scenes.midpoint(buses, 2, 0.65)
    hue = colour_at(page, own)
    page.find("u2")
    assert (page.text(".gb-chosen strong"), page.text(".gb-count")) == ("U2", "1 of 3 routes")
    page.page.get_by_title("Show the whole map").click()
    page.settle()
    assert (colour_at(page, own), colour_at(page, other)) == (hue, LIGHT.missing)
    page.page.wait_for_function("location.hash.includes('route=U2')")
    page.page.get_by_title("Show all flows").click()
    page.settle()
    page.click_at(*other)
    assert page.text(".gb-chosen strong") == "U11"


def test_a_terminus_lists_each_route_once_and_leaves_the_lanes_as_they_are(buses, show):
    page = show(buses.explore(**PLAIN))
    before = page.picture()[:, 620:]
    page.click_at(0, 0)
    assert page.page.locator(".gb-chips button").all_inner_texts() == [ODD, "U2", "U11"]
    page.page.mouse.move(300, 650)
    page.settle()
    assert (page.picture()[:, 620:] == before).all()
    assert page.page.evaluate("window.hacked") is None


def test_routes_carry_their_numbers(buses, show):
    assert {"U2", "U11"} <= set(record_text(show(buses.explore(labels="id"))))


def test_the_branches_of_a_route_are_not_joined_up_and_a_stop_lists_those_that_call(show):
    arms = [[(0, 0), (4000, 0)], [(4000, 0), (7000, 0), (7000, 3000)], [(4000, 0), (4000, -3000)]]
    courses = [shapely.MultiLineString(arms), shapely.LineString([(0, 0), (3000, 0), (3000, 3000)])]
    lines = geopandas.GeoDataFrame({"route": ["Y", "L"]}, geometry=courses, crs=3857)
    stops = scenes.points({"1": (1500, 0), "2": (6000, 0)}, 3857, name=["Market", "Mill"])
    page = show(geobundle.bundle_routes(lines, group="route", stops=stops).explore(**PLAIN))
    (left, top), (right, bottom) = page.pixel(0.038, 0.025), page.pixel(0.061, 0.002)
    assert (page.picture()[top:bottom, left:right] == 255).all()
    listed = []
    for name in ("market", "mill"):
        page.find(name)
        listed.append(page.page.locator(".gb-chips button").all_inner_texts())
    assert listed == [["L", "Y"], ["Y"]]
