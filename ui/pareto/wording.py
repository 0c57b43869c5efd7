"""An outline in the panel's words."""

from __future__ import annotations

from ...core.figures import number
from ...core.inference.fronts import OBJECTIVE_LABELS
from ...core.sharing.findings import Row
from ...core.sharing.fronts import Site, number_of
from ...processing_provider.translation import tr


def describe(point: Row) -> str:
    shown = {
        name: number(point.get(name)) for name in ("n_areas", "observed", "expected", "rel_risk", "p_value")
    }
    if point.get("rr_adj") is not None:
        size = (number(point.get(name)) for name in ("rr_adj", "rr_low", "rr_high"))
        shown["rel_risk"] = tr("{} ({} to {}) allowing for the search").format(*size)
    elif point.get("rr_low") is not None:
        shown["rel_risk"] = tr("at least {} allowing for the search").format(number(point["rr_low"]))
    areas = tr("1 area") if point["n_areas"] == 1 else tr("{} areas").format(shown["n_areas"])
    text = tr(
        "Outline {number}: {areas}, {observed} cases where {expected} were expected. "
        "Relative risk {rel_risk}, adjusted p = {p_value}."
    )
    lines = [text.format(number=number_of(point), areas=areas, **shown), *filter(None, [point.get("name")])]
    if point.get("rate") is not None:
        rates = (number(point.get(name)) for name in ("rate", "per", "rate_low", "rate_high"))
        lines[-1] += tr(": {} per {} ({} to {}).").format(*rates)
    names = dict.fromkeys([point["objective2"], "compact", "connect", "cohesion"])
    shape = [
        f"{OBJECTIVE_LABELS[name]} {number(point[name])}" for name in names if point.get(name) is not None
    ]
    return "\n".join([*lines, ", ".join([f"LLR {number(point['llr'])}", *shape]) + "."])


def caption(site: Site, at: int) -> str:
    """Returns the words under an outline's small map."""
    row = site.outlines[at]
    role = tr("chosen") if at == site.chosen else tr("knee") if row.get("knee") else ""
    return f"{number_of(row)}\n{role}"
