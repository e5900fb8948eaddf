import numpy as np
import pytest
from scipy import signal, stats

from processing.beacon.ruler import ruler_rule
from processing.beacon.scintillation import (
    Scintillation,
    State,
    daily_cycle,
    distribution,
    fit_events,
    scintillation,
)
from processing.beacon.spectrum import SpectrumFit, power_spectrum
from processing.events import Event, EventKind
from processing.series import Flag, Series
from processing.study.recipe import Recipe
from processing.study.run import Run
from processing.study.scintillation_study import study_scintillation
from station.simulator import Sky
from station.simulator.logs import as_series
from station.simulator.weather import Fade
from tests.support import utc
from tests.support.campaigns import DAY, HOUR, analysed

START = utc("2022-05-16")
SECONDS = np.arange(4 * HOUR, dtype=float)
NOISE = np.random.default_rng(1).normal(size=len(SECONDS))


def measure(level_db, events=(), seconds=SECONDS, flags=None):
    return scintillation(ruler_rule(Series.of(START + seconds, level_db, flags), events), events)


def test_sigma_is_the_scatter_about_each_minutes_line_and_a_ramp_does_not_move_it():
    level_db = -70 + 0.05 * NOISE
    expected_db = signal.detrend(level_db.reshape(-1, 60)).std(axis=1, ddof=2)
    windows = measure(level_db)
    assert windows.sigma_db == pytest.approx(expected_db)
    assert windows.time_s[:2] - START == pytest.approx([30, 90])
    assert measure(level_db - SECONDS / 100).sigma_db == pytest.approx(expected_db)


@pytest.mark.parametrize(("samples", "windows"), [(45, 240), (44, 239)])
def test_a_window_needs_three_quarters_of_its_samples(samples, windows):
    kept = ~np.isin(SECONDS, np.arange(600 + samples, 660))
    assert len(measure(-70 + 0.05 * NOISE[kept], seconds=SECONDS[kept])) == windows


def test_sigma_follows_the_simulators_truth_through_a_day_with_rain(tmp_path):
    truth = Sky(4, (Fade(START + 15 * HOUR, 6 * HOUR, 4),), ()).truth(START + np.arange(float(DAY)))
    windows = study_scintillation(Run(analysed(tmp_path, as_series(truth)), Recipe())).windows
    for state in (State.CLEAR, State.RAIN):
        own = windows.only(state)
        true_db = np.interp(own.time_s, truth.time_s, truth.sigma_db)
        assert own.sigma_db.mean() == pytest.approx(true_db.mean(), rel=0.05)
    hours, sigma_db = daily_cycle(windows.only(State.CLEAR))
    assert hours[np.nanargmax(sigma_db)] == pytest.approx(12, abs=1)


def test_a_window_needs_most_of_its_samples_and_none_in_alarm():
    flags = np.zeros(len(SECONDS))
    flags[60:65] = flags[120:160] = Flag.ALARM
    kept = (SECONDS < 185) | (SECONDS >= 230)
    level_db = np.where(flags, -98, -70 + 0.05 * NOISE)
    windows = measure(level_db[kept], (), SECONDS[kept], flags[kept])
    assert windows.time_s[:3] - START == pytest.approx([30, 90, 270])
    assert windows.sigma_db.max() < 0.1


def test_slow_data_gets_a_reason_and_no_figure(tmp_path):
    level = Series.of(START + SECONDS[::30], -70 + 0.05 * NOISE[::30])
    study = study_scintillation(Run(analysed(tmp_path, level), Recipe()))
    assert (len(study.windows), study.spectrum) == (0, None)
    assert "30 s apart" in study.why_none


def test_only_stationary_rain_counts_unless_the_operator_says_otherwise():
    fade_db = np.interp(SECONDS, [3600, 3900, 6000, 6300], [0, 8, 8, 0])
    level_db, rain = -70 - fade_db + 0.05 * NOISE, Event(START + 3600, START + 6300)
    assert list(measure(level_db, [rain]).state[[10, 62, 80, 102]]) == [0, 2, 1, 2]
    edits = [
        Event(START + 3600, START + 3900, EventKind.STEADY),
        Event(START + 4800, START + 4860, EventKind.UNSTEADY),
    ]
    assert list(measure(level_db, [rain, *edits]).state[[10, 62, 80, 102]]) == [0, 1, 2, 2]


