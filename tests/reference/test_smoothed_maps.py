"""Regressions against statsmodels', and smoothed risks against long runs of Hamiltonian Monte Carlo."""

import numpy as np
import pytest
from clusterscan import core
from datasets import REAL_MAPS, Quiet, covariates_of, read_reference


def adjusted(name):
    study = REAL_MAPS[name]()
    return core.with_covariates(study, covariates_of(name, study), monitor=Quiet())


@pytest.mark.parametrize("name", ["scotland", "pennsylvania", "ny_tracts"])
def test_the_regression_is_the_references(name):
    reference = read_reference("smoothing")["glm"][name]
    fit = adjusted(name).covariates
    assert fit.slopes == pytest.approx(reference["coef"][1:], abs=2e-6)
    assert fit.errors == pytest.approx(reference["se"][1:], abs=5e-6)


@pytest.mark.parametrize(("name", "limits", "unit"), [("scotland", 0.03, 10), ("ny_tracts", 0.06, 1)])
def test_the_risks_are_the_references(name, limits, unit):
    reference = read_reference("smoothing")[name]
    study = adjusted(name)
    graph = core.find_neighbours(study.areas, core.Neighbourhood(links=reference["links"]))
    order = [reference["ids"].index(id_) for id_ in study.areas.ids]
    theirs = {key: np.array(reference["mcmc"][key])[order] for key in ("rr", "lo", "hi", "exc")}
    for at, threshold in enumerate((1, 1.5)):
        fit = core.smooth(study, graph=graph, threshold=threshold)
        assert fit.exceedance == pytest.approx(theirs["exc"][:, at], abs=0.02)
    assert fit.risk == pytest.approx(theirs["rr"], rel=0.01)
    assert np.array([fit.low, fit.high]) == pytest.approx(np.array([theirs["lo"], theirs["hi"]]), rel=limits)
    assert fit.slopes / unit == pytest.approx(reference["mcmc"]["beta"], rel=0.01)
    assert fit.errors / unit == pytest.approx(reference["mcmc"]["beta_sd"], rel=0.03)
