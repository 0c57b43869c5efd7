"""Interface strings go through `tr`; scripts/extract_strings.py collects them for translators."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .resources import RESOURCES


def tr(text: str) -> str:
    # Bytes, since PyQt5 takes only ASCII in a str here.
    return QCoreApplication.translate("ClusterScan", text.encode())


def install_translator() -> QTranslator:
    """The caller keeps the translator alive."""
    translator = QTranslator()
    if translator.load(QLocale(QgsApplication.locale()), "clusterscan", "_", str(RESOURCES / "i18n")):
        QCoreApplication.installTranslator(translator)
    return translator
