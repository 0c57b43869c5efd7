"""Writes the manual's tables of what goes together, from `core.supports`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from clusterscan.core import supports
from clusterscan.core.supports import ALLOW, MODELS, TIMINGS, ZONES, go_together, name_of

PAGE = Path(__file__).resolve().parent.parent / "docs" / "combinations.md"
_TIMES = {"space": "map alone", "space-time": "space and time", "time": "time alone", "trends": "trends"}
_OF_ZONES = (
    *supports.LIMITS,
    "MAX_RADIUS",
    "REPORT_POPULATION",
    "CENTRES",
    "NETWORK",
    "DIRECTION=both",
    ALLOW,
)
_OF_MODELS = (*supports.LIMITS, "TREND=periods", "TREND=loglinear", "SPATIAL_ADJUSTMENT")
_INTRODUCTION = (
    "# What goes together\n\n"
    "Say that you want the isotonic scan, but only clusters of ten cases or more. Find *isotonic circles* in "
    "the first table. Its row lacks `MIN_CASES`, so that run would stop, and its message would name the "
    "zones that do take it.\n\n"
    "A scan needs zones and a model that both take its kind of time, and each of its settings. `make "
    "generated` writes this page from the table that the plugin itself goes by.\n"
)


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [titles, ["---"] * len(titles), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _times(*traits: str) -> str:
    return ", ".join(_TIMES[timing] for timing in TIMINGS if go_together(*traits, timing)) or "none"


def _settings(owner: str, settings: Sequence[str]) -> str:
    return ", ".join(f"`{each}`" for each in settings if go_together(owner, each)) or "none"


def _models(zones: str) -> str:
    models = [name_of(model) for model in MODELS if go_together(zones, model)]
    return "any" if len(models) == len(MODELS) else "; ".join(models)


def page() -> str:
    zones = (
        [name_of(each), f"`{each}`", _times(each), _models(each), _settings(each, _OF_ZONES)]
        for each in ZONES
    )
    models = (
        [name_of(each), _times(each), _times(each, ALLOW), _settings(each, _OF_MODELS)] for each in MODELS
    )
    exclusions = (
        [name_of(first), ", ".join(map(name_of, others)), remedy]
        for (first, *others), remedy in supports.EXCLUSIONS.items()
    )
    idle = ([setting, name_of(other)] for setting, other in supports.IDLE)
    sections = [
        _INTRODUCTION,
        "## Zones\n",
        _table(["Zones", "In Python", "Time", "Models", "Settings"], zones),
        "## Models\n",
        _table(["Model", "Time", f"With `{ALLOW}`", "Settings"], models),
        "A scan of trends takes no limit on cases or risk, and no adjustment.\n",
        "## Exceptions\n",
        _table(["This", "cannot go with", "What to do"], exclusions),
        "## Settings with no effect\n\nThese run, with a warning.\n",
        _table(["This", "has no effect with"], idle),
    ]
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
