"""How each setting of a parameter file was taken, for the reader to check."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...errors import first_few
from ...monitor import Monitor
from .parameters import Parameters

_NEWEST = (10, 3)  # the version whose keys these are
_OUTPUT_KEYS = (
    *("results.*", "output.*", ".*(ascii|dbase)", "launch.*", ".*kml.*", "print.*", "temporalgraph.*"),
    *(".*linelist.*", "logruntohistoryfile", "criticalvalue", "reportclusterrank", "reportginiindexcoeff.*"),
    *("clustersignificance.*", "simulateddataoutputfilename"),
)
_OTHER_KEYS = (
    *(".*file.*", r"dataset\d+-name", "adjust.*", ".*drilldown.*", ".*power.*", "critical.*", "llr[12]"),
    *("pvalues2.*", "simulateddata.*", "max(spatial|temporal|size|reported|geographic).*", "minimum.*"),
    *("use.*", "risk(limit|threshold).*", "time(trend|aggregation|stratified).*", "interval.*", "include.*"),
    *("prospectivestartdate", "iterativescan.*", ".*gini.*", "spatial(window|adjustment|maxima).*"),
    *("ellipse.*", ".*compactness.*", "isotonicscan", "scanareas", "coordinatestype", "multiple.*type"),
    *(".*checktype", "calculateoliveira", "numbootstrap.*", "criteriaforreporting.*", "numberofellipses"),
    *("reporthierarchicalclusters", r"polygons?\d*", "prospectivefrequency.*"),
)
# By a pattern of lower-case keys. The first that fits holds.
_NOTES = {
    ".*email.*": "Never acted on: no e-mail is sent",
    "pvaluereporttype|early.*|reportgumbel": "Every replicate is run, and both p_value and p_gumbel are "
    "given",
    "resultsfile": "Names the files in TABLES",
    "randomseed|randomlygenerateseed": "SEED is used in its place",
    "numberparallelprocesses|executiontype": "THREADS is used in its place",
    "oliveirapvaluecutoff": "ALPHA is used in its place",
    "version|validateparameters|suppresswarnings": "Changes nothing",
    "|".join(_OUTPUT_KEYS): "Not used: only the outputs chosen in QGIS are written",
    "|".join(_OTHER_KEYS): "Not used: it is switched off, or does not apply to this study",
}


class Taken(NamedTuple):
    """The value is empty where it was not used, since it may be an address or a name."""

    key: str
    value: str
    how: str
    is_used: bool


def warn_of_lines_passed_over(settings: Parameters, monitor: Monitor) -> None:
    name = settings.path.name
    if settings.misplaced:
        listed = first_few(
            f"{each.key} on line {each.line:,} (under [{own}])" for each, own in settings.misplaced
        )
        monitor.warn(
            f"{name} has settings outside their own sections, which SaTScan passes over. So they were not "
            f"used here either. To use them, move each as shown: {listed}."
        )
    if settings.broken_lines:
        monitor.warn(
            f"{name} has lines that name a setting but are not of the form Key=value. As in SaTScan they "
            f"were not used: line {first_few(settings.broken_lines)}."
        )


def account_of(settings: Parameters, monitor: Monitor) -> list[Taken]:
    """Once the study has been read. A setting that is on in a later version, and unknown, is refused."""
    rows = []
    unknown = []
    for name, (key, value, *_) in settings.settings.items():
        how = settings.taken.get(name)
        if how is not None:
            is_path = how.startswith("Read from")
            rows.append(Taken(key, re.split(r"[\\/]", value)[-1] if is_path else value, how, how != "Off"))
            continue
        how = next((note for pattern, note in _NOTES.items() if re.fullmatch(pattern, name)), None)
        if how is None and value.lower() not in ("", "n", "0"):
            if settings.version > _NEWEST:
                settings.refuse(key, "something new since SaTScan 10.3")
            unknown.append(key)
        rows.append(Taken(key, "", how or "Not used: SaTScan 10.3 does not know it either", False))
    if unknown:
        monitor.warn(
            f"{settings.path.name} has settings that SaTScan 10.3 does not know, which were not used: "
            f"{first_few(unknown)}. Check their spelling."
        )
    return rows + [
        Taken(each.key, "", f"Not used: it counts only under [{own}]", False)
        for each, own in settings.misplaced
    ]
