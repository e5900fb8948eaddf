"""One signal, stamped in the ways that receivers and loggers do, gives the same statistics."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fadewatch as fw
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from processing.sampling.gaps import find_gaps, shares_s, usual_step_s
from processing.sampling.stamping import sample_times
from processing.series import Series
from station.live.follower import LiveBuffer
from tests.support import utc
from tests.support.logs import read_log
from tests.support.studies import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
START_S = utc("2026-03-01 06:00")


def in_packets(size, apart_s=0.001):
    def stamp(time_s, chance):
        place = np.arange(len(time_s)) % size
        sent_s = time_s[np.minimum(np.arange(len(time_s)) - place + size - 1, len(time_s) - 1)]
        return sent_s + apart_s * place

    return stamp


def late(periods):
    return lambda time_s, chance: np.maximum.accumulate(
        time_s + chance.uniform(0, periods * np.median(np.diff(time_s)), len(time_s))
    )


def coarse(tick_s):
    return lambda time_s, chance: np.floor(time_s / tick_s + 1e-4) * tick_s


def held(time_s, chance):
    """For twenty samples in each thousand, as a USB adapter may."""
    rows = np.arange(len(time_s))
    last = np.minimum(rows - rows % 1000 + 520, len(rows) - 1)
    return np.where(
        (rows % 1000 >= 500) & (rows < last), time_s[last] - (last - rows) * 1e-4, time_s
    )


WAYS = st.one_of(
    st.builds(in_packets, st.sampled_from([2, 3, 5, 10, 50]), st.sampled_from([0, 0.001])),
    st.builds(late, st.sampled_from([0.3, 0.9, 3])),
    st.builds(coarse, st.sampled_from([1 / 64, 0.1, 1])),
    st.just(held),
)
RATES = st.sampled_from([0.1, 0.4, 1 / 1.45, 1 / 1.1, 1, 1.3, 2, 8, 10, 33, 50])
NAMED = {
    "10 Hz, in packets of 5": (10, in_packets(5)),
    "10 Hz, stamped late": (10, late(0.9)),
    "0.69 Hz, stamped to 1 s": (1 / 1.45, coarse(1)),
    "8 Hz, stamped to 0.1 s": (8, coarse(0.1)),
    "50 Hz, stamped to 0.0156 s": (50, coarse(1 / 64)),
    "10 Hz, stamped to 1 s": (10, coarse(1)),
}


def signal(rate_hz, stamp, seed=0):
    """Its true times, stamps and levels: a fade of 10 dB, and later a gap of a twentieth."""
    chance, count = np.random.default_rng(seed), max(12_000, round(2400 * rate_hz))
    time_s, part = START_S + np.arange(count) / rate_hz, np.arange(count) / count
    fade_db = 10 * np.sin(np.pi * np.clip((part - 0.3) / 0.3, 0, 1)) ** 2
    level_db = (-60 - fade_db + chance.normal(0, 0.1, count)).round(1)
    kept = (part < 0.8) | (part >= 0.85)
    return time_s[kept], stamp(time_s, chance)[kept].round(3), level_db[kept]


def figures(time_s, level_db):
    event = [tuple(START_S + np.array([0.29, 0.61]) * np.ptp(time_s))]
    rows = fw.attenuation(
        (time_s, level_db),
        method="ruler",
        events=event,
        sigma_window_s=600 if np.ptp(time_s) > 5e4 else 60,
    )
    counted = fw.statistics(rows)
    clear = rows.scintillation["state"] == "clear"
    return {
        "valid": counted.tables["Availability"]["availability_percent"][-1],
        "exceedance": counted["percent"][[10, 30, 50]],
        "fades": counted.tables["Fades"]["longest_s"][:4],
        "sigma": np.median(rows.scintillation["sigma_db"][clear]),
        "windows": len(clear),
    }


def assert_as_if_even(rate_hz, stamp, seed=0):
    time_s, stamps_s, level_db = signal(rate_hz, stamp, seed)
    even, found = figures(time_s, level_db), figures(stamps_s, level_db)
    for name, within in {"valid": 0.01, "exceedance": 0.02, "fades": 0.02, "sigma": 0.03}.items():
        assert found[name] == pytest.approx(even[name], rel=within), name
    assert found["windows"] == pytest.approx(even["windows"], abs=2, rel=0.02)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(RATES, WAYS, st.integers(0, 99))
def test_the_statistics_do_not_depend_on_the_stamping(rate_hz, stamp, seed):
    assert_as_if_even(rate_hz, stamp, seed)


@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(st.floats(0.1, 50), WAYS, st.integers(0, 99))
def test_the_period_the_time_and_the_one_gap_are_found(rate_hz, stamp, seed):
    time_s, stamps_s, _ = signal(rate_hz, stamp, seed)
    found_s = sample_times(stamps_s)[0]
    assert shares_s(found_s).sum() == pytest.approx(len(time_s) / rate_hz, rel=0.01)
    assert usual_step_s(found_s) == pytest.approx(1 / rate_hz, rel=0.03, abs=6e-4)
    assert np.diff(time_s).argmax() in find_gaps(found_s)


@pytest.mark.parametrize("said", NAMED)
def test_inspect_names_the_stamping_and_every_row_is_a_sample(tmp_path, said):
    assert_as_if_even(*NAMED[said])
    _, stamps_s, level_db = signal(*NAMED[said])
    frame = pd.DataFrame({"time": stamps_s, "level": level_db})
    frame.to_csv(path := tmp_path / "a.csv", index=False, float_format="%.3f")
    found = json.loads(command("inspect", path, "--json"))
    assert (found["sampling"], found["samples"], found["gaps"], found["warnings"]) == (
        said,
        len(frame),
        1,
        [],
    )
    assert list(read_log(path, ReadOptions(as_recorded=True)).level.time_s) == pytest.approx(
        stamps_s, abs=1e-4, rel=0
    )
    for name, rows in {"b": slice(None, 9000), "c": slice(6000, None)}.items():
        frame[rows].to_csv(tmp_path / f"{name}.txt", index=False, float_format="%.3f")
    merged = open_campaign([tmp_path / "b.txt", tmp_path / "c.txt"]).level()
    assert len(merged) == pytest.approx(len(frame), abs=2)


@pytest.mark.parametrize("step_s", [0.1, 1, 60])
@pytest.mark.parametrize("lost", [0.005, 0.05, 0.3, 0.6])
def test_samples_lost_by_chance_stay_gaps(step_s, lost):
    time_s = START_S + step_s * np.flatnonzero(np.random.default_rng(1).random(20_000) > lost)
    assert list(sample_times(time_s)[0]) == list(time_s)


@pytest.mark.parametrize(
    ("rate_hz", "on", "off"),
    [(1, 10, 50), (1, 5, 5), (1, 58, 2), (50, 49, 1), (50, 500, 2500), (1 / 60, 9, 1)],
)
def test_a_record_in_bursts_keeps_its_times(rate_hz, on, off):
    time_s = START_S + np.flatnonzero(np.arange(60_000) % (on + off) < on) / rate_hz
    assert list(sample_times(time_s)[0]) == list(time_s)


def test_lost_packets_are_gaps_and_a_new_rate_is_none():
    time_s = START_S + np.r_[np.arange(30_000) / 10, 3000 + np.arange(30_000) / 2]
    kept = np.arange(60_000) % 600 >= 10
    found_s = sample_times(in_packets(5)(time_s, None)[kept])[0]
    assert shares_s(found_s).sum() == pytest.approx(18_000 * kept.mean(), rel=0.01)


def test_half_a_second_lost_each_minute_does_not_cut_a_fade():
    time_s, _, level_db = signal(50, coarse(0.001))
    kept = (time_s - START_S) % 60 < 59.5
    whole, found = figures(time_s, level_db), figures(time_s[kept], level_db[kept])
    assert found["fades"] == pytest.approx(whole["fades"], rel=0.02)
    assert found["valid"] / whole["valid"] == pytest.approx(59.5 / 60, abs=0.004)


def test_rows_written_twice_are_still_repeats(tmp_path):
    rows = [f"{START_S + n:.0f},{-60 - n % 7 / 10}\n" for n in range(500)]
    (tmp_path / "a.csv").write_text("".join(row + row for row in rows))
    assert len(read_log(tmp_path / "a.csv").level) == 500


def test_the_live_chart_shows_only_the_true_gap():
    (_, stamps_s, level_db), buffer = signal(10, in_packets(5)), LiveBuffer()
    for first in range(0, len(stamps_s), 100):
        buffer.extend(Series.of(stamps_s[first : first + 100], level_db[first : first + 100]), 0)
    assert list(buffer.trace().gaps) == [np.diff(stamps_s).argmax()]


@pytest.mark.parametrize(("period_s", "swing"), [(1.2, 0.03), (0.3, 0.1)])
def test_a_loop_whose_period_wanders(period_s, swing):
    time_s = START_S + np.cumsum(period_s * (1 + swing * np.sin(np.arange(12_000) / 400)))
    found_s = sample_times(np.floor(time_s))[0]
    assert (len(find_gaps(found_s)), np.abs(found_s - time_s).max() < 2) == (0, True)


def test_lost_packets_of_two_are_gaps():
    time_s, kept = START_S + np.arange(12_000) / 10, np.random.default_rng(1).random(6000) > 0.1
    found_s = sample_times(in_packets(2)(time_s, None)[kept.repeat(2)])[0]
    assert shares_s(found_s).sum() == pytest.approx(1200 * kept.mean(), rel=0.01)


def test_a_quiet_level_keeps_its_equal_rows(tmp_path):
    rows = (f"{START_S + n // 2:.0f},{-60 - n // 1501 / 10}\n" for n in range(6000))
    (tmp_path / "a.csv").write_text("".join(rows))
    assert len(read_log(tmp_path / "a.csv").level) == 6000
