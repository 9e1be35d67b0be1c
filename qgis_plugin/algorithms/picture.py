"""geobundle:picture"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFileDestination

from . import parameters
from .base import Run
from .drawing import DrawingAlgorithm
from .parameters import described


class Picture(DrawingAlgorithm):
    NAME = "picture"
    TITLE = "Save a picture of flows"
    SUMMARY = "Draws a finished flow map, with its legend, as PNG, SVG or PDF."
    HELP = (
        "Routes the flows and saves the picture that the geobundle command draws: framed, with "
        "names, a legend and a source line. A series becomes small multiples.\n"
        "Give <b>Flows</b> and their fields as in <i>Route flows between nodes</i>.\n"
        "The picture does not use QGIS's styles. To print a map that you have restyled, run "
        "<i>Make a print layout</i>."
    )
    EXTENSIONS = (".png", ".svg", ".pdf")

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = ";;".join(f"{one[1:].upper()} files (*{one})" for one in self.EXTENSIONS)
        for parameter in (
            *parameters.flows_and_nodes(),
            *parameters.look(finished=True),
            *parameters.routing(with_nodes=True),
            parameters.backdrop(),
            described(
                parameters.count("DPI", "Dots per inch", 10),
                "Of a PNG. 250 if not set.",
                advanced=True,
            ),
            described(
                QgsProcessingParameterFileDestination("OUTPUT", "Picture", kinds),
                "Its name ends in .png, .svg or .pdf.",
            ),
        ):
            self.addParameter(parameter)

    def own_options(self, run: Run) -> dict[str, Any]:
        if not self.is_set(run, "DPI"):
            return {}
        return {"dpi": self.parameterAsInt(run.parameters, "DPI", run.context)}
