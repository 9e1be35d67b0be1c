"""``geobundle aggregate``, and what ``geobundle route`` makes of its output."""

import inspect
import shlex

import pandas as pd
import pyogrio
import pytest

import geobundle
from geobundle._cli import aggregate, main
from geobundle._cli.arguments import AGGREGATE_ARGUMENTS, flag
from tests.aggregate.logs import CASES, TOWNS, ZONES, between, messy_log

INPUTS = {"trips.csv", "ids.csv", "stops.csv", "zones.gpkg"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    messy_log().to_csv("trips.csv", index=False)
    messy_log().filter(like="_id").dropna().to_csv("ids.csv", index=False)
    CASES["ids"]["nodes"].to_csv("stops.csv", index_label="stop")
    ZONES.to_file("zones.gpkg")
    return tmp_path


def run(line):
    return main(["aggregate", *shlex.split(line)])


def made(folder):
    return {path.name for path in folder.iterdir()} - INPUTS


@pytest.mark.parametrize(
    "line",
    [
        "-o od.gpkg",
        "-o od.csv --nodes-output places.csv",
        "--nodes stops.csv -o od.gpkg",
        "--nodes stops.csv --node-id stop -o od.parquet",
        "--zones zones.gpkg -o od.csv",
        "--zones zones.gpkg --weight fare -o od.gpkg",
        "--clusters 4 --by year -o od.gpkg",
        "--clusters 4 -o od.parquet --nodes-output places.parquet",
        "--clusters 4 -o od.csv --nodes-output places.gpkg",
    ],
)
@pytest.mark.slow
def test_the_command_that_it_prints_draws_the_output(line, capsys):
    assert run(f"trips.csv {line}") == 0
    out = capsys.readouterr().out
    assert out.startswith("600 trips in ")
    assert main([*shlex.split(out.splitlines()[-1])[1:-1], "map.gpkg"]) == 0
    flows = geobundle.read_file("map.gpkg").flows
    assert flows["count"].sum() == 600
    drawable = flows.dropna(subset=["origin", "destination"]).query("origin != destination")
    assert set(drawable.dropna()["status"]) == {"routed"}


def test_it_suggests_top_for_many_flows(capsys):
    pd.DataFrame({"from": range(5001), "to": 0}).to_csv("many.csv")
    assert run("many.csv -o od.csv") == 0
    assert "route od.csv --nodes NODES --weight count --top 5000" in capsys.readouterr().out


def test_text_stays_text_in_a_spreadsheet_and_comes_back(folder):
    names = ["=1+1", "@home", "-3"]
    trips = between(TOWNS[:3], TOWNS[[1, 2, 0]]).assign(
        start_id=names, end_id=[*names[1:], names[0]], start_name="+x", end_name="+x"
    )
    trips.assign(**{"=n": 1, "mode": "-bus"}).to_parquet("odd.parquet")
    assert run("odd.parquet --weight =n --by mode -o od.csv --nodes-output places.csv") == 0
    assert (folder / "od.csv").read_text().splitlines()[:3] == [
        "origin,destination,mode,count,'=n",
        "-3,'=1+1,'-bus,1,1",
        "'=1+1,'@home,'-bus,1,1",
    ]
    assert "'@home,'+x,13.4,52.52" in (folder / "places.csv").read_text()
    result = geobundle.bundle("od.csv", "places.csv", weight="=n")
    assert (set(result.nodes["id"]), result.report.status) == (set(names), {"routed": 3})


@pytest.mark.parametrize(
    ("line", "message", "files"),
    [
        ("trips.csv -o od.csv", "add --nodes-output", {"od.csv"}),
        ("ids.csv -o od.csv --nodes-output n.csv", "n.csv was not written", {"od.csv"}),
    ],
)
def test_nodes_that_are_not_written_are_mentioned(folder, capsys, line, message, files):
    assert run(line) == 0
    assert message in capsys.readouterr().err
    assert made(folder) == files


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-o od.xlsx", "must end in"),
        ("-o absent/od.csv", "no folder"),
        ("-o ids.csv", "--overwrite"),
        ("-o trips.csv --overwrite", "one of the inputs"),
        ("-o zones.gpkg --overwrite", "did not write and will not replace ('zones')"),
        ("-o od.csv --nodes-output ./od.csv", "twice"),
        ("-o od.csv --clusters 3", "add --nodes-output"),
        ("-o od.csv --zones zones.gpkg --nodes-output n.csv", "a format with geometry"),
        ("-o od.csv --top 3", "see 'geobundle aggregate --help'"),
    ],
)
def test_outputs_are_checked_before_reading(folder, monkeypatch, capsys, line, message):
    monkeypatch.setattr(aggregate, "aggregate", lambda *a, **k: pytest.fail("reading began"))
    assert run(f"trips.csv {line}") == 2
    err = capsys.readouterr().err
    assert (message in err, err.count("\n"), made(folder)) == (True, 1, set())


def test_overwriting_leaves_no_old_nodes():
    assert run("trips.csv -o od.gpkg") == 0
    assert run("ids.csv ids.csv -o od.gpkg --overwrite") == 0
    assert pyogrio.list_layers("od.gpkg")[:, 0].tolist() == ["flows"]
    assert pyogrio.read_dataframe("od.gpkg")["count"].sum() == 2 * len(pd.read_csv("ids.csv"))


def test_neither_file_appears_unless_both_do(folder, monkeypatch, capsys):
    def full_disk(*arguments, **options):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(pd.DataFrame, "to_csv", full_disk)
    assert run("trips.csv -o od.parquet --nodes-output places.csv") == 2
    assert "cannot write places.csv: No space" in capsys.readouterr().err
    assert made(folder) == set()


def test_progress_bar(capsys):
    assert run("trips.csv --clusters 4 -o od.gpkg --progress") == 0
    bar = capsys.readouterr().err
    assert all(word in bar for word in ("% |", "sampling", "counting", "writing od.gpkg"))


def test_every_argument_has_a_documented_flag(sample, capsys):
    arguments = set(inspect.signature(geobundle.aggregate).parameters)
    assert arguments == {"trips", "progress", *AGGREGATE_ARGUMENTS}
    docs = sample.folder.parent / "docs"
    assert all(f"`{name}`" in (docs / "aggregate.md").read_text() for name in arguments)
    with pytest.raises(SystemExit):
        main(["aggregate", "--help"])
    helped = capsys.readouterr().out
    assert all(flag(name) in helped for name in AGGREGATE_ARGUMENTS)


@pytest.mark.parametrize(
    ("name", "flags"), [("od.csv", ""), ("od.gpkg", ""), ("od.gpkg", "--overwrite")]
)
def test_what_another_writes_during_the_counting_is_kept(folder, monkeypatch, name, flags):
    theirs = (folder / ("zones.gpkg" if name.endswith("gpkg") else "ids.csv")).read_bytes()

    def counting(*arguments, **options):
        (folder / name).write_bytes(theirs)
        return geobundle.aggregate(*arguments, **options)

    monkeypatch.setattr(aggregate, "aggregate", counting)
    assert run(f"ids.csv -o {name} {flags}") == 2
    assert (folder / name).read_bytes() == theirs
