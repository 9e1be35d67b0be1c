"""Runs inside QGIS, and does what a user would when desktop.py asks for it."""

import os
import resource
import runpy
import sys
import traceback
from contextlib import ExitStack
from multiprocessing.connection import Connection
from pathlib import Path
from unittest.mock import Mock, patch

import processing
import pyplugin_installer
import qgis.utils
from processing.core.ProcessingConfig import ProcessingConfig
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.gui.Postprocessing import handleAlgorithmResults
from qgis import core
from qgis.PyQt import QtCore, QtNetwork, QtWidgets

PROJECT = core.QgsProject.instance()
REGISTRY = core.QgsApplication.processingRegistry()


def install(zip_path):
    pyplugin_installer.instance().installFromZipFile(zip_path)


def reload_plugin(name):
    qgis.utils.unloadPlugin(name)
    unloaded = REGISTRY.providerById("geobundle") is None
    return unloaded, qgis.utils.loadPlugin(name) and qgis.utils.startPlugin(name)


def algorithms():
    return {
        algorithm.id(): {
            "parameters": {
                one.name(): [one.type(), *(one.options() if one.type() == "enum" else [])]
                for one in algorithm.parameterDefinitions()
            },
            "required": [
                one.name()
                for one in algorithm.parameterDefinitions()
                if not one.flags() & one.FlagOptional and one.defaultValue() is None
            ],
            "outputs": [one.name() for one in algorithm.outputDefinitions()],
            "helps": [algorithm.shortHelpString()]
            + [one.help() for one in algorithm.parameterDefinitions()],
            "has_icon": not algorithm.icon().pixmap(16).isNull(),
        }
        for algorithm in REGISTRY.providerById("geobundle").algorithms()
    }


def choose_python(path):
    ProcessingConfig.setSettingValue("GEOBUNDLE_PYTHON", path)


def save_settings():
    core.QgsSettings().sync()


def set_variables(variables):
    """Returns their earlier values. None stands for one that is not set."""
    before = {name: os.environ.pop(name, None) for name in variables}
    os.environ.update({name: value for name, value in variables.items() if value is not None})
    return before


def set_proxy(port, kind="HttpProxy", direct=()):
    proxy = QtNetwork.QNetworkProxy(QtNetwork.QNetworkProxy.NoProxy)
    if port:
        proxy = QtNetwork.QNetworkProxy(getattr(proxy, kind), "127.0.0.1", port, "a@b", "c:d")
    core.QgsNetworkAccessManager.instance().setFallbackProxyAndExcludes(proxy, [], direct)


def module(name):
    return sys.modules[f"geobundle_qgis.{name}"]


def choices(name):
    return list(module("algorithms.parameters").CHOICES[name])


def set_up(home=None, has_python=True, dialog=False, **options):
    """Set-up in a folder other than the profile's, or as if the computer had no Python."""
    with ExitStack() as changes:
        if home:
            elsewhere = module("runtime.environment").Environment(Path(home))
            changes.enter_context(
                patch.object(module("settings"), "own_environment", lambda: elsewhere)
            )
        if not has_python:
            search = module("runtime.base_python")
            changes.enter_context(patch.object(search, "candidates", return_value=[]))
        return (run_dialog if dialog else run)("geobundle:setup", **options)


def fill_environment(python, wheels):
    """The part of set-up that installs the library, as if the zip had the wheels of a folder."""
    install, feedback = module("runtime.install"), Listener(None)
    with patch.object(install, "WHEELS", Path(wheels)):
        install._fill(Path(python), module("downloads").network(feedback), feedback, Path(wheels))
    return feedback.said["log"]


def pip_variables(index="https://127.0.0.1/simple", script=None):
    """``script`` stands for the system's proxy script: the proxy's port for each URL."""

    def choose(query):
        port, proxy = script.get(query.url().toString()), QtNetwork.QNetworkProxy
        return [proxy(proxy.HttpProxy, "127.0.0.1", port) if port else proxy(proxy.NoProxy)]

    downloads = module("downloads")
    with patch.object(downloads, "QNetworkProxyFactory", Mock(systemProxyForQuery=choose)):
        return downloads.network(Listener(None)).pip_variables(index)


