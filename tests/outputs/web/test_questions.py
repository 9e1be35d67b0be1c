"""What a reader can ask of the page: selections, filters, motion and links."""

from urllib.parse import parse_qs, urlencode

import numpy as np
import pytest
from matplotlib.colors import to_hex
from PIL import Image

import geobundle
from tests.outputs import scenes
from tests.outputs.web.looking import BARE, LIGHT, PLAIN, colour_at, is_inked, record_text


@pytest.fixture(scope="module")
def hairlines():
    """Three flows among forty lighter ones, all far thinner than a pixel."""
    sizes = {"width": 1, "separation": 0.1, "node_radius": 300}
    weights = [1] * 20 + [100, 50, 25] + [1] * 20
    return scenes.corridor(weights, crs=3857, start=(0, 0), length=12_000, **sizes)


def test_few_flows_are_widened_side_by_side_with_a_legend_to_match(hairlines, show):
    page = show(hairlines.explore(**BARE))
    column, _ = page.pixel(0.054, 0)
    page.page.get_by_role("slider").fill("1")
    page.settle()
    section = page.picture()[:, column]
    sample = page.page.locator(".gb-width-key .gb-entry").filter(has_text="100").locator("i")
    widest = sample.bounding_box()["height"]
    assert widest > 12 and sum(scenes.stripes(section)) == pytest.approx(1.75 * widest, rel=0.04)

    seen = []
    for row in np.flatnonzero(section[:, 0] < 128):
        page.page.mouse.move(column, int(row))
        seen.append(page.text(".gb-tooltip b"))
    rows = [seen.count(weight) for weight in ("100", "50", "25")]
    assert rows == pytest.approx([widest, widest / 2, widest / 4], abs=1.5)


def test_a_partners_row_lights_its_lane_and_leads_on(towns, show):
    page = show(towns.explore(**PLAIN), fragment="place=a")
    row = page.page.get_by_role("button", name="to Gamma")
    row.hover()
    page.settle()
    found = [colour_at(page, scenes.midpoint(towns, flow), controls=True) for flow in (0, 2)]
    assert found == [LIGHT.outgoing, LIGHT.text]
    row.click()
    assert page.text(".gb-chosen strong") == "Gamma"


def test_a_hint_stays_until_a_place_is_chosen_whose_flows_can_be_seen_one_way(towns, show):
    page = show(towns.explore(**PLAIN))
    assert page.text(".gb-hint") == "Click a place to see its flows"
    page.click_at(*scenes.centre(towns, "b"))
    assert page.page.locator(".gb-hint").count() == 0
    seen = []
    for name in ("In only", "Out only"):
        page.page.get_by_role("button", name=name).click()
        page.settle()
        seen.append((page.text(".gb-count"), colour_at(page, scenes.midpoint(towns, 3))))
    assert seen == [("2 of 5 flows", LIGHT.incoming), ("1 of 5 flows", LIGHT.paper)]
    assert page.words(".gb-totals") == "Count Net inflow +80 Out 40 to Alpha 40 In 120"


def test_several_places_show_the_flows_among_them(towns, show):
    page = show(towns.explore(**PLAIN), fragment="place=a")
    page.page.keyboard.down("Shift")
    page.click_at(*scenes.centre(towns, "b"))
    page.page.keyboard.up("Shift")
    page.page.get_by_role("button", name="Add a place").click()
    page.find("delta")
    assert page.words(".gb-totals") == (
        "Count Among them 160 Alpha → Brévent 100 Brévent → Alpha 40 Delta → Brévent 20"
    )
    assert [is_inked(page, scenes.midpoint(towns, row)) for row in (2, 3)] == [False, True]
    page.page.wait_for_function("location.hash.includes('place=a&place=b&place=d')")
    page.page.get_by_title("Remove Brévent").click()
    assert page.text(".gb-count") == "0 of 5 flows"


def test_a_saved_picture_has_the_view_and_says_what_it_shows(towns, show, tmp_path):
    title = scenes.AWKWARD_TEXT[1]
    page = show(towns.explore(title=title, **PLAIN), fragment="place=a")
    record_text(page)
    with page.page.expect_download() as saving:
        page.page.get_by_title("Save this view").click()
    saving.value.save_as(tmp_path / "view.png")
    picture = np.asarray(Image.open(tmp_path / "view.png").convert("RGB"))
    assert picture.shape[1] == 2000 and picture.shape[0] > 1500
    spots = (page.pixel(*scenes.midpoint(towns, row)) for row in (2, 3))
    assert [to_hex(picture[2 * y, 2 * x] / 255) for x, y in spots] == [LIGHT.outgoing, LIGHT.paper]
    assert LIGHT.outgoing in {to_hex(pixel / 255) for pixel in picture[1400:, 40]}
    assert {title, "Alpha · 3 of 5 flows", "Out"} <= set(page.page.evaluate("written"))
    assert page.page.evaluate("window.hacked") is None


