"""Checks where results will go before any work, and undoes a run that fails while writing."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingException, QgsProviderRegistry

from ..processing_provider.translation import tr

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".qmd")
# QGIS adds its own suffix to these.
_ADDED = {".geojsonl": ".json", ".geojsons": ".json", ".mif": ".tab"}
_PARTS = {
    ".shp": _SHAPEFILE_PARTS,
    ".dbf": _SHAPEFILE_PARTS,
    ".tab": (".dat", ".map", ".id"),
    ".gml": (".xsd", ".gfs"),
}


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


def files_of(path: Path) -> list[Path]:
    """A dataset's files that exist now."""
    parts = map(path.with_suffix, _PARTS.get(path.suffix.lower(), ()))
    logs = (path.with_name(path.name + ending) for ending in ("-wal", "-journal"))
    return [file for file in dict.fromkeys([path, *parts, *logs]) if file.exists()]


def _put_back(paths: Collection[Path], copies: Mapping[Path, Path]) -> None:
    # All the room is freed first, since the disk may be full.
    for file in (file for path in paths for file in files_of(path) if file.is_file()):
        if file in copies:
            os.truncate(file, 0)
        else:
            file.unlink()
    for file, copy in copies.items():
        shutil.copy2(copy, file)


@contextmanager
def all_or_nothing(destinations: Mapping[str, str]) -> Iterator[None]:
    """If the block fails, the files that it made are removed and those it replaced come back."""
    paths = {place[0] for place in map(place_of, destinations.values()) if place}
    paths |= {Path(f"{path}{_ADDED[path.suffix.lower()]}") for path in paths if path.suffix.lower() in _ADDED}
    before = [file for path in paths for file in files_of(path) if file.is_file()]
    with ExitStack() as tidying:
        try:
            folder = tempfile.mkdtemp() if before else ""
            tidying.callback(shutil.rmtree, folder, ignore_errors=True)
            copies = {file: Path(folder, f"{at}-{file.name}") for at, file in enumerate(before)}
            for file, copy in copies.items():
                shutil.copy2(file, copy)
        except OSError as error:
            text = tr(
                "Nothing was written: the earlier files could not be kept safe ({}). Free some disk space."
            )
            raise QgsProcessingException(text.format(error)) from None
        try:
            yield
        except BaseException:
            try:
                _put_back(paths, copies)
            except OSError as error:
                tidying.pop_all()
                text = tr(
                    "Writing failed, and the earlier files could not be put back ({}). Their copies are in "
                    "{}."
                )
                raise QgsProcessingException(text.format(error, folder)) from None
            raise
