"""PyQt6 has no unscoped enums and none of Qt 5's renamed methods; this finds them without running Qt 6."""

import ast
import importlib

from shared_data import ROOT

RENAMED = {"exec_", "print_", "QRegExp", "QDesktopWidget", "qApp", "NULL"}


def qt5_spellings(source):
    tree, classes = ast.parse(source), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis"):
            module = importlib.import_module(node.module)
            classes.update({alias.name: getattr(module, alias.name, None) for alias in node.names})
    found = sorted(RENAMED & set(classes))
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            value = getattr(classes.get(getattr(node.value, "id", "")), node.attr, None)
            if node.attr in RENAMED or (isinstance(value, int) and type(value) is not int):
                found.append(ast.unparse(node))
    return found


def test_the_check_finds_qt5_spellings():
    source = "from qgis.PyQt.QtCore import Qt\nQt.AlignLeft, Qt.AlignmentFlag.AlignLeft, dialog.exec_()"
    assert sorted(qt5_spellings(source)) == ["Qt.AlignLeft", "dialog.exec_"]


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
