import doctest
import inspect

import make_api
import pytest
from clusterscan import core

FUNCTIONS = [name for name in core.__all__ if inspect.isfunction(getattr(core, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_public_function_describes_its_parameters_result_and_source(name):
    function = getattr(core, name)
    text = make_api.parsed(function)
    described = [each.strip("* ") for entry in text.params for each in entry.arg_name.split(",")]
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    assert text.returns.description
    assert ["references"] in [each.args for each in text.meta]


@pytest.mark.parametrize("name", [name for name in core.__all__ if ">>>" in getattr(core, name).__doc__])
def test_the_examples_run(name):
    (examples,) = doctest.DocTestFinder().find(getattr(core, name), globs={})
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried and not failed


def test_the_api_page_is_current():
    assert make_api.PAGE.read_text(encoding="utf-8") == make_api.page(), "run: make generated"
