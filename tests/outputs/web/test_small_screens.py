"""The page on a phone, and in a frame of an article."""

import numpy as np
import pytest
import shapely

from tests.outputs import scenes
from tests.outputs.web.looking import control_boxes, record_text

PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True}
WINDOW = shapely.box(0, 0, 390, 844)


@pytest.fixture(scope="module")
def flights_page(flights, tmp_path_factory):
    path = tmp_path_factory.mktemp("phone") / "flights.html"
    flights.to_file(path, title="Flights")
    return path


def free_ground(page):
    """Fails if controls overlap, or leave the window."""
    cards = [shapely.box(*box) for box in control_boxes(page)]
    taken = shapely.union_all(cards)
    assert WINDOW.covers(taken) and taken.area == pytest.approx(sum(one.area for one in cards))
    return WINDOW - taken


def spot(page, result, node):
    return shapely.Point(page.pixel(*scenes.centre(result, node)))


def test_a_wide_map_fills_a_phone_and_names_what_lies_beyond(flights, flights_page, show):
    page = show(flights_page, **PHONE)
    assert free_ground(page).area > 0.75 * WINDOW.area
    assert spot(page, flights, "MIA").y - spot(page, flights, "INL").y > 0.4 * 844
    written = record_text(page)
    assert "ATL" in written and any(text.startswith("←") and "LAX" in text for text in written)
    assert sum(shapely.box(*box).area for box in written.values()) < 0.07 * 390 * 422

    page.page.touchscreen.tap(*spot(page, flights, "ATL").coords[0])
    page.page.locator(".gb-more").first.tap()
    page.settle()
    assert free_ground(page).contains(spot(page, flights, "ATL"))
    slider = page.page.get_by_role("slider")
    box = slider.bounding_box()
    page.page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert slider.input_value() != "0"


def test_a_link_from_a_desktop_shows_on_a_phone_what_its_sender_saw(flights, flights_page, show):
    desktop = show(flights_page, width=1400, height=850)
    desktop.page.wait_for_function("location.hash")
    page = show(flights_page, fragment=desktop.page.url.partition("#")[2], **PHONE)
    west, east = (spot(page, flights, node) for node in ("SFO", "BOS"))
    assert free_ground(page).contains(shapely.MultiPoint([west, east])) and east.x - west.x > 260


def test_a_finger_asks_about_a_lane_and_a_place(towns, show):
    page = show(towns.explore(), device_scale_factor=3, **PHONE)
    assert page.page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.text(".gb-hint").startswith("Tap")
    page.page.evaluate("void map.doubleClickZoom.disable()")  # these taps come faster than a hand's
    page.page.touchscreen.tap(*page.pixel(*scenes.midpoint(towns, 2)))
    assert page.text(".gb-tooltip strong") == "Alpha → Gamma"
    page.page.touchscreen.tap(*page.pixel(*scenes.centre(towns, "d")))
    assert page.text(".gb-count") == "1 of 5 flows"
    page.page.get_by_text("Add a place").tap()
    page.page.touchscreen.tap(*page.pixel(*scenes.centre(towns, "a")))
    page.page.get_by_text("2 places").wait_for()
    page.page.set_viewport_size({"width": 844, "height": 390})
    page.page.locator(".gb-panel .gb-chosen").wait_for()


@pytest.fixture
def article(towns, show, tmp_path):
    def open_article(**options):
        towns.to_file(tmp_path / "map.html")
        frame = "<iframe src='map.html#theme=dark' style='width: 100%; height: 600px'></iframe>"
        head = "<meta name=viewport content='width=device-width'><i class='folium-map' id=map></i>"
        (tmp_path / "article.html").write_text(f"{head}{frame}<p style='height: 3000px'>")
        page = show(tmp_path / "article.html", **options).page
        inner = page.frames[1]
        inner.wait_for_selector("[data-theme=dark] .gb-flows[aria-busy=false]")
        inner.evaluate("window.map = window[document.querySelector('.folium-map').id]; null")
        return page, inner

    return open_article


def test_a_small_frame_folds_its_controls_away(towns, show):
    page = show(towns.explore(), fragment="place=a", **PHONE | {"height": 440})
    assert sum(shapely.box(*box).area for box in control_boxes(page)) < 0.45 * 390 * 440
    assert not page.page.get_by_role("slider").is_visible()
    page.page.get_by_title("Search and filter").tap()
    assert page.page.get_by_role("slider").is_visible()


def view_of(frame):
    return frame.evaluate("[map.getZoom(), map.getCenter().lat, map.getCenter().lng]")


def test_in_an_article_the_wheel_scrolls_unless_control_is_held(article):
    page, frame = article()
    before = view_of(frame)
    page.mouse.move(600, 300)
    page.mouse.wheel(0, 120)
    page.wait_for_function("scrollY >= 120")
    assert "Ctrl" in frame.locator(".gb-notice").text_content() and view_of(frame) == before
    page.keyboard.down("Control")
    page.mouse.wheel(0, -120)
    frame.wait_for_function(f"map.getZoom() > {before[0]}")
    assert page.evaluate("scrollY") == 120


def test_in_an_article_one_finger_scrolls_and_two_move_the_map(article):
    page, frame = article(**PHONE)
    before, touch = view_of(frame), page.context.new_cdp_session(page)

    def swipe(*columns):
        for kind, y in zip(["Start", *["Move"] * 6], np.linspace(450, 330, 7), strict=True):
            points = [{"x": x, "y": y} for x in columns]
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe(140, 240)
    frame.wait_for_function(f"!map._animatingZoom && map.getCenter().lat < {before[1] - 0.5}")
    assert page.evaluate("scrollY") == 0
    moved = view_of(frame)
    swipe(200)
    page.wait_for_function("scrollY > 50")
    assert view_of(frame) == moved
