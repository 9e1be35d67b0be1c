"""Weights, series, and the errors for a log that cannot be used."""

import os

import pandas as pd
import pytest

import geobundle
from geobundle import GeobundleWarning, InputError
from tests.aggregate.logs import CASES, TOWNS, ZONES, between, rows

IDS = pd.DataFrame({"from": "a", "to": "b", "n": [1, 2, 3]})
POSITIONS = between(TOWNS, TOWNS[::-1])


def test_a_weight_named_count_takes_that_column():
    flows, _ = geobundle.aggregate(IDS.rename(columns={"n": "Count"}), weight="count")
    assert flows.to_dict("list") == {"origin": ["a"], "destination": ["b"], "Count": [6]}


def test_small_weights_are_not_lost_beside_a_large_one():
    trips = pd.DataFrame({"from": "a", "to": "b", "n": [2.0**53, *[0.25] * 8]})
    assert geobundle.aggregate(trips, weight="n")[0]["n"].tolist() == [2**53 + 2]


def test_a_trip_without_a_weight_is_still_counted():
    with pytest.warns(GeobundleWarning, match="1 with no weight, first on row 1"):
        flows, _ = geobundle.aggregate(IDS.assign(n=[1, None, 3]), weight="n")
    assert rows(flows) == [["a", "b", 3, 4]]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["10", "9", "10"], [9, 10]),
        (["02", "01", "02"], ["01", "02"]),
        (pd.to_datetime(["2024-02-01", "2024-01-01", "2024-02-01"]), ["2024-01-01", "2024-02-01"]),
        (pd.Categorical(["Fri", "Mon", "Fri"], ["Mon", "Fri"], ordered=True), ["Mon", "Fri"]),
        ([None, "n/a", None], ["n/a", None]),
    ],
)
def test_series_values(values, expected):
    flows, _ = geobundle.aggregate(IDS.assign(when=values), by="when")
    assert rows(flows[["when", "count"]]) == [[expected[0], 1], [expected[1], 2]]


def test_years_stay_whole_beside_a_gap():
    flows, _ = geobundle.aggregate(IDS.assign(year=[2019, None, 2019]), by="year")
    assert flows.to_csv(index=False).split()[1:] == ["a,b,2019,2", "a,b,,1"]


def test_months_survive_parquet(tmp_path):
    IDS.assign(month=pd.Period("2024-05")).to_parquet(tmp_path / "trips.parquet")
    flows, _ = geobundle.aggregate(tmp_path / "trips.parquet", by="month")
    assert flows["month"].tolist() == ["2024-05"]


def test_a_series_with_no_values():
    assert rows(geobundle.aggregate(IDS.assign(when=None), by="when")[0]) == [["a", "b", None, 3]]


def test_long_ids_with_gaps_survive_parquet(tmp_path):
    ids = pd.array([2**62 + 1, None, 2**62 + 2], dtype="Int64")
    IDS.assign(to=ids).to_parquet(tmp_path / "trips.parquet")
    with pytest.warns(GeobundleWarning, match="empty origin or destination, first on row 2"):
        flows, _ = geobundle.aggregate(tmp_path / "trips.parquet")
    assert rows(flows[["destination"]]) == [[str(2**62 + 1)], [str(2**62 + 2)], [None]]


@pytest.mark.parametrize(
    ("trips", "options", "message"),
    [
        (IDS[:0], {}, "there are no trips"),
        ([], {}, "there are no trips"),
        (7, {}, "trips must be a DataFrame"),
        ("absent.csv", {}, "there is no file absent.csv"),
        ([IDS, IDS.drop(columns="to")], {}, "has no column 'to'"),
        (IDS[["n"]], {}, "which column of trips is the origin"),
        (IDS, {"origin": "to"}, "cannot be both"),
        (IDS.assign(**{"from": None, "to": ""}), {}, "no trip in trips can be placed"),
        (IDS, {"nodes": CASES["ids"]["nodes"]}, "2 of the 2 ids in trips are not in"),
        (IDS, {"clusters": 2}, "needs the coordinates"),
        (IDS, {"node_id": "id"}, "but no nodes"),
        (IDS, {"weight": "fare"}, "no column 'fare'"),
        (IDS.assign(n=None), {"weight": "n"}, "has no values"),
        (IDS.assign(n=[1, -2, -3]), {"weight": "n"}, "-2 on row 1 of trips$"),
        (IDS.assign(n=["1", "two", "3"]), {"weight": "n"}, "'two' on row 1 of trips is not one"),
        (IDS.assign(n=1e19), {"weight": "n"}, "is above 1e"),
        (IDS, {"weight": "n", "by": "n"}, "cannot be 'n'"),
        (IDS.assign(count=1), {"by": "count"}, "cannot be 'count'"),
        (IDS.reindex(range(10_001)).assign(n=range(10_001)), {"by": "n"}, "more than 10,000"),
        (IDS, {"progress": "yes"}, "progress must be"),
        (POSITIONS, {}, "no ids; group them with zones="),
        (POSITIONS, {"origin": "start_lon,start_lat"}, "group them with zones="),
        (POSITIONS, {"clusters": 2, "origin": "start_lon"}, "each name two columns"),
        (POSITIONS, {"clusters": 2, "zones": ZONES}, "only one of zones="),
        (POSITIONS, {"clusters": 0}, "from 1 to 10,000, not 0"),
        (POSITIONS, {"clusters": 2.5}, "whole number"),
        (between(TOWNS, TOWNS, "xy") * 1e38, {"clusters": 2}, "no usable coordinates"),
        (POSITIONS * 1000, {"clusters": 2}, "no usable coordinates in 'start_lon'"),
        (POSITIONS, {"zones": CASES["ids"]["nodes"]}, "zones must be polygons"),
        (IDS, {"nodes": pd.DataFrame({"id": list("aba"), "x": [0, 1, 2], "y": 0})}, "unique"),
    ],
)
def test_errors(trips, options, message):
    with pytest.raises(InputError, match=message):
        geobundle.aggregate(trips, **options)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("trips.csv", b"", "is empty"),
        ("trips.csv", b"from,to\n", "there are no trips"),
        ("trips.csv.gz", b"from,to\na,b\n", "cannot unpack"),
        ("trips.parquet", b"from,to\na,b\n", "as Parquet"),
    ],
)
def test_broken_files(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        geobundle.aggregate(tmp_path / name)


@pytest.mark.skipif(os.name == "nt", reason="POSIX pipes")
def test_a_pipe_is_refused_rather_than_half_read(tmp_path):
    os.mkfifo(tmp_path / "trips.csv")
    with pytest.raises(InputError, match="cannot be a pipe"):
        geobundle.aggregate(tmp_path / "trips.csv")
