"""Weather as loggers and archives write it. Unless a test says otherwise it is 20 °C and 50 %."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from processing.errors import InputError, Question
from processing.formats.meteo.reader import read_weather
from processing.formats.text.options import ReadOptions
from tests.support import utc

NOON = utc("2024-06-20 12:00")
NAN = np.nan
TOA5 = '"TOA5","Roof","CR1000","101","CR1000.Std.30","CPU:update.CR1","77","Met"\n'
METEO = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
DAVIS = "\t\tTemp\tHi\tOut\tDew\t\tIn \tIn\nDate\tTime\tOut\tTemp\tHum\tPt.\tBar  \tTemp\tHum\n"


def read(tmp_path, head, row, **options):
    """Three rows, an hour apart; `{}` stands for the hour, from 12."""
    path = tmp_path / "weather.txt"
    path.write_text(head + "".join(row.format(h) + "\n" for h in (12, 13, 14)), encoding="utf-8")
    return read_weather([path], ReadOptions(**options))


def plain(tmp_path, names, cells, **options):
    return read(tmp_path, f"time,{names}\n", f"2024-06-20 {{}}:00,{cells}", **options)


def first(weather):
    return weather.temperature_k[0] - 273.15, 100 * weather.humidity[0], weather.pressure_hpa[0]


def about(*values):
    return pytest.approx(values, abs=0.15, nan_ok=True)


FILES = {
    "TOA5 in °F among other units": (
        TOA5 + '"TIMESTAMP","RECORD","Batt","PTemp_C","Air_Avg_T","AirT_Avg","RH","Slr","W","BP"\n'
        '"TS","RN","Vdc","Deg C","x","Deg F","%","kJ","deg true","mbar"\n'
        '"","","Min","Smp","Avg","Avg","Smp","Tot","WVc","Avg"\n',
        '"2024-06-20 {}:00:00",1,12.5,31,"NAN",68,50,0,0,990',
        0,
        990,
    ),
    "Open-Meteo in local time": (
        METEO + "40,-75,9,-14400,America/New_York,EDT\n\ntime,apparent_temperature (°F),"
        "temperature_2m (°F),temperature_80m (°F),relative_humidity_2m (%),pressure_msl (hPa),"
        "surface_pressure (hPa),soil_temperature_0cm (°F)\n",
        "2024-06-20T{}:00,70,68,66,50,1013,990,75",
        4,
        990,
    ),
    "Davis": (DAVIS, "20/06/2024\t{}:00\t20.0\t21.0\t50\t9.26\t1013.0\t24.0\t41", 0, NAN),
    "Davis in US units": (DAVIS, "6/20/24\t{}:00\t68.0\t70.0\t50\t48.7\t29.92\t75.0\t41", 0, NAN),
    "Davis in columns": (
        "                    Temp     Hi   Out     In    In\n"
        "    Date    Time     Out   Temp   Hum   Temp   Hum\n" + "-" * 48 + "\n",
        "20/06/2024  {}:00   20.0   21.0    50   24.0    41",
        0,
        NAN,
    ),
    "HOBO with labels": (
        '"Plot Title: Mast"\n"#","Date Time, GMT+02:00","Temp, °F (LGR S/N: 1, SEN S/N: 2, LBL: '
        'Soil)","Temp, °F (LGR S/N: 1, SEN S/N: 3)","RH, % (LGR S/N: 1, SEN S/N: 3)"\n',
        "1,06/20/24 {}:00:00,55.0,68.0,50.0",
        -2,
        NAN,
    ),
    "HOBO saved again": (
        'Plot Title: Mast,,,,,\n#,"Date Time, GMT-06:00","Temp, °C","RH, %",,\n',
        "1,2024-06-20 {}:00:00,20.0,50,Note,",
        6,
        NAN,
    ),
    "DWD, ten minutes": (
        "STATIONS_ID;MESS_DATUM;  QN;PP_10;TT_10;TM5_10;RF_10;TD_10;eor\n",
        "  9876;20240620{}00;    3;   -999;  20.0;  25.0;  50.0;   9.26;eor",
        0,
        NAN,
    ),
    "DWD, hourly": (
        "STATIONS_ID;MESS_DATUM;QN_8;ABSF_STD;VP_STD;TF_STD;P_STD;TT_STD;RF_STD;TD_STD;eor\n",
        "  9876;20240620{};    3;  8.6; 11.7; 13.8; 990.0; 20.0; 50.0; 9.26;eor",
        0,
        990,
    ),
    "Meteostat, whose pressure is at sea level": (
        "year,month,day,hour,temp,temp_source,rhum,rhum_source,prcp,pres\n",
        "2024,6,20,{},20.0,metar,50,metar,0.0,1013.0",
        0,
        NAN,
    ),
    "a buoy of the NDBC": (
        "#YY  MM DD hh mm WDIR WSPD   PRES  ATMP  WTMP  DEWP\n"
        "#yr  mo dy hr mn degT m/s     hPa  degC  degC  degC\n",
        "2024 06 20 {} 00 210  5.1 1013.0  20.0  16.4  9.26",
        0,
        1013,
    ),
    "a legend": (
        "# Col. 1 : Time (UTC)\n# Col. 2 : Humidity (%)\n# Col. 3 : Air temperature (F)\n",
        "2024-06-20T{}:00:00Z  50.00  68.00",
        0,
        NAN,
    ),
}


@pytest.mark.parametrize(("head", "row", "later_h", "hpa"), FILES.values(), ids=FILES)
def test_the_field_s_own_files(tmp_path, head, row, later_h, hpa):
    weather, problems = read(tmp_path, head, row)
    assert list(weather.time_s) == [NOON + 3600 * (later_h + n) for n in range(3)]
    assert first(weather) == about(20, 50, hpa)
    assert not [each for each in problems if "skipped" in str(each)]


@pytest.mark.parametrize(
    ("names", "cells", "hpa"),
    [
        (
            "PTemp_C_Avg,AirTC_Max,AirTC_Avg,RH_Min,RH,BP_SL,BP_mmHg",
            "31,22,20,40,50,760,750",
            999.9,
        ),
        ("tmpf,dwpf,relh,alti,mslp", "68,48.7,50,29.92,1013", NAN),
        ("p (mbar),T (degC),Tpot (K),Tdew (degC),rh (%)", "990,20,294,9.26,50", 990),
        ("barometer,pressure,windchill,outTemp,outHumidity", "1013,990,18,20,50", 990),
        ("Outdoor Temperature(℉),Indoor Temperature(℉),Outdoor Humidity(%)", "68,75,50", NAN),
        ("Température (0.1 °C),Humidité", "200,50", NAN),
        ("temperature,humidity,dew point", "20,-999,9.26", NAN),
        ("t2m,d2m,sp", "293.15,282.42,99000", 990),
        ("TA,RH,P,PA", "20,50,0,99", 990),
        ("temp,rh,pp", "20,50,0.2", NAN),
    ],
)
def test_roles_and_units_are_told_by_the_names(tmp_path, names, cells, hpa):
    assert first(plain(tmp_path, names, cells)[0]) == about(20, 50, hpa)


def test_of_two_heights_the_nearest_to_two_metres_is_taken_and_named(tmp_path):
    weather, problems = plain(tmp_path, "Temp 15m,RH 15m,Temp 1.5m,RH 1.5m", "19,45,20,50")
    assert first(weather) == about(20, 50, NAN)
    assert "Temp 1.5m was taken as the nearest to 2 m" in str(problems[-1])
    (told,) = weather.understood
    assert (told.kind, told.step_s, told.rows) == ("weather", 3600, 3)
    assert [(each.role, each.column, each.unit) for each in told.columns[1:]] == [
        ("temperature", "Temp 1.5m", "°C"),
        ("humidity", "RH 1.5m", "%"),
    ]


def test_a_cold_day_in_fahrenheit_is_known_by_its_dew_point(tmp_path):
    weather, problems = read(tmp_path, DAVIS, "1/20/24\t{}:00\t32.0\t33\t50\t15.4\t29.92\t70\t41")
    assert first(weather) == about(0, 50, NAN)
    assert "taken as °F" in str(problems[0])


@pytest.mark.parametrize(
    ("names", "cells", "cause", "answer"),
    [
        ("temp1,temp2,rh", "31,20,50", "could both be", "temperature=temp2"),
        ("temp,rh", "68,50", "too high for °C", "temperature=temp:F"),
        ("temp (C),rh", "68,50", "no temperature in °C", "temperature=temp (C):F"),
        ("temp,rh (%)", "20,0.5", "no humidity in %", "humidity=rh (%):fraction"),
        ("temp,rh,U", "20,500,50", "usually 500", "humidity=U"),
        ("temp,rh,pressure", "20,50,2.5", "no pressure", "pressure=none"),
        ("PTemp_C,probe,rh", "31,20,50", "air's temperature", "temperature=probe"),
    ],
)
def test_what_a_file_leaves_open_is_asked_and_the_answer_settles_it(
    tmp_path, names, cells, cause, answer
):
    with pytest.raises(Question, match=cause) as asked:
        plain(tmp_path, names, cells)
    assert asked.value.option == "weather_column"
    assert answer in [choice.value for choice in asked.value.choices]
    assert first(plain(tmp_path, names, cells, weather_column=answer)[0]) == about(20, 50, NAN)


def test_columns_with_no_names_are_given_by_number(tmp_path):
    columns = {"temperature": 3, "dew-point": 2}
    weather, _ = read(tmp_path, "", "2024-06-20 {}:00,9.26,20", weather_column=columns)
    assert first(weather) == about(20, 50, NAN)


def test_decimal_commas_between_commas_are_still_refused(tmp_path):
    with pytest.raises(InputError, match="decimal commas"):
        plain(tmp_path, "temp,rh,state", "20,5,50,OK")


def test_netcdf_is_read_by_its_standard_names(tmp_path):
    def variable(value, unit, name):
        return "time", [value] * 3, {"units": unit, "standard_name": name}

    variables = {
        "a": variable(293.15, "K", "air_temperature"),
        "temp": variable(300, "K", "soil_temperature"),
        "b": variable(0.5, "1", "relative_humidity"),
        "pressure": variable(101300, "Pa", "air_pressure_at_mean_sea_level"),
        "c": variable(99000, "Pa", "surface_air_pressure"),
    }
    times = pd.date_range("2024-06-20 12:00", periods=3, freq="h")
    xr.Dataset(variables, {"time": times}).to_netcdf(tmp_path / "met.nc")
    assert first(read_weather([tmp_path / "met.nc"])[0]) == about(20, 50, 990)


@pytest.mark.parametrize(
    ("name", "reading", "columns"),
    [
        ("toa5_juelich.dat", {"skiprows": 4}, (2, 3, 8)),
        ("davis.txt", {"skiprows": 3, "sep": r"\s+"}, (2, 5)),
    ],
)
def test_real_files_agree_with_pandas(real_data, name, reading, columns):
    weather, problems = read_weather([path := real_data / "weather" / name])
    table = pd.read_csv(path, header=None, **reading)
    ours = weather.temperature_k - 273.15, 100 * weather.humidity, weather.pressure_hpa
    for own, column in zip(ours, columns, strict=False):
        assert own == pytest.approx(table[column].to_numpy())
    assert not problems


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("davis.txt", "weather"),
        ("toa5_juelich.dat", "weather"),
        ("parsivel_kenttarova.csv", "gauge"),
        ("thies_lindenberg.csv", "gauge"),
    ],
)
def test_inspect_tells_the_kind_of_a_real_file(real_data, fadewatch, name, kind):
    assert f"{name}: {kind}," in fadewatch("inspect", real_data / "weather" / name).stdout


def test_inspect_asks_of_a_file_only_what_its_own_kind_leaves_open(real_data, fadewatch):
    assert "--tip-size" in fadewatch("inspect", real_data / "weather/hobo_tips.csv").stderr
    assert "weather" not in fadewatch("inspect", real_data / "labview/short.lvm").stderr
