"""Takes the screenshots of docs/qgis.md. Needs Debian's qgis and xvfb."""

import json
import tempfile
from contextlib import closing
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "data"
ASKED = {"WEIGHT": "count", "TOP": 200, "QUANTITY": "Flights"}
TEXTS = {"TITLE": "The busiest air routes, 2008", "SOURCE": "Bureau of Transportation Statistics"}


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
        widget.show()
        settle()
        widget.resize(*size)
        settle()
        iface.mapCanvas().waitWhileRendering()
        settle()
        widget.grab().save(f"{folder}/{name}.png")

    project, window = core.QgsProject.instance(), iface.mainWindow()
    iface.newProject()
    flows = project.addMapLayer(core.QgsVectorLayer(f"{DATA}/flows.csv", "flows"))
    dialog = processing.createAlgorithmDialog("geobundle:routeflows", ASKED | {"FLOWS": flows})
    shoot(dialog, "qgis-dialog", 860, 640)
    finished = QtCore.QEventLoop()
    dialog.algorithmFinished.connect(finished.quit)
    QtCore.QTimer.singleShot(0, dialog.runButton().click)
    finished.exec()
    dialog.close()
    settle()

    lanes = project.mapLayersByName("Bundled flows")[0]
    view = core.QgsRectangle(*json.loads(lanes.customProperty("geobundle/page"))["frame"])
    for dock in window.findChildren(QtWidgets.QDockWidget):
        dock.setVisible(dock.objectName() in ("Layers", "ProcessingToolbox"))
    for bar in window.findChildren(QtWidgets.QToolBar):
        if bar.parent() is window:
            bar.setVisible(bar.objectName() in ("mFileToolBar", "mMapNavToolBar"))
    toolbox = window.findChild(QtWidgets.QDockWidget, "ProcessingToolbox")
    toolbox.searchBox.setText("geobundle")
    window.resize(1600, 800)
    window.resizeDocks([toolbox], [270], QtCore.Qt.Horizontal)
    iface.messageBar().clearWidgets()
    settle()
    iface.mapCanvas().setExtent(view)
    iface.mapCanvas().refresh()
    shoot(window, "qgis-map", 1600, 800)

    layout = project.layoutManager().layoutByName(
        processing.run("geobundle:layout", TEXTS)["LAYOUT"]
    )
    page = core.QgsLayoutExporter(layout).renderPageToImage(0, QtCore.QSize(), 140)
    page.save(f"{folder}/qgis-page.png")


def take_screenshots():
    from _pictures import save_picture

    from qgis_plugin.build_zip import build
    from tests.plugin.desktop import Desktop
    from tests.plugin.warm_python import warm_python

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build(folder / "geobundle_qgis.zip")
        with warm_python(folder) as python, closing(Desktop(folder)) as desktop:
            desktop.install(str(folder / "geobundle_qgis.zip"))
            desktop.choose_python(str(python))
            desktop.script(str(Path(__file__).resolve()), name)
        for picture in folder.glob("qgis-*.png"):
            save_picture(picture, picture.name)


if __name__ == "__main__":
    take_screenshots()
