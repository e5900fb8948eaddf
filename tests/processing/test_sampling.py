import numpy as np
import pandas as pd
import pytest
from scipy import signal

from processing.sampling.gaps import find_gaps, shares_s
from processing.sampling.resolution import resolution_db
from processing.sampling.running import interpolate, running_mean
from processing.sampling.smoothing import impulse_response
from processing.series import Series

NAN = np.nan


def test_a_running_mean_is_pandas_centred_one_for_uneven_times():
    random = np.random.default_rng(0)
    time_s, values = np.cumsum(random.integers(1, 9, 200)), random.normal(size=200)
    theirs = pd.Series(values, pd.to_datetime(time_s, unit="s")).rolling(
        "40s", center=True, closed="both"
    )
    mean, count = running_mean(time_s, values, 40)
    assert mean == pytest.approx(theirs.mean().to_numpy())
    assert list(count) == list(theirs.count())


def test_a_short_gap_is_crossed_and_beside_a_long_one_the_nearest_value_holds():
    expected = {989: NAN, 990: 1, 1025: 2, 1110: 5, 1111: NAN, 1190: NAN, 1191: 9, 1211: 9}
    known = np.array([1000.0, 1100, 1201]), np.array([1.0, 5, 9])
    found = interpolate(np.array(list(expected)), *known, gap_s=100, hold_s=10)
    assert found == pytest.approx(list(expected.values()), nan_ok=True)


def test_a_missing_sample_is_a_gap_and_neither_jitter_nor_a_change_of_rate_is():
    steps_s = np.r_[[1] * 15, 1.7, [1] * 15, 1.8, [1] * 15, [30] * 15, 60, [30] * 15]
    time_s = np.r_[0, np.cumsum(steps_s)]
    assert list(find_gaps(time_s)) == [31, 62]
    assert shares_s(time_s)[[15, 31, 47, 62, -1]] == pytest.approx([1.7, 1, 30, 30, 30])


@pytest.mark.parametrize("taper_s", [0, 60])
def test_the_impulse_response_is_scipys_tukey_window_with_an_area_of_one(taper_s):
    lag_s, weight = impulse_response(240, taper_s)
    window = signal.windows.tukey(2401, 2 * taper_s / 240)
    expected = np.interp(lag_s, np.linspace(-120, 120, 2401), window / window.mean() / 240, 0, 0)
    off_edge = np.abs(np.abs(lag_s) - 120) > 0.1
    assert weight[off_edge] == pytest.approx(expected[off_edge], abs=1e-5)


@pytest.mark.parametrize("step_db", [0.1, 0.5, 1])
def test_the_resolution_is_found_though_some_samples_were_interpolated(step_db):
    seconds = np.arange(3000.0)
    level_db = -70.03 + step_db * np.round(4 * np.sin(seconds / 40))
    level_db[::50] += 0.3 * step_db
    assert resolution_db(Series.of(seconds, level_db)) == pytest.approx(step_db)
