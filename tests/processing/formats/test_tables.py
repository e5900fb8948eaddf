"""What the one table reader settles for every subject: times, zones, strays and torn lines."""

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from processing.errors import InputError, Question
from processing.formats.logs.opening import open_campaign
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.reader import read_weather
from processing.formats.soundings.reader import read_soundings
from processing.formats.text.options import ReadOptions
from processing.formats.text.typed_time import parse_time
from tests.support import CASES, utc
from tests.support.logs import read_log
from tests.support.studies import command

TIMES = pd.date_range("2023-12-31 22:00", periods=240, freq="min")
TIME_S = utc("2023-12-31 22:00") + 60.0 * np.arange(240)
LEVELS = (12 + np.sin(np.arange(240)) / 10 - 5 * (np.abs(np.arange(240) - 130) < 6)).round(2)
LEVELS_HPA = "1000,0,18,70", "850,1400,9,60", "700,3000,-1,50", "500,5600,-18,40", "300,9200,-44,30"


@pytest.fixture
def save(tmp_path):
    def save(row, header="", name="log.csv", levels=LEVELS):
        cells = zip(TIMES, TIME_S, levels, strict=True)
        rows = (row(t, s, v) if callable(row) else row.format(t=t, s=s, v=v) for t, s, v in cells)
        (tmp_path / name).write_text("\n".join([*filter(None, [header]), *rows, ""]))
        return tmp_path / name

    return save


def assert_clean(log, shift_s=0):
    assert (list(log.level.time_s + shift_s), list(log.level.values)) == (
        list(TIME_S),
        list(LEVELS),
    )


@pytest.mark.parametrize(
    ("row", "header", "shift_h"),
    [
        ("{t:%Y %j %T} {v}", "", 0),
        ("{t:%Y,%j,%T},{v}", "year,doy,time,level", 0),
        ("{t:%Y,%j,%T},{v}", "Year,Day,time,level", 0),
        ("{t:%Y,%j,%H,%M},{v}", "", 0),
        ("{t:%Y,%j,%H%M},{v}", "", 0),
        ("{t:%Y,%j,%H%M},{v}", "Year,Julian day,Hour_Minute,level", 0),
        ("{t:%Y%j %T} {v}", "", 0),
        ("{t:%Y%j,%T},{v}", "date,time,level", 0),
        ("{t:%Y-%jT%T}Z,{v}", "time,level", 0),
        ("{t:%Y/%j %T} {v}", "", 0),
        ("{t:%Y%j%H%M%S},{v}", "time,level", 0),
        ("{t:%Y,%j,%T},{v}", "Year,JD,Time,level", 0),
        ("{t:%a %d %b %Y %T} AEST {v}", "", 10),
        ("{t:%Y:%j:%T},{v}", "time,level", 0),
        ("{t:%a %b %e %T UTC %Y} {v}", "", 0),
        ("{t:%a %b %e %T %Y} {v}", "date level", 0),
        ("{t:%a %b %e %T CEST %Y},{v}", "date,level", 2),
        ("{t:%a %b %e %I:%M:%S %p PST %Y} {v}", "", -8),
        ("{t:%a %e %b %T +03 %Y}\t{v}", "", 3),
        ("{t:%a %d %b %Y %I:%M:%S %p} UTC {v}", "", 0),
        ("{t:%a %b %e %T EDT %Y} modem: esno={v} dB", "", -4),
    ],
)
def test_a_date_in_the_rows_is_read_and_never_overruled(save, row, header, shift_h):
    for day in (None, "2020-02-02"):
        assert_clean(read_log(save(row, header), ReadOptions(date=day)), 3600 * shift_h)


