"""The life of an installation, in order. Its results are judged by Linux's programs."""

import dataclasses
import json
import os
import shutil
import subprocess
import time
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import ImageGrab

from resources import VERSION
from station.live.status import read_status
from station.receivers.receiver import Receiver
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from tests.support import ROOT, logged_counts, logged_rows, wait_for
from tests.support.containers import WRITERS, write
from tests.support.renderers import judged_by, rendered
from tests.support.scripted_b150 import FIRST_COUNTS, ScriptedB150

TASK = "windows/system32/tasks/Fadewatch recorder"


def test_it_names_itself_and_what_it_is_made_of(windows):
    assert windows.fadewatch("--version").strip() == f"Fadewatch {VERSION}"
    notices = (windows.program / "NOTICES.txt").read_text("utf-8")
    assert all(words in notices for words in ("openssl", "bzip2", "HDF Group", "LESSER GENERAL"))


def test_it_records_from_its_own_simulator(windows):
    serving = windows.program / "fadewatch.exe", "simulate"
    with windows.start("wine", *serving, output=subprocess.PIPE) as simulator:
        port = simulator.stdout.readline().decode().strip()
        windows.fadewatch(
            "record", "--port", port, "--data", "prova è", "--rate", 4, "--duration", 5
        )
        simulator.kill()
    assert len(logged_rows(windows.home / "prova è")) >= 15


def test_it_records_from_a_com_port(windows, tmp_path):
    with ScriptedB150("pty", tmp_path) as b150:
        (windows.devices / "com40").symlink_to(os.path.realpath(b150.port))
        windows.fadewatch(
            "record", "--port", "COM40", "--data", "com", "--rate", 4, "--duration", 5
        )
    assert b150.answered >= 15
    assert logged_counts(windows.home / "com") == [FIRST_COUNTS + n for n in range(b150.answered)]


def test_the_console_opens_and_its_recorder_outlives_it(windows):
    console = windows.start("wine", windows.program / "fadewatchw.exe")
    logs = windows.settings / "demonstration/logs"
    search = ["xdotool", "search", "--onlyvisible", "--name", "Fadewatch"]
    wait_for(lambda: subprocess.run(search, capture_output=True).stdout, 180)
    wait_for(lambda: len(list(logs.glob("2*.csv"))) >= 15 and read_status(logs), 180)

    def shows_the_level():
        (picture := ImageGrab.grab(xdisplay=os.environ["DISPLAY"])).save(ROOT / "dist/wine.png")
        red, _, blue = np.asarray(picture.convert("RGB"), int)[190:400, :900].transpose(2, 0, 1)
        time.sleep(1)
        return (blue - red > 120).any(axis=0).sum() > 700  # its line, across the chart

    wait_for(shows_the_level, 180)
    time.sleep(20)  # for the picture's sake: the history is drawn by then
    shows_the_level()
    console.kill()
    console.wait()
    killed_s = time.time()
    wait_for(lambda: read_status(logs).last_sample.time_s > killed_s + 2)
    assert "Stopped recording" in windows.fadewatch("stop")
    for path in windows.settings.rglob("*.log"):
        assert "Traceback" not in path.read_text("utf-8")


def test_the_narl_day_gives_the_numbers_of_linux(windows, beacon_data, fadewatch, tmp_path):
    log = shutil.copy(beacon_data / "NARL_6_5_2022.txt", windows.home)
    options = "--column", "Amp_Channel-1", "--clear-air", 0.5, 0.6, 0.5
    windows.fadewatch("process", "NARL*.txt", *options, "--out", "risultati Łódź")
    fadewatch("process", log, *options, "--out", tmp_path)
    theirs = windows.home / "risultati Łódź"
    for name in ("attenuation/2022-05-06.csv", "scintillation/2022-05-06.csv", "events.csv"):
        both = (pd.read_csv(folder / name, comment="#") for folder in (theirs, tmp_path))
        pd.testing.assert_frame_equal(*both, rtol=0, atol=0.00101)  # the last printed digit
    printed = (
        windows.fadewatch("stats", theirs.name, "--json"),
        fadewatch("stats", tmp_path, "--json").stdout,
    )
    assert json.loads(printed[0])["percentiles"] == json.loads(printed[1])["percentiles"]