def run_with_a_fault(fault, algorithm, **parameters):
    """After two rows of the output, the disk is "full", or reading the next gives an "error"."""
    received = module("exchange.receiving").Received
    whole, limits = received.features, resource.getrlimit(resource.RLIMIT_FSIZE)

    def features(self):
        rows = list(whole(self))
        yield from rows[:2]
        if fault == "error":
            raise OSError("Input/output error")
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
        yield from rows[2:]

    try:
        with patch.object(received, "features", features):
            return run(algorithm, **parameters)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def run_while_locked(algorithm, path):
    lock = QtCore.QLockFile(path)
    assert lock.tryLock(0)
    try:
        return run(algorithm)
    finally:
        lock.unlock()


def clear():
    """Project > New."""
    PROJECT.setDirty(False)
    qgis.utils.iface.newProject(False)


def view():
    """The layers from the top, the project's projection, and what the canvas shows in degrees."""
    degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
    to_degrees = core.QgsCoordinateTransform(PROJECT.crs(), degrees, PROJECT)
    box = to_degrees.transformBoundingBox(qgis.utils.iface.mapCanvas().extent())
    names = [node.name() for node in PROJECT.layerTreeRoot().findLayers()]
    return names, PROJECT.crs().toProj(), (box.xMinimum(), box.xMaximum())


def add_layer(name, uri, provider="ogr", subset="", selected=None):
    layer = core.QgsVectorLayer(uri, name, provider)
    assert layer.isValid(), uri
    layer.setSubsetString(subset)
    if selected:
        layer.selectByExpression(selected)
    return PROJECT.addMapLayer(layer).id()


def add_memory_layer(name, uri, rows):
    """Each row is its values, then its geometry as WKT or None."""
    layer = PROJECT.mapLayer(add_layer(name, uri, "memory"))
    for *values, wkt in rows:
        feature = core.QgsFeature(layer.fields())
        values = [core.NULL if value is None else value for value in values]
        feature.setAttributes(
            [f.convertCompatible(v) for f, v in zip(layer.fields(), values, strict=True)]
        )
        feature.setGeometry(core.QgsGeometry.fromWkt(wkt or ""))
        assert layer.dataProvider().addFeature(feature)
    return layer.id()


def add_raster(path, crs):
    layer = core.QgsRasterLayer(path, "cost")
    layer.setCrs(core.QgsCoordinateReferenceSystem(crs))
    return PROJECT.addMapLayer(layer).id()


