"""Web maps of series, sums and net flows, in a real browser."""

import numpy as np
import pandas as pd
import pytest

import geobundle
from tests.outputs import scenes

BARE = {"color": "black", "labels": False, "tiles": None, "backdrop": False}


def choose(page, label):
    page.page.get_by_role("combobox", name="year").select_option(label=label)
    page.settle()


def totals(page):
    return " ".join(
        " ".join(page.page.locator(".gb-totals > :not(.gb-partners)").all_inner_texts()).split()
    )


def tooltip_at(page, xy):
    page.page.mouse.move(999, 350)
    page.point_at(*xy)
    return " ".join(page.text(".gb-tooltip").split())


def test_the_selector_changes_widths_and_nothing_else(show):
    result = scenes.years()
    page = show(result.explore(direction=False, **BARE))
    middle = scenes.midpoint(result, 0)
    page.look_at(*middle, 10)

    def lanes():
        return scenes.stripes(page.picture()[250:450, 500])

    first = lanes()
    assert tooltip_at(page, middle) == "west → east 100 Count · 2010"
    choose(page, "2011")
    assert sorted(np.divide(lanes(), first)) == pytest.approx([0.1, 2.5], rel=0.1)
    assert tooltip_at(page, middle) == "west → east 10 Count · 2011"
    choose(page, "2012")
    assert (lanes(), page.text(".gb-count")) == ([], "1 flow")


def test_the_selector_works_from_the_keyboard(show):
    page = show(scenes.years().explore(at=2011, **BARE))
    menu = page.page.get_by_role("combobox", name="year")
    menu.focus()
    seen = [(menu.input_value(), page.text(".gb-count"))]
    for keys in (["ArrowDown"], ["Tab", "Tab", "Enter"], ["Shift+Tab", "Space"]):
        for key in keys:
            page.page.keyboard.press(key)
        seen.append((menu.input_value(), page.text(".gb-count")))
    assert seen == [
        ("2011", "2 flows"),
        ("2012", "1 flow"),
        ("2010", "2 flows"),
        ("2012", "1 flow"),
    ]


@pytest.mark.parametrize("direction", ["both", "net"])
def test_a_chosen_node_stays_chosen_and_has_each_maps_own_totals(show, direction):
    result = scenes.years(direction)
    page = show(result.explore(**BARE))
    page.click_at(*scenes.centre(result, "west"))
    assert totals(page) == "Count · 2010 Net inflow -80 Out 100 In 20"
    choose(page, "2011")
    assert totals(page) == "Count · 2011 Net inflow +40 Out 10 In 50"


def test_totals_that_cannot_be_parted_by_map_say_so(show):
    result = scenes.years("net")
    del result.flows["count"]
    page = show(result.explore(**BARE))
    page.click_at(*scenes.centre(result, "west"))
    assert totals(page) == "Count · all maps together Net inflow -70 Out 140 In 70"


def test_a_net_lane_and_its_arrowheads_turn_round(show):
    result = scenes.years("net")
    page = show(result.explore(**BARE))
    middle = scenes.midpoint(result, 0)
    page.look_at(*middle, 10)

    def points_east():
        """An arrowhead is a hole in the lane, with most of its area at the back."""
        dark = page.picture()[300:400, 100:900].min(axis=2) < 128
        in_lane = dark.cumsum(axis=0) * dark[::-1].cumsum(axis=0)[::-1] > 0
        hole = (in_lane & ~dark).sum(axis=0)
        marks = [run for run in np.split(hole, np.flatnonzero(hole == 0)) if run.sum() > 30]
        return {
            bool(np.average(range(len(m)), weights=m) < len(m) / 2) for m in marks[1:-1] or marks
        }

    assert points_east() == {True}
    assert tooltip_at(page, middle) == "west → east 80 Count, net · 2010"
    choose(page, "2011")
    assert points_east() == {False}
    assert tooltip_at(page, middle) == "east → west 40 Count, net · 2011"


def test_a_series_plays_until_it_is_stopped(show):
    page = show(scenes.years().explore(**BARE))
    play, menu = page.page.get_by_title("Play"), page.page.get_by_role("combobox", name="year")
    page.page.clock.install()
    play.press("Enter")
    seen = []
    for _ in range(2):
        page.page.clock.fast_forward(1200)
        seen.append(menu.input_value())
        page.settle()
    play.press("Enter")
    stopped = menu.input_value()
    page.page.clock.fast_forward(1200)
    assert len(set(seen)) == 2 and menu.input_value() == stopped


def test_a_sum_points_neither_way(show):
    result = scenes.years("sum")
    page = show(result.explore(tiles=None))
    assert tooltip_at(page, scenes.midpoint(result, 0)) == "west ↔ east 120 Count, both ways · 2010"
    assert "one way" not in page.text(".gb-legend")
    assert page.page.locator(".gb-legend option").all_inner_texts().count("Count, both ways") == 1


def test_the_names_of_maps_stay_text(show):
    names = scenes.AWKWARD_TEXT[:3]
    page = show(scenes.years(names=names).explore(**BARE))
    assert sorted(page.page.locator(".gb-series option").all_text_contents()) == sorted(names)
    assert page.page.evaluate("window.hacked") is None


@pytest.mark.slow
def test_a_page_holds_each_line_once(sample, tmp_path):
    routes = pd.read_csv(sample.flows).nlargest(200, "count")
    decade = pd.concat(routes.assign(year=year) for year in range(10))

    def paths(result):
        return result.explore().get_root().render().split('"flows":{"paths":')[1].split("}")[0]

    series = geobundle.bundle(decade, sample.nodes, weight="count", by="year")
    series.to_file(tmp_path / "series.gpkg")
    once = len(paths(geobundle.bundle(routes, sample.nodes, weight="count")))
    for result in (series, geobundle.read_file(tmp_path / "series.gpkg")):
        assert len(paths(result)) == pytest.approx(once, rel=0.02)


def test_a_symbols_inner_disc_is_the_total_of_the_map_shown(show):
    result = scenes.years()
    page = show(result.explore(**BARE | {"color": "red"}))
    page.look_at(*scenes.centre(result, "east"), 10)

    def area():
        return (np.abs(page.picture()[250:450, 400:600] - (0x4A, 0x52, 0x61)).max(axis=2) < 4).sum()

    first = area()
    choose(page, "2011")
    assert area() / first == pytest.approx(60 / 120, abs=0.03)
