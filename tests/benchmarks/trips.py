"""The time and peak memory of ``geobundle aggregate`` on a generated log of bicycle trips.

python -m tests.benchmarks.trips [--trips 20000000] [--case NAME ...] [--format csv parquet]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

STATIONS = 2000
ZONES = 500
BATCH = 1_000_000
CITY = (-74.1, 40.6, -73.8, 40.9)
CASES = {
    "stations": [],
    "zones": ["--zones", "zones.gpkg", "--weight", "minutes"],
    "clusters": ["--clusters", "200", "--weight", "minutes"],
}


def generate(folder, count):
    """Busy and quiet stations; every end lies some 20 m off its station, and 0.1% are at 0,0."""
    import geopandas
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet
    import shapely

    random = np.random.default_rng(0)
    sites = random.uniform(CITY[:2], CITY[2:], (STATIONS, 2))
    names = pa.array([f"Street {number} & Avenue {number % 12}" for number in range(STATIONS)])
    shares = random.lognormal(size=STATIONS)
    cells = shapely.voronoi_polygons(shapely.multipoints(sites[:ZONES])).geoms
    zones = shapely.segmentize(shapely.intersection(cells, shapely.box(*CITY).buffer(0.01)), 0.0005)
    geopandas.GeoDataFrame({"id": range(ZONES)}, geometry=zones, crs=4326).to_file(
        folder / "zones.gpkg"
    )

    def batch(size):
        columns = {"minutes": random.exponential(12, size).round(2)}
        for side in ("start", "end"):
            station = random.choice(STATIONS, size, p=shares / shares.sum())
            xy = (sites[station] + random.normal(0, 0.0002, (size, 2))).round(6)
            xy[random.random(size) < 0.001] = 0
            columns[f"{side}_station_id"] = station
            columns[f"{side}_station_name"] = names.take(station)
            columns[f"{side}_lng"], columns[f"{side}_lat"] = xy.T
        return pa.table(columns)

    schema = batch(1).schema
    with (
        pyarrow.csv.CSVWriter(folder / "trips.csv", schema) as text,
        pyarrow.parquet.ParquetWriter(folder / "trips.parquet", schema) as parquet,
    ):
        for start in range(0, count, BATCH):
            table = batch(min(BATCH, count - start))
            text.write_table(table)
            parquet.write_table(table)


def measure(folder, arguments):
    """Seconds, seconds of processor time, the peak resident megabytes, and the command's totals."""
    command = [sys.executable, "-m", "geobundle", "aggregate", *arguments]
    started = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        totals = process.stdout.read().partition("\n")[0]
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes, totals


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--trips", type=int, default=20_000_000)
    parser.add_argument("--case", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--format", nargs="+", default=["csv", "parquet"])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # Elsewhere, because a child's peak memory starts from that of its parent.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(generate, folder, options.trips).result()
        for case in options.case:
            for log in (f"trips.{extension}" for extension in options.format):
                arguments = [log, *CASES[case], "-o", "flows.gpkg", "--overwrite"]
                seconds, busy, megabytes, totals = measure(folder, arguments)
                size = (folder / log).stat().st_size / 1e6
                print(
                    f"{case}, {log} ({size:,.0f} MB): {seconds:.0f} s"
                    f" ({busy:.0f} s of CPU), peak {megabytes:,.0f} MB; {totals}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
