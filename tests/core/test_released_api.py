"""A script written against a release's Python API keeps working."""

import importlib
import json

import pytest
import python_api
from clusterscan import core
from corrections import RELEASES

RECORDED = [
    pytest.param(release, name, entry, id=f"{release} {name}")
    for release in RELEASES
    for name, entry in json.loads((release.folder / "python.json").read_text()).items()
]


@pytest.fixture(scope="module")
def current():
    return python_api.describe()


def assert_takes_the_same_calls(old, new, changed=()):
    def positional(parameters):
        return [name for name, kind, _ in parameters if kind != "KEYWORD_ONLY"]

    assert positional(new)[: len(positional(old))] == positional(old)
    before, after = ({name: default for name, _, default in side} for side in (old, new))
    assert set(before) <= set(after)
    assert not [name for name in after if after[name] is None and before.get(name, "new") is not None]
    assert not [name for name in before if before[name] not in (None, after[name]) and name not in changed]


@pytest.mark.parametrize(("release", "name", "old"), RECORDED)
def test_the_name_stays_where_it_was_and_takes_the_same_calls(release, name, old, current):
    new = current[name]
    if "module" in old:  # from 1.2 on, the promise covers `core.<name>` alone
        assert getattr(importlib.import_module(old["module"]), name) is getattr(core, name)
    if "parameters" in old:
        assert_takes_the_same_calls(old["parameters"], new["parameters"], release.new_defaults.get(name, ()))
    assert set(old["members"]) <= set(new["members"])
    for member, parameters in old["members"].items():
        assert (parameters is None) == (new["members"][member] is None), member
        assert_takes_the_same_calls(parameters or [], new["members"][member] or [])


@pytest.mark.parametrize(
    "signature",
    [
        lambda study, *, level=1: 0,
        lambda study, extra, *, k=1: 0,
        lambda study, *, k=2: 0,
        lambda *, study, k=1: 0,
    ],
    ids=["renamed", "newly required", "another default", "no longer positional"],
)
def test_a_broken_promise_is_noticed(signature):
    with pytest.raises(AssertionError):
        assert_takes_the_same_calls(*map(python_api.parameters, (lambda study, *, k=1: 0, signature)))
