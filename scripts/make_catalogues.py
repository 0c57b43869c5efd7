"""Brings each language's catalogue up to date with the bulletin's messages, and compiles it."""

from __future__ import annotations

import io
from pathlib import Path

from babel.messages import Catalog, extract, mofile, pofile
from clusterscan.core.messages import CATALOGUES
from clusterscan.core.supports import ZONES

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ("core/names.py", "core/sharing/*.py", "ui/bulletin/*.py", "ui/overlaps.py")


def template() -> Catalog:
    """Returns the messages to translate."""
    catalogue = Catalog()
    for path in sorted(path for pattern in SOURCES for path in ROOT.glob(pattern)):
        for _, message, _, _ in extract.extract_from_file("python", path, {"say": None, "plural": (1, 2)}):
            if "{value:" not in message:  # a bare number or date
                catalogue.add(message)
    for family in ZONES.values():
        catalogue.add(str(family.name))
    return catalogue


def compiled(catalogue: Catalog) -> bytes:
    buffer = io.BytesIO()
    mofile.write_mo(buffer, catalogue)
    return buffer.getvalue()


def main() -> None:
    for path in CATALOGUES.glob("*/LC_MESSAGES/clusterscan.po"):
        with path.open("rb") as file:
            catalogue = pofile.read_po(file)
        catalogue.update(template(), no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            pofile.write_po(file, catalogue, width=110, ignore_obsolete=True)
        path.with_suffix(".mo").write_bytes(compiled(catalogue))


if __name__ == "__main__":
    main()
