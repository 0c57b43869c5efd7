import itertools
import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core import monitor as monitors
from clusterscan.core.inference.intervals import alarm_interval
from clusterscan.core.listing.trials import Checkpoints, Judge, Trial
from clusterscan.core.methods.power import make_search, summary
from clusterscan.core.planting import planted_maps
from clusterscan.core.results import Nulls
from distributed import Client, LocalCluster
from random_maps import cell_study, squares
from scipy import stats


@pytest.fixture(scope="module")
def planted():
    study = cell_study(0, 30)
    return study, np.arange(30) < 4


def test_the_calibrated_risk_gives_the_stated_power(planted):
    study, inside = planted
    study = study.with_cases(study.cases * 200)
    risk, share = core.calibrated_risk(study, inside), study.expected[inside].sum() / study.total
    critical = stats.binom.isf(0.05, study.null_total, share)
    assert stats.binom.sf(
        critical, study.null_total, risk * share / (risk * share + 1 - share)
    ) == pytest.approx(0.999, abs=2e-4)


def test_a_simulated_map_has_the_total_and_the_risk(planted):
    study, inside = planted[0].with_cases(planted[0].cases * 5000), planted[1]
    cases = core.simulate(study, 1, inside, 2.5)
    rates = [cases[part].sum() / study.measure[part].sum() for part in (inside, ~inside)]
    assert (cases.sum(), rates[0] / rates[1]) == (study.total, pytest.approx(2.5, rel=0.01))
    assert not np.array_equal(core.simulate(study, 1), core.simulate(study, 2))


def people(total, size=40):
    return core.make_study(
        core.make_map(squares(5, 5)), None, [size] * 25, total_cases=total, model="bernoulli"
    )


def test_a_bernoulli_map_has_no_more_cases_than_people_and_has_the_risk():
    inside = np.arange(25) < 5
    assert max(core.simulate(people(600), seed, inside, 1.9).max() for seed in range(30)) == 40
    cases = core.simulate(people(6_000_000, 400_000), 1, inside, 1.9)
    assert (cases.sum(), cases[inside].mean() / cases[~inside].mean()) == (6e6, pytest.approx(1.9, rel=0.002))
    with pytest.raises(core.InputError, match="100% or more"):
        core.simulate(people(600), 1, inside, 3)
    with pytest.raises(core.InputError, match="TOTAL_CASES is 1,000"):
        people(1000)


def test_bernoulli_cases_inside_follow_fishers_noncentral_law():
    inside = np.arange(25) < 5
    counts = planted_maps(people(600), inside, 1.5, 1).maps(range(4000))[inside].sum(axis=0)
    base = 600 / (1.5 * 200 + 800)
    law = stats.nchypergeom_fisher(1000, 200, 600, 1.5 * (1 - base) / (1 - 1.5 * base))
    assert (counts.mean(), counts.var()) == (
        pytest.approx(law.mean(), abs=0.3),
        pytest.approx(law.var(), rel=0.07),
    )


def test_bernoulli_power_at_a_relative_risk_of_one_is_the_level():
    row = core.power_study(people(600), np.arange(25) < 5, ["circular"], runs=1000, relative_risk=1)[
        "circular"
    ]
    assert row["power_low"] < 0.05 < row["power_high"] < 0.08


@pytest.mark.levels
@pytest.mark.parametrize(("method", "runs"), [("circular", 500), ("circular", 5000), ("paretocircular", 500)])
def test_the_intervals_cover_the_true_rates(method, runs):
    study, inside = cell_study(0, 16), np.arange(16) < 3
    search, simulation, generator = (
        make_search(method, study, None),
        core.Simulation(),
        np.random.default_rng(0),
    )
    sources = [study.count_model.fixed_total(study, 1), planted_maps(study, inside, 2.0, 2)]
    null, planted = (Trial(search, source, 30_000, 0, inside).block(range(30_000)) for source in sources)

    def resampled(found, count):
        """The pools stand for all maps, so that their own rates are the true ones."""
        starts = np.searchsorted(found["replicate"], np.arange(1, 30_002))
        chosen = generator.integers(0, 30_000, count)
        sizes = starts[chosen + 1] - starts[chosen]
        rows = np.arange(sizes.sum()) + np.repeat(starts[chosen] - (np.cumsum(sizes) - sizes), sizes)
        columns = {name: values[rows] for name, values in found.columns.items()}
        return Nulls(count, {**columns, "replicate": np.repeat(np.arange(count), sizes)})

    def row(reference, *others):
        judge = Judge(reference, search, 0.05)
        return summary(*(judge.verdicts(found, study.weights[inside].sum()) for found in others), simulation)

    truth = row(null, null, planted)
    rows = [row(resampled(null, 999), resampled(null, runs), resampled(planted, runs)) for _ in range(3000)]
    assert 0.3 < truth["power"] < 0.8
    names = ("power", "false_rate", "sensitivity", "ppv")
    covered = {
        name: np.mean([r[f"{name}_low"] <= truth[name] <= r[f"{name}_high"] for r in rows]) for name in names
    }
    assert covered == pytest.approx(dict.fromkeys(names, 0.95), abs=0.02)


