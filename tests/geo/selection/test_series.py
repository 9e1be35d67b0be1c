"""Series: one map for each value of a column, with the same routes and scale."""

import datetime

import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle
from geobundle._model.series import read_series
from tests.geo.selection.test_direction import NODES, assert_lines_start_at_their_origins, table

pytestmark = pytest.mark.filterwarnings("error::geobundle.GeobundleWarning")


def series(text, **options):
    return geobundle.bundle(table(text, ["n", "year"]), NODES, weight="n", by="year", **options)


def test_pairs_are_routed_once_for_their_widest_value():
    result = series("ab 2 1, ba 3 1, cd 1 1, ab 8 2, ba 1 2, ad 4 2", node_radius=5)
    widest = geobundle.bundle(table("ba 3, cd 1, ab 8, ad 4"), NODES, weight="n", node_radius=5)
    assert list(result.flows.geometry) == list(widest.flows.geometry[[2, 0, 1, 2, 0, 3]])
    np.testing.assert_allclose(result.flows["width"], result.flows["n"] * widest.report.width / 8)
    assert {row for rows in result.bundles["flows"] for row in rows} == {1, 2, 3, 5}
    assert result.report.by == "year"


def test_a_net_flow_that_turns_round_keeps_its_slot():
    flows = series("ab 5 1, ba 2 1, ab 1 2, ba 7 2, ab 4 3, ba 4 3", direction="net").flows
    assert list(flows["status"]) == ["routed", "merged", "merged", "routed", *["balanced"] * 2]
    assert list(flows["drawn_weight"].dropna()) == [3, 6]
    assert flows.geometry[0] == flows.geometry[3].reverse()
    assert_lines_start_at_their_origins(flows)


def test_a_turned_line_that_is_cut_at_180_degrees_stays_in_travel_order():
    nodes = pd.DataFrame({"id": ["a", "b"], "lon": [170, -170], "lat": [0, 5]})
    flows = table("ab 5 1, ba 2 2", ["n", "year"])
    there, back = geobundle.bundle(
        flows, nodes, weight="n", by="year", direction="net"
    ).flows.geometry
    assert there.geom_type == "MultiLineString"
    np.testing.assert_array_equal(
        shapely.get_coordinates(back)[::-1], shapely.get_coordinates(there)
    )


def test_a_pair_repeated_on_one_map_keeps_its_lanes():
    lines = series("ab 1 1, ab 5 1, ab 4 2", repeats="keep").flows.geometry
    assert lines[1] == lines[2]
    assert lines[0].distance(lines[1]) > 0


def test_top_keeps_the_same_pairs_on_every_map():
    result = series("ab 6 1, cd 9 1, ab 6 2, cd 1 2, ac 2 2", top=1)
    assert list(result.flows["status"] == "routed") == [True, False, True, False, False]
    assert result.report.share_drawn == pytest.approx(0.5)


def test_a_pair_that_reaches_min_weight_once_is_on_every_map():
    result = series("ab 6 1, cd 9 1, ab 6 2, cd 1 2", min_weight=7)
    assert list(result.flows["status"]) == ["filtered", "routed", "filtered", "routed"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("direction", "repeats"), [("both", "keep"), ("both", "sum"), ("sum", None), ("net", None)]
)
@pytest.mark.parametrize("seed", range(3))
def test_each_map_draws_what_it_would_alone(direction, repeats, seed):
    random = np.random.default_rng(seed)
    pairs = [a + b for a in "abcd" for b in "abcd" if a != b]
    rows = (f"{p} {random.integers(1, 5)} {random.integers(3)}" for p in random.choice(pairs, 30))
    options = {"direction": direction, "repeats": repeats}
    flows = series(", ".join(rows), **options).flows
    drawn = "n" if repeats == "keep" else "drawn_weight"
    assert_lines_start_at_their_origins(flows)
    assert np.ptp((flows["width"] / flows[drawn]).dropna()) < 1e-9
    for _, part in flows.groupby("year"):
        given = pd.DataFrame(part[["origin", "destination", "n"]])
        alone = geobundle.bundle(given, NODES, weight="n", **options).flows
        assert list(part["status"]) == list(alone["status"])
        np.testing.assert_array_equal(part[drawn], alone[drawn])
        assert part.geometry.dropna().normalize().to_wkb().is_unique


@pytest.mark.parametrize(
    ("values", "labels", "frames"),
    [
        ([2011.0, np.nan, 999.0, 2.5], ["2.5", "999", "2011", "(empty)"], [2, 3, 1, 0]),
        (["week 10", " ", "Week 9", None], ["Week 9", "week 10", "(empty)"], [1, 2, 0, 2]),
        (["b", 1, "1"], ["1", "b"], [1, 0, 0]),
        ([True, False], ["False", "True"], [1, 0]),
        (pd.to_datetime(["2020-02-01", None]), ["2020-02-01", "(empty)"], [0, 1]),
        (
            [datetime.date(2021, 1, 2), datetime.date(2020, 5, 6)],
            ["2020-05-06", "2021-01-02"],
            [1, 0],
        ),
        (pd.Categorical(["Feb", "Jan"], ["Jan", "Feb", "Mar"]), ["Jan", "Feb"], [1, 0]),
        (pd.array([None, 3], "Int64"), ["3", "(empty)"], [1, 0]),
        ([None, None], ["(empty)"], [0, 0]),
    ],
)
def test_values_are_named_and_put_in_order(values, labels, frames):
    found = read_series(pd.Series(values))
    assert (found.labels, list(found.frame)) == (labels, frames)


def test_the_column_may_have_a_name_that_the_result_needs():
    flows = table("ab 1 1, ab 2 2", ["n", "status"])
    assert geobundle.bundle(flows, NODES, by="Status").report.by == "status_input"


@pytest.mark.parametrize(
    ("by", "message"),
    [
        ("month", "no column 'month'; their columns are 'origin'"),
        (["n", "tags"], "one column name, not a list"),
        ("day", "index; reset_index"),
        ("tags", "'tags' must hold numbers, text or dates"),
    ],
)
def test_a_column_that_cannot_make_a_series_is_refused(by, message):
    with pytest.raises(geobundle.InputError, match=message):
        geobundle.bundle(table("ab 1").assign(tags=[["x"]]).rename_axis("day"), NODES, by=by)
