"""False alarms of every kind of p-value on whole, sparse and fractional counts."""

from functools import cache

import numpy as np
import pytest
import shapely
from clusterscan import core
from datasets import load, read_layer
from random_maps import FAR, LEVEL_MAPS, assert_level, assert_not_too_many, cell_study, fresh_nulls, squares
from shared_data import shared

pytestmark = pytest.mark.levels


def grid(total):
    """Equal areas, on which statistics tie most."""
    return core.make_study(core.make_map(squares(6, 6)), None, [100] * 36, total_cases=total)


def spread(base, whole, part):
    """Null maps with `part` more cases shared out by population."""
    maps = fresh_nulls(base.with_cases(base.cases * whole / base.total), LEVEL_MAPS)
    return [study.with_cases(study.cases + base.measure * (part / base.measure.sum())) for study in maps]


def split(base):
    """Null maps on which a third of the cases are shared with the next area, as a vague address is."""
    generator, maps = np.random.default_rng(1), []
    for study in fresh_nulls(base, LEVEL_MAPS):
        vague = generator.binomial(study.cases.astype(int), 1 / 3)
        maps.append(study.with_cases(study.cases + (vague.reshape(-1, 2)[:, ::-1].ravel() - vague) / 2))
    return maps


@cache
def null_studies(kind):
    if kind == "whole":
        return fresh_nulls(cell_study(0, 36), LEVEL_MAPS)
    if kind == "sparse":
        return fresh_nulls(grid(12), LEVEL_MAPS)
    return spread(grid(12), 11, 0.6) if kind == "spread" else split(grid(12))


KINDS = ["whole", "sparse", "spread", "split"]
SITES = [shapely.Point(FAR + 1.4, 1.3), shapely.Point(FAR + 4.5, 4.5), shapely.Point(FAR + 1, 5)]


def best(result):
    return result.clusters[0].p_value if result.clusters else 1


@cache
def graph(kind):
    return core.find_neighbours(null_studies(kind)[0].areas)


def small_genetic(study, run, kind, operators="regrowth"):
    settings = {
        "caps": core.Caps(areas=4),
        "evolution": core.Evolution(4, 1, 4, operators),
        "max_clusters": 1,
    }
    return best(core.genetic_scan(study, graph=graph(kind), simulation=run, **settings))


TESTS = {
    "circular": lambda study, run, _: best(core.circular_scan(study, simulation=run, max_clusters=1)),
    "paretocircular": lambda study, run, _: best(
        core.pareto_circular_scan(study, simulation=run, max_sites=1)
    ),
    "genetic": small_genetic,
    "besagnewellminp": lambda study, run, _: best(
        core.besag_newell_min_p(study, simulation=run, max_clusters=1)
    ),
    "besagnewell": lambda study, run, _: core.besag_newell(study, simulation=run).test.p_value,
    "cuzickedwards": lambda study, run, _: core.cuzick_edwards(study, simulation=run).p_value,
    "turnbull": lambda study, run, _: core.turnbull_test(study, simulation=run).test.p_value,
    "tango": lambda study, run, _: core.tango_test(study, simulation=run).test.p_value,
    "choynowski": lambda study, run, _: core.choynowski_map(study, simulation=run).adjusted.min(),
    "riskmap": lambda study, run, _: core.risk_map(study, simulation=run).p_value,
    "annealing": lambda study, run, kind: best(
        core.annealing_scan(
            study,
            graph=graph(kind),
            caps=core.Caps(areas=4),
            starts=3,
            patience=4,
            simulation=run,
            max_clusters=1,
        )
    ),
}


def runs(kind, replicates):
    return (
        (study, core.Simulation(replicates, seed, threads=1)) for seed, study in enumerate(null_studies(kind))
    )


# The first three have tests of their own on whole counts.
@pytest.mark.parametrize(
    ("name", "kind"), [(name, kind) for at, name in enumerate(TESTS) for kind in KINDS[at < 3 :]]
)
def test_scans_and_general_tests(name, kind):
    p_values = (TESTS[name](study, run, kind) for study, run in runs(kind, 39))
    assert_level(p_values, least=0.7 if kind == "whole" else 0.05)


def test_the_thesis_operators():
    assert_level((small_genetic(study, run, "whole", "thesis") for study, run in runs("whole", 19)))


def focused_p_values(study, sources, run):
    """Of each test: the joint one, and by row every source's own, the best source's, and the count's."""
    results = (
        core.stone_test(study, sources, simulation=run),
        core.score_test(
            study, core.distance_exposure(study, sources, floor=0.5), sources.names, simulation=run
        ),
        core.score_test(study, 1.0 * (sources.distances < 1.2), sources.names, simulation=run),
        core.focused_besag_newell(study, sources, simulation=run),
    )
    return [
        (result.p_value, [row for row in result.rows if row["source"] not in ("Fisher", "Bonferroni")])
        for result in results
    ]


