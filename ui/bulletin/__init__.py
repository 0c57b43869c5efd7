"""The one-page bulletin, as a QGIS print layout."""
