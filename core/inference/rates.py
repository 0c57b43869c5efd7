"""Rates with 95% intervals."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .. import defaults
from ..arrays import Floats
from ..errors import require_range
from ..history import History
from ..periods import YEAR_DAYS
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
    """Gives a rate with its exact 95% interval, which does not allow for the search.

    Parameters
    ----------
    study : Study
        The one that was scanned.
    cluster : Cluster, optional
        By default, the whole map.
    per : float
        The people that the rate is given for.

    Returns
    -------
    Rate
        Its `value`, `low` and `high`; NaN where there is no population.

    References
    ----------
    Garwood F (1936), Biometrika 28, 437–442. For the Bernoulli model, Clopper CJ, Pearson ES (1934),
    Biometrika 26, 404–413.

    Examples
    --------
    >>> from clusterscan import core
    >>> areas = core.make_map(x=[500, 1500], y=[0, 0])
    >>> study = core.make_study(areas, [4, 6], [500, 500])
    >>> [round(float(figure), 1) for figure in core.rate(study, per=1000)]
    [10.0, 4.8, 18.4]
    """
    require_range("PER", per, 1, 10**9)
    people = np.nan if study.population is None else study.population.sum()
    cases, people = (cluster.observed, cluster.population) if cluster else (study.total, people)
    return rate_of(cases, people, per, None if study.population is None else study)


def yearly_rate(history: History, cluster: Cluster | None = None, per: float = defaults.PER) -> Rate:
    """Gives a rate for each year at risk, with its exact 95% interval.

    Parameters
    ----------
    history : History
        The one that was scanned.
    cluster : Cluster, optional
        Its rate while it lasted. By default, the whole study's.
    per : float
        The people that the rate is given for.

    Returns
    -------
    Rate
        As from `rate`.

    References
    ----------
    Garwood (1936), as for `rate`.
    """
    require_range("PER", per, 1, 10**9)
    study = history.study
    days = history.periods.days
    people = np.nan if study.population is None else study.population.sum()
    if cluster:
        return rate_of(cluster.observed, cluster.population * days[cluster.periods].sum() / YEAR_DAYS, per)
    return rate_of(study.total, people * days.sum() / YEAR_DAYS, per)


def rate_in(result: ScanResult, cluster: Cluster | None, per: float, years: float | None) -> Rate:
    """As the outputs give it: yearly where the cases have dates, or cover known `years`."""
    if result.history:
        return yearly_rate(result.history, cluster, per)
    return Rate(*(value / (years or 1) for value in rate(result.study, cluster, per)))


def standardised_rate(cases: Floats, people: Floats, standard: Floats, per: float = 1.0) -> Rate:
    """Returns the directly standardised rate of counts whose last axis is the age group.

    Its 95% interval is Fay and Feuer's (1997) gamma interval. It is NaN where a group has nobody in it.
    """
    weights = standard / standard.sum() / np.where(people > 0, people, np.nan)
    value = (weights * cases).sum(axis=-1)
    variance = (weights**2 * cases).sum(axis=-1)
    heaviest = weights.max(axis=-1)

    def quantile(mean: Floats, variance: Floats, chance: float) -> Floats:
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(mean == 0, 0, variance / mean * special.gammaincinv(mean**2 / variance, chance))

    low = quantile(value, variance, 0.025)
    return Rate(per * value, per * low, per * quantile(value + heaviest, variance + heaviest**2, 0.975))
