"""The command's flags: one for each argument of ``bundle`` and each field of ``Settings``."""

import argparse
import dataclasses
import inspect
import re
from typing import Any, NoReturn, get_args

from geobundle import __version__
from geobundle._errors import InputError
from geobundle._settings import Settings

_EXAMPLE = "example: geobundle route flows.csv --nodes nodes.csv --weight count -o map.gpkg"

# Argument of bundle: (type, placeholder, help).
_INPUT = {
    "nodes": (str, "FILE", "points or polygons that the flows' ids refer to"),
    "origin": (str, "COLUMN", "the flows' origin ids, or their coordinates as X,Y"),
    "destination": (str, "COLUMN", "the flows' destination ids, or their coordinates as X,Y"),
    "node_id": (str, "COLUMN", "the nodes' ids"),
    "weight": (str, "COLUMN", "sets each lane's width; without it all lanes are equal"),
    "by": (str, "COLUMN", "a series: one map for each value, with the same routes and scale"),
    "direction": (str, "MODE", "opposite flows: both (default), their sum, or the net flow"),
    "top": (int, "N", "draw only the N largest flows"),
    "min_weight": (float, "W", "draw only flows of at least this weight"),
    "flows_layer": (str, "NAME", "layer or sheet of the flows' file"),
    "nodes_layer": (str, "NAME", "layer or sheet of the nodes' file"),
}
_MAP = {
    "strength": (float, "S", "how hard to bundle: 0 for shortest routes (default: 1)"),
    "width": (float, "SIZE", "the widest lane"),
    "separation": (float, "SIZE", "the gap between lanes"),
    "node_radius": (float, "SIZE", "the radius of node symbols"),
    "crs": (str, "CRS", "the working CRS, such as EPSG:5070"),
    "footprint": (str, "MODE", "what polygon nodes become: auto (default), polygon, hull or point"),
    "barriers": (str, "FILE", "polygons that no flow may enter"),
    "barriers_layer": (str, "NAME", "layer of the barriers' file"),
    "cost": (str, "RASTER", "multiplies the cost of length; nodata is closed"),
    "cost_limit": (float, "VALUE", "cells of the cost raster above this are closed too"),
}
BUNDLE_ARGUMENTS = (*_INPUT, *_MAP)
SETTINGS = tuple(field.name for field in dataclasses.fields(Settings))


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could come to match two flags.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see 'geobundle route --help')")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="geobundle", description="Flow maps drawn as ordered bundles.", epilog=_EXAMPLE
    )
    parser.add_argument("--version", action="version", version=f"geobundle {__version__}")
    route = parser.add_subparsers(dest="command", metavar="COMMAND", required=True).add_parser(
        "route",
        prog="geobundle route",
        usage="%(prog)s FLOWS [--nodes FILE] -o OUT [-o OUT ...] [options]",
        help="route flows and write the map",
        description="Route flows round their nodes as ordered bundles, and write the map.",
        epilog=_EXAMPLE,
    )
    route.add_argument(
        "flows", metavar="FLOWS", help="a table of ids or coordinates, lines, or a matrix"
    )
    for title, remark, flags in (
        ("input", "Columns are found from the usual names when left out.", _INPUT),
        ("map", "Sizes are in units of the working CRS, and fitted when left out.", _MAP),
    ):
        group = route.add_argument_group(title, remark)
        for name, (kind, placeholder, text) in flags.items():
            group.add_argument(flag(name), type=kind, metavar=placeholder, help=text)
    _add_output(route.add_argument_group("output"))
    _add_settings(route.add_argument_group("method", "The defaults suit most maps."))
    return parser


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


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
    group.add_argument("--backdrop", metavar="FILE", help="a layer under pictures and pages")
    group.add_argument(
        "--extent",
        nargs=4,
        type=float,
        metavar=("XMIN", "YMIN", "XMAX", "YMAX"),
        help="the part that pictures show and pages open on, in the nodes' CRS",
    )
    group.add_argument("--lanes", action="store_true", help="write the flows as polygons")
    group.add_argument("--resolution", type=float, metavar="SIZE", help="cell size of a .tif")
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
