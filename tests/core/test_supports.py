"""Advice can be followed, and a setting that does nothing says so."""

import re
from dataclasses import replace

import pytest
from clusterscan import core
from clusterscan.core import defaults, supports
from clusterscan.core.messages import kind_of
from clusterscan.core.monitor import Silent
from clusterscan.core.traits import traits_of
from combinations import ASKED, SUPPORTED, data_for

RUN = core.Simulation(39)
OF_CASES = [
    each for each in SUPPORTED if each.overdispersion == "warn" and each.model not in defaults.VALUE_MODELS
]


def warnings_of(data, spec):
    monitor = Silent()
    core.scan(data, spec, monitor=monitor)
    return monitor.warnings


# A forecast from the past has its variation fitted, so it gives no such warning.
WARNED = [each for each in OF_CASES if each[1:3] != ("bernoulli", "space-time") and each.model != "past"]
WARNED = [each for each in WARNED if each.zones != "continuous"]  # it has points, and no counts to be patchy


@pytest.mark.parametrize("combination", WARNED, ids=str)
def test_patchy_counts_get_a_verdict_or_else_advice_that_runs(combination):
    data = data_for(combination.model, combination.timing, 1, 1.5, variation=0.5)
    spec = combination.spec(RUN)
    monitor = Silent()
    result = core.scan(data, spec, monitor=monitor)
    if combination.model == "expectation":
        (warning,) = (text for text in monitor.warnings if kind_of(text) == "patchy")
        assert "MODEL=permutation" in warning
        monitor = Silent()
        result = core.scan(
            data_for("permutation", combination.timing, 1, 1.5, variation=0.5), spec, monitor=monitor
        )
    assert result.significant and "patchy" not in monitor.cautions
    assert all(each.p_value <= each.extra["p_patchy"] <= 1 for each in result.significant)


def test_the_zones_that_a_refusal_offers_are_not_refused():
    by_name = {family.name: zones for zones, family in supports.ZONES.items()}
    offered = 0
    for zones, model, timing, overdispersion in ASKED:
        rest = model, timing, f"OVERDISPERSION={overdispersion}"
        for text in supports.conflicts_among([zones, *rest]):
            for names in re.findall(r"one of: (.*)\.$", text):
                offered += 1
                assert all(supports.go_together(by_name[name], *rest) for name in names.split("; "))
    assert offered > 100


@pytest.mark.parametrize(
    ("model", "spec", "setting"),
    [
        ("poisson", core.ScanSpec(direction="low", caps=core.Caps(min_cases=9)), "MIN_CASES"),
        ("poisson", core.ScanSpec(caps=core.Caps(max_risk=0.5)), "MAX_RISK"),
        ("poisson", core.ScanSpec(options={"nearest": 4}), "NEAREST"),
        ("poisson", core.ScanSpec("genetic", {"regularity": "none", "penalty": 3}), "PENALTY"),
        ("poisson", core.ScanSpec("periods", caps=core.Caps(areas=2), timing=core.Timing()), "MAX_AREAS"),
        ("poisson", core.ScanSpec("periods", caps=core.Caps(radius=5), timing=core.Timing()), "MAX_RADIUS"),
        ("poisson", core.ScanSpec(options={"ratios": [2]}), "RATIOS"),
        ("multinomial", core.ScanSpec(direction="low"), "DIRECTION=low"),
    ],
)
def test_a_setting_with_no_effect_is_named(model, spec, setting):
    warnings = warnings_of(data_for(model, spec.dimensions), replace(spec, simulation=RUN))
    assert [text.split(" has no effect")[0] for text in warnings if "no effect" in text] == [setting]


@pytest.mark.parametrize("zones", supports.ZONES)
def test_no_default_is_said_to_have_no_effect(zones):
    data = data_for("poisson", "space")
    assert not supports.idle_among(traits_of(data, core.ScanSpec(zones)))


def test_an_option_of_other_zones_is_not_passed_over():
    with pytest.raises(core.InputError, match="An option of these zones is 'thorough'"):
        core.ScanSpec("circle", {"thorough": True})
    assert core.conflicts(data_for("poisson", "space"), core.ScanSpec("averaged", {"centres": [(0, 0)]}))
