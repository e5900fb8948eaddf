"""With no option given, the right time is counted: measured, beyond a bound, or missing."""

import json

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from tests.support.faulty_records import (
    CLEAR_DB,
    LOSSES,
    as_logged,
    storm_times,
    storms,
    written,
)
from tests.support.studies import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PEAKS_DB = 5, 27, 9, 19, 32, 15


def published(folder, table, *options):
    command("process", written(folder / "log.csv", table), "--out", folder / "out", *options)
    return json.loads(command("stats", folder / "out", "--json"))


def percent_over(figures, level_db):
    return {row["attenuation_db"]: row["percent"] for row in figures["exceedance"]}.get(level_db)


def around(sky, storm, start_s, end_s):
    """The samples in a span of seconds about the peak of one of the storms."""
    since_s = (sky.times - storm_times(len(PEAKS_DB))[storm]).total_seconds().to_numpy()
    return (since_s >= start_s) & (since_s < end_s)


@pytest.mark.parametrize("loss", LOSSES)
def test_a_fade_beyond_the_range_counts_however_it_is_logged(tmp_path, loss):
    sky = storms(PEAKS_DB)
    figures = published(tmp_path, as_logged(sky.times, sky.level_db, loss, CLEAR_DB - 13))
    for level_db in (3, 8, 12):
        assert percent_over(figures, level_db) == pytest.approx(
            sky.percent_over(level_db), rel=0.03
        )
    assert figures["dynamic_range_db"] == pytest.approx(13, abs=0.6)
    assert figures["availability_percent"] == 100
    beyond_s = figures["floor_s" if loss in ("held", "clip", "noise") else "unlocked_s"]
    assert beyond_s == pytest.approx(10 * np.sum(sky.level_db < CLEAR_DB - 13), rel=0.07)
    # Each of the four deep storms is one fade, which goes on through the time beyond the range.
    [fades] = [row for row in figures["fades"] if row["threshold_db"] == 10]
    assert (fades["cut_short"], 4 <= fades["count"] <= 6) == (0, True)


@pytest.mark.parametrize(("step_s", "loss"), [(1, "no rows"), (60, "no rows"), (300, "empty")])
def test_it_does_so_at_any_rate(tmp_path, step_s, loss):
    sky = storms(PEAKS_DB, days=2 if step_s == 1 else 6, step_s=step_s)
    figures = published(tmp_path, as_logged(sky.times, sky.level_db, loss, CLEAR_DB - 13))
    assert percent_over(figures, 8) == pytest.approx(sky.percent_over(8), rel=0.05)
    lost_s = step_s * np.sum(sky.level_db < CLEAR_DB - 13)
    assert figures["unlocked_s"] == pytest.approx(lost_s, rel=0.005)


def test_a_loss_of_lock_across_midnight_and_two_files_is_whole(tmp_path):
    start = pd.Timestamp("2025-06-05") - (storm_times(6)[4] - pd.Timestamp("2025-06-01"))
    sky = storms(PEAKS_DB, start=start.round("10s"))
    table = as_logged(sky.times, sky.level_db, "no rows", CLEAR_DB - 13)
    (tmp_path / "logs").mkdir()
    for day, rows in table.groupby(table["time_utc"].dt.date):
        written(tmp_path / "logs" / f"{day}.csv", rows)
    rows = fw.attenuation(tmp_path / "logs").to_dataframe()
    assert len(rows) == len(sky.times)
    assert rows["flags"].str.contains("A").tolist() == (sky.level_db < CLEAR_DB - 13).tolist()
    assert rows.loc["2025-06-05 00:00:00", "excess_db"] == pytest.approx(13, abs=0.6)


@pytest.mark.parametrize("span_s", [(-900, 900), (-1000, 7200), (0, 900), (-7200, 500)])
@pytest.mark.parametrize("step_s", [10, 60])
def test_a_power_cut_in_a_storm_is_missing_and_leaves_the_curve_whole(tmp_path, span_s, step_s):
    sky = storms(PEAKS_DB, step_s=step_s)
    kept = ~around(sky, 4, *span_s)
    gauge = pd.DataFrame({"time_utc": sky.times, "rain_mm_h": 3 * (sky.rain_db - 0.3).clip(0)})
    table = pd.DataFrame({"time_utc": sky.times, "level_db": sky.level_db})[kept]
    figures = published(tmp_path, table, "--gauge", written(tmp_path / "gauge.csv", gauge))
    assert (figures["unlocked_s"], figures["dynamic_range_db"]) == (0, None)
    assert percent_over(figures, 20) == pytest.approx(sky.percent_over(20, kept), rel=0.06)
    missed = 100 * gauge["rain_mm_h"][~kept].sum() / gauge["rain_mm_h"].sum()
    assert figures["gauge_rain_in_outages_percent"] == pytest.approx(missed, abs=1)


