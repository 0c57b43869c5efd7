"""Other examples of each kind of fault in everyday exports."""

import numpy as np
import pytest
import shapely
from clusterscan import core
from clusterscan.core.inputs.doubts import Doubts
from clusterscan.core.inputs.tables import text_tables
from clusterscan.core.inputs.tables.ids import locate
from clusterscan.core.inputs.tables.numbers import read_numbers
from clusterscan.core.inputs.tables.totals import stratum_totals
from clusterscan.core.periods import DAY, Periods
from datasets import SHARED, read_layer
from random_maps import FAR, squares
from shared_data import shared

BODY = "código;casos;população\n01;1,5;10\n02;2;20\n"


@pytest.mark.parametrize(
    "content",
    [
        BODY.encode(),
        *(BODY.encode(name) for name in ("utf-8-sig", "cp1252", "utf-16", "utf-16-be", "utf-16-le")),
        BODY.replace("\n", "\r").encode(),
        BODY.replace(";", "\t").encode("utf-16"),
        ("sep=;\r\n" + BODY).encode("utf-8-sig"),
        ("Casos, por área, 2020;;\n;;\nPeríodo:;2020;\n" + BODY + ";;\nFonte: SES, 2021;;\n").encode(),
        ("# made 2020-01-01\n" + BODY + '* provisional; may change\n"Notes: a, b"\n').encode(),
        b'Table 1\n"c\xf3digo", "casos", "popula\xe7\xe3o"\n01,"1,5",10,\n\n02,2,20,\nSource: us, 2020\n',
    ],
)
def test_a_table_as_people_save_it(content):
    table = text_tables.read_table(content)
    assert (table.names, list(map(list, zip(*table.columns)))) == (
        ["código", "casos", "população"],
        [["01", "1,5", "10"], ["02", "2", "20"]],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,1,234\n4,5\n", "more values than column names on 1 line: 3"),
        ('a,b\n1,2\n"3,4\n5,6\n7,8\n', "quotation marks"),
    ],
)
def test_rows_that_cannot_be_split_are_named(text, message):
    with pytest.raises(core.InputError, match=message):
        text_tables.read_table(text.encode())


