"""OVERDISPERSION=allow in the space-time scan."""

import numpy as np
import pytest
from alarms import LAWS, YEARLY, World, daily_counts, history_of, p_values
from clusterscan import core
from clusterscan.core.background import weighted_history
from clusterscan.core.background.epidemics import suspected_epidemics
from clusterscan.core.kernels.spacetime import batches
from scipy import stats

MOST = 400
SIZES = np.array([0, 0.7, 0.2, 0, 0.1, 0, 0, 0])


def reports_law(mean, spread):
    return stats.nbinom(1 / spread, 1 / (1 + spread * mean)) if spread else stats.poisson(mean)


def compound_chances(mean, spread, sizes=SIZES):
    """By adding up the reports one at a time."""
    total = np.zeros(MOST)
    of_so_many = np.eye(MOST)[0]
    for chance in reports_law(mean, spread).pmf(np.arange(MOST)):
        total += chance * of_so_many
        of_so_many = np.convolve(of_so_many, sizes)[:MOST]
    return total


def single_count(count, mean, spread, single_spread):
    """The mean of the single counts whose upper tails lie within the count's own."""
    chances = compound_chances(mean, spread)
    low = chances[count + 1 :].sum()
    above = reports_law(mean, single_spread).sf(np.arange(MOST))
    return np.clip((above - low) / chances[count], 0, 1).sum()


@pytest.mark.parametrize("mean", [0.01, 0.7, 9.0])
@pytest.mark.parametrize("spread, single_spread", [(0.0, 0.0), (0.3, 0.0), (0.5, 0.1)])
def test_single_counts_are_their_twin_s(mean, spread, single_spread):
    counts = np.array([0, 1, 2, 5, 13, 60.0])
    settings = (np.full(len(counts), value) for value in (mean, spread, single_spread))
    found = batches.single_counts(counts, *settings, SIZES, np.zeros(8))
    twin = [single_count(int(count), mean, spread, single_spread) for count in counts]
    assert found == pytest.approx(twin, abs=1e-4)


@pytest.mark.parametrize("spread", [0.0, 0.4])
def test_log_chances_are_their_twin_s(spread):
    counts = np.array([1, 2, 7, 1, 30])
    means = np.array([[0.2, 6.0]])
    found = batches.log_chances(
        np.array([0, 3, 5]), counts, means, np.full((1, 2), spread), SIZES[None], np.zeros(8)
    )
    laws = [compound_chances(mean, spread) for mean in means[0, [0, 0, 0, 1, 1]]]
    assert found[0] == pytest.approx([np.log(law[count] / (1 - law[0])) for law, count in zip(laws, counts)])


def scanned(world, counts, choice="allow", replicates=999, **options):
    return core.space_time_scan(
        history_of(world, counts),
        analysis=world.analysis,
        max_duration=14,
        simulation=core.Simulation(replicates),
        overdispersion=choice,
        **options,
    )


@pytest.mark.parametrize("model", ["permutation", "poisson"])
def test_batches_raise_false_alarms_unless_allowed_for(model):
    found = p_values(World("batches", 5, model=model, areas=40), 30, choices=("allow", "warn")) <= 0.05
    assert found[:, 0].sum() <= 4
    assert found[:, 1].sum() >= 10


@pytest.mark.levels
@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("model", ["permutation", "poisson"])
@pytest.mark.parametrize("analysis, runs", [("prospective", 80), ("retrospective", 50)])
def test_the_false_alarm_rate(law, model, analysis, runs):
    worlds = [World(law, per_day, per_day > 2, model, analysis, areas=40) for per_day in (2, 20, 200)]
    found = np.concatenate([p_values(world, runs, seed=1) for world in worlds])
    for level in (0.05, YEARLY):
        assert (found <= level).sum() <= stats.binom.isf(0.001, len(found), level)


@pytest.mark.parametrize("law", ["rare large batches", "varying risks"])
def test_runs_of_ordinary_counts_in_a_busy_feed_are_seldom_taken_for_epidemics(law):
    world = World(law, 200)
    generator = np.random.default_rng(0)
    histories = [history_of(world, daily_counts(world, generator)) for _ in range(40)]
    suspected = sum(suspected_epidemics(each.cases, "day").any() for each in histories)
    confirmed = sum(weighted_history._epidemics_in(each, False).any() for each in histories)
    assert confirmed < suspected / 4


@pytest.mark.levels
def test_the_false_alarm_rate_of_a_busy_feed_with_rare_large_batches():
    found = p_values(World("rare large batches", 200), 60, seed=1)
    for level in (0.05, YEARLY):
        assert (found <= level).sum() <= stats.binom.isf(0.001, len(found), level)


@pytest.mark.parametrize("law", ["poisson", "batches"])
def test_an_outbreak_in_the_baseline_does_not_hide_one_in_the_same_place(law):
    world = World(law, 20, extra=40, past=400)
    monitor = core.Monitor()
    result = scanned(world, daily_counts(world, np.random.default_rng(0)), monitor=monitor)
    assert result.clusters[0].p_value <= YEARLY
    assert any("left out of the baseline" in text for text in monitor.records)


@pytest.mark.parametrize("model", ["permutation", "poisson"])
def test_a_clinic_s_busy_weekday_is_no_signal(model):
    world = World(per_day=200, model=model)
    generator = np.random.default_rng(0)
    counts = daily_counts(world, generator)
    counts[3, 89::-7] += generator.poisson(25, 13)
    assert scanned(world, counts, "warn").clusters[0].p_value <= YEARLY
    assert all(each.p_value > YEARLY for each in scanned(world, counts).clusters)


def test_a_weekly_rhythm_is_found_and_said():
    world = World(weekly=True, model="poisson")
    monitor = core.Monitor()
    scanned(world, daily_counts(world, np.random.default_rng(0)), replicates=19, monitor=monitor)
    assert any("weekly rhythm" in text for text in monitor.records)


@pytest.mark.parametrize("areas, days, least", [(20, 90, 1), (6, 40, 0)])
def test_counts_steadier_than_chance_are_not_taken_for_batches(areas, days, least):
    world = World(areas=areas, days=days)
    counts = least + np.indices((areas, days)).sum(axis=0) % 2
    counts[4, -2:] += 12
    assert scanned(world, counts).clusters[0].llr == pytest.approx(
        scanned(world, counts, "warn").clusters[0].llr
    )


@pytest.mark.parametrize("analysis", ["prospective", "retrospective"])
@pytest.mark.parametrize(
    "options",
    [{"secondary": "iterative"}, {"secondary": "satscan"}, {"border_runs": 5}, {"direction": "both"}],
)
def test_a_cluster_keeps_its_own_cases(analysis, options):
    world = World("batches", 20, analysis=analysis, extra=60, areas=40)
    counts = daily_counts(world, np.random.default_rng(0))
    result = scanned(world, counts, replicates=99, **options)
    best = result.significant[0]
    assert best.observed == counts[list(map(int, best.ids)), best.periods].sum()
    assert best.observed >= 50