@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("{t:%b %e %T} {v}", ""),
        ("{t:%j,%T},{v}", "doy,time,level"),
        ("{t:%m,%d,%T},{v}", "month,day,time,level"),
    ],
)
def test_rows_with_no_year_take_only_that_from_the_user_or_the_name(save, row, header):
    with pytest.raises(Question, match="not the year"):
        read_log(save(row, header))
    assert_clean(read_log(save(row, header), ReadOptions(date="2023-06-01")))
    assert_clean(read_log(save(row, header, "modem-2023.log")))


@pytest.mark.parametrize("name", ["rx_20231231T220000.txt", "rx2023365.txt", "2023_doy365.txt"])
def test_a_compact_date_in_the_name(save, name):
    assert_clean(read_log(save("{t:%T} {v}", name=name)))


def test_a_zone_that_names_several_is_not_guessed(save):
    with pytest.raises(Question, match="mentions 'IST'") as asked:
        read_log(save("{t:%a %b %e %T IST %Y} {v}"))
    assert asked.value.option == "timezone"


HOUR = pd.Timedelta(hours=1)


@pytest.mark.parametrize(
    ("row", "header"),
    [
        ("2023-12-01T00:00:00Z,{t:%FT%T}Z,{v}", "start,time,level"),
        ("2023-12-01 00:00:00,{s:.0f},{v}", "start,t,level"),
        ("{t:%F %H}:00:00,{t},{v}", "hour,time,level"),
        ("{t},{s:.0f},{v}", "time,unix,level"),
        (lambda t, s, v: f"{t},{int(s) if t.hour else ''},{v}", "time,unix,level"),
        (lambda t, s, v: f"{t + HOUR},{t},{v}", "local,time_utc,level"),
        (lambda t, s, v: f"{t + HOUR},{s:.0f},{v}", "datetime,timestamp,level"),
        (lambda t, s, v: f"{t},{v},{t - HOUR / 99}", "TIMESTAMP,level,level_TMx"),
        ("01.01.2019,00:00:00,{t:%d.%m.%Y,%T},{v}", ""),
    ],
)
def test_the_time_that_advances_is_taken(save, row, header):
    assert_clean(read_log(save(row, header)))


def test_two_times_that_differ_are_asked_about_for_any_subject(save):
    path = save(lambda t, s, v: f"{t - 99 * HOUR},{t},{v},70", "sensor,logger,temp,rh")
    for read in (read_gauge, read_weather, read_log):
        with pytest.raises(Question, match=r'time_column="logger"` \(starts at 2023-12-31 22:00'):
            read(path)
    assert read_weather(path, ReadOptions(time_column="2"))[0].time_s[0] == TIME_S[0]
    assert_clean(read_log(path, ReadOptions("temp", time_column="logger")))
    log = read_log(save("{t},{v}"), ReadOptions(time_column="logger"))
    assert "`time_column` was not used" in log.report.warnings[0]


def test_rows_at_one_instant_are_refused(save):
    for read in (read_log, read_gauge):
        with pytest.raises(InputError, match="all 240 rows fall at one instant"):
            read(save("2023-04-16T00:00:00Z,{v}"))
    with pytest.raises(InputError, match="one instant"):
        fw.attenuation((np.full(240, TIME_S[0]), LEVELS))


def test_gps_seconds_leave_the_level_alone(save):
    path = save(lambda t, s, v: f"{s - 315_964_800 + 18:.0f} {v}")
    assert_clean(read_log(path, ReadOptions(epoch="gps")))


