"""Coarse outlines, labels that stand apart, and counts that cannot be had back."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from clusterscan import core
from clusterscan.core.report.basis import Basis
from clusterscan.core.report.canvas import as_png
from clusterscan.core.report.cluster_maps import Atlas
from clusterscan.core.report.small_categories import without_small_categories
from clusterscan.core.results import Cluster, Part, Zone
from clusterscan.core.sharing import coarse
from clusterscan.core.sharing.people import Redactor, personal_layers
from clusterscan.core.sharing.placing import place_labels
from clusterscan.core.sharing.summary import summarise
from clusterscan.core.tasks.worker import serve
from combinations import data_for
from random_maps import FAR, squares


@pytest.mark.parametrize("seed", range(30))
def test_an_outline_holds_its_points_and_ignores_where_in_their_cells_they_are(seed):
    generator = np.random.default_rng(seed)
    points = generator.normal(0, 5, (generator.integers(1, 12), 2)) @ generator.normal(size=(2, 2))
    ring = coarse.outline(points, 2)
    assert shapely.Polygon(ring).is_valid
    assert shapely.Polygon(ring).contains(shapely.multipoints(points))
    assert np.array_equal(ring, coarse.outline(2 * (points // 2 + generator.random(points.shape)), 2))


def test_a_cell_is_at_least_500_metres_and_larger_where_points_are_few():
    points = np.random.default_rng(0).uniform(0, 1, (400, 2))
    assert [coarse.cell_size(points * side, 1) for side in (100, 100_000)] == [500, 10_000]


@pytest.mark.parametrize("seed", range(10))
def test_thirty_labels_of_one_place_do_not_collide(seed):
    anchors = np.random.default_rng(seed).normal(15, seed / 3, (30, 2))
    spots = place_labels(anchors, np.ones((30, 2)), np.hstack([anchors, anchors]), np.array([0, 0, 30, 30]))
    assert all(np.abs(a - b).max() >= 1 for a, b in itertools.combinations(spots, 2))


@pytest.mark.parametrize(
    ("cases", "people", "is_personal"),
    [
        ([0, 1] * 10, [1] * 20, True),
        ([0, 2] * 10, [3, 4] * 10, True),
        ([0, 1] * 10, ["1,400"] * 20, False),
        ([1, 2] * 10, list(range(30, 50)), True),
        ([0, 1] * 10, list(range(7_730_000, 7_730_020)), True),
        ([3] * 20, [90] * 20, False),
    ],
)
def test_which_points_may_be_people(cases, people, is_personal):
    layer = {"fields": {"c": cases, "p": people}, "wkb": [shapely.Point(0, 0).wkb_hex] * 20}
    assert bool(personal_layers({"INPUT": layer}, {"CASES": "c", "POPULATION": "p"})) == is_personal


def test_a_quoted_value_becomes_its_shape_and_a_category_stays():
    redact = Redactor([["Ann O'Neil", "31/02/2020"], ["flu"] * 20], {"date"})
    text = "Field 'date' is no date in 1 ('Ann O'Neil'), 2 ('31/02/2020'); 'flu'."
    assert redact(text) == "Field 'date' is no date in 1 (like 'x x'x'), 2 (like '99/99/9999'); 'flu'."


LEAST = 5
SETTINGS = {
    **{"CASES": "cases", "POPULATION": "people", "ID_FIELD": None, "NAME_FIELD": None, "EXPECTED": None},
    **{"DECIMAL": "auto", "MISSING": "stop", "MODEL": "poisson", "DIRECTION": "high", "PER": 1000},
    **{"MAX_POPULATION": 30, "MAX_AREAS": None, "MAX_RADIUS": None, "MAX_CLUSTERS": 0},
    **{"REPLICATES": 99, "SEED": 1, "ALPHA": 0.05, "THREADS": 1},
}


def published(cases, people, suppress, **settings):
    """The report, its pictures included, and the outlines' table."""
    layer = {
        "features": list(map(str, range(len(cases)))),
        "fields": {"cases": list(map(int, cases)), "people": people},
        "wkb": [shape.wkb_hex for shape in squares(len(cases))],
    }
    request = {
        "task": "circular",
        "values": {**SETTINGS, "SUPPRESS": suppress, **settings},
        "layers": {"INPUT": layer},
        "wanted": ["REPORT", "OUTLINES"],
        **{"settings": [], "subject": "", "labels": {}},
    }
    reply = serve.answer(request, core.Monitor(), lambda: True)
    return reply["REPORT"], reply["OUTLINES"]


def trading(cases, small, other):
    """The maps on which the small count is another, and a count that is shown nowhere makes up for it."""
    for value in range(1, LEAST):
        changed = np.array(cases)
        changed[other] += changed[small] - value
        changed[small] = value
        yield changed


