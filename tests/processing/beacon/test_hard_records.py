"""Invented records that imitate real links: coarse, wet for hours, or with restless equipment."""

from dataclasses import replace

import numpy as np
import pytest

from processing.beacon.analysis import Analysis
from processing.beacon.automatic.blocks import Block, stitched
from processing.beacon.automatic.overrule import Found
from processing.events import Event, EventKind, Origin
from processing.formats.logs.opening import open_campaign
from processing.series import Flag, Series
from processing.study.doubts import days_to_check
from processing.study.methods.automatic import AutomaticMethod
from station.simulator import Quirk
from tests.support import CASES, campaigns, utc
from tests.support.campaigns import DAY, HOUR, analysed, rms, whole

AUTO = AutomaticMethod()
START = utc("2022-05-16")


def case(name):
    analysis = Analysis(open_campaign([CASES / f"{name}.csv"]))
    return whole(AUTO, analysis), analysis.events()


def kinds(events):
    return [str(event.kind) for event in events]


def steady_link(days, *corners, step_s=300):
    """Less the straight lines through some (day, dB) corners."""
    time_s = np.arange(0.0, days * DAY, step_s)
    lost_db = np.interp(time_s / DAY, *zip(*corners, strict=True))
    level_db = 9 + np.random.default_rng(1).normal(0, 0.05, len(time_s)) - lost_db
    return Series.of(START + time_s, level_db.round(1)), lost_db


def test_a_level_that_rests_on_a_whole_decibel_is_valid():
    result, events = case("whole_db_steady")
    assert kinds(events) == ["rain", "rain"]
    assert not result.level.has(Flag.INVALID).any()
    result, events = case("whole_db_resampled_dry")
    assert (events, result.level.has(Flag.INVALID).any()) == ([], False)


def test_a_day_alone_shows_its_steady_rain():
    result, events = case("steady_rain_missed")
    assert kinds(events) == ["rain", "rain"]
    evening = utc("2031-04-14 19:10"), utc("2031-04-14 23:00")
    assert evening[0] - HOUR < events[1].start_s <= evening[0] < evening[1] <= events[1].end_s
    assert result.peak(events[1])[1] == pytest.approx(1.7, abs=0.2)


def test_a_shower_with_sharp_edges_is_no_repointing():
    assert set(kinds(case("shower_as_repoint")[1])) == {"rain"}


@pytest.mark.parametrize("days", [0.75, 3, 14])
def test_a_sample_every_six_hours_is_no_fault(tmp_path, days):
    level, _ = steady_link(days, (0, 0), step_s=6 * HOUR)
    assert analysed(tmp_path, level).events() == []


def test_days_of_rain_keep_their_depth_and_are_listed(tmp_path):
    level, lost_db = steady_link(10, (4, 0), (4.2, 2), (4.9, 3), (5.6, 1.5), (6, 2.5), (6.2, 0))
    analysis = analysed(tmp_path, level)
    assert kinds(analysis.events()) == ["rain"]
    assert rms((whole(AUTO, analysis).excess_db - lost_db)[lost_db > 0.5]) < 0.15
    days = days_to_check(analysis, START, START + 10 * DAY)
    assert {"2022-05-20", "2022-05-21"} <= {str(day.day) for day in days}
    assert all(19 <= day.day.day <= 22 and "on end" in day.reasons[0] for day in days)


def test_a_step_inside_a_fade_is_one_repointing_and_is_listed(tmp_path):
    corners = (4.3, 0), (4.4, 5), (4.45, 3), (4.5, 8), (4.55, 5), (4.6, 7), (4.7, 2.5)
    level, _ = steady_link(9, *corners)
    analysis = analysed(tmp_path, level)
    assert sorted(set(kinds(analysis.events()))) == ["rain", "repoint"]
    assert kinds(analysis.events()).count("repoint") == 1
    assert np.abs(whole(AUTO, analysis).excess_db[level.time_s > START + 5 * DAY]).max() < 0.3
    (day,) = days_to_check(analysis, START, START + 9 * DAY)
    assert (str(day.day), day.reasons) == ("2022-05-20", ("the level steps inside a fade",))


