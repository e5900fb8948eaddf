"""The thresholds and weights that the manual states, each tried just on both sides."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from processing.formats.meteo.gauge_files import read_gauge
from processing.statistics.campaign import Period, campaign_statistics
from processing.statistics.confidence import intervals_db
from processing.statistics.definitions import Definitions
from processing.statistics.exceedance import LEVELS_DB, Exceedance
from processing.statistics.percentiles import percentiles
from processing.statistics.rain import ConcurrentRain
from processing.statistics.tables.variability import fade_table
from processing.statistics.tally import UNCERTAINTY, Counting
from processing.statistics.time_diversity import lesser_key
from processing.utc import iso
from tests.support.campaigns import DAY, HOUR
from tests.support.results import START, boxes, results


def counted(folder, **definitions):
    return campaign_statistics(folder, Counting(Definitions(filter_hz=0, **definitions)))


def at_percent(statistics, percent):
    return next(row for row in percentiles(statistics, "excess") if row.percent == percent)


@pytest.mark.parametrize(("lost_s", "range_db"), [(9.9, 19.98), (10.1, 10)])
def test_a_level_is_published_while_its_two_shares_lie_within_a_tenth(lost_s, range_db):
    """The fade is at 20 dB for 100 s. In the lost time it is only known to be over 10 dB."""
    values_db, is_beyond = np.array([0, 20, 10.0]), np.array([False, False, True])
    exceedance = Exceedance.of(values_db, np.array([1000, 100, lost_s]), is_beyond)
    assert exceedance.range_db == pytest.approx(range_db)


@pytest.fixture(scope="module")
def four_junes(tmp_path_factory):
    """Sixteen days of each month of 2021 and 2022, and of two more Junes. June is always wet."""
    folder = tmp_path_factory.mktemp("junes")
    times = pd.date_range("2021-01-01", "2024-07-01", freq="1h", inclusive="left")
    times = times[(times.day <= 16) & ((times.year <= 2022) | (times.month == 6))]
    excess_db = np.where(times.month == 6, 5, 1) + times.hour.to_numpy() / 100
    seconds = times.to_numpy("M8[s]").astype(float) - START
    rain = pd.Series(10.0 * (times.month == 6), times.rename("time"), name="rain_mm_h")
    rain.to_csv(folder / "gauge.csv")
    statistics = counted(results(folder / "out", seconds, excess_db), percentages=[12])
    return statistics, read_gauge(folder / "gauge.csv")


def test_the_interval_is_that_of_the_average_year(four_junes):
    """June is 8 % of a year, though it is 15 % of this record."""
    row = at_percent(four_junes[0], 12)
    assert 1 < row.low_db <= row.attenuation_db <= row.high_db < 2


def test_the_rain_rate_is_that_of_the_average_year(four_junes):
    statistics, gauge = four_junes
    rain = ConcurrentRain.of(gauge, statistics)
    assert rain.percent_above(5) == pytest.approx(100 * 30 / 365.25, rel=0.01)


def test_a_years_fades_are_scaled_up_for_the_time_that_it_misses(four_junes):
    table = fade_table(four_junes[0])
    mean = dict(zip(table["threshold_db"], table["mean"], strict=True))
    assert mean[3] == pytest.approx(365 / (12 * 16))


@pytest.mark.parametrize(("months", "years"), [(9, 2), (8, 1)])
def test_a_year_needs_three_quarters_of_the_fullest_years_months_for_a_worst_month(
    four_junes, months, years
):
    whole_month = {"excess": Exceedance.of(np.array([1.0]), np.array([30.0 * DAY]))}

    def period(first, length):
        return Period("", 1, whole_month, 0, (first, first + length))

    statistics = replace(
        four_junes[0],
        years=[period(0, 12), period(12, 12)],
        months=[period(number, 1) for number in range(12 + months)],
    )
    assert len(statistics.worst_month_years("excess")) == years


def days_at(levels_db):
    """Days of one second each, which stay at these attenuations."""
    return [np.ones(1 + np.sum(level_db > LEVELS_DB)) for level_db in levels_db]


def test_the_lower_limit_of_a_median_is_the_binomial_distributions():
    """With weights as Rubin's, the rank of the median is binomial. The draws add 0.03 dB."""
    levels_db = LEVELS_DB[1:1601]
    [[low_db, _]] = intervals_db(days_at(levels_db), [50], [16.0])
    assert low_db == pytest.approx(levels_db[int(stats.binom.ppf(0.025, 1599, 0.5))], abs=0.07)


@pytest.mark.parametrize("wet_days", [4, 5])
def test_an_interval_needs_five_days_over_its_attenuation(wet_days):
    days = days_at([9] * wet_days + [0] * 95)
    [[low_db, _]] = intervals_db(days, [1], [9.0])
    assert np.isnan(low_db) == (wet_days < 5)


@pytest.mark.parametrize(("apart_s", "storms"), [(HOUR - 60, 1), (HOUR + 60, 2)])
def test_fades_less_than_an_hour_apart_are_one_storm(tmp_path, apart_s, storms):
    seconds, spans = np.arange(0, 6.0 * HOUR, 10), [(600, 1800), (1800 + apart_s, 3000 + apart_s)]
    events = "".join(f"{iso(START + start)},{iso(START + end)},rain\n" for start, end in spans)
    excess_db = boxes(seconds, *((start, end, 6) for start, end in spans))
    assert (
        at_percent(counted(results(tmp_path, seconds, excess_db, "", events)), 5).events == storms
    )


def test_the_column_of_the_reference_is_its_95_percent_band(tmp_path):
    seconds = np.arange(0, 6.0 * HOUR, 10)
    statistics = counted(results(tmp_path, seconds, seconds / HOUR))
    exceedances = statistics.whole.exceedances
    exceedances[UNCERTAINTY] = exceedances["excess"].weighted(0.5)  # 0.5 dB at every moment
    found_db = at_percent(statistics, 10).reference_uncertainty_db
    assert found_db == pytest.approx(stats.norm.ppf(0.975, scale=0.5), abs=0.005)


def test_a_delay_shortens_a_square_fade_by_its_own_length(tmp_path):
    seconds = np.arange(4.0 * HOUR)
    statistics = counted(results(tmp_path, seconds, boxes(seconds, (1000, 3400, 6))))
    for delay_s in (60, 300, 600, 1800, 3600):
        above_s = statistics.whole.exceedances[lesser_key(delay_s)].above_s
        assert np.interp(3, LEVELS_DB, above_s) == max(0, 2400 - delay_s)
