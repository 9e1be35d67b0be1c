"""A flow map's layers as a QGIS print layout."""
