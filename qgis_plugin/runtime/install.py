"""Set-up: a new environment, the library in it, and its compiled kernels."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, Mapping

from ..errors import Failure
from . import base_python, child
from .bridge import run_job
from .environment import Environment, python_in
from .package import LIBRARY_SOURCE, library_digest
from .progress import Step

_PIP_OPTIONS = (
    "--only-binary=:all:",  # users have no compiler
    "--no-compile",
    "--no-user",
    "--no-input",
    "--no-warn-script-location",
    "--disable-pip-version-check",
    "--progress-bar=off",
)
_PACKAGES = 40  # about so many, for the progress bar
_ADVICE = (
    (("No space left", "not enough space"), "The disk is full. Free 2 GB and run set-up again."),
    (
        ("CERTIFICATE_VERIFY_FAILED",),
        "The connection is not trusted, as happens behind a company's firewall. Ask your "
        "administrator how pip is configured there.",
    ),
    (
        ("Retrying (", "ConnectionError", "ProxyError", "timed out"),
        "The packages could not be downloaded. Check your connection, and the proxy in "
        "Settings > Options > Network, and run set-up again.",
    ),
    (
        ("No matching distribution", "ResolutionImpossible"),
        "A package is not to be had for this Python or this system. Try Python 3.13: install "
        "it, and choose it under Advanced Parameters.",
    ),
)


def install(
    environment: Environment,
    pythons: list[Path],
    proxy: Mapping[str, str],
    feedback: Any,
    scratch: Path,
) -> Path:
    """Returns the new interpreter. On any failure the environment in use stays as it was."""
    if not LIBRARY_SOURCE.is_dir():
        raise Failure("This copy of the plugin lacks the library. Install geobundle_qgis.zip.")
    with environment.replacement(library_digest()) as folder:
        feedback.setProgressText("Making a Python environment")
        python = _create(folder, pythons, feedback, scratch)
        feedback.setProgressText("Downloading and installing packages")
        _install_library(python, proxy, Step(feedback, 5, 60), scratch)
        run_job(python, {"task": "warm up"}, scratch, Step(feedback, 60, 100))
    return python


def _create(folder: Path, pythons: list[Path], feedback: Any, scratch: Path) -> Path:
    faults: list[str] = []
    for base in base_python.usable(pythons, feedback, scratch, faults):
        feedback.pushInfo(f"Using {base}")
        made = child.run([base, "-m", "venv", "--clear", folder], feedback, folder=scratch)
        if made.status:
            faults.append(f"{base}: {' '.join(made.lines[-8:])}")
        # The Python inside an application can make environments that do not start.
        elif any(base_python.usable([python_in(folder)], feedback, scratch, faults)):
            return python_in(folder)
    raise base_python.none_usable(faults)


def _install_library(python: Path, proxy: Mapping[str, str], step: Step, scratch: Path) -> None:
    source = shutil.copytree(LIBRARY_SOURCE, scratch / "source")  # pip builds in the folder
    collected = 0

    def show(line: str) -> None:
        nonlocal collected
        step.feedback.pushConsoleInfo(line)
        collected += line.startswith("Collecting")
        step.reach(0.7 * min(collected / _PACKAGES, 1))

    step.reach(0)
    ended = child.run(
        [python, "-m", "pip", "install", *_PIP_OPTIONS, source],
        step.feedback,
        folder=scratch,
        on_line=show,
        # What a cancelled pip leaves behind then goes with the scratch folder.
        variables={**proxy, "TMPDIR": str(scratch)},
    )
    if ended.status:
        raise Failure(_explained(ended))


def _explained(ended: child.Ended) -> str:
    errors = [line.strip() for line in ended.lines if line.strip().startswith("ERROR:")]
    said = "\n".join(ended.lines)
    advice = next(
        (advice for signs, advice in _ADVICE if any(sign in said for sign in signs)),
        "The log has the details.",
    )
    return f"Set-up failed. {advice}\npip said: {errors[-1] if errors else ended.last_line}"
