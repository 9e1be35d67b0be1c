"""Fixtures for every test folder."""

import sys
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[1]

# A test that needs one of these is slow whether or not it is marked so.
SLOW_FIXTURES = {"browser", "system_python", "shared_data"}
SLOW_FOLDERS = [ROOT / "tests" / "plugin"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        in_slow_folder = any(folder in item.path.parents for folder in SLOW_FOLDERS)
        if in_slow_folder or SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


class Sample(NamedTuple):
    folder: Path
    flows: Path
    nodes: Path
    states: Path


@pytest.fixture(scope="session")
def sample():
    """Paths of the sample that ships with the project."""
    folder = ROOT / "data"
    return Sample(folder, folder / "flows.csv", folder / "nodes.csv", folder / "states.geojson")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of larger real data sets, which is kept beside the checkout."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the larger data sets are not beside this checkout")
    return folder
