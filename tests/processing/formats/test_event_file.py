from datetime import date

import pandas as pd
import pytest

from processing.errors import InputError
from processing.events import Event, EventKind
from processing.formats.results.event_file import read_events, write_events
from tests.support import utc

EVENT = Event(utc("2022-05-06 14:15"), utc("2022-05-06 14:58"))
HEADER = "start_utc,end_utc\n"
ROW = "2022-05-06T14:15:00Z,2022-05-06T14:58:00Z\n"


@pytest.fixture
def read(tmp_path):
    def read(content, days=(date(2022, 5, 6),)):
        path = tmp_path / "events.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_events(path, days)

    return read


@pytest.mark.parametrize(
    "content",
    [
        HEADER + ROW,
        ROW,
        "Storms of May\n\nStart UTC;End UTC;;\r\n06/05/2022 14:15;06/05/2022 14:58;;\r\n;;;\r\n",
        "5/6/2022 2:15 PM,5/6/2022 2:58 PM",
        "2022-05-06 16:15+02:00\t2022-05-06 16:58+02:00\n".encode("utf-16"),
        "2022-05-06 14:15:00 2022-05-06 14:58:00\n",
        "14:15, 14:58\n",
        "14:15 14:58\n",
        "kind,end_utc,who,start_utc\nRain,2022-05-06 14:58,me,2022-05-06 14:15\n",
    ],
)
def test_events_as_people_type_them(read, content):
    assert read(content) == [EVENT]


def test_a_time_alone_can_cross_midnight(read):
    assert read("23:50,00:20\n")[0].end_s == utc("2022-05-07 00:20")


def test_a_header_alone_is_no_events(read):
    assert read(HEADER) == []


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "empty"),
        (HEADER + ROW + "2022-05-06 15:00,2022-05-06 14:00\n", "line 3: the event ends .* before"),
        (HEADER + "2022-05-06 15:00,\n", "line 2: end_utc is missing"),
        (HEADER + "yesterday,today\n", "line 2: 'yesterday' is not a time"),
        (HEADER + "2022-02-30 15:00,2022-05-06 16:00\n", "line 2: there is no such time"),
        ("2022-05-06 1x:00,2022-05-06 16:00\n" + ROW, "line 1: .* is not a time"),
        ("start_utc,end_utc,kind\n14:15,14:58,hail\n", "line 2: unknown kind 'hail'"),
        ('start_utc,end_utc,note\n14:15,14:58,"oops\n15:00,16:00,\n', "line 2: .* never closed"),
        (HEADER + "03/04/2022 10:00,03/04/2022 11:00\n", "day first or month first"),
        ("51300,53880\n", "line 1: found no events"),
    ],
)
def test_no_event_is_ever_skipped(read, content, said):
    with pytest.raises(InputError, match=said):
        read(content)


def test_a_time_alone_needs_a_record_of_one_day(read):
    with pytest.raises(InputError, match="needs its date"):
        read("14:15,14:58\n", [date(2022, 5, 6), date(2022, 5, 7)])


@pytest.mark.parametrize("note", ["=1+1", "@SUM(A1)", "-3 dB", "\t=x", "'=already"])
def test_a_note_cannot_become_a_formula(tmp_path, note):
    event = Event(EVENT.start_s, EVENT.end_s, EventKind.SNOW, note=note + ', "#2"\n# more')
    write_events(tmp_path / "e.csv", [event])
    assert list(pd.read_csv(tmp_path / "e.csv", comment="#")["note"]) == ["'" + event.note]
    assert read_events(tmp_path / "e.csv") == [event]
