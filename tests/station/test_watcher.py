import dataclasses
import json
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest

from processing.sampling.envelope import Trace
from station.alarms import kinds
from station.alarms.board import AlarmBoard
from station.clock import Clock, _is_kept_by_windows
from station.live import requests
from station.live.control import start_recorder, stop_recorder
from station.live.status import read_status
from station.receivers.receiver import Receiver
from station.settings.profile import AlarmLimits, Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from station.watcher.watch import Watch
from tests.support import CABLE, kill_recorder, logged_rows, utc, wait_for
from tests.support.campaigns import DAY, HOUR
from tests.support.scripted_b150 import ScriptedB150, reply

START = utc("2022-05-16")
SKY = Sky(1970, (), ())


def raised(tmp_path, time_s, level_db, from_s=START):
    """Replay a record through the watch and the board, with the forecast as old as it can get."""
    profile, now_s = load_profile(), [START]
    board, watch = AlarmBoard(Clock(lambda: now_s[0], lambda: now_s[0])), Watch(tmp_path, 3300)
    board.use_limits(profile.alarms)
    for row in np.flatnonzero(time_s >= from_s):
        now_s[0] = time_s[row]
        seen = Trace(time_s[: row + 1], level_db[: row + 1], np.empty(0, int))
        for kind, detail in watch.fades(seen, profile, now_s[0]).items():
            board.observe(kind, bool(detail), detail)
    return [change for change in board.take_changes() if change.what == "raised"]


def test_a_clear_week_with_a_5_db_swing_raises_no_fade_alarm(tmp_path):
    truth = SKY.truth(START + np.arange(0, 7 * DAY, 60.0))
    level_db = truth.level_db + truth.pointing_loss_db * (1 - 5 / np.ptp(truth.pointing_loss_db))
    assert raised(tmp_path, truth.time_s, level_db) == []


@pytest.mark.parametrize("hovering", [False, True], ids=["3 dB", "at the threshold"])
def test_a_fade_at_the_bottom_of_the_swing_raises_exactly_one(tmp_path, hovering):
    truth = SKY.truth(START + np.arange(0, 3.6 * DAY, 5.0))
    last_day = (truth.time_s > START + 2.4 * DAY) & (truth.time_s < START + 3.4 * DAY)
    since_s = truth.time_s - truth.time_s[last_day][np.argmax(truth.pointing_loss_db[last_day])]
    fade_db = 3 * np.exp(-((since_s / 900) ** 2))
    if hovering:
        fade_db = (2 + 0.4 * np.sin(since_s / 40)) * np.clip(7 - np.abs(since_s) / 600, 0, 1)
    near = since_s < 3 * HOUR
    (change,) = raised(
        tmp_path,
        truth.time_s[near],
        (truth.level_db - fade_db)[near],
        truth.time_s[near][-1] - 7 * HOUR,
    )
    assert change.kind is kinds.FADE


@pytest.mark.parametrize("past_quarter_s", [20, 80, 200, 500])
def test_a_refit_in_the_first_seconds_of_a_fade_does_not_silence_its_alarm(
    tmp_path, past_quarter_s
):
    fade_s = START + 11.25 * HOUR + past_quarter_s
    time_s = fade_s + np.r_[np.arange(-6 * HOUR, -6, 10), np.arange(-6, 30, 0.5)]
    level_db = -78 + 0.02 * np.sin(time_s) - 4 * (time_s >= fade_s)
    (change,) = raised(tmp_path, time_s, level_db, fade_s + 6)
    assert change.kind is kinds.FADE


def test_the_sun_and_an_ephemeris_that_has_run_out(tmp_path):
    profile, watch = load_profile("spino"), Watch(tmp_path)
    assert not any(watch.sky(load_profile(), utc("2020-03-02 11:18:30")).values())  # no profile
    assert not any(watch.sky(profile, utc("2020-03-02 12:00")).values())
    assert watch.sky(profile, utc("2020-03-02 11:18:30"))[kinds.SUN]
    rows = "".join(f"{START + n * HOUR},175,{37.6 + n / 1000}\n" for n in range(30))
    (tmp_path / "track.csv").write_text("time_utc,azimuth_deg,elevation_deg\n" + rows)
    satellite = dataclasses.replace(profile.satellite, ephemeris=str(tmp_path / "track.csv"))
    profile = dataclasses.replace(profile, satellite=satellite)
    assert not watch.sky(profile, START + DAY)[kinds.EPHEMERIS_STALE]
    assert "outside the table" in watch.sky(profile, START + 2 * DAY)[kinds.EPHEMERIS_STALE]
    (tmp_path / "track.csv").unlink()
    assert "cannot read" in watch.sky(profile, START + DAY)[kinds.EPHEMERIS_STALE]


