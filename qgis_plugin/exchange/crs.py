"""Giving QGIS a map's CRS. All of this is for the main thread."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProject,
)

from .. import compat


def named_crs(page: dict[str, Any]) -> QgsCoordinateReferenceSystem:
    """QGIS calls a CRS that is not among its own or the user's "Unknown CRS"."""
    crs = QgsCoordinateReferenceSystem(page["crs"] or "")
    if not crs.isValid() or crs.authid():
        return crs
    registry = QgsApplication.coordinateReferenceSystemRegistry()
    saved = (one for one in registry.userCrsList() if one.name == page["crs_name"])
    number = next((one.id for one in saved if one.crs.toProj() == crs.toProj()), None)
    if number is None:
        number = registry.addUserCrs(crs, page["crs_name"], compat.AS_WKT)
        renew_crs_cache()  # which that has emptied
    return QgsCoordinateReferenceSystem(f"USER:{number}") if number >= 0 else crs


def renew_crs_cache() -> None:
    """In QGIS 3.22, a CRS that another thread put in the cache is broken when that thread ends.

    Nothing is then transformed from it, so the map would shrink to a dot half a minute after a run.
    """
    QgsCoordinateReferenceSystem.invalidateCache()
    QgsCoordinateTransform.invalidateCache()
    project = QgsProject.instance()
    in_use = {one.crs().authid() for one in (project, *project.mapLayers().values())}
    for name in filter(None, {"EPSG:4326", "EPSG:3857", *in_use}):
        QgsCoordinateReferenceSystem(name)
