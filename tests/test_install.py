"""The package works away from its checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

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


def test_a_wheel_runs_and_keeps_its_compiled_code_without_writing_to_the_install(
    source, sample, tmp_path
):
    site, home = tmp_path / "site", tmp_path / "home"
    pip("wheel", source, "--wheel-dir", tmp_path)
    pip("install", next(tmp_path.glob("*.whl")), "--target", site, "--no-compile")
    assert files_in(site / "geobundle") == files_in(ROOT / "geobundle")
    # A file in each cache folder's place stops writes even for root, whom permissions do not.
    for package in site.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()

    environment = os.environ | {"PYTHONPATH": str(site), "HOME": str(home)}
    environment |= {"XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    route = [sys.executable, site / "bin" / "geobundle", "route", sample.flows]
    route += ["--nodes", sample.nodes, "--weight", "count", "--top", 300]
    first = run(*route, "-o", "a.gpkg", "-o", "a.html", cwd=tmp_path, env=environment)
    second = run(*route, "-o", "b.png", cwd=tmp_path, env=environment)
    assert "compiling" in first.stderr
    assert "compiling" not in second.stderr
    assert all((tmp_path / name).stat().st_size > 10_000 for name in ("a.gpkg", "a.html", "b.png"))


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
