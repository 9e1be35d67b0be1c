"""How a map looks, decided once for print, the web and QGIS."""
