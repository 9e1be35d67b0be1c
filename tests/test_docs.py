"""The documentation's examples run, its links lead somewhere, and its reference is complete."""

import dataclasses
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
from geobundle._outputs.design.colours.choice import COLOUR_OPTIONS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SHELLS = ("bash", "console", "sh", "shell")
COMMAND = re.compile(r"^(?:\$ )?(?:\S*/)?geobundle (.*)", re.MULTILINE)


def examples(page):
    """Each Python block as compiled code, and each ``geobundle`` command as its arguments."""
    text = page.read_text(encoding="utf-8")
    for block in FENCE.finditer(text):
        language, code = block.groups()
        if language == "python":
            above = "\n" * text.count("\n", 0, block.start(2))  # so that errors name the line
            yield compile(above + code, str(page), "exec")
        elif language in SHELLS:
            for arguments in COMMAND.findall(code.replace("\\\n", " ")):
                yield shlex.split(arguments, comments=True)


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
    result = geobundle.Result
    names = {*geobundle.__all__, *COLOUR_OPTIONS, *(n for n in vars(result) if n[0] != "_")}
    for function in (geobundle.bundle, result.plot, result.explore, result.to_file):
        parameters = inspect.signature(function).parameters.values()
        names |= {one.name for one in parameters if one.kind != one.VAR_KEYWORD} - {"self"}
    for record in (geobundle.Settings, geobundle.Report):
        names |= {field.name for field in dataclasses.fields(record)}
    quoted = " ".join(re.findall(r"`([^`]+)`", prose(ROOT / "docs" / "api.md")))
    assert names - set(re.findall(r"\w+", quoted)) == set()


def test_the_reference_gives_the_settings_defaults():
    rows = dict(re.findall(r"^\| `(\w+)` \| ([^|]+) \|", prose(ROOT / "docs" / "api.md"), re.M))
    for name, default in dataclasses.asdict(geobundle.Settings()).items():
        is_number = isinstance(default, int | float)
        assert rows[name] == (f"{default:.3g}" if is_number else f"`{default!r}`".replace("'", '"'))
