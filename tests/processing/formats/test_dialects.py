"""A stated dialect is obeyed, a guessed one is saved, and an open one is asked about."""

import json
import subprocess
import sys
import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fadewatch as fw
from processing.errors import InputError, Question
from processing.events import EventKind
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.reader import read_weather
from processing.formats.results.event_file import read_events
from processing.formats.text.options import ReadOptions
from processing.study.engine import Engine
from processing.workers import Workers
from tests.support import CASES, DATA, ROOT, utc
from tests.support.logs import read_log
from tests.support.studies import command

TIMES = pd.date_range("2023-06-10 22:00", periods=300, freq="min")
TIME_S = utc("2023-06-10 22:00") + 60.0 * np.arange(300)
LEVELS = (-50 + np.sin(np.arange(300)) / 10 - 6 * (np.abs(np.arange(300) - 150) < 9)).round(3)
HOURLY = "--time-column", "1,2,3,4", "--time-format", "%Y %m %d %H"


def text_of(row, header="", times=TIMES):
    cells = zip(times, LEVELS, strict=False)
    rows = (row.format(t=t, v=v, c=str(v).replace(".", ",")) for t, v in cells)
    return "\n".join([*filter(None, [header]), *rows, ""])


def saved(folder, text, name="log.txt", encoding="utf-8"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def assert_clean(level):
    assert (level.time_s.tolist(), level.values.tolist()) == (TIME_S.tolist(), LEVELS.tolist())


def understood(*arguments):
    return json.loads(command("inspect", *arguments, "--json"))


@pytest.mark.parametrize(
    ("row", "header", "options"),
    [
        ("{t:%F %T}~{v}", "time~level", {"delimiter": "~"}),
        ("{t:%Hh%M le %d/%m/%Y};{c}", "heure;niveau", {"time_format": "%Hh%M le %d/%m/%Y"}),
        ("{t:%m.%d.%Y %H:%M},{v}", "", {"time_format": "%m.%d.%Y %H:%M"}),
        ("{t:%y %m %d %H %M} {v}", "", {"time_format": "%y %m %d %H %M"}),
        (
            "{t:%Y %m %d %H %M} {v}",
            "",
            {"time_column": "1,2,3,4,5", "time_format": "%Y %m %d %H %M"},
        ),
        ("{t:%H%M},{v},{t:%y%m%d}", "a,b,c", {"time_column": "c,a", "time_format": "%y%m%d %H%M"}),
        (
            "{t.year}.0 {t.day_of_year}.0 {t.hour}.0 {t.minute}.0 {v}",
            "",
            {"time_format": "%Y %j %H %M"},
        ),
        ("{t:%d %B %Y at %H:%M +0000}\t{v}", "", {"time_format": "%d %B %Y at %H:%M %z"}),
        ("{t:%F %T},{v}", "2001-01-01 00:00:00,5\n2023-06-10 21:00:00,7", {"skip_rows": 2}),
    ],
)
@pytest.mark.usefixtures("brief_reports")
def test_a_stated_dialect_is_read_through_every_door(tmp_path, row, header, options):
    path = saved(tmp_path, text_of(row, header))
    assert_clean(read_log(path, ReadOptions(**options)).level)
    assert fw.read_log(path, **options)["level_db"].tolist() == LEVELS.tolist()
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    command("process", path, *flags, "--out", tmp_path / "out")
    command("run", tmp_path / "out")
    days = sorted((tmp_path / "out/attenuation").glob("*.csv"))
    levels = pd.concat(pd.read_csv(day, comment="#") for day in days)["level_db"]
    assert levels.tolist() == LEVELS.tolist()


def test_an_encoding_and_a_decimal_mark_are_obeyed(tmp_path):
    path = saved(tmp_path, text_of("{t:%F %T};{c};0", "czas;poziom sygnału;x"), encoding="cp1250")
    assert_clean(read_log(path, ReadOptions("poziom sygnału", encoding="cp1250")).level)
    path = saved(tmp_path, text_of("{t:%F %T};18;70;1,013", "time;temp;rh;pressure"))
    assert read_weather(path, ReadOptions(decimal="."))[0].pressure_hpa[0] == 1013


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", ["° µ", "été", "Dämpfung Pegel"])
def test_a_name_keeps_its_letters_in_any_usual_encoding(tmp_path, encoding, name):
    path = saved(tmp_path, text_of("{t:%F %T},{v}", f"t,{name}", TIMES[:2]), encoding=encoding)
    assert read_log(path, ReadOptions(quantity="level")).report.column == name


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"time_format": "%d/%m/%Y %H:%M"}, "does not fit rows such as '2023-06-10 22:00:00"),
        ({"time_column": "2", "time_format": "%F %T"}, "does not fit columns 2"),
        ({"time_column": "1,7"}, "lists '7', which is no column"),
        ({"delimiter": ";"}, 'cut by `delimiter=";"`'),
        ({"decimal": ","}, "does not fit numbers such as '-50.0'"),
        ({"encoding": "utf-16"}, "encoding"),
        ({"encoding": "rot13"}, "must be known"),
        ({"delimiter": "');"}, "must be one mark"),
        ({"time_format": "%Q"}, "must be written with"),
    ],
)
def test_a_dialect_that_does_not_fit_is_refused(tmp_path, options, said):
    with pytest.raises(InputError, match=said):
        read_log(saved(tmp_path, text_of("{t:%F %T},{v}", "time,level")), ReadOptions(**options))


