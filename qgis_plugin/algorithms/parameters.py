"""The parameters that the routing algorithms share. Each is named after the library's argument."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
)

from .. import compat

# Models store a choice by its position: add new ones at the end, and never remove one.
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
}
_IN_UNITS = "In units of the working CRS, which are metres for data in degrees. Fitted if not set."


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


def _amount(name: str, label: str, default: float | None = None) -> Any:
    kind = compat.NumberType.Double
    return QgsProcessingParameterNumber(name, label, kind, default, default is None, 0)


def flows_and_nodes(*, lines_too: bool) -> list[Any]:
    """With ``lines_too``, flows that are lines need no nodes."""
    return [
        described(
            layer("FLOWS", "Flows", [compat.ANY_TABLE]),
            "A table or layer with one row for each flow.",
        ),
        described(
            field("ORIGIN", "Origin field", optional=lines_too),
            "The id of the node where a flow starts.",
        ),
        described(
            field("DESTINATION", "Destination field", optional=lines_too),
            "The id of the node where a flow ends.",
        ),
        weight(),
        described(
            layer("NODES", "Nodes", [compat.ANY_TABLE], optional=lines_too),
            "The places: points, polygons, or a table with columns named lon and lat.",
        ),
        described(
            field("NODE_ID", "Node id field", "NODES", optional=lines_too),
            "The field of the nodes that holds the ids which the flows use.",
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
            _amount("STRENGTH", "Bundling strength", 1),
            "0 gives the shortest routes round the nodes. Above 1 gives fewer, thicker bundles.",
        ),
        described(
            choice("DIRECTION", "Opposite flows"),
            "What to draw when there is a flow from A to B and one from B to A.",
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
        (_amount("MIN_WEIGHT", "Smallest weight to draw"), "Lighter flows are not drawn."),
        *([footprint] if with_nodes else []),
        (
            layer("BARRIERS", "Barriers", [compat.POLYGONS], optional=True),
            "Polygons that no flow may enter, such as land for ships.",
        ),
        (
            QgsProcessingParameterRasterLayer("COST", "Cost raster", optional=True),
            "Its first band multiplies the cost of length. Cells without data are closed.",
        ),
        (_amount("COST_LIMIT", "Highest cost to cross"), "Cells above this are closed too."),
        (_amount("WIDTH", "Widest lane"), _IN_UNITS),
        (_amount("SEPARATION", "Gap between lanes"), _IN_UNITS),
        (_amount("NODE_RADIUS", "Radius of node symbols"), _IN_UNITS),
        (
            QgsProcessingParameterCrs("CRS", "Working CRS", optional=True),
            "The projected CRS to route in. By default the data's own, or one fitted to the data.",
        ),
    ]
    return usual + [described(parameter, text, advanced=True) for parameter, text in rare]
