"""Giving an output the style that the library made for it."""

from __future__ import annotations

from typing import Any, ClassVar

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from .arranging import Arrangement

_STYLE_NAME = "geobundle"


class Style(QgsProcessingLayerPostProcessorInterface):
    # QGIS owns a post-processor, but does not keep its Python half alive.
    _waiting: ClassVar[set[Style]] = set()

    def __init__(self, qml: str, field_names: list[str]) -> None:
        super().__init__()
        self._qml = qml
        self._field_names = field_names

    def apply_on_loading(self, destination: str, context: Any, arrangement: Arrangement) -> None:
        if context.willLoadLayerOnCompletion(destination):
            details = context.layerToLoadOnCompletionDetails(destination)
            Style._waiting.add(self)
            details.setPostProcessor(self)
            self._arrangement = arrangement

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if not layer.isTemporary():  # it may be the project's layer of an earlier run
            layer.reload()
            layer.updateFields()
        self._apply(layer, feedback)
        layer.triggerRepaint()
        self._arrangement.add(layer)
        Style._waiting.discard(self)

    def store(self, destination: str, feedback: Any) -> None:
        """In a GeoPackage, so that it also opens styled later, or after a run without a window."""
        if not destination.partition("|")[0].lower().endswith(".gpkg"):
            return
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        layer = QgsVectorLayer(destination, _STYLE_NAME, "ogr", options)
        related, ids, names, *_ = layer.listStylesInDatabase()
        saved = dict(zip(names[: max(related, 0)], ids))
        if _STYLE_NAME in saved:  # QGIS would stop to ask before replacing it
            layer.deleteStyleFromDatabase(saved.pop(_STYLE_NAME))
        self._apply(layer, feedback)
        error = layer.saveStyleToDatabase(_STYLE_NAME, "Written by geobundle", not saved, "")
        if error:
            feedback.pushWarning(f"The style could not be saved in {destination}: {error}")

    def _apply(self, layer: QgsVectorLayer, feedback: Any) -> None:
        document = QDomDocument()
        document.setContent(self._qml)
        # A Shapefile cuts names short, and a GeoPackage puts its key before them.
        stored = layer.fields().names()
        for wanted, name in zip(reversed(self._field_names), reversed(stored)):
            if wanted not in stored:
                _replace(document.documentElement(), _quoted(wanted), _quoted(name))
        applied, error = layer.importNamedStyle(document)
        if not applied:
            feedback.pushWarning(f"The style of {layer.name()} could not be applied: {error}")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _replace(node: QDomElement, old: str, new: str) -> None:
    if old in node.nodeValue():
        node.setNodeValue(node.nodeValue().replace(old, new))
    for group in (node.attributes(), node.childNodes()):
        for index in range(group.count()):
            _replace(group.item(index), old, new)