def test_a_format_is_text_and_no_part_of_a_query(tmp_path):
    format = "%F %T') OR 1 --"
    path = saved(tmp_path, text_of("{t:" + format + "}\t{v}"), "a'[1].txt")
    assert_clean(read_log(path, ReadOptions(time_format=format)).level)


def test_a_dialect_is_for_the_files_that_it_fits(tmp_path):
    gauge, out = CASES / "hourly_rain.txt", tmp_path / "out"
    log = saved(tmp_path, text_of("{t:%F %T},{v}", "time,level"))
    assert '--time-format "%Y %m %d %H"' in command(
        "process", log, "--gauge", gauge, "--out", out, status=1
    )
    log = saved(tmp_path, text_of("{t:%F %T},{v}", "2001-01-01 00:00:00,5\ntime,level"))
    command("process", log, "--gauge", gauge, *HOURLY, "--skip-rows", 1, "--out", out)
    first, second = json.loads((out / "summary.json").read_text())["understood"]
    assert (first["rows"], first["columns"][1]["column"], second["rows"]) == (300, "level", 72)
    said = command(
        "process", log, "--gauge", gauge, *HOURLY, "--delimiter=|", "--out", out, status=1
    )
    assert '--delimiter "|"' in said
    saved(tmp_path, text_of("{t:%F %T},{v}"), "two/a.txt")
    saved(tmp_path, text_of("{t:%F %T},{v}", times=TIMES + pd.Timedelta(days=1)), "two/b.txt")
    assert "fits no file" in command("inspect", tmp_path / "two", *HOURLY, status=1)


def test_what_was_guessed_is_saved_and_then_obeyed(tmp_path):
    for day in (0, 1):
        times = TIMES + pd.Timedelta(days=-8 + day)  # from 2 June, through midnight
        text = text_of("{t:%d/%m/%Y %H:%M};{c}", "Spino\n\nora;livello", times)
        saved(tmp_path, text, f"logs/rx{day}.csv", "utf-16")
    command("process", tmp_path / "logs", "--out", out := tmp_path / "out")
    text = (out / "study.toml").read_text()
    assert tomllib.loads(text)["dialects"] == [
        {
            **{"files": "rx[0-9]*.csv", "encoding": "utf-16", "delimiter": ";", "decimal": ","},
            **{"skip_rows": 2, "time_column": "1", "time_format": "%d/%m/%Y %H:%M"},
        }
    ]
    summary = (out / "summary.json").read_bytes()
    command("process", "--update", "--out", out)
    assert ((out / "study.toml").read_text(), (out / "summary.json").read_bytes()) == (
        text,
        summary,
    )

    # A release that would have guessed otherwise is as this edit is.
    (out / "study.toml").write_text(text.replace("%d/%m", "%m/%d"))
    command("process", "--update", "--out", out)
    assert min((out / "attenuation").iterdir()).name == "2023-02-06.csv"


