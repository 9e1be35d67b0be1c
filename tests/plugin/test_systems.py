"""Which Python set-up ends with, on mock trees of Windows and macOS. These need no QGIS."""

import os
import platform
import sys
from pathlib import Path

import pytest

from qgis_plugin.errors import Failure
from qgis_plugin.runtime import base_python, install, standalone, uv, venvs
from qgis_plugin.runtime.environment import Environment
from qgis_plugin.runtime.network import Connection
from tests.plugin.stand_ins import Feedback, program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")

ANSWER = """echo '@geobundle ["answer", {}]'"""
NO_WHEEL = "echo ERROR: No matching distribution found for numba; exit 1"
# Makes a real Python import as on Windows: sqlite3 only once the folder of its DLL is added.
AS_ON_WINDOWS = """
import os, sys
sys.modules["sqlite3"] = None
def add_dll_directory(folder):
    if "sqlite3.dll" in os.listdir(folder):
        sys.modules.pop("sqlite3", None)
os.add_dll_directory = add_dll_directory
"""


def mock_python(path, pip="", warm_up=ANSWER, made='"$0"'):
    """Answers what set-up asks. An environment's Python is a copy of ``made``."""
    return program(
        path,
        f"""case "$2" in
        venv) mkdir -p "$4/bin"; cp {made} "$4/bin/python";;
        pip) {pip};;
        geobundle._bridge) {warm_up};;
        *) echo usable 3 12;;
        esac""",
    )


class SetUp:
    def __init__(self, folder):
        self.folder, self.downloads, self.feedback = folder, 0, Feedback()
        self.environment = Environment(folder / "profile")
        self.environment.home.mkdir()
        self.own = self.environment.standalone / "cpython-3.13.1-any/bin/python3"

    def download(self, folder, *arguments):
        self.downloads += 1
        mock_python(self.own)
        return standalone.pythons_in(folder)

    def run(self, pythons, may_download=True):
        """Returns the Python that it started from."""
        arguments = pythons, Connection(None, lambda url: {}), self.feedback, self.folder
        python = install.install(self.environment, *arguments, may_download=may_download)
        assert self.environment.installed().python == python
        used = [line for line in self.feedback.log if line.startswith("Using ")]
        return Path(used[-1].removeprefix("Using "))


@pytest.fixture
def set_up(tmp_path, monkeypatch):
    (tmp_path / "library").mkdir()
    monkeypatch.setattr(install, "LIBRARY_SOURCE", tmp_path / "library")
    set_up = SetUp(tmp_path)
    monkeypatch.setattr(standalone, "download", set_up.download)
    return set_up


def inside(folder, pythons):
    return [python for python in pythons if python.is_relative_to(folder)]


def test_a_python_that_will_do_spares_the_download(set_up, tmp_path):
    python = mock_python(tmp_path / "python3")
    assert (set_up.run([python]), set_up.downloads) == (python, 0)


def test_a_downloaded_python_serves_later_set_ups(set_up):
    assert set_up.run([]) == set_up.run([]) == set_up.own
    assert set_up.downloads == 1


def test_a_downloaded_python_that_is_damaged_is_downloaded_again(set_up):
    program(set_up.own, "exit 1")
    assert (set_up.run([]), set_up.downloads) == (set_up.own, 1)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"pip": NO_WHEEL}, "No matching distribution found for numba"),
        ({"warm_up": "echo ImportError: DLL load failed; exit 1"}, "DLL load failed"),
        ({"made": "/bin/false"}, "it ended with status 1"),
    ],
)
def test_a_python_that_fails_late_gives_way_to_a_download(set_up, tmp_path, fault, words):
    assert set_up.run([mock_python(tmp_path / "python3", **fault)]) == set_up.own
    assert any(line.startswith("Tried") and words in line for line in set_up.feedback.log)


@pytest.mark.parametrize(
    ("pip", "may_download", "words"),
    [
        (NO_WHEEL, False, 'Clear "Python to start from"'),
        (f"echo 'Retrying (1)'; {NO_WHEEL}", True, "Check your connection"),
        ("echo No space left on device; exit 1", True, "The disk is full"),
    ],
)
def test_no_download_if_the_user_chose_or_it_cannot_help(
    set_up, tmp_path, pip, may_download, words
):
    with pytest.raises(Failure, match=words):
        set_up.run([mock_python(tmp_path / "python3", pip=pip)], may_download)
    assert (set_up.downloads, list(set_up.environment.home.iterdir())) == (0, [])


