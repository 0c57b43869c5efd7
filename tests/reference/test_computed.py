import numpy as np
import pytest
import shapely
from clusterscan import core
from clusterscan.core.methods.power import make_search
from clusterscan.core.search.adaptive.genetic import GeneticSearch
from clusterscan.core.search.choice import search_of
from datasets import Quiet, hotspot, load, northeast_graph, read_layer
from power import IRREGULAR, ROUND, Bench
from shared_data import reference


def test_the_northeast_front():
    """The search's own, before it is divided among the sites."""
    study = load("northeast_points.shp")
    spec = core.pareto_circular_scan(study, simulation=core.Simulation(19), max_sites=1).spec
    zones = search_of(study, spec).observed(0)
    front = sorted(((zone.values["llr"], zone.values["occupation"]) for zone in zones), reverse=True)
    assert np.array(front) == pytest.approx(
        np.array(reference("computed")["northeast_pareto_circular_front"]), rel=1e-9
    )


def test_the_benchmark_clusters_regularity():
    study = load("northeast.gpkg", total=600)
    regularity = core.Regularity(study, northeast_graph(study))
    for scenario, known in reference("computed")["northeast_regularity"].items():
        measured = regularity.measure(np.flatnonzero(hotspot(study, scenario)))
        assert measured["compact"] == pytest.approx(known["compactness"], rel=0.01)
        assert (measured["connect"], measured["cohesion"]) == pytest.approx(
            (known["connectivity"], known["cohesion"]), rel=1e-5
        )


@pytest.mark.parametrize(
    ("layer", "rook", "queen"),
    [
        ("northeast.gpkg", 616, 634),
        ("minas_gerais.gpkg", 2370, 2429),
        ("us_counties.gpkg", 8594, 9084),
        ("pennsylvania.gpkg", 165, 173),
    ],
)
def test_neighbour_counts_are_libpysals(layer, rook, queen):
    fields, wkb, crs = read_layer(layer)
    areas = core.make_map(wkb, ids=fields.get("id", fields.get("county")), crs=crs)

    def links(rule, tolerance):
        pairs = core.find_neighbours(areas, core.Neighbourhood(rule, tolerance)).pairs
        return {frozenset(areas.ids[at].lower().removeprefix("pa") for at in pair) for pair in pairs}

    assert (len(links("rook", 0)), len(links("queen", 0))) == (rook, queen)
    assert links("queen", None) == links("queen", 0)
    # These two meet at a point, then run for 500 m with only a spike of Blair, thinner than the snapping
    # tolerance, between them.
    snapped = {frozenset(["cambria", "centre"])} & links("queen", 0)
    assert links("rook", None) == links("rook", 0) | snapped


def test_the_circular_scans_power_and_the_calibrated_risks():
    study, known = (
        load("northeast_points.shp", total=600),
        reference("computed")["northeast_circular_power"]["power"],
    )
    bench = Bench(make_search("circular", study, None), 19_999)
    assert {name: bench.scenario(name, 2000)["alarm"] for name in IRREGULAR + ROUND} == pytest.approx(
        known, abs=0.02
    )
    implied = {"a": 2.44, "c": 2.85, "mixed16": 2.10, "urban16": 1.53}
    assert {name: core.calibrated_risk(study, hotspot(study, name)) for name in implied} == pytest.approx(
        implied, rel=0.03
    )


@pytest.mark.parametrize("regularity", ["none", "cohesion"])
def test_the_best_statistic_hardly_depends_on_the_seed(regularity):
    study = load("northeast.gpkg")
    search = GeneticSearch(study, northeast_graph(study), "high", core.Caps(areas=30), regularity)
    # With seed 3, a single deep search by cohesion stalls 4.6% short.
    keys = [core.Simulation(seed=seed).key("observed search") for seed in range(6)]
    best = [next(iter(search.observed(key))).values["statistic"] for key in keys]
    assert np.ptp(best) / max(best) < 0.02


def test_the_default_k_finds_what_is_plain_in_minas_gerais():
    study = load("minas_gerais.gpkg")
    cluster = core.circular_scan(study, simulation=core.Simulation(19)).clusters[0]
    source = core.locate_sources(study, [shapely.Point(study.areas.centres[cluster.window.centre])])
    assert (core.besag_newell(study).test.p_value, core.cuzick_edwards(study).p_value) == (0.001, 0.001)
    assert core.focused_besag_newell(study, source).p_value < 1e-50
    assert core.besag_newell_min_p(study).clusters[0].observed > study.cases.max()
    assert "too small" in core.focused_besag_newell(study, source, [6, 8, 10]).blind_spot


def test_new_york_keeps_the_papers_k():
    study, monitor = load("ny_cells.shp"), Quiet()
    result = core.focused_besag_newell(
        study, core.locate_sources(study, read_layer("ny_sites.shp")[1]), monitor=monitor
    )
    assert {row["k"] for row in result.rows} == {6, 8, 10, None}
    core.besag_newell(study, [6, 8, 10], monitor=monitor)
    assert not monitor.warnings


def test_no_outline_of_a_site_in_minas_gerais_is_named_after_a_far_place():
    study = load("minas_gerais.gpkg")
    centres = study.areas.centres
    for chosen, *others in core.pareto_circular_scan(study, simulation=core.Simulation(99)).sites:
        for outline in others:
            leading = outline.members[(study.cases - study.expected)[outline.members].argmax()]
            assert study.areas.space.between(centres[chosen.members], centres[[leading]]).min() < 100_000