def test_a_new_file_in_another_dialect_loses_no_row_to_the_saved_one(tmp_path):
    later = TIMES + pd.Timedelta(days=1)
    for name, times in {"rx1.csv": TIMES, "rx2.csv": later}.items():
        saved(
            tmp_path, text_of("{t:%F %T},{v}", "A title\nand more\ntime,level", times), f"a/{name}"
        )
    command("process", tmp_path / "a", "--out", out := tmp_path / "out")
    saved(tmp_path, text_of("{t:%F %T},{v}", times=later + pd.Timedelta(days=1)), "a/rx3.csv")
    saved(tmp_path, text_of("{t:%d.%m.%Y %T};{c}", times=later + pd.Timedelta(days=2)), "a/rx4.csv")
    assert (
        "rx3.csv is not read in the dialect"
        in command("process", "--update", "--out", out).warnings
    )
    assert len(fw.read_results(out)["level_db"]) == 1200
    dialects = tomllib.loads((out / "study.toml").read_text())["dialects"]
    assert [each["files"] for each in dialects] == ["a/rx3.csv", "a/rx4.csv", "rx[0-9]*.csv"]


def test_dates_that_leave_their_order_open_do_not_settle_it_for_later_rows(tmp_path):
    times = pd.date_range("2023-05-05 22:00", periods=300, freq="min")
    path = saved(tmp_path, text_of("{t:%m/%d/%Y %T},{v}", times=times[:100]))
    command("process", path, "--out", out := tmp_path / "out")
    saved(tmp_path, text_of("{t:%m/%d/%Y %T},{v}", times=times))
    command("process", "--update", "--out", out)
    assert max((out / "attenuation").iterdir()).name == "2023-05-06.csv"


@pytest.mark.parametrize(
    ("name", "kind", "start"),
    [
        ("hourly_level.txt", "log", "2023-06-10"),
        ("hourly_rain.txt", "gauge", "2023-06-10"),
        ("hourly_weather.txt", "weather", "2023-02-01"),
    ],
)
def test_unnamed_hours_are_asked_about_and_the_answer_is_enough(name, kind, start):
    columns = {"temperature": 7, "humidity": 8}
    read = {
        "log": lambda options: read_log(CASES / name, options).level,
        "gauge": lambda options: read_gauge(CASES / name, options),
        "weather": lambda options: read_weather(CASES / name, options)[0],
    }[kind]
    with pytest.raises(Question) as asked:
        read(ReadOptions(weather_column=columns))
    assert (asked.value.option, asked.value.choices[0].value) == ("time_format", "%Y %m %d %H")
    time_s = read(ReadOptions(weather_column=columns, time_format="%Y %m %d %H")).time_s
    assert time_s.tolist() == (utc(start) + 3600 * np.arange(72)).tolist()


def test_unnamed_hours_with_one_reading_are_not_asked_about():
    gauge = read_gauge(CASES / "hourly_rain_late.txt")
    assert gauge.time_s.tolist() == (utc("2023-06-23") + 3600 * np.arange(72)).tolist()
    assert gauge.rate_mm_h.sum() == pytest.approx(30)


