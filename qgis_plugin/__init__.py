"""The geobundle Processing provider for QGIS.

It runs on QGIS's own Python, 3.7 or later, and imports only QGIS and the standard library.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin()
