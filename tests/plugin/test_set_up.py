"""From the zip to a working provider, and every way in which the interpreter can be wrong."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.plugin.desktop import PLUGIN
from tests.plugin.scenes import attempt, routed

pytestmark = pytest.mark.slow

COMPILING = "compiling the router"
WHAT_TO_CLICK = 'Processing Toolbox, open "geobundle", double-click "Set up geobundle"'


@pytest.fixture
def qgis(first_use):
    first_use.desktop.clear()
    return first_use.desktop


@pytest.fixture
def python(first_use):
    return Path(first_use.set_up["results"]["PYTHON"])


@pytest.fixture
def keeps_its_environment(qgis, python):
    yield
    home = qgis.profile / "geobundle"
    assert set(home.iterdir()) == {home / "current.json", home / "python", python.parents[1]}
    assert python.parents[1].name in (home / "current.json").read_text()


def test_nothing_is_installed_until_the_user_asks(first_use):
    assert WHAT_TO_CLICK in first_use.before_set_up["error"]
    assert not first_use.files_before


def test_set_up_shows_progress_and_leaves_nothing_to_compile(first_use, python):
    progress = first_use.set_up["progress"]
    assert progress == sorted(progress)
    assert len({percent // 10 for percent in progress}) >= 7
    assert python.is_relative_to(first_use.desktop.profile)
    assert first_use.first_run["results"]["DRAWN_COUNT"] == 300
    assert not any(COMPILING in line for line in first_use.first_run["log"])


def test_the_zips_wheel_spares_the_compiling(first_use, python):
    tag = subprocess.check_output([python, "-c", "import sys; print(sys.implementation.cache_tag)"])
    fits, log = tag.decode().strip() == sys.implementation.cache_tag, first_use.set_up["log"]
    assert any("which needs no compiling" in line for line in log) == fits
    assert any(COMPILING in line for line in log) != fits


def test_without_a_python_set_up_gets_one_that_stays_in_the_profile(first_use, python):
    home = first_use.desktop.profile / "geobundle"
    assert python.resolve().is_relative_to(home / "python")
    assert not [*python.parents[1].glob("uv*"), *python.parents[1].glob("mirror")]


@pytest.mark.usefixtures("keeps_its_environment")
def test_a_cancelled_set_up_leaves_nothing_behind(qgis):
    run = qgis.run("geobundle:setup", cancel_at="Collecting")
    assert (run["error"], run["results"]) == (None, {})
    assert len(run["cancelled"]) == 1
    assert qgis.children() == []
    assert "Downloading uv" not in run["log"]


@pytest.mark.usefixtures("keeps_its_environment")
def test_set_up_from_something_that_is_not_python(qgis, tmp_path):
    (tmp_path / "python3").touch()
    log, _ = qgis.run_dialog("geobundle:setup", BASE_PYTHON=str(tmp_path / "python3"))
    assert "needs Python 3.11 or later" in log
    assert f"{tmp_path}/python3 cannot be started" in log


@pytest.mark.usefixtures("keeps_its_environment")
def test_two_set_ups_do_not_run_at_once(qgis):
    run = qgis.run_while_locked("geobundle:setup", str(qgis.profile / "geobundle" / "setup.lock"))
    assert "already running" in run["error"]


def test_an_updated_plugin_asks_for_set_up_again(qgis):
    added = qgis.profile / "python" / "plugins" / PLUGIN / "library" / "geobundle" / "new.py"
    added.write_text("NEW = 1\n")
    error = attempt(qgis)["error"]
    added.unlink()
    assert "has been updated" in error
    assert WHAT_TO_CLICK in error


def test_an_environment_that_lost_its_python_asks_for_set_up_again(qgis, python):
    aside = python.rename(python.with_name("aside"))
    error = attempt(qgis)["error"]
    aside.rename(python)
    assert "cannot be started" in error
    assert WHAT_TO_CLICK in error


def test_the_setting_comes_before_the_variable_and_that_before_the_environment(
    qgis, python, variables, tmp_path
):
    other = tmp_path / "python"
    other.write_text("#!/bin/sh\necho geobundle 0.0.1\n")
    other.chmod(0o755)
    variables(GEOBUNDLE_PYTHON=str(other))
    error = attempt(qgis)["error"]
    assert "the environment variable GEOBUNDLE_PYTHON" in error
    assert "has geobundle 0.0.1, and the plugin is version" in error
    try:
        qgis.choose_python("python3")  # QGIS's own
        error = attempt(qgis)["error"]
        assert "Settings > Options > Processing" in error
        assert "No module named 'geobundle'" in error
        qgis.choose_python(str(python))
        assert routed(qgis)["values"]["status"] == ["routed"] * 4
    finally:
        qgis.choose_python("")


def test_qgiss_own_variables_do_not_reach_the_library(qgis, flights, variables, tmp_path):
    (tmp_path / "numpy.py").write_text("raise ImportError('the numpy of QGIS')")
    (tmp_path / "proj.db").write_text("of another version")
    variables(**dict.fromkeys(["PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA"], str(tmp_path)))
    variables(GDAL_SKIP="GPKG")
    assert routed(qgis, **flights, TOP=20)["values"]["status"].count("routed") == 20


def test_the_plugin_can_be_switched_off_and_on(qgis):
    assert qgis.reload_plugin(PLUGIN) == (True, True)
    assert len(qgis.algorithms()) == 8


def test_a_wheel_for_another_computer_gives_way_to_the_source(qgis, python, variables, tmp_path):
    """Last, as it leaves the environment without the wheel's kernels."""
    (tmp_path / "geobundle-0.2.0-cp311-cp311-win_amd64.whl").touch()
    subprocess.run([python, "-m", "pip", "uninstall", "--quiet", "--yes", "geobundle"], check=True)
    variables(NUMBA_CACHE_DIR=None)  # the kernels that other tests compiled will do
    log = qgis.fill_environment(str(python), wheels=str(tmp_path))
    assert "geobundle-0.2.0-cp311-cp311-win_amd64.whl does not fit this Python." in log
    assert not list(python.parents[1].glob("lib/*/site-packages/geobundle/**/*.kernel"))
    assert routed(qgis)["values"]["status"] == ["routed"] * 4
