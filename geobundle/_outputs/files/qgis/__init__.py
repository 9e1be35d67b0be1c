"""The styles that a GeoPackage carries for QGIS."""
