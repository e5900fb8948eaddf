"""Ephemerides, gauges, recalibrations and results, as people and spreadsheets save them."""

import gzip
import json
import re

import numpy as np
import pytest

from processing.errors import InputError
from processing.formats.logs.calibration import Calibration
from processing.formats.logs.opening import open_campaign
from processing.formats.logs.recalibration import Recalibration, read_recalibrations
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.reader import read_weather
from processing.formats.results.event_file import read_events
from processing.formats.results.folder import open_results, read_result_rows
from processing.geometry.look_angles import Observer
from processing.pointing.ephemeris_file import read_ephemeris
from processing.reporting.files import write_report
from processing.reporting.report import closing_pages, report_of
from processing.series import Flag
from processing.statistics.campaign import campaign_statistics
from processing.statistics.channel import ChannelStatistics
from tests.support import utc

NOON = utc("2026-03-04T12:00:00")
ISO = r"(\d{4})-(\d\d)-(\d\d)T(\d\d:\d\d)(:\d\d)(\.\d+)?Z?"


def written(folder, content, name="file.csv"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def italian(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


def reversed_columns(text):
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in text.splitlines())


SAVINGS = {
    "in Italian": italian,
    "in UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "under a title": lambda text: "sep=,\nSpino, 2026\n,,\n" + text,
    "in capitals": str.upper,
    "with words in the header": lambda text: text.replace("_", " "),
    "with its columns reversed": reversed_columns,
    "with commas added": lambda text: text.replace("\n", ",,\r\n"),
    "with commas dropped": lambda text: re.sub(",+\n", "\n", text),
    "with dates in points": lambda text: re.sub(ISO, r"\3.\2.\1 \4\5\6", text),
    "with minus signs": lambda text: text.replace(",-", ", −"),
}
saved = pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)


def omm(name, number, anomaly_deg):
    return {
        **{"OBJECT_NAME": name, "EPOCH": "2026-03-04T12:00:30.500", "MEAN_MOTION": 1.0027},
        **{"ECCENTRICITY": 0.0002, "INCLINATION": 2.5, "RA_OF_ASC_NODE": 20.5},
        **{"ARG_OF_PERICENTER": 100.5, "MEAN_ANOMALY": anomaly_deg, "NORAD_CAT_ID": number},
    }


SETS = [omm("ONE", 70001, 10.5), omm("TWO", 70002, 230.25), omm("THREE", 70003, 300.5)]
OMM_CSV = "".join(",".join(map(str, row)) + "\n" for row in [SETS[0], *map(dict.values, SETS)])
OMM_KVN = "".join(f"{key} = {value}\n" for each in SETS for key, value in each.items())
MANY = SETS + [omm("OTHER", number, 0.5) for number in range(1, 400)]
OMM_XML = "".join(f"<n:{k}>{v}</n:{k}>" for each in MANY for k, v in each.items())
OMM_XML = (
    f'<?xml version="1.0"?><n:ndm xmlns:n="urn:ccsds"><!-- <EPOCH>1</EPOCH> -->{OMM_XML}</n:ndm>'
)
OMM_FORMS = {
    **{f"CSV {name}": save(OMM_CSV) for name, save in SAVINGS.items()},
    "CSV with a point in the number": OMM_CSV.replace("70002", "70002.0"),
    "KVN in small letters": OMM_KVN.lower(),
    "KVN by the day of the year": OMM_KVN.replace("03-04", "063"),
    "KVN with the name last": "".join(OMM_KVN.splitlines(True)[::-1]),
    "JSON on one line, packed": gzip.compress(json.dumps(MANY).encode()),
    "JSON wrapped": json.dumps({"data": SETS}),
    "XML on one line": OMM_XML,
    "XML joined end to end": OMM_XML.replace("70002", "70004") + OMM_XML,
}


@pytest.mark.parametrize("content", OMM_FORMS.values(), ids=OMM_FORMS)
def test_an_omm_gives_the_set_that_is_asked_for(tmp_path, content):
    (chosen,) = read_ephemeris(written(tmp_path, content), "70002")._sets
    assert chosen.epoch_s == pytest.approx(NOON + 30.5, abs=1e-3)
    assert np.degrees([chosen.satellite.mo, chosen.satellite.inclo]) == pytest.approx([230.25, 2.5])


