"""Using the library leaves the process as it was."""

import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from geobundle._base.process import Borrowed, ignoring_warnings, keeping_warning_filters


def test_a_warning_is_ignored_in_one_thread_alone():
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(1) as other:
        warnings.simplefilter("always")
        before = list(warnings.filters)
        with ignoring_warnings("dull"):
            warnings.warn("dull here", stacklevel=1)
            warnings.warn("urgent", stacklevel=1)
            other.submit(warnings.warn, "dull there").result()
        assert warnings.filters == before
    assert [str(warning.message) for warning in caught] == ["urgent", "dull there"]


def test_the_last_to_leave_gives_a_setting_back():
    values = ["theirs"]
    setting, first = Borrowed(lambda: values[-1], values.append, "ours"), ExitStack()
    first.enter_context(setting)
    with setting:
        first.close()
        assert values[-1] == "ours"
    assert values == ["theirs", "ours", "theirs"]


def test_a_filter_that_a_library_leaks_between_threads_is_removed():
    before, inside, left = list(warnings.filters), threading.Event(), threading.Event()

    def second_call():
        with keeping_warning_filters(), warnings.catch_warnings():
            inside.set()
            left.wait(30)

    with ThreadPoolExecutor(1) as other:
        with keeping_warning_filters(), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            other.submit(second_call)
            inside.wait(30)
        left.set()
    assert warnings.filters == before


EVERYTHING = """
import csv, gc, locale, logging, multiprocessing, os, random, signal, sys, warnings
from concurrent.futures import ThreadPoolExecutor
import matplotlib, numba, numpy, pandas, pyogrio, rasterio, scipy.spatial, scipy.sparse.csgraph
import geobundle
from geobundle._cli import main
from tests.released import program_0_1 as program

def state():
    return {
        "filters": list(warnings.filters), "shown": warnings.showwarning,
        "rc": dict(dict.items(matplotlib.rcParams)), "pyplot": "matplotlib.pyplot" in sys.modules,
        "environment": dict(os.environ), "folder": os.getcwd(), "path": list(sys.path),
        "signals": [signal.getsignal(number) for number in signal.Signals],
        "numpy": (numpy.geterr(), numpy.get_printoptions(), numpy.random.get_state()[1].tobytes()),
        "random": random.getstate(), "csv": csv.field_size_limit(),
        "gc": (gc.isenabled(), gc.get_threshold()), "recursion": sys.getrecursionlimit(),
        "pandas": repr(pandas._config.config._global_config), "locale": locale.setlocale(0),
        "gdal": rasterio.env.get_gdal_config("GDAL_CACHEMAX"),
        "ogr": pyogrio.get_gdal_config_option("OGR_SQLITE_JOURNAL"),
        "start": multiprocessing.get_start_method(allow_none=True),
        "logging": (logging.root.level, list(logging.root.handlers)),
        "stdout": (sys.stdout, sys.stdout.errors),
    }

def use(number):
    result = geobundle.bundle(
        "moves.csv", "towns.gpkg", origin="start", destination="end", node_id="code",
        weight="people", cost="cost.tif", progress=True,
    )
    for extension in ("gpkg", "geojson", "tif", "svg", "html"):
        result.to_file(f"{number}.{extension}")
    geobundle.read_file(f"{number}.gpkg")
    geobundle.aggregate("trips.csv", origin="lon1,lat1", destination="lon2,lat2", clusters=4)

os.chdir(sys.argv[1])
program.inputs()
before = state()
use(0)
assert main(["route", "0.gpkg", "-o", "again.gpkg"]) == 0
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(3) as threads:
    list(threads.map(use, range(1, 4)))
after = state()
assert after == before, [(before[key], now) for key, now in after.items() if now != before[key]]

@numba.experimental.jitclass([("size", numba.int64)])
class Theirs:
    def __init__(self):
        self.size = 1

assert Theirs().size == 1
"""


@pytest.mark.slow
def test_every_call_leaves_the_process_as_it_was(tmp_path):
    command, root = [sys.executable, "-c", EVERYTHING, tmp_path], Path(__file__).parents[2]
    run = subprocess.run(command, cwd=root, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr[-3000:]
