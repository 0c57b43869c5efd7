"""Coordinate systems that only stand for the lack of one. Plain Python, since QGIS's side needs it too."""

from __future__ import annotations

import re

_PLACEHOLDER = re.compile(
    r'\s*(\w+\["(GCS_)?undefined|(ENGCRS|ENGINEERINGCRS|LOCAL_CS)\["(unknown|unnamed|none|)")', re.IGNORECASE
)


def is_undefined(wkt: str | None) -> bool:
    """As are a GeoPackage's ids 0, -1 and 99999, also after they have passed through another format."""
    return not wkt or bool(_PLACEHOLDER.match(wkt))
