"""``geobundle aggregate``: check the outputs, count the trips, and write."""

import shlex
import warnings
from argparse import Namespace
from pathlib import Path

import geopandas
import pandas as pd

from geobundle._aggregate.api import aggregate
from geobundle._aggregate.log.trip_columns import COUNT
from geobundle._aggregate.output_files import check_table_output, holds_both, write_tables
from geobundle._base.errors import GeobundleWarning, OutputError
from geobundle._base.wording import counted
from geobundle._cli.arguments import AGGREGATE_ARGUMENTS, given
from geobundle._cli.messages import shows_progress, status_line
from geobundle._cli.paths import check_distinct, check_not_input, names

_READABLE_FLOWS = 5000


def run(arguments: Namespace) -> str:
    """Returns the text to print."""
    paths = (arguments.output, arguments.nodes_output)
    outputs = [Path(name).expanduser() for name in paths if name is not None]
    _check_outputs(outputs, arguments)
    progress = shows_progress(arguments)
    flows, nodes = aggregate(
        arguments.trips, **given(arguments, AGGREGATE_ARGUMENTS), progress=progress
    )
    keeps_nodes = len(outputs) > 1 or holds_both(outputs[0])
    if nodes is None and len(outputs) > 1:
        _warn(f"the trips have no coordinates, so {outputs.pop()} was not written")
    elif nodes is not None and not keeps_nodes and _their_nodes(arguments) is None:
        _warn("the trips place their nodes too; to keep them, write a .gpkg or add --nodes-output")
    with status_line(f"writing {outputs[0].name}", shown=progress):
        write_tables(flows, nodes, *outputs, overwrite=arguments.overwrite)
    command = _next_command(flows, outputs, arguments, nodes is not None and keeps_nodes)
    return f"{_totals(flows, nodes, arguments)}\nWrote {names(outputs)}. To draw it:\n  {command}"


def _warn(message: str) -> None:
    warnings.warn(message, GeobundleWarning, stacklevel=2)


def _their_nodes(arguments: Namespace) -> str | None:
    return arguments.nodes or arguments.zones


def _check_outputs(outputs: list[Path], arguments: Namespace) -> None:
    for path in outputs:
        check_not_input(path, [*arguments.trips, *given(arguments, ("nodes", "zones")).values()])
        check_table_output(path, overwrite=arguments.overwrite)
    check_distinct(outputs)
    if len(outputs) == 1 and arguments.clusters is not None and not holds_both(outputs[0]):
        raise OutputError(
            f"{outputs[0]} can hold only the flows; write a .gpkg, or add --nodes-output FILE for "
            "the clusters"
        )
    if len(outputs) > 1 and _their_nodes(arguments) and outputs[1].suffix.lower() == ".csv":
        raise OutputError(
            f"cannot write {outputs[1]}: a copy of {_their_nodes(arguments)} needs a format with "
            "geometry, .gpkg or .parquet"
        )


def _totals(flows: pd.DataFrame, nodes: geopandas.GeoDataFrame | None, arguments: Namespace) -> str:
    made = counted(len(flows), "flow")
    if nodes is not None:
        made += f" between {counted(len(nodes), 'node')}"
    if arguments.weight is not None and str(flows.columns[-1]).casefold() == COUNT:
        return f"{made}, with a total count of {flows.iloc[:, -1].sum():,}"
    return f"{counted(flows[COUNT].sum(), 'trip')} in {made}"


def _next_command(
    flows: pd.DataFrame, outputs: list[Path], arguments: Namespace, wrote_nodes: bool
) -> str:
    words = ["geobundle", "route", str(outputs[0])]
    if len(outputs) > 1:
        words += ["--nodes", str(outputs[1])]
    elif not wrote_nodes:
        words += ["--nodes", _their_nodes(arguments) or "NODES"]
        words += [] if arguments.node_id is None else ["--node-id", arguments.node_id]
    words += ["--weight", str(flows.columns[-1])]
    words += [] if arguments.by is None else ["--by", str(flows.columns[2])]
    words += ["--top", str(_READABLE_FLOWS)] if len(flows) > _READABLE_FLOWS else []
    return shlex.join([*words, "-o", "map.html"])
