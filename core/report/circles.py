"""The sections that the general tests' reports share."""

from __future__ import annotations

from collections.abc import Mapping

from ..arrays import Floats
from ..inference.circles import CircleSet, GlobalTest
from ..messages import joined, say
from ..study import Study
from . import maps
from .chance import null_section
from .document import Section

_DRAWN_IN_REPORT = 20_000


def circles_section(circles: CircleSet, study: Study) -> Section:
    step = len(circles) // _DRAWN_IN_REPORT + 1
    note = "Look where circles pile up; a circle alone means little."
    note += f" One circle in {step} is drawn." if step > 1 else ""
    if study.areas.is_private:
        note = "Outlines show where circles lie, on a coarse grid, so that no home is shown."
    return Section("Map", note, maps.circle_map(study, circles.polygons(study, step)))


def global_sections(
    test: GlobalTest, label: str, columns: Mapping[str, Floats], alpha: float, note: str = ""
) -> tuple[Section, Section]:
    """Returns the table, and the null maps at the best k. `label` names the statistic."""
    title = test.noun.capitalize() if test.labels else test.noun
    table = {title: test.labels or test.ks, label: test.statistics, **columns, "p": test.p_values}
    if len(test.ks) > 1:
        table["p, allowing for the others"] = test.adjusted
        note = joined(
            [note, say("Quote the last column, unless one {noun} was chosen beforehand.", noun=test.noun)]
        )
    at = test.best
    scale = test.labels[at] if test.labels else f"k = {test.ks[at]:g}"
    chance = null_section(test.nulls[at], test.statistics[at], alpha, f"{label}, {scale}", gumbel=False)
    return Section("The test", note, table=table), chance
