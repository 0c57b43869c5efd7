import itertools

import numpy as np
import pytest
from clusterscan.core.nulls import fixed_total
from clusterscan.core.nulls.hypergeometric import HypergeometricMaps
from clusterscan.core.nulls.multinomial import MultinomialMaps
from scipy import stats

SOURCES = {False: MultinomialMaps, True: HypergeometricMaps}


@pytest.mark.parametrize(("bernoulli", "total"), [(False, 1), (False, 6), (True, 4), (True, 11)])
def test_every_map_has_its_exact_probability(bernoulli, total):
    measure = np.array([1.0, 0, 5, 2, 6])
    maps, times = np.unique(
        SOURCES[bernoulli](measure, total, 7).maps(range(200_000)).T, axis=0, return_counts=True
    )
    law = (
        stats.multivariate_hypergeom(measure.astype(int), total)
        if bernoulli
        else stats.multinomial(total, measure / 14)
    )
    chances = law.pmf(maps.astype(int))
    assert chances.min() > 0
    assert chances.sum() > 0.999
    assert stats.chisquare(times, chances / chances.sum() * times.sum()).pvalue > 0.001


@pytest.mark.parametrize(("bernoulli", "tables"), list(itertools.product([False, True], repeat=2)))
def test_large_counts_have_the_right_margins(bernoulli, tables, monkeypatch):
    if not tables:
        monkeypatch.setattr(fixed_total, "_LARGEST_TABLES", 0)
    measure, total = np.random.default_rng(1).integers(1000, 90_000, 30).astype(float), 300_000
    maps = SOURCES[bernoulli](measure, total, 3).maps(range(20_000))
    assert (maps.sum(axis=0) == total).all()
    for zone in (slice(0, 1), slice(0, 15)):
        inside, people = int(measure[zone].sum()), int(measure.sum())
        law = stats.hypergeom(people, inside, total) if bernoulli else stats.binom(total, inside / people)
        edges = np.unique([-1, *law.ppf(np.linspace(0.001, 0.999, 25)), total])
        times = np.histogram(maps[zone].sum(axis=0), edges + 0.5)[0]
        assert stats.chisquare(times, np.diff(law.cdf(edges)) * 20_000).pvalue > 0.001


def test_a_map_is_the_same_however_it_is_asked_for():
    sampler = MultinomialMaps(np.arange(1.0, 9), 50, 1)
    assert np.array_equal(sampler.maps(range(200))[:, 60:135], sampler.maps(range(60, 135)))
    assert not np.array_equal(sampler.maps(range(64)), sampler.maps(range(64, 128)))
    assert not np.array_equal(
        sampler.maps(range(64)), MultinomialMaps(np.arange(1.0, 9), 50, 2).maps(range(64))
    )
