import numpy as np
import pandas as pd
import pytest

from processing import InputError, Series
from processing.campaign import process_campaign
from processing.formats import open_results, read_gauge
from processing.reporting.statistics import statistics_pages
from processing.statistics import campaign_statistics
from processing.statistics.comparison import attenuation_error
from processing.statistics.tally import LEVELS_DB
from tests.support import utc
from tests.support.campaigns import DAY, HOUR, analysed, station_campaign

START = utc("2022-05-31")


def results(folder, seconds, excess_db, flags="", events=""):
    """A folder of results, written without the product."""
    table = pd.DataFrame({"time_utc": pd.to_datetime(START + seconds, unit="s", utc=True)})
    table = table.assign(level_db=-70 - excess_db, reference_db=-70, excess_db=excess_db)
    table = table.assign(clear_air_db=0.5, total_db=excess_db + 0.5, flags=flags)
    (folder / "attenuation").mkdir(parents=True)
    for day, rows in table.groupby(table["time_utc"].dt.date):
        rows.to_csv(folder / "attenuation" / f"{day}.csv", index=False)
    (folder / "events.csv").write_text("start_utc,end_utc,kind\n" + events)
    return open_results(folder)


def boxes(seconds, *spans):
    return sum(((seconds >= a) & (seconds < b)) * depth for a, b, depth in spans).astype(float)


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
    process_campaign(analysed(tmp_path, level), tmp_path / "out")
    statistics = campaign_statistics(open_results(tmp_path / "out"))
    for level_db in (2, 5, 10, 18):
        true_s = 10 * np.sum(truth.excess_db > level_db)
        assert exceeded_s(statistics, level_db) == pytest.approx(true_s, rel=0.1)
    assert statistics.seconds["outage"] == pytest.approx(2 * HOUR, abs=30)
    assert 22 < statistics.dynamic_range_db < 29
    assert statistics.curve(statistics.whole.exceedances["excess"])[0][-1] < 29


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
    statistics = campaign_statistics(results(tmp_path, seconds, boxes(seconds, *fades)))
    past_3 = statistics.fades[3]
    assert (list(past_3.durations_s), past_3.cut_short) == ([7, 300, 30, 40], 2)
    assert list(past_3.intervals_s(statistics.covered)) == [4893, 800]
    assert list(statistics.fades[5].durations_s) == [300]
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
    counted = [campaign_statistics(folder, with_snow=choice) for choice in (True, False)]
    assert [exceeded_s(each, 5) for each in counted] == pytest.approx([3600, 0])
    assert [each.whole.valid_s for each in counted] == [17400, 13800]


def test_the_worst_month_is_the_envelope(tmp_path):
    seconds = np.arange(DAY, 62 * DAY, 600.0)
    fades = (2 * DAY, 5 * DAY, 3), (40 * DAY, 41 * DAY, 9)
    statistics = campaign_statistics(results(tmp_path, seconds, boxes(seconds, *fades)))
    levels_db, percent = statistics.curve(statistics.worst_month("excess"))
    assert np.interp([2, 8], levels_db, percent) == pytest.approx([10, 100 / 31])


def test_the_slope_of_a_ramp(tmp_path):
    seconds = np.arange(0, 6 * HOUR, 1.0)
    excess_db = 0.02 * np.abs(seconds % 1600 - 800)
    pages = statistics_pages(campaign_statistics(results(tmp_path, seconds, excess_db, "E")))
    rows = next(page for page in pages if page.title == "Fade slope").tables[0].rows
    assert [row[2] for row in rows[:3]] == pytest.approx([0.02] * 3, rel=0.15)  # a class's width


def test_the_p311_variable_weighs_shallow_fades_less():
    error = attenuation_error(np.array([40.0, 2 * 10 / 32]), np.array([20.0, 10 / 32]))
    assert (error.mean, error.deviation) == pytest.approx((0.75 * np.log(2), 0.25 * np.log(2)))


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
    assert read_gauge(tmp_path / "gauge.csv").rate_exceeded_mm_h(0.01) == pytest.approx(80)
