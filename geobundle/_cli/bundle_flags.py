"""The flags of ``geobundle route`` that say what to read and how to route it."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from typing import Any

from geobundle._base.errors import InputError

# Argument: (type, placeholder, help).
INPUT_FLAGS = {
    "nodes": (
        str,
        "FILE",
        "points or polygons that the flows' ids refer to; may be repeated. Or built-in places: "
        "countries, us-states, us-counties, regions, cities, airports or ports; those of one "
        "country as regions:JP",
    ),
    "origin": (str, "COLUMN", "the flows' origin ids; A,B for coordinates or an id in two parts"),
    "destination": (str, "COLUMN", "likewise for the destination"),
    "node_id": (str, "COLUMN", "the nodes' ids"),
    "weight": (str, "COLUMN", "sets each lane's width; without it all lanes are equal"),
    "by": (str, "COLUMN", "a series: one map for each value, with the same routes and scale"),
    "repeats": (str, "MODE", "rows with the same ends: sum them, or keep a lane for each"),
    "direction": (str, "MODE", "opposite flows: both (default), their sum, or the net flow"),
    "top": (int, "N", "draw only the N largest flows"),
    "min_weight": (float, "W", "draw only flows of at least this weight"),
    "flows_layer": (str, "NAME", "layer or sheet of the flows' file"),
    "nodes_layer": (str, "NAME", "layer or sheet of the nodes' file"),
}
# Arguments of read_flows and read_nodes.
READING_FLAGS = {
    "where": (str, "COLUMN=VALUE", "read only these rows, or with != the others; may be repeated"),
    "rows": (str, "SIDE", "what a matrix has in its rows: origins or destinations"),
    "origin_place": (str, "ID", "the origin of every flow, where the table only implies it"),
    "destination_place": (str, "ID", "likewise for the destination"),
    "alias": (str, "ID=OTHER", "an id that stands for another, as S19=TWN; may be repeated"),
    "decimal": (str, "MARK", "the weights' decimal mark: a point or a comma"),
    "coordinates": (str, "X,Y", "the nodes' coordinate columns"),
    "group": (str, "COLUMN", "nodes with the same value in this column become one"),
    "encoding": (str, "NAME", "of the text files, such as cp1250"),
}
MAP_FLAGS = {
    "strength": (float, "S", "how hard to bundle: 0 for shortest routes (default: 1)"),
    "width": (float, "SIZE", "the widest lane"),
    "separation": (float, "SIZE", "the gap between lanes"),
    "node_radius": (float, "SIZE", "the radius of node symbols"),
    "crs": (str, "CRS", "the working CRS, such as EPSG:5070"),
    "footprint": (str, "MODE", "what polygon nodes become: auto (default), polygon, hull or point"),
    "barriers": (str, "FILE", "polygons that no flow may enter, or 'land' for voyages at sea"),
    "barriers_layer": (str, "NAME", "layer of the barriers' file"),
    "network": (str, "FILE", "lines, such as streets, that the flows must travel along"),
    "cost": (str, "RASTER", "multiplies the cost of length; nodata is closed"),
    "cost_limit": (float, "VALUE", "cells of the cost raster above this are closed too"),
    "previous": (
        str,
        "FILE",
        "an earlier map's GeoPackage: keep its scale and routes, and route only the changes",
    ),
}
_PASSAGE_FLAGS = {
    "open": "passages to open, such as northwest,northeast",
    "closed": "passages to close, such as suez, panama, bab-el-mandeb, hormuz or gibraltar",
}
BUNDLE_ARGUMENTS = (*INPUT_FLAGS, *MAP_FLAGS, "geodesic")


def add_input_flags(route: ArgumentParser) -> None:
    group = route.add_argument_group(
        "input", "Columns are found from the usual names when left out."
    )
    for name, (kind, placeholder, text) in (INPUT_FLAGS | READING_FLAGS).items():
        is_list = name in ("nodes", "where", "alias")
        how: dict[str, Any] = {"action": "append"} if is_list else {"type": kind}
        group.add_argument("--" + name.replace("_", "-"), metavar=placeholder, help=text, **how)
    group.add_argument(
        "--header",
        action=BooleanOptionalAction,
        help="whether the flows' first row names the columns; without it, number them from 1",
    )
    group.add_argument(
        "--geodesic",
        action=BooleanOptionalAction,
        help="follow great circles (default: only for the built-in airports)",
    )
    for name, text in _PASSAGE_FLAGS.items():
        group.add_argument(
            f"--{name}", action="append", metavar="NAMES", help=f"with --barriers land: {text}"
        )


def input_files(arguments: Namespace) -> list[str]:
    """The files of flows and nodes."""
    return [arguments.flows, *(arguments.nodes or [])]


def bundle_arguments(arguments: Namespace) -> dict[str, Any]:
    """What the flags ask of ``bundle``, with the flows among it."""
    from geobundle._inputs.flows import FlowsFile  # not for --help, which must be quick
    from geobundle._inputs.nodes.layer import NodesFile

    values = {name: getattr(arguments, name) for name in BUNDLE_ARGUMENTS}
    encoding = arguments.encoding
    values["flows"] = FlowsFile(
        arguments.flows,
        arguments.rows,
        arguments.where,
        encoding,
        arguments.header,
        arguments.decimal,
        (arguments.origin_place, arguments.destination_place),
        arguments.alias,
    )
    if arguments.nodes:
        reading = (arguments.coordinates, arguments.group, encoding)
        values["nodes"] = [NodesFile(path, *reading) for path in arguments.nodes]
    elif arguments.coordinates is not None or arguments.group is not None:
        raise InputError(
            "--coordinates and --group name columns of the nodes, so they need --nodes"
        )
    values["barriers"] = _barriers(arguments)
    return {name: value for name, value in values.items() if value is not None}


def _barriers(arguments: Namespace) -> Any:
    from geobundle._api import names_land
    from geobundle._earth.passages import land

    given = {name: getattr(arguments, name) for name in _PASSAGE_FLAGS}
    switches = {name: ",".join(texts).split(",") for name, texts in given.items() if texts}
    if switches and not names_land(arguments.barriers):
        raise InputError(
            "--open and --closed switch passages of the built-in land: give --barriers land, "
            "where no file has that name"
        )
    return land(**switches) if switches else arguments.barriers
