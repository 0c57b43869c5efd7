"""What earlier steps did to a layer's counts. It travels in fields, which outlast any file format."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

# By field: its label, and the parameter and field whose values it describes.
CARRIED = {
    "cs_strata": ("Expected cases adjusted for", "EXPECTED", "cs_expect"),
    "cs_from": ("Cases from", "CASES", "cs_cases"),
    "cs_to": ("Cases to", "CASES", "cs_cases"),
    "cs_filter": ("Cases filtered by", "CASES", "cs_cases"),
    "cs_std": ("Rates standardised to", "CASES", "cs_cases"),
}
# With the last: each age group's cases, people and standard population, as numbers between spaces.
BY_AGE = ("cs_age_n", "cs_age_pop", "cs_age_std")
# By field, those that rest on it. A run that writes it again leaves them NULL, unless it writes them too.
DEPENDENT = {
    "cs_expect": ("cs_smooth", "cs_sm_low", "cs_sm_high", "cs_sm_rest", "cs_exceed", "cs_fit"),
    "cs_cases": ("cs_asr", "cs_asr_low", "cs_asr_hi"),
}


def provenance(layers: Mapping[str, Mapping[str, Any]], values: Mapping[str, Any]) -> dict[str, str]:
    """By field, what holds of this run's counts: its inputs' own filters, and what they carry."""
    found = {}
    source: Mapping[str, Any] = next(
        (layers[name] for name in ("EVENTS", "TABLE", "INPUT") if name in layers), {"fields": {}}
    )
    for name, (_, parameter, field) in CARRIED.items():
        texts = {str(value) for value in source["fields"].get(name, ()) if value}
        if len(texts) == 1 and values.get(parameter) == field:
            found[name] = texts.pop()
    filters = [found.get("cs_filter"), *(layer.get("filter") for layer in layers.values())]
    if any(filters):
        found["cs_filter"] = "; ".join(dict.fromkeys(filter(None, filters)))
    return found
