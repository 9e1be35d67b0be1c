"""Making one map of a run's layers, once QGIS has loaded them: a group, a CRS and a view."""

from __future__ import annotations

import uuid
from typing import Any, NamedTuple

import qgis.utils
from qgis.core import QgsLayerTreeGroup, QgsLayoutItemMap, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QTimer

from .crs import named_crs, renew_crs_cache
from .page import STACK, page_of, role_of

_RUN, _INPUT, _NAME = (f"geobundle/{key}" for key in ("run", "input", "name"))  # of a group
_CRS_GIVEN = "geobundle", "crs"  # in a project: the CRS that a run gave it


class RunGroup(NamedTuple):
    name: str
    source: str  # of the flows, by which the next run finds the group
    replaces: bool
    inputs: list[str]  # ids of the layers that the result stands in for, the flows first


class ProjectCrs(NamedTuple):
    crs: Any
    is_chosen: bool  # it is projected, and was not just fitted to an earlier run
    may_change: bool


def project_crs(project: QgsProject | None, group: RunGroup) -> ProjectCrs:
    if project is None:
        return ProjectCrs(None, False, True)
    crs = project.crs()
    leaving = {key for one in _earlier(project, group) for key in one.findLayerIds()}
    staying = [v for key, v in project.mapLayers().items() if v.isSpatial() and key not in leaving]
    was_given = project.readEntry(*_CRS_GIVEN)[0] == crs.authid() and not any(map(role_of, staying))
    # A project is in degrees because its first layer was, and seldom by choice.
    is_chosen = crs.isValid() and not crs.isGeographic() and not was_given
    has_followers = any(not one.presetCrs().isValid() for one in _layout_maps(project))
    return ProjectCrs(crs, is_chosen, not staying or not (is_chosen or has_followers))


def groups_of_maps(parent: Any) -> list[Any]:
    """Those that runs made, from the top."""
    found = []
    for child in parent.findGroups():
        found += [child] if child.customProperty(_RUN) else groups_of_maps(child)
    return found


def _earlier(project: QgsProject, group: RunGroup) -> list[Any]:
    groups = groups_of_maps(project.layerTreeRoot()) if group.replaces else []
    return [one for one in groups if one.customProperty(_INPUT) == group.source]


def _layout_maps(project: QgsProject) -> list[Any]:
    items = (item for layout in project.layoutManager().printLayouts() for item in layout.items())
    return [item for item in items if isinstance(item, QgsLayoutItemMap)]


class Arrangement:
    def __init__(self, group: RunGroup, *, sets_crs: bool) -> None:
        self._group, self._sets_crs = group, sets_crs
        self._run = uuid.uuid4().hex
        self._layers: list[str] = []
        self._has_replaced = False

    def add(self, layer: Any) -> None:
        self._layers.append(layer.id())
        # Later, because QGIS has yet to take a CRS and an extent from a project's first layers.
        QTimer.singleShot(0, lambda: self._arrange(QgsProject.instance()))

    def _arrange(self, project: QgsProject) -> None:
        """It may be called between two layers, and again."""
        root = project.layerTreeRoot()
        layers = [project.mapLayer(key) for key in self._layers if root.findLayer(key)]
        layers = sorted(filter(role_of, layers), key=lambda layer: STACK.index(role_of(layer)))
        if not layers:
            return
        # First into the group: for a file that is written again, QGIS keeps the layer that it has.
        group = self._own_group(root)
        for layer in layers:
            node = root.findLayer(layer.id())
            group.insertLayer(0, layer).setExpanded(role_of(layer) == "flows")
            node.parent().removeChildNode(node)  # only now: a layer not in the tree is deleted
        for earlier in _earlier(project, self._group):
            if earlier.customProperty(_RUN) != self._run:
                self._retire(project, earlier, {layer.source() for layer in layers})
        for emptied in groups_of_maps(root):
            if not emptied.children():
                emptied.parent().removeChildNode(emptied)
        self._name(group, root)
        group.setExpanded(False)  # or the panel would not notice
        group.setExpanded(True)
        for node in filter(None, map(root.findLayer, self._group.inputs)):
            if node.layer().isSpatial():
                node.setItemVisibilityChecked(False)
        page = next(filter(None, map(page_of, layers)), None)
        renew_crs_cache()
        for layer in layers:
            if page is not None and role_of(layer) == "background":
                layer.setCrs(named_crs(page))
        if page is not None and self._sets_crs:
            self._show(project, page)
        flows = next(map(project.mapLayer, self._group.inputs), None)
        if flows is not None and qgis.utils.iface is not None:  # the next dialog opens with it
            qgis.utils.iface.setActiveLayer(flows)

    def _own_group(self, root: Any) -> Any:
        for group in groups_of_maps(root):
            if group.customProperty(_RUN) == self._run:
                return group
        group = QgsLayerTreeGroup()
        group.setCustomProperty(_RUN, self._run)
        group.setCustomProperty(_INPUT, self._group.source)
        root.insertChildNode(0, group)
        return group

    def _name(self, group: Any, root: Any) -> None:
        group.setName("")
        name, number = self._group.name, 1
        while root.findGroup(name) is not None:
            number += 1
            name = f"{self._group.name} ({number})"
        group.setName(name)
        group.setCustomProperty(_NAME, name)

    def _retire(self, project: QgsProject, group: Any, rewritten: set[str]) -> None:
        """A map that was renamed, saved elsewhere or put in a layout is only switched off."""
        printed = {layer.id() for one in _layout_maps(project) for layer in one.layers()}
        layers = [node.layer() for node in group.findLayers() if role_of(node.layer())]
        is_wanted = group.name() != group.customProperty(_NAME) or any(
            layer.id() in printed for layer in layers
        )
        self._has_replaced = True
        for layer in layers:
            if layer.source() in rewritten or (layer.isTemporary() and not is_wanted):
                project.removeMapLayer(layer.id())
        group.setItemVisibilityChecked(False)

    def _show(self, project: QgsProject, page: dict[str, Any]) -> None:
        crs = named_crs(page)
        if crs != project.crs() and crs.isValid():
            project.setCrs(crs, True)
            project.writeEntry(*_CRS_GIVEN, crs.authid())
        elif self._has_replaced:  # the user may be looking at a detail
            return
        if qgis.utils.iface is not None:
            canvas = qgis.utils.iface.mapCanvas()
            canvas.setExtent(QgsRectangle(*page["frame"]))
            canvas.refresh()
