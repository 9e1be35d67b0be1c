"""geobundle:layout"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import (
    QgsLayoutExporter,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterVectorLayer,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer

from .. import compat
from ..errors import Failure
from ..exchange.page import page_of
from ..printing.layers import layers_round, topmost_flows
from ..printing.legend import MOST_COLOURS, keys_of
from ..printing.pages import Contents, make_layout
from .base import Run
from .drawing import move_whole
from .library import LibraryAlgorithm
from .parameters import choice, described, texts

_PAPERS = {"a4": (297, 210), "a3": (420, 297), "letter": (279.4, 215.9), "tabloid": (431.8, 279.4)}


class PrintLayout(LibraryAlgorithm):
    NAME = "layout"
    TITLE = "Make a print layout"
    SUMMARY = "Puts a flow map on a page, with a title, a legend, a scale bar and a source line."
    HELP = (
        "Makes a QGIS layout of a flow map as you have styled it, with the other layers that are "
        "switched on. A series gets a page for each map.\n"
        "The legend has the colours, the lanes' widths and the symbols' sizes. There is a scale "
        "bar where the scale holds over the whole map.\n"
        "The layout is in <b>Project > Layouts</b>, to change and to export."
    )

    def flags(self) -> Any:
        return super().flags() | compat.NO_THREADING

    def initAlgorithm(self, config: Any = None) -> None:
        flows = QgsProcessingParameterVectorLayer(
            "FLOWS", "Bundled flows", [compat.LINES], optional=True
        )
        show = QgsProcessingParameterBoolean("OPEN", "Open the layout", False)
        show.setGuiDefaultValueOverride(True)
        pdf = QgsProcessingParameterFileDestination(
            "OUTPUT", "Printed map", "PDF files (*.pdf)", optional=True, createByDefault=False
        )
        for parameter in (
            described(
                flows,
                "From a run, or from a GeoPackage that geobundle wrote. If not set, the highest "
                "in the Layers panel.",
            ),
            *texts(advanced=False),
            described(choice("PAPER", "Paper"), "It is turned to suit the map."),
            described(show, "In QGIS's layout window."),
            described(pdf, "The layout as a PDF."),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputString("LAYOUT", "Name of the layout"))

    def perform(self, run: Run) -> dict[str, Any]:
        project = run.context.project() or QgsProject.instance()
        flows = self.layer(run, "FLOWS") if self.is_set(run, "FLOWS") else topmost_flows(project)
        if flows is not None and project.mapLayer(flows.id()) is None:
            flows.loadDefaultStyle()  # which Processing leaves out when it opens a file
        page, target = page_of(flows), self._target(run)
        if page is None:
            raise Failure(
                f"{self.label('FLOWS')} needs a layer of flows with geobundle's style. Run "
                '"Route flows between nodes" first, or add the layers of its GeoPackage.'
            )
        title = self.text(run, "TITLE") or page["title"] or ""
        source = "  ·  ".join(
            filter(None, [self.text(run, "SOURCE") or page["source"], page["notes"]])
        )
        layers = layers_round(flows, project)
        flows = flows if flows in layers else next(filter(page_of, layers))  # added from a file
        keys = keys_of(layers, flows, page, project)
        for key in keys:
            if len(key.entries) > MOST_COLOURS:
                run.feedback.pushWarning(
                    f"The legend has room for {MOST_COLOURS} of the {len(key.entries)} classes of "
                    f'"{key.title}". Merge classes in Symbology, so that it explains them all.'
                )
        contents = Contents(flows, layers, page, title, source, keys)
        layout = make_layout(project, contents, _PAPERS[self.chosen(run, "PAPER") or "a4"])
        results = {}
        if target is not None:
            _print(layout, run.folder / "map.pdf", target)
            results["OUTPUT"] = str(target)
        manager, name, number = project.layoutManager(), title or "Flow map", 1
        layout.setName(name)
        while manager.layoutByName(layout.name()) is not None:
            number += 1
            layout.setName(f"{name} ({number})")
        manager.addLayout(layout)
        if self.parameterAsBoolean(run.parameters, "OPEN", run.context) and qgis.utils.iface:
            QTimer.singleShot(0, lambda: qgis.utils.iface.openLayoutDesigner(layout))
        return {**results, "LAYOUT": layout.name()}

    def _target(self, run: Run) -> Path | None:
        if not self.is_set(run, "OUTPUT"):
            return None
        target = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context))
        if target.suffix.lower() != ".pdf":
            raise Failure(f"The name of {self.label('OUTPUT')} has to end in .pdf.")
        return target


def _print(layout: Any, draft: Path, target: Path) -> None:
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.simplifyGeometries = False  # simplified one by one, parallel lanes would touch
    outcome = QgsLayoutExporter(layout).exportToPdf(str(draft), settings)
    if outcome != QgsLayoutExporter.ExportResult.Success:
        raise Failure(f"Cannot write {target}: QGIS could not export the layout.")
    move_whole(draft, target)
