"""geobundle:readflows"""

from __future__ import annotations

from contextlib import closing
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
)

from .. import compat
from ..exchange.receiving import Received
from ..runtime.progress import Step
from .base import Run
from .library import LibraryAlgorithm
from .parameters import described, reading, text
from .sinks import fill_sink

_RARE = (
    ("LAYER", "Sheet", "The name of the sheet, if the workbook has several."),
    (
        "WEIGHT",
        "Weight column",
        "For a table with a column for each period, the name that those share: "
        "flow for flow_2010 and flow_2020.",
    ),
    (
        "ORIGIN",
        "Origin columns",
        "For an id in several columns, their names: state,county. They become one field.",
    ),
    ("DESTINATION", "Destination columns", "Likewise for the destination."),
    (
        "ORIGIN_PLACE",
        "Origin of every flow",
        "For a table that lists only destinations, such as one country's exports: that place.",
    ),
    ("DESTINATION_PLACE", "Destination of every flow", "For a table that lists only origins."),
    ("ENCODING", "Encoding", "Of a text file, such as cp1250. Detected if not set."),
)


class ReadFlows(LibraryAlgorithm):
    NAME = "readflows"
    TITLE = "Read a published table of flows"
    SUMMARY = "Turns a matrix or a statistics office's file into a table with a row for each flow."
    HELP = (
        "Reads a file as it was published, and makes a table with a row for each flow. <i>Route "
        "flows between nodes</i> reads such files too: this is for looking at the table, or "
        "changing it first.\n"
        "Use it for a matrix, a workbook with headings and footnotes, a table with a column for "
        "each year, or any file that looks wrong when QGIS opens it. Totals and margins of error "
        "are left out of a matrix, and codes keep their leading zeros.\n"
        "The log states the largest flow in words. If that runs the wrong way, change <b>A matrix "
        "has in its rows</b>."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in (
            described(
                QgsProcessingParameterFile("INPUT", "File", fileFilter="All files (*)"),
                "CSV or other text, a workbook, Parquet, Feather or GraphML, zipped or not.",
            ),
            *reading(advanced=False),
            *(described(text(name, label), tip, advanced=True) for name, label, tip in _RARE),
            described(
                QgsProcessingParameterFeatureSink("OUTPUT", "Table of flows", compat.ANY_TABLE),
                "A row for each flow.",
            ),
        ):
            self.addParameter(parameter)

    def perform(self, run: Run) -> dict[str, Any]:
        arguments: dict[str, Any] = {name.lower(): self.text(run, name) for name, _, _ in _RARE}
        arguments["where"] = self.lines(run, "WHERE")
        arguments["rows"] = self.chosen(run, "ROWS")
        job = {
            "task": "table",
            "path": self.file(run, "INPUT"),
            "arguments": {name: value for name, value in arguments.items() if value},
        }
        answer = self.ask(run, self.python(run), job, Step(run.feedback, 0, 50))
        Step(run.feedback, 50, 50).check_cancel()
        with closing(Received(run.folder / "table.gpkg", "table", answer, None)) as received:
            shape = compat.WkbType.NoGeometry, QgsCoordinateReferenceSystem()
            step = Step(run.feedback, 50, 100)
            return {"OUTPUT": fill_sink(self, run, "OUTPUT", received, shape, step)}
