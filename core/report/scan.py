"""The report of any scan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..inference.fronts import OBJECTIVE_LABELS, NullFronts
from ..inference.strips import Strips
from ..messages import joined, say
from ..sharing.headline import headline
from . import difference_charts, maps
from .breakdowns import categories_section, sets_section, steps_section
from .chance import WHICH_P, cloud_section, isolines_section, null_section, strips_section
from .cluster_tables import clusters_section, cores_section, members_section, outline_folds, places_section
from .details import details
from .document import Report, Section
from .methods_text import describe_scan
from .scan_maps import map_sections
from .scan_times import course_section, time_sections
from .view import ScanView
from .zone_accounts import account_of

_SMALL_MAPS = 6
_SITES_DRAWN = 6
_CHARTED = 6  # clusters


def _site_section(view: ScanView, site: int, rows: list[int]) -> Section:
    result = view.result
    front = result.sites[site - 1]
    label = OBJECTIVE_LABELS[result.objectives[1]]
    second = view.columns[result.objectives[1]][rows]
    figure = None
    if site <= _SITES_DRAWN and not result.study.areas.is_private:
        steps = np.linspace(second.min(), second.max(), _SMALL_MAPS - 1)
        along = list(dict.fromkeys([0, *np.abs(second - steps[:, None]).argmin(axis=1)]))
        titles = []
        for at in along:
            name = say("Cluster {number}" if at else "Cluster {number} (best)", number=rows[at] + 1)
            titles.append(
                say(
                    "{name}: LLR {llr}\n{label} {value}",
                    name=name,
                    llr=front[at].llr,
                    label=label,
                    value=second[at],
                )
            )
        figure = maps.small_maps(result.study.areas, [front[at].members for at in along], titles, zoom=True)
    note = say(
        "Outlines that trade strength against regularity. Cluster {best} is the one that chance is least "
        "likely to reach. They overlap: they are alternatives, not separate findings.",
        best=rows[0] + 1,
    )
    return Section(
        say("Site {site}: {name}", site=site, name=front[0].name),
        note,
        figure,
        folds=outline_folds(view, rows),
    )


def _front_sections(view: ScanView, own: Sequence[Section]) -> list[Section]:
    result = view.result
    null_fronts = NullFronts(result.nulls, result.objectives)
    first, second, sites = map(result.column, (*result.objectives, "site"))
    strips = Strips(null_fronts)
    cloud = cloud_section(null_fronts, first, second, sites, result.simulation.alpha)
    cloud = replace(cloud, note=joined([cloud.note, WHICH_P]))
    numbers = range(1, len(result.sites) + 1)
    sites_drawn = [_site_section(view, site, np.flatnonzero(sites == site).tolist()) for site in numbers]
    if result.study.areas.is_private:
        return [*sites_drawn, cloud]
    return [
        *sites_drawn,
        Section(
            "Share map",
            "Dark areas are in nearly every outline of a site; pale ones depend on the shape allowed.",
            maps.share_map(result.study.areas, result.share),
        ),
        members_section(view),
        cloud,
        *own,
        isolines_section(strips, null_fronts, first, second, sites, result.column("iso_rank")),
        strips_section(strips, null_fronts),
    ]


def _breakdowns(view: ScanView) -> list[Section]:
    """Returns what the clusters are made of."""
    result = view.result
    if not view.model:
        return [*sets_section(result), *steps_section(result), *cores_section(result)]
    chart = view.model.account.chart
    sections = categories_section(view.with_figures)
    if charted := [(at, each) for at, each in view.with_figures if each.parts or chart != "shares"]:
        figure = difference_charts.comparisons(chart, result.data, charted[:_CHARTED], bool(result.findings))
        sections.insert(0, Section("Inside and outside", difference_charts.NOTES[chart], figure))
    return sections


def _chance_section(view: ScanView, label: str) -> Section:
    result = view.result
    observed = next((each.extra.get("tested", each.statistic) for each in result.clusters), np.nan)
    if result.allows_dispersion:
        label = say("{statistic}, of the weighted counts", statistic=label)
    return null_section(
        result.nulls["statistic"],
        observed,
        result.simulation.alpha,
        label,
        gumbel=not result.nulls.tail_scale,
    )


def scan_report(view: ScanView, own: Sequence[Section] = ()) -> Report:
    """Returns the report of any scan. A multi-objective one may have sections of its `own`."""
    result = view.result
    account = account_of(result.spec, result.study, view.links)
    overview, *other_maps = [course_section(view, result.periods)] if result.periods else map_sections(view)
    sections = [overview, clusters_section(view)] if result.clusters else [overview]
    sections += places_section(view)
    opening = len(sections)
    sections += _breakdowns(view)
    lists_members = result.clusters and view.summary.has_places and not view.model
    if lists_members and result.history:
        sections += time_sections(view, result.history)
    sections += other_maps
    if result.is_front:
        sections += _front_sections(view, own) if result.clusters else []
    else:
        sections += [members_section(view)] if lists_members and not result.study.areas.is_private else []
        sections.append(_chance_section(view, account.statistic))
    methods, sources = describe_scan(view, account)
    title = view.model.account.title if view.model and not result.periods else account.title
    return Report(title, joined([headline(view.summary), details(view)]), sections, methods, sources, opening)
