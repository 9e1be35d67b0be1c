"""Renders a GeoPackage in QGIS with its stored styles. Runs in the system's Python.

Standard input: a JSON list of views, each with file, layers (top first), png, and perhaps crs,
extent, pixels and the map of a series to tick. Standard output: a JSON list that says what QGIS
made of each.
"""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def render(view):
    layers = [QgsVectorLayer(f"{view['file']}|layername={n}", n, "ogr") for n in view["layers"]]
    if view.get("tick"):
        for rule in layers[0].renderer().rootRule().children():
            rule.setActive(rule.label() == view["tick"])
    settings = QgsMapSettings()
    settings.setLayers(layers)
    crs = view.get("crs")
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs) if crs else layers[0].crs())
    settings.setEllipsoid("EPSG:7030")
    settings.setOutputDpi(96)
    settings.setOutputSize(QSize(*view.get("pixels", (1400, 800))))
    settings.setExtent(QgsRectangle(*view["extent"]) if "extent" in view else settings.fullExtent())
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(view["png"])
    labels = job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    return {
        "renderers": {layer.name(): layer.renderer().type() for layer in layers},
        "features": {layer.name(): layer.featureCount() for layer in layers},
        "labels": sorted(label.labelText for label in labels),
        "bold": [label.labelFont.bold() for label in labels],
        "legend": {
            layer.name(): [item.label() for item in layer.renderer().legendSymbolItems()]
            for layer in layers
        },
        "errors": [error.message for error in job.errors()],
        "seconds": job.renderingTime() / 1000,
    }


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    print(json.dumps([render(view) for view in json.load(sys.stdin)]))
    application.exitQgis()
