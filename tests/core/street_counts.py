"""Daily feeds on a row of square areas, for the tests of surveillance."""

import numpy as np
import shapely
from clusterscan import core
from clusterscan.core.periods import DAY

FIRST = np.datetime64("2024-01-01")
WATCH = core.Watch(recurrence=365, lookback=60, max_duration=5, threads=1, caps=core.Caps(40))


def street(count=20, crs="EPSG:32633"):
    boxes = [shapely.box(5e5 + 1e3 * at, 5e6, 5e5 + 1e3 * (at + 1), 5e6 + 1e3) for at in range(count)]
    return core.make_map(boxes, crs=crs)


def calm(days=90, areas=20):
    """[area, day]. Too even ever to give a signal."""
    return 1 + (np.arange(areas)[:, None] + np.arange(days)) % 2


def day(number):
    return str(FIRST + number * DAY)


def events_of(areas, groups):
    """`groups` are counts by name; or the counts alone."""
    named = groups if isinstance(groups, dict) else {"": groups}
    rows = [
        (day(when), area, counts[area, when], name)
        for name, counts in named.items()
        for area, when in zip(*np.nonzero(counts))
    ]
    dates, ids, cases, names = map(list, zip(*rows))
    strata = {"disease": names} if isinstance(groups, dict) else None
    return core.make_events(
        areas, dates, area_ids=list(map(int, ids)), cases=list(map(int, cases)), strata=strata
    )


def morning(counts, number, history=None, *, areas=None, first=None, watch=WATCH, monitor=None):
    areas = areas or street()
    return core.surveillance_scan(
        areas,
        events_of(areas, counts),
        group="disease" if isinstance(counts, dict) else None,
        as_of=day(number),
        replay_from=None if first is None else day(first),
        history=history,
        watch=watch,
        monitor=monitor,
    )


def outbreak(first=70, stop=73, places=slice(4, 7), extra=12):
    counts = calm()
    counts[places, first:stop] += extra
    return counts
