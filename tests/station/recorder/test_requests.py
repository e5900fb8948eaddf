"""The command folder, and what the recorder leaves out of its process."""

import dataclasses
import subprocess
import sys

import pytest

from processing.formats.logbook import read_entries
from processing.formats.logs.calibration import Calibration
from station.alarms.board import State
from station.live.status import read_status
from station.receivers.receiver import Receiver
from station.settings.profile_file import load_profile, save_profile
from tests.support import CABLE, ROOT, logged_rows, start_fadewatch, wait_for
from tests.support.scripted_b150 import ScriptedB150, reply


def test_rate_reload_acknowledge_and_stop(tmp_path, data):
    def ask(name):
        (data / "commands" / name).touch()

    (data / "commands").mkdir(parents=True)
    ask("stop")  # left for an earlier recorder
    with ScriptedB150(CABLE, tmp_path, lambda number: [reply(2048, alarm="*")]) as b150:
        profile = dataclasses.replace(load_profile(), receiver=Receiver(port=b150.port, rate_hz=2))
        profile = save_profile(profile, tmp_path / "station.toml")
        recorder = start_fadewatch("record", "--station", profile.path, "--data", data)
        wait_for(lambda: logged_rows(data) and read_status(data))
        ask("rate=5")
        wait_for(lambda: read_status(data).rate_hz == 5)
        ask("rate=50")
        wait_for(lambda: "6.9" in read_status(data).problem)
        save_profile(dataclasses.replace(profile, calibration=Calibration(0, 19)), profile.path)
        ask("reload")
        wait_for(lambda: logged_rows(data)[-1][2] == "19.0000")
        profile.path.write_text("broken")
        ask("reload")
        wait_for(lambda: "TOML" in read_status(data).problem)
        wait_for(lambda: read_status(data).alarms)
        ask("acknowledge=receiver-alarm")
        wait_for(lambda: read_status(data).alarms[0].state is State.ACKNOWLEDGED)
        ask("stop")
        recorder.communicate(timeout=30)
    assert recorder.returncode == 0
    text = next(data.glob("2*.csv")).read_text()
    assert (
        text.index("# level_ref_db: -78")
        < text.index("# level_ref_db: 19")
        < text.index(",19.0000")
    )
    assert text.count("time_utc") == 1


def test_a_calibration_that_was_edited_while_it_was_stopped_is_noted(tmp_path, data, fadewatch):
    for level_db in (-70, -70, -60):
        own = {"receiver": Receiver("simulator"), "calibration": Calibration(0, level_db)}
        profile = save_profile(dataclasses.replace(load_profile(), **own), tmp_path / "s.toml")
        fadewatch("record", "--station", profile.path, "--data", data, "--duration", 0.1)
    (entry,) = read_entries(data, ["calibration"])
    assert entry.text == "level_ref_db is -60, and was -70"


def test_the_recorder_imports_neither_qt_nor_scipy(data):
    command = [
        sys.executable,
        "-X",
        "importtime",
        ROOT / "main.py",
        "record",
        "--port",
        "simulator",
    ]
    done = subprocess.run(
        [*command, "--data", data, "--duration", "1"], capture_output=True, encoding="utf-8"
    )
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "serial" in imported
    assert not imported & {"PySide6", "pyqtgraph", "scipy"}
    assert logged_rows(data)


def test_real_and_simulated_data_never_share_a_folder(tmp_path, data, fadewatch):
    fadewatch("simulate", "--out", data, "--rate", "0.01")
    with ScriptedB150(CABLE, tmp_path) as b150:
        done = fadewatch("record", "--port", b150.port, "--data", data, "--duration", "5")
    assert done.returncode == 1
    assert "holds simulated data" in done.stderr
    assert len(list(data.glob("2*.csv"))) == 1


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "no port is set"),
        (["--port", "nonsense://x"], "is not a port"),
        (["--port", "socket://127.0.0.1"], "port number"),
        (["--port", "simulator", "--rate", "20"], "--rate must be from 0.001 to 6.9 Hz"),
    ],
)
def test_settings_that_can_never_work_are_refused(arguments, said, data, fadewatch):
    done = fadewatch("record", "--data", data, *arguments)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert said in done.stderr
    assert not data.exists()
