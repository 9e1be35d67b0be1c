"""The zip, and what QGIS's own Python is asked to run."""

import ast
import configparser
import sys
import zipfile
from pathlib import Path

import pytest

import geobundle
from qgis_plugin.build_zip import build
from tests.conftest import ROOT


@pytest.fixture(scope="module")
def files(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"geobundle_qgis"}
        return {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}


def test_the_zip_is_fit_for_the_plugin_repository(files, plugin_zip):
    metadata = configparser.ConfigParser()
    metadata.read_string(files["metadata.txt"].decode())
    general = metadata["general"]
    assert general["version"] == geobundle.__version__
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert general["hasProcessingProvider"] == "yes"
    assert "supportsQt6" not in general
    assert {general["icon"], "LICENSE", "__init__.py"} <= files.keys()
    assert {Path(name).suffix for name in files if b"\0" in files[name]} == {".ttf", ".xz"}
    assert plugin_zip.stat().st_size < 25e6


def test_the_publishers_addresses_are_filled_in(tmp_path):
    given = dict.fromkeys(["homepage", "repository", "tracker"], "https://example.org/a%20b")
    given["email"] = "maps@example.org"
    build(tmp_path / "a.zip", given)
    metadata = configparser.ConfigParser()
    metadata.read_string(
        zipfile.Path(tmp_path / "a.zip", "geobundle_qgis/metadata.txt").read_text()
    )
    assert {key: metadata["general"][key] for key in given} == given
    assert all(metadata["general"].values())


@pytest.mark.parametrize("homepage", ["", "example.org", "https://example.org\nname=other"])
def test_an_address_that_the_repository_would_refuse_builds_nothing(tmp_path, homepage):
    with pytest.raises(ValueError, match="--homepage must be a URL"):
        build(tmp_path / "a.zip", {"homepage": homepage})
    assert list(tmp_path.iterdir()) == []


def test_the_zip_has_the_whole_library(files):
    paths = (path for path in (ROOT / "geobundle").rglob("*") if path.is_file())
    wanted = {
        f"library/{p.relative_to(ROOT).as_posix()}"
        for p in paths
        if p.suffix not in (".pyc", ".ts")
    }
    assert {name for name in wanted if "__pycache__" not in name} - files.keys() == set()


def test_only_a_wheel_of_the_same_source_goes_into_the_zip(files, tmp_path):
    library = {name[8:]: text for name, text in files.items() if name.startswith("library/geob")}
    wheel = tmp_path / "geobundle-0.2.0-cp313-cp313-win_amd64.whl"

    def build_with(contents):
        with zipfile.ZipFile(wheel, "w") as archive:
            for name, text in contents.items():
                archive.writestr(name, text)
        build(tmp_path / "a.zip", wheels=[wheel])

    with pytest.raises(ValueError, match=r"another geobundle/_api\.py\. Run make wheel"):
        build_with(library | {"geobundle/_api.py": b"# older"})
    assert not (tmp_path / "a.zip").exists()
    build_with(library)
    inside = zipfile.Path(tmp_path / "a.zip", f"geobundle_qgis/wheels/{wheel.name}")
    assert inside.read_bytes() == wheel.read_bytes()


def test_the_same_source_gives_the_same_zip(tmp_path):
    for name in "ab":
        build(tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_the_plugin_needs_only_python_3_7_and_qgis(files):
    imported = set()
    for name, source in files.items():
        if name.endswith(".py") and not name.startswith("library/"):
            for node in ast.walk(ast.parse(source, name, feature_version=(3, 7))):
                if isinstance(node, ast.Import):
                    imported |= {alias.name.split(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}
