import os
import shutil
import subprocess
import sys
from contextlib import closing
from typing import NamedTuple

import pytest

from qgis_plugin.build_zip import build
from tests.conftest import ROOT
from tests.plugin.desktop import Desktop
from tests.plugin.mirror import Mirror
from tests.plugin.warm_python import warm_python

_PROGRAMS = {"qgis": "qgis", "qgis_process.bin": "qgis", "Xvfb": "xvfb"}


class FirstUse(NamedTuple):
    desktop: Desktop
    before_set_up: dict
    files_before: bool
    set_up: dict
    first_run: dict


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "geobundle_qgis.zip"
    build(path)
    return path


@pytest.fixture(scope="session")
def flights(sample):
    """The sample, as QGIS opens it when it is dragged in: every field is text."""
    fields = {"ORIGIN": "origin", "DESTINATION": "destination", "NODE_ID": "id", "WEIGHT": "count"}
    return {"FLOWS": str(sample.flows), "NODES": str(sample.nodes), **fields}


@pytest.fixture(scope="session")
def has_qgis():
    for program, package in _PROGRAMS.items():
        if not shutil.which(program, path=os.defpath):
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up(f"there is no {program}; install Debian's {package}")


@pytest.fixture(scope="session")
def mirror(has_qgis, tmp_path_factory):
    folder = tmp_path_factory.mktemp("mirror")
    with Mirror(folder) as server:
        yield server
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def first_use(mirror, flights, tmp_path_factory):
    """From a fresh profile, on a computer without a Python, to a first map.

    The zip has a wheel, and no kernel that was compiled before is in reach.
    """
    dist = tmp_path_factory.mktemp("with wheel")
    subprocess.run([sys.executable, "-m", "tools.build_wheel", dist], cwd=ROOT, check=True)
    build(dist / "geobundle_qgis.zip", wheels=list(dist.glob("*.whl")))
    folder = tmp_path_factory.mktemp("qgis") / "Zoë's profiles"
    desktop = Desktop(folder)
    try:
        desktop.install(str(dist / "geobundle_qgis.zip"))
        desktop.set_variables({"NUMBA_CACHE_DIR": str(folder / "kernels")})
        route = {**flights, "TOP": 300, "OUTPUT": "TEMPORARY_OUTPUT"}
        before = desktop.run("geobundle:routeflows", **route)
        files = (desktop.profile / "geobundle").exists()
        earlier = desktop.set_variables(mirror.variables | mirror.packages_from_the_usual_index)
        set_up = desktop.set_up(has_python=False)
        desktop.set_variables(earlier)
        assert set_up["error"] is None, "\n".join([*set_up["log"], set_up["error"]])
        yield FirstUse(desktop, before, files, set_up, desktop.run("geobundle:routeflows", **route))
    finally:
        desktop.close()
        shutil.rmtree(folder)  # pytest would keep its gigabyte


@pytest.fixture(scope="session")
def desktop(has_qgis, plugin_zip, tmp_path_factory):
    """One QGIS for all tests but those of set-up. Its library is this checkout's, kept loaded."""
    folder = tmp_path_factory.mktemp("qgis")
    with warm_python(folder) as python, closing(Desktop(folder)) as desktop:
        desktop.install(str(plugin_zip))
        desktop.choose_python(str(python))
        yield desktop


@pytest.fixture
def qgis(desktop):
    desktop.clear()
    return desktop


@pytest.fixture
def variables(qgis):
    """Sets environment variables in QGIS for one test."""
    earlier = []
    yield lambda **values: earlier.append(qgis.set_variables(values))
    for values in reversed(earlier):
        qgis.set_variables(values)
