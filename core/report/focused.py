"""The finding and the sections of a focused test's report."""

from __future__ import annotations

import numpy as np

from ..errors import first_few
from ..figures import number
from ..inference.focused import COUNT, JOINT, SMALLEST, FocusedResult
from ..inference.montecarlo import out_of_reach
from ..settings import Simulation
from ..sources import Sources
from ..study import Study
from . import comparisons, maps
from .document import Section

_TITLES = {
    "source": "Source",
    "k": "k",
    "statistic": "Statistic",
    "n_areas": "Areas",
    "observed": "Cases",
    "expected": "Expected",
    "z": "z",
    "p_value": "p",
    "p_adjusted": "Adjusted p",
    "p_normal": "Normal p",
    "p_exact": "Textbook p",
}


_TEXTBOOK = {
    "p_normal": "The normal p is the textbook's approximation, shown for comparison; quote p.",
    "p_exact": "The textbook's p takes the expected cases as known, and is shown for comparison; quote p.",
}


def _names(result: FocusedResult) -> list[str]:
    first = result.rows[0]["k"]
    return [row["source"] for row in result.rows if row["kind"] == "source" and row["k"] == first]


def caution(result: FocusedResult) -> str:
    chosen = "the sources were" if _names(result) else "the exposure was"
    return f"These p-values hold only if {chosen} chosen before anyone looked at where the cases are."


def _one_by_one(result: FocusedResult, alpha: float) -> str:
    named = result.significant_sources(alpha)
    undecided = result.open_sources(alpha)
    text = ""
    if named or not undecided:
        text = (
            f" One by one, allowing for their number, {first_few(named) or 'none'} "
            f"stand{'s' * (len(named) < 2)} out."
        )
    return text + f" More replicates are needed to judge {first_few(undecided)} alone." * bool(undecided)


def finding(result: FocusedResult, study: Study, simulation: Simulation, extent: str = "") -> str:
    """`extent` says how far a significant excess reaches."""
    alpha = simulation.alpha
    names = _names(result)
    if result.least and (text := out_of_reach(simulation.replicates, alpha)):
        return text
    where = (
        "near the sources taken together"
        if len(names) > 1
        else f"near {names[0]}"
        if names
        else "where exposure is higher"
    )
    where += ", against the external expected counts" * study.external
    figure = f"(p = {number(result.p_value)})"
    text = f"Risk is {'not ' * bool(result.p_value > alpha)}significantly raised {where} {figure}."
    if result.p_value > alpha and result.blind_spot:
        return f"The test cannot say whether risk is raised {where} {figure}: {result.blind_spot}"
    return text + extent * (result.p_value <= alpha) + (_one_by_one(result, alpha) if len(names) > 1 else "")


def results_section(result: FocusedResult, alpha: float) -> Section:
    columns = result.table().columns
    several = len(_names(result)) > 1
    over_k = len({row["k"] for row in result.rows} - {None}) > 1
    # With one source, the rows that combine sources only repeat it.
    shown = np.flatnonzero(several | (columns["kind"] == columns["kind"][0]))
    table = {
        title: columns[name][shown]
        for name, title in _TITLES.items()
        if name in columns and np.ma.count(columns[name]) and (name != "p_adjusted" or several or over_k)
    }
    notes = [
        caution(result),
        f"'{JOINT}' tests all sources at once." * several,
        "The adjusted p allows for having tried "
        f"{' and '.join(['every source'] * several + ['every k'] * over_k)}." * (several or over_k),
        f"'{SMALLEST}' is the best source's. '{COUNT}' asks whether too many have a p of their own at or "
        f"below {alpha:g}. Bonferroni's combination is stricter, and Fisher's is valid only for well "
        "separated sources." * several,
    ]
    notes += [text for name, text in _TEXTBOOK.items() if name in columns]
    stressed = list((columns["p_adjusted"] <= alpha)[shown])
    return Section("Results", " ".join(filter(None, notes)), table=table, stressed=stressed, whole_table=True)


def distance_sections(study: Study, sources: Sources) -> list[Section]:
    near = sources.rings(-1)[0]
    distances = sources.distances[-1]
    unit = study.areas.space.unit
    if unit == "metre":
        distances = distances / 1000
        unit = "km"
    label = f"Distance to the {'nearest ' * (len(sources.names) > 1)}source ({unit})"
    chart = comparisons.ratio_by_distance(distances[near], study.cases[near], study.expected[near], label)
    note = "Bands of distance, with 95% intervals. A source's effect would fade with distance."
    return [
        Section("Risk by distance", note, chart),
        Section("Map", "Sources are black.", maps.source_map(study, sources.geometries, sources.names)),
    ]
