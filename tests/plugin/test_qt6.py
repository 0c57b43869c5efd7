"""PyQt6 has no unscoped enums and none of Qt 5's renamed methods; this finds them without running Qt 6."""

import ast
import importlib
import re

from shared_data import ROOT

RENAMED = {"exec_", "print_", "QRegExp", "QDesktopWidget", "qApp", "NULL"}
# What else the plugin repository's check for Qt 6 reports.
CHANGED = (
    r"(?:from|import) PyQt5|qgis\.PyQt\.Qt\b|resources_rc|activated\[str\]|\.desktop\(\)"
    r"|[fF]ontMetrics\w*\(.*\)\.width\(|\bQVariant\(|QDateTime\(QDate\([^()]*\)\)"
)


def qt5_spellings(source):
    tree, classes = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis"):
            module = importlib.import_module(node.module)
            classes.update({alias.name: getattr(module, alias.name, None) for alias in node.names})
    found = sorted(RENAMED & set(classes))
    found += re.findall(CHANGED, source)
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Call)
            and ast.unparse(node.func).endswith(".addAction")
            and len(node.args) > 3
        ):
            found.append("addAction")
        if isinstance(node, ast.Attribute):
            value = getattr(classes.get(getattr(node.value, "id", "")), node.attr, None)
            is_unscoped = isinstance(value, int) and type(value) is not int
            # QGIS gives QVariant its types back under Qt 6, but not their scope.
            if ast.unparse(node.value) == "QVariant":
                is_unscoped = node.attr == "Type"
            if node.attr in RENAMED or is_unscoped:
                found.append(ast.unparse(node))
    return found


def test_the_check_finds_qt5_spellings():
    source = "from qgis.PyQt.QtCore import Qt\nQt.AlignLeft, Qt.AlignmentFlag.AlignLeft, dialog.exec_()"
    assert sorted(qt5_spellings(source)) == ["Qt.AlignLeft", "dialog.exec_"]
    source = "from qgis.PyQt.QtCore import QVariant\nQVariant.Type.Int, QVariant.Int, QVariant()"
    assert sorted(qt5_spellings(source)) == ["QVariant(", "QVariant.Type"]


def test_the_plugin_has_none():
    paths = [
        path
        for folder in ("algorithms", "processing_provider", "ui")
        for path in (ROOT / folder).rglob("*.py")
    ]
    assert {
        path.name: found
        for path in [*paths, ROOT / "plugin.py"]
        if (found := qt5_spellings(path.read_text()))
    } == {}
