import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from processing.sampling.envelope import Trace, visible_spans
from processing.sampling.gaps import find_gaps

TIME_S = 1.7e9 + np.arange(100_000.0)


@given(st.integers(0, 99_999), st.floats(3, 2e5), st.integers(100, 2000))
def test_a_one_sample_fade_shows_at_every_zoom_even_beside_an_alarm(row, span_s, bins):
    values = np.full(len(TIME_S), -70.0)
    values[row - 1], values[row] = np.nan, -80
    x, y = Trace(TIME_S, values, np.empty(0, int)).envelope(
        TIME_S[row] - span_s, TIME_S[row] + 1, bins
    )
    assert np.nanmin(y) == -80
    assert abs(x[np.nanargmin(y)] - TIME_S[row]) <= 2.001 * (span_s + 1) / bins
    assert len(x) <= 2 * bins + 12


def test_the_newest_sample_is_the_last_point():
    values = np.sin(np.arange(len(TIME_S)))
    x, y = Trace.of(TIME_S, values).envelope(TIME_S[0], TIME_S[-1] + 500, 777)
    assert (x[-1], y[-1]) == (TIME_S[-1], values[-1])


@pytest.mark.parametrize("span_s", [1000, 100_000])
def test_no_line_crosses_a_gap(span_s):
    time_s = np.delete(TIME_S, slice(400, 700))
    x, y = Trace.of(time_s, np.zeros(len(time_s))).envelope(TIME_S[0], TIME_S[0] + span_s, 1000)
    joined = np.isfinite(y[1:] + y[:-1])
    assert not np.any(joined & (x[:-1] < TIME_S[550]) & (x[1:] > TIME_S[550]))


def test_a_gap_of_one_sample_is_marked_two_pixels_wide():
    trace = Trace.of(np.delete(TIME_S, 5000), np.zeros(len(TIME_S) - 1))
    starts_s, ends_s = visible_spans(*trace.gap_spans(), TIME_S[0], TIME_S[-1], 1000)
    assert (ends_s - starts_s) == pytest.approx([202], abs=0.1)


def test_jitter_and_a_change_of_rate_are_not_gaps():
    jitter = np.random.default_rng(0).uniform(-0.2, 0.2, 100)
    time_s = np.r_[np.arange(100) + jitter, np.arange(100, 120, 0.145), np.arange(120, 1000, 10)]
    assert list(find_gaps(time_s)) == []
    assert list(find_gaps(np.delete(time_s, [150, 300]))) == [149, 298]
