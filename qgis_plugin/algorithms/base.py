"""What every algorithm shares: its names, a scratch folder, and one way to end early."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingUtils
from qgis.PyQt.QtGui import QIcon

from ..errors import Cancelled, Failure
from ..runtime.folders import new_folder
from ..runtime.package import icon_path


class Run(NamedTuple):
    parameters: dict[str, Any]
    context: Any
    feedback: Any
    folder: Path  # removed after the run


class Algorithm(QgsProcessingAlgorithm):
    NAME: str
    TITLE: str
    SUMMARY: str
    HELP: str  # HTML, a paragraph a line

    def perform(self, run: Run) -> dict[str, Any]:
        raise NotImplementedError

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> Any:
        try:
            folder = new_folder(Path(QgsProcessingUtils.tempFolder()), "gb")
            try:
                return self.perform(Run(parameters, context, feedback, folder))
            finally:
                shutil.rmtree(folder, ignore_errors=True)
        except Cancelled:
            feedback.pushInfo("Cancelled. Nothing was written.")
            return {}
        except (Failure, OSError) as failure:
            message = str(failure)
        raise QgsProcessingException(message)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortDescription(self) -> str:
        return self.SUMMARY

    def shortHelpString(self) -> str:
        return self.HELP

    def tags(self) -> list[str]:
        return ["flow", "origin", "destination", "od", "bundling", "desire", "migration", "commute"]

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.NAME)
