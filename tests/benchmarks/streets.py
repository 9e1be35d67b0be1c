"""Time and memory along a large network, and how the time of bundle_routes grows.

python -m tests.benchmarks.streets
"""

import time
import warnings
from pathlib import Path

import numpy as np

import geobundle
from tests.benchmarks.memory import in_fresh_process, peak_megabytes
from tests.geo.given import towns

OPENFLIGHTS = Path(__file__).resolve().parents[3] / "shared" / "data" / "openflights"
SIDE, FLOWS = 225, 10_000  # corners of a grid with 100,800 edges


def along_streets(nodes, side=SIDE, flows=FLOWS):
    xy = np.random.default_rng(0).uniform(0, towns.BLOCK * (side - 1), (nodes, 2))
    weights = np.random.default_rng(0).lognormal(0, 1, flows)
    table, streets = towns.trips(towns.random_pairs(nodes, flows), n=weights), towns.grid(side)[2]
    return lambda: geobundle.bundle(table, towns.stations(xy), weight="n", network=streets)


def of_routes(count):
    lines = towns.layer(*towns.wanderings(count, 30, noise=3))
    return lambda: geobundle.bundle_routes(lines)


def openflights():
    files = OPENFLIGHTS / "flows.csv", next(OPENFLIGHTS.glob("nodes.*"))
    geobundle.bundle(*files)  # loads kernels that only a large map needs
    return lambda: geobundle.bundle(*files)


def measure(case, *arguments):
    """Seconds of CPU once the kernels are loaded, and the peak of memory."""
    warnings.simplefilter("ignore", geobundle.GeobundleWarning)
    along_streets(10, 5, 20)()
    run = case(*arguments)
    started = time.process_time()
    run()
    return time.process_time() - started, peak_megabytes()


def main():
    cases = {f"{FLOWS:,} flows among {n:,} nodes": (along_streets, n) for n in (300, 5000)}
    cases |= {f"{count:,} routes": (of_routes, count) for count in (100, 1000)}
    if OPENFLIGHTS.is_dir():
        cases["OpenFlights, with no network"] = (openflights,)
    for name, case in cases.items():
        seconds, megabytes = in_fresh_process(measure, *case)
        print(f"{name:<34}{seconds:7.2f} s of CPU{megabytes:7,} MB", flush=True)


if __name__ == "__main__":
    main()
