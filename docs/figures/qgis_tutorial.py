"""Takes the screenshots of docs/qgis.md. Needs Debian's qgis and xvfb."""

import sys
import tempfile
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "data"
FIELDS = {"ORIGIN": "origin", "DESTINATION": "destination", "WEIGHT": "count"}


def main(folder):
    """Runs inside QGIS."""
    import processing
    from qgis import core
    from qgis.PyQt import QtCore, QtWidgets
    from qgis.utils import iface

    def settle(milliseconds=700):
        waiting = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(milliseconds, waiting.quit)
        waiting.exec()

    def shoot(widget, name, *size):
        widget.resize(*size)
        widget.show()
        settle()
        iface.mapCanvas().waitWhileRendering()
        settle()
        widget.grab().save(f"{folder}/{name}.png")

    project, window = core.QgsProject.instance(), iface.mainWindow()
    iface.newProject()
    flows = project.addMapLayer(core.QgsVectorLayer(f"{DATA}/flows.csv", "flows"))
    dialog = processing.createAlgorithmDialog(
        "geobundle:routeflows", FIELDS | {"FLOWS": flows, "TOP": 100}
    )
    shoot(dialog, "qgis-dialog", 900, 960)
    finished = QtCore.QEventLoop()
    dialog.algorithmFinished.connect(finished.quit)
    QtCore.QTimer.singleShot(0, dialog.runButton().click)
    finished.exec()
    dialog.close()
    settle()

    view = iface.mapCanvas().extent()
    view.scale(1.14)  # for the names at the edges, in this small window
    for dock in window.findChildren(QtWidgets.QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", "ProcessingToolbox"))
    for bar in window.findChildren(QtWidgets.QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in ("mFileToolBar", "mMapNavToolBar"))
    toolbox = window.findChild(QtWidgets.QDockWidget, "ProcessingToolbox")
    toolbox.searchBox.setText("geobundle")
    window.resize(1600, 720)
    window.resizeDocks([toolbox], [270], QtCore.Qt.Horizontal)
    iface.messageBar().clearWidgets()
    settle()
    iface.mapCanvas().setExtent(view)
    iface.mapCanvas().refresh()
    shoot(window, "qgis-map", 1600, 720)


def take_screenshots():
    from _pictures import save_picture

    from qgis_plugin.build_zip import build
    from tests.plugin.desktop import Desktop

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build(folder / "geobundle_qgis.zip")
        desktop = Desktop(folder)
        try:
            desktop.install(str(folder / "geobundle_qgis.zip"))
            desktop.choose_python(sys.executable)
            desktop.script(str(Path(__file__).resolve()), name)
        finally:
            desktop.close()
        for picture in folder.glob("qgis-*.png"):
            save_picture(picture, picture.name)


if __name__ == "__main__":
    take_screenshots()
