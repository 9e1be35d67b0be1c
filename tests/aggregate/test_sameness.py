"""Totals are conserved, and neither the log's format, its order nor its chunks matter."""

import math

import pandas as pd
import pytest

import geobundle
from tests.aggregate.logs import CASES, aggregated, assert_same, messy_log

VALUES = {"weight": "fare", "by": "year"}
every_case = pytest.mark.parametrize("case", CASES)


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def in_partitions(log, count):
    return pytest.importorskip("dask.dataframe").from_pandas(log, npartitions=count)


@every_case
@pytest.mark.parametrize("seed", range(3))
def test_totals_are_conserved(case, seed):
    log = messy_log(seed=seed)
    flows, _, _ = aggregated(log, **CASES[case], **VALUES)
    assert flows["count"].sum() == len(log)
    assert not flows.duplicated(["origin", "destination", "year"]).any()
    for year, trips in log.fillna({"year": 0}).groupby("year"):
        own = flows[flows["year"].fillna(0) == year]
        assert own["count"].sum() == len(trips)
        assert math.fsum(own["fare"]) == pytest.approx(trips["fare"].sum(), rel=1e-14)


def test_ids_give_what_a_groupby_does():
    log = messy_log()
    flows, _, _ = aggregated(log, **VALUES)
    keys = ["year", "start_station_id", "end_station_id"]
    groups = log.groupby(keys, dropna=False)["fare"]
    expected = groups.agg(["size", lambda fares: math.fsum(fares.dropna())]).reset_index()
    assert flows["origin"].equals(expected["start_station_id"])
    assert flows["destination"].equals(expected["end_station_id"])
    assert flows["count"].tolist() == expected["size"].tolist()
    assert flows["fare"].tolist() == pytest.approx(expected.iloc[:, -1].tolist(), rel=1e-14)


@every_case
@pytest.mark.parametrize("form", ["shuffled", "csv", "csv.gz", "parquet", "folder", "files"])
@pytest.mark.slow
def test_any_form_and_chunking(case, form, tmp_path, cut_small, monkeypatch):
    monkeypatch.setattr("geobundle._aggregate.nodes.clusters.SAMPLED_TRIPS", 200)
    log, options = messy_log(), CASES[case] | VALUES
    expected = aggregated(log, **options)
    trips = tmp_path / f"trips.{form}"
    if form == "shuffled":
        trips = log.sample(frac=1, random_state=0)
    elif form == "parquet":
        log.astype({"start_station_id": "category"}).to_parquet(trips, row_group_size=250)
    elif form == "folder":
        for year, part in log.groupby("year", dropna=False):
            name = "__HIVE_DEFAULT_PARTITION__" if math.isnan(year) else int(year)
            (trips / f"year={name}").mkdir(parents=True)
            part.drop(columns="year").to_parquet(trips / f"year={name}" / "part.parquet")
    elif form == "files":
        trips = [tmp_path / name for name in ("a.csv", "b.parquet", "c.csv")]
        log[:200].to_csv(trips[0], index=False)
        log[200:400].to_parquet(trips[1])
        later = log[400:].iloc[:, ::-1].rename(columns=str.upper)
        later.to_csv(trips[2], sep=";", decimal=",", encoding="utf-16", index=False)
    else:
        log.to_csv(trips, index=False)
    assert_same(aggregated(trips, **options), expected)
    cut_small(37)
    assert_same(aggregated(trips, **options), expected)


@every_case
@pytest.mark.slow
def test_dask_in_this_process(case):
    log, options, shares = messy_log(), CASES[case] | VALUES, []
    found = aggregated(in_partitions(log, 11), **options, progress=lambda _, f: shares.append(f))
    assert_same(found, aggregated(log, **options))
    assert len(set(shares)) > 11


@every_case
@pytest.mark.slow
def test_dask_on_a_cluster(case, client, tmp_path):
    log, options, shares = messy_log(), CASES[case] | VALUES, []
    in_partitions(log, 11).to_parquet(tmp_path)
    trips = pytest.importorskip("dask.dataframe").read_parquet(tmp_path)
    trips = trips[trips.index.to_series() >= 100]  # which leaves an empty partition
    with client.as_current(), pytest.importorskip("distributed").get_task_stream(client) as ran:
        found = aggregated(trips, **options, progress=lambda _, f: shares.append(f))
    assert_same(found, aggregated(log[100:], **options))
    assert any("_summarise" in str(task["key"]) for task in ran.data)
    assert any(0.1 < share < 0.9 for share in shares)


@pytest.mark.slow
def test_an_error_on_a_worker_reaches_the_caller(client):
    log = pd.DataFrame({"from": "a", "to": "b", "fare": [1, 2, 3, -4]})
    with client.as_current(), pytest.raises(geobundle.InputError, match="-4 on row 3 of trips"):
        geobundle.aggregate(in_partitions(log, 2), weight="fare")


@pytest.mark.parametrize(
    "where", ["pandas", *(pytest.param(w, marks=pytest.mark.slow) for w in ("dask", "cluster"))]
)
def test_an_exception_in_progress_cancels(where, client, cut_small):
    def cancel(stage, share):
        if share > 0.1:
            raise KeyboardInterrupt(share)

    cut_small(37)
    trips = messy_log() if where == "pandas" else in_partitions(messy_log(), 11)
    scheduler = client if where == "cluster" else "threads"
    settings = pytest.importorskip("dask").config.set(scheduler=scheduler)
    with settings, pytest.raises(KeyboardInterrupt) as stopped:
        geobundle.aggregate(trips, progress=cancel)
    assert stopped.value.args[0] < 0.5
