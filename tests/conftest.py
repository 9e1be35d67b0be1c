"""Fixtures for every test folder."""

from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[1]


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
