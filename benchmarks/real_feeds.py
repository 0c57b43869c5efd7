"""The real weekly feeds as tables of counts, and the outbreaks that are added to them.

It uses only what release 1.2 has too, so that both can read it.
"""

from __future__ import annotations

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from clusterscan import core
from datasets import Quiet, read_layer, read_rows

WEEKLY = (
    *("weser_ems_measles", "germany_newport", "berlin_norovirus", "berlin_rotavirus", "sri_lanka_dengue"),
    *("south_germany_flu", "germany_meningococcal"),
)
WARM_UP = 56  # weeks, which Farrington's method needs
# By week, an outbreak's extra cases in units of its areas' own noise.
COURSES = {"sudden": np.full(3, 4.0), "slow": np.linspace(0.6, 6, 10)}
_LAYERS = {
    "weser_ems_measles": "feeds/weser_ems.gpkg",
    "south_germany_flu": "south_germany.shp",
    "germany_meningococcal": "germany.gpkg",
}
_MOST_AREAS = 5
_NEARBY = 13  # weeks on each side, which show the noise
_LEAST_VARIANCE = 0.5


class Feed(NamedTuple):
    """Its `counts` are [area, week], by the map's own order of areas."""

    areas: Any
    first_day: Any
    counts: Any

    def last_day(self, week: int) -> str:
        return str(self.first_day + 7 * week + 6)

    def events(self) -> Any:
        area, week = np.nonzero(self.counts)
        return core.make_events(
            self.areas,
            [f"{self.first_day + 7 * each} to {self.last_day(each)}" for each in week],
            area_ids=[self.areas.ids[each] for each in area],
            cases=self.counts[area, week].tolist(),
            missing="zero",
            accept=core.defaults.CHECKS,
            monitor=Quiet(),
        )


class Outbreak(NamedTuple):
    kind: str
    members: Any
    weeks: range
    counts: Any  # the feed's, with it


def real_map(name: str) -> Any:
    if name in _LAYERS:
        fields, shapes, crs = read_layer(_LAYERS[name])
        return core.make_map(shapes, ids=fields["id"], crs=crs, monitor=Quiet())
    centres = read_rows(f"feeds/{name}_centres.csv")
    x, y, ids = ([row[field] for row in centres] for field in ("lon", "lat", "id"))
    return core.make_map(x=x, y=y, ids=ids, crs="EPSG:4326", monitor=Quiet())


def _rows(name: str) -> list[tuple[str, Any, int]]:
    if name == "germany_meningococcal":
        fields = read_layer(f"{name}.gpkg")[0]
        return [(id_, day, 1) for id_, day in zip(fields["district"], fields["date"])]
    file, date = (f"{name}.csv", "week") if name == "south_germany_flu" else (f"feeds/{name}.csv", "date")
    return [(row["id"], row[date], int(row["cases"])) for row in read_rows(file)]


@cache
def weekly_feed(name: str) -> Feed:
    areas = real_map(name)
    ids, dates, cases = zip(*_rows(name))
    days = np.array(dates, "M8[D]")
    week = (days - days.min()).astype(int) // 7
    position = {id_: at for at, id_ in enumerate(areas.ids)}
    counts = np.zeros((len(areas), week.max() + 1), int)
    np.add.at(counts, ([position[id_] for id_ in ids], week), cases)
    return Feed(areas, days.min(), counts)


def added_outbreak(name: str, kind: str, number: int) -> Outbreak:
    """Returns an outbreak in 1 to 5 neighbouring areas, on top of the feed's own counts."""
    areas, _, counts = weekly_feed(name)
    generator = np.random.default_rng([WEEKLY.index(name), list(COURSES).index(kind), number])
    course = COURSES[kind]
    start = int(generator.integers(WARM_UP, counts.shape[1] - len(course) + 1))
    points = areas.space.to_plane(areas.centres)
    distances = np.hypot(*(points - points[generator.integers(len(points))]).T)
    members = np.argsort(distances, kind="stable")[: generator.integers(1, _MOST_AREAS + 1)]
    nearby = counts[members, start - _NEARBY : start + _NEARBY].sum(axis=0)
    noise = np.sqrt(max(np.mean(np.diff(nearby) ** 2) / 2, _LEAST_VARIANCE))
    shares = counts[members].sum(axis=1) + 1.0
    added = counts.copy()
    added[members, start : start + len(course)] += generator.poisson(
        np.outer(shares / shares.sum(), noise * course)
    )
    return Outbreak(kind, members, range(start, start + len(course)), added)
