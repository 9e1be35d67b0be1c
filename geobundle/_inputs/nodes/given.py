"""The caller's nodes, in one layer or several, and the flows' ends among them."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from geobundle._base.errors import InputError
from geobundle._earth.places import is_built_in
from geobundle._inputs import columns
from geobundle._inputs.nodes.layer import (
    Layer,
    Linked,
    NodesFile,
    built_in_word,
    id_test,
    linked_to,
    open_layer,
)
from geobundle._inputs.nodes.several import across_layers, stacked
from geobundle._inputs.place_names import FOUND_UNASKED, search_in
from geobundle._inputs.tables.ends import Positions, ends_on_nodes
from geobundle._inputs.tables.ids import IsNode
from geobundle._inputs.tables.join import Join, join, require_a_flow
from geobundle._inputs.tables.node_ids import own_ids, told_apart
from geobundle._inputs.tables.node_rows import grouped
from geobundle._model.table import Table


class Nodes:
    """Opened when first needed, so that what is wrong with the flows is said first."""

    def __init__(self, sources: Any, node_id: Any, layer: str | None) -> None:
        is_list = isinstance(sources, list | tuple) and not isinstance(sources, NodesFile)
        self._sources = list(sources) if is_list else [sources]
        if not self._sources:
            raise InputError("nodes is an empty list; give one or more layers, or leave it out")
        self._node_id, self._layer = node_id, layer

    @property
    def kind(self) -> str | None:
        """Of the built-in places that need no asking for, if they are all that is asked for."""
        source, *others = self._sources
        has_group = isinstance(source, NodesFile) and source.group is not None
        if others or has_group or self._node_id or self._layer:
            return None
        return word if (word := built_in_word(source)) in FOUND_UNASKED else None

    @cached_property
    def layers(self) -> list[Layer]:
        return self._open(by_id=True)

    def _open(self, *, by_id: bool) -> list[Layer]:
        layers = [open_layer(one, self._node_id, self._layer, by_id=by_id) for one in self._sources]
        has_id = [columns.has_columns(layer.table, self._node_id) for layer in layers]
        if any(has_id):  # the others name their ids in their own way
            return [
                one if has else one._replace(node_id=None)
                for one, has in zip(layers, has_id, strict=True)
            ]
        return layers

    @property
    def has_groups(self) -> bool:
        return any(layer.group is not None for layer in self.layers)

    def have(self, texts: np.ndarray) -> np.ndarray:
        """Which of the ids are in any layer."""
        return np.logical_or.reduce([has(texts) for has in self._tests])

    @cached_property
    def _tests(self) -> list[IsNode]:
        return list(map(id_test, self.layers))

    @property
    def share_names(self) -> bool:
        """Whether a name alone may not be enough, as among the built-in cities."""
        return self._node_id is None and any(search_in(one.table.frame) for one in self.layers)

    def link(
        self, flows: Table, ends: np.ndarray | Positions, weights: np.ndarray | None
    ) -> Linked:
        layers = self.layers
        has_word = any(map(built_in_word, self._sources))
        if isinstance(ends, Positions):
            layers = self._open(by_id=False) if has_word else layers
            linked = _by_position(flows, ends, layers)
        elif len(layers) == 1:
            table, _, node_id, _ = layers[0]
            joined = join(flows, ends, table, node_id, weights)
            linked = _grouped(flows, linked_to(layers[0], joined), layers, weights)
        else:
            linked = _grouped(flows, across_layers(flows, ends, layers), layers, weights)
            names = " or ".join(layer.table.name for layer in layers)
            require_a_flow(flows, ends, linked.ends, weights, names)
        flows.notes += [note for layer in layers for note in layer.table.notes]
        return _without_spare_places(linked) if has_word else linked


def _without_spare_places(linked: Linked) -> Linked:
    kept = ~is_built_in(linked.nodes)
    kept[linked.ends[linked.ends >= 0]] = True
    return linked._replace(
        nodes=linked.nodes[kept].reset_index(drop=True),
        node_ids=linked.node_ids[kept],
        ends=np.append(np.cumsum(kept) - 1, -1)[linked.ends],
    )


def _grouped(
    flows: Table, linked: Linked, layers: list[Layer], weights: np.ndarray | None
) -> Linked:
    label = next((layer.group for layer in layers if layer.group is not None), None)
    if label is None:
        return linked
    sizes = np.ones(len(linked.ends)) if weights is None else np.nan_to_num(np.abs(weights))
    traffic = np.bincount(linked.ends.ravel() + 1, np.repeat(sizes, 2), len(linked.nodes) + 1)[1:]
    frame, rows = grouped(linked.nodes, label, traffic, flows.notes)
    name = "name" if "name" in frame else None
    return Linked(
        frame,
        frame["id"].to_numpy(object),
        np.append(rows, -1)[linked.ends],
        "id",
        name,
        is_grouped=True,
    )


def _by_position(flows: Table, positions: Positions, layers: list[Layer]) -> Linked:
    parts = []
    for layer in layers:
        label, node_ids = own_ids(layer.table, layer.node_id)
        if not (shapely.get_dimensions(layer.placed.geometry.to_numpy()) == 2).any():
            node_ids = told_apart(node_ids, [])
        part = linked_to(layer, Join(node_ids, np.empty(0, np.int64), label))
        is_serial = label is None and layer.table.frame.index.dtype.kind == "i"
        if is_serial and part.name_column is None and "name" not in part.nodes:
            part = part._replace(nodes=part.nodes.assign(name=""), name_column="name")
        parts.append(part)
    linked = parts[0] if len(parts) == 1 else stacked(parts, layers)
    names = " or ".join(layer.table.name for layer in layers)
    rows = ends_on_nodes(flows, positions, linked.nodes.geometry, names)
    return _grouped(flows, linked._replace(ends=rows), layers, None)
