"""Describes the Python API, for the record of a release and for the test that holds later ones to it."""

import dataclasses
import inspect
import json
import sys
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely
from clusterscan import core

# These served the plugin's tasks from the results' classes, and were never in the manual.
PLUMBING = {"section", "outputs", "encode"}


def parameters(function):
    """[name, kind, default], where the default is None for a required parameter."""

    def default(value):
        plain = value is None or isinstance(value, (str, int, float, tuple))
        return None if value is inspect.Parameter.empty else repr(value) if plain else "an object"

    return [
        [p.name, p.kind.name, default(p.default)] for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    """A method's parameters, or None for a value."""
    found = dict.fromkeys(f.name for f in dataclasses.fields(kind)) if dataclasses.is_dataclass(kind) else {}
    for name, value in (
        pair for own in kind.__mro__ if "clusterscan" in own.__module__ for pair in vars(own).items()
    ):
        if name.startswith("_") or name in PLUMBING or name in found:
            continue
        found[name] = (
            None if isinstance(value, (property, cached_property)) else parameters(getattr(kind, name))
        )
    return found


def returned_objects():
    """What the public functions give back, by how a script reaches it."""
    areas = core.make_map([shapely.box(x, y, x + 1, y + 1) for x in range(1000, 1004) for y in range(4)])
    study, run = core.make_study(areas, np.arange(16) % 5, np.full(16, 100)), core.Simulation(19)
    scan, besag = core.circular_scan(study, simulation=run), core.besag_newell(study, [6], simulation=run)
    sources = core.locate_sources(study, [shapely.Point(1002, 2)])
    focused = core.stone_test(study, sources, simulation=run)
    years = [2001] * 16 + [2002] * 16
    events = core.make_events(areas, years, area_ids=areas.row_ids * 2, cases=np.arange(32) % 5)
    history = core.make_history(areas, events)
    return {
        "make_events()": events,
        "make_census()": core.make_census(areas, areas.row_ids, [100] * 16),
        "make_history().periods": history.periods,
        "circular_scan().nulls": scan.nulls,
        "circular_scan().clusters[0].window": scan.clusters[0].window,
        "besag_newell()": besag,
        "besag_newell().test": besag.test,
        "besag_newell().circles": besag.circles,
        "find_neighbours()": core.find_neighbours(areas),
        "locate_sources()": sources,
        "stone_test()": focused,
        "stone_test().table()": focused.table(),
    }


def describe():
    described = {}
    for name in core.__all__:
        value = getattr(core, name)
        described[name] = {
            "parameters": [] if name == "InputError" else parameters(value),
            "members": members(value) if inspect.isclass(value) else {},
        }
    return described | {path: {"members": members(type(value))} for path, value in returned_objects().items()}


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in describe().items())
    Path(sys.argv[1], "python.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
