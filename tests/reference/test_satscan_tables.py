"""The .col, .gis and .rr tables of the reference studies. `B=satscan_tables` runs SaTScan beside them."""

import numpy as np
import pyogrio
import pytest
from clusterscan import core
from clusterscan.core.report.fixed_width import Column, as_dbase, as_text
from clusterscan.core.report.satscan_tables import SatscanTables
from datasets import Quiet
from shared_data import reference, shared

# SaTScan's fields, in its order, for one study of each layout.
PLANE = "CLUSTER LOC_ID X Y RADIUS SPAN START_DATE END_DATE NUMBER_LOC"
GLOBE = PLANE.replace("X Y", "LATITUDE LONGITUDE")
FIELDS = {
    "later-clusters": (
        f"{PLANE} LLR P_VALUE OBSERVED EXPECTED ODE REL_RISK POPULATION GINI_CLUST",
        "LOC_ID CLUSTER P_VALUE CLU_OBS CLU_EXP CLU_ODE CLU_RR CLU_POP LOC_OBS LOC_EXP LOC_ODE LOC_RR "
        "LOC_POP LOC_X LOC_Y GINI_CLUST",
        "LOC_ID OBSERVED EXPECTED ODE REL_RISK",
    ),
    "minimum-cases": (
        f"{GLOBE} TEST_STAT P_VALUE RECURR_INT OBSERVED EXPECTED ODE GINI_CLUST",
        "LOC_ID CLUSTER P_VALUE RECURR_INT CLU_OBS CLU_EXP CLU_ODE LOC_OBS LOC_EXP LOC_ODE LOC_LAT LOC_LONG "
        "GINI_CLUST",
        "LOC_ID OBSERVED EXPECTED ODE",
    ),
    "normal": (
        f"{PLANE} LLR P_VALUE OBSERVED MEAN_IN MEAN_OUT VARIANCE STD GINI_CLUST",
        "LOC_ID CLUSTER P_VALUE CLU_OBS CLU_MEAN_I CLU_MEAN_O LOC_OBS LOC_MEAN LOC_X LOC_Y GINI_CLUST",
        "LOC_ID MEAN STD",
    ),
    "ordinal": (f"{GLOBE} LLR P_VALUE GINI_CLUST", "LOC_ID CLUSTER P_VALUE LOC_LAT LOC_LONG GINI_CLUST"),
}
# Of each study's first cluster, as SaTScan 10.3.2 prints them.
FIGURES = {
    "later-clusters": {"RADIUS": 2614.58, "SPAN": 2614.58, "REL_RISK": 1.21, "POPULATION": 1135862},
    "grid-of-centres": {"X": -0.14, "Y": -67.19, "RADIUS": 5.73, "SPAN": 11.09},
    "trend-adjustment": {"RADIUS": 116.05, "SPAN": 173.86, "POPULATION": 130783.87},
    "space-time-bernoulli": {"EXPECTED": 14.15, "POPULATION": 30},
    "exponential": {"EXPECTED": 11.41, "ODE": 1.31},
    "normal": {"MEAN_IN": 5.15, "VARIANCE": 44.79},
    "weighted-normal": {"WEIGHT_IN": 99608, "W_MEAN_IN": 95.71, "W_VARIANCE": 2120.98, "STD": 64.80},
    "spatial-variation-in-temporal-trends": {"IN_TREND": -4.14, "OUT_TREND": 1.51, "IN_ITRCPT": 0.38},
}


@pytest.mark.parametrize("at", range(20))
def test_a_study_s_tables(at):
    known = [each for each in reference("models") if "study" in each][at]
    path = shared(known["study"])
    study = core.read_satscan(path, replicates=0, monitor=Quiet())
    result = core.satscan_scan(study, monitor=Quiet())
    columns = SatscanTables(study, getattr(result, "scan", result)).columns()
    tables = {
        name: {column.name: np.array(column.values) for column in each} for name, each in columns.items()
    }
    clusters, members = tables["col"], tables["gis"]
    for fields, table in zip(FIELDS.get(path.parent.name, ()), tables.values()):
        assert list(table) == fields.split()
    for name, figure in FIGURES.get(path.parent.name, {}).items():
        assert clusters[name][0] == pytest.approx(figure, abs=0.0051), name
    first = known["clusters"][0]
    assert clusters.get("LLR", clusters.get("TEST_STAT"))[0] == pytest.approx(first["llr"], abs=1e-4)
    is_first = members["CLUSTER"] == 1
    assert sorted(members["LOC_ID"][is_first]) == sorted(first["ids"] or [])
    if "LOC_EXP" in members:
        sums = [members[name][is_first].sum() for name in ("LOC_OBS", "LOC_EXP")]
        assert sums == pytest.approx([clusters["OBSERVED"][0], clusters["EXPECTED"][0]])


COLUMNS = [
    Column("LOC_ID", ["007", "São Paulo"], "C"),
    Column("P_VALUE", [0.00123, np.nan], decimals=2, stored_decimals=17),
    Column("X", [-4046680.25, 1e30]),
    Column("GINI_CLUST", [True, False], "L"),
]


def test_gdal_reads_the_dbase_form(tmp_path):
    (tmp_path / "a.dbf").write_bytes(as_dbase(COLUMNS))
    ids, p_values, xs, _ = pyogrio.raw.read(tmp_path / "a.dbf", encoding="utf-8")[3]
    assert ids.tolist() == COLUMNS[0].values
    assert np.array([p_values, xs]) == pytest.approx(
        np.array([COLUMNS[1].values, COLUMNS[2].values]), nan_ok=True
    )


def test_the_text_form():
    lines = [" ".join(line.split()) for line in as_text(COLUMNS, True).decode().splitlines()]
    assert lines == ["LOC_ID P_VALUE X GINI_CLUST", "007 0.0012 -4046680.25 T", '"São Paulo" n/a 1e+30 F']
