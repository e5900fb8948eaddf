import numpy as np
import pytest

from processing.atmosphere import climatology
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


def test_a_known_tmr_law_is_recovered_in_each_class_of_liquid():
    vapour_mm, liquid_mm = RANDOM.uniform(4, 45, 3000), RANDOM.choice([0, 0.03, 0.15, 0.5], 3000)
    tmr_k = (
        (7.5 - 3.4 * liquid_mm) * np.sqrt(vapour_mm)
        + 245
        + 10 * liquid_mm
        + RANDOM.normal(0, 1.5, 3000)
    )
    laws = climatology.tmr_laws(vapour_mm, liquid_mm, tmr_k)
    assert [law.slope for law in laws] == pytest.approx([7.5, 7.398, 6.99, 5.8], abs=0.15)
    assert [law.offset_k for law in laws] == pytest.approx([245, 245.3, 246.5, 250], abs=0.7)
    assert [law.variance_k2 for law in laws] == pytest.approx([2.25] * 4, rel=0.15)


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
