"""Files and frames in, a network out."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd

from geobundle._inputs.network import Network


def read_layer(source: Any, *, role: str, layer: str | None = None) -> geopandas.GeoDataFrame:
    if isinstance(source, geopandas.GeoSeries):
        return geopandas.GeoDataFrame(geometry=source)
    return source if isinstance(source, pd.DataFrame) else geopandas.read_file(source, layer=layer)


def read_network(
    flows: Any,
    nodes: Any = None,
    *,
    origin: Any = None,
    destination: Any = None,
    node_id: Any = None,
    weight: Any = None,
    flows_layer: str | None = None,
    nodes_layer: str | None = None,
) -> Network:
    def table(source: Any, layer: str | None) -> pd.DataFrame:
        if str(source).endswith(".csv"):
            return pd.read_csv(
                source,
                dtype=dict.fromkeys(["id", "origin", "dest", "destination"], str),
                keep_default_na=False,
            )
        return read_layer(source, role="", layer=layer)

    flows, nodes = table(flows, flows_layer), table(nodes, nodes_layer)
    if not isinstance(nodes, geopandas.GeoDataFrame):
        x, y, crs = ("lon", "lat", 4326) if "lon" in nodes else ("x", "y", None)
        nodes = geopandas.GeoDataFrame(
            nodes, geometry=geopandas.points_from_xy(nodes[x], nodes[y]), crs=crs
        )
    node_id = node_id or ("id" if "id" in nodes else None)
    ids = np.array([str(i) for i in (nodes[node_id] if node_id else nodes.index)], dtype=object)
    columns = [origin or "origin", destination or ("dest" if "dest" in flows else "destination")]
    end_ids = flows[columns].astype(str).to_numpy(dtype=object)
    ends = pd.Index(ids).get_indexer(end_ids.ravel()).reshape(-1, 2)
    weights = flows[weight].to_numpy(dtype=float) if weight else None
    return Network(
        flows,
        nodes,
        ids,
        ends,
        end_ids,
        weights,
        weight,
        node_id,
        "name" if "name" in nodes else None,
        (),
    )
