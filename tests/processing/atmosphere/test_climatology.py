import numpy as np
import pytest

from processing.atmosphere import climatology
from processing.atmosphere.radiating import fit_tmr_law
from tests.support import utc

DAY, YEAR = 86400, 365.2425 * 86400
RANDOM = np.random.default_rng(0)
EVERY_S = utc("2006-04-01") + np.arange(2920) * DAY / 2
TIMES_S = np.delete(EVERY_S, np.r_[400:520, RANDOM.choice(2920, 500)])
JULY = utc("2006-07-25")


def test_known_cycles_are_recovered_from_four_years_with_ascents_missing():
    turn = 2 * np.pi * (TIMES_S - JULY)
    vapour_db = 0.384 + 0.194 * np.cos(turn / YEAR) + 0.04 * np.cos(2 * turn / YEAR)
    vapour_db += 0.02 * np.cos(turn / DAY) + RANDOM.normal(0, 0.06, len(turn))
    year = climatology.yearly_cycle(TIMES_S, vapour_db)
    assert (year.mean, year.amplitude) == pytest.approx((0.384, 0.194), abs=0.005)
    assert year.peak_s == pytest.approx(JULY % YEAR, abs=3 * DAY)
    cycles = climatology.strongest_cycles(TIMES_S, vapour_db)
    assert [cycle.period_s / DAY for cycle in cycles[:3]] == pytest.approx(
        [365.2, 182.6, 1], rel=0.02
    )
    assert [cycle.amplitude for cycle in cycles[:3]] == pytest.approx(
        [0.194, 0.04, 0.02], abs=0.006
    )


def test_five_months_make_no_yearly_cycle():
    assert climatology.yearly_cycle(EVERY_S[:300], RANDOM.normal(size=300)) is None


def known_tmr(count):
    vapour_mm = RANDOM.uniform(4, 45, count)
    liquid_mm = np.where(RANDOM.random(count) < 0.5, 0, RANDOM.uniform(0.01, 0.6, count))
    return vapour_mm, liquid_mm, true_tmr_k(vapour_mm, liquid_mm) + RANDOM.normal(0, 1.5, count)


def true_tmr_k(vapour_mm, liquid_mm):
    return (7.5 - 3.4 * liquid_mm) * np.sqrt(vapour_mm) + 245 + 12 * np.sqrt(liquid_mm)


def test_a_known_tmr_law_is_recovered_from_no_liquid_and_ten_equal_classes():
    law = fit_tmr_law(*known_tmr(6000))
    cloudless, *cloudy = law.classes
    assert cloudless.liquid_range_mm == (0, 0)
    assert len(cloudy) == 10
    assert np.ptp([each.count for each in cloudy]) <= 1
    assert law.slope_at_0 == pytest.approx(7.5, abs=0.06)
    assert law.slope_per_mm == pytest.approx(-3.4, abs=0.3)
    assert cloudless.variance_k2 == pytest.approx(2.25, rel=0.1)
    vapour_mm, liquid_mm = np.meshgrid([5, 20, 40], [0, 0.1, 0.3, 0.5])
    assert law.tmr_k(vapour_mm, liquid_mm) == pytest.approx(
        true_tmr_k(vapour_mm, liquid_mm), abs=0.4
    )


def test_few_ascents_make_few_classes_or_no_law():
    assert 2 <= len(fit_tmr_law(*known_tmr(70)).classes) <= 4
    assert fit_tmr_law(*known_tmr(4)) is None


def test_groups_by_month_and_the_slope_through_the_origin():
    time_s = np.array([utc(t) for t in ("2009-12-31 12:00", "2010-01-01", "2011-01-31 12:00")])
    groups = climatology.grouped(climatology.months(time_s), np.array([5.0, 1, 3]))
    assert (list(groups.keys), list(groups.mean), groups.spread[0]) == ([1, 12], [2, 5], 2**0.5)
    assert climatology.db_per_mm(np.array([10.0, 20]), np.array([0.12, 0.24])) == pytest.approx(
        (0.012, 0)
    )


def test_spreads_years_and_launch_hours():
    assert climatology.grouped(np.zeros(3, int), np.array([1.0, 4, 7])).spread == [3]
    assert climatology.db_per_mm(np.ones(2), np.array([1.0, 5])) == (3, 2)
    time_s = np.array([utc(f"2009-12-31 {when}") for when in ("05:15", "11:00", "20:55", "21:05")])
    assert list(climatology.launch_hours(time_s)) == [6, 12, 18, 0]
    assert list(climatology.years(time_s + 3 * 3600)) == [2009, 2009, 2009, 2010]


@pytest.mark.parametrize("step_s", [DAY / 4, DAY])
def test_the_spectrum_shows_a_sinusoid_at_its_period_and_amplitude(step_s):
    time_s = JULY + np.arange(0, 200 * DAY, step_s)
    periods_s, amplitude = climatology.spectrum(time_s, 5 + 0.3 * np.sin(time_s / DAY * np.pi / 5))
    assert (periods_s[amplitude.argmax()], amplitude.max()) == pytest.approx((10 * DAY, 0.3))
    assert periods_s[-1] == pytest.approx(2 * step_s)
