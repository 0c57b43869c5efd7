"""How often each check of the inputs speaks up about a random table that has nothing wrong with it."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Callable
from unittest import mock

import numpy as np
import shapely
from clusterscan import core
from clusterscan.core.inputs.doubts import Doubts
from clusterscan.core.inputs.tables.fields import check_not_a_key
from clusterscan.core.inputs.tables.suspect_counts import check_absent_strata
from clusterscan.core.inputs.tables.totals import is_grand_total, stratum_totals, total_label
from clusterscan.core.monitor import Silent

MOST = 1 / 200
_FIRST = np.datetime64("2022-01-03")
Generator = Any


def _between(generator: Generator, low: float, high: float) -> float:
    """Small sizes are as common as large ones, since coincidences favour them."""
    return float(np.exp(generator.uniform(np.log(low), np.log(high))))


def _map(generator: Generator, most: int) -> tuple[Any, Any]:
    """Returns a map of squares or of points, and its people."""
    count = int(_between(generator, 4, most))
    if generator.random() < 0.5:
        x, y = 5e5 + 1000 * np.array(np.divmod(np.arange(count), int(np.sqrt(count))))
        shapes = shapely.box(x, y, x + 1000, y + 1000)
    else:
        shapes = shapely.points(5e5 + generator.uniform(0, 3e4, (count, 2)))
    people = generator.lognormal(np.log(_between(generator, 200, 1e5)), generator.uniform(0.2, 1.3), count)
    return core.make_map(shapes, crs="EPSG:32633", monitor=Silent()), np.ceil(people + 20)


def counts_by_area(generator: Generator) -> None:
    areas, people = _map(generator, 300)
    cases = generator.poisson(people * min(_between(generator, 0.3, 200) / people.mean(), 0.1))
    features = list(map(str, range(len(cases))))
    check_not_a_key("CASES", "cases", cases.tolist(), features, False, Doubts((), Silent()))
    core.make_study(areas, cases, people, monitor=Silent())


def _by_stratum(generator: Generator, people: Any) -> Any:
    """Half of the tables share out every area's people alike, in round tenths."""
    strata = generator.integers(2, 7)
    shares = (1 + generator.multinomial(10 - strata, np.ones(strata) / strata)) / 10
    if generator.random() < 0.5:
        shares = generator.dirichlet(60 * shares, len(people))
    return np.maximum(np.round(people[:, None] * shares), 1)


def strata(generator: Generator) -> None:
    people = _by_stratum(generator, _map(generator, 100)[1])
    rates = generator.lognormal(0, 0.7, people.shape[1]) * _between(generator, 0.1, 50) / people.mean()
    area, stratum = np.indices(people.shape).reshape(2, -1)
    amounts = np.column_stack([generator.poisson(people * np.minimum(rates, 0.1)).ravel(), people.ravel()])
    ids, ages = (list(map(str, each)) for each in (area, stratum))
    doubts = Doubts((), Silent())
    if found := total_label(ids, amounts):
        is_grand_total(*found, doubts)
    stratum_totals({"age": ages}, ["age"], area, amounts, doubts)
    check_absent_strata(area, stratum, *amounts.T, list(dict.fromkeys(ids)), ages, doubts)


def populations(generator: Generator) -> None:
    areas, people = _map(generator, 100)
    people = _by_stratum(generator, people)
    area, stratum = np.indices(people.shape).reshape(2, -1)
    columns = area.tolist(), people.ravel().tolist()
    core.make_census(areas, *columns, strata={"age": stratum.tolist()}, monitor=Silent())


def _events(generator: Generator, rows_of: Callable[[Any], Any], has_counts: bool = True) -> None:
    """Cases by area, date and disease, some of the diseases rare, and with a season."""
    areas, people = _map(generator, 40)
    periods = int(_between(generator, 8, 100))
    season = np.exp(generator.uniform(0, 1) * np.sin(np.arange(periods) / generator.uniform(2, 9)))
    diseases = generator.lognormal(0, 2, generator.integers(1, 6))
    means = np.einsum("a,p,d->apd", people, season, diseases)
    cases = generator.poisson(means * _between(generator, 0.03, 8) / means.mean())
    rows = rows_of(cases.ravel())
    area, period, disease = np.unravel_index(rows, cases.shape)
    unit = generator.choice(["day", "week", "month"])
    if unit == "month":
        dates = _FIRST.astype("M8[M]") + period.astype("m8[M]")
    else:
        dates = _FIRST + (period * (7 if unit == "week" else 1)).astype("m8[D]")
    columns = {"area_ids": area.tolist(), "other_fields": {"disease": disease.tolist()}}
    counts = cases.ravel()[rows].tolist() if has_counts else None
    events = core.make_events(areas, dates.astype(str).tolist(), cases=counts, **columns, monitor=Silent())
    core.make_history(areas, events, people.tolist(), monitor=Silent())


def dated_counts_with_zeros(generator: Generator) -> None:
    _events(generator, lambda cases: np.arange(len(cases)))


def dated_counts(generator: Generator) -> None:
    _events(generator, np.flatnonzero)


def lists_of_cases(generator: Generator) -> None:
    _events(generator, lambda cases: np.repeat(np.arange(len(cases)), cases), has_counts=False)


def values(generator: Generator) -> None:
    areas = _map(generator, 40)[0]
    count = int(_between(generator, 15, 500))
    scale = _between(generator, 1, 3000)
    model, drawn = [
        ("normal", 100 - generator.poisson(_between(generator, 1, 10), count)),
        ("normal", generator.normal(scale * generator.uniform(0, 5), scale, count)),
        ("normal", generator.lognormal(np.log(scale), generator.uniform(0.2, 1.2), count)),
        ("exponential", 1 + generator.exponential(scale, count)),
        ("ordinal", generator.binomial(generator.integers(2, 11), generator.uniform(0.2, 0.8), count)),
    ][generator.integers(5)]
    drawn = np.round(drawn, generator.integers(2)).tolist()
    core.make_values(areas, generator.integers(len(areas), size=count).tolist(), drawn, model=model)


TABLES = (counts_by_area, strata, populations, dated_counts_with_zeros, dated_counts, lists_of_cases, values)


@contextmanager
def _listening(fired: set[str]) -> Iterator[None]:
    """Notes each check that speaks up, and lets the reading go on."""

    def hear(doubts: Doubts, check: str, *texts: str) -> bool:
        fired.add(check)
        return False

    with mock.patch.multiple(Doubts, stop=hear, note=hear, mends=hear):
        yield


def times_fired(read_a_table: Callable[[Generator], None], tables: int, seed: int = 0) -> Counter[str]:
    """Returns, by check, the number of tables that it spoke up about."""
    times: Counter[str] = Counter()
    for number in range(tables):
        fired: set[str] = set()
        with _listening(fired), suppress(core.InputError):  # such as a table with no case at all
            read_a_table(np.random.default_rng([seed, number]))
        times.update(fired)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print(f"| Kind of table | Checks that fired, in {arguments.tables:,} tables |\n|---|---|")
    for kind in TABLES:
        times = times_fired(kind, arguments.tables, arguments.seed)
        listed = ", ".join(f"`{check}` {count}" for check, count in times.most_common())
        print(f"| {kind.__name__.replace('_', ' ').capitalize()} | {listed or 'None'} |", flush=True)


if __name__ == "__main__":
    main()
