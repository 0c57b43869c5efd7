"""An output that the disk cut short is an error, and the earlier files come back."""

from contextlib import contextmanager

import pytest
from clusterscan.algorithms.base import Algorithm
from clusterscan.algorithms.writing import proofs
from examples import QUICK
from layers import make_layer, run
from qgis.core import QgsProcessingException, QgsVectorFileWriter

resource = pytest.importorskip("resource")
LAYER_FORMATS = "gpkg sqlite fgb shp tab mif geojson geojsonl gml kml csv xlsx ods"


@contextmanager
def room_for(size):
    """No file can grow past this, as on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix != ".gfs"}


@pytest.mark.parametrize("suffix", [*LAYER_FORMATS.split(), "html"])
def test_a_write_that_runs_out_of_room(suffix, tmp_path, monkeypatch):
    name = "REPORT" if suffix == "html" else "AREAS"
    outputs = {name: str(tmp_path / f"result.{suffix}")}
    run("circular", **QUICK, **outputs)
    before = contents(tmp_path)
    largest = max(map(len, before.values()))
    write = Algorithm.write
    # A GeoPackage's last pages are its metadata, which follow the write.
    for room in (0, largest // 2, largest // 4 if suffix == "gpkg" else largest - 40):

        def cramped(*arguments, room=room):
            with room_for(room):
                return write(*arguments)

        monkeypatch.setattr(Algorithm, "write", cramped)
        with pytest.raises(QgsProcessingException, match=rf"{name}\) could not be written.*disk may be full"):
            run("circular", **QUICK, **outputs)
        assert contents(tmp_path) == before


@pytest.mark.parametrize("suffix", QgsVectorFileWriter.supportedFormatExtensions())
def test_whatever_qgis_writes_whole_is_accepted(suffix, tmp_path, monkeypatch):
    """Also a table with no geometry, and a layer with no features."""
    records = [(5, 50, f"Point({1000 + at} 0)") for at in range(6)]
    even = make_layer("Point?crs=EPSG:32631", "cases:integer population:integer", records)

    def outcomes(folder):
        folder.mkdir()
        for name in ("CLUSTERS", "AREAS", "NULLS"):
            try:
                run(
                    "circular",
                    **{**QUICK, "INPUT": even, "ID_FIELD": None},
                    **{name: str(folder / f"{name}.{suffix}")},
                )
                yield True
            except QgsProcessingException:
                yield False

    proved = list(outcomes(tmp_path / "proved"))
    monkeypatch.setattr(proofs, "prove_layer", lambda *_: None)
    unproved = list(outcomes(tmp_path / "unproved"))
    # FlatGeobuf silently drops the rows of a table with no geometry.
    assert proved == ([True, True, False] if suffix == "fgb" else unproved)
