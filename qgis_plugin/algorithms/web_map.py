"""geobundle:webmap"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterString,
)

from .. import compat
from ..errors import Failure
from . import parameters
from .base import Run
from .parameters import choice, described, field, layer
from .routing import RoutingAlgorithm


class WebMap(RoutingAlgorithm):
    NAME = "webmap"
    TITLE = "Make an interactive web map"
    SUMMARY = "Draws flows as bundled lanes on a page that opens in any browser."
    HELP = (
        "Routes the flows and writes one HTML file, which you can open in a browser, send or "
        "publish. Its readers can zoom, and point at a lane or a node to see its flows.\n"
        "Give <b>Flows</b> and <b>Nodes</b> with their fields, as in <i>Route flows between "
        "nodes</i>. If the flows are origin-destination lines, leave the nodes out.\n"
        "The page holds the nodes' ids and names, the weights and the fields that you choose "
        "here, and no other field. Only its base map needs the internet.\n"
        "After the run, open it from the <b>Results Viewer</b> panel."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        tooltip = QgsProcessingParameterField(
            "TOOLTIP", "Fields to show", None, "FLOWS", allowMultiple=True, optional=True
        )
        for parameter in (
            *parameters.flows_and_nodes(lines_too=True),
            described(
                QgsProcessingParameterString("TITLE", "Title", optional=True), "The map's heading."
            ),
            described(field("COLOR", "Colour field"), "By default, lanes are coloured by weight."),
            described(tooltip, "Shown when the reader points at a lane."),
            *parameters.routing(with_nodes=True),
            described(choice("THEME", "Theme"), "The page's colours.", advanced=True),
            described(
                QgsProcessingParameterBoolean("BASE_MAP", "OpenStreetMap base map", True),
                "Without it the page needs no network.",
                advanced=True,
            ),
            described(
                layer("BACKDROP", "Backdrop", [compat.ANY_GEOMETRY], optional=True),
                "A layer to draw beneath the flows, such as borders.",
                advanced=True,
            ),
            described(
                QgsProcessingParameterFileDestination("OUTPUT", "Web map", "HTML files (*.html)"),
                "The page.",
            ),
        ):
            self.addParameter(parameter)

    def perform(self, run: Run) -> dict[str, Any]:
        target = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context))
        if not target.parent.is_dir():
            raise Failure(f"Cannot write {target}: its folder does not exist.")
        flows = self.source(run, "FLOWS")
        colour, tooltip = (self.field_names(run, name, flows) for name in ("COLOR", "TOOLTIP"))
        page = {
            "column": colour[0] if colour else None,
            "tooltip": tooltip,
            "title": self.parameterAsString(run.parameters, "TITLE", run.context) or None,
            "theme": self.chosen(run, "THEME"),
            "base_map": self.parameterAsBoolean(run.parameters, "BASE_MAP", run.context),
        }
        self.route(run, flows, {"task": "page", "page": page}, colour + tooltip)
        _move_whole(run.folder / "map.html", target)
        return {"OUTPUT": str(target)}


def _move_whole(page: Path, target: Path) -> None:
    draft = target.with_name(f".geobundle-{page.parent.name}")
    try:
        shutil.copyfile(page, draft)
        draft.replace(target)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise Failure(f"Cannot write {target}: {error.strerror}.") from error
