import numpy as np
import pytest
import scipy.signal

import fadewatch as fw
from processing.beacon.attenuation import Attenuation
from processing.beacon.ruler import RulerSettings, ruler_rule, ruler_rule_between
from processing.errors import InputError
from processing.events import Event, EventKind
from processing.sampling.smoothing import frequency_response, smooth
from processing.series import Flag, Series
from station.simulator import Sky
from station.simulator.logs import as_series
from station.simulator.weather import Fade
from tests.support import utc

T0 = utc("2026-03-01")
SECONDS = np.arange(20_000.0)
EVENT = Event(T0 + 8000, T0 + 10_000)


def triangle(seconds, depth_db=10):
    return depth_db * np.maximum(0, 1 - np.abs(seconds - 9000) / 900)


def ramp(seconds):
    return -70 - 2e-4 * seconds


def test_smoothing_is_scipys_tukey_window():
    values = np.random.default_rng(1).normal(-70, 1, 3000)
    window = scipy.signal.windows.tukey(241, 0.5)
    expected = np.convolve(values, window / window.sum(), "valid")
    assert smooth(T0 + SECONDS[:3000], values, 240, 60)[120:-120] == pytest.approx(
        expected, abs=1e-9
    )


@pytest.mark.parametrize(("window_s", "taper_s"), [(240, 60), (100, 0), (100, 50), (77, 13)])
def test_smoothing_is_exact_for_uneven_times(window_s, taper_s):
    random = np.random.default_rng(2)
    time_s = T0 + np.cumsum(random.exponential(3, 600) + 500 * (random.random(600) < 0.01))
    values = random.normal(-70, 1, 600)
    from_end_s = window_s / 2 - np.abs(time_s[:, None] - time_s)
    weights = np.sin(np.pi / 2 * np.clip(from_end_s / max(taper_s, 1e-9), 0, 1)) ** 2
    expected = weights @ values / weights.sum(axis=1)
    assert smooth(time_s, values, window_s, taper_s) == pytest.approx(expected, abs=1e-8)


def test_the_frequency_response_is_the_raised_cosines():
    frequency_hz, gain_db = frequency_response(240, 60)
    f = frequency_hz[frequency_hz < 0.005]
    expected = np.sinc(180 * f) * np.cos(np.pi * 60 * f) / (1 - (120 * f) ** 2)
    assert 10 ** (gain_db[: len(f)] / 20) == pytest.approx(np.abs(expected), abs=1e-4)


@pytest.mark.parametrize("step_s", [0.1, 1, 30, 300])
def test_a_fade_on_a_ramp_is_recovered_exactly(step_s):
    seconds = np.arange(0, 20_000, step_s)
    result = ruler_rule(Series.of(T0 + seconds, ramp(seconds) - triangle(seconds)), [EVENT])
    inner = (seconds > 120) & (seconds < seconds[-1] - 120)
    assert result.excess_db[inner] == pytest.approx(triangle(seconds)[inner], abs=1e-6)
    assert np.array_equal(result.level.has(Flag.EVENT), (seconds >= 8000) & (seconds <= 10_000))


def test_on_a_parabola_the_error_is_the_sagitta():
    curvature = 1e-7
    result = ruler_rule(Series.of(T0 + SECONDS, curvature * (SECONDS - 9000) ** 2), [EVENT])
    ends = np.arange(1001, 1061)  # the minute on either side
    assert result.excess_db[9000] == pytest.approx(curvature * np.mean(ends**2), abs=1e-9)


def test_one_noisy_sample_does_not_tilt_the_line():
    level = np.full(len(SECONDS), -70.0)
    level[7999] += 3
    assert ruler_rule(Series.of(T0 + SECONDS, level), [EVENT]).bridged_db[8000] < -69.94


def test_overlapping_events_and_a_gap_inside_change_nothing():
    seconds = np.delete(SECONDS, slice(8500, 8700))
    events = [Event(T0 + 8000, T0 + 9100), Event(T0 + 9000, T0 + 10_000, EventKind.SNOW)]
    result = ruler_rule(Series.of(T0 + seconds, ramp(seconds) - triangle(seconds)), events)
    # A cos² window of length W takes W (1/4 − 1/π²) times the slope off a triangle's tip.
    tip_db = 10 - 36 * (1 / 4 - 1 / np.pi**2) * 10 / 900
    assert result.peak(events[0]) == (T0 + 9000, pytest.approx(tip_db, abs=1e-3))


def test_clear_sky_between_two_close_events_anchors_both_lines():
    clear_db = -70 - 1e-3 * np.abs(SECONDS - 10_150).clip(150)
    events = [EVENT, Event(T0 + 10_300, T0 + 12_300)]
    result = ruler_rule(Series.of(T0 + SECONDS, clear_db - triangle(SECONDS)), events)
    assert result.excess_db[[9000, 11_300]] == pytest.approx([10, 0], abs=0.02)


def test_the_means_of_each_minute_are_timed_at_its_middle():
    result = ruler_rule(Series.of(T0 + SECONDS, -70 - triangle(SECONDS)), [EVENT]).by_minute()
    assert result.level.time_s[140] - T0 == 8430
    assert result.excess_db[140] == pytest.approx(triangle(8429.5))


