"""Runs studies in SaTScan and here, and compares their .col, .gis and .rr tables cell by cell."""

from __future__ import annotations

import argparse
import math
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import pyogrio
from clusterscan import core
from clusterscan.core.monitor import Silent
from clusterscan.core.report.fixed_width import as_dbase
from clusterscan.core.report.satscan_tables import MOST_CLUSTERS, SatscanTables
from datasets import SHARED

_BY_CHANCE = {"P_VALUE", "GBL_PVALUE", "RECURR_INT", "F_MLC", "F_HIERARCH"}
_KEYS = {"col": ("CLUSTER",), "gis": ("CLUSTER", "LOC_ID"), "rr": ("LOC_ID", "DATASET")}
_SWITCHES = {
    "col": "MostLikelyClusterEachCentroidDBase",
    "gis": "CensusAreasReportedClustersDBase",
    "rr": "IncludeRelativeRisksCensusAreasDBase",
}
Rows = dict[tuple[Any, ...], dict[str, Any]]


def _read(path: Path, table: str) -> tuple[list[str], Rows]:
    about, _, _, columns = pyogrio.raw.read(path, read_geometry=False)
    fields = list(about["fields"])
    rows = [dict(zip(fields, cells)) for cells in zip(*(column.tolist() for column in columns))]
    return fields, {tuple(row.get(key) for key in _KEYS[table]): row for row in rows}


def _agree(theirs: Any, ours: Any) -> bool:
    if not isinstance(theirs, float) or math.isnan(theirs):
        return str(theirs) == str(ours)
    return math.isclose(theirs, ours, rel_tol=1e-5, abs_tol=1e-5)


def _compare(table: str, theirs: Path, ours: Path) -> tuple[int, Counter[str]]:
    """Returns the number of cells compared, and those that differ by field. Chance sets where lists end."""
    (their_fields, their_rows), (our_fields, our_rows) = (_read(path, table) for path in (theirs, ours))
    differences: Counter[str] = Counter()
    if their_fields != our_fields and their_rows:
        differences[f"the fields of .{table}"] += 1
    last = min(max((key[0] for key in rows), default=0) for rows in (their_rows, our_rows))
    keys = [key for key in {*their_rows, *our_rows} if table == "rr" or key[0] <= last]
    fields = [field for field in their_fields if field in our_fields and field not in _BY_CHANCE]
    for key in keys:
        if key not in their_rows or key not in our_rows:
            differences[f"rows of .{table}"] += 1
        else:
            differences.update(
                name for name in fields if not _agree(their_rows[key][name], our_rows[key][name])
            )
    return len(keys) * len(fields), differences


def compare(program: str, prm: Path, folder: Path) -> str:
    """Returns a row of the report."""
    shutil.copytree(prm.parent, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    study = core.read_satscan(prm, monitor=Silent())
    result = core.satscan_scan(study, max_clusters=MOST_CLUSTERS, monitor=Silent())
    tables = SatscanTables(study, getattr(result, "scan", result)).columns()
    switches = [word for table in tables for word in (f"--{_SWITCHES[table]}", "y")]
    command = [program, prm.name, "--ResultsFile", str(folder / "theirs.txt"), *switches]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    cells = 0
    differences: Counter[str] = Counter()
    for table, columns in tables.items():
        (folder / f"ours.{table}.dbf").write_bytes(as_dbase(columns))
        compared, found = _compare(table, folder / f"theirs.{table}.dbf", folder / f"ours.{table}.dbf")
        cells += compared
        differences += found
    listed = " and ".join(
        str(len(_read(folder / f"{side}.col.dbf", "col")[1])) for side in ("theirs", "ours")
    )
    differing = ", ".join(f"{name} {count}" for name, count in differences.items()) or "None"
    return f"| {prm.parent.name} | {listed} | {cells:,} | {differing} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--satscan", required=True, help="SaTScan's batch program")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep both sides' tables")
    parser.add_argument("studies", nargs="*", type=Path, help="by default, the reference studies")
    arguments = parser.parse_args()
    print("| Study | Clusters: SaTScan's and ours | Cells compared | Cells that differ |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for prm in arguments.studies or sorted(SHARED.glob("data/studies/*/study.prm")):
            folder = Path(arguments.keep or scratch, prm.parent.name).resolve()
            print(compare(arguments.satscan, prm, folder), flush=True)


if __name__ == "__main__":
    main()
