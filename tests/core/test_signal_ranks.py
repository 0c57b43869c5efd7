"""What tells an analyst where to look first: rare signals, growth, and hot places."""

from dataclasses import replace

import numpy as np
import pytest
from clusterscan.core.inference.rarity import peaks_of, rare_above
from clusterscan.core.kernels.spacetime.past_bests import raise_bests
from clusterscan.core.surveillance.growth import Size, describe_growth
from clusterscan.core.zones.base import Limits
from clusterscan.core.zones.circles import Circles
from weekly_counts import AREAS, MAP, WATCH, calm, run


@pytest.mark.parametrize("shortest", [1, 2])
def test_each_past_period_s_best_equals_its_twin(shortest):
    scores = np.random.default_rng(shortest).normal(-0.3, 1, (AREAS, 3, 20))
    windows = Circles(MAP).within(np.ones(AREAS), Limits(np.inf, 5), "")
    bests = np.zeros(17)
    raise_bests(windows, np.cumsum(np.insert(scores, 0, 0, axis=2), axis=2), shortest, 4, bests)
    zones = [
        range(max(at - reach, 0), min(at + reach + 1, AREAS)) for at in range(AREAS) for reach in range(5)
    ]
    for period, best in enumerate(bests, 4):
        sums = (
            scores[zone, :, period - length : period].sum(axis=(0, 2)).max()
            for zone in zones
            if len(zone) <= 5
            for length in range(shortest, 5)
        )
        assert best == pytest.approx(max(0, *sums))


def test_an_outbreak_is_one_peak_however_long_it_lasts():
    assert peaks_of(np.array([0, 1, 5, 9, 9, 7, 1, 0, 0, 3, 0.0]), 2).tolist() == [9, 3]


def test_new_scores_pass_the_bar_at_about_the_rate_asked_for():
    bars = [rare_above(scores, 1, 0.02) for scores in np.random.default_rng(0).exponential(3, (400, 156))]
    assert np.mean(np.exp(-np.array(bars) / 3)) == pytest.approx(0.02, rel=0.4)


def test_the_rise_that_goes_on_is_not_its_own_rival():
    scores = np.random.default_rng(0).exponential(1, 100)
    assert rare_above(np.append(scores, [40, 90, 30, 20, 70, 30, 20, 60]), 1, 0.02) < 10


def test_a_signal_that_this_feed_often_gives_is_not_rare_and_is_not_hidden():
    counts = calm(weeks=150)
    counts[2, -2:] += 9
    (alone,) = run(counts).today
    for at, week in enumerate(range(15, 140, 12)):
        counts[4 + at % 8, week : week + 2] += 25 + at
    counts[9, -2:] += 120
    result = run(counts)
    assert alone.rare
    assert [(each.members.ids, each.rare) for each in result.today] == [(["9"], True), (["2"], False)]
    assert result.rare == {result.today[0].signal}


def test_a_rise_on_the_whole_map_can_be_rare():
    counts = calm()
    counts[:, -1] += 6
    assert [(each.scope, each.rare) for each in run(counts).today] == [("whole", True)]


def test_rare_is_unknown_in_a_young_feed_and_under_the_lookback():
    counts = calm(weeks=26)
    counts[2, -2:] += 30
    assert run(counts).today[0].rare
    assert run(counts[:, 1:]).today[0].rare is None
    assert run(counts, watch=replace(WATCH, compare="lookback")).today[0].rare is None


def test_growth_is_marked_at_each_doubling_however_gradual():
    sizes = [Size(areas, 50, 5) for areas in (4, 5, 7, 9, 6, 12, 17, 18, 30, 67)]
    grown = [size.areas for at, size in enumerate(sizes) if describe_growth(size, sizes[:at])]
    assert grown == [9, 18, 67]


def test_a_signal_that_spreads_or_quickens_has_grown_and_a_steady_one_has_not(tmp_path):
    counts = calm(weeks=64)
    counts[5, 60:] += 20
    assert not run(counts, 60).grown
    counts[5, 63] += 150
    assert "times as fast" in run(counts, 60).today[0].note
    counts[4:8, 63] = 60
    run(counts[:, :63], 60, history=tmp_path / "h.gpkg")
    for _ in range(2):  # a day that is run again says the same
        (signal,) = (each for each in run(counts, history=tmp_path / "h.gpkg").today if each.scope == "local")
        assert signal.grown and signal.status == "ongoing" and "from 1 area to" in signal.note


def test_a_wide_signal_names_its_hot_place_and_an_even_one_has_none():
    counts = calm(mean=10)
    counts[:5, -2:] += 60
    (even,) = (each for each in run(counts).today if each.scope == "local")
    counts[3, -2:] += 90
    (uneven,) = (each for each in run(counts).today if each.scope == "local")
    assert even.fields["cores"] is None and uneven.fields["cores"] == "Area 3"
    assert dict(zip(uneven.members.ids, uneven.members.cores)) == {"0": 0, "1": 0, "2": 0, "3": 1, "4": 0}
    assert uneven.members.cases.sum() == uneven.fields["observed"]


def test_a_quiet_day_has_its_recent_cases_and_its_candidate():
    counts = calm()
    (day_scan,) = run(counts).looks
    outlook = day_scan.outlook
    assert day_scan.state == "quiet" and outlook.recent_cases == counts[:, -4:].sum()
    assert outlook.recent_usual == pytest.approx(4 * 2 * AREAS, rel=0.1)
    assert (
        outlook.candidate["observed"] > outlook.candidate["expected"] and outlook.candidate["p_value"] > 0.02
    )


def test_a_signal_whose_cases_move_to_another_place_has_grown():
    first = Size(2, 18, 2, "Leer", 16)
    assert describe_growth(Size(2, 15, 1, "Emden", 13), [first]) and not describe_growth(
        Size(2, 9, 1, "Emden", 8), [first]
    )


def test_a_local_epidemic_is_no_part_of_the_whole_map_s_usual():
    counts = calm(mean=0.2, weeks=45)
    counts[3, 15:32] += 30
    assert run(counts).looks[0].outlook.recent_usual == pytest.approx(4 * 0.2 * AREAS, rel=0.3)
