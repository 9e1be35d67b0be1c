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
    "PAPER": {"a4": "A4", "a3": "A3", "letter": "Letter", "tabloid": "Tabloid"},
    "PLACES": {
        "": "Automatic",
        "countries": "Countries",
        "us-states": "US states",
        "airports": "Airports",
        "us-counties": "US counties",
        "regions": "Regions",
        "cities": "Cities",
        "ports": "Ports",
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
        "gibraltar": "Strait of Gibraltar",
        "bab-el-mandeb": "Bab-el-Mandeb",
        "hormuz": "Strait of Hormuz",
        "malacca": "Strait of Malacca",
        "sunda": "Sunda Strait",
        "torres": "Torres Strait",
    },
    "GEODESIC": {"": "For built-in airports", "yes": "Always", "no": "Never"},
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


def field(name: str, label: str, parent: str = "FLOWS") -> Any:
    return QgsProcessingParameterField(name, label, None, parent, optional=True)


def choice(name: str, label: str) -> Any:
    return QgsProcessingParameterEnum(name, label, list(CHOICES[name].values()), defaultValue=0)


def text(name: str, label: str, *, lines: bool = False) -> Any:
    return QgsProcessingParameterString(name, label, multiLine=lines, optional=True)


def amount(name: str, label: str, default: float | None = None) -> Any:
    kind = compat.NumberType.Double
    return QgsProcessingParameterNumber(name, label, kind, default, default is None, 0)


def count(name: str, label: str, least: int) -> Any:
    return QgsProcessingParameterNumber(name, label, compat.NumberType.Integer, None, True, least)


def flows_and_nodes() -> list[Any]:
    """What a first map needs comes first."""
    return [
        described(
            layer("FLOWS", "Flows", [compat.ANY_TABLE]),
            "A table or layer with one row for each flow, or a file as it was published.",
        ),
        weight(),
        top(),
        described(
            layer("NODES", "Nodes", [compat.ANY_TABLE], optional=True),
            "The places: points, polygons, or a table with columns named lon and lat. Not needed "
            "for built-in places, such as countries, nor for flows with lines or coordinates.",
        ),
        described(
            field("ORIGIN", "Origin field"),
            "The name or id of the place where a flow starts. Found if not set.",
        ),
        described(
            field("DESTINATION", "Destination field"),
            "The name or id of the place where a flow ends. Found if not set.",
        ),
        described(
            field("NODE_ID", "Node id field", "NODES"),
            "The field of the nodes that holds the ids which the flows use. Found if not set.",
            advanced=True,
        ),
        *reading(advanced=True),
        described(
            text("ALIASES", "Ids that stand for others", lines=True),
            "One a line, such as S19=TWN, for ids of the flows that are not among the places.",
            advanced=True,
        ),
        described(
            choice("PLACES", "Built-in places"),
            "Without nodes, what the flows name, if that is not found.",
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


def top() -> Any:
    return described(
        count("TOP", "Largest flows to draw", 1),
        "Draw only this many flows, the largest by weight.",
    )


def reading(*, advanced: bool) -> list[Any]:
    return [
        described(
            choice("ROWS", "A matrix has in its rows"),
            "If the headings do not say, the rows are taken for the origins.",
            advanced=advanced,
        ),
        described(
            text("WHERE", "Rows to read", lines=True),
            "Of a file: one condition a line, such as Year=2023 or origin!=World.",
            advanced=advanced,
        ),
    ]


def look(*, finished: bool, with_symbols: bool = True) -> list[Any]:
    """Layers are not ``finished``: their title and source line wait for a print layout."""
    symbols = choice("SYMBOLS", "Node symbols show"), "A symbol's area is the total of its flows."
    wording = QgsProcessingParameterFile(
        "WORDING", "Wording", optional=True, fileFilter="JSON or TOML files (*.json *.toml)"
    )
    rare = [
        (
            text("COLORS", "Colours"),
            "A matplotlib ramp such as viridis, colours with commas between them, or one colour.",
        ),
        (choice("THEME", "Theme"), "The colours of the ground and the text."),
        (count("VALUES", "Largest flows to label", 0), "Their weights are written on them."),
        *([symbols] if with_symbols else []),
        (wording, "The map's fixed phrases and number format, to translate or change them."),
    ]
    return [
        described(
            text("QUANTITY", "What the weights count"),
            "Such as Refugees, for the legend. The weight field's name if not set.",
        ),
        described(
            field("COLOR", "Colour field"),
            "By default the weight. The origin or destination field gives each place a hue.",
        ),
        *texts(advanced=not finished),
        *_advanced(rare),
    ]


def texts(*, advanced: bool) -> list[Any]:
    return [
        described(text("TITLE", "Title"), "The map's heading.", advanced=advanced),
        described(
            text("SOURCE", "Source"),
            "Whose data it is, for the foot of the map.",
            advanced=advanced,
        ),
    ]


def backdrop() -> Any:
    return described(
        layer("BACKDROP", "Backdrop", [compat.ANY_GEOMETRY], optional=True),
        "A layer to draw beneath the flows, such as borders.",
        advanced=True,
    )


def routing(*, with_nodes: bool) -> list[Any]:
    footprint = (
        choice("FOOTPRINT", "Draw polygon nodes as"),
        "Automatic gives symbols to zones that tile an area, and keeps the outlines of buildings.",
    )
    rare = [
        (
            amount("STRENGTH", "Bundling strength", 1),
            "0 gives the shortest routes round the nodes. Above 1 gives fewer, thicker bundles.",
        ),
        (
            choice("DIRECTION", "Opposite flows"),
            "What to draw when there is a flow from A to B and one from B to A.",
        ),
        (
            choice("REPEATS", "Rows with the same ends"),
            "What to draw when a pair has a row for each hour, year or product. Without a weight, "
            "their sum is the number of rows.",
        ),
        (
            field("BY", "Series field"),
            "A field such as the year. Its values share their routes and their scale of widths.",
        ),
        (amount("MIN_WEIGHT", "Smallest weight to draw"), "Lighter flows are not drawn."),
        *([footprint] if with_nodes else []),
        (
            choice("GEODESIC", "Follow great circles"),
            "The shortest way on the globe, which is a curve on the map.",
        ),
        (
            layer("NETWORK", "Network to follow", [compat.LINES], optional=True),
            "Streets, rails or rivers that the flows must travel along.",
        ),
        (
            amount("SNAP", "Gap in the network to bridge"),
            f"How far a loose end may reach to join a line. 0 for never. {IN_UNITS}",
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
    return _advanced(rare) + sizes(with_symbols=True)


def sizes(*, with_symbols: bool) -> list[Any]:
    radius = (amount("NODE_RADIUS", "Radius of node symbols"), IN_UNITS)
    rare = [
        (amount("WIDTH", "Widest lane"), IN_UNITS),
        (amount("SEPARATION", "Gap between lanes"), IN_UNITS),
        *([radius] if with_symbols else []),
        (
            QgsProcessingParameterCrs("CRS", "Working CRS", optional=True),
            "The projected CRS to route in. By default the project's if it suits, else the data's "
            "own, or one fitted to the data.",
        ),
    ]
    return _advanced(rare)


def _advanced(parameters: list[tuple[Any, str]]) -> list[Any]:
    return [described(parameter, tip, advanced=True) for parameter, tip in parameters]