def test_the_intervals_allow_for_the_critical_values_error():
    p_values = np.arange(1, 1001).repeat(50) / 1000
    assert alarm_interval(p_values, 999, 0.05) == pytest.approx(
        stats.binom.interval(0.95, 999, 0.05) / np.float64(999), abs=0.001
    )


def test_the_two_rules_score_different_members_of_a_front():
    def table(rows):
        return Nulls(
            len({row[0] for row in rows}),
            dict(
                zip(("replicate", "llr", "compact", "found", "hit"), np.array(rows, float).T),
                n_areas=np.ones(len(rows)),
            ),
        )

    reference = table([(at, 5 + at / 50, 0.9, 1, 0) for at in range(99)])
    found = table([(1, 30, 0.2, 100, 40), (1, 9, 0.8, 40, 40), (2, 4, 0.5, 10, 5)])
    search = SimpleNamespace(objectives=("llr", "compact"), usual_most_areas=15)
    verdicts = Judge(reference, search, 0.05).verdicts(found, 50)
    assert [list(verdicts[name]) for name in ("alarm", "sensitivity", "ppv", "ppv_paper")] == [
        [1, 0],
        [0.8, 0.1],
        [0.4, 0.5],
        [1, 0.5],
    ]
    assert verdicts["overlap"][0] == pytest.approx(40 / 110)


def run_study(planted, methods=("circular", "MNC"), **options):
    options.setdefault("simulation", core.Simulation(199))
    return core.power_study(*planted, methods, runs=130, max_areas=5, **options)


def test_a_study_reports_sound_rates_with_intervals(planted):
    for method, row in run_study(
        planted, ["circular", "elliptic", "besagnewellminp", "paretocircular", "NP", "MGC"]
    ).items():
        assert row["false_rate_low"] < 0.06 < 0.5 < row["power_low"] < row["power"] <= row["power_high"], (
            method
        )
        assert row["overlap"] <= min(row["sensitivity"], row["ppv"])
        assert row["power_paper"] >= row["power"] - 0.05


def test_an_interrupted_study_resumes_from_its_finished_blocks(planted, tmp_path, monkeypatch):
    class Interrupt(core.Monitor):
        def show(self, kind, value):
            if kind == "progress" and value > 0.6:
                raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_study(planted, checkpoints=tmp_path, monitor=Interrupt())
    damaged, emptied, *saved = sorted(tmp_path.rglob("*.npz"))
    damaged.write_bytes(damaged.read_bytes()[:100])
    emptied.write_bytes(b"")
    whole, blocks, block = run_study(planted), [], Trial.block
    monkeypatch.setattr(
        Trial, "block", lambda trial, numbers: blocks.append(numbers) or block(trial, numbers)
    )
    assert run_study(planted, checkpoints=tmp_path) == whole
    assert 0 < len(blocks) == (7 + 5 + 5) + 3 - len(saved) < 20
    assert not list(tmp_path.iterdir())


def test_long_work_announces_the_time_remaining(monkeypatch):
    said, clock, monitor = [], itertools.count(step=2), core.Monitor()
    monitor.show = lambda kind, value: said.append(value) if kind == "status" else None
    monkeypatch.setattr(monitors.time, "monotonic", lambda: next(clock))
    progress = monitors.Progress(monitor, 1000)
    progress.skip(100)
    progress.advance(1)
    progress.advance(1)
    assert said == ["About 30 minutes remaining"]


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster


def test_a_dask_cluster_gives_the_local_results_even_when_a_worker_is_killed(planted, cluster):
    remote = core.Simulation(199, scheduler=cluster.scheduler_address)
    assert run_study(planted, simulation=remote) == run_study(planted)
    with Client(cluster, set_as_default=False) as client:
        victims = list(client.run(os.getpid).values())[:1]

    class Killer(core.Monitor):
        def show(self, kind, value):
            if kind == "progress" and value > 0.05 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

    assert run_study(planted, simulation=remote, monitor=Killer()) == run_study(planted)
    assert not victims


def test_genetic_replicates_on_a_cluster_equal_local_ones(planted, cluster):
    local, remote = (
        core.genetic_scan(planted[0], simulation=core.Simulation(99, scheduler=address))
        for address in ("", cluster.scheduler_address)
    )
    assert (remote.run, remote.clusters[0].p_value) == (local.run, local.clusters[0].p_value)


def test_without_an_address_nothing_listens_or_connects():
    script = """
import sys
events = []
sys.addaudithook(lambda event, _: event in ("socket.bind", "socket.connect") and events.append(event))
from clusterscan import core
study = core.make_study(core.make_map(x=range(1000, 1020), y=[0] * 20), [2] * 20, [50] * 20)
core.power_study(study, study.areas.rows < 3, ["circular"], runs=9)
print(events, "distributed" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[] False\n"


def test_a_study_goes_on_when_its_twin_clears_their_finished_blocks(tmp_path):
    checkpoints = Checkpoints(tmp_path / "study")
    (tmp_path / "study").rmdir()
    checkpoints.save("null", range(4), Nulls(4, {"llr": np.zeros(4)}))
    assert checkpoints.load("null", range(4)) is None
