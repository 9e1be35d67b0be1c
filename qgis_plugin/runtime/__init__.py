"""Making, finding and running the Python that has the library. Nothing here imports QGIS."""