@pytest.mark.parametrize(
    ("title", "hours"),
    [
        ("UTC_OFFSET,,,2", 2),
        ("# utc offset: -5", -5),
        ("# UTC offset (hours) = 5.5", 5.5),
        ("# utc_offset_minutes=120", 2),
        ("# GMT offset: 3600", 1),
        ("# Offset from UTC: +9 h", 9),
        ("# tz = +0530", 5.5),
        ("Time Zone: (UTC+01:00) Amsterdam", 1),
        ("# Timezone: GMT-3", -3),
        ("# All times are UTC+5.5", 5.5),
        ("# Timestamps in local standard time (UTC-07:00)", -7),
        ("Source,Latitude,Time Zone,Elevation,Local Time Zone\nNSRDB,39.7,-7,1800,-6", -7),
        ("# local time: UTC+2\n# All times UTC. Local time = UTC+2", 0),
        ("# Time zone: UTC+2\n# Times are in UTC", 0),
        ("# Clock UTC offset: 2 ms", 0),
        ("# Time in UTC - 10 Hz sampling", 0),
        ("# times in 10 minute steps, 2 sensors", 0),
    ],
)
def test_a_stated_offset_holds_for_every_subject(save, tmp_path, title, hours):
    path = save("{t},{v},70,0", f"{title}\ntime,temperature,humidity,rain (mm)")
    levels = "".join(f"2024-01-01 {12 + hours:02.0f}:00,{row}\n" for row in LEVELS_HPA)
    levels = levels.replace("18:00,", "17:30,") if hours == 5.5 else levels
    (ascent := tmp_path / "a.csv").write_text(f"{title}\ntime,pressure,height,temp,rh\n{levels}")
    first_s = [
        read_log(path, ReadOptions("2")).level.time_s[0],
        read_gauge(path).time_s[0],
        read_weather(path)[0].time_s[0],
    ]
    assert first_s == [TIME_S[0] - 3600 * hours] * 3
    assert read_soundings(ascent)[0][0].when == "2024-01-01 12:00"


def test_an_offset_in_each_row(save):
    assert_clean(read_log(save("{t},-3,{v}", "time,utc_offset,level")), -3 * 3600)
    assert_clean(read_log(save("{t},-3,{v}", "time_utc,utc_offset,level")))
    assert_clean(read_log(save("{t},-3,{v}", "time,utc_offset_ns,level"), ReadOptions("level")))


def test_a_stray_date_is_named_and_left_out(save, tmp_path):
    path = save("{t},{v},70", "time,temp,rh")
    path.write_text(path.read_text() + "2124-01-01 01:00:00,12,70\n2000-01-01 00:00:00,12,70\n")
    assert_clean(log := read_log(path, ReadOptions("2")))
    weather, problems = read_weather(path)
    assert list(weather.time_s) == list(TIME_S)
    for said in (log.report.warnings, problems):
        assert "left out: 2000-01-01 00:00:00, 2124-01-01 01:00:00" in str(list(map(str, said)))
    (other := tmp_path / "other.csv").write_text("2124-01-01 01:00:00,12\n2124-01-01 01:01:00,12\n")
    campaign = open_campaign([save("{t},{v}"), other])
    assert (campaign.samples, "2124-01-01" in campaign.warnings[0]) == (240, True)


def test_a_short_visit_a_year_later_is_kept(save):
    path = save("{t},{v}")
    path.write_text(path.read_text() + "".join(f"2025-01-01 00:{n:02}:00,3\n" for n in range(11)))
    assert len(read_log(path).level) == 251


@pytest.mark.parametrize(
    ("name", "rest_db"), [("esno", -4), ("rssi", -60), ("level_db", -75), ("", 3)]
)
@pytest.mark.parametrize("scale", [0.1, 0.01])
def test_tenths_and_hundredths_are_asked_about(save, name, rest_db, scale):
    levels = ((LEVELS.round(1) + rest_db) / scale).round().astype(int)
    path = save("{t},{v}", name and f"time,{name}", levels=levels)
    stated = {} if name else {"quantity": "level"}  # with no name, it may as well be linear
    for column in (None, "2"):
        with pytest.raises(Question, match=f'level_scale="{scale}"'):
            read_log(path, ReadOptions(column, **stated))
    level_db = read_log(path, ReadOptions(level_scale=scale)).level.values
    assert level_db == pytest.approx(LEVELS.round(1) + rest_db)


