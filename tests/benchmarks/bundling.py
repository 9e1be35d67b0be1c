"""Time, memory and quality of geobundle beside datashader's hammer_bundle.

    python -m tests.benchmarks.bundling [FOLDER] [--radius R] [--width W] [--draws N] [--no-quality]

A folder holds flows.csv and a file named nodes. Default: the sample.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks import cases
from tests.benchmarks.memory import in_fresh_process, peak_megabytes
from tests.benchmarks.quality import measure

CALLS = {"geobundle": cases.geobundle_call, "hammer_bundle": cases.hammer_call}
ROUNDS = 5
SHIFT = 0.01  # page units: too little to see, and enough to break every near tie another way


def peak_of(name, case):
    CALLS[name](case)()
    return peak_megabytes()


def race(calls):
    """Each call's result and median seconds. They take turns, so that drift hits both alike."""
    drawn = {name: call() for name, call in calls.items()}
    seconds = {name: [] for name in calls}
    for _ in range(ROUNDS):
        for name, call in calls.items():
            started = time.perf_counter()
            drawn[name] = call()
            seconds[name].append(time.perf_counter() - started)
    return drawn, {name: np.median(times) for name, times in seconds.items()}


def median_scores(case, draws):
    """Each route depends on those before it, so one drawing's scores are partly luck."""
    random, scores = np.random.default_rng(0), []
    for _ in range(draws):
        moved = case._replace(centres=case.centres + random.normal(0, SHIFT, case.centres.shape))
        scores.append(measure(moved, cases.lines_of(cases.geobundle_call(moved)())))
    print("crossings of each draw:", sorted(one["crossings"] for one in scores))
    return pd.DataFrame(scores).median().to_dict()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=cases.SAMPLE)
    parser.add_argument("--radius", type=float, default=2.5, help="of the largest disc")
    parser.add_argument("--width", type=float, default=0.06, help="of a lane and of a gap")
    parser.add_argument("--no-quality", action="store_true", help="scoring can take minutes")
    parser.add_argument("--draws", type=int, default=7, help="with slightly shifted nodes")
    options = parser.parse_args()

    case = cases.load_case(options.folder, options.radius, options.width)
    print(f"{options.folder.name}: {len(case.radii):,} nodes, {len(case.pairs):,} flows")
    drawn, seconds = race({name: make(case) for name, make in CALLS.items()})
    stages = drawn["geobundle"].report.seconds
    print("seconds a stage:", ", ".join(f"{name} {took:.3f}" for name, took in stages.items()))
    rows = {
        name: {"seconds": seconds[name], "peak MB": in_fresh_process(peak_of, name, case)}
        for name in CALLS
    }
    if not options.no_quality:
        rows["geobundle"] |= median_scores(case, options.draws)
        rows["hammer_bundle"] |= measure(case, cases.lines_of(drawn["hammer_bundle"]))
        rows["straight lines"] = measure(case, cases.straight_lines(case))
    table = pd.DataFrame(rows).T
    print(
        table.to_string(na_rep="", float_format=lambda x: f"{x:,.0f}" if x >= 100 else f"{x:.4g}")
    )
    print(f"time against hammer_bundle: {seconds['geobundle'] / seconds['hammer_bundle']:.2f}")


if __name__ == "__main__":
    main()
