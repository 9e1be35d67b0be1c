"""A place's list of partners is that of the table, whatever is drawn."""

import pytest

import geobundle
from geobundle._outputs.web import partners
from tests.outputs import scenes

TOWNS = [f"{n:02}" for n in range(1, 10)]


def hub(**options):
    """Town n sends 10 n to the hub, which sends 1,000 to town 1, and town 2 sends it 500 too."""
    places = {"00": (10, 50)} | {town: (8 + int(town) / 2, 51) for town in TOWNS}
    nodes = scenes.points(places, name=["Hub", *(f"Town {int(town)}" for town in TOWNS)])
    rows = [(town, "00", 10 * int(town)) for town in TOWNS]
    table = scenes.flows(*rows, ("00", "01", 1000), ("02", "01", 500))
    return geobundle.bundle(table, nodes, weight="count", **options)


@pytest.fixture(scope="module")
def top_three():
    return hub(top=3)


def rows_of(page, side):
    rows = page.page.locator(".gb-partners").nth(side).locator(".gb-row")
    return [" ".join(text.split()).replace("not drawn", " *") for text in rows.all_inner_texts()]


def test_the_largest_are_listed_drawn_or_not_and_add_up(top_three, show):
    page = show(top_three.explore(), fragment="place=00")
    undrawn = [f"from Town {n} * {10 * n}" for n in range(8, 0, -1)]
    assert rows_of(page, 1) == ["from Town 9 90", *undrawn[:4], "4 more 100"]
    page.page.get_by_role("button", name="4 more").press("Enter")
    assert rows_of(page, 1) == ["from Town 9 90", *undrawn, "Show fewer"]
    assert "In 450" in page.words(".gb-totals")
    page.page.keyboard.press("Enter")
    assert len(rows_of(page, 1)) == 6


def test_a_file_names_partners_that_are_off_the_map_by_their_ids(top_three, show, tmp_path):
    top_three.to_file(tmp_path / "hub.gpkg")
    page = show(geobundle.read_file(tmp_path / "hub.gpkg").explore(), fragment="place=00")
    assert rows_of(page, 1)[:2] == ["from Town 9 90", "from 08 * 80"]


def test_without_tooltips_the_page_holds_only_the_sum_of_what_is_left_out(top_three, show):
    page = show(top_three.explore(tooltip=False), fragment="place=00")
    assert rows_of(page, 1) == ["from Town 9 90", "Others, not listed 360"]


def test_a_vast_table_keeps_each_places_largest(top_three, show, monkeypatch):
    monkeypatch.setattr(partners, "_MOST_PAIRS", 4)
    rows = rows_of(show(top_three.explore(), fragment="place=00"), 1)
    assert rows[:3] == ["from Town 9 90", "from Town 8 * 80", "from Town 7 * 70"]
    assert rows[-1] == "Others, not listed 180"


@pytest.mark.parametrize(
    ("direction", "expected"),
    [
        ("net", "Net inflow +1,490 Out 10 to Hub 10 In 1,500 from Hub 1,000 from Town 2 500"),
        ("sum", "Both ways 1,510 with Hub 1,010 with Town 2 500"),
    ],
)
def test_under_net_and_summed_lanes_the_lists_still_add_up(show, direction, expected):
    page = show(hub(direction=direction, top=2).explore(), fragment="place=01")
    assert page.words(".gb-totals") == f"Count {expected}"
