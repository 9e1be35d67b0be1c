"""The geobundle group of the Processing Toolbox."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import settings
from .algorithms.bundle_lines import BundleLines
from .algorithms.bundle_routes import BundleRoutes
from .algorithms.picture import Picture
from .algorithms.print_layout import PrintLayout
from .algorithms.read_flows import ReadFlows
from .algorithms.route_flows import RouteFlows
from .algorithms.set_up import SetUp
from .algorithms.web_map import WebMap
from .runtime.package import icon_path, plugin_version


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geobundle"

    def name(self) -> str:
        return "geobundle"

    def versionInfo(self) -> str:
        return plugin_version()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("routeflows")

    def load(self) -> bool:
        settings.register(self.name(), self.icon())
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        settings.unregister()

    def loadAlgorithms(self) -> None:
        routers = RouteFlows, BundleLines, BundleRoutes
        for algorithm in (SetUp, ReadFlows, *routers, PrintLayout, Picture, WebMap):
            self.addAlgorithm(algorithm())
