"""geobundle:webmap"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
)

from . import parameters
from .base import Run
from .drawing import DrawingAlgorithm
from .parameters import described


class WebMap(DrawingAlgorithm):
    NAME = "webmap"
    TITLE = "Make an interactive web map"
    SUMMARY = "Draws flows as bundled lanes on a page that opens in any browser."
    HELP = (
        "Routes the flows and writes one HTML file, which you can open in a browser, send or "
        "publish. Its readers can zoom, and point at a lane or a node to see its flows.\n"
        "Give <b>Flows</b> and their fields as in <i>Route flows between nodes</i>. Countries, US "
        "states, airports and origin-destination lines need no <b>Nodes</b>.\n"
        "The page holds the nodes' ids and names, the weights and the fields that you choose "
        "here, and no other field. Only its base map needs the internet.\n"
        "After the run, open it from the <b>Results Viewer</b> panel."
    )
    EXTENSIONS = (".html",)

    def initAlgorithm(self, config: Any = None) -> None:
        tooltip = QgsProcessingParameterField(
            "TOOLTIP", "Fields to show", None, "FLOWS", allowMultiple=True, optional=True
        )
        for parameter in (
            *parameters.flows_and_nodes(),
            *parameters.look(finished=True),
            described(tooltip, "Shown when the reader points at a lane."),
            *parameters.routing(with_nodes=True),
            described(
                QgsProcessingParameterBoolean("BASE_MAP", "OpenStreetMap base map", True),
                "Without it the page draws the land itself, and needs no network.",
                advanced=True,
            ),
            parameters.backdrop(),
            described(
                QgsProcessingParameterFileDestination("OUTPUT", "Web map", "HTML files (*.html)"),
                "The page.",
            ),
        ):
            self.addParameter(parameter)

    def own_options(self, run: Run) -> dict[str, Any]:
        has_tiles = self.parameterAsBoolean(run.parameters, "BASE_MAP", run.context)
        return {"tiles": "OpenStreetMap" if has_tiles else None}