def test_a_reading_after_the_hour_is_never_taken_for_the_minute(tmp_path):
    hours = pd.date_range("2023-06-25", periods=100, freq="h")
    rows = (f"{t:%Y %m %d %H} {n * 7 % 60} 18 70\n" for n, t in enumerate(hours))
    with pytest.raises(Question, match='`time_format="%Y %m %d %H"`'):
        read_weather(saved(tmp_path, "".join(rows)))


def test_the_other_cases_of_reading():
    dated = understood(CASES / "time_then_date.log")
    assert (dated["samples"], dated["start_utc"][:10], dated["end_utc"][:10]) == (
        120,
        "2024-03-14",
        "2024-03-17",
    )
    assert understood(CASES / "carrier_offset.csv", "--column", "level_dbm")["samples"] == 720
    assert understood(CASES / "third_db_steps.csv")["resolution_db"] == pytest.approx(0.3, abs=0.05)
    assert read_gauge(CASES / "disdrometer_toa5.dat").rate_mm_h.sum() / 60 == pytest.approx(1.0)


def test_a_sweep_of_frequencies_is_still_many_series(tmp_path):
    rows = (f"{t},{100 + n % 12},{v}\n" for n, (t, v) in enumerate(zip(TIMES, LEVELS, strict=True)))
    with pytest.raises(Question, match="12 series"):
        read_log(saved(tmp_path, "time,freq,level\n" + "".join(rows)))


PLUVIO = "time;Intensity RT (mm/h);Accu RT-NRT (mm);Bucket RT (mm);Load cell temperature"


@pytest.mark.parametrize(
    ("file", "kind", "rows"),
    [
        (lambda _: CASES / "disdrometer_toa5.dat", "gauge", 120),
        (lambda _: CASES / "240614.MET", "weather", 60),
        (lambda folder: saved(folder, text_of("{t};0.6;0.01;251.3;4.5", PLUVIO)), "gauge", 300),
    ],
)
def test_inspect_knows_an_instrument_for_what_it_is(tmp_path, file, kind, rows):
    (report,) = understood(file(tmp_path))["understood"]
    assert (report["kind"], report["rows"]) == (kind, rows)
    assert "--kind log" in command("inspect", file(tmp_path), "--kind", "log", status=1)


def test_a_log_with_rain_beside_it_is_still_a_log(tmp_path):
    path = saved(tmp_path, text_of("{t},{v},0.6,251", "time,level_dbm,rain intensity,rain total"))
    assert_clean(read_log(path).level)


def test_a_gauge_may_be_a_folder_or_several_files(tmp_path):
    folder, first = CASES / "gauge_days", ["process", CASES / "level.csv", "--out", tmp_path]
    for gauges in (["--gauge", folder], ["--gauge", folder / "a.csv", "--gauge", folder / "b.csv"]):
        command(*first, *gauges)
        assert json.loads(command("stats", tmp_path, "--json"))["gauge_rain_mm"] == pytest.approx(
            13.37, abs=0.005
        )
    said = command(*first, "--events", "a.csv", "--events", "b.csv", status=1)
    assert "--events was given as 'a.csv' and 'b.csv'" in said


def test_a_running_total_goes_on_from_file_to_file_and_a_second_gauge_is_refused(tmp_path):
    rows = [f"{t},{0.1 * n:.1f}\n" for n, t in enumerate(TIMES)]
    saved(tmp_path, "time,rain total (mm)\n" + "".join(rows[:100]), "g/1.csv")
    saved(tmp_path, "time,rain total (mm)\n" + "".join(rows[100:200]), "g/2.csv")
    saved(tmp_path, "time,rain total (mm)\n" + "".join(rows[150:]), "g/3.csv")
    saved(tmp_path, "About this gauge\nIt stands on the roof.\n", "g/notes.txt")
    gauge = read_gauge(tmp_path / "g")
    assert gauge.rate_mm_h == pytest.approx(np.full(299, 6.0))
    assert "notes.txt" in gauge.warnings[-1]
    saved(tmp_path, text_of("{t},77", "time,rain total (mm)"), "g/4.csv")
    with pytest.raises(InputError, match="as two gauges would"):
        read_gauge(tmp_path / "g")


