"""The command line."""

import contextlib
import dataclasses
import inspect
import os
import signal
import subprocess
import sys

import geopandas
import numpy as np
import pytest
import rasterio

import geobundle
from geobundle._cli import main, route
from geobundle._cli.arguments import flag
from geobundle._cli.bundle_flags import BUNDLE_ARGUMENTS

ROUTE = ["route", "flows.csv", "--nodes", "nodes.csv", "--weight", "count"]
GRID = {"crs": "EPSG:4326", "transform": rasterio.Affine(1, 0, -125, 0, -1, 50)}
posix = pytest.mark.skipif(os.name == "nt", reason="POSIX signals")


@pytest.fixture(scope="module", autouse=True)
def compiled(sample):
    """The first run after an install says that it is compiling."""
    geobundle.bundle(sample.flows, sample.nodes, weight="count", top=5)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "nodes.csv").write_text("id,lon,lat\na,2.3,48.9\nb,13.4,52.5\nc,12.5,41.9\n")
    (tmp_path / "flows.csv").write_text("origin,dest,count\na,b,5\nb,c,2\nc,a,1\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


def names(folder):
    return {path.name for path in folder.iterdir()} - {"flows.csv", "nodes.csv"}


@pytest.mark.slow
def test_several_outputs(folder, sample, capsys):
    outputs = ["m.gpkg", "m.GeoJSON", "m.tif", "m.png", "m.html"]
    options = ["--backdrop", str(sample.states), "--lanes", "--resolution", "20000"]
    assert main([*ROUTE, *options, *(f"--output={name}" for name in outputs)]) == 0
    assert names(folder) == set(outputs)
    assert geobundle.read_file("m.gpkg").flows["status"].tolist() == ["routed"] * 3
    assert set(geopandas.read_file("m.GeoJSON").geom_type) == {"Polygon"}
    out, err = capsys.readouterr()
    assert ("3 routed" in out, err) == (True, "")


@pytest.mark.slow
def test_at_picks_maps_of_a_series(folder):
    result = geobundle.bundle("flows.csv", "nodes.csv", weight="count", by="count")
    value = result.flows["count"].iloc[1]
    assert main([*ROUTE, "--by", "count", "--at", str(value), "-o", "m.svg", "-o", "m.html"]) == 0
    result.to_file("one.svg", at=value)
    result.to_file("all.svg")
    made, one, every = ((folder / f"{name}.svg").read_text() for name in ("m", "one", "all"))
    assert made == one != every


@pytest.mark.slow
def test_extent_crops_pictures_and_leaves_data_whole(folder):
    extent = ["--extent", "-1", "47", "15", "54"]
    assert main([*ROUTE, *extent, "-o", "m.svg", "-o", "m.html", "-o", "m.gpkg"]) == 0
    result = geobundle.bundle("flows.csv", "nodes.csv", weight="count")
    result.to_file("part.svg", extent=(-1, 47, 15, 54))
    result.to_file("whole.svg")
    made, part, whole = ((folder / f"{name}.svg").read_text() for name in ("m", "part", "whole"))
    assert made == part != whole
    assert geobundle.read_file("m.gpkg").flows.geometry.notna().all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--color origin --theme dark", {"column": "origin", "theme": "dark"}),
        ("--color crimson --labels none", {"color": "crimson", "labels": False}),
        (
            "--cmap red,blue --labels 1 --no-legend",
            {"cmap": ["red", "blue"], "labels": 1, "legend": False},
        ),
        ("--title T --source S --values 2", {"title": "T", "source": "S", "values": 2}),
        ("--size 5x4 --symbols net", {"figsize": (5, 4), "symbols": "net"}),
        (
            "--size 5 4 --backdrop none --extent all",
            {"figsize": (5, 4), "backdrop": False, "extent": "all"},
        ),
    ],
)
def test_draw_restyles_a_stored_map_without_routing(folder, monkeypatch, flags, options):
    assert main([*ROUTE, "-o", "m.gpkg"]) == 0
    monkeypatch.setattr(route, "bundle", lambda *a, **k: pytest.fail("routing began"))
    assert main(["draw", *flags.split(), "m.gpkg", "--dpi", "30", "-o", "m.png"]) == 0
    geobundle.read_file("m.gpkg").to_file("same.png", dpi=30, **options)
    assert (folder / "m.png").read_bytes() == (folder / "same.png").read_bytes()


