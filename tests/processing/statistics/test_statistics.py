import numpy as np
import pytest

from processing.errors import InputError
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.results.folder import open_results
from processing.series import Series
from processing.statistics.campaign import campaign_statistics
from processing.statistics.comparison import attenuation_error, ratio_error, slope_error
from processing.statistics.definitions import Definitions, LeftOut
from processing.statistics.exceedance import LEVELS_DB
from processing.statistics.rain import ConcurrentRain
from processing.statistics.slopes import SLOPES_DB_PER_S
from processing.statistics.tables.slopes import summary_table
from processing.statistics.tally import Counting
from tests.support import utc
from tests.support.campaigns import DAY, HOUR, analysed, station_campaign
from tests.support.results import START, boxes, results, write_folder


def unfiltered(folder):
    return campaign_statistics(folder, Counting(Definitions(filter_hz=0)))


def exceeded_s(statistics, level_db, quantity="excess"):
    return np.interp(level_db, LEVELS_DB, statistics.whole.exceedances[quantity].above_s)


@pytest.mark.parametrize("seed", [31, 32])
def test_time_exceeded_is_the_simulators_with_lost_lock_and_an_outage(tmp_path, seed):
    truth = station_campaign(seed, step_s=10, days=7)
    time_s, calm = truth.level.time_s, np.convolve(truth.rain_db, np.ones(3000), "same") == 0
    outage = np.abs(time_s - np.median(time_s[calm][-2000:])) < HOUR
    assert calm[outage].all()
    assert truth.level.flags.any()
    level = Series.of(time_s, np.where(outage, -98, truth.level.values), truth.level.flags | outage)
    write_folder(analysed(tmp_path, level), tmp_path / "out")
    statistics = campaign_statistics(open_results(tmp_path / "out"))
    for level_db in (2, 5, 10, 18):
        true_s = 10 * np.sum(truth.excess_db > level_db)
        assert exceeded_s(statistics, level_db) == pytest.approx(true_s, rel=0.1)
    assert statistics.tally.seconds["outage"] == pytest.approx(2 * HOUR, abs=30)
    assert 22 < statistics.dynamic_range_db < 29
    assert statistics.curve(statistics.whole.exceedances["excess"])[0][-1] < 29


@pytest.fixture
def triangle(tmp_path):
    """A fade of 20 dB across midnight: 100 s a dB down, sampled each 2 s; 500 s a dB back, each 10.

    Each sample holds the mean of its own step, which is 0.02 dB deep, so the time above each level
    is exactly the triangle's. On the way back, nothing was recorded from 8 to 6 dB.
    """
    since_s = np.r_[np.arange(0, 3000, 2), np.arange(3000, 9000, 10), np.arange(10000, 20000, 10)]
    middle_s = since_s + np.where(since_s < 3000, 1, 5)
    excess_db = np.interp(middle_s, [1000, 3000, 13000], [0, 20, 0])
    flags = np.where(excess_db > 0, "E", "")
    return unfiltered(results(tmp_path, DAY - 5000 + since_s, excess_db, flags))


def test_the_time_above_every_level_of_a_triangle_is_exact(triangle):
    def above_s(level_db):
        return 600 * np.maximum(20 - level_db, 0) - 500 * np.clip(8 - level_db, 0, 2)

    excess, total, clear = (triangle.whole.exceedances[n] for n in ("excess", "total", "clear"))
    # Its first 20 s and its last 100 s lie in minutes under 0.2 dB, which count as clear sky.
    assert (excess.valid_s, clear.valid_s, clear.above_s[20]) == (19000, 8120, 0)
    assert excess.above_s == pytest.approx(above_s(LEVELS_DB))
    assert total.above_s[LEVELS_DB >= 0.5] == pytest.approx(
        above_s(LEVELS_DB[LEVELS_DB >= 0.5] - 0.5)
    )
    levels_db, percent = triangle.curve(excess)
    assert levels_db == pytest.approx(np.arange(1000) * 0.02)
    assert percent == pytest.approx(above_s(levels_db) / 190)
    assert triangle.exceeded_db(excess, 3001 / 190) == 15
    assert triangle.least_percent(excess) == pytest.approx(300 / 190)
    assert [(p.name, p.calendar_s, p.valid_s) for p in (*triangle.months, *triangle.years)] == [
        ("2022-05", 5000, 5000),
        ("2022-06", 15000, 14000),
        ("2022", 20000, 19000),
    ]