def test_the_transmit_power_is_taken_out_if_it_moves(save):
    sent = np.where(LEVELS < 9, 9.0, 5.0)
    rows = iter(
        zip(np.r_[255, sent[1:]], np.r_[(LEVELS + sent - 60)[:-2], -99.9, -99.9], strict=True)
    )
    path = save(lambda t, *_: "{},{},{:.2f}".format(t, *next(rows)), "time,TSL,RSL")
    assert "TSL moves, so it was taken out" in str(
        read_log(path, ReadOptions("RSL")).report.warnings
    )
    assert "transmit power" not in str(
        read_log(path, ReadOptions("RSL", transmit_column="none")).report.warnings
    )
    for options in (ReadOptions("RSL"), ReadOptions(transmit_column="tsl")):
        level_db = read_log(path, options).level.values
        assert level_db == pytest.approx([*(LEVELS[1:-2] - 60), np.nan, np.nan], nan_ok=True)
    assert read_log(save("{t},5,{v}", "time,tx_dbm,rx_dbm"), ReadOptions("3")).report.warnings == ()


def test_a_column_in_memory_holds_what_its_name_says():
    frame = pd.DataFrame({"attenuation_ka_db": 12 - LEVELS, "q": 0.0}, TIMES.tz_localize("UTC"))
    with pytest.warns(UserWarning, match="taken for attenuation"):
        rows = fw.attenuation(frame, column="attenuation_ka_db", method="none")
    assert rows["excess_db"].max() == pytest.approx(5.1, abs=0.01)


@pytest.mark.parametrize("step_h", [1 / 6, 3])
@pytest.mark.parametrize(
    ("zero", "name"), [(25569, "time"), (719529, "Date"), (25569, "Timestamp")]
)
def test_serial_dates_in_weather(tmp_path, step_h, zero, name):
    time_s = TIME_S[0] + 3600 * step_h * np.arange(30)
    rows = "".join(f"{s / 86400 + zero:.8f},18,1005,70\n" for s in time_s)
    (tmp_path / "w.csv").write_text(f"{name},temperature,pressure,humidity\n{rows}")
    assert read_weather(tmp_path / "w.csv")[0].time_s == pytest.approx(time_s, abs=0.01, rel=0)


def test_serial_dates_and_a_torn_line_in_soundings(tmp_path):
    rows = "".join(f"{day},{row}\n" for day in (45292.5, 45293) for row in LEVELS_HPA)
    (tmp_path / "a.csv").write_text(f"time,pressure,height,temp,rh\n{rows}"[:-2])
    found, problems = read_soundings(tmp_path / "a.csv")
    assert [each.when for each in found] == ["2024-01-01 12:00", "2024-01-02 00:00"]
    assert (len(found[1].pressure_hpa), "cut short" in str(problems[0])) == (4, True)


@pytest.mark.parametrize(
    ("name", "options"),
    [("influx_flux.csv", {"column": "_value"}), ("rrd_fetch.txt", {}), ("pandas_fixed.h5", {})],
)
def test_the_level_of_the_cases(name, options):
    level = read_log(CASES / name, ReadOptions(**options)).level
    assert list(level.time_s) == list(utc("2023-04-17 09:00") + 60.0 * np.arange(240))
    assert level.values.mean() == pytest.approx(11.935, abs=5e-4)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "options", "peak_db"),
    [
        ("tenths.csv", {"level_scale": 0.1}, 5.1),
        ("power_control.csv", {"column": "rx_dbm", "transmit_column": "tx_dbm"}, 14),
        ("attenuation_two_bands.csv", {"column": "attenuation_ka_db"}, 7.07),
    ],
)
def test_the_fades_of_the_cases(name, options, peak_db):
    """Within three times their noise."""
    assert np.nanmax(fw.attenuation(CASES / name, **options)["excess_db"]) == pytest.approx(
        peak_db, abs=0.3
    )


