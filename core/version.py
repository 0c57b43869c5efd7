"""The release's number. QGIS needs it in metadata.txt, so everything else reads it there."""

import configparser
from pathlib import Path

_metadata = configparser.ConfigParser()
_metadata.read_string((Path(__file__).resolve().parents[1] / "metadata.txt").read_text(encoding="utf-8"))
VERSION = _metadata["general"]["version"]
