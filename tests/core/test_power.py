import itertools
import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from clusterscan import core
from clusterscan.core import monitor as monitors
from clusterscan.core.results import Nulls
from clusterscan.core.simulation.trials import Judge, Trial
from distributed import Client, LocalCluster
from random_maps import cell_study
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


def test_the_two_rules_score_different_members_of_a_front():
    def table(rows):
        return Nulls(
            len({row[0] for row in rows}),
            dict(zip(("replicate", "llr", "compact", "found", "hit"), np.array(rows, float).T)),
        )

    reference = table([(at, 5 + at / 50, 0.9, 1, 0) for at in range(99)])
    found = table([(1, 30, 0.2, 100, 40), (1, 9, 0.8, 40, 40), (2, 4, 0.5, 10, 5)])
    verdicts = Judge(reference, ("llr", "compact"), 0.05).verdicts(found, 50)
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
    damaged, *saved = sorted(tmp_path.rglob("*.npz"))
    damaged.write_bytes(damaged.read_bytes()[:100])
    whole, blocks, block = run_study(planted), [], Trial.block
    monkeypatch.setattr(
        Trial, "block", lambda trial, numbers: blocks.append(numbers) or block(trial, numbers)
    )
    assert run_study(planted, checkpoints=tmp_path) == whole
    assert 0 < len(blocks) == 2 * (7 + 5 + 5) - len(saved) < 20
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
