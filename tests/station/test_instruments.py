"""Gauges and weather stations on the recorder."""

import json
import os
import threading
import time
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from processing.errors import InputError
from processing.formats import instrument_log
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.meteo.gauge_files import read_gauge
from station.instruments import wxt
from station.instruments.instrument import Fault, Instrument
from station.live.status import read_status
from station.receivers.receiver import Receiver
from station.recorder import Recorder, mirror
from station.recorder.followed_file import FollowedFile
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from station.simulator.instruments import write_day
from station.simulator.logs import write_simulated_logs
from station.simulator.receiver import Burst
from station.simulator.server import on_socket
from station.simulator.weather import Fade
from tests.support import utc, wait_for
from tests.support.studies import command

BEGAN = pd.Timestamp.now("UTC").floor("min").tz_localize(None)
PARSIVEL = "200248;0012.500;0000.30;62;-9.999;09999;0000.00;025;15759;00000;{};"


def parsed(driver, telegram, **settings):
    instrument = Instrument("a", driver, "COM1", **settings)
    return instrument.make.parser(instrument)(telegram, 0)


def test_a_parsivels_telegram_in_the_factorys_layout_and_in_another():
    values = {"rain_mm_h": 12.5, "weather_code": 62}
    assert parsed("parsivel", PARSIVEL.format(1)) == values
    assert parsed("parsivel", PARSIVEL.format(0).replace("0000.00;", "")) == values
    assert parsed("parsivel", "62,12.500,0", layout="%03,%01,%18/r/n") == values
    with pytest.raises(Fault):
        parsed("parsivel", PARSIVEL.format(2))
    whole = PARSIVEL.format(0)
    for telegram in [
        *(whole[:cut] for cut in range(len(whole))),
        whole[7:],
        whole.replace("12.5", "1x.5"),
    ]:
        with pytest.raises(ValueError, match=r"^[^g]*$"):  # and not as a fault of its glass
            parsed("parsivel", telegram)


def test_real_thies_telegrams_hold_their_checksum_and_no_changed_one_does(real_data):
    for line in filter(None, (real_data / "weather/thies_telegrams.txt").read_text().splitlines()):
        assert parsed("thies", line)["rain_mm_h"] == float(line.split(";")[13])
        with pytest.raises(ValueError, match=r"^00;"):
            parsed("thies", line.replace("000.000", "001.000", 1))


def test_a_wxt_in_any_units():
    said = parsed("wxt", "0R0,Dm=12D,Ta=54.32F,Ua=81.0#,Pa=29.92I,Rc=0.30M,Ri=0.1I")
    assert said == pytest.approx(
        {"temperature_c": 12.4, "pressure_hpa": 1013.2, "rain_mm_h": 2.54}, abs=0.01
    )
    with pytest.raises(ValueError, match="Ta=12"):
        parsed("wxt", "0R0,Ta=12.")
    parse = (own := Instrument("a", "wxt", "COM1")).make.parser(own)
    assert [parse(f"0R3,Rc={mm}M", s) for s, mm in ((0, 1.0), (60, 1.5), (120, 0))] == [
        {},
        {"rain_mm_h": 30},
        {},
    ]


def thies(code, total, liquid):
    cells = ["00", "1025", "2.52", "15.09.21", "07:00:00", *["0"] * 16]
    cells[10], cells[12], cells[13] = code, total, liquid
    body = ";".join(cells)
    return f"{body};{-sum(f'{chr(2)}{body};;{chr(13)}{chr(10)}{chr(3)}'.encode()) % 256:02X};"


def test_a_thies_gives_the_liquid_rain_and_no_reading_of_a_web_or_a_fault():
    assert parsed("thies", thies("67", "005.000", "002.000")) == {
        "rain_mm_h": 2,
        "weather_code": 67,
    }
    for code in ("41", "42", "-1"):
        with pytest.raises(Fault):
            parsed("thies", thies(code, "005.000", "005.000"))


def test_a_wxt_with_a_name_or_with_its_checksum():
    assert parsed("wxt", "0R2,Ta=12.4C,Id=ROOF 2") == {"temperature_c": 12.4}
    assert wxt._crc("0r0") == "Kld"  # the guide's own example
    line = "0r2,Ta=12.4C,Id=ROOF"
    assert parsed("wxt", line + wxt._crc(line)) == {"temperature_c": 12.4}
    with pytest.raises(ValueError, match="Ta=13"):
        parsed("wxt", line.replace("12", "13") + wxt._crc(line))


