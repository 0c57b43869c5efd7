"""Checks where results will go before any work, and undoes a run that fails while writing."""

from __future__ import annotations

import glob
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingException, QgsProviderRegistry

from ..processing_provider.translation import tr

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".qmd")


def place_of(destination: str) -> tuple[Path, str] | None:
    """The file and the layer within it ("" for the whole file); None for memory and databases."""
    if destination.startswith("ogr:"):
        uri = QgsDataSourceUri(destination[len("ogr:") :])
        return Path(uri.database()).resolve(), uri.table()
    provider = destination.partition(":")[0]
    if provider in QgsProviderRegistry.instance().providerList():
        return None
    return Path(destination.partition("|")[0]).resolve(), ""


def input_place(layer: Any) -> tuple[Path, str] | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return None
    return Path(parts["path"]).resolve(), parts.get("layerName") or ""


def check(destinations: Mapping[str, str], inputs: Mapping[str, tuple[Path, str] | None]) -> None:
    """`inputs` are the places of the layers being read, by parameter."""
    taken = {name: place for name, place in inputs.items() if place}
    for name, destination in destinations.items():
        place = place_of(destination)
        if place is None:
            continue
        path, table = place
        for other, (other_path, other_table) in taken.items():
            if path == other_path and (
                not table
                or table == (other_table or path.stem)
                or (other in destinations and not other_table)
            ):
                text = tr("{} would overwrite {} in '{}'. Choose another file.")
                raise QgsProcessingException(text.format(name, other, path))
        taken[name] = place
        writable = os.access(path.parent, os.W_OK) and (not path.exists() or os.access(path, os.W_OK))
        if not path.parent.is_dir() or path.is_dir() or not writable:
            text = tr(
                "{} cannot be written to '{}'. Choose a file in a folder that exists and that you may "
                "write to."
            )
            raise QgsProcessingException(text.format(name, path))


def _files(path: Path) -> list[Path]:
    """A dataset's files that exist now."""
    if path.suffix.lower() in (".shp", ".dbf"):
        return [part for suffix in _SHAPEFILE_PARTS if (part := path.with_suffix(suffix)).exists()]
    return [*path.parent.glob(glob.escape(path.name)), *path.parent.glob(glob.escape(path.name) + "-wal")]


@contextmanager
def all_or_nothing(destinations: Mapping[str, str]) -> Iterator[None]:
    """If the block fails, the files that it made are removed and those it replaced come back."""
    paths = {place[0] for place in map(place_of, destinations.values()) if place}
    with tempfile.TemporaryDirectory() as folder:
        before = [file for path in paths for file in _files(path)]
        copies = {file: shutil.copy2(file, Path(folder, str(at))) for at, file in enumerate(before)}
        try:
            yield
        except BaseException:
            for file in (file for path in paths for file in _files(path) if file not in copies):
                file.unlink()
            for file, copy in copies.items():
                shutil.copy2(copy, file)
            raise
