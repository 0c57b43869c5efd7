"""HISTORY goes on working after what QGIS and GDAL do to a GeoPackage."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from clusterscan.algorithms.writing.fields import make_field
from layers import column, opened, rows, run
from mornings import ago, recipe
from osgeo import gdal
from qgis.core import QgsFeatureRequest, QgsProcessingException, QgsRectangle, edit


def signals_in(history):
    return opened(f"{history}|layername=cs_signals")


def index(history):
    assert signals_in(history).dataProvider().createSpatialIndex()


def copy(*options):
    def change(history):
        copied = history.with_name("copy.gpkg")
        assert gdal.VectorTranslate(str(copied), str(history), options=["-f", "GPKG", *options])
        copied.replace(history)

    return change


def add_fields(history):
    for table in ("cs_signals", "cs_runs", "cs_format"):
        assert (
            opened(f"{history}|layername={table}")
            .dataProvider()
            .addAttributes([make_field("action", "text")])
        )


def save_a_style(history):
    signals_in(history).saveStyleToDatabase("mine", "", True, "")


CHANGES = {
    "a spatial index": index,
    "a copy": copy(),
    "a copy in degrees": copy("-t_srs", "EPSG:4326"),
    "a copy with other names and a height": copy(
        "-lco", "GEOMETRY_NAME=shape", "-lco", "FID=id", "-dim", "XYZ"
    ),
    "added fields": add_fields,
    "a style": save_a_style,
}


@pytest.mark.parametrize("has_signal", [False, True])
@pytest.mark.parametrize("change", CHANGES)
def test_the_signal_goes_on(change, has_signal, tmp_path):
    settings = recipe(tmp_path)
    history = Path(settings["HISTORY"])
    run("surveillance", **settings, AS_OF=ago(2 if has_signal else 3))
    CHANGES[change](history)
    for _ in range(2):  # a day that is run again replaces itself
        assert run("surveillance", **settings, AS_OF=ago(2))["N_NEW"] == 1
    results = run("surveillance", **settings)
    assert (results["N_NEW"], results["N_ONGOING"]) == (0, 1)
    layer = signals_in(history)
    assert (column(layer, "status"), layer.featureCount()) == (["new", "ongoing"], 2)
    box = next(layer.getFeatures()).geometry().boundingBox()
    assert layer.extent().buffered(box.width() / 100).contains(box)
    # By any spatial index.
    assert len(list(layer.getFeatures(QgsFeatureRequest(QgsRectangle(box))))) == 2
    assert len(rows(f"{history}|layername=cs_runs")) == 2 * (2 if has_signal else 3)


def test_a_note_in_an_added_field_outlasts_a_rerun_while_the_file_is_open(tmp_path):
    settings = recipe(tmp_path)
    run("surveillance", **settings)
    add_fields(settings["HISTORY"])
    layer = signals_in(settings["HISTORY"])
    with edit(layer):
        feature = next(layer.getFeatures())
        feature["action"] = "Phoned the school"
        layer.updateFeature(feature)
    assert run("surveillance", **settings)["N_NEW"] == 1
    assert column(signals_in(settings["HISTORY"]), "action") == ["Phoned the school"]


def test_a_copy_of_the_signals_alone_is_no_history(tmp_path):
    settings = recipe(tmp_path)
    run("surveillance", **settings, AS_OF=ago(2))
    with closing(sqlite3.connect(settings["HISTORY"])) as database:
        database.execute("DROP TABLE cs_runs")
    with pytest.raises(QgsProcessingException, match="lacks its table cs_runs"):
        run("surveillance", **settings)
