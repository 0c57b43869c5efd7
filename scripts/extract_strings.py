"""Prints the interface strings as a Qt Linguist (.ts) file."""

from __future__ import annotations

import ast
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent


def strings() -> list[str]:
    found = []
    for path in sorted(
        path
        for folder in ("algorithms", "processing_provider", "ui")
        for path in (ROOT / folder).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                found.append(ast.literal_eval(node.args[0]))  # fails on text that is not a plain literal
    return list(dict.fromkeys(found))


def main() -> None:
    document = ElementTree.Element("TS", version="2.1")
    context = ElementTree.SubElement(document, "context")
    ElementTree.SubElement(context, "name").text = "ClusterScan"
    for text in strings():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        ElementTree.SubElement(message, "translation", type="unfinished")
    ElementTree.indent(document)
    print(ElementTree.tostring(document, "us-ascii", xml_declaration=True).decode())


if __name__ == "__main__":
    main()
