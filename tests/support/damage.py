"""A small file for each parser, and seeded ways to cut and change it."""

import io
import json
import random
import re
import struct
import tempfile
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd
import scipy.io

import resources
from processing.errors import InputError
from processing.formats.logs.recalibration import read_recalibrations
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.gnss import read_gnss
from processing.formats.meteo.reader import read_radiometer, read_weather
from processing.formats.model_curves import read_model_curves
from processing.formats.results.event_file import read_events
from processing.formats.results.folder import open_results, read_result_rows
from processing.formats.soundings.reader import read_soundings
from processing.formats.text.options import ReadOptions
from processing.pointing.ephemeris_file import read_ephemeris
from processing.study.template_file import load_template
from station.receivers.b150 import Reply, ReplyParser, encode_reply
from station.settings.profile_file import load_profile
from tests.support import CASES
from tests.support.logs import read_log
from tests.support.telegrams import thies


def rows(header, cells):
    return header + "\n" + "".join(f"2026-03-04T12:{n}0:00Z,{cells}\n" for n in range(6))


def read_summary(path):
    (path.parent / "attenuation").mkdir(exist_ok=True)
    (path.parent / "attenuation" / "2026-03-04.csv").touch()
    return open_results(path.parent).source


OMM = {"EPOCH": "2026-03-04T12:00:30", "MEAN_MOTION": 1.0027, "ECCENTRICITY": 0.0002}
OMM |= {"INCLINATION": 2.5, "RA_OF_ASC_NODE": 20, "ARG_OF_PERICENTER": 100, "MEAN_ANOMALY": 10}
TLE = """1 70001U 26001A   26063.50000000  .00000000  00000+0  00000+0 0  9997
2 70001   2.5000  20.0000 0002000 100.0000  10.0000  1.00270000    14
"""
TEMPLATE = {"format": "fadewatch-template", "version": 1, "day": "2026-03-04", "mean_db": -66.5}
TEMPLATE |= {"cosine_db": [0.1], "sine_db": [0.2], "residual_db": 0.03, "clear_air_db": [0.5]}
TEMPLATE |= {"clear_air_source": "", "simulated": False, "pilot_db": None}
WYOMING = """16080 Milano Observations at 12Z 04 Mar 2026
   PRES   HGHT   TEMP   DWPT   RELH
 1000.0    103   10.0    5.0     71
  850.0   1450    2.0
"""
SINEX_TRO = """%=TRO 2.00 XYZ 2026:064:00000 XYZ 2026:063:00000 2026:063:86400 P MIX
+TROP/DESCRIPTION
 TROPO PARAMETER NAMES          TROTOT STDDEV
 TROPO PARAMETER UNITS           1e+03  1e+03
-TROP/DESCRIPTION
+SITE/COORDINATES
 HOME00ITA  A    1 P 2026:063:00000 2026:063:86400  4424000.100   740000.200  4519000.300
-SITE/COORDINATES
+TROP/SOLUTION
 HOME00ITA 2026:063:43200 2401.5    1.2
 HOME00ITA 2026:063:43500 2402.5    1.2
-TROP/SOLUTION
"""
IGRA = "#ITM00016080 2026 03 04 12 1100    1\n21     0 100000   103   100   710    50\n"
RPG = struct.pack("<4i3f", 666666, 1, 1, 1, 23.8, 0, 0) + struct.pack("<iB2f", 10**8, 0, 30, 90)
LV1 = "Record,Date/Time,50,El(deg), Ch  23.834\n" + "1,03/04/26 12:00:00,51,90.0,30.5\n" * 3
SAMPLES = {
    "log.csv": (read_log, rows("# station: Spino\ntime_utc,counts,level_db,flags", "9,-66.5,A")),
    "labview.txt": (read_log, "-66.5\t-\t19/10/2009\t8.01.40\n-66.6\t*\t19/10/2009\t8.01.41\n"),
    "events.csv": (read_events, rows("start_utc,end_utc,note", '13:00,"a, b"')),
    "gauge.csv": (read_gauge, rows("time,rain_mm", "0.2")),
    "recalibrations.csv": (
        lambda path: read_recalibrations(path.parent),
        rows("", '2026-03-05,1.5,-70,2,"-80:-81 -66:-66"'),
    ),
    "2026-03-04.csv": (
        lambda path: read_result_rows(path, ["level_db", "excess_db"], (0, 1e10)),
        rows("time_utc,level_db,excess_db,flags", "-70.5,4.5,E"),
    ),
    "summary.json": (read_summary, json.dumps({"version": 1, "source": {"a": 1}, "inputs": [{}]})),
    "track.csv": (read_ephemeris, rows("time_utc,azimuth_deg,elevation_deg", "175.1,37.6")),
    "elements.tle": (read_ephemeris, TLE),
    "omm.json": (read_ephemeris, json.dumps([OMM])),
    "omm.csv": (read_ephemeris, f"{','.join(OMM)}\n{','.join(map(str, OMM.values()))}\n"),
    "omm.xml": (read_ephemeris, "".join(f"<{k}>{v}</{k}>\n" for k, v in OMM.items())),
    "omm.kvn": (read_ephemeris, "".join(f"{k} = {v}\n" for k, v in OMM.items())),
    "wyoming.txt": (lambda path: read_soundings([path]), WYOMING),
    "wyoming.csv": (lambda path: read_soundings([path]), rows("time,pressure,temperature", "9,5")),
    "igra.txt": (lambda path: read_soundings([path]), IGRA),
    "tb.csv": (lambda path: read_radiometer([path]), rows("time,tb_23.8,elevation", "30.5,90")),
    "tb.brt": (lambda path: read_radiometer([path]), RPG),
    "lv1.csv": (lambda path: read_radiometer([path]), LV1),
    "weather.csv": (lambda path: read_weather([path]), rows("time,temp,dew,p", "9.5,4.5,1001")),
    "gnss.csv": (read_gnss, rows("time,ztd_mm,pressure_hpa,temperature_c", "2401.5,1001,9.5")),
    "gnss.tro": (read_gnss, SINEX_TRO),
    "model.csv": (read_model_curves, "percent,attenuation_db\n1,1.5\n0.1,5.5\n0.01,15\n"),
    "template.json": (load_template, json.dumps(TEMPLATE)),
    "station.toml": (load_profile, resources.DEFAULT_STATION.read_bytes()),
    "line.bin": (
        lambda path: ReplyParser().feed(path.read_bytes()),
        encode_reply(Reply("0", 3000, False)) * 5,
    ),
}
# The cases that were once misread, cut to their first lines if they are text.
READERS = {
    "influx_flux.csv": partial(read_log, options=ReadOptions("_value")),
    "power_control.csv": partial(read_log, options=ReadOptions(transmit_column="tx_dbm")),
    "tenths.csv": partial(read_log, options=ReadOptions(level_scale=0.1)),
    "telegram_two_clocks.txt": partial(read_gauge, options=ReadOptions(time_column="7")),
    "utc_offset_gauge.csv": read_gauge,
    "weather_torn_line.csv": read_weather,
    "edt_u_20230417_12.txt": read_soundings,
    "RS41.XYZ_20230417T120000.txt": read_soundings,
} | dict.fromkeys(["rrd_fetch.txt", "year_doy.log", "two_rates.tdms", "pandas_fixed.h5"], read_log)
for case, reader in READERS.items():
    content = (CASES / case).read_bytes()
    SAMPLES[case] = reader, content if b"\0" in content else b"".join(content.splitlines(True)[:30])
