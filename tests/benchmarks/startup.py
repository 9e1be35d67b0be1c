"""How long users wait, each time as a ratio to another in the same run.

python -m tests.benchmarks.startup
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geobundle
from tests.benchmarks import networks
from tests.benchmarks.cases import SAMPLE

ROUNDS = 5
ROUTE = ["-m", "geobundle", "route", SAMPLE / "flows.csv", "--nodes", SAMPLE / "nodes.csv"]
ROUTE += ["--weight", "count", "--overwrite"]


def seconds(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def race(name, call, other):
    """They take turns, so that drift hits both alike."""
    times = [(seconds(call), seconds(other)) for _ in range(ROUNDS)]
    ours, theirs = map(statistics.median, zip(*times, strict=True))
    print(f"{name}: {ours:.2f} s against {theirs:.2f} s, {ours / theirs:.2f} times", flush=True)


def python(*arguments, folder=SAMPLE.parent, **variables):
    options = {"env": os.environ | variables, "cwd": folder, "capture_output": True}
    return lambda: subprocess.run([sys.executable, *arguments], check=True, **options)


def first_runs(scratch):
    site = scratch / "site"
    python("-m", "tools.build_wheel", scratch)()
    python("-m", "pip", "install", "--no-deps", "--target", site, *scratch.glob("*.whl"))()
    for name, package in (("from source", SAMPLE.parent), ("from the wheel", site)):
        variables = {"PYTHONPATH": str(package), "NUMBA_CACHE_DIR": str(scratch / name)}
        run = python(*ROUTE, "-o", "map.gpkg", folder=scratch, **variables)
        first, later = seconds(run), statistics.median(seconds(run) for _ in range(3))
        print(f"first run {name}: {first:.1f} s, {first / later:.2f} times a later one", flush=True)


def trees():
    star = networks.star(500)

    def tree():
        geobundle.bundle(*star, weight="count")

    def sample():
        geobundle.bundle(SAMPLE / "flows.csv", SAMPLE / "nodes.csv", weight="count")

    race("a tree of 500 flows, against routing the sample", tree, sample)
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
        try:
            race("the same beside a busy process", tree, sample)
        finally:
            busy.kill()


def main():
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        first_runs(scratch)
        imports = python("-c", "import geopandas, numba, matplotlib.pyplot")
        for name in ("map.png", "map.gpkg"):
            race(
                f"the sample to {name}, against imports",
                python(*ROUTE, "-o", scratch / name),
                imports,
            )
        trees()
        matrix = networks.matrix(229)
        result = geobundle.bundle(*matrix, weight="count")
        race(
            "drawing 52,000 flows, against routing them",
            lambda: result.to_file(scratch / "matrix.png", overwrite=True),
            lambda: geobundle.bundle(*matrix, weight="count"),
        )


if __name__ == "__main__":
    main()
