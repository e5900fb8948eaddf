"""Files of sondes and radiometers, each built here from the description of its format."""

import struct

import numpy as np
import pytest

from processing.errors import InputError
from processing.formats.meteo.reader import read_radiometer, read_weather
from processing.formats.soundings.reader import read_soundings
from tests.support import utc
from tests.support.air import HEADER, made_up_table

NOON = utc("2022-05-16 12:00")
RPG_NOON = int(NOON - utc("2001-01-01"))
NAN = np.nan


def written(tmp_path, name, content):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return [tmp_path / name]


def test_an_rpg_brt_holds_elevation_and_azimuth_in_one_float(tmp_path):
    angles = 90, 37.5 + 1000 * 175, 1e6 + 20 + 1000 * 10  # a million stands for 100° more
    raw = struct.pack("<4i6f", 666666, 3, 1, 2, 23.84, 31.4, 0, 0, 300, 300)
    for n, angle in enumerate(angles):
        raw += struct.pack("<iB3f", RPG_NOON + n, n, 40 + n, 20.5, angle)
    brightness, problems = read_radiometer(written(tmp_path, "day.BRT", raw))
    assert (problems, list(brightness.time_s - NOON)) == ([], [0, 1, 2])
    assert list(brightness.frequencies_ghz) == [23.84, 31.4]
    assert brightness.tb_k.tolist() == [[40, 20.5], [41, 20.5], [42, 20.5]]
    assert list(brightness.elevation_deg) == [90, 37.5, 120]
    assert list(brightness.rain) == [False, True, False]  # only the lowest bit is the rain's


@pytest.mark.parametrize("extras", [0, 2])
def test_an_rpg_met_gives_the_weather_with_or_without_extra_sensors(tmp_path, extras):
    raw = struct.pack("<2iB", 599658944, 2, 0b101) if extras else struct.pack("<2i", 599658943, 2)
    raw += struct.pack(f"<{6 + 2 * extras}fi", *[0, 999] * (3 + extras), 1)
    for n in (0, 1):
        raw += struct.pack(f"<iB{3 + extras}f", RPG_NOON + n, n, 960.5, 290 + n, 75, *[7] * extras)
    weather, problems = read_weather(written(tmp_path, "day.MET", raw))
    read = weather.time_s - NOON, weather.pressure_hpa, weather.temperature_k, weather.humidity
    assert np.array(read).tolist() == [[0, 1], [960.5, 960.5], [290, 291], [0.75, 0.75]]
    assert (problems, list(weather.rain)) == ([], [False, True])


def test_an_rpg_file_of_retrieved_vapour_is_not_taken_for_brightness(tmp_path):
    raw = struct.pack("<2i2f2i", 594811068, 1, 0, 50, 1, 0) + struct.pack("<iB2f", 0, 0, 20, 90)
    with pytest.raises(InputError, match=r"give the \.BRT"):
        read_radiometer(written(tmp_path, "day.IWV", raw))


def test_a_radiometrics_lv1_has_the_month_first_and_its_rain_in_the_weather_records(tmp_path):
    text = (
        "Record,Date/Time,40,Tamb(K),Rh(%),Pres(mb),Tir(K),Rain,DataQuality\n"
        "Record,Date/Time,50,Az(deg),El(deg),TkBB(K), Ch  22.000, Ch  23.834, Ch  30.000\n"
        "     1,05/06/22 12:00:00,41, 290.5, 80.0, 990.5, 250.0,0,1\n"
        "     2,05/06/22 12:00:20,51,  0.00, 90.00,300.1,, 35.5, 20.25\n"
        "     3,05/06/22 13:00:00,41, 289.0, 95.0, 990.0, 280.0,1,1\n"
        "     4,05/06/22 13:00:20,51,  0.00, 30.00,300.1,, 90.0, 80.00\n"
    )
    brightness, problems = read_radiometer(written(tmp_path, "day_lv1.csv", text))
    assert (problems, list(brightness.time_s - utc("2022-05-06 12:00"))) == ([], [20, 3620])
    channels = dict(zip(brightness.frequencies_ghz, brightness.tb_k.T.tolist(), strict=True))
    assert (channels[23.834], channels[30], channels.get(22)) == ([35.5, 90], [20.25, 80], None)
    assert (list(brightness.elevation_deg), list(brightness.rain)) == ([90, 30], [False, True])
    weather = brightness.weather
    first = weather.temperature_k[0], weather.humidity[0], weather.pressure_hpa[0]
    assert first == pytest.approx((290.5, 0.8, 990.5))


