"""geobundle:routeflows"""

from typing import Any

from . import parameters
from .layers import OUTPUT_HELP, LayersAlgorithm


class RouteFlows(LayersAlgorithm):
    NAME = "routeflows"
    TITLE = "Route flows between nodes"
    SUMMARY = "Draws a table of origins and destinations as bundled lanes."
    HELP = (
        "Draws flows like the lines of a metro map: in bundles that go round the nodes, each flow "
        "in a lane of its own.\n"
        "<b>Flows</b> has a row for each flow, such as <i>ATL, BOS, 853</i>, or is a file as it "
        "was published, such as a matrix in a workbook. The origins and destinations are found; "
        "choose the <b>Weight field</b> for the lanes' widths.\n"
        "Countries, regions, US states and counties, cities, airports and ports are built in, by "
        "name or by code. For other places, give <b>Nodes</b>: points, zones, buildings, or a "
        "table with <i>lon</i> and <i>lat</i>.\n"
        "If the map is too crowded, set <b>Largest flows to draw</b> to a few hundred.\n"
        + OUTPUT_HELP
    )
    NAMELESS_LINES = False

    def initAlgorithm(self, config: Any = None) -> None:
        inputs = parameters.flows_and_nodes() + parameters.look(finished=False)
        self.add_parameters(inputs + parameters.routing(with_nodes=True))
