"""The workflow scan, and its table of commuting."""

import numpy as np
import pytest
import twins
from clusterscan import core
from clusterscan.core.monitor import Silent
from clusterscan.core.search.workplaces import fitted_risks
from random_maps import FAR, LEVEL_MAPS, assert_level, cell_study, fresh_nulls, null_maps

RUN = core.Simulation(19, threads=1)


def random_flows(study, seed):
    """Some work off the map."""
    generator = np.random.default_rng(seed)
    people = generator.integers(0, 4, (len(study), len(study) + 1)) * (
        generator.random((len(study), len(study) + 1)) < 0.15
    )
    ids = np.array([*study.areas.ids, "abroad"])
    home, work = np.nonzero(people)
    flows = core.make_flows(
        study, ids[home].tolist(), ids[work].tolist(), people[home, work].tolist(), monitor=Silent()
    )
    shares = people[:, :-1] / study.population[:, None] + np.diag(1 - people.sum(axis=1) / study.population)
    return flows, shares


def plain_best(study, cases, shares, caps):
    best = 0
    expected = study.measure * cases.sum() / study.measure.sum()
    for centre in study.areas.centres:
        order = np.argsort(np.hypot(*(study.areas.centres - centre).T))
        for size in range(1, caps.areas + 1):
            exposed = shares[:, order[:size]].sum(axis=1)
            scale = (exposed @ expected) / (exposed**2 @ expected)
            c, e = scale * exposed @ cases, scale * exposed @ expected
            if exposed @ expected <= cases.sum() * caps.population / 100 and c > e and c >= 2:
                best = max(best, twins.poisson_llr(c, e, cases.sum()))
    return best


@pytest.mark.parametrize("seed", range(3))
def test_the_observed_and_the_null_maps_equal_the_twin(seed):
    study = cell_study(seed, 25)
    flows, shares = random_flows(study, seed)
    assert flows.shares.toarray() == pytest.approx(shares)
    caps = core.Caps(25, 8)
    result = core.workflow_scan(study, flows, caps=caps, simulation=RUN, monitor=Silent())
    best = result.clusters[0]
    assert best.llr == pytest.approx(plain_best(study, study.cases, shares, caps))
    assert best.observed == pytest.approx(shares[:, best.members].sum(axis=1) @ study.cases)
    assert result.nulls["llr"] == pytest.approx(
        [plain_best(study, cases, shares, caps) for cases in null_maps(study, RUN)]
    )


def test_where_hardly_anybody_commutes_it_is_the_circular_scan():
    study = cell_study(1, 30)
    flows = core.make_flows(study, study.areas.ids[:1], study.areas.ids[1:2], [1e-9], monitor=Silent())
    ours = core.workflow_scan(study, flows, simulation=RUN, monitor=Silent())
    circles = core.circular_scan(study, simulation=RUN, monitor=Silent())
    assert ours.clusters[0].ids == circles.clusters[0].ids
    assert ours.nulls["llr"] == pytest.approx(circles.nulls["llr"])


def factory(risk_at_work=1.0, risk_at_home=1.0):
    """Every third area sends 40% of its people to area 15, and 10% to area 17."""
    areas = core.make_map(x=FAR + np.arange(30), y=np.zeros(30))
    homes = np.arange(1, 30, 3)
    risks = np.ones(30)
    risks[homes] += 0.4 * (risk_at_work - 1)
    risks[15] *= risk_at_work
    risks[3:6] *= risk_at_home
    study = core.make_study(areas, np.rint(100 * risks), [10_000] * 30)
    flows = core.make_flows(study, [*homes.tolist()] * 2, [15] * 10 + [17] * 10, [4000] * 10 + [1000] * 10)
    return study, core.workflow_scan(study, flows, monitor=Silent())


def test_a_factory_is_found_once_with_its_workers_own_risk():
    study, result = factory(risk_at_work=2)
    (found,) = result.significant
    assert found.ids == ["15"]
    assert found.relative_risk < 1.4 < found.extra["rr_workers"] == pytest.approx(2, abs=0.01)
    assert found.llr > found.extra["home_llr"] + 2
    assert found.counts(study)[0].sum() == pytest.approx(found.observed)