def igra_ascent(day, hour, released, levels):
    """Each level: its type, Pa, m, and tenths of °C, of % and of the dew point's depression."""
    rows = (
        f"{kind} -9999 {pa:6}B{m:5}B{air:5}B{humidity:5} {depression:5}   270    60\n"
        for kind, pa, m, air, humidity, depression in levels
    )
    when = f"2022 05 {day} {hour} {released}"
    return f"#ZZM00012345 {when} {len(levels):4} ncdc-gts           454000    95000\n" + "".join(
        rows
    )


def test_igra_levels_are_in_pascals_and_tenths_with_two_codes_for_none(tmp_path):
    levels = [
        (10, 100000, 40, -9999, -9999, -9999),  # a standard level under the ground
        (21, 99250, 103, 154, 815, 31),
        (20, 91000, -9999, -8888, -9999, -9999),
        (10, 50000, 5570, -213, -9999, 120),
    ]
    text = igra_ascent(16, "12", "1115", levels) + igra_ascent(17, "99", "0540", levels[1:])
    (first, second), problems = read_soundings(written(tmp_path, "ZZM00012345-data.txt", text))
    assert (problems, first.station, first.surface_hpa) == ([], "ZZM00012345", 992.5)
    assert (first.time_s, second.time_s) == (NOON, utc("2022-05-17 05:00"))
    expected = {
        "pressure_hpa": [NAN, 992.5, 910, 500],
        "height_m": [40, 103, NAN, 5570],
        "temperature_c": [NAN, 15.4, NAN, -21.3],
        "dew_point_c": [NAN, 12.3, NAN, -33.3],
        "humidity_percent": [NAN, 81.5, NAN, NAN],
    }
    for name, values in expected.items():
        assert getattr(first, name) == pytest.approx(values, nan_ok=True), name


def test_a_wyoming_page_gives_its_columns_and_the_details_under_its_table(tmp_path):
    page = (
        f"<HTML><PRE>\n{HEADER}"
        "  998.0    103   15.4   12.3     82   9.05    270     12  288.7  314.6  290.3\n"
        "  500.0   5570  -21.3                         250     40  307.0         307.0\n"
        "</PRE><H3>Station information and sounding indices</H3><PRE>\n"
        "       Station number: 2345\n     Observation time: 220516/1200\n"
        "    Station elevation: 103.0\n</PRE></HTML>\n"
    )
    (sounding,), problems = read_soundings(written(tmp_path, "page.html", page))
    assert (problems, sounding.station, sounding.time_s) == ([], "02345", NOON)
    assert (sounding.elevation_m, list(sounding.height_m)) == (103, [103, 5570])
    assert (list(sounding.pressure_hpa), list(sounding.temperature_c)) == (
        [998, 500],
        [15.4, -21.3],
    )
    moisture = np.r_[sounding.dew_point_c, sounding.humidity_percent]
    assert moisture == pytest.approx([12.3, NAN, 82, NAN], nan_ok=True)


def test_wyomings_title_outranks_the_files_name_and_its_apology_is_no_ascent(tmp_path):
    title = "<H2>12345 ZZZZ Nowhere Observations at 12Z 16 May 2022</H2>\n"
    written(tmp_path, "220516_00.txt", title + HEADER + made_up_table())
    written(tmp_path, "220517_00.txt", "<HTML>\nCan't get 12345 ZZZZ Nowhere at 00Z 17 May 2022.\n")
    (sounding,), (misnamed, apology) = read_soundings([tmp_path])
    assert sounding.time_s == NOON
    assert "the name says 2022-05-16 00:00 but the title 2022-05-16 12:00" in str(misnamed)
    assert "reply of no data" in str(apology)


def test_a_radiometrics_record_number_is_not_taken_for_a_channel(tmp_path):
    text = (
        "Record,Date/Time,50,Az(deg),El(deg),TkBB(K), Ch  23.834, Ch  30.000\n"
        "     1,05/06/22 12:00:20,51,  0.00, 90.00,300.1, 35.5, 20.25\n"
    )
    brightness = read_radiometer(written(tmp_path, "day_lv1.csv", text))[0]
    assert list(brightness.frequencies_ghz) == [23.834, 30]
