"""One run of a multi-objective scan, fresh or stored, as its charts and reports need it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from .. import defaults
from ..inference.cloud import NullCloud
from ..inference.fronts import NullFronts
from ..sharing.findings import Row, figure_in
from ..sharing.fronts import Site, sites_of
from .front_chart.figure import Front
from .front_chart.outline_maps import OutlineMaps


@dataclass(frozen=True)
class FrontRun:
    """`rows` are those of CLUSTERS. It has no `maps` where its areas may be people's homes."""

    rows: Sequence[Row]
    nulls: NullFronts | None
    maps: OutlineMaps | None

    @cached_property
    def sites(self) -> list[Site]:
        return sites_of(self.rows)

    @property
    def alpha(self) -> float:
        return (figure_in(self.rows[0], "alpha") if self.rows else None) or defaults.ALPHA

    @cached_property
    def cloud(self) -> NullCloud | None:
        return NullCloud(self.nulls, self.alpha) if self.nulls else None

    def front(self, site: Site, name: str = "") -> Front:
        return Front(site, self.cloud, self.maps, name)
