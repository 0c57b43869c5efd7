from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core.listing import dominant
from random_histories import MODELS, World, cylinders
from random_maps import LEVEL_MAPS, assert_level

EACH_MODEL = pytest.mark.parametrize("model", MODELS)
# Cases, direction, durations, caps: sparse and dense lists, narrow and wide lanes, and ties in distance.
SETTINGS = [
    (12, "high", (1, 6), core.Caps(50)),
    (60, "both", (2, 15), core.Caps(100)),
    (900, "low", (1, 4), core.Caps(40, 5)),
    (30, "high", (3, 5), core.Caps(60, radius=1.5)),
    (40_000, "both", (1, 9), core.Caps(50)),
]


def null_cases(history, run, first, by_time):
    """The very histories that a run is compared with. Earlier cases, which it never draws, go in period 0."""
    nulls = history.probability_model.null_histories(history, run.key("null histories"), first, by_time)
    for number in range(run.replicates):
        drawn = np.bincount(nulls.cells(number), minlength=np.prod(nulls.shape)).reshape(nulls.shape)
        cases = np.zeros(history.cases.shape)
        cases[:, first:] = drawn.T if by_time else drawn
        cases[0, 0] += history.cases.sum() - drawn.sum()
        yield cases


@EACH_MODEL
@pytest.mark.parametrize("prospective", [False, True])
@pytest.mark.parametrize("seed", range(len(SETTINGS)))
def test_the_observed_and_null_searches_equal_their_twin(model, prospective, seed):
    total, direction, durations, caps = SETTINGS[seed]
    history, run = World(model, 9, seed=seed, lattice=seed % 2).history(total), core.Simulation(12, seed)
    analysis, twin = (
        "prospective" if prospective else "retrospective",
        (caps, durations, prospective, direction),
    )
    result = core.space_time_scan(
        history,
        analysis=analysis,
        direction=direction,
        caps=caps,
        min_duration=durations[0],
        max_duration=durations[1],
        secondary="satscan",
        simulation=run,
    )
    nulls = null_cases(history, run, (15 - durations[1]) * prospective, prospective)
    assert result.nulls["llr"] == pytest.approx(
        [(cylinders(history, cases, *twin) or [[0]])[0][0] for cases in nulls], abs=1e-7
    )

    left = cylinders(history, history.cases, *twin)
    for cluster in result.clusters:
        members, start, stop = set(cluster.members), cluster.extra["start"], cluster.extra["stop"]
        (own,) = (llr for llr, *place in left if place == [members, start, stop])
        assert (cluster.llr, own) == pytest.approx((left[0][0], left[0][0]), abs=1e-7)
        left = [each for each in left if not (each[1] & members and each[2] < stop and start < each[3])]
    assert len(result.clusters) == 10 or not left


@pytest.mark.parametrize("model", ["permutation", "trend"])
@pytest.mark.parametrize(("direction", "durations"), [("high", (1, 4)), ("high", (4, 6)), ("both", (3, 9))])
@pytest.mark.parametrize("total", [25, 400])
def test_the_null_search_equals_its_twin_over_seasons_with_no_case(model, direction, durations, total):
    world = World(model, 7, 44)
    world.weights *= np.resize([0, 0, 0, 0, 0.02, 0.3, 5, 1, 0, 0.1, 0], 44)
    history, run = world.history(total), core.Simulation(130, threads=1)
    lengths = {"min_duration": durations[0], "max_duration": durations[1]}
    result = core.space_time_scan(
        history, direction=direction, **lengths, simulation=run, secondary="satscan"
    )
    nulls = list(null_cases(history, run, 0, False))[::9]
    twin = [
        (cylinders(history, cases, core.Caps(), durations, False, direction) or [[0]])[0][0]
        for cases in nulls
    ]
    assert result.nulls["llr"][::9] == pytest.approx(twin, abs=1e-7)


def test_the_search_for_a_dominant_outbreak_is_skipped_only_where_no_areas_could_hold_one():
    generator = np.random.default_rng(0)
    base = World("permutation", 6).history(100)
    choices = np.array(list(product([0, 1], repeat=6)))
    verdicts = set()
    for _ in range(200):
        cases = generator.poisson(generator.lognormal(0, 1.5, (6, 15))).astype(float)
        inside = choices @ (cases[:, 1:] + cases[:, :-1])
        outside = (choices @ cases.sum(axis=1))[:, None] - inside
        is_possible = ((inside >= cases.sum() / 4) & (outside <= 0.75 * cases.sum() * 0.1)).any()
        verdicts.add((bool(is_possible), dominant._may_hold_one(replace(base, cases=cases), 2, 10)))
    assert verdicts - {(False, True)} == {(True, True), (False, False)}


@EACH_MODEL
def test_null_histories_have_the_expected_means_and_keep_their_margins(model):
    history = World(model, 6).history(300)
    nulls = np.array(list(null_cases(history, core.Simulation(1500), 0, False)))
    assert (np.abs(nulls.mean(axis=0) - history.expected) <= 4.5 * np.sqrt(history.expected / 1500)).all()
    assert (nulls.sum(axis=1) == history.totals).all() == (model not in ("poisson", "census"))
    assert (nulls.sum(axis=2) == history.study.cases).all() == (history.model == "permutation")


