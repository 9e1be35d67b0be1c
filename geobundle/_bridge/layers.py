"""The result's GeoPackage, and what the plugin needs in order to join it to its own features."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio

from geobundle._inputs.columns import SIDES
from geobundle._inputs.tables.node_ids import node_rows
from geobundle._model.table import Table
from geobundle._outputs.files import database
from geobundle._outputs.files.manifest import HUB_LINKS, TABLES, from_metadata
from geobundle._result import Result


def describe_layers(
    result: Result, path: Path, flows: Any, nodes: Any, node_id: str | None
) -> dict[str, Any]:
    """For each layer of the file: its style, the added fields, and the rows it came from."""
    metadata = pyogrio.read_info(path, layer=TABLES["flows"])["layer_metadata"]
    manifest = from_metadata(metadata, path)
    links = manifest.links
    with database.transaction(path) as db:
        styles = dict(db.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    rows = _rows_of_nodes(result, nodes, node_id)
    sent = {"flows": flows, "nodes": None if rows is None else nodes}
    joined = {role: set(one) for role, one in sent.items() if isinstance(one, pd.DataFrame)}
    # The plugin's outputs have feature ids of their own, which the links need not match.
    unused = {links[end] for end in SIDES if links[end] not in styles[TABLES["flows"]]}
    left_out = joined | {
        "flows": joined.get("flows", set()) | unused,
        "bundles": {manifest.later_links.get(link) for link in HUB_LINKS},
    }
    return {
        role: {
            "table": table,
            "style": styles[table],
            "added": [
                name
                for name in pyogrio.read_info(path, layer=table)["fields"]
                if name not in left_out.get(role, ())
            ],
            "joins": role if role in joined else None,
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
