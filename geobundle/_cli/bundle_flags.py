"""The flags of ``geobundle route`` that say what to read and how to route it."""

from argparse import ArgumentParser, Namespace
from typing import Any

from geobundle._base.errors import InputError

# Argument: (type, placeholder, help).
INPUT_FLAGS = {
    "nodes": (str, "FILE", "points or polygons that the flows' ids refer to"),
    "origin": (str, "COLUMN", "the flows' origin ids, or their coordinates as X,Y"),
    "destination": (str, "COLUMN", "the flows' destination ids, or their coordinates as X,Y"),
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
MAP_FLAGS = {
    "strength": (float, "S", "how hard to bundle: 0 for shortest routes (default: 1)"),
    "width": (float, "SIZE", "the widest lane"),
    "separation": (float, "SIZE", "the gap between lanes"),
    "node_radius": (float, "SIZE", "the radius of node symbols"),
    "crs": (str, "CRS", "the working CRS, such as EPSG:5070"),
    "footprint": (str, "MODE", "what polygon nodes become: auto (default), polygon, hull or point"),
    "barriers": (str, "FILE", "polygons that no flow may enter, or 'land' for voyages at sea"),
    "barriers_layer": (str, "NAME", "layer of the barriers' file"),
    "cost": (str, "RASTER", "multiplies the cost of length; nodata is closed"),
    "cost_limit": (float, "VALUE", "cells of the cost raster above this are closed too"),
}
_PASSAGE_FLAGS = {
    "open": "passages to open, such as northwest,northeast",
    "closed": "passages to close: suez, panama, kiel, turkish, danish",
}
BUNDLE_ARGUMENTS = (*INPUT_FLAGS, *MAP_FLAGS)


def add_input_flags(route: ArgumentParser) -> None:
    group = route.add_argument_group(
        "input", "Columns are found from the usual names when left out."
    )
    for name, (kind, placeholder, text) in INPUT_FLAGS.items():
        group.add_argument("--" + name.replace("_", "-"), type=kind, metavar=placeholder, help=text)
    for name, text in _PASSAGE_FLAGS.items():
        group.add_argument(
            f"--{name}", action="append", metavar="NAMES", help=f"with --barriers land: {text}"
        )


def input_files(arguments: Namespace) -> list[str]:
    """The files of flows and nodes."""
    return [arguments.flows, *filter(None, [arguments.nodes])]


def bundle_arguments(arguments: Namespace) -> dict[str, Any]:
    """What the flags ask of ``bundle``, with the flows among it."""
    values = {name: getattr(arguments, name) for name in ("flows", *BUNDLE_ARGUMENTS)}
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
