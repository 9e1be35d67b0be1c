"""geobundle:bundlelines"""

from typing import Any

from .. import compat
from . import parameters
from .layers import OUTPUT_HELP, LayersAlgorithm
from .parameters import described, field, layer


class BundleLines(LayersAlgorithm):
    NAME = "bundlelines"
    TITLE = "Bundle origin-destination lines"
    SUMMARY = "Redraws straight lines between places as bundled lanes."
    HELP = (
        "Redraws origin-destination lines, or desire lines, like the lines of a metro map: in "
        "bundles that go round the places, each flow in a lane of its own.\n"
        "Only the first and the last point of a line count. Ends at exactly the same position "
        "become one node, so snap ends that belong together first.\n"
        "Choose a <b>Weight field</b> for the lanes' widths, and the two name fields to have the "
        "nodes labelled.\n" + OUTPUT_HELP
    )

    def initAlgorithm(self, config: Any = None) -> None:
        inputs = [
            described(
                layer("FLOWS", "Lines", [compat.LINES]),
                "A line for each flow, from its origin to its destination.",
            ),
            parameters.weight(),
            parameters.top(),
            described(field("ORIGIN", "Origin name field"), "The name of a line's start."),
            described(field("DESTINATION", "Destination name field"), "The name of its end."),
            *parameters.look(finished=False),
        ]
        self.add_parameters(inputs + parameters.routing(with_nodes=False))
