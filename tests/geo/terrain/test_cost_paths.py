"""The ways to name a cost raster."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from geobundle import InputError
from geobundle._geo.terrain.cost_raster import open_raster
from tests.geo.terrain.test_cost_raster import write


@pytest.fixture
def home(tmp_path, monkeypatch):
    (inner := tmp_path / "inner").mkdir()
    shutil.copy(write(inner / "a.tif", np.full((2, 3), 7, dtype="uint8")), tmp_path)
    for kind in ("zip", "tar"):
        shutil.make_archive(str(tmp_path / "b"), kind, inner, "a.tif" if kind == "tar" else None)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path


NAMES = ["~/a.tif", "/vsizip/b.zip/a.tif", "/vsizip/HOME/b.zip/a.tif", "/vsizip/{b.zip}/a.tif"]
NAMES += ["zip://b.zip!a.tif", "zip+file://HOME/b.zip!/a.tif", "~/b.zip/a.tif", "b.zip"]
NAMES += ["/vsitar/b.tar/a.tif"]


@pytest.mark.parametrize("name", NAMES)
def test_a_raster_at_home_or_in_an_archive(home, name):
    name = name.replace("HOME", str(home))
    for source in [name] if "://" in name else [name, Path(name)]:
        with open_raster(source) as raster:
            assert raster.read(1).sum() == 42


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("/vsizip/c.zip/a.tif", "does not exist"),
        ("zip://b.zip!c.tif", "cannot be read"),
        ("/vsizip//vsicurl/b.zip/a.tif", "not on this machine"),
    ],
)
def test_what_is_not_there_is_named(home, name, reason):
    with pytest.raises(InputError, match=reason), open_raster(name):
        pass
