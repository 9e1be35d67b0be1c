"""geobundle:bundleroutes"""

from typing import Any

from qgis.core import QgsProcessingParameterFile

from .. import compat
from . import parameters
from .layers import OUTPUT_HELP, LayersAlgorithm
from .parameters import described, field, layer


class BundleRoutes(LayersAlgorithm):
    NAME = "bundleroutes"
    TITLE = "Set routes side by side"
    SUMMARY = "Gives overlapping bus routes, cables or trails a lane each, as on a transit map."
    HELP = (
        "Each line keeps its course, and gets a lane of its own where it shares a way with others. "
        "The lines need only nearly coincide, and may run in opposite directions.\n"
        "Choose a <b>Route field</b>, such as the route number, to give all lines of a route one "
        "lane and one colour. In place of <b>Lines</b> you can give a GTFS feed.\n" + OUTPUT_HELP
    )
    ROUTES_FLOWS = False

    def initAlgorithm(self, config: Any = None) -> None:
        tolerance = described(
            parameters.amount("TOLERANCE", "Distance within which lines share a way"),
            parameters.IN_UNITS,
            advanced=True,
        )
        inputs = [
            described(
                layer("FLOWS", "Lines", [compat.LINES], optional=True),
                "A line for each route or trip.",
            ),
            described(
                QgsProcessingParameterFile(
                    "FEED",
                    "Or a GTFS feed or GPX file",
                    optional=True,
                    fileFilter="GTFS or GPX files (*.zip *.gpx)",
                ),
                "In place of lines. A feed brings its own routes, colours and stops.",
            ),
            described(
                field("GROUP", "Route field"),
                "Lines with the same value share a lane. With a weight they lie side by side.",
            ),
            described(
                layer("STOPS", "Stops", [compat.ANY_TABLE], optional=True),
                "Points with names, which become marks across the lanes that pass them.",
            ),
            parameters.weight(),
            *parameters.look(finished=False, with_symbols=False),
            tolerance,
        ]
        self.add_parameters(inputs + parameters.sizes(with_symbols=False))
