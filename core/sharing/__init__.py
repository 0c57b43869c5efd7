"""What may be shown of a result. It needs numpy alone, since QGIS's side uses it too."""
