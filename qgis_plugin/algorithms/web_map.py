"""geobundle:webmap"""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
)

from .. import compat
from ..errors import Failure
from . import parameters
from .base import Run
from .parameters import choice, described, field, layer, text
from .routing import RoutingAlgorithm


class WebMap(RoutingAlgorithm):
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

    def initAlgorithm(self, config: Any = None) -> None:
        tooltip = QgsProcessingParameterField(
            "TOOLTIP", "Fields to show", None, "FLOWS", allowMultiple=True, optional=True
        )
        for parameter in (
            *parameters.flows_and_nodes(lines_too=True),
            described(text("TITLE", "Title"), "The map's heading."),
            described(text("SOURCE", "Source"), "Whose data it is, for the foot of the map."),
            described(
                field("COLOR", "Colour field"),
                "By default the weight. The origin or destination field gives each place a hue.",
            ),
            described(tooltip, "Shown when the reader points at a lane."),
            *parameters.routing(with_nodes=True),
            described(
                QgsProcessingParameterNumber(
                    "VALUES", "Largest flows to label", compat.NumberType.Integer, None, True, 0
                ),
                "This many lanes have their weight written on them.",
                advanced=True,
            ),
            described(
                choice("SYMBOLS", "Node symbols show"),
                "A symbol's area is the total of its flows.",
                advanced=True,
            ),
            described(choice("THEME", "Theme"), "The page's colours.", advanced=True),
            described(
                QgsProcessingParameterBoolean("BASE_MAP", "OpenStreetMap base map", True),
                "Without it the page draws the land itself, and needs no network.",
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
        look = {
            "title": self.text(run, "TITLE"),
            "source": self.text(run, "SOURCE"),
            "values": self.parameterAsInt(run.parameters, "VALUES", run.context),
            "symbols": self.chosen(run, "SYMBOLS"),
            "theme": self.chosen(run, "THEME"),
        }
        page = {
            "column": colour[0] if colour else None,
            "tooltip": tooltip,
            "look": {name: value for name, value in look.items() if value},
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