@pytest.mark.parametrize(
    ("messages", "rates_mm_h"),
    [
        ("0RU,I=60,Z=A@0 0.50@0 0.50@60 0.50@120 0.00@180", [30, 30, 0]),
        ("0RU,I=60,Z=M@0 0.00@0 0.50@60 0.50@120 1.00@180", [30, 0, 30]),
        ("0RU,I=60,Z=A@0 0.50@0 0.25@30 0.25@60 0.48@118 0.02@120", [30, 29.8]),
        ("0RU,I=60,Z=A@0 0.50@0 0.50@60 0.50@180 0.50@240", [30, 30]),
        ("1.00@0 1.48@58 1.50@60 1.98@118 2.00@120", [29.8, 30]),
        ("0.00@0 0.50@60 0.50@120 0.40@180 0.50@240 0.30@300 0.50@360", [30, 18, 30]),
        ("1.00@0 0R3,Rc=1.48M,Ri=30.0M@58 1.50@60 0R3,Rc=1.98M,Ri=30.0M@118 2.00@120", [30, 30]),
    ],
    ids=[
        "it resets",
        "a counter",
        "resets, unasked",
        "a lost answer",
        "unasked",
        "it does not say",
        "intensity",
    ],
)
def test_a_wxt_never_logs_a_dry_minute_in_rain(messages, rates_mm_h):
    parse, rates = (own := Instrument("a", "wxt", "COM1")).make.parser(own), []
    for text, time_s in (message.split("@") for message in messages.split()):
        values = parse(text if "R" in text else f"0R0,Rc={text}M", float(time_s))
        rates += values.values()
    assert rates == pytest.approx(rates_mm_h, abs=0.1)


def test_the_profile_keeps_its_instruments_and_names_a_bad_one(tmp_path):
    own = (
        Instrument("rain", "text", "COM4", pattern="R=(.*)"),
        Instrument("met", "file", path="a.dat"),
    )
    path = save_profile(replace(load_profile(), instruments=own), tmp_path / "s.toml").path
    assert load_profile(path).instruments == own
    path.write_text(path.read_text("utf-8").replace('"text"', '"davis"'), "utf-8")
    with pytest.raises(InputError, match="driver must be one of parsivel"):
        load_profile(path)


class Talker:
    def __init__(self, *lines):
        self.lines = list(lines)

    def hear(self, data):
        return []

    def unasked(self):
        return Burst(0.2, (self.lines.pop(0) + "\r\n").encode() if self.lines else b"")


@pytest.fixture
def recording(tmp_path):
    running = []

    def start(*instruments):
        settings = Recording(str(tmp_path / "logs"), str(tmp_path / "copy"))
        profile = replace(
            load_profile(),
            receiver=Receiver("simulator", rate_hz=5),
            recording=settings,
            instruments=instruments,
        )
        recorder = Recorder(profile, profile.data_folder)
        running.append((recorder, threading.Thread(target=recorder.run)))
        running[0][1].start()
        return profile.data_folder

    yield start
    for recorder, thread in running:
        recorder.stop()
        thread.join()


def rows(folder):
    """Return the rows so far. A day's file is empty until its first row is written."""
    days = [path for path in sorted(folder.glob(NAME_PATTERN)) if path.stat().st_size]
    return pd.concat([pd.read_csv(path, comment="#") for path in days] or [pd.DataFrame()])


