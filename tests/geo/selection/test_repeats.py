"""Pairs that have several rows."""

import numpy as np
import pandas as pd
import pytest

import geobundle
from geobundle import GeobundleWarning, InputError
from tests.geo.selection.test_direction import NODES, bundle, table

pytestmark = pytest.mark.filterwarnings("error::geobundle.GeobundleWarning")


def test_the_sum_comes_before_top_and_keeps_the_two_ways_apart():
    result = bundle("ab 4, ab 5, ba 7, cd 8, ab 3", repeats="sum", top=2)
    assert result.flows["status"].tolist() == ["merged", "routed", "filtered", "routed", "merged"]
    assert result.flows["drawn_weight"].dropna().tolist() == [12, 8]
    assert "The largest flow is from a to b: 12." in result.report.notes


def test_the_sum_comes_before_min_weight():
    assert bundle("ab 4, ab 5, cd 8", repeats="sum", min_weight=9).report.status["routed"] == 1


@pytest.mark.parametrize(
    ("columns", "named"),
    [(["year"], "differ in 'year'\\."), (["year", "sex"], "differ in '...+' and '...+'\\.")],
)
def test_the_warning_names_the_columns_that_tell_the_rows_apart(columns, named):
    index = pd.MultiIndex.from_product([["a"], list("bcd"), *[[1, 2]] * len(columns)])
    flows = index.to_frame(index=False, name=["origin", "destination", *columns])
    flows.insert(0, "other_measure", np.arange(len(flows)))
    with pytest.warns(GeobundleWarning, match=f"3 pairs .*{named}.*repeats=.*by=.*where="):
        geobundle.bundle(flows.assign(n=1, unit="t"), NODES, weight="n")


@pytest.mark.slow
def test_a_series_settles_only_the_repeats_that_it_parts():
    geobundle.bundle(table("ab 1 1, ab 1 2", ["n", "year"]), NODES, by="year")
    with pytest.warns(GeobundleWarning, match="no other column tells apart"):
        geobundle.bundle(table("ab 1 1, ab 1 1", ["n", "year"]), NODES, by="year")


def test_a_total_among_the_summed_rows_is_pointed_out():
    flows = table("ab 3, ab 1, ab 2").assign(sex=["T", "F", "M"])
    with pytest.warns(GeobundleWarning, match="count twice if 'T' in column 'sex'"):
        geobundle.bundle(flows, NODES, weight="n", repeats="sum")


def test_keep_is_silent():
    assert bundle("ab 1, ab 2", repeats="keep").report.status == {"routed": 2}


@pytest.mark.parametrize("options", [{"repeats": "mean"}, {"repeats": "keep", "direction": "net"}])
def test_bad_values(options):
    with pytest.raises(InputError, match="repeats"):
        bundle("ab 1", **options)


@pytest.mark.slow
def test_too_many_rows_are_told_to_sum_if_that_helps():
    flows = table("ab 1, cd 1").iloc[np.arange(500_001) % 2]
    with pytest.raises(InputError, match=r"500,000\. The rows hold 2 different pairs, so sum them"):
        geobundle.bundle(flows, NODES)
    assert geobundle.bundle(flows, NODES, repeats="sum").report.status["routed"] == 2
    with pytest.raises(InputError, match=r"500,000\. Draw only"):
        geobundle.bundle(flows.assign(origin=np.arange(len(flows))), NODES)


def test_a_tie_does_not_depend_on_the_order_of_the_rows():
    for rows in ("ab 1, cd 1", "cd 1, ab 1"):
        assert bundle(rows, top=1).flows.dropna()["origin"].tolist() == ["a"]
