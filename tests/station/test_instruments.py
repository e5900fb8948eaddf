"""Gauges and weather stations on the recorder."""

import json
import threading
import time
from dataclasses import replace

import pandas as pd
import pytest

import fadewatch as fw
from processing import InputError
from station import Instrument, Receiver, Recording, load_profile, save_profile
from station.instruments.instrument import Fault
from station.live.status import read_status
from station.recorder import Recorder
from station.simulator import Sky
from station.simulator.instruments import write_day
from station.simulator.logs import write_simulated_logs
from station.simulator.receiver import Burst
from station.simulator.server import on_socket
from station.simulator.weather import Fade
from tests.support import utc, wait_for
from tests.support.studies import command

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
        assert parsed("thies", line)["rain_mm_h"] == float(line.split(";")[12])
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
    return pd.concat(
        [pd.read_csv(path, comment="#") for path in sorted(folder.glob("*.csv"))]
        or [pd.DataFrame()]
    )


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


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_stations_study_uses_them_with_nothing_typed_in(tmp_path):
    start_s = utc("2026-03-01")
    sky = Sky(5, (Fade(start_s + 36000, 7200, 6),), ())
    write_simulated_logs(sky, load_profile(), tmp_path / "logs", start_s, 1, rate_hz=0.05)
    for kind in ("wxt", "parsivel"):
        write_day(sky, Instrument(kind, kind, "simulator"), tmp_path / "logs" / kind, start_s, 2e9)
    command("process", tmp_path / "logs", "--out", tmp_path / "out")
    study = fw.Study.open(tmp_path / "out")
    assert (study.gauge.name, study.weather[0].name) == ("parsivel", "wxt")
    counted = fw.statistics(tmp_path / "out")
    assert counted.tables["Events"]["gauge_mm_h"][0] == pytest.approx(2.2 * 6, rel=0.1)
    assert counted["total_percent"][0] == 100
    assert study.check() == []