@pytest.mark.parametrize(
    ("prefix", "name"),
    [
        ("QGIS-LTR.app/Contents/MacOS", "bin/python3"),
        ("QGIS.app/Contents/Frameworks", "../MacOS/python3.12"),
    ],
)
def test_on_macos_the_bundles_python_gives_way_to_a_download(set_up, tmp_path, prefix, name):
    (tmp_path / prefix).mkdir(parents=True)
    bundled = mock_python(tmp_path / prefix / name).resolve()
    path = os.pathsep.join(["/usr/bin", str(bundled.parent)])
    found = base_python.candidates("darwin", tmp_path / prefix, {"PATH": path})
    assert Path("/usr/bin/python3") not in found
    assert set_up.run(inside(tmp_path, found)) == set_up.own


def test_on_macos_another_python_is_found(tmp_path):
    other = program(tmp_path / "tools/python3.12")
    assert other in base_python.candidates("darwin", tmp_path, {"PATH": str(other.parent)})


def test_on_windows_qgis_itself_and_the_stores_stub_are_never_started(tmp_path):
    wanted = [
        program(tmp_path / name)
        for name in (
            "QGIS/apps/Python312/python.exe",
            "Local/Programs/Python/Python313/python.exe",
            "Windows/py.exe",
        )
    ]
    for name in ("QGIS/bin/qgis-bin.exe", "QGIS/bin/pythonw.exe", "WindowsApps/python.exe"):
        program(tmp_path / name)
    path = [str(tmp_path / name) for name in ("QGIS/bin", "WindowsApps", "gone", "Windows")]
    variables = {"LOCALAPPDATA": str(tmp_path / "Local"), "PATH": os.pathsep.join(path)}
    assert base_python.candidates("win32", wanted[0].parent, variables) == wanted


@pytest.mark.parametrize("has_the_dll", [True, False])
def test_an_environment_from_osgeo4w_finds_sqlite(tmp_path, has_the_dll):
    root = tmp_path / "Zoë's QGIS 3.40"
    (tmp_path / "as_on_windows.py").write_text(AS_ON_WINDOWS)
    python = program(
        root / "apps/Python312/python.exe",
        f"""[ "$2" = venv ] || exec "{sys.executable}" "$@"
        "{sys.executable}" "$@" --without-pip && cd "$4" && ln -s lib/python3* Lib
        cp "{tmp_path}/as_on_windows.py" Lib/site-packages
        echo import as_on_windows > Lib/site-packages/0.pth""",
    )
    program(root / "bin" / ("sqlite3.dll" if has_the_dll else "other.dll"))
    faults = []
    base = venvs.create(tmp_path / "env", [python], Feedback(), tmp_path, faults)
    assert base == (python if has_the_dll else None)
    assert ["sqlite3" in fault for fault in faults] == ([] if has_the_dll else [True])


@pytest.mark.parametrize(("system", "mode"), [("win32", 0o777), ("linux", 0o700)])
def test_on_windows_an_environment_inherits_the_profiles_rights(
    tmp_path, monkeypatch, system, mode
):
    """There, 700 is the one mode that has an effect: it shuts out an administrator's own user."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode: (modes.append(mode), mkdir(path, mode)))
    monkeypatch.setattr(sys, "platform", system)
    with Environment(tmp_path).replacement(""):
        assert modes == [mode]


def test_a_standalone_python_is_found_in_either_layout(tmp_path):
    names = "cpython-3.13.1-windows-x86_64-none/python.exe", "cpython-3.13.1-macos/bin/python3"
    wanted = [program(tmp_path / name) for name in names]
    (tmp_path / "cpython-3.13-macos").symlink_to(wanted[1].parents[1])
    assert standalone.pythons_in(tmp_path) == wanted


@pytest.mark.parametrize(
    ("system", "machine", "kernel", "wanted"),
    [
        ("win32", "AMD64", "", "windows-x86_64-none"),
        ("win32", "ARM64", "", "windows-x86_64-none"),
        ("darwin", "arm64", "RELEASE_ARM64_T8103", "macos-aarch64-none"),
        ("darwin", "x86_64", "RELEASE_ARM64_T8103", "macos-aarch64-none"),
        ("darwin", "x86_64", "RELEASE_X86_64", "macos-x86_64-none"),
        ("linux", "aarch64", "", "linux-aarch64-gnu"),
        ("freebsd14", "amd64", "", None),
    ],
)
def test_each_system_gets_its_own_build(monkeypatch, system, machine, kernel, wanted):
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(platform, "version", lambda: kernel)
    if wanted:
        assert uv.wheel_for_this_computer().system == wanted
    else:
        with pytest.raises(Failure, match="no Python to download for freebsd14 on amd64"):
            uv.wheel_for_this_computer()