class Listener(core.QgsProcessingFeedback):
    def __init__(self, cancel_at):
        """``cancel_at`` is a text in the log, or a percentage."""
        super().__init__()
        self.said = {"log": [], "warnings": [], "progress": [], "cancelled": None}
        self._cancel_at = cancel_at if isinstance(cancel_at, str) else None
        if isinstance(cancel_at, int):
            self.progressChanged.connect(lambda percent: percent >= cancel_at and self.cancel())
        self.progressChanged.connect(self.said["progress"].append)

    def pushInfo(self, text):
        self.said["log"].append(text)
        if self._cancel_at and self._cancel_at in text and not self.isCanceled():
            self.said["cancelled"] = children()
            self.cancel()

    pushConsoleInfo = setProgressText = pushInfo

    def pushWarning(self, text):
        self.said["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.said["log"].append(text)


def children():
    lists = Path("/proc/self/task").glob("*/children")
    return [int(pid) for path in lists for pid in path.read_text().split()]


def run(algorithm, cancel_at=None, selected=(), append=False, **parameters):
    """Runs an algorithm, or a .model3 file, and loads its layers as the dialog does."""
    if algorithm.endswith(".model3"):
        path, algorithm = algorithm, core.QgsProcessingModelAlgorithm()
        assert algorithm.fromFile(path)
    else:
        algorithm = REGISTRY.createAlgorithmById(algorithm)
    for name in selected:
        parameters[name] = core.QgsProcessingFeatureSourceDefinition(parameters[name], True)
    for one in algorithm.destinationParameterDefinitions():
        if one.type() == "sink" and one.name() in parameters:
            target = core.QgsProcessingOutputLayerDefinition(parameters[one.name()], PROJECT)
            if append:
                remapping = core.QgsRemappingSinkDefinition()
                remapping.setDestinationWkbType(core.QgsWkbTypes.MultiLineString)
                target.setRemappingDefinition(remapping)
            parameters[one.name()] = target
    feedback = Listener(cancel_at)
    context = processing.createContext(feedback)
    try:
        results = processing.run(algorithm, parameters, None, feedback, context, True)
    except core.QgsProcessingException as error:
        return feedback.said | {"error": str(error), "results": None}
    before = set(PROJECT.mapLayers())
    handleAlgorithmResults(algorithm, context, core.QgsProcessingFeedback(), False, parameters)
    loaded = {PROJECT.mapLayer(i).name(): i for i in set(PROJECT.mapLayers()) - before}
    results = {k: v for k, v in results.items() if isinstance(v, str | int)}
    return feedback.said | {"error": None, "results": results, "loaded": loaded}


def run_dialog(algorithm, **parameters):
    """Fills in the dialog and clicks Run, which works on another thread."""
    dialog = processing.createAlgorithmDialog(algorithm, parameters)
    dialog.show()
    before, waiting = set(PROJECT.mapLayers()), QtCore.QEventLoop()
    dialog.algorithmFinished.connect(waiting.quit)
    dialog.runButton().click()
    assert dialog.cancelButton().isEnabled(), "the dialog refused its parameters"
    waiting.exec()
    log = dialog.findChild(QtWidgets.QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return log, {PROJECT.mapLayer(i).name(): i for i in set(PROJECT.mapLayers()) - before}


def run_batch(algorithm, rows):
    """Each row is a dict of parameters. Returns the layers that were loaded."""
    dialog = BatchAlgorithmDialog(REGISTRY.createAlgorithmById(algorithm))
    panel, context = dialog.mainWidget(), processing.createContext()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    definitions = {one.name(): one for one in dialog.algorithm().parameterDefinitions()}
    for row, parameters in enumerate(rows):
        if row:
            panel.addRow()
        for name, value in parameters.items():
            column = panel.parameter_to_column[name]
            if definitions[name].isDestination():
                panel.tblParameters.cellWidget(row + 1, column).setValue(value)
            else:
                panel.wrappers[row][column].setParameterValue(value, context)
    before = set(PROJECT.mapLayers())
    dialog.runAlgorithm()
    dialog.close()
    return set(PROJECT.mapLayers()) - before


def read(layer_id):
    def plain(value):
        if isinstance(value, QtCore.QDate | QtCore.QDateTime):
            return value.toString(QtCore.Qt.ISODate)
        return None if value == core.NULL else value

    layer = PROJECT.mapLayer(layer_id)
    features = list(layer.getFeatures())
    context = core.QgsRenderContext()
    return {
        "types": {f.name(): QtCore.QMetaType.typeName(f.type()) for f in layer.fields()},
        "values": {name: [plain(f[name]) for f in features] for name in layer.fields().names()},
        "wkt": [None if f.geometry().isEmpty() else f.geometry().asWkt() for f in features],
        "crs": layer.crs().authid(),
        "renderer": layer.renderer() and layer.renderer().type(),
        "styled_by": layer.renderer() and layer.renderer().usedAttributes(context),
        "styles": layer.listStylesInDatabase()[2],
    }


def script(path, *arguments):
    """Runs the function main of a file that needs more of QGIS than the above."""
    return runpy.run_path(path)["main"](*arguments)


def quit_if_waiting_for_a_click():
    box = QtWidgets.QApplication.activeModalWidget()
    if box is not None:
        said = [label.text() for label in box.findChildren(QtWidgets.QLabel)]
        os.write(2, f"QGIS stopped to ask: {box.windowTitle()} {said}".encode())
        os._exit(1)


def serve():
    descriptor = int(os.environ.pop("TEST_CHANNEL"))
    actions = runpy.run_path(f"{os.environ['TEST_FOLDER']}/in_qgis_maps.py") | globals()
    channel, uncaught = Connection(descriptor), []
    sys.excepthook = lambda *error: uncaught.extend(traceback.format_exception(*error))
    watch = QtCore.QTimer(interval=1000, timeout=quit_if_waiting_for_a_click)
    watch.start()
    while True:
        try:
            name, arguments, options = channel.recv()
        except EOFError:
            os._exit(0)
        try:
            answer = actions[name](*arguments, **options)
            QtWidgets.QApplication.processEvents()
            channel.send((answer, "".join(uncaught)))
        except Exception:
            channel.send((None, traceback.format_exc()))
        uncaught.clear()


QtCore.QTimer.singleShot(0, serve)
