import os
import shutil
from contextlib import closing
from typing import NamedTuple

import pytest

from qgis_plugin.build_zip import build
from tests.plugin.desktop import Desktop
from tests.plugin.mirror import Mirror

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
def mirror(tmp_path_factory):
    for program, package in _PROGRAMS.items():
        if not shutil.which(program, path=os.defpath):
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up(f"there is no {program}; install Debian's {package}")
    folder = tmp_path_factory.mktemp("mirror")
    with Mirror(folder) as server:
        yield server
    shutil.rmtree(folder)


@pytest.fixture(scope="session")
def first_use(mirror, plugin_zip, flights, tmp_path_factory):
    """From a fresh profile, on a computer without a Python, to a first map."""
    folder = tmp_path_factory.mktemp("qgis") / "Zoë's profiles"
    desktop = Desktop(folder)
    try:
        desktop.install(str(plugin_zip))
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
def desktop(request, plugin_zip, tmp_path_factory):
    """GEOBUNDLE_PYTHON saves the minutes of set-up, for all tests but those of set-up itself."""
    python = os.environ.get("GEOBUNDLE_PYTHON")
    if not python:
        yield request.getfixturevalue("first_use").desktop
        return
    with closing(Desktop(tmp_path_factory.mktemp("qgis"))) as desktop:
        desktop.install(str(plugin_zip))
        desktop.choose_python(python)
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