@pytest.mark.parametrize(
    "reading",
    [
        "TYP OP4A\r\n01:{rate:08.3f}\r\n02:0001.20\r\n20:{t:%T}\r\n21:{t:%d.%m.%Y}\r\n",
        "TYP OP4A\r\n01:{rate:08.3f}\r\n02:0001.20\r\n03:61\r\n18:0\r\n\x03",
        "{t:%d.%m.%Y;%T};{rate:.3f};88.69;62;RA;R;21.446;8931",
    ],
)
def test_a_parsivels_files_of_one_reading_each(tmp_path, reading):
    for n, t in enumerate(TIMES[:20]):
        saved(tmp_path, reading.format(t=t, rate=n / 2), f"{t:%Y%m%d%H%M%S}.mis")
    gauge = read_gauge(tmp_path)
    assert gauge.time_s.tolist() == TIME_S[:20].tolist()
    assert gauge.rate_mm_h.tolist() == [n / 2 for n in range(20)]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", lambda t, line: line.replace(".09.21;", ".09.2021;")),
        ("time,telegram\n", lambda t, line: f"{t},{line}"),
        ("id;time;telegram;volts\n", lambda t, line: f'7;{t};"{line}";12.5'),
        (
            '"TOA5","a"\n"TIMESTAMP","RECORD","LPM"\n"TS","RN",""\n"","","Smp"\n',
            lambda t, line: f'"{t}",7,"{line}"',
        ),
    ],
)
def test_thies_telegrams_with_long_years_or_in_one_cell(real_data, tmp_path, header, row):
    plain = read_gauge(path := DATA / "weather/thies_telegrams.txt")
    lines = [line.strip("\x02\x03") for line in path.read_text("latin-1").splitlines()]
    times = pd.to_datetime(plain.time_s, unit="s")
    rows = map(row, times, filter(None, lines))
    gauge = read_gauge(saved(tmp_path, header + "\n".join(rows) + "\n"))
    assert gauge.time_s.tolist() == plain.time_s.tolist()
    assert gauge.rate_mm_h.tolist() == plain.rate_mm_h.tolist()
    assert gauge.understood[0].skipped_lines == 0


@pytest.mark.parametrize(
    "text",
    [
        "Day,From,To,What\n2024-06-13,10:15,10:45,rain\n2024-06-14,23:15,00:15,snow\n",
        "start;end;data;kind\n10:15;10:45;13/06/2024;rain\n23:15;00:15;14/06/2024;snow\n",
        "2024-06-13,10:15,10:45,rain\n2024-06-14,23:15,00:15,snow\n",
        "a,start,b,end,kind\n13.06.2024,10:15,13.06.2024,10:45,\n14.06.2024,23:15,15.06.2024,0:15,snow",
    ],
)
def test_events_with_their_date_in_a_column_of_its_own(tmp_path, text):
    events = read_events(saved(tmp_path, text), [date(2024, 6, 14)])
    assert [(event.start_s, event.end_s, event.kind) for event in events] == [
        (utc("2024-06-13 10:15"), utc("2024-06-13 10:45"), EventKind.RAIN),
        (utc("2024-06-14 23:15"), utc("2024-06-15 00:15"), EventKind.SNOW),
    ]


def test_an_event_that_lacks_its_date_among_dated_ones_is_refused(tmp_path):
    text = "Day,From,To\n2024-06-13,10:15,10:45\n,12:15,13:15\n"
    with pytest.raises(InputError, match=r"line 3: .* needs its date"):
        read_events(saved(tmp_path, text), [date(2024, 6, 14)])