# The cases, the people, the small count's area, the area that trades with it, and further settings.
WORLDS = {
    "an area outside the cluster": (
        [60, 20, 20, 3, 20, 20, 20, 20],
        [2000, 2000, 2000, 230, *[2000] * 4],
        3,
        5,
        {},
    ),
    "an area within the cluster": (
        [70, 3, 70, 20, 20, 20, 20, 20, 20, 20],
        [2000, 100, 2000, *[2000] * 7],
        1,
        0,
        {"MAX_POPULATION": 25},
    ),
    "a significant cluster": ([60, 20, 20, 20, 20, 3, 20, 20], [20_000] * 5 + [6] + [20_000] * 2, 5, 3, {}),
    "the total less the cluster": ([40, 0, 0, 3, 0, 0, 0, 0], [2000] * 8, 3, 0, {}),
    "a cluster's controls": ([47, 9, 9, 9, 9, 9, 9, 9], [50] + [200] * 7, 0, 4, {"MODEL": "bernoulli"}),
}


@pytest.mark.parametrize("name", WORLDS)
def test_a_small_count_cannot_be_recovered(name):
    """One who knew the method, every population and the area would still find several counts that fit."""
    cases, people, small, other, settings = WORLDS[name]
    worlds = list(trading(cases, small, other))
    if name == "a cluster's controls":
        worlds = [
            np.array(cases) + np.eye(8, dtype=int)[[0, 4]].T @ [shift, -shift] for shift in (-1, 0, 1, 2)
        ]

    def fitting(suppress):
        truth = published(cases, people, suppress, **settings)
        return sum(published(world, people, suppress, **settings) == truth for world in worlds)

    assert fitting(None) == 1
    assert fitting(LEAST) > 1


def test_what_is_safe_is_still_shown():
    cases, people, *_ = WORLDS["a significant cluster"]
    text = re.sub(r"<[^>]*>", " ", published(cases, people, LEAST)[0])
    assert "2 significant clusters were found." in text and "is Area 0." in text
    assert re.search(r"Area 0\s+(strong|weak)\s+60\s+3\s", text)
    assert "Clusters left out for that reason: 1." in text
    assert "Area 5" not in text


def test_no_picture_of_people_changes_when_they_move_within_their_cells():
    generator = np.random.default_rng(0)
    cells = 100 * FAR + 500 * np.repeat(np.indices((6, 6)).reshape(2, -1).T, 12, axis=0)
    is_ill = (cells < 100 * FAR + 1000).all(axis=1)

    def picture(is_private):
        x, y = (cells + generator.uniform(1, 499, cells.shape)).T
        areas = replace(core.make_map(x=x, y=y, crs="EPSG:32631"), is_private=is_private)
        study = core.make_study(areas, is_ill * 1, np.ones(len(x)))
        cluster = Cluster.of(study, Zone(np.flatnonzero(study.cases), {}), {})
        return as_png(Atlas(study, [cluster], True, Basis()).overview())

    assert picture(True) == picture(True)
    assert picture(False) != picture(False)


def test_a_cluster_of_few_people_is_withheld_though_none_of_them_had_the_event():
    row = {"cluster": 1, "observed": 0, "expected": 3, "n_values": 6, "p_value": 0.01, "is_high": 0}
    row["searched"] = "zones=circle; model=exponential; direction=low"
    assert len(summarise([row], 5).findings) == 1
    assert summarise([row], 10).withheld == 1


def test_later_clusters_do_not_give_back_the_pooled_categories_of_an_earlier_one():
    result = core.circular_scan(data_for("multinomial", "space", strength=1), simulation=core.Simulation(19))
    few, many = (
        tuple(Part(name, count, 9, 1, 90) for name, count in zip("abc", (least, 20, 30))) for least in (2, 10)
    )
    clusters = [replace(result.clusters[0], parts=parts) for parts in (few, many)]
    for is_refitted, shown in ((False, many), (True, ())):
        own = replace(result, clusters=clusters, allows_for_earlier=is_refitted)
        assert without_small_categories(own).clusters[1].parts == shown


def test_an_ordinal_cluster_is_told_by_the_categories_above_its_best_cut():
    result = core.circular_scan(data_for("ordinal", "space", strength=1), simulation=core.Simulation(19))
    parts = tuple(Part(name, count, 20, 1, 100) for name, count in zip("123", (5, 36, 19)))
    told = result.data.probability_model.telling_category(replace(result.clusters[0], parts=parts))
    assert (told.name, told.observed, told.total) == ("≥ 2", 55, 200)
