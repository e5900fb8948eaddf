"""The user's definitions and a paper's statistics, against closed forms and numpy."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy
from itur.models import itu1623

import fadewatch as fw
from processing.errors import InputError
from processing.statistics.campaign import campaign_statistics
from processing.statistics.definitions import Definitions
from processing.statistics.slopes import EDGES_DB_PER_S
from processing.statistics.tally import Counting
from tests.support import ROOT, utc
from tests.support.campaigns import DAY, HOUR
from tests.support.results import START, boxes, results
from tests.support.studies import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

UNFILTERED = "--filter-hz=0"


def counted(folder, **definitions):
    return campaign_statistics(folder, Counting(Definitions(**definitions)))


def stats(folder, *options):
    return json.loads(command("stats", folder.path, "--json", *options))


def scintillation_db(seconds, sigma_db, seed=0):
    """Flat up to about 0.2 Hz."""
    step_s, white = seconds[1] - seconds[0], np.random.default_rng(seed).normal(size=len(seconds))
    coloured = scipy.signal.lfilter([1], [1, -np.exp(-2 * np.pi * 0.2 * step_s)], white)
    return sigma_db * coloured / coloured.std()


@pytest.mark.parametrize(("first", "extra_days"), [("2021-01-01", 0), ("2020-10-01", 70)])
def test_the_worst_month_is_the_mean_of_each_years_worst(tmp_path, first, extra_days):
    """Each year has one wet June. A few months left over make no year."""
    seconds = np.arange(0, (1096 + extra_days - 1) * DAY, 2 * HOUR) + utc(first) - START
    seconds = seconds[pd.to_datetime(START + seconds, unit="s").day <= 15]
    wet_days = {2021: 1, 2022: 2, 2023: 6}
    junes = ((utc(f"{year}-06-02") - START, days) for year, days in wet_days.items())
    excess_db = boxes(seconds, *((at_s, at_s + days * DAY, 9) for at_s, days in junes))
    statistics = campaign_statistics(results(tmp_path, seconds, excess_db))
    assert np.interp(8, *statistics.curve(statistics.worst_month("excess"))) == pytest.approx(20)


def test_normalised_durations_at_the_users_thresholds(tmp_path):
    seconds, lengths_s = np.arange(4.0 * HOUR), np.array([5, 10, 40, 61, 300])
    fades = [
        (1000 * (n + 1), 1000 * (n + 1) + own, 3 + 5 * (own > 50))
        for n, own in enumerate(lengths_s)
    ]
    folder = results(tmp_path, seconds, boxes(seconds, *fades), "E")
    found = stats(
        folder, "--thresholds=7,2.5,9", "--durations", "10", "60", "--percentages=2.7", UNFILTERED
    )
    assert [list(row.values()) for row in found["fade_durations"]] == [
        [2.5, 10, 0.6, pytest.approx(401 / 416)],
        [2.5, 60, 0.4, pytest.approx(361 / 416)],
        [7, 10, 1, 1],
        [7, 60, 1, 1],
    ]
    assert list(found["fade_durations"][0]) == ["threshold_db", "duration_s", "of_fades", "of_time"]
    assert [(row["threshold_db"], row["count"]) for row in found["fades"]] == [
        (2.5, 5),
        (7, 2),
        (9, 0),
    ]
    assert [(row["percent"], row["attenuation_db"]) for row in found["percentiles"]] == [(2.7, 3)]


def test_p1623_and_the_test_variables_of_p311_stand_beside_them(tmp_path):
    seconds, lengths_s = np.arange(4.0 * HOUR), np.array([2, 3, 4, 6, 9, 15, 25, 50, 90, 200, 700])
    fades = [(1000 * (n + 1), 1000 * (n + 1) + own, 4) for n, own in enumerate(lengths_s)]
    results(tmp_path, seconds, boxes(seconds, *fades), "E")
    station = ROOT / "resources/stations/spino-hot-bird-6.toml"
    found = fw.statistics(tmp_path, thresholds_db=3, durations_s=[10, 60], station=station)
    # The filter takes away fades of 10 s, so the model is set beside the longer ones alone.
    assert np.isnan(found.tables["Normalised fade duration"]["p_by_p_1623"]).tolist() == [
        True,
        False,
    ]
    found = fw.statistics(
        tmp_path, thresholds_db=3, durations_s=[10, 60], station=station, filter_hz=0
    )
    table = found.tables["Normalised fade duration"]
    p, f, *_ = itu1623.fade_duration(np.array([10, 60]), 3, 37.55, 19.701, 1000)
    assert table["p_by_p_1623"] == pytest.approx(p, rel=1e-3)
    assert table["f_by_p_1623"] == pytest.approx(f, rel=1e-3)
    longer = lengths_s > [[10], [60]]
    of_number = np.log(p / longer.mean(axis=1)).mean()
    of_time = np.log((1 - f) / (1 - longer @ lengths_s / lengths_s.sum())).mean()
    scores = found.tables["Model tests"]
    assert list(scores["statistic"][:2]) == ["fade probability", "fade time"]
    assert list(scores["mean"][:2]) == [round(of_number, 2), round(of_time, 2)]


def test_a_filter_makes_the_count_of_fades_the_same_at_1_and_10_hz(tmp_path):
    seconds = np.arange(0, 3 * HOUR, 0.1)
    excess_db = 6 * np.sin(np.pi * seconds / 1200) ** 2 + scintillation_db(seconds, 0.15)
    fast, slow = (results(tmp_path / str(n), seconds[::n], excess_db[::n], "E") for n in (1, 10))
    for folder in (fast, slow):
        assert len(counted(folder).tally.fades[3].start_s) == 9
    unfiltered = [
        len(counted(folder, filter_hz=0).tally.fades[3].start_s) for folder in (fast, slow)
    ]
    assert unfiltered[0] > 3 * unfiltered[1] > 3 * 18
    warning, out = "number of fades depends on the sample rate", tmp_path / "tables"
    for options, said in {(UNFILTERED,): warning, (): "low-passed at 0.02 Hz"}.items():
        command("stats", slow.path, "--out", out, *options)
        text = (out / "number-of-fades-by-duration.csv").read_text("utf-8")
        assert said in text
        assert (warning in text) == bool(options)


def test_the_filter_is_3_db_down_at_its_cut_off(tmp_path):
    seconds = np.arange(0, 2000, 0.25)
    folder = results(tmp_path, seconds, 5 - 2 * np.cos(2 * np.pi * 0.025 * seconds), "E")
    filtered = counted(
        folder, filter_hz=0.025, thresholds_db=[5 + 2**0.5 - 0.02, 5 + 2**0.5 + 0.02]
    )
    assert [len(own.start_s) for own in filtered.tally.fades.values()] == [50, 0]


def test_the_filter_reaches_neither_across_a_gap_nor_into_a_lost_lock(tmp_path):
    seconds = np.r_[0:1000, 1005:3000].astype(float)
    excess_db = boxes(seconds, (1005, 2002, 12), (2000, 2002, 13))
    flags = np.where(excess_db > 20, "AE", "E")
    filtered = counted(results(tmp_path, seconds, excess_db, flags), filter_hz=0.02)
    assert [list(filtered.tally.fades[db].durations_s) for db in (1, 10)] == [[997], [997]]
    assert filtered.whole.exceedances["excess"].above_s[[5, 599, 600, 1250, 1251]] == pytest.approx(
        [997, 997, 2, 2, 0]
    )


def test_the_days_to_look_at_can_be_left_out(tmp_path):
    seconds = np.arange(0, 3 * DAY, 60.0)
    folder = results(
        tmp_path, seconds, boxes(seconds, (3600, 7200, 4), (DAY + 3600, DAY + 9000, 9))
    )
    with pytest.raises(InputError, match="do not say which days are in doubt"):
        counted(folder, with_doubtful=False)
    (tmp_path / "summary.json").write_text('{"days_to_check": [{"day": "2022-06-01"}]}')
    every, sure = stats(folder), stats(folder, "--without-doubtful")
    assert [own["fades"][0]["total_s"] for own in (every, sure)] == [9000, 3600]
    assert (sure["valid_s"], sure["left_out_s"]) == (2 * DAY, DAY)
    assert sure["days_left_out"] == ["2022-06-01"]


def test_the_signed_slope_its_deviation_and_s(tmp_path):
    """The logarithm of A is a triangle, so the slope is 0.004 A or −0.002 A."""
    seconds = np.arange(0, 12 * HOUR, 1.0)
    excess_db = np.exp(np.interp(seconds % 3600, [0, 1200, 3600], [-1.5, 3.3, -1.5]))
    found = stats(
        results(tmp_path, seconds, excess_db, "E"),
        "--slope-levels",
        "10",
        "--slope-interval",
        "4",
        "--slope-cutoff-hz",
        "0.05",
    )["fade_slope"]
    gradient = np.sqrt(0.004**2 / 3 + 0.002**2 * 2 / 3)
    at_10 = next(row for row in found["deviation"] if round(row["attenuation_db"]) == 10)
    assert at_10["sigma_db_per_s"] == pytest.approx(10 * gradient, rel=0.02)
    factor = np.sqrt(2 * np.pi**2 / (20**2.3 + 8**2.3) ** (1 / 2.3))
    assert found["s"] == pytest.approx(gradient / factor, rel=0.02)
    density = pd.DataFrame(found["density"])
    share, slope = density["density_s_per_db"] * np.diff(EDGES_DB_PER_S), density["slope_db_per_s"]
    assert share[slope.between(0.03, 0.05)].sum() == pytest.approx(1 / 3, abs=0.01)
    assert share[slope.between(-0.025, -0.015)].sum() == pytest.approx(2 / 3, abs=0.01)


def test_the_spectrum_is_welchs_over_all_the_days(tmp_path):
    seconds = np.arange(DAY - HOUR, DAY + HOUR, 0.25)
    excess_db = scintillation_db(seconds, 0.1) * np.where(seconds < DAY, 1, 2)
    spectrum = campaign_statistics(results(tmp_path, seconds, excess_db)).tally.spectrum
    at_hz, density = scipy.signal.welch(excess_db, 4, nperseg=2048, detrend="linear")
    for low_hz, high_hz in [(0.0316, 0.1), (0.1, 1)]:
        ours = (spectrum.frequency_hz > low_hz) & (spectrum.frequency_hz < high_hz)
        mean = np.average(spectrum.density[ours], weights=spectrum.lines[ours])
        assert mean == pytest.approx(density[(at_hz > low_hz) & (at_hz < high_hz)].mean(), rel=0.03)


def test_the_sky_noise_of_a_dry_day_has_no_scintillation_in_it(tmp_path):
    seconds = np.arange(float(DAY))
    results(tmp_path, seconds, scintillation_db(seconds, 0.06))
    true_k = 275 - (275 - 2.7) * 10**-0.05
    assert fw.statistics(tmp_path).tables["Sky noise exceeded"]["sky_noise_k"] == pytest.approx(
        true_k, abs=1.3
    )
    drawn_k = fw.figure(tmp_path, "sky-noise-series").axes[0].lines[0].get_ydata()
    assert np.nanmax(drawn_k) == pytest.approx(true_k, abs=1)


def test_a_month_without_data_is_listed_and_drawn_as_unavailable(tmp_path):
    seconds = np.r_[np.arange(DAY, 16 * DAY, HOUR), np.arange(62 * DAY, 63 * DAY, HOUR)]
    results(tmp_path, seconds, 0.0 * seconds)
    assert list(fw.statistics(tmp_path).tables["Availability"]["availability_percent"][:3]) == [
        50,
        0,
        100,
    ]
    assert [bar.get_height() for bar in fw.figure(tmp_path, "availability").axes[0].patches] == [
        50,
        0,
        100,
    ]


def test_a_window_is_classed_by_its_own_excess_and_can_be_high_passed():
    seconds = np.arange(0, 4 * HOUR, 0.5)
    fast_db = 0.1 * 2**0.5 * np.sin(2 * np.pi * 0.05 * seconds)
    rain_db = 3 * np.sin(np.pi * np.clip((seconds - 2 * HOUR) / 1200, 0, 1)) ** 2
    level = START + seconds, -70 - rain_db + fast_db
    options = {"method": "ruler", "events": [(START + HOUR, START + 3 * HOUR)]}
    windows = fw.scintillation(level, **options).to_dataframe()
    assert ((windows["state"] == "clear") == (rain_db.reshape(-1, 120).mean(axis=1) < 0.2)).all()
    for cutoff_hz, sigma_db in {0.05: 0.1 / 2**0.5, 0.01: 0.1}.items():
        windows = fw.scintillation(level, sigma_filter_hz=cutoff_hz, **options)
        assert np.median(windows["sigma_db"]) == pytest.approx(sigma_db, rel=0.01)
