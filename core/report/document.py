"""A report's parts, and the self-contained page that they make."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from ..figures import number
from .canvas import as_png

SOURCES = {
    "kulldorff": "Kulldorff M (1997). A spatial scan statistic. Communications in Statistics: Theory and "
    "Methods 26(6), 1481–1496.",
    "elliptic": "Kulldorff M, Huang L, Pickle L, Duczmal L (2006). An elliptic spatial scan statistic. "
    "Statistics in Medicine 25, 3929–3943.",
    "spacetime": "Kulldorff M, Athas WF, Feuer EJ, Miller BA, Key CR (1998). Evaluating cluster alarms: a "
    "space-time scan statistic and brain cancer in Los Alamos, New Mexico. American Journal of Public "
    "Health 88, 1377–1380.",
    "prospective": "Kulldorff M (2001). Prospective time periodic geographical disease surveillance using a "
    "scan statistic. Journal of the Royal Statistical Society A 164, 61–72.",
    "permutation": "Kulldorff M, Heffernan R, Hartman J, Assunção R, Mostashari F (2005). A space-time "
    "permutation scan statistic for disease outbreak detection. PLoS Medicine 2, e59.",
    "han": "Han J, Zhu L, Kulldorff M and others (2016). Using Gini coefficient to determining optimal "
    "cluster reporting sizes for spatial scan statistics. International Journal of Health Geographics "
    "15, 27.",
    "oliveira": "Oliveira FLP, Duczmal LH, Cançado ALF, Tavares R (2011). Nonparametric intensity bounds for "
    "the delineation of spatial clusters. International Journal of Health Geographics 10, 1.",
    "gangnon": "Gangnon RE, Clayton MK (2001). A weighted average likelihood ratio test for spatial "
    "clustering of disease. Statistics in Medicine 20, 2977–2987.",
    "flexible": "Tango T, Takahashi K (2005). A flexibly shaped spatial scan statistic for detecting "
    "clusters. International Journal of Health Geographics 4, 11.",
    "restricted": "Tango T (2008). A spatial scan statistic with a restricted likelihood ratio. Japanese "
    "Journal of Biometrics 29, 75–95.",
    "patil": "Patil GP, Taillie C (2004). Upper level set scan statistic for detecting arbitrarily shaped "
    "hotspots. Environmental and Ecological Statistics 11, 183–197.",
    "trees": "Assunção R, Costa M, Tavares A, Ferreira S (2006). Fast detection of arbitrarily shaped disease"
    " clusters. Statistics in Medicine 25, 723–742.",
    "yiannakoulias": "Yiannakoulias N, Rosychuk RJ, Hodgson J (2007). Adaptations for finding irregularly "
    "shaped disease clusters. International Journal of Health Geographics 6, 28.",
    "camelo": (
        "Camêlo GJ, Andrade G, Alves HJP, Lobo TS, Duarte AR, Silva SB. Extensão da inferência data-driven "
        "ao scan elíptico para avaliação de clusters irregulares. Universidade Federal de Ouro Preto."
    ),
    "moura": "Moura FR (2006). Detecção de clusters espaciais via algoritmo scan multi-objetivo. Master's "
    "dissertation, Universidade Federal de Minas Gerais.",
    "duarte": "Duarte AR (2009). Geometry and topology of graph based spatial clusters. Doctoral thesis, "
    "Universidade Federal de Minas Gerais.",
    "assuncao": "Assunção RM (2003). Testes de detecção de conglomerados espaciais. Course notes, "
    "Universidade Federal de Minas Gerais.",
    "besag": "Besag J, Newell J (1991). The detection of clusters in rare diseases. Journal of the Royal "
    "Statistical Society A 154, 143–155.",
    "costa": "Costa MA, Assunção RM. Uma análise de desempenho dos métodos SCAN e BESAG&NEWELL na detecção "
    "de conglomerados espaciais. Universidade Federal de Minas Gerais.",
}
_ROWS_SHOWN = 60


class Span(str):
    """Text that stands in a column of numbers, and is never broken across lines."""


@dataclass(frozen=True)
class Fold:
    """A whole table, hidden until its summary is clicked."""

    summary: str
    table: Mapping[str, Any]


@dataclass(frozen=True)
class Section:
    """A heading with any of: a chart, a table by column title, and a note on how to read them."""

    title: str
    note: str = ""
    figure: Any = None
    table: Mapping[str, Any] | None = None
    stressed: Sequence[bool] = ()
    folds: Sequence[Fold] = ()
    whole_table: bool = False

    @property
    def image(self) -> str:
        return base64.b64encode(as_png(self.figure)).decode()


@cache
def _page() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(number=number, rows=lambda table: list(zip(*table.values())))
    environment.tests["words"] = lambda cell: (
        isinstance(cell, str) and not isinstance(cell, Span) and cell != ""
    )
    return environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Report:
    title: str
    finding: str
    sections: list[Section]
    methods: str
    sources: list[str] = field(default_factory=list)
    opening: int = 0  # sections come before the warnings
    own_warnings: list[str] | None = None  # in place of the run's, and of its records

    def html(
        self,
        warnings: Sequence[str] = (),
        settings: Sequence[Sequence[str]] = (),
        subject: str = "",
        records: Sequence[str] = (),
    ) -> str:
        """`settings` are (label, value) pairs. All text is escaped."""
        sources = [SOURCES[key] for key in self.sources]
        return _page().render(
            report=self,
            warnings=warnings if self.own_warnings is None else self.own_warnings,
            records=records if self.own_warnings is None else (),
            settings=settings,
            subject=subject,
            sources=sources,
            shown=_ROWS_SHOWN,
        )
