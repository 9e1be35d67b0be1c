"""The process that the QGIS plugin starts: ``python -m geobundle._bridge job.json``.

The job's files are in the working folder. A plugin talks only to the library of its own version,
so both ends can change together.
"""
