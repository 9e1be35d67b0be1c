"""Which layers a layout of a flow map shows."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorLayer

from ..exchange.arranging import groups_of_maps
from ..exchange.page import STACK, page_of, role_of


def topmost_flows(project: QgsProject) -> Any:
    """The flows of the highest map that is switched on, else of the highest, else None."""
    root = project.layerTreeRoot()
    return next(filter(page_of, [*root.checkedLayers(), *root.layerOrder()]), None)


def layers_round(flows: Any, project: QgsProject) -> list[Any]:
    """From the top: what the canvas shows with these flows, but no other flow map."""
    root = project.layerTreeRoot()
    if root.findLayer(flows.id()) is None:
        return _added_from_file(flows, project)
    group = next((one for one in groups_of_maps(root) if one.findLayer(flows.id())), None)
    grouped = {key for one in groups_of_maps(root) for key in one.findLayerIds()}

    def is_shown(layer: Any) -> bool:
        node = root.findLayer(layer.id())
        if group is not None and group.findLayer(layer.id()):
            return node.itemVisibilityChecked()  # even if the group is switched off
        is_of_another = layer.id() in grouped or (role_of(layer) and _file(layer) != _file(flows))
        return node.isVisible() and not is_of_another

    shown = [layer for layer in root.layerOrder() if layer is flows or is_shown(layer)]
    # QGIS adds a file's layers in an order of its own.
    stack = sorted(filter(role_of, shown), key=lambda layer: STACK.index(role_of(layer)))
    return [stack.pop() if role_of(layer) else layer for layer in shown]


def _file(layer: Any) -> str:
    return layer.source().partition("|")[0]


def _added_from_file(flows: Any, project: QgsProject) -> list[Any]:
    """A layout can show only layers of the project."""
    by_role = {}
    for entry in QgsProviderRegistry.instance().querySublayers(_file(flows)):
        layer = QgsVectorLayer(entry.uri(), entry.name(), "ogr")
        by_role[role_of(layer)] = layer
    by_role["flows"] = flows.clone()
    left_out = ("bundles", "cost", "land", "lanes")
    layers = [by_role[role] for role in STACK[::-1] if role in by_role and role not in left_out]
    group = project.layerTreeRoot().insertGroup(0, flows.name())
    for layer in project.addMapLayers(layers, False):
        group.addLayer(layer)
    return layers
