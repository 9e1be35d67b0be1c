"""Set-up: a new environment, the library in it, and its compiled kernels."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from typing import Any, Iterator, Mapping

from ..errors import Failure
from . import child, standalone, uv, venvs
from .bridge import run_job
from .environment import Environment, python_in
from .folders import new_folder
from .network import CHECK_THE_CONNECTION, Connection
from .package import LIBRARY_SOURCE, WHEELS, library_digest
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
        f"The packages could not be downloaded. {CHECK_THE_CONNECTION}",
    ),
)
_NO_WHEEL = ("No matching distribution", "ResolutionImpossible", "is not a supported wheel")


class _Unfit(Failure):
    """The library does not work with this Python, and may with another."""


def install(
    environment: Environment,
    pythons: list[Path],
    network: Connection,
    feedback: Any,
    scratch: Path,
    *,
    may_download: bool,
) -> Path:
    """Returns the new interpreter. On any failure the environment in use stays as it was."""
    if not LIBRARY_SOURCE.is_dir():
        raise Failure("This copy of the plugin lacks the library. Install geobundle_qgis.zip.")
    faults: list[str] = []
    with environment.replacement(library_digest()) as folder:
        choices = _choices(environment, pythons, folder, network, feedback, faults)
        for bases in choices if may_download else [pythons]:
            feedback.setProgressText("Making a Python environment")
            base = venvs.create(folder, bases, feedback, scratch, faults)
            if base is None:
                continue
            feedback.pushInfo(f"Using {base}")
            try:
                _fill(python_in(folder), network, feedback, scratch)
                return python_in(folder)
            except _Unfit as unfit:
                faults.append(f"{base}: {unfit}")
                # A second copy of the same Python would fare no better.
                if environment.standalone in base.parents:
                    break
        raise _none_will_do(faults, may_download)


def _choices(
    environment: Environment,
    pythons: list[Path],
    folder: Path,
    network: Connection,
    feedback: Any,
    faults: list[str],
) -> Iterator[list[Path]]:
    """The Pythons that are here, and only if those fail, a downloaded one."""
    yield [*standalone.pythons_in(environment.standalone), *pythons]
    for fault in faults:
        feedback.pushInfo(f"Tried {fault}")
    try:
        # uv goes in the environment's folder: running a program in a temporary one may be barred.
        yield standalone.download(environment.standalone, folder, network, Step(feedback, 0, 15))
    except Failure as failure:
        raise Failure(
            f"{failure}\nYou can also install Python {standalone.VERSION} yourself, and set-up "
            "will use that."
        ) from failure


def _none_will_do(faults: list[str], may_download: bool) -> Failure:
    advice = (
        "geobundle does not work with any Python that set-up could find or download."
        if may_download
        else "geobundle needs Python 3.11 or later, and the one that you chose will not do. Clear "
        '"Python to start from", and set-up finds or downloads one.'
    )
    return Failure(advice + "".join(f"\nTried {fault}" for fault in faults))


def _fill(python: Path, network: Connection, feedback: Any, scratch: Path) -> None:
    feedback.setProgressText("Downloading and installing packages")
    proxy = network.pip_variables(_index_of(python, feedback, scratch))
    _install_library(python, proxy, Step(feedback, 15, 60), scratch)
    try:
        run_job(python, {"task": "warm up"}, scratch, Step(feedback, 60, 100))
    except Failure as failure:
        raise _Unfit(str(failure)) from failure


def _index_of(python: Path, feedback: Any, scratch: Path) -> str:
    """pip's own settings may name a company's index, which is reached without the proxy."""
    said = child.run([python, "-m", "pip", "config", "list"], feedback, folder=scratch).lines
    named = dict(re.findall(r"^(\S+)\.index-url='(.+)'$", "\n".join(said), re.MULTILINE))
    return named.get(":env:") or named.get("install") or named.get("global") or uv.index_url()


def _install_library(python: Path, proxy: Mapping[str, str], step: Step, scratch: Path) -> None:
    """From the first wheel that fits this Python, or else from the source."""
    for wheel in sorted(WHEELS.glob("*.whl")):
        try:
            _pip_install(python, wheel, proxy, step, scratch)
            step.feedback.pushInfo(f"Installed {wheel.name}, which needs no compiling.")
            return
        except _Unfit:  # also if the version of numba that it pins is not to be had
            step.feedback.pushInfo(f"{wheel.name} does not fit this Python.")
    # A copy, since pip builds in the folder.
    source = shutil.copytree(LIBRARY_SOURCE, new_folder(scratch, "pip") / "source")
    _pip_install(python, source, proxy, step, scratch)


def _pip_install(
    python: Path, source: Path, proxy: Mapping[str, str], step: Step, scratch: Path
) -> None:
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
        raise _explained(ended)


def _explained(ended: child.Ended) -> Failure:
    errors = [line.strip() for line in ended.lines if line.strip().startswith("ERROR:")]
    pip_said = f"pip said: {errors[-1] if errors else ended.last_line}"
    log = "\n".join(ended.lines)
    for signs, advice in _ADVICE:
        if any(sign in log for sign in signs):
            return Failure(f"Set-up failed. {advice}\n{pip_said}")
    if any(sign in log for sign in _NO_WHEEL):
        return _Unfit(f"a package is not to be had for this Python or this system; {pip_said}")
    return Failure(f"Set-up failed. The log has the details.\n{pip_said}")
