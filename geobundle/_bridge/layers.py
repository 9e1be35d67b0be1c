"""The result's GeoPackage, and what the plugin needs in order to join it to its own features."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio

from geobundle._inputs.tables.node_ids import node_rows
from geobundle._model.table import Table
from geobundle._outputs.files import database
from geobundle._outputs.files.manifest import TABLES, from_metadata
from geobundle._result import Result


def describe_layers(
    result: Result, path: Path, flows: pd.DataFrame, nodes: Any, node_id: str | None
) -> dict[str, Any]:
    """Writes the file. For each layer: its style, the added fields, and the rows it came from."""
    result.flows.reset_index(drop=True, inplace=True)
    result.to_file(path)

    metadata = pyogrio.read_info(path, layer=TABLES["flows"])["layer_metadata"]
    links = from_metadata(metadata, path).links
    # The plugin's outputs have feature ids of their own, which the links would not match.
    known = {"flows": {*flows.columns, links["origin"], links["destination"]}}
    rows = _rows_of_nodes(result, nodes, node_id)
    if rows is not None:
        known["nodes"] = set(nodes.columns)
    with database.transaction(path) as db:
        styles = dict(db.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    return {
        role: {
            "table": table,
            "style": styles[table],
            "added": [
                name
                for name in pyogrio.read_info(path, layer=table)["fields"]
                if name not in known.get(role, ())
            ],
            "joins": role if role in known else None,
            "rows": rows if role == "nodes" else None,
        }
        for role, table in TABLES.items()
        if table in styles
    }


def _rows_of_nodes(result: Result, nodes: Any, node_id: str | None) -> list[int] | None:
    """None unless each node is a row of one layer, with the id that it has there."""
    if not isinstance(nodes, pd.DataFrame) or node_id is None:
        return None
    rows = node_rows(Table(nodes, "nodes"), node_id, result.nodes["id"])
    return None if -1 in rows else rows