def test_legend_entries_filter_by_category(towns, show):
    page = show(towns.explore("mode", **PLAIN))
    counts = []
    for label in ("rail", "air", "rail", "air"):
        page.page.get_by_role("button", name=label, exact=True).press("Enter")
        page.settle()
        counts.append((page.text(".gb-count"), is_inked(page, scenes.midpoint(towns, 2))))
    assert counts == [
        ("2 of 5 flows", True),
        ("3 of 5 flows", True),
        ("1 of 5 flows", False),
        ("5 flows", True),
    ]


def test_every_control_is_reached_and_worked_by_keyboard(towns, show):
    page = show(towns.explore("mode"))
    keyboard, reached = page.page.keyboard, []
    for _ in range(20):
        keyboard.press("Tab")
        reached.append(page.page.evaluate_handle("document.activeElement"))
    missed = page.page.evaluate(
        """(reached) => [...document.querySelectorAll("a, button, input, select, summary")]
          .filter((one) => one.offsetParent && !reached.includes(one))
          .map((one) => one.outerHTML)""",
        reached,
    )
    assert missed == []
    page.page.get_by_placeholder("Find a place").focus()
    keyboard.type("alp")
    for key in (
        "Enter",
        *["Tab"] * 5,
        "Enter",
    ):  # past the close button and the sides, to the first partner
        keyboard.press(key)
    assert page.text(".gb-chosen strong") == "Brévent"
    keyboard.press("Escape")
    assert page.text(".gb-count") == "5 flows"


@pytest.mark.parametrize("reverse", [False, True])
def test_dashes_move_towards_the_destination_unless_motion_is_unwanted(show, reverse):
    result = scenes.corridor([1], crs=3857, start=(0, 0), length=10_000, width=150, reverse=reverse)
    page = show(result.explore(**BARE))
    row = page.pixel(0, 0)[1]

    def dashes_at(milliseconds):
        page.page.evaluate(
            f"performance.now = () => {milliseconds}; new Promise(requestAnimationFrame)"
        )
        return page.picture()[row, 400:700, 0] > 128

    assert not dashes_at(0).any()
    page.page.get_by_label("Animate").check()
    page.settle()
    before, after = dashes_at(0), dashes_at(200)
    assert before.any() and (np.roll(before, -6 if reverse else 6) == after).mean() > 0.95
    page.page.emulate_media(reduced_motion="reduce")
    page.page.get_by_label("Animate").wait_for(state="hidden")
    assert not dashes_at(0).any()


def test_the_fragment_brings_back_the_view_and_the_selection(show):
    result, texts = scenes.awkward(), scenes.AWKWARD_TEXT
    web_map = result.explore(tiles=None)
    page = show(web_map)
    page.page.get_by_label("Colour by").select_option(index=3)
    page.page.get_by_role("button", name=texts[3]).click()
    page.page.get_by_role("slider").fill("1")
    page.page.get_by_placeholder("Find a place").fill(texts[3])
    page.page.keyboard.press("Enter")
    page.page.get_by_role("button", name="Out only").click()
    page.page.get_by_label("Animate").check()
    page.page.get_by_title("Light or dark").click()
    page.look_at(0.25, 0.5, 8)
    page.page.wait_for_function("location.hash.includes('view=8_0.5')")
    fragment = page.page.url.partition("#")[2]
    assert parse_qs(fragment)["place"] == [f"{texts[3]}!"]

    again = show(web_map, fragment=fragment)
    assert again.text(".gb-panel") == page.text(".gb-panel")
    assert again.text(".gb-count") == "1 of 6 flows"
    assert again.page.get_by_label("Animate").is_checked()
    assert again.text(".gb-sides [aria-pressed=true]") == "Out only"
    assert again.page.locator(".gb-map").get_attribute("data-theme") == "dark"
    assert again.pixel(0.25, 0.5) == pytest.approx((500, 350), abs=1)


def test_a_fragment_that_names_nothing_is_passed_over(towns, show):
    fields = ("view", "place", "group", "map", "least", "colour", "only", "side", "theme", "level")
    page = show(towns.explore(), fragment=urlencode(dict.fromkeys(fields, scenes.AWKWARD_TEXT[1])))
    assert page.text(".gb-count") == "5 flows"
    assert page.page.evaluate("window.hacked") is None
    page.page.evaluate("location.hash = 'place=b&view=1e9_500_0'")
    page.page.get_by_text("3 of 5 flows").wait_for()


def test_flows_on_one_line_are_parted_when_few(show):
    nodes = scenes.points({"a": (0, 0), "b": (12_000, 0)}, 3857)
    table = scenes.flows(("a", "b", 2), ("b", "a", 2))
    result = geobundle.bundle(table, nodes, weight="count", width=1e-4, separation=0)
    page = show(result.explore(**PLAIN), fragment="place=a")
    section = page.picture()[:, page.pixel(0.054, 0)[0]]
    colours = ["#{:02x}{:02x}{:02x}".format(*pixel) for pixel in section]
    assert min(colours.count(LIGHT.outgoing), colours.count(LIGHT.incoming)) > 8
