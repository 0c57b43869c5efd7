"""Covariates: the fit against statsmodels', the level of a scan, and what is refused."""

import numpy as np
import pytest
import statsmodels.api as sm
from clusterscan import core
from clusterscan.core.monitor import Silent
from combinations import AREAS, PLANTED, data_for
from random_maps import LEVEL_MAPS, assert_not_too_many, squares

MAP = core.make_map(squares(8, 5))
PEOPLE = np.random.default_rng(0).integers(500, 4000, 40)
POVERTY = np.tile(np.linspace(0.05, 0.4, 8), 5) + np.random.default_rng(1).normal(0, 0.03, 40)
LAND = np.array(["town", "farm", "town", "wood", "town"] * 8)
RISKS = np.exp(3 * POVERTY + 0.4 * (LAND == "farm"))


def drawn(seed):
    return core.make_study(MAP, np.random.default_rng(seed).poisson(PEOPLE * RISKS / 200), PEOPLE)


def adjusted(seed=0, **others):
    return core.with_covariates(drawn(seed), {"poverty": POVERTY, "land": LAND, **others}, monitor=Silent())


@pytest.mark.parametrize("seed", range(3))
def test_the_fit_is_that_of_statsmodels(seed):
    study = adjusted(seed)
    rows = study.areas.rows
    design = np.column_stack([np.ones(40), POVERTY, LAND == "farm", LAND == "wood"])[rows]
    theirs = sm.GLM(study.cases, design, sm.families.Poisson(), exposure=PEOPLE[rows]).fit()
    assert study.covariates.terms == [("poverty", ""), ("land", "farm"), ("land", "wood")]
    assert study.covariates.baselines == {"land": "town"}
    assert study.covariates.slopes == pytest.approx(theirs.params[1:])
    assert study.covariates.errors == pytest.approx(theirs.bse[1:], rel=1e-4)
    assert study.expected == pytest.approx(theirs.fittedvalues)


def test_a_cluster_that_a_covariate_explains_goes():
    assert core.circular_scan(drawn(0), monitor=Silent()).significant
    assert not core.circular_scan(adjusted(0), monitor=Silent()).significant


@pytest.mark.levels
def test_the_level_holds():
    p_values = []
    study = drawn(0)
    generator = np.random.default_rng(9)
    for seed in range(LEVEL_MAPS):
        own = study.with_cases(generator.poisson(PEOPLE * RISKS / 200)[study.areas.rows])
        own = core.with_covariates(own, {"poverty": POVERTY, "land": LAND}, monitor=Silent())
        run = core.Simulation(19, seed, 1e-9, threads=1)
        p_values.append(
            core.circular_scan(own, simulation=run, max_clusters=1, monitor=Silent()).clusters[0].p_value
        )
    assert_not_too_many(p_values)
    assert np.mean(np.array(p_values) <= 0.05) > 0.015


def test_text_numbers_and_codes_are_read_as_meant():
    plain = adjusted().covariates.slopes
    as_text = [f"{value:.10f}".replace(".", ",") for value in POVERTY]
    codes = np.unique(LAND, return_inverse=True)[1] + 1
    for fields, categorical in (({"land": codes}, ["land"]), ({"land": [f"0{code}" for code in codes]}, [])):
        study = core.with_covariates(drawn(0), {"poverty": as_text, **fields}, categorical=categorical)
        assert study.covariates.slopes == pytest.approx(plain)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([7] * 40, "is the same in every area"),
        (100 - 100 * POVERTY, "follows from 'poverty' .they are collinear"),
        ((LAND == "wood") * 1, "follows from 'land'"),
        ([None, *range(39)], "is NULL in 1 feature: 0"),
        ([None] * 40, "is NULL in every area"),
        (["lots", *range(39)], "is not a number in 1 feature: 0"),
        ([-999, *range(39)], "code for a missing value in 1 feature: 0"),
        (["Hill", "hill"] * 20, "differ only in letter case"),
        ([f"area {at}" for at in range(40)], "40 categories for 40 areas"),
        (range(39), "has 39 values for 40 areas"),
    ],
)
def test_a_field_that_cannot_be_fitted_is_named(values, words):
    with pytest.raises(core.InputError, match=f"Field 'odd' of COVARIATES .*{words}"):
        adjusted(odd=list(values))


@pytest.mark.parametrize(("kind", "words"), [(str, "no cases in the category 'True'"), (int, "wholly apart")])
def test_areas_with_no_cases_cannot_be_set_apart(kind, words):
    is_empty = np.arange(40) < 3
    study = core.make_study(MAP, np.where(is_empty, 0, 9), PEOPLE, monitor=Silent())
    with pytest.raises(core.InputError, match=words):
        core.with_covariates(study, {"odd": is_empty.astype(kind).tolist()})


def test_areas_that_lack_a_value_can_be_left_out():
    monitor = Silent()
    study = core.with_covariates(drawn(0), {"poverty": [None, *POVERTY[1:]]}, missing="omit", monitor=monitor)
    assert sorted(study.areas.rows) == list(range(1, 40))
    assert monitor.cautions == ["left_out"]


@pytest.mark.parametrize("model", ["poisson", "multivariate"])
@pytest.mark.parametrize("timing", ["space", "space-time"])
def test_histories_and_data_sets_are_adjusted_too(model, timing):
    data = data_for(model, timing, strength=1.0)
    inside = [str(row) in PLANTED for row in range(AREAS)]
    own = core.with_covariates(data, {"planted": np.array(inside, int)})
    mask = np.array(inside)[own.areas.rows]
    assert data.expected[mask].sum() < 0.9 * data.cases[mask].sum()
    assert own.expected[mask].sum() == pytest.approx(own.cases[mask].sum())


@pytest.mark.parametrize(("model", "timing"), [("bernoulli", "space"), ("permutation", "space-time")])
def test_other_models_are_refused(model, timing):
    with pytest.raises(core.InputError, match="COVARIATES cannot go with"):
        core.with_covariates(data_for(model, timing), {"row": range(AREAS)})