@pytest.mark.parametrize("resumes_s", [None, 3e8], ids=["the end", "a gap of years"])
def test_an_event_with_one_known_end_holds_it_and_is_flagged(resumes_s):
    seconds = np.r_[SECONDS[:9500], [] if resumes_s is None else resumes_s + SECONDS[:500]]
    result = ruler_rule(Series.of(T0 + seconds, -70 - triangle(seconds) - (seconds > 1e8)), [EVENT])
    assert result.excess_db[9000] == pytest.approx(10)
    assert np.array_equal(result.level.has(Flag.EXTRAPOLATED), result.level.has(Flag.EVENT))


def test_with_no_clear_sky_there_is_no_number():
    result = ruler_rule(Series.of(T0 + SECONDS[8200:9800], ramp(SECONDS[8200:9800])), [EVENT])
    assert np.isnan(result.excess_db).all()
    assert result.level.has(Flag.EXTRAPOLATED).all()


def test_an_alarm_in_clear_sky_has_no_excess_and_enters_no_mean():
    alarm = (SECONDS > 7950) & (SECONDS < 7990)
    result = ruler_rule(Series.of(T0 + SECONDS, np.where(alarm, -98, -70), alarm), [EVENT])
    assert result.reference_db == pytest.approx(-70)
    assert np.array_equal(np.isnan(result.excess_db), alarm)


def test_an_alarm_in_a_fade_gives_a_true_lower_bound():
    true_db = triangle(SECONDS, 18)
    alarm = true_db > 15  # and then it reads 28 dB down, which the fade never reached
    level = Series.of(T0 + SECONDS, np.where(alarm, -98, -70 - true_db), alarm)
    result = fw.attenuation(level, method="ruler", events=[EVENT])
    assert result["excess_db"][alarm] == pytest.approx(15)


def test_an_invalid_stretch_is_bridged_and_left_empty():
    invalid = Event(EVENT.start_s, EVENT.end_s, EventKind.INVALID)
    result = ruler_rule(Series.of(T0 + SECONDS, -70 - triangle(SECONDS)), [invalid])
    assert result.reference_db == pytest.approx(-70)
    assert np.array_equal(np.isnan(result.excess_db), result.level.has(Flag.INVALID))
    assert result.level.has(Flag.INVALID).sum() == 2001


@pytest.mark.parametrize("step_s", [5000.5, 9500.5], ids=["in clear sky", "in the fade"])
def test_nothing_is_smoothed_across_a_repointing(step_s):
    level = Series.of(T0 + SECONDS, -70 + 2.0 * (step_s < SECONDS) - triangle(SECONDS))
    result = ruler_rule(level, [EVENT, Event(T0 + step_s, T0 + step_s, EventKind.REPOINT)])
    assert result.excess_db == pytest.approx(triangle(SECONDS), abs=1e-9)


def test_a_taper_longer_than_half_the_window_is_refused():
    with pytest.raises(InputError, match="at most half"):
        RulerSettings(window_s=100)


@pytest.mark.parametrize("seed", range(4))
def test_showers_match_the_simulators_truth(seed):
    sky = Sky(seed, (Fade(T0 + 20_000, 900, 20, pattern=seed), Fade(T0 + 60_000, 1800, 8)), ())
    truth = sky.truth(T0 + np.arange(86400.0))
    result = ruler_rule(as_series(truth), sky.events(T0, T0 + 86400))
    error_db, in_rain = result.excess_db - truth.excess_db, truth.rain_db > 0
    # A chord across 30 minutes of this daily swing sags by 0.03 dB; each end has 0.02 dB of noise.
    assert np.sqrt(np.mean(error_db[in_rain] ** 2)) < 0.06
    assert np.sqrt(np.mean(error_db[~in_rain] ** 2)) < 0.02
    assert abs(result.excess_db[~in_rain].mean()) < 0.001


def test_a_day_at_a_time_leaves_no_seam():
    fades = Fade(T0 + 70_000, 30_000, 3), Fade(T0 + 100_010, 900, 9), Fade(T0 + 172_790, 2000, 5)
    sky = Sky(1, fades, ())
    level = as_series(sky.truth(T0 + np.arange(0, 3 * 86400.0, 2)))
    events = sky.events(T0, T0 + 3 * 86400)
    days = [
        ruler_rule_between(level.between, T0 + n * 86400, T0 + (n + 1) * 86400, events)
        for n in range(3)
    ]
    joined = np.concatenate([day.excess_db for day in days])
    assert joined == pytest.approx(ruler_rule(level, events).excess_db, abs=1e-8)


def test_a_peak_is_not_one_noisy_sample():
    time_s = T0 + np.arange(7200.0)
    excess_db = np.where((time_s >= T0 + 3000) & (time_s < T0 + 3600), 3.0, 0)
    excess_db[3300] = 21
    unknown = np.full(len(time_s), np.nan)
    level = Series.of(time_s, -70 - excess_db)
    result = Attenuation(level, unknown, excess_db, unknown, unknown, unknown)
    # A cos² window of 36 s gives its middle sample a weight of 1/18.
    assert result.peak(Event(T0 + 2900, T0 + 3700)) == (T0 + 3300, pytest.approx(4, abs=0.02))
