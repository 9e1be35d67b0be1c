"""The result's GeoPackage, and what the plugin needs in order to join it to its own features."""

from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio

from geobundle._inputs.tables.ids import own_ids
from geobundle._model.table import Table
from geobundle._outputs.files import database
from geobundle._outputs.files.manifest import TABLES, from_metadata
from geobundle._result import Result


def with_plain_id(nodes: pd.DataFrame) -> pd.DataFrame:
    """So that a column named ID is the result's own id, and not a second one beside it."""
    return nodes.rename(columns=lambda name: "id" if name.lower() == "id" else name)


def describe_layers(
    result: Result, path: Path, flows: pd.DataFrame, nodes: pd.DataFrame | None, node_id: str | None
) -> dict[str, Any]:
    """Writes the file. For each layer: its style, the added fields, and the rows it came from."""
    node_rows = None
    if nodes is not None:  # a result leaves out the nodes that are not on its map
        _, ids = own_ids(Table(nodes, "nodes"), node_id)
        node_rows = pd.Index(ids).get_indexer(result.nodes["id"]).tolist()
    result.flows.reset_index(drop=True, inplace=True)
    result.to_file(path)

    metadata = pyogrio.read_info(path, layer=TABLES["flows"])["layer_metadata"]
    links = from_metadata(metadata, path).links
    known = {
        # The plugin's outputs have feature ids of their own, which the links would not match.
        "flows": {*flows.columns, links["origin"], links["destination"]},
        "nodes": set(() if nodes is None else nodes.columns),
        "bundles": set(),
    }
    with database.transaction(path) as db:
        styles = dict(db.execute("SELECT f_table_name, styleQML FROM layer_styles"))
    return {
        role: {
            "style": styles[TABLES[role]],
            "added": [
                name
                for name in pyogrio.read_info(path, layer=TABLES[role])["fields"]
                if name not in names
            ],
            "rows": node_rows if role == "nodes" else None,
        }
        for role, names in known.items()
    }