def test_a_receiver_that_fails_in_light_rain_is_missing(tmp_path):
    sky = storms(PEAKS_DB)
    table = as_logged(sky.times, sky.level_db, "alarm", CLEAR_DB - 25)
    table.loc[failed := around(sky, 0, -600, 300), ["level_db", "alarm"]] = -120, 1
    figures = published(tmp_path, table)
    assert figures["outage_s"] == 10 * failed.sum()
    assert figures["dynamic_range_db"] == pytest.approx(25, abs=1)


def test_a_wet_gauge_tells_a_fade_between_two_slow_samples_from_a_power_cut(tmp_path):
    sky = storms([11], step_s=300, roughness=0)
    sky.rain_db[300:306] = 2.5, 3.5, 20, 20, 3.5, 2.5
    table = as_logged(sky.times, sky.level_db, "no rows", CLEAR_DB - 12)
    gauge = pd.DataFrame({"time_utc": sky.times, "rain_mm_h": 3 * (sky.rain_db - 0.3).clip(0)})
    assert published(tmp_path, table)["unlocked_s"] == 0
    assert (
        published(tmp_path, table, "--gauge", written(tmp_path / "g.csv", gauge))["unlocked_s"]
        == 600
    )


def test_after_a_misaim_a_level_is_published_only_while_the_bounds_agree(tmp_path):
    sky = storms((8, 28, 5, 17, 18, 16), roughness=0.03)
    level_db = sky.level_db - 13 * (sky.times > "2025-06-03 22:00")
    figures = published(tmp_path, as_logged(sky.times, level_db, "alarm", CLEAR_DB - 25))
    assert figures["dynamic_range_db"] == pytest.approx(12, abs=0.6)
    assert percent_over(figures, 11) == pytest.approx(sky.percent_over(11), rel=0.03)
    stated = json.loads(command("stats", tmp_path / "out", "--json", "--dynamic-range=20"))
    lost_or_deeper = 100 * np.mean((level_db < CLEAR_DB - 25) | (sky.rain_db > 20))
    assert percent_over(stated, 20) == pytest.approx(lost_or_deeper, rel=0.03)


def test_a_receiver_whose_gain_was_changed_has_a_limit_for_each_time(tmp_path):
    sky = storms((25, 19, 30, 22, 18, 27, 20), days=14)
    gain_db = 10 * (sky.times > "2025-06-08")
    table = pd.DataFrame({"time_utc": sky.times, "level_db": sky.level_db + gain_db})
    figures = published(tmp_path, table[sky.level_db > CLEAR_DB - 13])
    assert percent_over(figures, 10) == pytest.approx(sky.percent_over(10), rel=0.03)


def test_a_floor_that_one_fade_shows_is_taken_out_of_all_and_can_be_stated(tmp_path):
    sky = storms((19, 40, 21, 18), days=20, step_s=30)
    table = as_logged(sky.times, sky.level_db, "noise", CLEAR_DB - 20)
    near = (sky.rain_db > 15) & (sky.rain_db < 19)
    log = written(tmp_path / "log.csv", table)
    errors_db = [
        np.mean((fw.attenuation(log, **told)["excess_db"] - sky.rain_db)[near])
        for told in ({}, {"noise_floor_db": CLEAR_DB - 20}, {"find_floor": False})
    ]
    squeezed_db = np.mean(10 * np.log10(1 + 10 ** ((sky.rain_db[near] - 20) / 10)))
    assert errors_db == pytest.approx([0, 0, -squeezed_db], abs=0.2)


def test_a_column_that_is_read_less_often_than_its_table_loses_no_time(tmp_path):
    sky = storms(PEAKS_DB)
    level_db = np.where(np.arange(len(sky.times)) % 3, np.nan, sky.level_db)
    table = pd.DataFrame({"time_utc": sky.times, "level_db": level_db, "temperature_c": 20.0})
    figures = published(tmp_path, table)
    assert (figures["availability_percent"], figures["unlocked_s"]) == (100, 0)