@pytest.mark.parametrize(
    ("content", "wanted", "said"),
    [
        (re.sub(ISO, r"\1-\2-\3 \4", OMM_CSV), "TWO", "lost its seconds"),
        (re.sub(ISO, r"\3/\2/\1 \4\5", OMM_CSV), "TWO", "day first or month first"),
        (OMM_CSV.replace(".", ","), "TWO", "line 2: .*decimal commas"),
        (OMM_CSV[:-10], "THREE", "no MEAN_ANOMALY"),
        (OMM_CSV.replace("NORAD_CAT_ID", "X"), "", "3 satellites could be meant"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + OMM_XML, "ONE", "line 1: bad XML"),
        ("TIME_SYSTEM = TAI\n" + OMM_KVN, "ONE", "TIME_SYSTEM is 'TAI'"),
    ],
    ids=lambda value: value[-20:],
)
def test_an_omm_that_would_mislead_is_refused(tmp_path, content, wanted, said):
    with pytest.raises(InputError, match=said):
        read_ephemeris(written(tmp_path, content), wanted)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("az_rad,el_rad", "3.14159265,0.52359878"),
        ("az,el\nUTC,rad,rad", "3.14159265,0.52359878"),
        ("az,el,az_rate,el_rate,range", "180,30,0.1,0.1,38000000"),
    ],
)
def test_a_table_of_angles_is_read_in_its_units(tmp_path, header, cells):
    rows = "".join(f"2026-03-04 {hour}:00:00,{cells}\n" for hour in range(10, 15))
    ephemeris = read_ephemeris(written(tmp_path, f"time,{header}\n{rows}"))
    track = ephemeris.track(Observer(45, 9, 0), np.array([NOON]))
    assert [*track.azimuth_deg, *track.elevation_deg] == pytest.approx([180, 30])
    assert not track.range_km[0] > 50_000


RATES_MM_H = np.array([12.0 * (7 * n % 11) for n in range(40)])


def gauge(header, values, step_s=60):
    times_s = NOON + np.cumsum(np.broadcast_to(step_s, len(values)))
    rows = (f"{time_s:.0f},{value:.9f}\n" for time_s, value in zip(times_s, values, strict=True))
    return f"time,{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("header", "mm_h_per_unit"),
    [
        *[
            (name, 1)
            for name in ("rain mm h-1", "rain_mmhr", "rain rate in mm/h", "pioggia mm/ora")
        ],
        *[(name, 60) for name in ("Rain_mm_Tot", "mm_rain", "rain in mm", "rain l/m2")],
        ("Intensity (mm/min)", 60),
        ("Precip [mm/10 min]", 6),
        ("precip (kg m-2 s-1)", 3600),
        ("rain (0.1 mm)", 6),
        ("Rain (in)", 60 * 25.4),
        ("Rain Rate (in/hr)", 25.4),
        ("rain\nUTC,mm", 60),
    ],
)
def test_a_gauge_is_read_in_its_units(tmp_path, header, mm_h_per_unit):
    found = read_gauge(written(tmp_path, gauge(header, RATES_MM_H / mm_h_per_unit)))
    assert found.rate_mm_h == pytest.approx(RATES_MM_H)
    assert not found.warnings


def test_a_depth_is_spread_over_its_own_interval_and_counted_once(tmp_path):
    text = gauge("rain_mm", np.ones(45), np.repeat([60, 600], [30, 15]))
    found = read_gauge(written(tmp_path, text + text))
    assert found.rate_mm_h == pytest.approx([60] * 30 + [6] * 15)


def test_a_running_total_is_not_taken_for_rain(tmp_path):
    found = read_gauge(written(tmp_path, gauge("Daily Rain (mm)", np.cumsum(RATES_MM_H / 60))))
    assert found.rate_mm_h == pytest.approx(RATES_MM_H[1:])
    assert "running total" in found.warnings[0]


def test_a_row_of_units_under_the_header_is_heeded(tmp_path):
    rows = "".join(f"2026-03-04 12:0{n}:00,41.0,50,750.0\n" for n in range(5))
    path = written(tmp_path, "time,temperature,humidity,pressure\nUTC,°F,%,mmHg\n" + rows)
    weather = read_weather([path])[0]
    assert weather.temperature_k == pytest.approx([278.15] * 5)
    assert weather.pressure_hpa == pytest.approx([999.92] * 5, abs=0.01)


RECALIBRATIONS = """start_utc,end_utc,volts_ref,level_ref_db,slope_db_per_v,correction
2026-03-04T12:00:00Z,2026-03-04T13:00:00Z,1.5,-70.25,2.0,
"""


