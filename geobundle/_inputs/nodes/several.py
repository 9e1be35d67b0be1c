"""Nodes in several layers, such as one of homes and one of schools."""

from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.wording import listed
from geobundle._inputs.nodes.layer import Layer, Linked, id_test, linked_to
from geobundle._inputs.tables.join import Join, match
from geobundle._model.table import Table


def across_layers(flows: Table, end_ids: np.ndarray, layers: list[Layer]) -> Linked:
    """An id that is two places is an origin in the first layer, and a destination in the last."""
    codes, used = pd.factorize(end_ids.ravel())
    codes = codes.reshape(-1, 2)
    parts = [linked_to(layer, _best_match(flows, used, codes, layer)) for layer in layers]
    whole = stacked(parts, layers)
    shapes = whole.nodes.geometry.to_numpy()
    starts = np.cumsum([0, *(len(part.nodes) for part in parts[:-1])])
    found = np.array([part.ends for part in parts])
    rows = np.where(found < 0, -1, found + starts[:, None])  # of each id, in each layer
    first = rows[np.argmax(rows >= 0, axis=0), np.arange(len(used))]

    again = (rows >= 0) & (rows != first)
    is_same = again & shapely.equals_exact(shapes[rows], shapes[first], 1e-6)
    kept = np.ones(len(shapes), dtype=bool)
    kept[rows[is_same]] = False
    rows, ends = np.where(is_same, first, rows), first[codes]
    if len(clashes := used[(again & ~is_same).any(axis=0)]):
        sided = np.column_stack([rows[0, codes[:, 0]], rows[-1, codes[:, 1]]])
        if len(layers) > 2 or ((sided < 0) & (ends >= 0)).any():
            raise InputError(
                f"the ids {listed(clashes)} stand for different places in more than one layer of "
                "the nodes; give two layers, the origins first and the destinations second"
            )
        ends = sided
        flows.notes.append(
            f"both layers have the ids {listed(clashes)}: origins were taken from the first, and "
            "destinations from the second"
        )
    ends = np.append(np.cumsum(kept) - 1, -1)[ends]
    return whole._replace(nodes=whole.nodes[kept], node_ids=whole.node_ids[kept], ends=ends)


def stacked(parts: list[Linked], layers: list[Layer]) -> Linked:
    """One frame in the first layer's CRS, with the ids and the names each in one column."""
    crs, frames, taken = parts[0].nodes.crs, [], set[str]()
    name = "name" if any(part.name_column is not None for part in parts) else None
    for number, (part, layer) in enumerate(zip(parts, layers, strict=True), start=1):
        shapes = part.nodes.geometry
        if (crs is None) != (shapes.crs is None):
            raise InputError(
                f"of the nodes' layers 1 and {number}, one has a CRS and the other has none; "
                "give it one"
            )
        suffix = Path(layer.table.name).stem if layer.table.is_file else f"layer {number}"
        own: dict[str, Any] = {
            "id": [f"{i} ({suffix})" if i in taken else i for i in part.node_ids]
        }
        taken.update(own["id"])
        if name:
            label = part.name_column
            own[name] = part.node_ids if label is None else part.nodes[label].array
        own["geometry"] = (shapes if crs is None else shapes.to_crs(crs)).array
        moved = list({shapes.name, part.id_column, part.name_column} - {None, layer.group})
        frame = pd.DataFrame(part.nodes).drop(columns=moved)
        frames.append(frame.rename(columns={c: f"{c}_input" for c in own}).assign(**own))
    nodes = geopandas.GeoDataFrame(pd.concat(frames, ignore_index=True), crs=crs)
    return Linked(nodes, nodes["id"].to_numpy(object), np.empty(0, np.int64), "id", name)


def _best_match(flows: Table, used: np.ndarray, codes: np.ndarray, layer: Layer) -> Join:
    """By the column that holds the origins or the destinations, or failing that some of them."""
    has = id_test(layer)
    sought = max((used[np.unique(side)] for side in codes.T), key=lambda ids: has(ids).mean())
    sought = sought[held] if (held := has(sought)).any() else sought
    return match(flows, used, layer.table, layer.node_id, sought)
