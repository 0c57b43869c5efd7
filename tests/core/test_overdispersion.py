import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.background import dispersion
from clusterscan.core.nulls.overdispersed import OverdispersedMaps
from random_maps import LEVEL_MAPS, cell_study, point_study
from scipy import stats

SCANS = [
    core.circular_scan,
    core.elliptic_scan,
    core.genetic_scan,
    core.pareto_circular_scan,
    core.pareto_genetic_scan,
]


def varied(study, variation, generator, law="lognormal", hot=1):
    if law == "gamma" and variation:
        risks = generator.gamma(variation**-2, variation**2, len(study))
    else:
        risks = generator.lognormal(0, np.sqrt(np.log1p(variation**2)), len(study))
    means = study.expected * risks * hot
    if study.model == "bernoulli":
        return study.with_cases(
            generator.binomial(study.measure.astype(int), np.minimum(means / np.maximum(study.measure, 1), 1))
        )
    return study.with_cases(generator.poisson(means))


def test_the_likelihood_is_the_negative_binomial_with_its_adjustment():
    cases, expected, block = np.array([0.0, 3, 12, 40]), np.array([1.5, 2, 20, 31]), np.array([0, 0, 1, 1])

    def plain(variation):
        law = (
            stats.nbinom(variation**-2, 1 / (1 + variation**2 * expected))
            if variation
            else stats.poisson(expected)
        )
        return (
            law.logpmf(cases).sum()
            - np.log(np.bincount(block, expected / (1 + variation**2 * expected))).sum() / 2
        )

    grid = np.array([0, 0.001, 0.2, 1.5])
    assert np.ptp(dispersion.log_likelihoods(cases, expected, block, grid) - list(map(plain, grid))) < 1e-6


@pytest.mark.parametrize("model", ["poisson", "bernoulli"])
def test_without_verdicts_a_warning_gives_the_variation_and_spares_plain_clusters(model):
    base, generator = point_study(0, 400, model, 600, lattice=False), np.random.default_rng(0)
    hot = np.where(np.abs(base.areas.centres[:, 0] - base.areas.centres[:, 0].mean()) < 0.03, 2, 1)
    warned = {}
    for name, variation, planted in (("varied", 0.2, 1), ("null", 0, 1), ("cluster", 0, hot)):
        monitor = core.Monitor()
        study = varied(base, variation, generator, hot=planted)
        result = core.scan(study, core.ScanSpec(verdicts=False), monitor=monitor)
        warned[name] = any("OVERDISPERSION=allow" in text for text in monitor.warnings)
        assert not variation or 0.13 < result.dispersion.variation < 0.23
    assert warned == {"varied": True, "null": False, "cluster": False}


def test_weighted_maps_equal_the_twin_and_keep_the_cap_on_the_plain_population():
    study = varied(point_study(1, 24, people=9000, lattice=False), 0.3, np.random.default_rng(0))
    run, caps = core.Simulation(19), core.Caps(20)
    result = core.circular_scan(study, caps=caps, secondary="satscan", overdispersion="allow", simulation=run)
    weighted = dispersion.weighted_study(study, "high")
    maps = [weighted.cases, *OverdispersedMaps([weighted.damping], run.key("null maps")).maps(range(19)).T]
    twin = [
        twins.window_clusters(weighted, cases, "high", twins.all_windows(study, caps))[0][0] for cases in maps
    ]
    assert [result.clusters[0].llr, *result.nulls["llr"]] == pytest.approx(twin)


@pytest.mark.parametrize("scan", SCANS)
def test_every_scan_still_finds_a_strong_cluster_and_reports_its_plain_counts(scan):
    base = cell_study(0, 60, risk=0.3)
    inside = np.argsort(np.argsort(twins.distances(base, 30))) < 7
    study = varied(base, 0.2, np.random.default_rng(1), hot=np.where(inside, 3, 1))
    caps = core.Caps(20, 15)
    result = scan(study, caps=caps, overdispersion="allow", simulation=core.Simulation(39), border_runs=2)
    best = result.findings[0]
    assert inside[best.members].mean() > 0.7
    assert best.observed == study.cases[best.members].sum()
    assert best.llr < twins.llr(study, study.cases, best.members, "high") / 2
    assert result.column("expected").max() <= 0.2 * study.total * (1 + 1e-9)


@pytest.mark.levels
@pytest.mark.parametrize(
    ("model", "direction", "law", "variation"),
    [
        ("poisson", "high", "gamma", 0),
        ("poisson", "high", "lognormal", 0.1),
        ("poisson", "high", "lognormal", 0.3),
        ("poisson", "low", "gamma", 0.3),
        ("poisson", "both", "gamma", 0.3),
        ("bernoulli", "high", "lognormal", 0.2),
    ],
)
def test_false_alarms_stay_under_seven_percent(model, direction, law, variation):
    base, generator = point_study(0, 60, model, 900, lattice=False), np.random.default_rng(5)
    options = {"direction": direction, "overdispersion": "allow", "max_clusters": 1}
    alarms = [
        bool(
            core.circular_scan(
                varied(base, variation, generator, law),
                simulation=core.Simulation(19, seed, threads=1),
                **options,
            ).significant
        )
        for seed in range(LEVEL_MAPS)
    ]
    assert 0.005 < np.mean(alarms) <= 0.07