@saved
def test_recalibrations_are_read_by_their_names(tmp_path, save):
    written(tmp_path, save(RECALIBRATIONS), "recalibrations.csv")
    made = Recalibration(NOON, NOON + 3600, Calibration(1.5, -70.25, 2.0))
    assert read_recalibrations(tmp_path) == (made,)


def test_a_day_log_that_lost_its_comments_is_still_recalibrated(tmp_path):
    written(tmp_path, RECALIBRATIONS, "recalibrations.csv")
    written(tmp_path, "time_utc,counts,level_db,flags\n2026-03-04T12:30:00Z,2048,-78.0,\n")
    assert open_campaign([tmp_path]).level().values == pytest.approx([-70.25 - 2.0 * 1.5])


def test_event_lists_joined_end_to_end_are_one_list(tmp_path):
    text = "".join(f"start,end\n2026-03-04 {h}:00,2026-03-04 {h}:30\n" for h in (12, 13))
    assert [event.start_s for event in read_events(written(tmp_path, text))] == [NOON, NOON + 3600]


def test_a_recalibration_that_ends_before_it_starts_is_refused(tmp_path):
    written(tmp_path, RECALIBRATIONS.replace("T13", "T11"), "recalibrations.csv")
    with pytest.raises(InputError, match=r"line 2: it ends .* before it starts"):
        read_recalibrations(tmp_path)


RESULTS = """time_utc,level_db,reference_db,excess_db,clear_air_db,total_db,flags
2026-03-04T12:00:00.000Z,-66.5125,-66.5,0.0125,,,
2026-03-04T12:00:10.000Z,-70.7525,-66.5,4.2525,0.5,4.7525,E
2026-03-04T12:00:20.000Z,-66.5125,-66.5,0.0125,,,
"""


def result_rows(folder, content):
    path = written(folder, content, "2026-03-04.csv")
    return read_result_rows(path, ["level_db", "excess_db", "total_db"], (0, np.inf))


@pytest.mark.parametrize(
    "save",
    [*SAVINGS.values(), lambda text: re.sub(ISO, r"\3/\2/\1 \4\5", text), lambda text: text + text],
    ids=[*SAVINGS, "with dates that the name settles", "twice over"],
)
def test_results_are_read_back(tmp_path, save):
    rows = result_rows(tmp_path, save(RESULTS))
    assert list(rows.time_s - NOON) == [0, 10, 20]
    assert list(rows.columns["excess_db"]) == [0.0125, 4.2525, 0.0125]
    assert list(rows.marks) == [0, Flag.EVENT, 0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (re.sub(ISO, r"\3/\2/\1 \4", RESULTS), "lost their seconds"),
        (RESULTS.replace("-70.7525", "-707.525"), "line 3: level_db is impossible"),
        (RESULTS.replace("03-04", "04-03"), "line 2: the time is not on 2026-03-04"),
        (re.sub(",[a-zE]*\n", "\n", RESULTS), "lacks the columns flags"),
        (RESULTS[:-6], "line 4: the row has too few"),
    ],
    ids=lambda value: value[-20:],
)
def test_results_that_a_spreadsheet_spoiled_are_refused(tmp_path, content, said):
    with pytest.raises(InputError, match=said):
        result_rows(tmp_path, content)


def report(folder, summary):
    written(folder, RESULTS, "attenuation/2026-03-04.csv")
    written(folder, json.dumps(summary), "summary.json")
    channel = ChannelStatistics(campaign_statistics(open_results(folder)))
    content = report_of([channel], closing_pages({"": channel}, {"": []}, "", is_full=False))
    for name in ("report.pdf", "report.html"):
        write_report(content, folder / name)
    return (folder / "report.html").read_bytes()


@pytest.mark.parametrize(
    "summary",
    [
        *({name: "1"} for name in ("version", "source", "parameters", "inputs", "warnings")),
        {"inputs": [1]},
        {"source": {"simulated": True}},
    ],
    ids=str,
)
def test_a_summary_with_a_value_of_the_wrong_kind_is_refused(tmp_path, summary):
    with pytest.raises(InputError, match=r"summary\.json: the value of"):
        report(tmp_path, summary)


def test_a_report_bears_odd_details_and_a_summary_on_one_line(tmp_path):
    inputs = [{"path": "caf\udce9.csv"}] * 4000
    assert b"caf?.csv" in report(
        tmp_path, {"inputs": inputs, "parameters": {"a": {"sine_db": 1}, "b": 10**400}}
    )