def test_the_real_modem_keeps_its_deepest_fades(beacon_data, tmp_path):
    """It gives no C/N under 1.2 dB, and 32 of its empty cells lie beside readings under 2.4 dB."""
    log = beacon_data / "vsat_2021.csv"
    rows = pd.read_csv(log).drop_duplicates()
    command("process", log, "--column", "FWD (C/N)", "--gauge", log, "--out", tmp_path)
    figures = json.loads(command("stats", tmp_path, "--json"))
    assert figures["floor_s"] == 300 * np.sum(rows["FWD (C/N)"].round(1) == 1.2) == 300 * 70
    assert figures["unlocked_s"] / 300 in (32, 33)  # one more follows a fall of 2 dB
    assert figures["quantity"] == "cn_loss"
    assert 3 < figures["dynamic_range_db"] < 4.5  # its clear sky is at about 5 dB in September


def seasonal(first, last):
    """Attenuation every 10 minutes, with a storm on every other day of the summer."""
    times = pd.date_range(first, last, freq="10min", inclusive="left")
    is_stormy = times.month.isin([6, 7, 8]) & (times.day % 2 == 0) & (times.hour == 15)
    is_wet = (times.day % 5 == 0) & (times.hour == 3)
    return pd.Series(np.select([is_stormy, is_wet], [12.0, 2.0]), times.tz_localize("UTC"))


def counted_year(folder, attenuation_db, *options):
    table = attenuation_db.rename("attenuation_db").rename_axis("time_utc").reset_index()
    return published(folder, table, "--station=spino", *options)


def test_two_summers_in_fifteen_months_give_an_average_year(tmp_path):
    figures = counted_year(tmp_path, seasonal("2021-06-01", "2022-09-01"))
    assert figures["is_average_year"]
    assert percent_over(figures, 10) == pytest.approx(100 * 45 / 24 / 365.25, rel=1e-3)
    [row] = [row for row in figures["percentiles"] if row["percent"] == 1]
    assert (row["attenuation_db"], row["low_db"], row["high_db"]) == (2, 2, 2)
    assert figures["p311_error"]["points"] == 1  # only 1 % has an attenuation and lasts ten samples
    command("figure", tmp_path / "out", "by-month", "--out", tmp_path / "months.csv")
    drawn = pd.read_csv(tmp_path / "months.csv", comment="#").set_index("excess_attenuation_db")
    assert (len(drawn.columns), drawn["jun"][10]) == (13, pytest.approx(100 * 15 / 24 / 30))
    assert len(figures["months"]) == 15


def test_two_years_with_half_a_july_missing_are_no_average_year_and_get_no_score(tmp_path):
    attenuation_db = seasonal("2021-01-01", "2022-02-01")
    times = attenuation_db.index
    figures = counted_year(tmp_path, attenuation_db[(times.month != 7) | (times.day < 15)])
    assert (figures["is_average_year"], figures["p311_error"]) == (False, None)
    command("stats", tmp_path / "out", "--out", tmp_path / "tables")
    text = (tmp_path / "tables/excess-attenuation-exceeded.csv").read_text("utf-8")
    assert "(2021-01-01 to 2022-01-31), and not of an average year" in text


