import gc

import numpy as np
import pytest
from clusterscan.core.kernels import dispatch, jit
from clusterscan.core.kernels.jit import Compiled, kernel
from clusterscan.core.kernels.scoring import score
from clusterscan.core.models.counts import CountRule
from clusterscan.core.models.ordinal import OrdinalRule


def test_a_helper_is_compiled_once_for_any_constant_and_the_collector_is_left_on():
    @kernel
    def scaled(value, factor):
        return value * factor

    both = Compiled(lambda value: scaled(value, 2) + scaled(value, 3), "", {})
    assert (both(7.0), len(scaled._part.signatures), gc.isenabled()) == (35.0, 1, True)


@pytest.mark.parametrize("in_python", [dispatch.CONFUSES_TUPLES, True])
def test_rules_that_differ_only_in_name_keep_their_own_scores(in_python, monkeypatch):
    monkeypatch.setattr(jit, "CONFUSES_TUPLES", in_python)
    scored = Compiled(lambda rule, inside, whole: score(rule, inside, whole), "", {})
    inside, whole = np.array([1.0, 2, 7, 10]), np.array([30.0, 30, 30, 90])
    # Their names are equally long, which is all that numba 0.60 can tell of them.
    rules = [rule(True, False) for rule in (OrdinalRule, CountRule)]
    scores = np.array([[scored(rule, inside, whole) for rule in rules] for _ in range(5000)])
    assert (scores == scores[0]).all()
    assert scores[0, 0] != scores[0, 1]