@pytest.mark.slow
def test_tiles_reach_the_page(folder):
    assert main([*ROUTE, "-o", "plain.html", "--tiles", "none"]) == 0
    own = ["--tiles", "http://localhost/{z}/{x}/{y}.png", "--attr", "My tiles"]
    assert main([*ROUTE, "-o", "own.html", *own]) == 0
    assert "tile.openstreetmap" not in (folder / "plain.html").read_text()
    assert "My tiles" in (folder / "own.html").read_text()


@pytest.mark.slow
def test_flags_reach_the_run():
    flags = "--width 9000 --separation 0 --strength 0 --crs EPSG:3035 --top 2 --k-cap 0 --passes 1"
    assert main([*ROUTE, *flags.split(), "--ordering", "simple", "-o", "m.gpkg"]) == 0
    report = geobundle.read_file("m.gpkg").report
    assert (report.width, report.separation, report.strength) == (9000, 0, 0)
    assert (report.crs, report.status) == ("EPSG:3035", {"routed": 2, "filtered": 1})
    assert report.settings == geobundle.Settings(k_cap=0, passes=1, ordering="simple")


def test_every_argument_and_setting_has_a_documented_flag(capsys):
    arguments = set(inspect.signature(geobundle.bundle).parameters)
    assert arguments == {"flows", "progress", "settings", *BUNDLE_ARGUMENTS}
    with pytest.raises(SystemExit):
        main(["route", "--help"])
    helped = capsys.readouterr().out
    for name in [*BUNDLE_ARGUMENTS, *(f.name for f in dataclasses.fields(geobundle.Settings))]:
        assert flag(name) in helped


def test_overwrite():
    assert main([*ROUTE, "-o", "m.gpkg"]) == 0
    assert main([*ROUTE, "-o", "m.gpkg", "--top", "1"]) == 2
    assert geobundle.read_file("m.gpkg").report.status == {"routed": 3}
    assert main([*ROUTE, "-o", "m.gpkg", "--top", "1", "--overwrite"]) == 0
    assert geobundle.read_file("m.gpkg").report.status == {"routed": 1, "filtered": 2}


def test_warnings_are_plain_lines(folder, capsys):
    with (folder / "flows.csv").open("a") as flows:
        flows.write("a,nowhere,3\n")
    assert main([*ROUTE, "-o", "m.gpkg", "--quiet"]) == 0
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("geobundle: warning: ")
    assert "nowhere" in err


