"""The parameters that the routing algorithms share. Each is named after the library's argument."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .. import compat

# Models store a choice by its position: add new ones at the end, and never remove one.
# "" leaves the choice to the library.
CHOICES = {
    "DIRECTION": {
        "both": "A lane for each direction",
        "sum": "One lane for their sum",
        "net": "One lane for the net flow",
    },
    "FOOTPRINT": {
        "auto": "Automatic",
        "polygon": "Their outlines",
        "hull": "Their convex hulls",
        "point": "Symbols inside them",
    },
    "THEME": {"light": "Light", "dark": "Dark"},
    "PLACES": {
        "": "Automatic",
        "countries": "Countries",
        "us-states": "US states",
        "airports": "Airports",
    },
    "REPEATS": {
        "": "A lane each, with a warning",
        "sum": "One lane for their sum",
        "keep": "A lane each",
    },
    "ROWS": {"": "What its headings say", "origins": "Origins", "destinations": "Destinations"},
    "SYMBOLS": {
        "total": "Their total",
        "net": "Their total, and net gain or loss",
        "internal": "Their total, and the share that stays inside",
    },
    "CLOSED": {
        "suez": "Suez Canal",
        "panama": "Panama Canal",
        "kiel": "Kiel Canal",
        "turkish": "Turkish straits",
        "danish": "Danish straits",
        "northwest": "Northwest Passage",
        "northeast": "Northeast Passage",
    },
}
CLOSED_BY_DEFAULT = [5, 6]
GEOPACKAGE = "GeoPackage files (*.gpkg)"
IN_UNITS = "In units of the working CRS, which are metres for data in degrees. Fitted if not set."


def described(parameter: Any, help_text: str, *, advanced: bool = False) -> Any:
    parameter.setHelp(help_text)
    if advanced:
        parameter.setFlags(parameter.flags() | compat.ADVANCED)
    return parameter


def layer(name: str, label: str, kinds: list[Any], *, optional: bool = False) -> Any:
    return QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)


def field(name: str, label: str, parent: str = "FLOWS", *, optional: bool = True) -> Any:
    return QgsProcessingParameterField(name, label, None, parent, optional=optional)


def choice(name: str, label: str) -> Any:
    return QgsProcessingParameterEnum(name, label, list(CHOICES[name].values()), defaultValue=0)


def text(name: str, label: str, *, lines: bool = False) -> Any:
    return QgsProcessingParameterString(name, label, multiLine=lines, optional=True)


def amount(name: str, label: str, default: float | None = None) -> Any:
    kind = compat.NumberType.Double
    return QgsProcessingParameterNumber(name, label, kind, default, default is None, 0)


def flows_and_nodes(*, lines_too: bool) -> list[Any]:
    """With ``lines_too``, flows that are lines need no fields for their ends."""
    return [
        described(
            layer("FLOWS", "Flows", [compat.ANY_TABLE]),
            "A table or layer with one row for each flow.",
        ),
        described(
            field("ORIGIN", "Origin field", optional=lines_too),
            "The name or id of the place where a flow starts.",
        ),
        described(
            field("DESTINATION", "Destination field", optional=lines_too),
            "The name or id of the place where a flow ends.",
        ),
        weight(),
        described(
            layer("NODES", "Nodes", [compat.ANY_TABLE], optional=True),
            "The places: points, polygons, or a table with columns named lon and lat. Not needed "
            "for countries, US states or airports, nor for flows with lines or coordinates.",
        ),
        described(
            field("NODE_ID", "Node id field", "NODES"),
            "The field of the nodes that holds the ids which the flows use. Found if not set.",
        ),
        described(
            choice("PLACES", "Built-in places"),
            "Without nodes, what the flows name. Needed only for codes that could be either.",
            advanced=True,
        ),
        described(
            layer("NODES_2", "Second layer of nodes", [compat.ANY_TABLE], optional=True),
            "Such as schools, where the first has homes. An id that both have is an origin in the "
            "first, and a destination in the second.",
            advanced=True,
        ),
        described(
            field("NODE_ID_2", "Id field of the second layer", "NODES_2"),
            "Found if not set.",
            advanced=True,
        ),
    ]


def weight() -> Any:
    # Any type of field, since QGIS opens a CSV file with its numbers as text.
    return described(
        field("WEIGHT", "Weight field"),
        "The amount that a lane's width shows. Without it all lanes are equally wide.",
    )


def routing(*, with_nodes: bool) -> list[Any]:
    whole = compat.NumberType.Integer
    usual = [
        described(
            QgsProcessingParameterNumber("TOP", "Largest flows to draw", whole, None, True, 1),
            "Draw only this many flows, the largest by weight.",
        ),
        described(
            amount("STRENGTH", "Bundling strength", 1),
            "0 gives the shortest routes round the nodes. Above 1 gives fewer, thicker bundles.",
        ),
        described(
            choice("DIRECTION", "Opposite flows"),
            "What to draw when there is a flow from A to B and one from B to A.",
        ),
        described(
            choice("REPEATS", "Rows with the same ends"),
            "What to draw when a pair has a row for each hour, year or product. Without a weight, "
            "their sum is the number of rows.",
        ),
    ]
    footprint = (
        choice("FOOTPRINT", "Draw polygon nodes as"),
        "Automatic gives symbols to zones that tile an area, and keeps the outlines of buildings.",
    )
    rare = [
        (
            field("BY", "Series field"),
            "A field such as the year. Its values share their routes and their scale of widths.",
        ),
        (amount("MIN_WEIGHT", "Smallest weight to draw"), "Lighter flows are not drawn."),
        *([footprint] if with_nodes else []),
        (
            layer("NETWORK", "Network to follow", [compat.LINES], optional=True),
            "Streets, rails or rivers that the flows must travel along.",
        ),
        (
            QgsProcessingParameterBoolean("SEA", "Keep to the sea", False),
            "For ships: the world's land is a barrier.",
        ),
        (
            QgsProcessingParameterEnum(
                "CLOSED",
                "Closed passages at sea",
                list(CHOICES["CLOSED"].values()),
                allowMultiple=True,
                defaultValue=CLOSED_BY_DEFAULT,
                optional=True,
            ),
            "The canals and straits that ships may not take.",
        ),
        (
            layer("BARRIERS", "Barriers", [compat.POLYGONS], optional=True),
            "Polygons that no flow may enter, such as lakes or closed airspace.",
        ),
        (
            QgsProcessingParameterRasterLayer("COST", "Cost raster", optional=True),
            "Its first band multiplies the cost of length. Cells without data are closed.",
        ),
        (amount("COST_LIMIT", "Highest cost to cross"), "Cells above this are closed too."),
        (
            QgsProcessingParameterFile(
                "PREVIOUS", "Saved map to update", optional=True, fileFilter=GEOPACKAGE
            ),
            'The "Saved map" of an earlier run. Its scales and routes are kept, and only what has '
            "changed is routed.",
        ),
    ]
    return usual + _advanced(rare) + sizes(with_symbols=True)


def sizes(*, with_symbols: bool) -> list[Any]:
    radius = (amount("NODE_RADIUS", "Radius of node symbols"), IN_UNITS)
    rare = [
        (amount("WIDTH", "Widest lane"), IN_UNITS),
        (amount("SEPARATION", "Gap between lanes"), IN_UNITS),
        *([radius] if with_symbols else []),
        (
            QgsProcessingParameterCrs("CRS", "Working CRS", optional=True),
            "The projected CRS to route in. By default the data's own, or one fitted to the data.",
        ),
    ]
    return _advanced(rare)


def _advanced(parameters: list[tuple[Any, str]]) -> list[Any]:
    return [described(parameter, tip, advanced=True) for parameter, tip in parameters]
