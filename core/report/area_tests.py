"""The maps and tables of the methods that give each area a figure. Where areas are homes, they show none."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..messages import plural
from ..methods.moran import MoranResult
from ..study import Study
from .canvas import ACCENT, HALO, HIGH, LEVELS, LOW, NEUTRAL, PALE_HIGH, PALE_LOW, UNLIKE, new_figure
from .document import Section
from .scan_maps import COARSE
from .sketches import sketch_of

_PLAIN = "#f4f4f4"
_NOT_SHOWN = Section(
    "Where", "The rows may be people, so none is drawn or listed. Their figures are in the layer."
)
_LISTED = 15
_MANY_SHARES = 3  # times an even share


def _classed_map(study: Study, classes: Sequence[tuple[str, str, Any]], outlined: Sequence[Ints] = ()) -> Any:
    """Each class is a label, a colour and its areas; later ones cover earlier ones."""
    from matplotlib.patches import Patch

    sketch = sketch_of(study.areas)
    figure, (axes,) = new_figure(height=7.2 * sketch.aspect)
    colours = np.full(len(study), _PLAIN)
    for _, colour, areas in classes:
        colours[areas] = colour
    sketch.fill(axes, colours)
    sketch.scale_bar(axes)
    if study.areas.is_private:
        for members in outlined:
            sketch.outline(axes, members, edgecolors=HIGH, lw=1.2)
    elif shown := [Patch(color=colour, label=label) for label, colour, _ in classes if colour in colours]:
        figure.legend(handles=shown[::-1], loc="outside lower center", ncols=2, frameon=False)
    return figure


def _area_table(study: Study, areas: Ints, **columns: Floats) -> dict[str, Any]:
    counts = {"Cases": study.cases, "Expected": study.expected, **columns}
    return {
        "Area": list(map(study.areas.name, areas)),
        **{name: each[areas] for name, each in counts.items()},
    }


def shares_section(study: Study, shares: Floats, scale: str) -> Section:
    if study.areas.is_private:
        return _NOT_SHOWN
    is_large = shares >= _MANY_SHARES / len(study)
    is_high = study.cases > study.expected
    classes = [
        ("Large share, fewer cases than expected", LOW, is_large & ~is_high),
        ("Large share, more cases than expected", HIGH, is_large & is_high),
    ]
    note = (
        f"The table has the largest shares. The map has those with at least {_MANY_SHARES} times an even "
        f"share of the statistic, at {scale}. Every map "
        "has some, and populous areas weigh most: they show where to look, and are not tested."
    )
    table = _area_table(study, np.argsort(-shares, kind="stable")[:_LISTED], **{"Share, %": 100 * shares})
    return Section("Where", note, _classed_map(study, classes), table)


def tails_sections(study: Study, tails: Floats, adjusted: Floats, alpha: float) -> list[Section]:
    if study.areas.is_private:
        return [_NOT_SHOWN]
    is_high = study.cases >= study.expected
    classes = [
        ("Low, only if taken alone", PALE_LOW, (tails <= alpha) & ~is_high),
        ("High, only if taken alone", PALE_HIGH, (tails <= alpha) & is_high),
        ("Significantly low", LOW, (adjusted <= alpha) & ~is_high),
        ("Significantly high", HIGH, (adjusted <= alpha) & is_high),
    ]
    note = (
        f"Pale areas have a tail of {alpha:g} or less, which chance gives to as many as {2 * alpha:.0%} of "
        "areas. Dark ones are significant over the whole map. A populous area needs only a small excess."
    )
    sections = [Section("Where", note, _classed_map(study, classes))]
    count = max(np.count_nonzero(adjusted <= alpha), _LISTED)
    columns = {"Tail": tails, "p, over the map": adjusted}
    table = _area_table(study, np.argsort(tails, kind="stable")[:count], **columns)
    return [*sections, Section("The most unusual areas", table=table)]


def _scatter(result: MoranResult) -> Any:
    figure, (axes,) = new_figure(height=4.2)
    axes.axhline(0, color=NEUTRAL, lw=0.8)
    axes.axvline(0, color=NEUTRAL, lw=0.8)
    axes.plot(result.residuals, result.lags, "o", ms=3, color=ACCENT, alpha=0.5, mew=0, label="Areas")
    ends = np.array([np.nanmin(result.residuals), np.nanmax(result.residuals)])
    axes.plot(ends, result.statistic * ends, color=HIGH, label="Slope: Moran's I")
    axes.set(xlabel="Residual", ylabel="Mean of its neighbours' residuals")
    axes.legend(frameon=False)
    return figure


def moran_sections(study: Study, result: MoranResult, patchy: Floats, alpha: float) -> list[Section]:
    if study.areas.is_private:
        return [_NOT_SHOWN]
    kinds = result.kinds
    is_significant = result.adjusted <= alpha
    classes = [
        ("Low among low, may be chance", PALE_LOW, (kinds == "low-low") & (result.tails <= alpha)),
        ("High among high, may be chance", PALE_HIGH, (kinds == "high-high") & (result.tails <= alpha)),
        ("Unlike its neighbours", UNLIKE, (result.local < 0) & is_significant),
        ("Low among low", LOW, (kinds == "low-low") & is_significant),
        ("High among high", HIGH, (kinds == "high-high") & is_significant),
    ]
    note = (
        f"Any dark areas are significant over the whole map. Pale ones have p of {alpha:g} or less when "
        "taken alone, as most programs show them; chance gives that to some areas of any map. A residual "
        "is the excess of cases over the root of those expected, so populous areas weigh most."
    )
    columns = {"Local I": result.local, "Kind": kinds, "p, over the map": result.adjusted, "Patchy p": patchy}
    count = int(is_significant.sum())
    local = plural("One area stands out.", "{count} areas stand out.", count)
    order = np.lexsort((-np.abs(result.local), result.adjusted))
    listed = order[: min(max(count, _LISTED), np.count_nonzero(study.expected))]
    return [
        Section(
            "Where",
            note,
            _classed_map(study, classes),
            text=local if count else "No single area stands out by itself.",
        ),
        Section("The most unusual areas", table=_area_table(study, listed, **columns)),
        Section(
            "Each area and its neighbours", "A few far points can make the whole slope.", _scatter(result)
        ),
    ]


def levels_sections(
    study: Study, circles: Mapping[str, Any], members: Sequence[Ints], top: Ints
) -> list[Section]:
    stands = np.flatnonzero(circles["halo"] == 0)
    classes = [("Halo: no shown excess of its own", HALO, top >= 0)]
    for level in np.unique(circles["level"][stands]):
        own = stands[circles["level"][stands] == level]
        ratios = dict.fromkeys(f"{each:.2f}" for each in np.sort(circles["ratio"][own])[[0, -1]])
        classes.append((f"Level {level}: {' to '.join(ratios)} times", LEVELS[level - 1], np.isin(top, own)))
    note = (
        "Each area has the colour of the highest circle that holds it, by observed over expected cases. A "
        "halo is a circle that is significant only for the hotter ones in it."
    )
    figure = _classed_map(study, classes, [members[at] for at in stands.tolist()])
    sections = [Section("Where", COARSE if study.areas.is_private else note, figure)]
    if len(stands):
        order = stands[np.lexsort((-circles["llr"][stands], -circles["level"][stands]))]
        excess = study.cases - study.expected
        names = [study.areas.name(members[at][excess[members[at]].argmax()]) for at in order]
        titles = {"Level": "level", "Areas": "n_areas", "Cases": "observed", "Expected": "expected"}
        titles.update({"Ratio": "ratio", "p": "p_value"})
        table = {title: circles[name][order] for title, name in titles.items()}
        table = table if study.areas.is_private else {"Largest excess in": names, **table}
        sections.append(Section("Circles", "Their counts include the circles inside them.", table=table))
    return sections