def test_a_figure_and_a_report_open_in_other_programs(windows):
    for kind in ("pdf", "svg", "png"):
        windows.fadewatch("figure", "risultati Łódź", "series", "--out", f"series.{kind}")
        assert rendered(windows.home / f"series.{kind}").shape[1] == pytest.approx(880, abs=2)
    windows.fadewatch("report", "risultati Łódź", "--out", "report.pdf")
    assert "Excess attenuation exceeded" in judged_by("pdftotext", windows.home / "report.pdf", "-")


def test_a_long_campaign_is_shared_among_workers(windows):
    windows.fadewatch(
        "simulate", "--out", "logs", "--days", 20, "--start", "2025-05-01", "--rate", 0.2
    )
    windows.fadewatch("process", "logs", "--soundings", r"logs\soundings", "--out", "results")
    ours, truth = (
        pd.read_csv(windows.home / folder / "2025-05-18.csv", comment="#")["excess_db"]
        for folder in ("results/attenuation", "logs/truth")
    )
    assert (ours - truth).abs().median() < 0.05


@pytest.mark.parametrize("name", WRITERS)
def test_each_container_of_levels_is_read(windows, name):
    write(path := windows.home / name)
    path.rename(path.with_name(f"Łódź {name}"))
    assert "mean -60.250" in windows.fadewatch("inspect", f"Łódź {name}")


@pytest.mark.parametrize(
    ("command", "pattern"),
    [
        ("radiometer", "*.BRT"),
        ("radiometer", "eprofile_payerne.nc"),
        ("soundings", "era5*.nc"),
        ("soundings", "USM*.zip"),
    ],
)
def test_other_instruments_binary_files_give_the_rows_of_linux(
    windows, real_data, fadewatch, command, pattern
):
    path = next(real_data.rglob(pattern))
    rows = windows.fadewatch(command, f"Z:{path}").splitlines()
    assert rows[1:]
    assert rows == fadewatch(command, path).stdout.splitlines()


def test_it_survives_a_crash_and_an_upgrade_and_leaves_the_data(windows, tmp_path):
    data = windows.home / "dati del fascio"

    def logs_again(earlier_pid=None):
        pid = wait_for(lambda: (s := read_status(data)) and s.pid != earlier_pid and s.pid, 120)
        count = len(logged_rows(data))
        wait_for(lambda: len(logged_rows(data)) > count + 2)
        return pid

    with ScriptedB150("socket", tmp_path) as b150:
        b150.yields_to_newcomer = True
        folder = rf"C:\users\{windows.home.name}\{data.name}"
        own = {"receiver": Receiver(b150.port), "recording": Recording(folder)}
        save_profile(dataclasses.replace(load_profile(), **own), windows.settings / "station.toml")
        program, arguments = json.loads(windows.at_log_on()).rsplit('" ', 1)
        windows.start("wine", program.strip('"'), *arguments.split())
        windows.run("taskkill", "/F", "/PID", first := logs_again())
        second = logs_again(first)

        (stale := windows.program / "_internal/of the old version.dll").touch()
        windows.install("/BOOT")
        logs_again(second)
        assert not stale.exists()
        assert (windows.drive / TASK).exists()  # Wine keeps the task, but not what it does
        task = ElementTree.parse(windows.program / "boot-task.xml")
        assert task.find(".//{*}Command").text == program.strip('"').replace("w.exe", ".exe")

        assert windows.start("wine", windows.program / "uninstall.exe", "/S").wait() == 0
        wait_for(lambda: not (windows.drive / TASK).exists(), 120)
        wait_for(lambda: not windows.program.exists())
        assert not windows.at_log_on()
    assert not read_status(data).running
    assert len({FIRST_COUNTS + n for n in range(b150.answered)} - set(logged_counts(data))) <= 1
    assert (windows.settings / "station.toml").exists()
