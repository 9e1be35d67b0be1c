"""More that runs inside QGIS: looking at a map, restyling it and printing it."""

import processing
from qgis import core, gui
from qgis.PyQt import QtCore, QtGui, QtWidgets, sip
from qgis.utils import iface

PROJECT = core.QgsProject.instance()
_DPI = 254  # so that ten pixels are a millimetre


def settle():
    """Lets QGIS do what it put off, such as taking a project's CRS from its first layer."""
    for _ in range(3):
        QtWidgets.QApplication.processEvents()


def end_idle_threads():
    """As Qt does after half a minute."""
    settle()
    iface.mapCanvas().waitWhileRendering()
    QtCore.QThreadPool.globalInstance().waitForDone()


def own_crs_names():
    return [
        one.name for one in core.QgsApplication.coordinateReferenceSystemRegistry().userCrsList()
    ]


def tree():
    """Each layer of the Layers panel as its group's name, its own, and whether it shows."""
    nodes = PROJECT.layerTreeRoot().findLayers()
    return [(node.parent().name(), node.name(), node.isVisible()) for node in nodes]


def save_and_reopen(path):
    assert PROJECT.write(path)
    PROJECT.clear()
    assert PROJECT.read(path)


def rename_group(old, new):
    PROJECT.layerTreeRoot().findGroup(old).setName(new)


def switch_off(layer_id):
    PROJECT.layerTreeRoot().findLayer(layer_id).setItemVisibilityChecked(False)


def project_crs(crs=None):
    settle()
    if crs:
        PROJECT.setCrs(core.QgsCoordinateReferenceSystem(crs))
    return PROJECT.crs().authid(), PROJECT.crs().description()


def zoom_to(layer_id):
    layer, view = PROJECT.mapLayer(layer_id), iface.mapCanvas()
    view.setExtent(view.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))


def first_values(algorithm):
    """The parameters that a dialog shows before the advanced ones, and what it opens with."""
    dialog = processing.createAlgorithmDialog(algorithm)
    values = dialog.createProcessingParameters()
    shown = [d for d in dialog.algorithm().parameterDefinitions() if not d.flags() & d.FlagAdvanced]
    dialog.close()
    return {one.name(): values[one.name()] or None for one in shown if not one.isDestination()}


def canvas(png, scale=1):
    """Saves the canvas's view at a fixed size. Returns its labels' boxes, extent and CRS."""
    settle()
    settings = core.QgsMapSettings(iface.mapCanvas().mapSettings())
    extent = settings.extent()
    extent.scale(scale)
    settings.setExtent(extent)
    return _draw(settings, png)


def render(layer_ids, png, extent=None):
    """Draws these layers in the United States' Albers projection. Returns the labels' texts."""
    settings = core.QgsMapSettings()
    settings.setLayers([PROJECT.mapLayer(layer_id) for layer_id in layer_ids])
    settings.setDestinationCrs(core.QgsCoordinateReferenceSystem("EPSG:5070"))
    settings.setExtent(core.QgsRectangle(*extent) if extent else settings.fullExtent())
    return sorted(_draw(settings, png)["labels"])


def _draw(settings, png):
    settings.setOutputDpi(96)
    settings.setOutputSize(QtCore.QSize(1000, 667))
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    assert not job.errors()
    job.renderedImage().save(png)
    labels = job.takeLabelingResults().allLabels()
    return {
        "labels": {one.labelText: _bounds(one.labelRect) for one in labels},
        "extent": _bounds(settings.visibleExtent()),
        "crs": settings.destinationCrs().toWkt(core.QgsCoordinateReferenceSystem.WKT_PREFERRED),
    }


def _bounds(box):
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()


def restyle(layer_id, renderer=None, field=None, ramp=None, classify=False, colour=None):
    """Does in the Symbology tab what a user would, and clicks Apply. Returns the legend."""
    layer = PROJECT.mapLayer(layer_id)
    dialog = gui.QgsRendererPropertiesDialog(layer, core.QgsStyle.defaultStyle(), True)
    if renderer:
        kinds = dialog.findChild(QtWidgets.QComboBox, "cboRenderers")
        kinds.setCurrentIndex(kinds.findData(renderer))
    panel = dialog.findChild(QtWidgets.QStackedWidget, "stackedWidget").currentWidget()

    def control(kind):  # PyQt takes QGIS's widgets for the Qt ones that they derive from
        widgets = panel.findChildren(QtWidgets.QWidget)
        return sip.cast(next(one for one in widgets if one.inherits(kind.__name__)), kind)

    if field:
        control(gui.QgsFieldExpressionWidget).setField(field)
    if ramp:
        control(gui.QgsColorRampButton).setColorRampFromName(ramp)
    if classify:
        buttons = {one.text(): one for one in panel.findChildren(QtWidgets.QPushButton)}
        buttons["Delete All"].click()
        buttons["Classify"].click()
        waiting = QtCore.QEventLoop()  # a graduated renderer is classified after a pause
        QtCore.QTimer.singleShot(
            600 * panel.inherits("QgsGraduatedSymbolRendererWidget"), waiting.quit
        )
        waiting.exec()
    dialog.apply()
    if colour:  # as in the layer's menu, under Styles
        layer.renderer().symbol().setColor(QtGui.QColor(colour))
    return layer.renderer().type(), [item.label() for item in layer.renderer().legendSymbolItems()]


def layout(name, png=None, page=0):
    """What is on each page of a layout, with boxes in millimetres. Saves a picture of one page."""
    found = PROJECT.layoutManager().layoutByName(name)
    sheets, pages = found.pageCollection(), []
    if png:
        core.QgsLayoutExporter(found).renderPageToImage(page, QtCore.QSize(), _DPI).save(png)
    for number in range(sheets.pageCount()):
        items = [i for i in found.items() if isinstance(i, core.QgsLayoutItem)]
        items = [
            i for i in items if i.page() == number and not isinstance(i, core.QgsLayoutItemPage)
        ]
        size = sheets.page(number).pageSize()
        pages.append({"size": (size.width(), size.height()), "items": list(map(_described, items))})
    return pages


def _described(item):
    at, size = item.pagePos(), item.rect().size()
    kind = type(item).__name__.removeprefix("QgsLayoutItem").lower()
    said = {"kind": kind, "box": (at.x(), at.y(), at.x() + size.width(), at.y() + size.height())}
    if kind == "label":
        said["text"] = item.currentText()
    elif kind == "map":
        said |= {"extent": _bounds(item.extent()), "layers": [one.name() for one in item.layers()]}
        said["crs"] = item.crs().toWkt(core.QgsCoordinateReferenceSystem.WKT_PREFERRED)
    elif kind == "scalebar":
        said |= {"length": item.unitsPerSegment(), "unit": item.unitLabel()}
        said["number"] = item.unitsPerSegment() / item.mapUnitsPerScaleBarUnit()
    elif kind == "legend":
        model = item.model()
        said["keys"] = {
            model.data(model.node2index(node), QtCore.Qt.DisplayRole).replace("\u2028", " "): [
                entry.data(QtCore.Qt.DisplayRole) for entry in model.layerLegendNodes(node)
            ]
            for node in model.rootGroup().findLayers()
        }
    return said