def test_each_event_gets_its_own_slope():
    events, fade_db, sigma_db = [], 0, 0.03
    for start_s, slope in ((600, 0.02), (7800, 0.05)):
        own_db = np.interp(SECONDS, start_s + np.array([0, 3000, 6000]), [0, 5, 0])
        fade_db, sigma_db = fade_db + own_db, sigma_db + slope * own_db
        events.append(Event(START + start_s, START + start_s + 6000))
    fits = fit_events(measure(-70 - fade_db + sigma_db * NOISE, events), events)
    assert [fit.slope for fit in fits] == pytest.approx([0.02, 0.05], rel=0.1)
    assert [fit.intercept_db for fit in fits] == pytest.approx([0.03, 0.03], abs=0.01)


def test_the_line_the_daily_cycle_and_the_distribution_of_known_windows():
    time_s, excess_db = START + 23 * HOUR + 900 * np.arange(0.5, 8), np.arange(1.0, 9)
    sigma_db = np.array([0.03, 0.06, 0.05, 0.1, 0.09, 0.16, 0.11, 0.2])
    windows = Scintillation(time_s, sigma_db, excess_db, np.full(8, State.RAIN))
    (fit,), theirs = (
        fit_events(windows, [Event(START, START + 2 * DAY)]),
        stats.linregress(excess_db, sigma_db),
    )
    assert (fit.slope, fit.intercept_db, fit.correlation) == pytest.approx(theirs[:3])
    hours, mean_db = daily_cycle(windows)
    assert list(hours) == [hour + 0.5 for hour in range(24)]
    assert mean_db == pytest.approx([0.14, *[np.nan] * 22, 0.06], nan_ok=True)
    assert list(distribution(windows, np.array([0, 0.055, 0.105, 1]))) == [25, 37.5, 37.5]


def test_only_the_windows_that_a_repointing_touches_are_left_out():
    windows = measure(-70 + 0.05 * NOISE, [Event(START + 130, START + 190, EventKind.REPOINT)])
    assert list(windows.time_s[:4] - START) == [30, 90, 270, 330]


def test_white_noise_has_welchs_density_and_each_point_counts_its_lines():
    spectrum = power_spectrum([Series.of(START + SECONDS, NOISE)])
    density = signal.welch(NOISE, 1, nperseg=512, detrend="linear")[1][3:-1]
    assert np.average(spectrum.density, weights=spectrum.lines) == pytest.approx(density.mean())
    assert spectrum.lines.sum() == len(density) * (len(NOISE) // 256 - 1)


def test_a_fall_much_steeper_than_kolmogorovs_is_put_down_to_the_receiver():
    fits = (SpectrumFit(0.01, 0.3, slope, None) for slope in (-8 / 3, -3.9, -4.1))
    assert [fit.looks_filtered for fit in fits] == [False, False, True]


def coloured(rate_hz, density):
    count = int(6 * HOUR * rate_hz)
    frequency_hz = np.fft.rfftfreq(count, 1 / rate_hz)
    white = np.fft.rfft(np.random.default_rng(2).normal(size=count))
    level_db = np.fft.irfft(white * np.sqrt(density(frequency_hz) * rate_hz / 2))
    return Series.of(START + np.arange(count) / rate_hz, level_db)


@pytest.mark.parametrize(("rate_hz", "corner_hz", "slope"), [(10, 0.3, -8 / 3), (1, 0.05, -2)])
@pytest.mark.parametrize("knee", ["round", "sharp"])
def test_the_spectrum_recovers_slope_corner_and_floor(rate_hz, corner_hz, slope, knee):
    def density(frequency_hz):
        fall = (frequency_hz / corner_hz) ** -slope
        return 0.01 / (1 + fall if knee == "round" else np.maximum(1, fall)) + floor

    floor = 0.03 * (rate_hz / 2 / corner_hz) ** slope
    fit = power_spectrum([coloured(rate_hz, density)]).fit
    assert fit.slope == pytest.approx(slope, abs=0.3)
    assert fit.corner_hz == pytest.approx(corner_hz, rel=0.15)
    assert fit.plateau_db2_per_hz == pytest.approx(0.01, rel=0.2)
    assert fit.floor_db2_per_hz == pytest.approx(floor, rel=0.3)


def test_white_noise_has_no_corner():
    assert power_spectrum([coloured(1, lambda f: 0.01 + 0 * f)]).fit is None