def test_a_prospective_null_draws_the_right_share_of_the_cases():
    history = World("poisson", 6).history(300)
    late = [cases[:, 10:].sum() for cases in null_cases(history, core.Simulation(2000), 10, True)]
    assert (np.mean(late), np.var(late)) == (pytest.approx(100, abs=0.7), pytest.approx(200 / 3, rel=0.12))


def twice_in_one_place(model):
    world = World(model, 20, 40)
    world.weights /= world.weights.sum(axis=(1, 2), keepdims=True)
    world.population = [100] * 20
    world.weights[4, :, 3:6] *= 12
    world.weights[4, :, 30:33] *= 8
    return world.history(3000)


@pytest.mark.parametrize("model", ["poisson", "permutation"])
@pytest.mark.parametrize("secondary", ["complete", "iterative", "satscan"])
def test_a_place_can_be_listed_at_two_times(model, secondary):
    run = core.Simulation(99)
    result = core.space_time_scan(
        twice_in_one_place(model), secondary=secondary, max_duration=5, simulation=run
    )
    assert [c.span for c in result.significant if c.ids == ["4"]] == [(3, 6), (30, 33)]
    assert bool(result.scan.later_nulls) == (secondary == "iterative")


def test_the_gini_rule_is_refused_in_time():
    with pytest.raises(core.InputError, match="SECONDARY=gini cannot go with"):
        core.space_time_scan(World("poisson").history(50), secondary="gini")


@pytest.mark.parametrize("model", ["poisson", "permutation"])
def test_border_scores_mark_the_outbreaks_areas(model):
    history = twice_in_one_place(model)
    scan = core.space_time_scan(history, max_duration=5, border_runs=20, simulation=core.Simulation(99)).scan
    is_source = np.array(history.areas.ids) == "4"
    assert scan.border[is_source] == 1
    assert scan.border[~is_source].mean() < 0.2


@EACH_MODEL
def test_a_history_without_an_outbreak_expects_what_the_other_cells_hold(model):
    struck = World(model, 10, 28)
    struck.weights[:2, :, 7:14] *= 6
    history = struck.history(200_000)
    cells = np.flatnonzero(np.isin(history.areas.ids, ["0", "1"])), slice(7, 14)
    rest = history.without(cells)
    outside = ~rest.removed
    assert (rest.cases[outside] == history.cases[outside]).all()

    def pearson(data):
        return ((data.cases - data.expected)[outside] ** 2 / data.expected[outside]).mean()

    assert pearson(history) > 3
    assert pearson(rest) < 1.3  # chance alone gives at most 1, with a standard error of 0.09


def test_rates_are_per_year_and_recurrence_is_in_days():
    world = World("poisson", 8)
    world.weights[0, :, -3:] *= 30
    history = world.history(400)
    (best, *_) = core.space_time_scan(history, analysis="prospective").clusters
    assert (best.ids, str(best.extra["date_from"]), best.extra["recurrence"]) == (["0"], "2020-01-18", 1000)
    assert core.yearly_rate(history, best, 1).value == pytest.approx(
        best.observed / world.population[0] / 3 * 365.25
    )


@pytest.mark.parametrize(
    ("model", "change", "words"),
    [
        ("poisson", "season", "TREND=periods"),
        ("trend", "late reports", "still coming in"),
        ("permutation", "years", "grew or shrank"),
        ("poisson", "batches", "overdispersion"),
        ("permutation", "no records", "set START"),
        ("poisson", "lasting", "always differs"),
    ],
)
def test_each_caution_comes_with_its_cause_and_not_without(model, change, words):
    def warned(changed):
        world, monitor = World(model, 20, 800 if changed and change == "years" else 42), core.Monitor()
        world.weights /= world.weights.sum(axis=(0, 1))
        if changed and change == "season":
            world.weights *= 1.5 + np.sin(np.arange(42) / 5)
        world.weights[..., :9] *= not (changed and change == "no records")
        world.weights[0] *= 3 if changed and change == "lasting" else 1
        world.weights[..., -1] *= 0.2 if changed and change == "late reports" else 1
        world.weights *= (
            world.generator.gamma(4, size=world.weights.shape) if changed and change == "batches" else 1
        )
        # With verdicts, p_patchy takes the place of the warning of batches.
        spec = core.ScanSpec(
            simulation=core.Simulation(19), timing=core.Timing(max_duration=12), verdicts=False
        )
        core.scan(world.history(4000), spec, monitor=monitor)
        return any(words in text for text in monitor.warnings)

    assert (warned(False), warned(True)) == (False, True)


@pytest.mark.levels
@EACH_MODEL
@pytest.mark.parametrize("analysis", ["retrospective", "prospective"])
def test_null_histories_are_rejected_at_the_nominal_rate(model, analysis):
    world, options = World(model, 8, 14), {"analysis": analysis, "max_duration": 2, "max_clusters": 1}
    results = (
        core.space_time_scan(world.history(150), simulation=core.Simulation(59, seed, threads=1), **options)
        for seed in range(LEVEL_MAPS)
    )
    assert_level((result.clusters[0].p_value if result.clusters else 1 for result in results), least=0.8)
