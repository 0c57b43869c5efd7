"""New fields, spelled for each version of QGIS."""

from __future__ import annotations

from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QMetaType, QVariant


def make_field(name: str, kind: str) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = {
            "real": QMetaType.Type.Double,
            "integer": QMetaType.Type.LongLong,
            "text": QMetaType.Type.QString,
            "date": QMetaType.Type.QDate,
        }
    else:
        types = {
            "real": QVariant.Double,
            "integer": QVariant.LongLong,
            "text": QVariant.String,
            "date": QVariant.Date,
        }
    # A width of 18 keeps a shapefile's integers from being read back as reals.
    return QgsField(name, types[kind], len=18 if kind == "integer" else 0)