def test_a_triangles_fades_are_exact_and_a_gap_cuts_the_shallow_ones_in_two(triangle):
    expected_s = {db: [100 * (20 - db) + 6000, 500 * (6 - db)] for db in (1, 2, 3, 5)}
    expected_s |= {10: [6000], 15: [3000], 20: [], 25: []}
    assert {db: list(fades.durations_s) for db, fades in triangle.tally.fades.items()} == expected_s
    assert [triangle.tally.fades[db].cut_short for db in (5, 10)] == [2, 0]
    assert len(triangle.tally.fades[5].intervals_s(triangle.tally.covered)) == 0
    deepest = np.argmax(triangle.tally.peaks.values)
    assert triangle.tally.peaks.values[deepest] == pytest.approx(19.99)
    assert triangle.tally.peaks.time_s[deepest] - START == DAY - 2010  # the middle of its minute


@pytest.mark.parametrize("gap_s", [DAY - 200, DAY - 20], ids=["by day", "at midnight"])
@pytest.mark.parametrize(("missing", "fades"), [(3, 1), (4, 2)])
def test_three_missing_samples_do_not_end_a_fade_and_four_do(tmp_path, gap_s, missing, fades):
    seconds = np.arange(DAY - 1000, DAY + 1000, 10.0)
    seconds = seconds[boxes(seconds, (gap_s, gap_s + 10 * missing, 1)) == 0]
    folder = results(tmp_path, seconds, boxes(seconds, (DAY - 500, DAY + 500, 4)))
    past_3 = campaign_statistics(folder).tally.fades[3]
    assert len(past_3.durations_s) == fades
    assert (past_3.durations_s.sum(), past_3.cut_short) == ((1000, 0), (960, 2))[fades - 1]


@pytest.mark.parametrize("start_s", [DAY - 100, DAY])
def test_a_fade_that_ends_or_begins_at_midnight_is_not_cut_short(tmp_path, start_s):
    seconds = np.arange(DAY - 1000, DAY + 1000, 10.0)
    folder = results(tmp_path, seconds, boxes(seconds, (start_s, start_s + 100, 4)))
    past_3 = campaign_statistics(folder).tally.fades[3]
    assert (list(past_3.durations_s), past_3.cut_short) == ([100], 0)


def test_calendar_years_part_at_new_year_and_slow_samples_need_a_longer_record(tmp_path):
    seconds = utc("2023-01-01") - START + np.arange(-DAY, 3 * DAY, 600.0)
    counting = Counting(Definitions(year_start="1"))
    statistics = campaign_statistics(results(tmp_path, seconds, 0 * seconds), counting)
    years = [(year.name, year.calendar_s, year.valid_s) for year in statistics.years]
    assert years == [("2022", DAY, DAY), ("2023", 3 * DAY, 3 * DAY)]
    excess = statistics.whole.exceedances["excess"]
    assert statistics.least_percent(excess) == pytest.approx(100 * 10 / len(seconds))


@pytest.mark.parametrize(("blind_s", "intervals_s"), [(3590, [7900]), (3610, [])])
def test_an_interval_counts_unless_the_record_is_blind_for_an_hour(tmp_path, blind_s, intervals_s):
    seconds = np.r_[np.arange(0, 2000, 10), np.arange(2000 + blind_s, 10000, 10)]
    excess_db = boxes(seconds, (1000, 1100, 4), (9000, 9100, 4))
    statistics = campaign_statistics(results(tmp_path, seconds, excess_db))
    assert list(statistics.tally.fades[3].intervals_s(statistics.tally.covered)) == intervals_s