def assert_cautious_level(p_values_by_k):
    """For a p-value that takes few values, perhaps none of them under 0.05.

    Such a one falls to each value that it does take about as often as that value says.
    """
    for p_values in p_values_by_k:
        assert_not_too_many(p_values)
    pooled = np.ravel(p_values_by_k)
    assert (pooled < 1).any(), "it is always 1"
    usual = np.median(pooled[pooled < 1])
    assert np.mean(pooled <= usual) >= usual / 20
    assert pooled.min() <= 0.5, "it is never small"


@pytest.mark.parametrize(("level", "fewest", "most"), [(0.05, 0, 2), (0.07, 170, 200), (0.025, 190, 200)])
def test_a_level_that_is_off_is_noticed_although_a_test_may_stop_halfway(level, fewest, most):
    generator = np.random.default_rng(0)
    failures = 0
    for _ in range(200):
        try:
            assert_level(iter(generator.random(LEVEL_MAPS) * 0.05 / level))
        except AssertionError:
            failures += 1
    assert fewest <= failures <= most


def test_a_p_value_that_is_always_1_is_noticed():
    with pytest.raises(AssertionError, match="always 1"):
        assert_cautious_level([np.ones(LEVEL_MAPS)])


def assert_levels(by_map, least):
    for test in zip(*by_map):
        joint, rows = zip(*test)
        assert_level(joint, least=least)
        by_source = {}
        for same_row in zip(*rows):
            by_source.setdefault(same_row[0]["source"], []).append([row["p_value"] for row in same_row])
        for p_values_by_k in by_source.values():
            assert_cautious_level(p_values_by_k)


@pytest.mark.parametrize("kind", KINDS)
def test_focused_tests(kind):
    base = null_studies(kind)[0]
    sites = [
        shapely.transform(site, lambda xy: xy + np.array([0, FAR * (kind == "whole")])) for site in SITES
    ]
    sources = core.locate_sources(base, sites)
    assert_levels(
        [focused_p_values(study, sources, run) for study, run in runs(kind, 99)],
        0.3 if kind == "whole" else 0.01,
    )


def test_focused_tests_against_external_expected_counts():
    expected, generator = np.linspace(0.5, 4, 36), np.random.default_rng(3)
    base = core.make_study(core.make_map(squares(6, 6)), [1] * 36, expected=expected).unscaled()
    sources = core.locate_sources(base, SITES)
    studies = (base.with_cases(generator.poisson(base.expected)) for _ in range(LEVEL_MAPS))
    assert_levels(
        [
            focused_p_values(study, sources, core.Simulation(99, seed, threads=1))
            for seed, study in enumerate(studies)
        ],
        0.3,
    )


@pytest.mark.parametrize("part", [59.2, 1])
def test_stone_at_new_yorks_sites_with_cases_spread_by_population(part, monkeypatch):
    shared("data", "ny_cells.shp")
    monkeypatch.setattr(
        "clusterscan.core.methods.stone.exact_tail", lambda *_: np.nan
    )  # slow, and not at issue
    base = load("ny_cells.shp")
    sources = core.locate_sources(base, read_layer("ny_sites.shp")[1])
    results = [
        core.stone_test(study, sources, simulation=core.Simulation(99, seed, threads=1)).rows[:12]
        for seed, study in enumerate(spread(base, 592 - part, part))
    ]
    for rows in zip(*results):
        assert_level([row["p_value"] for row in rows], least=0.1)


def _general(test):
    return lambda study, run: test(study, simulation=run).test.p_value


def _focused(test):
    sites = [shapely.Point(FAR + x, FAR + y) for x, y in ((2, 2), (7, 4), (3, 8))]
    return lambda study, run: test(study, core.locate_sources(study, sites), simulation=run).p_value


def _score(study, sources, simulation):
    return core.score_test(
        study, core.distance_exposure(study, sources), sources.names, simulation=simulation
    )


PATCHY_TESTS = {
    "score": _focused(_score),
    "stone": _focused(core.stone_test),
    "focusedbesagnewell": _focused(core.focused_besag_newell),
    "besagnewell": _general(core.besag_newell),
    "tango": _general(core.tango_test),
    "turnbull": _general(core.turnbull_test),
    "cuzickedwards": lambda study, run: core.cuzick_edwards(study, simulation=run).p_value,
    "choynowski": lambda study, run: core.choynowski_map(study, simulation=run).adjusted.min(),
    "investigate": lambda study, run: core.investigate(study, {"": ["0", "1"]}, simulation=run).rows[0][
        "p_patchy"
    ],
}


@pytest.mark.parametrize("name", PATCHY_TESTS)
def test_p_patchy_of_a_test_holds_its_level_where_risks_vary(name):
    base = cell_study(0, 60, risk=0.08)
    generator = np.random.default_rng(1)

    def p_values():
        for seed in range(LEVEL_MAPS):
            study = base.with_cases(generator.poisson(base.expected * generator.gamma(11, 1 / 11, 60)))
            run = core.Simulation(19, seed, threads=1)
            p_value = PATCHY_TESTS[name](study, run)
            is_judged = p_value <= 0.05 and name != "investigate"
            yield PATCHY_TESTS[name](core.with_patchy_risks(study), run) if is_judged else p_value

    assert_not_too_many(p_values())
