"""Making one map of a run's layers, once QGIS has loaded them."""

from __future__ import annotations

from typing import Any

import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QTimer


class Arrangement:
    def __init__(self, view: dict[str, Any] | None) -> None:
        """``view`` has a CRS, and an extent in it."""
        self._view = view
        self._heights: dict[str, int] = {}

    def add(self, layer: Any, height: int) -> None:
        self._heights[layer.id()] = height
        # Later, because QGIS has yet to take a CRS and an extent from a project's first layers.
        QTimer.singleShot(0, lambda: self._arrange(QgsProject.instance()))

    def _arrange(self, project: QgsProject) -> None:
        self._stack(project.layerTreeRoot())
        shown = {key for key, layer in project.mapLayers().items() if layer.isSpatial()}
        if self._view is not None and shown and shown <= self._heights.keys():
            project.setCrs(QgsCoordinateReferenceSystem(self._view["crs"]), True)
            if qgis.utils.iface is not None:
                canvas = qgis.utils.iface.mapCanvas()
                canvas.setExtent(QgsRectangle(*self._view["extent"]))
                canvas.refresh()

    def _stack(self, root: Any) -> None:
        """The layers trade places, so that the highest is on top."""
        nodes = [node for node in root.findLayers() if node.layerId() in self._heights]
        wanted = sorted(nodes, key=lambda node: -self._heights[node.layerId()])
        if nodes == wanted:
            return
        for node, copy in zip(nodes, [node.clone() for node in wanted]):
            group = node.parent()
            group.insertChildNode(group.children().index(node), copy)
        for node in nodes:  # only now: a layer that is not in the tree leaves the project
            node.parent().removeChildNode(node)