def test_a_cluster_of_homes_is_not_put_down_to_work():
    found = factory(risk_at_home=2)[1].significant[0]
    assert found.llr < found.extra["home_llr"] + 2


@pytest.mark.parametrize("commuters", [10, 500])
def test_an_empty_estate_is_not_blamed_for_a_cluster_in_the_one_town_that_works_there(commuters):
    areas = core.make_map(x=FAR + np.arange(30), y=np.zeros(30))
    people = np.where(np.arange(30) == 2, 0, 5000)
    cases = people / 250 + 40 * (np.arange(30) == 25)
    study = core.make_study(areas, cases, people, monitor=Silent())
    flows = core.make_flows(study, ["25"], ["2"], [commuters], monitor=Silent())
    (found,) = core.workflow_scan(study, flows, monitor=Silent()).significant
    assert found.llr == pytest.approx(found.extra["home_llr"], abs=0.5)
    assert commuters > 40 or found.ids == ["25"]


def test_a_population_in_thousands_gives_the_same_cluster():
    areas = core.make_map(x=FAR + np.arange(30), y=np.zeros(30))
    study = core.make_study(areas, 20 + 80 * (np.arange(30) == 25), [50] * 30, monitor=Silent())
    flows = core.make_flows(study, ["3"], ["4"], [5], monitor=Silent())
    assert core.workflow_scan(study, flows, monitor=Silent()).clusters[0].ids == ["25"]


@pytest.mark.parametrize("exposed", [np.linspace(0.28, 0.32, 100), np.linspace(0.001, 0.003, 100)])
def test_the_workers_risk_is_fitted_where_all_areas_send_much_the_same_share(exposed):
    inside, outside = fitted_risks(500 * (1 + 4 * exposed), np.full(100, 500.0), exposed)
    assert (inside, outside) == pytest.approx((5, 1), rel=1e-6)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("0", "1", 5), ("0", "1", 6)], "repeats a pair of areas in 1 feature: row 2"),
        ([("0", "1", 5), ("0", "Total", 5)], "'to' of FLOWS is a total in 1 feature: row 2"),
        ([("0", "1", None)], "'people' of FLOWS is NULL"),
        ([("0", "1", -3)], "'people' of FLOWS is negative"),
        ([("0", None, 3)], "'to' of FLOWS is NULL"),
        ([("a", "b", 3)], "Nobody in FLOWS travels"),
    ],
)
def test_a_bad_table_is_refused(rows, words):
    with pytest.raises(core.InputError, match=words):
        core.make_flows(cell_study(0, 9), *zip(*rows), monitor=Silent())


def test_what_the_table_lacks_or_overstates_is_said():
    monitor = Silent()
    core.make_flows(
        cell_study(0, 9), ["0", "0", "far"], ["1", "city", "2"], [8000, 1000, 1000], monitor=monitor
    )
    live, work, more = monitor.warnings
    assert "10.0% of the people live in places that the map lacks, and were left out: 'far'" in live
    assert "10.0% of the people work in places that the map lacks" in work
    assert "more people than POPULATION in 1 area" in more
    expected = core.make_study(cell_study(0, 9).areas, [3] * 9, expected=[2] * 9)
    with pytest.raises(core.InputError, match="Choose POPULATION, or add those rows"):
        core.make_flows(expected, ["0"], ["1"], [5])


@pytest.mark.levels
def test_the_level_holds():
    base = cell_study(0, 30)
    flows = random_flows(base, 0)[0]

    def p_value(seed, study):
        run = core.Simulation(19, seed, 1e-9, threads=1)
        spec = core.ScanSpec("workflow", {"flows": flows}, simulation=run, max_clusters=1)
        return core.scan(study, spec, monitor=Silent()).clusters[0].p_value

    assert_level(p_value(*each) for each in enumerate(fresh_nulls(base, LEVEL_MAPS)))
