"""geobundle:setup"""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputFile, QgsProcessingParameterFile
from qgis.PyQt.QtCore import QLockFile

from .. import downloads, settings
from ..errors import Failure
from ..runtime import base_python, standalone, uv
from ..runtime.install import install
from ..runtime.interpreter import program_path, users_choice
from .base import Algorithm, Run
from .parameters import described


class SetUp(Algorithm):
    NAME = "setup"
    TITLE = "Set up geobundle"
    SUMMARY = "Run this once after installing or updating the plugin."
    HELP = (
        "Click <b>Run</b>. It takes a few minutes, and needs the internet and about 1 GB of disk.\n"
        "Set-up downloads the Python packages that geobundle needs from the Python Package Index "
        "(PyPI).\n"
        "If no Python on this computer will do, it first downloads the installer uv "
        f"{uv.VERSION} from PyPI (under 20 MB), and a standalone Python {standalone.VERSION} "
        f"from {standalone.PUBLISHER}. Both are checked against their published hashes.\n"
        "All of it goes into a folder named <i>geobundle</i> in your QGIS profile. Nothing changes "
        "in QGIS's own Python or any other, and you can cancel at any time."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        base = QgsProcessingParameterFile(
            "BASE_PYTHON",
            "Python to start from",
            optional=True,
            fileFilter="All files (*)",  # the default refuses a name without a dot, such as python3
        )
        help_text = "A Python program, version 3.11 or later. Found or downloaded if not set."
        self.addParameter(described(base, help_text, advanced=True))
        self.addOutput(QgsProcessingOutputFile("PYTHON", "Python with geobundle"))

    def perform(self, run: Run) -> dict[str, Any]:
        base = self.parameterAsFile(run.parameters, "BASE_PYTHON", run.context)
        if base:
            pythons = [program_path(base)]
        else:
            pythons = base_python.candidates(sys.platform, Path(sys.base_prefix), os.environ)

        environment = settings.own_environment()
        environment.home.mkdir(parents=True, exist_ok=True)
        lock = QLockFile(str(environment.home / "setup.lock"))
        lock.setStaleLockTime(0)  # only the end of its process frees it, however long it takes
        if not lock.tryLock(0):
            if lock.error() == QLockFile.LockError.LockFailedError:
                raise Failure("Set-up is already running, perhaps in another QGIS window.")
            raise Failure(f"Set-up cannot write in {environment.home}.")
        try:
            network = downloads.network(run.feedback)
            python = install(
                environment, pythons, network, run.feedback, run.folder, may_download=not base
            )
        finally:
            lock.unlock()

        run.feedback.pushInfo('geobundle is ready. Next, try "Route flows between nodes".')
        choice = users_choice(settings.chosen_python())
        if choice is not None:
            run.feedback.pushWarning(
                f"{choice.python} is named in {choice.where}, and is used until you clear that."
            )
        return {"PYTHON": str(python)}
