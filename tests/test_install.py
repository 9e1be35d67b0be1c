"""The package works away from its checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import geobundle

ROOT = Path(__file__).resolve().parents[1]

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def pip(*arguments):
    return run(sys.executable, "-m", "pip", *arguments, "--no-deps", "--no-build-isolation", "-q")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since building leaves files behind."""
    folder = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "geobundle", folder / "geobundle", ignore=lambda *_: ["__pycache__"])
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def files_in(package):
    paths = (path.relative_to(package) for path in package.rglob("*") if path.is_file())
    return {path for path in paths if "__pycache__" not in path.parts}


def installed(wheels, sample, folder):
    """The command's first two runs, from a read-only install with an empty home."""
    site, home = folder / "site", folder / "home"
    pip("install", next(wheels.glob("*.whl")), "--target", site, "--no-compile")
    # A file in each cache folder's place stops writes even for root, whom permissions do not.
    for package in site.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    environment = os.environ | {"PYTHONPATH": str(site), "HOME": str(home)}
    environment |= {"XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    route = [sys.executable, site / "bin" / "geobundle", "route", sample.flows]
    route += ["--nodes", sample.nodes, "--weight", "count"]
    first = run(*route, "--top", 300, "-o", "a.gpkg", "-o", "a.html", cwd=folder, env=environment)
    tree = run(*route, "--where", "origin=SBA", "-o", "b.png", cwd=folder, env=environment)
    assert all((folder / name).stat().st_size > 10_000 for name in ("a.gpkg", "a.html", "b.png"))
    return first.stderr, tree.stderr


def test_an_install_from_source_compiles_once_for_all_features(source, sample, tmp_path):
    pip("wheel", source, "--wheel-dir", tmp_path)
    first, second = installed(tmp_path, sample, tmp_path)
    assert files_in(tmp_path / "site" / "geobundle") == files_in(ROOT / "geobundle")
    assert "compiling" in first
    assert "compiling" not in second


def test_the_platforms_wheel_compiles_nothing_and_draws_the_same_lines(sample, tmp_path):
    run(sys.executable, "-m", "tools.build_wheel", tmp_path, cwd=ROOT)
    assert "compiling" not in "".join(installed(tmp_path, sample, tmp_path))
    here = geobundle.bundle(sample.flows, sample.nodes, weight="count", top=300)
    there = geobundle.read_file(tmp_path / "a.gpkg")
    assert there.flows.geometry.to_wkb().tolist() == here.flows.geometry.to_wkb().tolist()


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_it_installs_from_a_git_url(source, tmp_path):
    repository = shutil.copytree(source, tmp_path / "repository", ignore=lambda *_: ["build"])
    shutil.copy(ROOT / ".gitignore", repository)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        run(*git, *step, cwd=repository)
    pip("install", f"git+{repository.as_uri()}", "--target", tmp_path / "site")
    assert files_in(tmp_path / "site" / "geobundle") == files_in(ROOT / "geobundle")
    found = run(
        sys.executable,
        "-c",
        "import geobundle; print(geobundle.bundle.__code__)",
        cwd=tmp_path / "site",
    )
    assert str(tmp_path / "site") in found.stdout