def test_lost_lock_exceeds_every_level_up_to_its_bound_in_a_fade_and_is_an_outage_in_clear_sky(
    tmp_path,
):
    stretches = [  # seconds, dB, flags
        (5000, 0, ""),
        (200, 28, "A"),
        (100, 9, "I"),
        (70, 2.9, "CE"),  # too shallow for the converter's end to be its bottom
        (600, 17.3, "EX"),
        (400, 17.3, "AE"),
        (30, 3.1, "CE"),
    ]
    lengths_s, excess_db, flags = map(np.array, zip(*stretches, strict=True))
    rows = (np.repeat(column, lengths_s // 10) for column in (excess_db, flags))
    statistics = unfiltered(results(tmp_path, np.arange(0, 6400, 10), *rows))
    assert statistics.tally.seconds == {
        "unlocked": 430,
        "outage": 200,
        "floor": 0,
        "left out": 100,
        "extrapolated": 600,
        "snow": 0,
    }
    assert [exceeded_s(statistics, db) for db in (2, 3.1, 17, 18)] == [1100, 1030, 1000, 0]
    excess = statistics.whole.exceedances["excess"]
    assert (excess.valid_s, statistics.dynamic_range_db, max(statistics.tally.fades)) == (
        6100,
        17.3,
        15,
    )
    assert statistics.curve(excess)[0][-1] == 17.3
    assert [statistics.exceeded_db(excess, p) for p in (10, 6)] == [
        17.3,
        "beyond the dynamic range",
    ]


def test_each_class_of_depth_holds_the_time_and_the_slopes_of_both_flanks(tmp_path):
    seconds = np.arange(5800.0)
    excess_db = np.interp(seconds + 0.5, [0, 800, 5800], [0, 20, 0])
    slopes_s = campaign_statistics(
        results(tmp_path, seconds, excess_db, "E")
    ).tally.slopes.steeper_s()
    per_db_s = 40 * (SLOPES_DB_PER_S < 1 / 40) + 250 * (SLOPES_DB_PER_S < 1 / 250)
    widths_db = [1, 1, 2, 3]  # about 2, 5, 10 and 15 dB
    assert slopes_s == pytest.approx(np.outer(widths_db, [290, *per_db_s]))


def test_a_slope_is_taken_across_ten_seconds_after_a_filter_of_20_millihertz(tmp_path):
    seconds, period_s = np.arange(0, 762, 0.05), 37
    excess_db = 10 + 0.9 * np.sin(2 * np.pi * seconds / period_s)
    slopes_s = campaign_statistics(
        results(tmp_path, seconds, excess_db, "E")
    ).tally.slopes.steeper_s()
    passed = np.sinc(0.443 / 0.02 / period_s)  # by a moving average that is 3 dB down at 0.02 Hz
    steepest = 0.9 * passed * 2 * np.sin(np.pi * 10 / period_s) / 10
    share = 2 / np.pi * np.arccos(np.minimum(SLOPES_DB_PER_S / steepest, 1))
    assert slopes_s[2, 1:] / slopes_s[2, 0] == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize(("step_s", "counted_s"), [(1, 1200 - 2 * 11), (5, 1200 - 2 * 10), (6, 0)])
def test_a_slope_needs_most_of_its_32_seconds_and_two_samples_in_ten(tmp_path, step_s, counted_s):
    seconds = np.arange(0, 1200, step_s)
    slopes_s = campaign_statistics(
        results(tmp_path, seconds, 2 + 0 * seconds, "E")
    ).tally.slopes.steeper_s()
    assert list(slopes_s[:, 0]) == [counted_s, 0, 0, 0]


def test_a_window_with_no_sigma_is_left_out_of_the_mean(tmp_path):
    seconds = np.arange(240.0)
    opened = results(tmp_path, seconds, 0 * seconds)
    (tmp_path / "scintillation").mkdir()
    (tmp_path / "scintillation" / "2022-05-31.csv").write_text(
        "time_utc,sigma_db,mean_excess_db,state\n"
        "2022-05-31T00:00:30Z,0.04,0,clear\n"
        "2022-05-31T00:01:30Z,,0,clear\n"
        "2022-05-31T00:02:30Z,0.08,0,clear\n"
    )
    assert campaign_statistics(opened).whole.sigma_db == pytest.approx(0.06)


def test_durations_are_exact_across_midnight_and_gaps(tmp_path):
    seconds = np.arange(DAY - 2 * HOUR, DAY + 2 * HOUR, 1.0)
    fades = (DAY - 5000, DAY - 4993, 4), (DAY - 100, DAY + 200, 6), (DAY + 1000, DAY + 1100, 4)
    gaps = (DAY + 50, DAY + 52, 1), (DAY + 1030, DAY + 1060, 1)
    seconds = seconds[boxes(seconds, *gaps) == 0]
    statistics = unfiltered(results(tmp_path, seconds, boxes(seconds, *fades)))
    past_3 = statistics.tally.fades[3]
    assert (list(past_3.durations_s), past_3.cut_short) == ([7, 300, 30, 40], 2)
    assert list(past_3.intervals_s(statistics.tally.covered)) == [4893, 800]
    assert list(statistics.tally.fades[5].durations_s) == [300]
    assert [(m.name, m.valid_s) for m in statistics.months] == [
        ("2022-05", 7200),
        ("2022-06", 7168),
    ]
    assert statistics.whole.availability_percent == pytest.approx(100 * 14368 / 14400)


def test_half_a_campaign_at_another_rate_does_not_bend_the_curve(tmp_path):
    seconds = np.r_[np.arange(0, 0.5 * DAY, 2.0), np.arange(0.5 * DAY, DAY, 30.0)]
    peaks = (0.2 * DAY, 20), (0.7 * DAY, 8)
    excess_db = sum(peak * np.maximum(1 - np.abs(seconds - at) / 6000, 0) for at, peak in peaks)
    statistics = campaign_statistics(results(tmp_path, seconds, excess_db))
    for level_db in (1, 4, 7, 15):
        true_s = sum(12000 * max(1 - level_db / peak, 0) for _, peak in peaks)
        assert exceeded_s(statistics, level_db) == pytest.approx(true_s, abs=35)
        assert exceeded_s(statistics, level_db + 0.5, "total") == pytest.approx(true_s, abs=35)
    excess = statistics.whole.exceedances["excess"]
    assert statistics.exceeded_db(excess, 1) == pytest.approx(20 * (1 - 864 / 12000), abs=0.03)
    assert statistics.exceeded_db(excess, 0.01) == "record too short"


def test_snow_can_be_left_out_and_invalid_time_always_is(tmp_path):
    seconds = np.arange(0, 5 * HOUR, 10.0)
    events = "00:59:55,01:59:55,snow\n02:59:55,03:09:55,invalid\n"
    folder = results(
        tmp_path, seconds, boxes(seconds, (3600, 7200, 9), (10800, 11400, 9)), "", events
    )
    counted = [
        campaign_statistics(folder, Counting(left_out=out))
        for out in (LeftOut(snow=False), LeftOut())
    ]
    assert [exceeded_s(each, 5) for each in counted] == pytest.approx([3600, 0])
    assert [each.whole.valid_s for each in counted] == [17400, 13800]


def test_the_worst_month_is_the_envelope(tmp_path):
    seconds = np.arange(DAY, 62 * DAY, 600.0)
    fades = (2 * DAY, 5 * DAY, 3), (40 * DAY, 41 * DAY, 9)
    statistics = campaign_statistics(results(tmp_path, seconds, boxes(seconds, *fades)))
    levels_db, percent = statistics.curve(statistics.worst_month("excess"))
    assert np.interp([2, 8], levels_db, percent) == pytest.approx([10, 100 / 31])


@pytest.mark.parametrize(("days", "has_worst"), [(13.9, False), (14.1, True)])
def test_a_month_needs_two_weeks_to_be_a_candidate_for_the_worst(tmp_path, days, has_worst):
    seconds = np.arange(16 * DAY, (31 + days) * DAY, 1800.0)
    statistics = campaign_statistics(results(tmp_path, seconds, 0 * seconds))
    assert (statistics.worst_month("excess") is not None) == has_worst


def test_the_slope_of_a_ramp(tmp_path):
    seconds = np.arange(0, 6 * HOUR, 1.0)
    excess_db = 0.02 * np.abs(seconds % 1600 - 800)
    statistics = campaign_statistics(results(tmp_path, seconds, excess_db, "E"))
    rows = summary_table(statistics).rows
    assert [row[2] for row in rows[:3]] == pytest.approx([0.02] * 3, rel=0.15)  # a class's width


def test_the_p311_variable_weighs_shallow_fades_less():
    error = attenuation_error(np.array([40.0, 2 * 10 / 32]), np.array([20.0, 10 / 32]))
    assert (error.mean, error.deviation) == pytest.approx((0.75 * np.log(2), 0.25 * np.log(2)))


def test_the_p311_variables_of_duration_and_slope_leave_out_what_was_never_measured():
    predicted, measured = np.array([0.3, 0.1, 0.2]), np.array([0.1, 0.1, 0])
    duration, slope = ratio_error(predicted, measured), slope_error(predicted, measured)
    assert (duration.mean, duration.rms) == pytest.approx((np.log(3) / 2, np.log(3) / 2**0.5))
    assert (slope.mean, slope.deviation, slope.points) == pytest.approx((0.5, 0.5, 2))
    assert attenuation_error(predicted, measured).points == 2


def test_a_damaged_row_of_results_is_named(tmp_path):
    folder = results(tmp_path, np.arange(9.0), np.full(9, 1.25))
    path = tmp_path / "attenuation" / "2022-05-31.csv"
    path.write_text(path.read_text().replace(",1.25,", ",1.2x,", 1))
    with pytest.raises(InputError, match=r"2022-05-31\.csv, line 2: cannot read"):
        campaign_statistics(folder)


@pytest.mark.parametrize(("name", "scale"), [("rain_mm_h", 1), ("Rain (mm)", 60)])
def test_a_gauge_gives_the_rate_exceeded(tmp_path, name, scale):
    rates = np.r_[np.zeros(29990), np.arange(10.0, 110, 10)]
    rows = "".join(f"{START + 60 * n:.0f},{rate / scale}\n" for n, rate in enumerate(rates))
    (tmp_path / "gauge.csv").write_text(f"time,{name}\n{rows}")
    seconds = np.arange(-60, 60 * len(rates), 600)
    statistics = campaign_statistics(results(tmp_path / "out", seconds, 0 * seconds))
    rain = ConcurrentRain.of(read_gauge(tmp_path / "gauge.csv"), statistics)
    assert rain.rate_exceeded_mm_h(0.01) == pytest.approx(80)