def test_formulas_are_guarded_and_come_back():
    for text in ("=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "'=1"):
        assert (text_tables.guarded(text), text_tables.unguarded("'" + text)) == ("'" + text, text)
    for text in ("-47.5", "+3", "-", "'s-Gravenhage", "1e-5", "-1e-5"):
        assert text_tables.guarded(text) == text_tables.unguarded(text) == text


@pytest.mark.parametrize(
    ("labels", "known"),
    [
        (["310010 ABADIA", "310020 ABAETÉ"], ["3100104", "3100203"]),
        (["3100104", "3100203"], ["310010", "310020"]),
        (["0500000US42001", "0500000US42003"], ["42001", "42003"]),
        (["1001", "16077"], ["DE01001", "DE16077"]),
        (["001", "103"], ["42001", "42103"]),
        (["Adams (42001)", "York (42133)"], ["42001", "42133"]),
        (["42001.0", "42133.0"], ["42001", "42133"]),
    ],
)
def test_codes_written_in_another_way_match_aloud(labels, known):
    monitor = core.Monitor()
    assert (list(locate(labels, known, "Field", monitor)), len(monitor.warnings)) == ([0, 1], 1)


@pytest.mark.parametrize(
    ("labels", "known", "found"),
    [
        (["420011", "420012", "420031"], ["42001", "42003"], [-1, -1, -1]),
        (["Ward 1", "Ward 2"], ["1", "2"], [-1, -1]),
        (["4200", "4201"], ["42001", "42003", "42011"], [-1, -1]),
        (["42001", "42003", "4201"], ["42001", "42003", "42011"], [0, 1, -1]),
    ],
)
def test_codes_that_are_not_one_to_one_stay_unmatched(labels, known, found):
    assert list(locate(labels, known, "Field", core.Monitor())) == found


@pytest.mark.parametrize("text", ["Suppressed", "x", "[c]", "1 to 4", "less than 5", "Supprimé", "(D)"])
def test_a_suppressed_count_is_never_guessed(text):
    with pytest.raises(core.InputError, match="suppressed count"):
        read_numbers(["3", text], "Field", ["a", "b"])


def test_thousands_are_settled_only_by_proof():
    assert list(read_numbers(["850", "22.690", "2.025"], "Field", "abc")) == [850, 22690, 2025]
    assert list(read_numbers(["850", "22,690"], "Field", "ab")) == [850, 22690]
    with pytest.raises(core.InputError, match="could have a decimal mark"):
        read_numbers(["3.500", "22.690"], "Field", "ab")


def cube(seed=0):
    """[area, age, sex, (cases, people)]"""
    generator = np.random.default_rng(seed)
    people = generator.integers(200, 5000, (12, 4, 2))
    return np.stack([generator.binomial(people, 0.002), people], axis=-1).astype(float)


def without_totals(table, strata, accept=(), sexes="fmz"):
    area, age, sex = (values.ravel() for values in np.indices(table.shape[:3]))
    fields = {"age": [f"a{at}" for at in age], "sex": [sexes[at] for at in sex]}
    amounts = table.reshape(-1, 2)
    return amounts[stratum_totals(fields, strata, area, amounts, Doubts(accept, core.Monitor()))].sum(axis=0)


@pytest.mark.parametrize("strata", [["age", "sex"], ["age"], []])
def test_totals_and_subtotals_under_any_label_in_any_field(strata):
    plain = cube()
    ages = np.concatenate(
        [plain.sum(axis=1, keepdims=True), plain, plain[:, 2:].sum(axis=1, keepdims=True)], axis=1
    )
    both = np.concatenate([ages, ages.sum(axis=2, keepdims=True)], axis=2)
    for table in (plain, ages, both):
        assert list(without_totals(table, strata)) == list(plain.sum(axis=(0, 1, 2)))
    assert list(without_totals(both, strata, ["totals"])) == list(both.sum(axis=(0, 1, 2)))


def test_a_total_that_does_not_add_up_stops_the_run():
    table = np.concatenate([cube(), cube().sum(axis=2, keepdims=True) + 1], axis=2)
    with pytest.raises(core.InputError, match=r"'Ambos' looks like a total.*ACCEPT=totals"):
        without_totals(table, ["age", "sex"], sexes=["f", "m", "Ambos"])


def grid_with(shape, cases, people, **options):
    monitor, own = core.Monitor(), np.arange(16) % 5
    areas = core.make_map([*squares(4, 4), shape], monitor=monitor, accept=options.get("accept", ()))
    return core.make_study(
        areas, [*own, cases], [*[100] * 16, people], monitor=monitor, **options
    ), monitor.warnings


def test_polygons_that_cover_total_or_repeat_others():
    region, apart = shapely.box(FAR, 0, FAR + 4, 1), shapely.box(FAR + 5, 0, FAR + 6, 1)
    assert [
        len(grid_with(*extra)[0]) for extra in ((region, 6, 400), (apart, 30, 1600), (apart, 30, 900))
    ] == [16, 16, 17]
    with pytest.raises(core.InputError, match=r"lie within 1 polygon: 16\..*ACCEPT=covering_polygons"):
        grid_with(region, 9, 450)
    for extra in ((region, 6, 400), (region, 9, 450)):
        assert len(grid_with(*extra, accept=["covering_polygons"])[0]) == 17
    assert grid_with(shapely.box(FAR + 0.2, 0.2, FAR + 0.4, 0.4), 1, 50)[1] == []
    study, (warning,) = grid_with(squares(1)[0], 1, 50)
    assert (len(study), "stacked in 2 features: 0, 16" in warning) == (17, True)
    assert core.genetic_scan(study, simulation=core.Simulation(9)).clusters


@pytest.mark.parametrize(
    ("middle", "strays", "crs", "cause"),
    [
        ((-44, -19), [(0, 0)], "EPSG:4326", "at 0, 0"),
        ((-0.5, 2), [(0, 0)] * 3, "EPSG:4326", "at 0, 0"),
        ((12, 5), [(5.2, 12.1)], "EPSG:4326", "swapped"),
        ((-44, -19), [(44.1, 19.2)] * 2, "EPSG:4326", "far from all"),
        ((5e5, 7e6), [(-44.1, -19.2)], "EPSG:32723", "far from all"),
    ],
)
def test_misplaced_points(middle, strays, crs, cause):
    own = np.random.default_rng(0).uniform(-1.5, 1.5, (40, 2)) + middle
    x, y = np.vstack([own, strays]).T
    with pytest.raises(core.InputError, match=rf"{cause}.*ACCEPT=far_points"):
        core.make_map(x=x, y=y, crs=crs)
    assert len(core.make_map(x=x, y=y, crs=crs, accept=["far_points"])) == len(x)
    assert len(core.make_map(x=own[:, 0], y=own[:, 1], crs=crs)) == 40


@pytest.mark.parametrize("jitter", [0, 0.3])
def test_a_row_for_each_case_with_its_areas_population(jitter):
    generator = np.random.default_rng(0)
    area, people = generator.integers(0, 12, 90), generator.integers(1000, 90_000, 12)
    areas = core.make_map(x=FAR + area + jitter * generator.random(90), y=area % 3)
    with pytest.raises(core.InputError, match=r"single cases.*clusterscan:count.*ACCEPT=case_rows"):
        core.make_study(areas, np.ones(90), people[area])
    years = np.repeat(np.arange(12), 3)
    assert (
        len(
            core.make_study(
                core.make_map(x=FAR + years, y=years % 3), generator.poisson(9, 36), people[years]
            )
        )
        == 36
    )


def test_thousands_lost_before_the_layer_was_saved():
    people = np.random.default_rng(0).lognormal(8, 1.2, 40).astype(int)
    areas, cases = core.make_map(squares(40)), [1, 0] * 20
    with pytest.raises(core.InputError, match=r"thousands separators had been read.*ACCEPT=thousands"):
        core.make_study(areas, cases, np.where(people < 1000, people, people / 1000))
    assert len(core.make_study(areas, cases, people / 1000 + 1)) == 40


@pytest.mark.parametrize("code", [3145, 3173, 3052, 2218, 2963, 22300])
def test_projections_that_proj_cannot_compute(code):
    areas = core.make_map(squares(4), crs=f"EPSG:{code}")
    assert core.circular_scan(
        core.make_study(areas, [30, 1, 1, 1], [90] * 4), caps=core.Caps(radius="1 km")
    ).significant


@pytest.mark.parametrize(
    "wkt",
    [
        'GEOGCS["Undefined geographic SRS",DATUM["unknown",SPHEROID["unknown",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]',
        *(
            f'LOCAL_CS["{name}",UNIT["metre",1]]'
            for name in ("Undefined Cartesian SRS", "Undefined SRS", "Unknown")
        ),
    ],
)
def test_an_undefined_crs_is_none(wkt):
    assert core.make_map(squares(3), crs=wkt).space.crs is None


def test_no_public_map_draws_a_doubt():
    shared("data")
    for path in sorted([*(SHARED / "data").glob("*.gpkg"), *(SHARED / "data").glob("*.shp")]):
        (fields, wkb, crs), monitor = read_layer(path), core.Monitor()
        areas = core.make_map(wkb, crs=crs, monitor=monitor)
        if "population" in fields or "expected" in fields:
            counts = map(fields.get, ("cases", "population", "expected"))
            core.make_study(areas, *counts, total_cases=600, monitor=monitor)
        assert not [
            text for text in monitor.warnings if not text.startswith(("Repaired", "The layer has no CRS"))
        ], path


def test_many_days_get_the_periods_that_a_few_would():
    periods = Periods.counted_back(np.datetime64("2020-01-03"), np.datetime64("2020-06-30"), "month")
    days = np.append(np.datetime64("2019-12-01") + np.arange(300) * DAY, np.datetime64("NaT", "D"))
    assert (periods.of(np.tile(days, 40)) == np.tile(periods.of(days), 40)).all()