def test_each_kind_is_logged_and_one_that_fails_costs_the_others_nothing(recording, tmp_path):
    (logger := tmp_path / "logger.csv").write_text(
        "time,rain_mm_h\n2026-01-01 10:00,0\n2026-01-01 10:01,3\n"
    )
    lines = "", "", PARSIVEL.format(0), "20024;00", PARSIVEL.format(3), PARSIVEL.format(1)
    with on_socket(Talker(*lines)) as port:
        data = recording(
            *(Instrument(kind, kind, "simulator", 0.3) for kind in ("thies", "wxt", "text")),
            Instrument("rain", "parsivel", port, 0.2),
            Instrument("lost", "wxt", str(tmp_path / "no-port")),
            Instrument("logger", "file", str(logger), 600),
        )
        wait_for(
            lambda: (
                (s := read_status(data))
                and {"no-reading.rain", "no-reading.lost"} <= {a.kind.name for a in s.alarms}
            ),
            30,
        )
    wait_for(lambda: len(rows(data / "logger")) == 2, 30)
    with logger.open("a") as file:
        file.write("2026-01-01 10:02,7\n")
    wait_for(lambda: len(rows(data / "logger")) == 3, 30)
    assert rows(data / "logger")["rain_mm_h"].tolist() == [0, 3, 7]
    assert (
        rows(data / "rain")[["rain_mm_h", "weather_code"]].to_numpy().tolist() == [[12.5, 62]] * 2
    )
    assert rows(data / "wxt")["pressure_hpa"].between(990, 1020).all()
    assert min(len(rows(data / kind)) for kind in ("thies", "wxt", "text")) > 3
    counts = {
        own.pop("name"): own
        for own in json.loads((data / "status.json").read_text())["instruments"]
    }
    assert counts["rain"] == {"good": 2, "garbled": 1, "faults": 1}
    stamps = pd.to_datetime(rows(data)["time_utc"])
    assert (stamps.diff().median().total_seconds(), time.time() - stamps.max().timestamp() < 3) == (
        pytest.approx(0.2, abs=0.02),
        True,
    )


class Answerer:
    def __init__(self, reply, most):
        self.most = most
        self.reply, self.asked = reply, 0

    def hear(self, data):
        count = min(data.count(b"\r"), self.most - self.asked)
        self.asked += count
        return [Burst(0, self.reply.encode())] * count

    def unasked(self):
        return Burst(0.2, b"")


@pytest.mark.parametrize(
    ("driver", "reply", "settings"),
    [
        ("thies", f"\2{thies('67', '003.000', '001.000')}\r\n\3", {"query": "00TR00004"}),
        ("parsivel", "001.000;67;\r\n\3", {"query": "CS/P", "layout": "%01;%03;/r/n/e"}),
    ],
    ids=["thies", "parsivel"],
)
def test_every_reply_that_ends_in_etx_is_logged(recording, driver, reply, settings):
    with on_socket(Answerer(reply, most=15)) as port:
        data = recording(Instrument("rain", driver, port, 0.2, **settings))
        wait_for(lambda: len(rows(data / "rain")) >= 13)
    # In rain with snow, only a Thies tells how much is rain.
    rates_mm_h = instrument_log.read_readings(data / "rain")[0]["rain_mm_h"]
    assert set(rates_mm_h) == {1 if driver == "thies" else 0}


def test_a_wxt_that_starts_after_the_recorder_is_still_asked_whether_it_resets(recording):
    class Late(Answerer):
        def hear(self, data):
            self.asked += data.count(b"\r")
            answers = {b"0RU": b"0RU,I=60,Z=A\r\n", b"0R0": b"0R0,Ta=12.0C,Rc=0.01M\r\n"}
            return [Burst(0, answers[query]) for query in data.split() if self.asked > 3]

    with on_socket(Late("", most=0)) as port:
        data = recording(Instrument("met", "wxt", port, 0.5))
        wait_for(lambda: len(rows(data / "met")) >= 6)
    assert rows(data / "met")["rain_mm_h"].median() == pytest.approx(72, rel=0.5)


def test_a_telegram_that_is_still_coming_when_the_next_is_due_is_kept(recording):
    class Slow(Answerer):
        def hear(self, data):
            halves = [Burst(0, b"001.0"), Burst(0.3, b"00;61;\r\n\3")]
            return halves * len(super().hear(data))

        def unasked(self):
            return None

    with on_socket(Slow("", most=4)) as port:
        layout = "%01;%03;/r/n/e"
        data = recording(Instrument("rain", "parsivel", port, 0.2, query="CS/P", layout=layout))
        wait_for(lambda: len(rows(data / "rain")) >= 3)
    assert set(rows(data / "rain")["rain_mm_h"]) == {1}


def minutes_ago(minutes):
    return BEGAN - pd.Timedelta(minutes=minutes)


def tips(minute, *seconds):
    return "".join(f"{minutes_ago(minute) + pd.Timedelta(seconds=s)},0.2\n" for s in seconds)