@pytest.mark.parametrize("first_h", [-1, 1])
def test_a_step_that_two_blocks_time_differently_is_one_row(first_h):
    step = Event(0, 0, EventKind.REPOINT, Origin.AUTO)
    views = [replace(step, start_s=h * HOUR, end_s=h * HOUR) for h in (first_h, -first_h)]
    found = stitched({Block(-1): Found((views[0],)), Block(0): Found((views[1],))})
    assert found.events == (views[0],)


@pytest.mark.parametrize(
    ("quirk", "most_db"),
    [
        (Quirk.P1853_RAIN, 0.06),
        (Quirk.STEP_TRACK, 0.12),
        (Quirk.AIR_CONDITIONER, 0.16),
        (Quirk.ECLIPSE, 0.09),
        (Quirk.MANOEUVRES, 0.07),
    ],
    ids=str,
)
def test_what_real_stations_do_is_not_taken_for_rain(tmp_path, quirk, most_db):
    simulated = campaigns.quirky_campaign(500, quirk, days=10)
    result = whole(AUTO, analysed(tmp_path, simulated.level))
    in_fades, in_clear = simulated.errors_db(result.excess_db)
    assert rms(in_fades) <= most_db
    assert np.mean(in_clear > 0.5) < 0.001


def noisy_day(step_s, *corners):
    """A level of −70 dB, less the straight lines through some (second, dB) corners."""
    time_s = np.arange(0.0, DAY, step_s)
    noise_db = np.random.default_rng(0).normal(0, 0.03, len(time_s))
    level_db = -70 + noise_db - np.interp(time_s, *zip(*corners, strict=True))
    return Series.of(START + time_s, level_db)


@pytest.mark.parametrize(
    ("step_s", "expected"), [(2, ["repoint", "repoint"]), (3, ["rain"]), (10, ["rain"])]
)
def test_only_a_step_within_two_seconds_is_too_quick_for_rain(tmp_path, step_s, expected):
    level = noisy_day(step_s, (40000.4, 0), (40000.6, 1.5), (43600.4, 1.5), (43600.6, 0))
    assert kinds(analysed(tmp_path, level).events()) == expected


def test_a_fade_takes_in_the_time_until_lock_returns_in_clear_sky(tmp_path):
    level = noisy_day(10, (40000, 0), (41200, 20), (43400, 21), (43500, 0))
    is_lost = (level.time_s > START + 41200) & (level.time_s < START + 43500)
    [fade] = analysed(tmp_path, level[~is_lost]).events()
    assert fade.end_s == pytest.approx(START + 43500, abs=60)


def test_two_blocks_that_disagree_are_blended_over_six_hours(tmp_path):
    boundary_s = Block.at(START + 5 * DAY).core_s[1]
    time_s = boundary_s + np.arange(-9 * DAY, 9 * DAY, 300.0)
    # The days that only one block learns from give each its own daily pattern.
    days = (time_s - boundary_s) / DAY
    swing_db = 0.5 * np.sin(2 * np.pi * days) * np.sign(days) * (np.abs(days) > 4)
    noise_db = np.random.default_rng(2).normal(0, 0.03, len(time_s))
    hidden = Event(boundary_s - 3.5 * DAY, boundary_s + 3.5 * DAY, EventKind.RAIN)
    analysis = analysed(tmp_path, Series.of(time_s, swing_db + noise_db), [hidden])

    result = whole(AUTO, analysis)
    rows = result.level.rows_between(boundary_s - 3 * HOUR, boundary_s + 3 * HOUR)
    at_s = result.level.time_s[rows]
    [around] = analysis.surroundings([(at_s[0], at_s[-1])])
    earlier_db, later_db = (
        steps.fit.get().curve.at(at_s)[0]
        for steps in around.blocks_between(at_s[0], at_s[-1]).values()
    )
    assert np.abs(earlier_db - later_db).max() > 0.05
    share = (at_s - boundary_s) / (6 * HOUR) + 0.5
    expected_db = (1 - share) * earlier_db + share * later_db
    assert result.reference_db[rows] == pytest.approx(expected_db, abs=1e-6)