def test_progress_bar(capsys):
    assert main([*ROUTE, "-o", "m.gpkg", "--progress"]) == 0
    bar = capsys.readouterr().err
    assert ("% |" in bar, "reading" in bar, "writing m.gpkg" in bar) == (True, True, True)


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_file(folder, monkeypatch, capsys, number):
    monkeypatch.setattr(
        "geobundle._outputs.files.database.add_style", lambda *a: signal.raise_signal(number)
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    try:
        assert main([*ROUTE, "-o", "m.gpkg"]) == 130
    finally:
        signal.signal(signal.SIGINT, before)
    assert (capsys.readouterr().err, names(folder)) == ("geobundle: interrupted\n", set())


STALLING = """
import collections, itertools, os, sys, time
from geobundle._cli import main

def stall(*arguments):
    print(os.getpid(), flush=True)
    {stall}

os.fsync = stall
sys.exit(main())
"""
STALLS = {
    "in Python": "time.sleep(600)",
    "in a call that ignores signals": "collections.deque(itertools.repeat(0), maxlen=0)",
}
COMMANDS = {"route": ROUTE, "aggregate": ["aggregate", "flows.csv", "--nodes", "nodes.csv"]}


@contextlib.contextmanager
def stalled_while_writing(folder, command, stall):
    """The command, with a draft of its output on disk; and the id of the process that works."""
    process = subprocess.Popen(
        [sys.executable, "-c", STALLING.format(stall=STALLS[stall]), *command, "-o", "m.gpkg"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            worker = int(process.stdout.readline())
            assert list(folder.glob(".geobundle-*/*"))
            yield process, worker
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise


@posix
@pytest.mark.parametrize("stall", STALLS)
@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_ctrl_c_stops_a_write_that_would_never_end(folder, command, stall):
    (folder / ".geobundle-of-another-run").mkdir()
    with stalled_while_writing(folder, COMMANDS[command], stall) as (process, _):
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        said = process.communicate(timeout=120)[1]
    assert (process.returncode, said) == (130, "geobundle: interrupted\n")
    assert names(folder) == {".geobundle-of-another-run"}


@posix
@pytest.mark.parametrize(
    ("victim", "number", "status", "message"),
    [
        ("command", "SIGTERM", 130, "interrupted"),
        ("command", "SIGKILL", -9, "interrupted"),
        ("worker", "SIGKILL", 1, "lack of memory"),
    ],
)
@pytest.mark.slow
def test_being_killed_leaves_no_file_and_no_process(folder, victim, number, status, message):
    with stalled_while_writing(folder, COMMANDS["aggregate"], "in Python") as (process, worker):
        os.kill(worker if victim == "worker" else process.pid, getattr(signal, number))
        said = process.communicate(timeout=120)[1]  # until both have closed the pipe
    assert (process.returncode, message in said, names(folder)) == (status, True, set())


def test_as_a_module():
    assert python("-m", "geobundle", "--version").stdout == f"geobundle {geobundle.__version__}\n"
    assert python("-m", "geobundle", "route").returncode == 2


def loaded_by(*arguments):
    run = python("-X", "importtime", "-m", "geobundle", *arguments)
    assert run.returncode == 0
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}


@pytest.mark.parametrize(
    "arguments", [["--help"], ["route", "--help"], ["draw", "--help"], ["aggregate", "--help"]]
)
def test_help_loads_no_heavy_library(arguments):
    loaded = loaded_by(*arguments)
    assert "argparse" in loaded
    assert not loaded & {"numpy", "pandas", "geopandas", "shapely", "pyproj", "numba"}


@pytest.mark.slow
def test_a_geopackage_needs_no_drawing_library():
    loaded = loaded_by(*ROUTE, "-o", "m.gpkg")
    assert "pyogrio" in loaded
    assert not loaded & {"matplotlib.figure", "folium", "rasterio", "openpyxl"}


@pytest.mark.slow
def test_a_warm_run_loads_no_compiler_and_routes_as_the_library_does(sample, folder):
    states = geopandas.read_file(sample.states)
    states[states["name"] == "Kansas"].to_file("kansas.gpkg")
    with rasterio.open("cost.tif", "w", "GTiff", 60, 30, 1, dtype="uint8", **GRID) as raster:
        raster.write(np.arange(1800).reshape(30, 60) % 7 + 1, 1)
    options = {"weight": "count", "top": 200, "barriers": "kansas.gpkg", "cost": "cost.tif"}
    expected = geobundle.bundle(sample.flows, sample.nodes, **options).flows
    flags = [f"--{name}={value}" for name, value in {**options, "nodes": sample.nodes}.items()]
    run = python("-X", "importtime", "-m", "geobundle", "route", sample.flows, *flags, "-o=m.gpkg")
    assert run.returncode == 0
    assert "numba.np.arraymath" not in run.stderr
    assert geobundle.read_file("m.gpkg").flows.geometry.to_wkb().equals(expected.geometry.to_wkb())
