"""Grouped places: their sums, and the page that opens them."""

import numpy as np
import pandas as pd
import pytest

import geobundle
from geobundle._geo.levels import group_levels
from tests.outputs import scenes

TOWNS, STOPS = 10, 7

pytestmark = pytest.mark.slow


def huddles(**options):
    """Towns of seven stops, of which the first is the busiest. The last town keeps to itself."""
    town, stop = np.divmod(np.arange(TOWNS * STOPS), STOPS)
    turn = np.exp(2j * np.pi * stop / (STOPS - 1))
    spots = 100_000 * (town % 4 + 1j * (town // 4)) + 2500 * turn * (stop > 0)
    ids = np.array([f"t{t}s{s}" for t, s in zip(town, stop, strict=True)])
    nodes = scenes.points(dict(zip(ids, np.c_[spots.real, spots.imag], strict=True)), 3857)
    origin, destination = np.nonzero((town[:, None] == TOWNS - 1) == (town == TOWNS - 1))
    weights = 1 + 9 * (stop[origin] == 0) + (origin + 2 * destination) % 3
    table = pd.DataFrame({"origin": ids[origin], "destination": ids[destination], "n": weights})
    table["year"] = 2020 + origin % 2
    with pytest.warns(geobundle.GeobundleWarning):  # of the flows that stay at one stop
        return geobundle.bundle(table, nodes, weight="n", **options)


@pytest.fixture(scope="module")
def crowded():
    return huddles()


def test_groups_conserve_totals_and_take_their_busiest_place(crowded):
    level = next(group_levels(crowded._map))
    grouped, flows = level.flow_map, crowded.flows
    towns = crowded.nodes["id"].to_numpy()[level.busiest]
    assert sorted(towns) == [f"t{town}s0" for town in range(TOWNS)]
    assert list(np.bincount(level.group_of)) == [STOPS] * TOWNS
    sums = flows.groupby([flows["origin"].str[:2], flows["destination"].str[:2]])["n"].sum()
    pairs = [(origin[:2], destination[:2]) for origin, destination in towns[grouped.ends]]
    assert dict(zip(pairs, grouped.weights, strict=True)) == sums.to_dict()
    assert grouped.flows.geometry.notna().sum() == 9 * 8
    assert grouped.nodes[["total_out", "total_internal"]].sum().sum() == flows["n"].sum()
    assert grouped.nodes.geometry.notna().all()


def test_a_map_that_can_be_read_has_no_levels(towns, flights):
    assert [*group_levels(towns._map), *group_levels(flights._map)] == []


def test_zooming_in_opens_the_groups_and_the_reader_can_do_without(crowded, show):
    page = show(crowded.explore(tiles=None))
    grouped, full = "72 flows\nbetween 10 groups", "3,948 flows"
    assert page.text(".gb-count") == grouped
    page.page.get_by_label("Group places").uncheck()
    assert page.text(".gb-count") == full
    page.page.get_by_label("Group places").check()
    page.settle()
    page.click_at(0.8983, 0.8983)
    assert page.text(".gb-chosen strong") == "t5s0 and 6 more"
    rows = page.page.locator(".gb-partners button:not(.gb-more) span")
    assert all(text.endswith(" more") for text in rows.all_inner_texts())
    assert rows.evaluate_all("(all) => all.every((one) => one.scrollWidth <= one.clientWidth)")
    page.page.wait_for_function("location.hash.includes('group=t5s0')")
    page.page.get_by_text("Zoom in to open").click()
    assert page.page.locator(".gb-chosen strong").count() == 0
    page.look_at(0.8983, 0.8983, 13)
    assert page.text(".gb-count") == full


def test_a_search_finds_the_place_itself(crowded, show):
    page = show(crowded.explore(tiles=None))
    page.page.get_by_placeholder("Find a place").fill("t5s3")
    page.page.keyboard.press("Enter")
    assert (page.text(".gb-chosen strong"), page.text(".gb-count")) == (
        "t5s3",
        "124 of 3,948 flows",
    )


def test_levels_are_left_out_on_request_or_for_colours_of_single_flows(crowded):
    def level_count(**options):
        return crowded.explore(**options).get_root().render().count('"opensAt"')

    assert level_count() > level_count(levels=False) == level_count(column="origin") == 1


def test_each_map_of_a_series_has_its_own_sums(show):
    result = huddles(by="year")
    page = show(result.explore(tiles=None, at=2021), fragment="view=8_0.9_1.3&group=t5s0")
    flows = result.flows.query("year == 2021")
    leaves = flows["origin"].str.startswith("t5") & ~flows["destination"].str.startswith("t5")
    assert (
        page.text(".gb-totals > .gb-row:has-text('Out'):has(i) b")
        == f"{flows['n'][leaves].sum():,}"
    )
