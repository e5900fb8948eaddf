"""What is written reads back the same."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from processing.errors import InputError
from processing.events import Event, EventKind, Origin
from processing.formats.logs import day_log
from processing.formats.results.event_file import read_events, write_events
from processing.formats.text import csv_text
from processing.series import Series
from tests.support.logs import read_log

milliseconds = st.integers(10**11, 7 * 10**12)
samples = st.lists(
    st.tuples(
        milliseconds, st.integers(0, 4095), st.integers(-2_000_000, 2_000_000), st.integers(0, 3)
    ),
    min_size=1,
    max_size=30,
    unique_by=lambda sample: sample[0],
).map(sorted)
notes = st.text(st.characters(codec="utf-8", exclude_characters="\0\r\ufeff"), max_size=30)


@given(samples, notes)
def test_a_log_reads_back_whatever_it_holds(tmp_path, samples, station):
    time_ms, counts, level, flags = map(np.array, zip(*samples, strict=True))
    rows = [day_log.row(t / 1000, c, v / 10_000, f) for t, c, v, f in samples]
    path = tmp_path / "log.csv"
    path.write_bytes(day_log.heading({"station": station}, new_file=True) + b"".join(rows))
    log = read_log(path)
    for series in (log.level, day_log.parse_rows(path.read_bytes())):
        assert np.array_equal(np.rint(series.time_s * 1000), time_ms)
        assert np.array_equal(series.values, level / 10_000)
        assert np.array_equal(series.flags, flags)
    assert np.array_equal(log.counts, counts)
    assert list(pd.read_csv(path, comment="#")["counts"]) == list(counts)
    at_once = day_log.rows(Series.of(time_ms / 1000, level / 10_000, flags), counts.astype(float))
    assert at_once == b"".join(rows)


@given(st.lists(st.floats(-1e6, 1e6) | st.just(np.nan), min_size=1, max_size=20), st.integers(0, 6))
def test_numbers_are_spelled_to_their_last_place(values, decimals):
    cells = csv_text.lines([csv_text.numbers(np.array(values), decimals)]).decode().split("\n")[:-1]
    read = [float(cell or "nan") for cell in cells]
    assert read == pytest.approx(values, abs=0.5001 * 10**-decimals, nan_ok=True)


@given(
    milliseconds, st.integers(0, 10**8), st.sampled_from(EventKind), st.sampled_from(Origin), notes
)
def test_an_event_reads_back(tmp_path, start_ms, length_ms, kind, origin, note):
    event = Event(start_ms / 1000, (start_ms + length_ms) / 1000, kind, origin, note, 1.25)
    write_events(tmp_path / "events.csv", [event])
    assert read_events(tmp_path / "events.csv") == [event]


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 400), st.binary(max_size=4)), min_size=1, max_size=6))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, damage):
    originals = {
        read_log: "".join(f"-79,06{n}\t-\t09/10/2009\t8.01.4{n}\r\n" for n in range(10)),
        read_events: "start_utc,end_utc,kind,note\n"
        + '2022-05-06 14:15,2022-05-06 14:58,rain,"a"\n' * 8,
    }
    for read, text in originals.items():
        data = bytearray(text.encode())
        for place, junk in damage:
            data[place : place + 1] = junk
        (tmp_path / "file.txt").write_bytes(data)
        try:
            result = read(tmp_path / "file.txt")
        except InputError as error:
            assert error.path == tmp_path / "file.txt"  # noqa: PT017
        else:
            assert len(getattr(result, "level", result)) <= 10
