"""The process that answers QGIS."""