LVM = "LabVIEW Measurement\nDate\t2026/03/04\nTime\t12:00:00\nDelta_X\t1\nX_Value\tlevel\n"
SAMPLES |= {
    "log.lvm": (read_log, LVM + "0\t-66.5\n1\t-66.6\n"),
    "monitor.log": (
        read_log,
        "".join(f"Wed Mar  4 12:0{n}:00 CET 2026 esno=9.{n}\n" for n in range(6)),
    ),
    "syslog-2026.log": (read_log, "".join(f"Mar  4 12:0{n}:00 9.{n}\n" for n in range(6))),
    "thies.txt": (read_gauge, "".join(map(thies, range(6)))),
    "dump.txt": (
        read_gauge,
        "".join(f"[2026-03-04 12:0{n}:00\n01:0002.500\n02:0012.00\n18:0]\n" for n in range(6)),
    ),
}


def written(write):
    """What a library writes of a small frame."""
    times = pd.date_range("2026-03-04", periods=9, freq="min", name="time")
    with tempfile.TemporaryDirectory() as folder:
        write(pd.DataFrame({"level": -66.5, "link": "north"}, times), path := Path(folder, "a"))
        return path.read_bytes()


WRITERS = {
    "table.h5": lambda frame, path: frame.to_hdf(path, key="df", format="table"),
    "frame.parquet": pd.DataFrame.to_parquet,
    "book.xlsx": lambda frame, path: frame.to_excel(path, engine="openpyxl"),
    "classic.nc": lambda frame, path: frame.to_xarray().to_netcdf(path, engine="scipy"),
    "day.mat": lambda frame, path: scipy.io.savemat(
        path, {"time": frame.index.to_julian_date().values, "level": frame.level.values}, False
    ),
}
SAMPLES |= {name: (read_log, partial(written, write)) for name, write in WRITERS.items()}
PIECES = [b"", b"\xff", "²".encode(), *(bytes([code]) for code in b'",;\t \n\0#-.:<[{=\\9')]
NUMBERS = [b"0", b"-1", b"1e308", b"1e999", b"nan", b"9999", b"9" * 30, b"null", b"[]"]


def sample(name):
    read, content = SAMPLES[name]
    content = content() if callable(content) else content
    return read, content if isinstance(content, bytes) else content.encode()


def zipped(data, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo("é.csv"), data, method)
    return stream.getvalue()


def mutated(data, chance):
    if chance.random() < 0.1:
        data = zipped(data)
    for _ in range(chance.randint(1, 3)):
        at = chance.randint(0, len(data))
        head, tail = data[:at], data[at:]
        data = chance.choice(
            [
                head + chance.choice(PIECES) + tail[chance.choice([0, 1, 20, 2000]) :],
                head + re.sub(rb"\d+(\.\d+)?", chance.choice(NUMBERS), tail, count=1),
                data.replace(chance.choice(PIECES[1:]), chance.choice(PIECES)),
                chance.choice([head, tail, head + data, tail + head]),
                head + bytes([chance.randrange(256)]) + tail[1:],
            ]
        )
    return data


def damage(name, folder, count, seed=0):
    """Each time, yield the damaged file and a function that reads it or is refused."""
    (read, clean), path, chance = sample(name), folder / name, random.Random(f"{name}{seed}")
    path.write_bytes(clean)
    read(path)

    def attempt():
        with suppress(InputError):
            read(path)

    for _ in range(count):
        path.write_bytes(mutated(clean, chance))
        yield path, attempt
