"""The command's flags: one for each argument of ``bundle``, ``Settings`` and ``aggregate``."""

import argparse
import dataclasses
import inspect
import re
from collections.abc import Iterable
from typing import Any, NoReturn, get_args

from geobundle._base.errors import InputError
from geobundle._base.version import __version__
from geobundle._cli.bundle_flags import MAP_FLAGS, add_input_flags
from geobundle._cli.line_flags import LINE_FLAGS
from geobundle._cli.output_flags import add_output_flags, spelled_out
from geobundle._model.settings import Settings

_ROUTE_EXAMPLE = "example: geobundle route flows.csv --nodes nodes.csv --weight count -o map.gpkg"
_LINES_EXAMPLE = "example: geobundle lines buses.gpkg --group route -o map.pdf"
_DRAW_EXAMPLE = "example: geobundle draw map.gpkg --color origin --title Flights -o map.pdf"
_AGGREGATE_EXAMPLE = "example: geobundle aggregate trips.csv --clusters 50 -o flows.gpkg"
_USUAL_NAMES = "Columns are found from the usual names when left out."

# Argument: (type, placeholder, help).
_PLACES = {
    "nodes": (str, "FILE", "points or polygons that the trips' ids refer to"),
    "zones": (str, "FILE", "polygons; each end goes to the one that it lies in"),
    "clusters": (int, "N", "make N nodes where the ends gather"),
}
_TRIP_COLUMNS = {
    "origin": (str, "COLUMN", "the origin ids; with zones or clusters, coordinates as X,Y"),
    "destination": (str, "COLUMN", "likewise for the destination"),
    "node_id": (str, "COLUMN", "the ids of the nodes or zones"),
    "weight": (str, "COLUMN", "a column to add up, such as the passengers"),
    "by": (str, "COLUMN", "a column, such as the year, whose values are counted apart"),
}
AGGREGATE_ARGUMENTS = (*_PLACES, *_TRIP_COLUMNS)
SETTINGS = tuple(field.name for field in dataclasses.fields(Settings))


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could come to match two flags.
        super().__init__(allow_abbrev=False, **options)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Otherwise the top parser reports a command's unknown flag, and points to its own help."""
        words = spelled_out(args) if self.usage else args  # only commands have a usage
        arguments, unknown = super().parse_known_args(words, namespace)
        if unknown:
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return arguments, unknown

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="geobundle", description="Flow maps drawn as ordered bundles.", epilog=_ROUTE_EXAMPLE
    )
    parser.add_argument("--version", action="version", version=f"geobundle {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    _add_route(commands)
    _add_lines(commands)
    _add_draw(commands)
    _add_aggregate(commands)
    return parser


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(arguments, name) for name in names}
    return {name: v for name, v in values.items() if v is not None and v is not False}


def _add_route(commands: argparse._SubParsersAction) -> None:
    route = commands.add_parser(
        "route",
        prog="geobundle route",
        usage="%(prog)s FLOWS [--nodes FILE] -o OUT [-o OUT ...] [options]",
        help="route flows and write the map",
        description="Route flows round their nodes as ordered bundles, and write the map.",
        epilog=_ROUTE_EXAMPLE,
    )
    route.add_argument(
        "flows", metavar="FLOWS", help="a table of ids or coordinates, lines, or a matrix"
    )
    add_input_flags(route)
    sizes = "Sizes are in units of the working CRS, and fitted when left out."
    _add_flags(route.add_argument_group("map", sizes), MAP_FLAGS)
    _add_output(route.add_argument_group("output"))
    _add_settings(route.add_argument_group("method", "The defaults suit most maps."))


def _add_lines(commands: argparse._SubParsersAction) -> None:
    lines = commands.add_parser(
        "lines",
        prog="geobundle lines",
        usage="%(prog)s LINES -o OUT [-o OUT ...] [options]",
        help="set lines whose courses are known side by side",
        description="Set lines side by side where they share a way, as on a transit map.",
        epilog=_LINES_EXAMPLE,
    )
    lines.add_argument("lines", metavar="LINES", help="lines, a GTFS feed, a GPX file or GPS fixes")
    sizes = "Sizes are in units of the working CRS, and fitted when left out."
    _add_flags(lines.add_argument_group("map", sizes), LINE_FLAGS)
    _add_output(lines.add_argument_group("output"))


def _add_draw(commands: argparse._SubParsersAction) -> None:
    draw = commands.add_parser(
        "draw",
        prog="geobundle draw",
        usage="%(prog)s MAP -o OUT [-o OUT ...] [options]",
        help="draw a stored map again, without routing",
        description="Draw a map that 'route' wrote as a GeoPackage, in another look or format.",
        epilog=_DRAW_EXAMPLE,
    )
    draw.add_argument("map", metavar="MAP", help="a .gpkg that geobundle wrote")
    _add_output(draw.add_argument_group("output"))


def _add_aggregate(commands: argparse._SubParsersAction) -> None:
    aggregate = commands.add_parser(
        "aggregate",
        prog="geobundle aggregate",
        usage="%(prog)s TRIPS... [--nodes FILE | --zones FILE | --clusters N] -o OUT [options]",
        help="count a log of trips into flows and nodes",
        description="Count a log of single trips into the flows and nodes that 'route' reads.",
        epilog=_AGGREGATE_EXAMPLE,
    )
    aggregate.add_argument(
        "trips", nargs="+", metavar="TRIPS", help="files with one row a trip: ids or coordinates"
    )
    without = "With none of these, a log with both ids and coordinates gives a node for each id."
    _add_flags(aggregate.add_argument_group("nodes", without), _PLACES)
    _add_flags(aggregate.add_argument_group("columns", _USUAL_NAMES), _TRIP_COLUMNS)
    output = aggregate.add_argument_group("output")
    output.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="a .gpkg for the flows and nodes, or a .csv or .parquet for the flows alone",
    )
    output.add_argument("--nodes-output", metavar="FILE", help="a file of their own for the nodes")
    output.add_argument("--overwrite", action="store_true", help="replace existing output")
    _add_messages(output)


def _add_flags(group: argparse._ArgumentGroup, flags: dict[str, Any]) -> None:
    for name, (kind, placeholder, text) in flags.items():
        group.add_argument(flag(name), type=kind, metavar=placeholder, help=text)


def _add_output(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "-o",
        "--output",
        action="append",
        required=True,
        metavar="OUT",
        help="data (.gpkg .geojson .parquet .fgb .shp), flow density (.tif), a picture "
        "(.png .svg .pdf) or a page (.html); may be repeated",
    )
    group.add_argument(
        "--overwrite",
        action="store_true",
        help="replace existing output; a GeoPackage keeps its other layers",
    )
    add_output_flags(group)
    _add_messages(group)


def _add_messages(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show a progress bar (default: on a terminal)",
    )
    group.add_argument("-q", "--quiet", action="store_true", help="print no report and no bar")


def _add_settings(group: argparse._ArgumentGroup) -> None:
    described = dict(re.findall(r"(?m)^(\w+)\n((?: +.+\n?)+)", inspect.getdoc(Settings) or ""))
    for field in dataclasses.fields(Settings):
        text = " ".join(described.get(field.name, "").replace("`", "").replace("%", "%%").split())
        choices = get_args(field.type) if isinstance(field.default, str) else None
        if field.default is not None:
            text += f" (default: {field.default if choices else format(field.default, '.4g')})"
        group.add_argument(
            flag(field.name),
            type=get_args(field.type)[0] if field.default is None else type(field.default),
            choices=choices,
            metavar=None if choices else "N",
            help=text,
        )
