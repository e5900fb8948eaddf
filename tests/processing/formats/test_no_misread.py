"""Tables that could be read as something that they are not."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from processing.errors import InputError, Question
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from processing.series import Flag
from tests.support.logs import read_log

START = datetime(2021, 4, 14, tzinfo=UTC)
COUNT = 600
FADE_DB = np.round(np.clip(12 - np.abs(np.arange(COUNT) - 300) / 4, 0, None), 2)
LEVELS = np.round(-45 - FADE_DB - np.arange(COUNT) % 3 / 100, 2)
ISO = "{t:%Y-%m-%d %H:%M:%S}"


def rows(row, values=LEVELS, first_s=0, step_s=10):
    lines = []
    for n, v in enumerate(values.tolist()):
        t = START + timedelta(seconds=first_s + n * step_s)
        days = (u := t.timestamp()) / 86400
        counts = {"excel": days + 25569, "datenum": days + 719529, "since1904": u + 2082844800}
        counts |= {"day": int(days) + 25569, "mjd_day": int(days) + 40587, "sod": int(u % 86400)}
        lines.append(
            row.format(fraction=days % 1, t=t, v=v, n=n, u=u, mjd=days + 40587, **counts) + "\n"
        )
    return "".join(lines)


@pytest.fixture
def save(tmp_path):
    def write(text, name="log.csv"):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
        return path

    return write


FORMS = {
    "units in cells": "time,level\n" + rows(ISO + ",{v} dBm"),
    "units in cells, blanks": rows(ISO + " {v}dB"),
    "Excel's days": "Date\tLevel\n" + rows("{excel:.9f}\t{v}"),
    "Excel's days and a clock": rows("44300;{t:%H:%M:%S};{v}"),
    "datenum": rows("{datenum:.9f} {v}"),
    "LabVIEW's seconds": rows("{since1904:.3f}\t{v}"),
    "LabVIEW's seconds in Italian": rows("{since1904:.3f}\t{v}").replace(".", ","),
    "LabVIEW's seconds last": rows("{v}\t{since1904:.3f}"),
    "modified Julian date": "MJD,level\n" + rows("{mjd:.9f},{v}"),
    "thousands in the time": "time,level\n" + rows('"{u:,.1f}",{v}'),
    "six columns": rows("{t.year} {t.month} {t.day} {t.hour} {t.minute} {t.second} {v}"),
    "six columns, named": "level,DD,MM,YYYY,hh,mm,ss\n" + rows("{v},{t:%d,%m,%Y,%H,%M,%S}"),
    "day of the year": "year,doy,hour,min,sec,rsl\n" + rows("{t:%Y,%j,%H,%M,%S},{v}"),
    "date, then three columns": rows("{t:%Y-%m-%d %H %M %S} {v}"),
    "a mark on some rows": rows(ISO + " {v}").replace("5\n", "5  *\n"),
    "name=value": rows("[" + ISO + "] INFO rx: level={v}dBm state=tracking"),
    "name=value, time too": rows("time={t:%Y-%m-%dT%H:%M:%SZ} level={v}"),
    "name: value": rows(ISO + ", Beacon level: {v} dBm, Lock: yes"),
    "a title like a header": "Beacon attenuation\n" + rows("{t:%Y-%m-%dT%H:%M:%S}\t{v}"),
    "a mark in the cell": "time,level\n" + rows(ISO + ",{v}").replace("5\n", "5*\n"),
    "tenths": "time,level (0.01 dBm)\n" + rows(ISO + ",{v:.0f}", LEVELS * 100),
    "its own epoch": "seconds since 2000-01-01,level\n" + rows("{u:.0f},{v}", first_s=-946684800),
    "name=value, month by name": rows("{t:%b %d %Y %H:%M:%S} level={v} dBm"),
    "name=value and a message": rows(ISO + " level={v} dBm")
    + "2021-04-14 02:00:00 threshold level=-60\n",
    "a polarisation, not volts": "time,Ka (V)\n" + rows(ISO + ",{v}"),
    "a word for the weather": "time,sky,level\n"
    + "".join(
        line.replace("?", "rain" if -46 > level > -55 else "clear")
        for line, level in zip(rows(ISO + ",?,{v}").splitlines(True), LEVELS, strict=True)
    ),
    "a key with one value": "time,link_id,rsl\n" + rows(ISO + ",154,{v}"),
    "one carrier, tracked": "time,freq_hz,level\n" + rows(ISO + ",197010{n:05},{v}"),
    "weather beside it": "time,level_dBm,temperature,rain_mm\n" + rows(ISO + ",{v},18.5,0"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_gives_the_same_samples_however_it_is_spelled(form, save):
    log = read_log(save(FORMS[form]))
    assert log.level.time_s.tolist() == (START.timestamp() + 10 * np.arange(COUNT)).tolist()
    assert log.level.values.tolist() == LEVELS.tolist()
    assert (log.report.skipped_lines, log.level.flags.any()) == (0, False)


@pytest.mark.parametrize("first_s", [0, 84_000], ids=["one day", "over midnight"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Time,level\n", "{day},{t:%H:%M:%S},{v}"),
        ("", "{day},{t:%H:%M:%S},{v}"),
        ("Date,Time,level\n", "{day},{fraction:.10f},{v}"),
        ("Date,Time,level\n", "{t:%Y-%m-%d},{fraction:.10f},{v}"),
        ("Data,Ore,Minuti,Secondi,level\n", "{day},{t:%H,%M,%S},{v}"),
        ("MJD,UTC,level\n", "{mjd_day},{t:%H:%M:%S},{v}"),
        ("MJD,SOD,level\n", "{mjd_day},{sod},{v}"),
    ],
)
def test_a_date_in_plain_numbers_keeps_the_time_of_day_beside_it(header, row, first_s, save):
    level = read_log(save(header + rows(row, first_s=first_s))).level
    assert level.time_s.tolist() == (START.timestamp() + first_s + 10 * np.arange(COUNT)).tolist()
    assert level.values.tolist() == LEVELS.tolist()


@pytest.mark.parametrize(
    ("header", "row"),
    [("Date,level\n", "{day},{v}"), ("Date,Time (h),level\n", "{day},{fraction:.10f},{v}")],
)
def test_dates_in_plain_numbers_with_no_time_of_day_are_refused(header, row, save):
    with pytest.raises(InputError, match="no time of day"):
        read_log(save(header + rows(row, first_s=84_000)), ReadOptions(column="level"))


@pytest.mark.parametrize(
    "text",
    [
        rows("{t:%H:%M:%S},{sod},{v}", first_s=40_000),
        "time,Serial,level\n" + rows("{t:%H:%M:%S},45123,{v}", first_s=40_000),
    ],
    ids=["a counter", "a serial number"],
)
def test_other_whole_numbers_are_not_taken_for_a_date(text, save):
    log = read_log(save(text, "2021-04-14.csv"), ReadOptions(column="3"))
    assert log.level.time_s[0] == START.timestamp() + 40_000


@pytest.mark.parametrize("name", ["20210414/rx.log", "2021/04/14/rx.log", "2021-04/14.txt"])
def test_the_date_may_be_in_the_folders_name(name, save, tmp_path):
    save("hour min sec level\n" + rows("{t.hour} {t.minute} {t.second} {v}"), name)
    assert open_campaign(tmp_path).span_s[0] == START.timestamp()


@pytest.mark.parametrize("title", ["Misure città di Spino", "Attenuation\tat\tSpino\td'Adda", "Ka"])
def test_a_title_does_not_cost_a_labview_log_its_alarms(title, save):
    text = rows("{v}\t-\t{t:%d/%m/%Y}\t{t.hour}.{t:%M.%S}").splitlines()
    text[77] = "-98.0\t*\t14/04/2021\t0.12.50"
    log = read_log(save("\n".join([title, "", *text, ""])))
    assert np.flatnonzero(log.level.has(Flag.ALARM)).tolist() == [77]
    assert (log.report.format, log.level.values[0]) == ("labview", -45)


LINEAR = 10 ** (LEVELS / 10)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("P (mW)", LINEAR),
        ("power_W", LINEAR),
        ("attenuation", -LEVELS - 45),
        ("A_dB", -LEVELS),
        ("Dämpfung (dB)", -LEVELS),
        ("P/nW", LINEAR * 1e6),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_column_is_stated_to_be_is_converted_and_said(name, values, save):
    path = save(f"time,{name}\n" + rows(ISO + ",{v}", values))
    log = read_log(path)
    assert log.level.values - log.level.values[0] == pytest.approx(LEVELS + 45)
    assert "`quantity" in log.report.warnings[0]
    named = read_log(path, ReadOptions(name))
    assert list(named.level.values) == list(log.level.values)
    assert named.report.warnings == log.report.warnings


@pytest.mark.parametrize(
    ("name", "values", "quantity"),
    [
        ("power", LINEAR, "power"),
        ("signal", LINEAR * 1e9, "power"),
        ("amplitude_mV", LINEAR**0.5 * 1e4, "voltage"),
        ("value", -LEVELS - 39, "attenuation"),
        ("AGC_V", LINEAR**0.5 * 1e3, "voltage"),
        ("attenuation", LEVELS + 45, "level"),
        ("temperature", LEVELS + 65, "level"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_column_that_is_unlike_a_level_is_asked_about(name, values, quantity, save):
    path = save(f"time,{name}\n" + rows(ISO + ",{v}", values))
    with pytest.raises(Question, match=f'`quantity="{quantity}"`'):
        read_log(path)
    level_db = read_log(path, ReadOptions(quantity=quantity)).level.values
    assert level_db - level_db[0] == pytest.approx(LEVELS + 45)


@pytest.mark.parametrize(
    "name",
    [
        "C/N",
        "Es/N0",
        "CoPol (V)",
        "level_c",
        "copol_v",
        "x",
        "SNR_W",
        "Fade margin (dB)",
        "Alphasat_19.7_GHz",
        "Rx (K)",
        "Level att 10dB",
    ],
)
@pytest.mark.parametrize("usual_db", [-45, 0, 9, 60])
def test_a_level_is_not_asked_about_wherever_it_rests(name, usual_db, save):
    log = read_log(save(f"time,{name}\n" + rows(ISO + ",{v:.2f}", LEVELS + 45 + usual_db)))
    assert (log.level.values[0], log.report.warnings) == (usual_db, ())


@pytest.mark.parametrize(
    ("header", "keys", "second"),
    [
        ("link_id", ("north", "south"), "link_id=south"),
        ("frequency_ghz", (19.701, 39.402), "frequency_ghz=39.402"),
        ("channel", (1, 2), "channel=2"),
        ("which", ("Ka", "Q"), "which=Q"),
        ("beacon", ("Ka", "Q"), "2=Q"),
    ],
)
@pytest.mark.parametrize("late_s", [0, 5])
def test_interleaved_series_are_asked_about(header, keys, second, late_s, save):
    each = (rows(f"{ISO},{k},{{v}}", LEVELS - 8 * n, late_s * n) for n, k in enumerate(keys))
    lines = np.transpose([own.splitlines(keepends=True) for own in each]).ravel()
    path = save(f"time,{header},rsl\n" + "".join(lines))
    with pytest.raises(Question, match=f'`select="{header}={keys[1]}"`'):
        read_log(path)
    assert read_log(path, ReadOptions(select=second)).level.values == pytest.approx(LEVELS - 8)


@pytest.mark.parametrize("late_s", [0, 0.2])
def test_two_series_with_nothing_to_tell_them_apart_are_asked_about(late_s, save):
    each = (rows("{u},{v}", LEVELS - 8 * n, late_s * n).splitlines(True) for n in range(2))
    path = save("".join(np.transpose(list(each)).ravel()))
    with pytest.raises(Question, match='`select="turn=2"`'):
        read_log(path)
    assert read_log(path, ReadOptions(select="turn=2")).level.values == pytest.approx(LEVELS - 8)


def fades(level_db):
    return int(np.sum(np.diff(level_db < -50, prepend=False)) / 2)


def test_after_the_clock_steps_back_the_rows_written_first_stand(save):
    log = read_log(save(rows(ISO + ",{v}", LEVELS[:290]) + rows(ISO + ",{v}", LEVELS[290:], 2603)))
    assert fades(log.level.values) == 1
    assert log.level.values.tolist() == [*LEVELS[:290], *LEVELS[320:]]
    assert "stepped back by 4 min 47 s" in log.report.warnings[0]
    assert "30 later rows" in log.report.warnings[0]
    assert "they fall to -57.0 dB" in log.report.warnings[0]


def test_of_two_logs_of_one_time_the_finer_stands_and_the_other_fills_its_gap(save, tmp_path):
    save(rows(ISO + ",{v}", LEVELS[::3] + 0.5, -2, 30), "coarse.csv")
    save(rows(ISO + ",{v}", LEVELS[:100]) + rows(ISO + ",{v}", LEVELS[130:], 1300), "fine.csv")
    campaign = open_campaign(tmp_path)
    expected = [*LEVELS[:100], *LEVELS[102:130:3] + 0.5, *LEVELS[130:]]
    assert campaign.level().values.tolist() == expected
    assert campaign.samples == len(expected)
    assert "their levels differ by 0.5 dB" in campaign.warnings[0]


@pytest.mark.parametrize("other", [LEVELS - 9, LEVELS - 2 * FADE_DB], ids=["lower", "deeper"])
def test_two_beacons_in_one_folder_are_asked_about(other, save, tmp_path):
    for day in (14, 15):
        save(rows("{t:%H:%M:%S},{v}"), f"rx1_202104{day}.csv")
        save(rows("{t:%H:%M:%S},{v}", other), f"rx2_202104{day}.csv")
    with pytest.raises(Question, match=r'`select="file=rx2_\*.csv"`'):
        open_campaign(tmp_path)
    campaign = open_campaign(tmp_path, ReadOptions(select="file=rx2_*.csv"))
    assert campaign.level().values == pytest.approx(np.tile(other, 2))


def test_our_own_logs_of_two_frequencies_are_never_one_record(save, tmp_path):
    for n, ghz in enumerate((19.701, 39.402)):
        head = f"# fadewatch-day-log 1\n# frequency_ghz: {ghz}\ntime_utc,counts,level_db,flags\n"
        save(head + rows(ISO + "Z,9,{v},", LEVELS - n, 86400 * n), f"{n}.csv")
    with pytest.raises(Question, match=r'`select="frequency_ghz=39\.402"`'):
        open_campaign(tmp_path)
    campaign = open_campaign(tmp_path, ReadOptions(select={"frequency_ghz": 39.4}))
    assert (campaign.frequency_ghz, campaign.level().values[0]) == (39.402, -46)


def test_whatever_a_folder_holds_beside_its_logs_is_named(save, tmp_path):
    save("time,level\n" + rows(ISO + ",{v}"))
    save("time,rain_mm_h\n" + rows(ISO + ",0", first_s=9000), "gauge.csv")
    save("", "spectrum.bin")
    campaign = open_campaign(tmp_path)
    assert campaign.samples == COUNT
    assert "spectrum.bin not read" in campaign.warnings[0]
    assert "gauge.csv: column rain_mm_h" in campaign.warnings[1]


def test_a_repeated_column_is_refused_and_an_idle_selection_is_told(save, fadewatch):
    path = save("time,a,b\n" + rows(ISO + ",{v},-3"))
    done = fadewatch("inspect", path, "--column", "a", "--column", "b")
    assert (done.returncode, done.stdout) == (1, "")
    assert "--column was given as 'a' and 'b'" in done.stderr
    assert "was not used" in fadewatch("inspect", path, "--column=a", "--select=id=3").stderr


def test_inspect_and_the_summary_say_what_was_understood(save, fadewatch, tmp_path):
    text = "time,link,rsl (dBm)\nrubbish\n" + rows(ISO + ",7,{v}") + "more rubbish\n"
    arguments = save(text), "--timezone", "Europe/Rome", "--select", "link=7"
    (said,) = json.loads(fadewatch("inspect", *arguments, "--json").stdout)["understood"]
    assert said["columns"][1] == {"role": "level", "column": "rsl (dBm)", "unit": "dBm"}
    assert (said["timezone"], said["step_s"]) == ("Europe/Rome, as given", 10)
    assert (said["selected"], said["rows"], said["skipped_lines"]) == ({"link": "7"}, COUNT, 2)
    assert "  level: rsl (dBm)" in fadewatch("inspect", *arguments).stdout
    fadewatch("process", *arguments, "--out", tmp_path / "out", check=True)
    assert json.loads((tmp_path / "out/summary.json").read_text())["understood"] == [said]


def test_two_series_evenly_in_turn_are_at_least_pointed_out(save):
    log = read_log(save(rows("{u},{v}", LEVELS - 8 * (np.arange(COUNT) % 2))))
    assert "jumps by 8 dB from row to row" in log.report.warnings[0]


def test_a_source_that_takes_turns_by_the_minute_is_asked_about(save):
    lines = rows(ISO + " ? level={v}", LEVELS - 15 * (np.arange(COUNT) // 20 % 2)).splitlines(True)
    path = save("".join(n.replace("?", "KQ"[at // 20 % 2]) for at, n in enumerate(lines)))
    with pytest.raises(Question, match='`select="prefix=Q"`'):
        read_log(path)


def test_frequencies_in_the_names_are_never_one_record(save, tmp_path):
    for n, name in enumerate(("b_19.7GHz.csv", "b_39p4GHz.csv")):
        save(rows(ISO + ",{v}", first_s=9000 * n), name)
    with pytest.raises(Question, match=r'`select="frequency_ghz=39\.4"`'):
        open_campaign(tmp_path)


def test_a_meter_that_changes_its_prefix_keeps_the_fade(save):
    cells = [f"{p * 1e6:.6f} nW" if p < 1e-5 else f"{p * 1e3:.9f} uW" for p in LINEAR]
    level_db = read_log(save(rows(ISO + ",{v}", np.array(cells)))).level.values
    assert level_db == pytest.approx(LEVELS + 30)
