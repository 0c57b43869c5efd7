"""Rates with 95% intervals."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import defaults
from ..errors import require_range
from ..history import History
from ..periods import MEAN_DAYS
from ..results import Cluster, ScanResult
from ..study import Study
from .intervals import count_interval


class Rate(NamedTuple):
    """NaN where there is no population."""

    value: Any
    low: Any
    high: Any


def rate_of(cases: Any, base: Any, per: float = 1.0, study: Study | None = None) -> Rate:
    """With the exact interval of the study's model. Without a study, the cases are a Poisson count."""
    cases = np.asarray(cases, float)
    base = np.where(np.asarray(base) > 0, base, np.nan)
    low, high = (
        study.count_model.rate_interval(cases, base) if study else np.array(count_interval(cases)) / base
    )
    return Rate(*(per * np.where(np.isnan(base), np.nan, value)[()] for value in (cases / base, low, high)))


def rate(study: Study, cluster: Cluster | None = None, per: float = defaults.PER) -> Rate:
    """A cluster's, or the whole map's. The interval does not allow for the search that chose the cluster."""
    require_range("PER", per, 1, 10**9)
    people = np.nan if study.population is None else study.population.sum()
    cases, people = (cluster.observed, cluster.population) if cluster else (study.total, people)
    return rate_of(cases, people, per, study)


def yearly_rate(history: History, cluster: Cluster | None = None, per: float = defaults.PER) -> Rate:
    """Per so many people and year: a cluster's while it lasted, or the whole study's."""
    require_range("PER", per, 1, 10**9)
    study = history.study
    days = history.periods.days
    people = np.nan if study.population is None else study.population.sum()
    if cluster:
        return rate_of(
            cluster.observed, cluster.population * days[cluster.periods].sum() / MEAN_DAYS["year"], per
        )
    return rate_of(study.total, people * days.sum() / MEAN_DAYS["year"], per)


def rate_in(result: ScanResult, cluster: Cluster | None, per: float) -> Rate:
    """As the outputs give it: yearly where the cases have dates."""
    return yearly_rate(result.history, cluster, per) if result.history else rate(result.study, cluster, per)