@pytest.mark.parametrize("kind", ["tips", "half a line", "a row of tomorrow", "corrected"])
def test_what_is_logged_live_is_the_file_read_whole(tmp_path, kind):
    def row(minute, text):
        return f"{minutes_ago(minute)},{text}"

    rates = "time,rain_mm_h\n" + row(9, "0\n") + row(8, "3\n")
    growing = {
        "tips": [
            "time,rain_mm\n" + tips(40, 3, 31) + tips(33, 17) + tips(20, 41, 52) + tips(9, 1),
            *(tips(9, second) for second in (13, 26, 38, 55)),
            tips(4, 20),
        ],
        "half a line": [rates + row(7, "1"), "25\n", row(6, "4\n")],
        "a row of tomorrow": [rates + row(-1440, "9\n"), row(7, "5\n"), None, row(6, "4\n")],
        "corrected": [rates + row(7, "125\n") + row(6, "5\n"), None],
    }[kind]
    path, folder, text = tmp_path / "logger.csv", tmp_path / "rain", ""
    instrument = Instrument("rain", "file", str(path), 0.1)
    folder.mkdir()
    (log := folder / "2020-01-01.csv").write_text(
        ",".join(["time_utc", *instrument.columns]) + "\n"
    )
    for piece in growing:
        text = text + piece if piece else text.replace(row(-1440, "9\n"), "").replace(",125", ",0")
        path.write_text(text)
        file = FollowedFile(instrument, path, folder)  # as after a restart
        for pause_s in (0, 0.15):
            time.sleep(pause_s)
            with log.open("ab") as logged:
                for time_s, values in file.new_rows(time.time()):
                    logged.write(instrument_log.row(time_s, instrument.columns, values))
    whole, live = read_gauge(path), instrument_log.read_readings(folder)[0]
    known = np.isfinite(live["rain_mm_h"])
    assert list(live["time_utc"][known]) == list(whole.time_s)
    assert live["rain_mm_h"][known] == pytest.approx(whole.rate_mm_h)
    assert whole.rate_mm_h.max() == pytest.approx({"tips": 60, "half a line": 125}.get(kind, 5))


def test_an_instruments_day_is_mended_from_the_second_copy(recording, tmp_path):
    (day := tmp_path / "logs/rain/2026-01-01.csv").parent.mkdir(parents=True)
    day.write_text(text := "time_utc,rain_mm_h\n2026-01-01T10:00:00.000Z,12.5\n")
    (copy := tmp_path / "copy/rain" / day.name).parent.parent.mkdir()
    list(mirror.catch_up(day.parent, copy.parent, date(2026, 1, 2)))
    modified_ns = copy.stat().st_mtime_ns
    copy.write_text(text.replace("12.5", "17.5"))
    os.utime(copy, ns=(modified_ns, modified_ns))
    recording(Instrument("rain", "text", "simulator"))
    wait_for(lambda: copy.read_text() == text, 30)


@pytest.mark.parametrize("empty_days", [(0, 0), (-40, 0), (1, 41)], ids=["none", "first", "last"])
def test_the_stations_study_uses_them_with_nothing_typed_in(tmp_path, empty_days):
    """A full disk leaves the file of each day empty."""
    start_s = utc("2026-03-01")
    sky = Sky(5, (Fade(start_s + 36000, 7200, 6),), ())
    write_simulated_logs(sky, load_profile(), tmp_path / "logs", start_s, 1, rate_hz=0.05)
    for kind in ("wxt", "parsivel"):
        write_day(sky, Instrument(kind, kind, "simulator"), tmp_path / "logs" / kind, start_s, 2e9)
        for day in range(*empty_days):
            (tmp_path / "logs" / kind / f"{date(2026, 3, 1) + timedelta(day)}.csv").touch()
    command("process", tmp_path / "logs", "--out", tmp_path / "out")
    study = fw.Study.open(tmp_path / "out")
    assert (study.gauge[0].name, study.weather[0].name) == ("parsivel", "wxt")
    counted = fw.statistics(tmp_path / "out")
    assert counted.tables["Events"]["gauge_mm_h"][0] == pytest.approx(2.2 * 6, rel=0.1)
    assert counted["total_percent"][0] == 100
    assert study.check() == []
