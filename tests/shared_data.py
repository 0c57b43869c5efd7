"""Finds the public maps and reference answers, which are kept outside the repository."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("CLUSTERSCAN_SHARED") or ROOT.parent / "shared")


def shared(*parts):
    path = SHARED.joinpath(*parts)
    if not path.exists():
        report = pytest.fail if os.environ.get("CI") else pytest.skip
        report(f"no reference data: set CLUSTERSCAN_SHARED to the folder that holds {'/'.join(parts)}")
    return path


def reference(name):
    return json.loads(shared("reference", f"{name}.json").read_text())