@pytest.fixture
def station(tmp_path):
    """A real recorder and its watcher, with a flat six hours behind them."""

    with ScriptedB150(CABLE, tmp_path, lambda number: [reply(2048)]) as b150:
        profile = dataclasses.replace(
            load_profile(),
            receiver=Receiver(port=b150.port, rate_hz=2),
            recording=Recording("data"),
            alarms=AlarmLimits(
                fade_hold_off_s=1, fade_clear_after_s=1, sun_within_deg=0, disk_low_mb=0
            ),
        )
        profile = save_profile(profile, tmp_path / "station.toml")
        profile.data_folder.mkdir()
        for time_s in np.arange(time.time() - 6 * HOUR, time.time(), 10).round():
            moment = np.datetime64(int(time_s), "s")
            path = profile.data_folder / f"{str(moment)[:10]}.csv"
            with path.open("a") as file:
                file.write("time_utc,counts,level_db,flags\n" * (not file.tell()))
                file.write(f"{moment}.000Z,2048,{-78 + 0.02 * np.sin(time_s):.4f},\n")
        start_recorder(profile)
        yield profile, b150
        stop_recorder(profile.data_folder)


def active(profile):
    status = read_status(profile.data_folder)
    return {a.kind.name for a in (status.alarms if status else ()) if a.state != "cleared"}


def test_with_no_console_alarms_are_raised_and_status_tells(station, fadewatch):
    profile, b150 = station
    status = "status", "--station", profile.path
    assert fadewatch(*status).returncode == 0
    recorder = psutil.Process(read_status(profile.data_folder).pid)
    (first,) = wait_for(recorder.children)
    for process in [*first.children(), first]:  # on Windows, the first may be only a launcher
        with suppress(psutil.NoSuchProcess):
            process.kill()
    b150.script = lambda number: [reply(2048 - 410)]  # 4 dB down
    wait_for(lambda: active(profile) == {"fade"}, 90)
    wait_for(lambda: "Fade since" in (profile.data_folder / "status.html").read_text("utf-8"))
    told = fadewatch(*status, "--json")
    assert (told.returncode, json.loads(told.stdout)["alarms"][0]["name"]) == (3, "fade")
    state = json.loads(told.stdout)
    assert (state["fades_not_watched"], state["fade_db"] > 2) == (None, True)
    assert state["alarms"][0]["detail"].startswith(f"{state['fade_db']} dB")
    assert ",fade,warning,raised" in (profile.data_folder / "alarms.csv").read_text()
    b150.script = lambda number: [reply(4095)]
    save_profile(
        dataclasses.replace(profile, alarms=dataclasses.replace(profile.alarms, disk_low_mb=1e9)),
        profile.path,
    )
    requests.send_request(profile.data_folder, requests.RELOAD)
    wait_for(lambda: active(profile) == {"converter-end", "disk-low"}, 60)
    (second,) = recorder.children()
    kill_recorder(recorder.pid)
    wait_for(lambda: not second.is_running() or second.status() == "zombie")
    stopped = fadewatch(*status)
    assert (stopped.returncode, stopped.stdout.startswith("NOT RECORDING")) == (4, True)


def test_the_full_rate_for_peaking_lapses_by_itself(station):
    folder = station[0].data_folder
    requests.send_request(folder, requests.PEAK, "2")
    wait_for(lambda: read_status(folder).rate_hz == 6.9)
    wait_for(lambda: read_status(folder).rate_hz == 2)
    times = np.array([row[0][:-1] for row in logged_rows(folder)[-20:]], "datetime64[ms]")
    assert (np.diff(times).astype(int) < 250).sum() >= 5


def test_status_and_the_page_say_when_fades_are_not_watched(station, fadewatch):
    profile, data = station[0], ("--data", station[0].data_folder)
    fadewatch("maintenance", *data, "--minutes", 30, "--reason", "feed")
    said, page = "not watched: maintenance, 32 min left", profile.data_folder / "status.html"
    wait_for(lambda: said in fadewatch("status", *data).stdout, 60)
    wait_for(lambda: said in page.read_text("utf-8"), 70)
    fadewatch("stop", *data)
    assert "not watched: the recorder has stopped" in page.read_text("utf-8")
    assert "Recording was stopped in good order" in fadewatch("logbook", *data).stdout


def test_a_cleared_alarm_no_longer_says_what_is_wrong():
    now_s = [START]
    board = AlarmBoard(Clock(lambda: now_s[0], lambda: now_s[0]))
    for is_lost in (True, False, False):
        board.observe(kinds.PORT_LOST, is_lost, "COM3 does not exist")
        now_s[0] += 60
    assert [alarm.detail for alarm in board.alarms()] == ["over at 2022-05-16 00:01:00 UTC"]
    assert board.take_changes()[0].detail == "COM3 does not exist"


@pytest.mark.parametrize(
    ("status", "printed", "is_kept"),
    [
        (0, b"Leap Indicator: 0(no warning)\r\nStratum: 4", True),
        (0, b"Sprungindikator: 3(nicht synchronisiert)", False),
        (2147943462, b"The following error occurred: The service has not been started.", None),
    ],
)
def test_a_stopped_time_service_of_windows_says_nothing_of_the_clock(status, printed, is_kept):
    assert _is_kept_by_windows(status, printed) is is_kept