@pytest.mark.parametrize("damaged", ['"-7"9.5', '"-79.5', "-79.5,5"])
def test_a_damaged_cell_costs_only_its_own_row(tmp_path, damaged):
    lines = text_of('"{t}",{v}', "time,level").splitlines(True)
    log = read_log(
        saved(tmp_path, "".join([*lines[:9], f"2023-06-11 09:00:00,{damaged}\n", *lines[9:]]))
    )
    assert_clean(log.level)
    assert "line 10:" in log.report.warnings[0]


@pytest.mark.parametrize("rates", [["1,524"], ["1,5", "1,524"], ["1.524"]])
def test_rain_after_a_long_dry_spell_keeps_its_decimal_mark(tmp_path, rates):
    cells = ["0"] * 3000
    cells[2001 : 2001 + len(rates)] = rates
    times = pd.date_range("2023-06-10", periods=3000, freq="min")
    text = "time;rain (mm/h)\n" + "".join(f"{t};{c}\n" for t, c in zip(times, cells, strict=True))
    gauge = saved(tmp_path, text, "gauge.csv")
    assert read_gauge(gauge).rate_mm_h.max() == 1.524
    log = saved(tmp_path, text_of("{t};{c}", "time;level"))
    study = fw.Study(log, gauge=gauge, decimal=",")._study
    assert Engine(study).instrument("gauge", Workers()).content.rate_mm_h.max() == 1.524


@pytest.mark.parametrize(
    ("start", "hour"),
    [
        *[("2023-04-17 10:00:00 UTC+2", 8), ("2023-04-17T10:00:00 GMT-5", 15)],
        *[("2023-04-17 10:00 UTC +02:00", 8), ("2023-4-17 10:0:0 0:00", 10)],
        *[("2023-04-17 10:00:00 2", 8), ("05.04.2023 10:00:00", None)],
    ],
)
def test_the_zone_in_a_netcdf_unit(tmp_path, start, hour):
    time = "time", 60.0 * np.arange(300), {"units": f"s since {start}"}
    xr.Dataset({"rsl": ("time", LEVELS)}, {"time": time}).to_netcdf(path := tmp_path / "a.nc")
    if hour:
        assert read_log(path).level.time_s[0] == utc(f"2023-04-17 {hour:02}:00")
    else:
        with pytest.raises(InputError, match="cannot read the unit"):
            read_log(path)


@pytest.mark.parametrize("spelled", [" p", "p", " p. m.", " P.M."])
@pytest.mark.parametrize("delimiter", ["\t", " "])
def test_any_usual_mark_of_the_afternoon(tmp_path, spelled, delimiter):
    morning = spelled.replace("p", "a").replace("P", "A")
    text = text_of(f"{{t:%F}}{delimiter}{{t:%I:%M%p}}{delimiter}{{v}}")
    assert_clean(
        read_log(saved(tmp_path, text.replace("PM", spelled).replace("AM", morning))).level
    )


@pytest.mark.parametrize(
    ("row", "format"),
    [
        ("20230610,{n},{v}", "%Y%m%d %H%M%S"),
        ("101,2023,161,{t.minute},{t.second},{v}", "%Y %j %H%M %S"),
    ],
)
def test_a_clock_that_has_lost_its_zeros_just_after_midnight_is_asked_about(tmp_path, row, format):
    times = pd.date_range("2023-06-10", periods=300, freq="s")
    cells = zip(times, LEVELS, strict=True)
    path = saved(
        tmp_path, "".join(row.format(t=t, v=v, n=int(f"{t:%M%S}")) + "\n" for t, v in cells)
    )
    column = str(row.count(",") + 1)
    with pytest.raises(Question, match=f'"{format}"'):
        read_log(path, ReadOptions(column))
    time_s = read_log(path, ReadOptions(column, time_format=format)).level.time_s
    assert time_s.tolist() == (utc("2023-06-10") + np.arange(300)).tolist()


