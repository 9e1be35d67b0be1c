"""The documentation's examples run, its links lead somewhere, and its reference is complete."""

import dataclasses
import doctest
import inspect
import os
import re
import shlex
import shutil
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import matplotlib
import pytest
from matplotlib import pyplot

import geobundle
from tests.examples import FENCE, ROOT, examples

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [getattr(geobundle, name) for name in geobundle.__all__]
FUNCTIONS = [one for one in PUBLIC if inspect.isfunction(one)]
FUNCTIONS += [geobundle.Result.plot, geobundle.Result.explore, geobundle.Result.to_file]


def run_command(arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-m", "geobundle", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=600)
    assert run.returncode == 0, f"geobundle {shlex.join(arguments)}\n{run.stderr}"
    for flag, output in pairwise(arguments):
        if flag in ("-o", "--output"):
            assert Path(output).stat().st_size > 0


# The recipes need published files, and have a test of their own.
RUNNABLE = [page for page in PAGES if any(examples(page)) and page.name != "recipes.md"]


@pytest.mark.slow
@pytest.mark.parametrize("page", RUNNABLE, ids=lambda p: p.name)
def test_examples_run(page, sample, tmp_path, monkeypatch):
    shutil.copytree(sample.folder, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    namespace = {"__name__": "__main__"}
    try:
        for example in examples(page):
            if isinstance(example, list):
                run_command(example)
            else:
                exec(example, namespace)
    finally:
        pyplot.close("all")


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_reference_names_the_whole_public_interface():
    quoted = " ".join(re.findall(r"`([^`]+)`", prose(ROOT / "docs" / "api.md")))
    names = {*geobundle.__all__, *(name for name in vars(geobundle.Result) if name[0] != "_")}
    assert names - set(re.findall(r"\w+", quoted)) == set()


@pytest.mark.parametrize("public", [*FUNCTIONS, geobundle.Settings, geobundle.Report])
def test_a_docstring_describes_every_argument(public):
    if dataclasses.is_dataclass(public):
        names = {field.name for field in dataclasses.fields(public)}
    else:
        names = set(inspect.signature(public).parameters) - {"self", "unknown"}
    headings = re.findall(r"^\**([\w, ]+?)(?: : .*)?\n    \S", inspect.getdoc(public), re.MULTILINE)
    assert names - set(", ".join(headings).split(", ")) == set()


@pytest.mark.slow
@pytest.mark.parametrize("function", [one for one in FUNCTIONS if ">>>" in one.__doc__])
def test_a_docstrings_example_runs(function, sample, tmp_path, monkeypatch):
    shutil.copytree(sample.folder, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    (example,) = doctest.DocTestFinder().find(function, globs={})
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.slow
def test_the_notebook_runs():
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "notebook.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"image/png", "text/html"} <= {kind for one in outputs for kind in one.get("data", {})}


def test_the_citation_is_of_this_version():
    assert f"\nversion: {geobundle.__version__}\n" in (ROOT / "CITATION.cff").read_text()
