"""How far an update moves the flows that were not edited, and how long it takes.

python tests/benchmarks/steadiness.py              the sample's 500 largest flows
python tests/benchmarks/steadiness.py FOLDER [N]   flows.csv and a file named nodes; the N largest
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import geobundle
from geobundle._earth.working_crs import to_plane

SAMPLE = Path(__file__).resolve().parents[2] / "data"
EDITED, SEEDS, UPDATES = 0.01, 5, 20
FAR = 45_000  # metres on the sample; 1% of the width of the map's busy part elsewhere
MOST_COMPARED = 3000
LARGE = 5000  # flows, beyond which only one edit is tried


def edited(flows, spare, kind, random):
    """The flows with 1% of them changed, and the rows that were."""
    count = max(1, round(EDITED * len(flows)))
    rows = random.choice(flows.index, count, replace=False)
    kinds = np.resize(["remove", "add", "double"] if kind == "mixed" else [kind], count)
    flows = flows.copy()
    flows.loc[rows[kinds == "double"], "count"] *= 2
    # New flows weigh as much as random old ones.
    added = spare.drop(flows.index, errors="ignore").sample(
        (kinds == "add").sum(), random_state=random
    )
    added["count"] = flows["count"][rows[kinds == "add"]].to_numpy()
    return pd.concat([flows.drop(rows[kinds == "remove"]), added]), rows[kinds == "double"]


def lines_of(result, rows):
    return to_plane(result.flows.geometry[rows], result.report.crs).to_numpy()


def share_moved(before, after, changed, far):
    drawn = [result.flows.index[result.flows.geometry.notna()] for result in (before, after)]
    rows = drawn[0].intersection(drawn[1]).difference(changed)
    rows = rows[:: len(rows) // MOST_COMPARED + 1]
    return (shapely.hausdorff_distance(lines_of(before, rows), lines_of(after, rows)) > far).mean()


def wear(result):
    bundles, report = result.bundles, result.report
    ink = to_plane(bundles.geometry, report.crs).length * bundles["width"]
    narrow = ink[bundles["squeeze"] < 0.85].sum() / ink.sum()
    return (
        f"corridors {report.cost['ink']:,.0f}, length {report.cost['length']:.1f}, "
        f"{report.crossings:,} crossings, {narrow:.1%} of the ink squeezed"
    )


def main(folder=SAMPLE, top=None):
    folder = Path(folder)
    table = pd.read_csv(folder / "flows.csv", dtype=str).astype({"count": float})
    table = table[table.iloc[:, 0] != table.iloc[:, 1]].sort_values(
        "count", ascending=False, kind="stable"
    )
    top = int(top or (500 if folder == SAMPLE else 0.99 * len(table)))
    flows, spare, nodes = table[:top], table[top : 3 * top], min(folder.glob("nodes.*"))

    def timed(flows, **options):
        started = time.process_time()
        result = geobundle.bundle(flows, nodes, weight="count", **options)
        return result, time.process_time() - started

    timed(flows[:100], previous=timed(flows[:99])[0])  # compiles
    first = timed(flows)[0]
    x = to_plane(first.nodes.geometry, first.report.crs).centroid.x
    far = FAR if folder == SAMPLE else 0.01 * (x.quantile(0.98) - x.quantile(0.02))
    is_large = top > LARGE
    for kind in ("mixed",) if is_large else ("remove", "double", "add", "mixed"):
        shares = []
        for seed in range(1 if is_large else SEEDS):
            new, changed = edited(flows, spare, kind, np.random.default_rng(seed))
            update, seconds = timed(new, previous=first)
            shares.append(share_moved(first, update, changed, far))
        fresh, full = timed(new)
        print(
            f"{kind}: over {far:,.0f} moved {np.mean(shares):.1%} on average and {max(shares):.1%} "
            f"at most; afresh {share_moved(first, fresh, changed, far):.1%}. "
            f"CPU {seconds:.2f} s, afresh {full:.2f} s"
        )
    if not is_large:
        result, random = first, np.random.default_rng(0)
        for _ in range(UPDATES):
            flows = edited(flows, spare, "mixed", random)[0]
            result = timed(flows, previous=result)[0]
        print(f"after {UPDATES} updates: {wear(result)}\nafresh: {wear(timed(flows)[0])}")
        return first, result
    return first, update


if __name__ == "__main__":
    warnings.simplefilter("ignore", geobundle.GeobundleWarning)
    main(*sys.argv[1:])
