"""A file as people really save it gives the same numbers as a clean one."""

import bz2
import gzip
import io
import zipfile
from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from processing.errors import InputError, Question
from processing.formats.text.options import ReadOptions
from processing.series import Flag
from tests.support import utc
from tests.support.logs import read_log

TIMES = [datetime(2022, 5, 16, 12, 59, 40, tzinfo=UTC) + timedelta(seconds=n) for n in range(40)]
LEVELS = [round(-9.5 - 0.125 * (7 * n % 11), 3) for n in range(40)]
ROME = timezone(timedelta(hours=2))


def table(row, header=""):
    rows = [
        row.format(t=t, v=v, n=n, c=str(v).replace(".", ","), u=t.timestamp(), z=t.astimezone(ROME))
        for n, (t, v) in enumerate(zip(TIMES, LEVELS, strict=True))
    ]
    return header + "\n".join(rows) + "\n"


def zipped(data):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("log.csv", data)
    return stream.getvalue()


ISO = "{t:%Y-%m-%dT%H:%M:%SZ}"
CLEAN = table(ISO + ",{v}", "time,level\n")
FORMS = {
    "clean": CLEAN,
    "no header": table(ISO + ",{v}"),
    "labview": table("{v:.6f}\t-\t{t:%d/%m/%Y}\t{t.hour}.{t:%M.%S}"),
    "labview with spaces": table("{v}  _ {t:%d/%m/%Y} {t:%H:%M:%S}"),
    "labview in Italian": table("{c};-;{t:%d/%m/%Y};{t:%H.%M.%S}\r"),
    "labview with commas and blanks": table("{c} - {t:%d/%m/%Y} {t:%H.%M.%S}"),
    "labview with mixed separators": table("{c}\t-\t{t:%d/%m/%Y} {t:%H.%M.%S}\t"),
    "labview with a short year": table("{v}\t-\t{t:%d/%m/%y}\t{t:%H.%M.%S}"),
    "day first": table("{t:%d/%m/%Y %H:%M:%S},{v}", "time,level\n"),
    "month first, 12 hours": table("{t.month}/{t:%d/%Y %I:%M:%S %p},{v}", "time,level\n"),
    "12 hours between blanks": table("{t:%m/%d/%Y %I:%M:%S %p} {v}", "time level\n"),
    "points in the date": table("{t:%d.%m.%Y %H:%M:%S};{c}", "Zeit;Pegel\n"),
    "points in both": table("{t:%d.%m.%y}\t{t:%H.%M.%S}\t{v}"),
    "month by name": table("{t:%d %b %Y %H:%M:%S},{v}", "time,level\n"),
    "month by name between blanks": table("{t:%d %B %Y %H:%M:%S} {v}", "Date Time Level\n"),
    "MATLAB's datestr": table("{t:%d-%b-%Y %H:%M:%S}\t{v}"),
    "American prose": table('"{t:%b %d, %Y %H:%M:%S}",{v}', "time,level\n"),
    "compact": table("{t:%Y%m%d%H%M%S},{v}", "time,level\n"),
    "date and time apart": table("{t:%H:%M:%S},{v},{t:%Y/%m/%d}", "time,level,date\n"),
    "date with a midnight": table("{t:%Y-%m-%d} 00:00:00,{t:%H:%M:%S},{v}", "date,time,level\n"),
    "offset": table("{z:%Y-%m-%d %H:%M:%S}+02:00,{v}", "time,level\n"),
    "offset between blanks": table("{z:%Y-%m-%d %H:%M:%S} +02:00 {v}"),
    "bare offset between blanks": table("{z:%Y-%m-%d %H:%M:%S} +0200 {v}"),
    "zone by name": table("{z:%Y-%m-%d %H:%M:%S} CEST,{v}", "time,level\n"),
    "local time beside UTC": table("{z:%F %T},{t:%F %T},{v}", "local,time_utc,level\n"),
    "nanoseconds": table("{t:%F %T}.000000123,{v}", "time,level\n"),
    "comma in the seconds": table("{t:%F %T},000;{c}", "time;level\n"),
    "a level that looks like an offset": table("{t:%F %T} {c}"),
    "unix seconds": table("{u:.0f},{v}", "t,level\n"),
    "unix milliseconds": table("{u:.0f}000,{v}"),
    "numpy's savetxt": table("{u:.18e} {v:.18e}", "# time level\n"),
    "index": table("{n},{v}," + ISO, ",esno,timestamp\n"),
    "index with no name": table("{n}," + ISO + ",{v}", "time,esno\n"),
    "title": "Beacon log, Spino\nExported,2022-06-01 10:00\n\n" + CLEAN,
    "units": CLEAN.replace("level\n", "level\nUTC,dB\n"),
    "Excel's hint": "sep=,\n" + CLEAN,
    "quotes": table('"' + ISO + '","{c}"', '"time","level"\n'),
    "spaces": table(" " + ISO + " , {v} ", "time , level\n"),
    "bars": table(ISO + "|{v}", "time|level\n"),
    "notes": table(ISO + ',"ok, #{n}",{v}', "time,note,level\n"),
    "empty columns and rows": table(ISO + ",{v},,", "time,level,,\n") + ",,,\n\n  \n",
    "every other line blank": CLEAN.replace("\n", "\r\r\n"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "typographic minus": CLEAN.replace(",-", ",−"),
    "header repeated": CLEAN.replace("\n2022-05-16T13:00:00", "\ntime,level\n2022-05-16T13:00:00"),
    "newest first": "time,level\n" + "".join(reversed(CLEAN.splitlines(True)[1:])),
    "header in one cell": table(ISO + ";{v};0", "  time    level_db   other;;\n"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.replace("level", "intensità").encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
}


@pytest.fixture
def read(tmp_path):
    def read(content, name="log.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_log(tmp_path / name, ReadOptions(**options))

    return read


def assert_clean(log):
    assert list(log.level.time_s) == [time.timestamp() for time in TIMES]
    assert list(log.level.values) == LEVELS
    assert not log.level.flags.any()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_samples(read, form):
    log = read(FORMS[form])
    assert_clean(log)
    assert log.report.skipped_lines == 0


def test_the_published_labview_row_is_day_first(read):
    log = read("-79.062823\t-\t09/10/2009\t8.01.40\n-98.0\t*\t09/10/2009\t8.01.41\n")
    assert list(log.level.time_s) == [utc("2009-10-09 08:01:40"), utc("2009-10-09 08:01:41")]
    assert (log.level.values[0], list(log.level.flags)) == (-79.062823, [0, Flag.ALARM])
    assert log.report.format == "labview"


@pytest.mark.parametrize(
    "name", ["220516.txt", "x_16_5_2022.txt", "5-16-2022.csv", "a20220516.dat", "16May2022.txt"]
)
def test_the_date_can_come_from_the_name(read, name):
    log = read(table("{t:%T}\t{v}"), name)
    assert_clean(log)
    assert not log.report.warnings


def test_an_ambiguous_name_is_read_day_first_and_says_so(read):
    log = read(table("{t:%T}\t{v}"), "NARL_6_5_2022.txt")
    assert log.level.time_s[0] == utc("2022-05-06 12:59:40")
    assert '`date="2022-06-05"`' in log.report.warnings[0]


@pytest.mark.parametrize(
    ("content", "flag", "answer"),
    [
        (table("{t:%T},{v}"), "`date=", {"date": date(2022, 5, 16)}),
        (table(ISO + ",1.5,{v}", "time,Ch 1,Ch 2\n"), '`column="Ch 2"`', {"column": "ch 2"}),
        (table(ISO + ",1.5,{v}"), '`column="3"`', {"column": "3"}),
        (table(ISO + " 1.5 {v}", "time a (dB) b (dB)\n"), '`column="b (dB)"`', {"column": "b"}),
        (table("{t:%d/%m/%y %T},{v}"), '`date_order="dmy"`', {"date_order": "dmy"}),
    ],
)
def test_an_open_question_names_the_option_that_answers_it(read, content, flag, answer):
    with pytest.raises(Question) as asked:
        read(content)
    assert flag in str(asked.value)
    assert_clean(read(content, **answer))


def test_day_or_month_first_is_asked_unless_something_settles_it(read):
    row = "05/06/2022 23:59:59,-70.5\n"
    with pytest.raises(Question, match=r"5 June 2022.*6 May 2022"):
        read(row)
    may, june = utc("2022-05-06 23:59:59"), utc("2022-06-05 23:59:59")
    assert read(row, date_order="mdy").level.time_s[0] == may
    assert read(row, "2022-05-06.csv").level.time_s[0] == may
    assert read(row + "06/06/2022 00:00:00,-70.5\n").level.time_s[0] == june
    assert read(row + "05/07/2022 00:00:00,-70.5\n").level.time_s[0] == may


@pytest.mark.parametrize(
    ("clock", "hours"),
    [
        ("23:00 23:30 00:00 01:00", [23, 23.5, 24, 25]),
        ("01:00 02:00 18:00 19:00", [1, 2, 18, 19]),
        ("15:00 15:30 00:00 16:00 17:00", [0, 15, 15.5, 16, 17]),
        ("23:45 00:00 23:30 00:15 00:30", [23.5, 23.75, 24, 24.25, 24.5]),
        ("01:00 01:30 23:00 02:00 03:00", [1, 1.5, 2, 3, 23]),
    ],
    ids=["midnight", "a long gap", "an early stray", "strays at midnight", "a late stray"],
)
def test_rows_with_only_a_time(read, clock, hours):
    log = read("".join(f"{time}:00,-70.5\n" for time in clock.split()), "2022-05-16.csv")
    assert list(log.level.time_s) == [utc("2022-05-16") + 3600 * hour for hour in hours]


@pytest.mark.parametrize("start", ["2021-10-30 23:00", "2021-03-27 23:00"])
def test_local_time_through_the_change_of_summer_time(read, start):
    times = pd.date_range(start, periods=30, freq="10min", tz="UTC")
    text = "".join(f"{time:%F %T},-70.5\n" for time in times.tz_convert("Europe/Rome"))
    log = read(text, timezone="Europe/Rome")
    assert list(log.level.time_s) == [time.timestamp() for time in times]


def test_a_file_that_mentions_another_zone_is_asked_about(read):
    with pytest.raises(Question, match="`timezone"):
        read(table("{t:%F %T},{v}", "Time (CET),level\n"))


@pytest.mark.parametrize(
    "bad",
    [
        "garbage",
        "2022-05-16T14:00:00Z",
        "2022-05-16T14:00:00Z,-7x.5",
        "2022-05-16T14:00:00Z,-999",
        "2022-05-16T14:00:00Z,inf",
        "2022-05-16T14:00:00Z,1e999",
        "2022-05-16T14:00:00Z,-79.062.823",
        "2022-05-16T14:00:00Z,-79,5",
        "2022-05-16T25:00:00Z,-70.5",
        "2022-02-30T14:00:00Z,-70.5",
        "9999-05-16T14:00:00Z,-70.5",
        "2022-05-16T14:00:00Z,-72022-05-16T14:00:09Z,-70.5",
        "2022-05-16T14:00:00Z,-7" + "\0" * 200_000,
        '2022-05-16T14:00:00Z,"-7,x',
    ],
    ids=lambda text: repr(text[:40]),
)
@pytest.mark.parametrize("line", [2, 12])
def test_a_bad_line_is_skipped_and_reported_by_number(read, bad, line):
    lines = CLEAN.splitlines()
    log = read("\n".join([*lines[: line - 1], bad, *lines[line - 1 :], ""]))
    assert_clean(log)
    assert log.report.skipped_lines == 1
    assert f"line {line}:" in log.report.warnings[0]


@pytest.mark.parametrize("cut", ["-", "-1", "-10.", "-10.1"])
def test_a_last_line_torn_inside_its_level_is_no_sample(read, cut):
    text = table(ISO + ",-10.{n:03}") + "2022-05-16T14:00:00Z," + cut
    assert len(read(text).level) == 40


def test_repeats_disorder_and_empty_cells_are_counted(read):
    header, *rows = CLEAN.splitlines(True)
    empties = [f"2022-05-16T14:00:0{n}Z,{cell}\n" for n, cell in enumerate(["", "NaN", "#N/A"])]
    log = read("".join([header, *rows[20:], *rows[:20], *rows[5:9], *empties]))
    assert_clean(log)
    report = log.report
    assert (report.repeated_rows, report.out_of_order_rows, report.empty_cells) == (4, 1, 3)


def test_two_readings_in_one_second_are_both_kept(read):
    log = read("-70.1\t-\t09/10/2009\t8.01.40\n-70.2\t-\t09/10/2009\t8.01.40\n")
    assert list(log.level.values) == [-70.1, -70.2]


def test_the_unlock_level_and_an_alarm_column_make_alarms(read):
    assert list(read(CLEAN, unlock_level_db=-10.5).level.has(Flag.ALARM)) == [
        v <= -10.5 for v in LEVELS
    ]
    text = "time,level,locked\n2022-05-16 10:00:00,-70.5,1\n2022-05-16 10:00:01,,0\n"
    assert list(read(text).level.flags) == [0, Flag.ALARM]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("", "is empty"),
        ("time,level\n", "no rows of data"),
        ("a,b\n1.5,2.5\n3.5,4.5\n", "line 2: the rows give no time.*`time_format"),
        (table(ISO + ",{c}", "time,level\n"), "line 1: .*decimal commas"),
        (CLEAN + "garbage\n" * 41, "line 42: .* 41 of 81 lines are unreadable"),
        (table(ISO + ",3000", "time,raw\n"), "usually 3000, which looks linear.*`quantity"),
        (bytes(range(256)) * 20, "not a text file"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-20], "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Excel"),
        ("# fadewatch-day-log 2\n" + CLEAN, "newer Fadewatch"),
        (table(ISO + ",400,(70),", "time_utc,counts,level_db,flags\n"), "level is not a number"),
        ("# fadewatch-events 1\n" + CLEAN, "not a log"),
        (CLEAN + "9" * 70_000, "line 42: the line is longer than the limit of 64 KiB"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_a_file_that_cannot_be_read_says_why(read, content, said):
    with pytest.raises(InputError, match=said) as refused:
        read(content)
    assert "log.csv" in str(refused.value)


def test_sizes_past_the_limits_are_refused(read, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(513 << 20)
    with pytest.raises(InputError, match="larger than the limit of 512 MiB"):
        read_log(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="unpacks to more than the limit of 512 MiB"):
        read(gzip.compress(b"0" * (1 << 20)) * 513)


def test_lines_are_counted_across_blocks(read):
    times = np.datetime64("2022-05-16T00:00:00") + np.arange(100_000)
    lines = [f"{time},-70.{n % 1000}\r\n" for n, time in enumerate(times)]
    lines[90_000] = "bad\r\n"
    log = read("".join(lines).encode("utf-16"))
    assert len(log.level) == 99_999
    assert "line 90001:" in log.report.warnings[0]


def test_the_real_files_read_as_pandas_reads_them(beacon_data):
    narl = pd.read_csv(beacon_data / "NARL_6_5_2022.txt", sep=r"\s+")
    log = read_log(beacon_data / "NARL_6_5_2022.txt", ReadOptions(column="Amp_Channel-3"))
    assert np.array_equal(log.level.values, narl["Amp_Channel-3"])
    seconds = pd.to_timedelta(narl["Time"]).dt.total_seconds()
    assert np.array_equal(log.level.time_s, utc("2022-05-06") + seconds)
    for name, time, column in [("SatDF", "timestamp", "esno"), ("RainDF", "datetime", "value")]:
        peer = pd.read_csv(beacon_data / f"{name}.csv")
        log = read_log(
            beacon_data / f"{name}.csv",
            ReadOptions(None if name == "SatDF" else column, find_fill=False),
        )
        since = pd.to_datetime(peer[time], utc=True) - pd.Timestamp(0, tz="UTC")
        assert np.array_equal(log.level.values, peer[column])
        assert np.abs(log.level.time_s - since.dt.total_seconds()).max() < 0.00051


@pytest.mark.parametrize("first", ["time", ""])
def test_a_name_with_a_blank_does_not_shift_a_tab_separated_header(read, first):
    text = table(ISO + "\t-70.5\t{v}\t-30.5", f"{first}\tKa beacon\tKu\tpilot\n")
    assert list(read(text, column="Ku").level.values) == list(LEVELS)