@pytest.mark.parametrize("step_s", [60, 10])
def test_a_gauge_is_counted_while_the_beacon_is_valid_in_means_of_a_minute(tmp_path, step_s):
    sky = storms(PEAKS_DB, roughness=0)
    rate_mm_h = 3 * np.where(sky.rain_db > 0.3, sky.rain_db, 0)
    if step_s == 10:  # all of each minute's rain comes in one reading
        rate_mm_h = 6 * rate_mm_h * (np.arange(len(rate_mm_h)) % 6 == 3)
    gauge = pd.DataFrame({"time_utc": sky.times, "rain_mm_h": rate_mm_h})[:: step_s // 10]
    gauge = gauge[~around(sky, 1, -20_000, 20_000)[gauge.index]]  # and it has an outage of its own
    kept = ~around(sky, 4, -40_000, 40_000)
    table = pd.DataFrame({"time_utc": sky.times, "level_db": sky.level_db})[kept]
    figures = published(tmp_path, table, "--gauge", written(tmp_path / "gauge.csv", gauge))
    assert figures["gauge_rate_001_mm_h"] == pytest.approx(3 * 19, rel=0.02)
    pairs = fw.statistics(tmp_path / "out").tables["Rain rate and attenuation exceeded"]
    wet = (pairs["time_percent"] <= 2) & (pairs["time_percent"] >= 0.1)
    excess_db = pairs["excess_db"][wet].astype(float)
    assert pairs["rain_rate_mm_h"][wet] == pytest.approx(3 * excess_db, rel=0.06)


def test_the_days_in_doubt_state_the_rain_that_goes_with_them(beacon_data, tmp_path):
    gauge = beacon_data / "RainDF.csv"
    options = "--gauge", gauge, "--station=spino", "--system-noise=150", "--out", tmp_path
    command("process", beacon_data / "SatDF.csv", *options)
    figures = json.loads(command("stats", tmp_path, "--json", "--without-doubtful"))
    rain = pd.read_csv(gauge).query("valid")
    days = (pd.to_datetime(rain["datetime"], utc=True) - pd.Timedelta("150s")).dt.strftime("%F")
    removed_mm = rain["value"][days.isin(figures["days_left_out"])].sum() / 12
    assert figures["rain_left_out"]["gauge_mm"] == pytest.approx(removed_mm, rel=0.02)
    assert figures["rain_left_out"]["gauge_percent"] > 50
    assert "of the gauge's rain. So the curve is too low" in figures["notes"][0]
    assert "P.311 error figure" not in str(figures["notes"])


def test_two_beacons_are_drawn_together_over_their_common_time(tmp_path):
    sky = storms(PEAKS_DB)
    kept = ~around(sky, 4, -20_000, 20_000)
    levels = {"ka": sky.clear_db - sky.rain_db / 3, "q": np.where(kept, sky.level_db, np.nan)}
    table = pd.DataFrame({"time_utc": sky.times} | levels)
    published(tmp_path, table, "--beacon=Ka=ka@19.7", "--beacon=Q=q@39.4")
    command("figure", tmp_path / "out", "channels", "--out", tmp_path / "both.csv")
    drawn = pd.read_csv(tmp_path / "both.csv", comment="#").set_index("excess_attenuation_db")
    assert drawn["ka"].dropna()[6] == pytest.approx(sky.percent_over(18, kept), rel=0.04)


def test_the_same_storms_are_as_many_fades_at_any_rate():
    sky = storms((4, 12, 8, 6, 15, 5), days=2, step_s=1, roughness=0)
    sigma_db = 0.15 * np.maximum(sky.rain_db, 1) ** (5 / 12)
    scintillation_db = sigma_db * np.random.default_rng(3).normal(size=len(sky.times))
    level = pd.Series(sky.level_db + scintillation_db, sky.times.tz_localize("UTC"))
    every = [fw.statistics(level[::n], clear_air_db=0, thresholds_db=3) for n in (1, 5, 10)]
    counts = [each.tables["Fades"]["fades"][0] for each in every]
    assert 6 <= min(counts) <= max(counts) <= 18
    unfiltered = fw.statistics(level, thresholds_db=3, filter_hz=0)
    assert unfiltered.tables["Fades"]["fades"][0] > 100
    # The total keeps its scintillation.
    assert every[0]["total_percent"][:150] == pytest.approx(unfiltered["percent"][:150])


def test_the_filter_reads_on_across_midnight(tmp_path):
    """Five seconds of 6 dB on each side of it are one pulse, which is flattened to 3.2 dB."""
    times = pd.date_range("2025-06-01 23:00", periods=7200, freq="1s", tz="UTC")
    given = pd.Series(1.0, times, name="attenuation_db")
    given.iloc[3595:3605] += 6
    seconds = np.arange(-18, 19)
    window = np.cos(np.pi * seconds / 36) ** 2
    filtered_db = np.convolve(given, window / window.sum(), "same")
    log = written(tmp_path / "log.csv", given.rename_axis("time_utc").reset_index())
    command("process", log, "--out", tmp_path / "out")
    for source in (log, tmp_path / "out", fw.attenuation(log)):
        curve = fw.statistics(source).to_dataframe()["percent"]
        for level_db in (2, 3, 4, 4.3):
            assert curve[level_db] == pytest.approx(100 * np.mean(filtered_db > level_db))


def test_a_millisecond_of_jitter_decides_no_duration_and_an_equal_level_exceeds_nothing():
    seconds = np.arange(3 * 3600)
    late_ms = np.random.default_rng(5).integers(-1, 2, len(seconds))
    times = pd.to_datetime(1.75e12 + seconds * 1000 + late_ms, unit="ms", utc=True)
    given = pd.Series(np.where(seconds % 120 < 10, 5.0, 0.0), times, name="attenuation_db")
    tables = fw.statistics(given, filter_hz=0, thresholds_db=[3, 5], durations_s=[9, 10]).tables
    assert tables["Fades"]["fades"].tolist() == [90, 0]
    assert tables["Normalised fade duration"]["p"].tolist() == [1, 0]
    assert tables["Number of fades by duration"]["3_db"].tolist() == [90, 90, 90]