def test_a_logger_that_changes_its_order_of_dates_is_asked_about(tmp_path):
    def write(number, day, format):
        times = pd.date_range(day, periods=300, freq="min")
        saved(tmp_path, text_of("{t:" + format + " %T},{v}", times=times), f"a/rx{number}.csv")

    write(1, "2023-04-17", "%d/%m/%Y")
    write(2, "2023-04-18", "%d/%m/%Y")
    command("process", tmp_path / "a", "--out", out := tmp_path / "out")
    write(3, "2023-04-19", "%m/%d/%Y")
    write(4, "2023-05-02", "%m/%d/%Y")
    assert "--date-order" in command("process", "--update", "--out", out, status=1)


def test_a_gauge_whose_columns_change_and_change_back(tmp_path):
    for day, row in enumerate(["{t},2,18", "{t},18,2", "{t},2,18"]):
        header = "time,temp,rain (mm/h)" if day == 1 else "time,rain (mm/h),temp"
        saved(tmp_path, text_of(row, header, TIMES + pd.Timedelta(days=day)), f"{day}.csv")
    assert read_gauge(tmp_path).rate_mm_h.tolist() == [2] * 900


@pytest.mark.parametrize(
    "text",
    [
        "date,start (UTC+2),end (UTC+2)\n2024-06-14,10:00,11:00\n",
        "# time zone: Europe/Rome\nstart,end\n2024-06-14 10:00,2024-06-14 09:00Z\n",
    ],
)
def test_events_in_the_zone_that_their_list_states(tmp_path, text):
    (event,) = read_events(saved(tmp_path, text))
    assert (event.start_s, event.end_s) == (utc("2024-06-14 08:00"), utc("2024-06-14 09:00"))


@pytest.mark.parametrize(
    ("header", "row", "rows_read"),
    [('"","time","level_db"', '"1",{} {},-70', 2880), ("date,time,level_db", "{},{},-70", 2878)],
    ids=["R's midnight", "an empty cell"],
)
def test_a_date_alone_is_midnight_only_in_a_column_of_whole_times(tmp_path, header, row, rows_read):
    times = pd.date_range("2024-05-01 00:01", "2024-05-03", freq="min")
    rows = (row.format(t.date(), t.time() if t != t.floor("D") else "") for t in times)
    (path := tmp_path / "a.csv").write_text("\n".join([header, *rows, ""]).replace(" ,", ","))
    time_s = read_log(path).level.time_s
    assert len(time_s) == rows_read
    assert set(time_s) <= {t.timestamp() for t in times}


def test_the_end_of_a_day_and_a_leap_second(tmp_path):
    rows = "2016-12-30 23:59:59,-1\n2016-12-30 24:00:00,-2\n2016-12-31 23:59:60.5,-3\n"
    time_s = read_log(saved(tmp_path, rows), ReadOptions(quantity="level")).level.time_s
    assert (time_s - utc("2016-12-31")).tolist() == [-1, 0, 86400.5]


def test_the_recorder_and_the_watcher_read_their_own_files_with_no_table_library(tmp_path):
    header = "start_utc,end_utc,volts_ref,level_ref_db,slope_db_per_v,correction"
    row = "2026-03-04T12:00:00.000Z,2026-03-04T13:00:00.000Z,1.5,-70.25,2.0,"
    saved(tmp_path, f"{header}\n{row}\n", "recalibrations.csv")
    code = f"""
import sys, pathlib, fadewatch.cli.record, fadewatch.cli.watch
from processing.formats.logs import day_log, recalibration
made = recalibration.read_recalibrations(pathlib.Path({str(tmp_path)!r}))
rows = b"2026-03-04T12:30:00.000Z,2048,-78.0,\\n2026-02-30T00:00:00Z,1,2,\\n"
level = day_log.parse_rows(rows, made)
print(*level.values, *{{"duckdb", "pandas", "xarray", "python_calamine"}} & set(sys.modules))"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    assert done.stdout.split() == [b"-73.25"]
