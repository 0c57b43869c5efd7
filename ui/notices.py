"""Lets an algorithm tell the desktop of a result, where there is a desktop."""

from __future__ import annotations

from typing import Any

listener: Any = None


def scan_finished(clusters: Any, report: str) -> None:
    if listener is not None:
        listener.announce_scan(clusters, report)


def bulletin_finished(bulletin: Any, path: str) -> None:
    if listener is not None:
        listener.announce_bulletin(bulletin, path)
