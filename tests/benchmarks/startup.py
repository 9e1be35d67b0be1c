"""How long the command takes on the sample: the first time, when it compiles, and after that.

python -m tests.benchmarks.startup
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.cases import SAMPLE

ROUNDS = 7


def main():
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"NUMBA_CACHE_DIR": scratch}

        def seconds(*arguments):
            started = time.perf_counter()
            command = [sys.executable, *arguments]
            subprocess.run(command, env=environment, check=True, capture_output=True)
            return time.perf_counter() - started

        route = ["-m", "geobundle", "route", SAMPLE / "flows.csv", "--nodes", SAMPLE / "nodes.csv"]
        route += ["--weight", "count", "-o", f"{scratch}/flights.gpkg", "--overwrite"]
        print(f"first run: {seconds(*route):.1f} s")
        runs = [(seconds(*route), seconds("-c", "import geopandas, numba")) for _ in range(ROUNDS)]
        later, imports = map(statistics.median, zip(*runs, strict=True))
        print(
            f"later runs: {later:.2f} s, {later / imports:.2f} times importing geopandas and numba"
        )
        print(f"--help: {seconds('-m', 'geobundle', '--help'):.2f} s")


if __name__ == "__main__":
    main()
