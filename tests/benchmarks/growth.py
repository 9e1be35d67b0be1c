"""How time and memory grow with the job.

    python -m tests.benchmarks.growth [FOLDER ...]

Without folders, each made-up network runs at two sizes. A folder holds flows.csv and a file named
nodes; each is compared with the first.
"""

import argparse
import signal
import time
import warnings
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import geobundle
from tests.benchmarks import networks
from tests.benchmarks.memory import in_fresh_process, peak_megabytes

SIZES = {
    networks.local: (2_000, 20_000),
    networks.star: (500, 5_000),
    networks.matrix: (95, 300),
    networks.trunk: (2_000, 20_000),
}
ROUNDS = 3


@contextmanager
def heartbeats():
    """The times at which Python could have answered Ctrl-C."""
    heard = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: heard.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    yield heard
    signal.setitimer(signal.ITIMER_REAL, 0)
    heard.append(time.perf_counter())


def measure(flows, nodes):
    """The best time of a few calls, and the peak memory with only one result alive."""
    warnings.simplefilter("ignore", geobundle.GeobundleWarning)
    weight = "count" if "count" in flows else None
    seconds, waits = [], []
    for _ in range(ROUNDS):
        with heartbeats() as heard:
            result = geobundle.bundle(flows, nodes, weight=weight)
        seconds.append(heard[-1] - heard[0])
        waits.append(np.diff(heard).max())
        sizes = {
            "nodes": len(result.nodes),
            "flows": result.report.status["routed"],
            "vertices": shapely.get_num_coordinates(result.flows.geometry.array).sum(),
        }
        del result
    return sizes | {"seconds": min(seconds), "peak MB": peak_megabytes(), "Ctrl-C": max(waits)}


def compare(cases):
    table = pd.DataFrame({name: in_fresh_process(measure, *case) for name, case in cases.items()}).T
    for column in ("seconds", "peak MB"):
        table[f"x {column}"] = table[column] / table[column].iloc[0]
    print(table.to_string(float_format=lambda x: f"{x:,.0f}" if x >= 100 else f"{x:.3g}"), "\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path)
    folders = parser.parse_args().folders
    if folders:
        compare({f.name: (pd.read_csv(f / "flows.csv"), min(f.glob("nodes.*"))) for f in folders})
        return
    for make, sizes in SIZES.items():
        compare({f"{make.__name__} {size}": make(size) for size in sizes})


if __name__ == "__main__":
    main()