def test_the_times_of_the_cases():
    time_s = read_log(CASES / "year_doy.log", ReadOptions("4", date="2023-04-17")).level.time_s
    assert list(np.bincount(((time_s - utc("2023-04-17")) // 86400).astype(int))) == [120, 0, 120]
    time_s = read_log(CASES / "two_rates.tdms").level.time_s
    assert time_s - time_s[0] == pytest.approx(np.r_[np.arange(600), 3600 + np.arange(600) / 10])
    gauge = read_gauge(CASES / "utc_offset_gauge.csv")
    assert gauge.time_s[gauge.rate_mm_h.argmax()] == utc("2023-04-17 12:00")
    with pytest.raises(Question, match='time_column="7"'):
        read_gauge(CASES / "telegram_two_clocks.txt", ReadOptions(gauge_column="1"))
    gauge = read_gauge(
        CASES / "telegram_two_clocks.txt", ReadOptions(gauge_column="1", time_column="7")
    )
    assert (len(gauge.time_s), gauge.time_s[0], gauge.rate_mm_h.sum() / 60) == (
        20,
        utc("2023-04-17 09:00"),
        0.25,
    )
    weather, problems = read_weather(CASES / "weather_torn_line.csv")
    assert (len(weather.time_s), "cut short" in str(problems[0])) == (29, True)


@pytest.mark.parametrize("name", ["edt_u_20230417_12.txt", "RS41.XYZ_20230417T120000.txt"])
def test_the_ascents_of_the_cases(name):
    [sounding], problems = read_soundings(CASES / name)
    assert (sounding.when, sounding.humidity_percent[0], problems) == ("2023-04-17 12:00", 70, [])
    assert "2023-04-17" in command("soundings", CASES / name)


def test_a_sounding_with_units_in_its_cells_and_no_last_line_end(tmp_path):
    rows = "1000,0 km,18,70", "850,1.4 km,9,40", "700,3 km,-1,20", "500,5.6 km,-18,5"
    (tmp_path / "a.csv").write_text("\n".join(["pressure,height,temp,rh", *rows]))
    [sounding], problems = read_soundings(tmp_path / "a.csv")
    assert (sounding.height_m[-1], sounding.humidity_percent[-1], problems) == (5600, 5, [])


def test_a_dry_month_makes_no_stray_of_a_shower(tmp_path):
    tips = [*TIMES[:8], *(TIMES[:100] + pd.Timedelta(days=50))]
    (tmp_path / "tips.csv").write_text("".join(f"{tip}\n" for tip in tips))
    gauge = read_gauge(tmp_path / "tips.csv", ReadOptions(tip_size_mm=0.2))
    assert gauge.rate_mm_h.sum() / 60 == pytest.approx(108 * 0.2)


def test_a_transmit_power_in_milliwatts_and_that_of_another_link(save):
    path = save(lambda t, s, v: f"{t},{v},{v},{10 + 90 * (v < 9)}", "time,rsl_a,tsl_b,tx_a_mW")
    level_db = read_log(path, ReadOptions("rsl_a")).level.values
    assert level_db == pytest.approx(LEVELS - np.where(LEVELS < 9, 20, 10))


def test_a_log_with_frequencies_is_no_disdrometers(save):
    assert_clean(read_log(save("{t};1450.125;1234.50;{v};"), ReadOptions("4")))


@pytest.mark.parametrize(
    ("zone", "hours"),
    [("+05:30", 5.5), ("+0545", 5.75), (" -03:30", -3.5), (" JST", 9), (" HKT", 8), (" NZDT", 13)],
)
def test_an_offset_keeps_its_minutes_and_a_zone_its_hours(save, zone, hours):
    assert_clean(read_log(save("{t:%F %T}" + zone + ",{v}", "time,level")), 3600 * hours)
    assert parse_time(f"2024-01-01 12:00{zone}") == utc("2024-01-01 12:00") - 3600 * hours
