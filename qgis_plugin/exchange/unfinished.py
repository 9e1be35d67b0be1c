"""Noticing and removing an unfinished output, so that nobody takes it for a whole map."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsFileUtils,
    QgsProviderConnectionException,
    QgsProviderRegistry,
    QgsVectorLayer,
)

# Other formats may leave out rows without a geometry, or cannot be read back.
_KEEP_EVERY_ROW = (".geojson", ".gpkg", ".shp")


def fault_in(destination: str, rows: int) -> str | None:
    """A file's last rows are written when it is closed, and QGIS does not say if that fails."""
    path = Path(destination.partition("|layername=")[0])
    if not rows or path.suffix.lower() not in _KEEP_EVERY_ROW:
        return None
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(destination, "written", "ogr", options)
    if layer.isValid() and layer.featureCount() >= rows:
        return None
    return "rows are missing from it; the disk may be full"


def discard(destination: str) -> bool:
    """Whether it is gone. It must be closed, and hold nothing but what this run wrote."""
    name, _, table = destination.partition("|layername=")
    try:
        if not Path(name).is_file():  # a table on a server
            return False
        if table:  # the file may hold other layers
            ogr = QgsProviderRegistry.instance().providerMetadata("ogr")
            ogr.createConnection(name, {}).dropVectorTable("", table)
        else:
            journals = [f"{name}-{ending}" for ending in ("journal", "shm", "wal")]  # SQLite's
            for path in map(Path, (name, *journals, *QgsFileUtils.sidecarFilesForPath(name))):
                if path.exists():
                    path.unlink()
    except (OSError, QgsProviderConnectionException):
        return False
    return True
