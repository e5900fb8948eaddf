"""A wrong or paused clock, rescued rows, a damaged copy, and receivers that send unasked."""

import json
import os
import socket
import time
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pytest

import fadewatch as fw
from processing.errors import InputError
from processing.formats.logs.opening import open_campaign
from station.clock import Clock
from station.live.status import read_status
from station.receivers.link import try_link
from station.receivers.receiver import Receiver
from station.recorder import mirror
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from tests.support import CABLE, logged_counts, not_on_windows, start_fadewatch, wait_for
from tests.support.scripted_b150 import ScriptedB150

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DAY_S = 86400


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def more_rows(folder, count=4):
    before = len(logged_counts(folder))
    wait_for(lambda: len(logged_counts(folder)) >= before + count)


@pytest.mark.parametrize(
    ("error_s", "synchronised", "earlier_run", "is_moved"),
    [
        (-2 * DAY_S, (False, True), False, True),
        (-2 * DAY_S, (False, False), True, True),
        (-600, (False, True), False, True),
        (3 * DAY_S, (False, True), False, True),
        (1000 - time.time(), (None, None), False, True),
        (-7200, (True, True), False, False),
        (-7200, (False, False), False, False),
    ],
    ids=[
        "two days behind",
        "behind the last run",
        "ten minutes",
        "ahead",
        "1970",
        "paused",
        "not known",
    ],
)
def test_rows_are_moved_only_if_the_clock_is_shown_to_have_been_wrong(
    recording, data, tmp_path, monkeypatch, error_s, synchronised, earlier_run, is_moved
):
    now = {"error_s": error_s, "synchronised": synchronised[0]}
    monkeypatch.setattr(
        "station.recorder.scheduled_tasks.is_synchronised", lambda: now["synchronised"]
    )
    with ScriptedB150(CABLE, tmp_path) as b150:
        began_s = time.time()
        if earlier_run:
            with recording(b150.port):
                more_rows(data)
        with recording(b150.port, clock=Clock(lambda: time.time() + now["error_s"])):
            more_rows(data, 8)
            now["error_s"] = 0
            more_rows(data, 2)
            now["synchronised"] = synchronised[1]
            more_rows(data, 16)
    time_s = open_campaign(data).level().time_s
    assert len(time_s) == len(logged_counts(data))
    assert time_s[0] == pytest.approx(began_s + (0 if is_moved else error_s), abs=5)
    assert time_s[-1] == pytest.approx(time.time(), abs=5)
    if is_moved:
        assert len(fw.read_log(data, start=began_s - 1)["level_db"]) == len(time_s)


def test_a_suspend_is_a_gap_and_no_step(recording, data, tmp_path):
    slept_s = [0]
    clock = Clock(lambda: time.time() + slept_s[0], slept_s=lambda: slept_s[0])
    with ScriptedB150(CABLE, tmp_path) as b150, recording(b150.port, clock=clock):
        more_rows(data)
        slept_s[0] = 900
        more_rows(data)
    campaign = open_campaign(data)
    assert (np.diff(campaign.level().time_s).max(), campaign.warnings) == (
        pytest.approx(900, abs=1),
        [],
    )
    assert Clock().slept_s() == pytest.approx(Clock().slept_s(), abs=0.01)


@not_on_windows("renaming of a folder that is in use")
def test_stop_says_where_the_rescued_rows_are_and_the_next_start_takes_them(
    data, tmp_path, fadewatch
):
    with ScriptedB150(CABLE, tmp_path) as b150:
        options = "--port", b150.port, "--rate", "6", "--data", data
        recorder = start_fadewatch("record", *options)
        more_rows(data)
        [log] = data.glob("2*.csv")
        log.rename(tmp_path / "kept")
        log.symlink_to("/dev/full")
        wait_for(lambda: (status := read_status(data)) and status.held_rows > 3)
        said = fadewatch("stop", "--data", data).stdout
        taken = int(recorder.communicate()[0].split()[0])
        rescued = said.partition("and are in ")[2].partition(". The next")[0]
        (tmp_path / "kept").replace(log)
        assert len(logged_counts(data)) + len(logged_counts(Path(rescued))) == taken
        taken += int(fadewatch("record", *options, "--duration", "1").stdout.split()[0])
    assert (len(logged_counts(data)), os.path.lexists(rescued)) == (taken, False)
    assert "could not be written" not in fadewatch("stop", "--data", data).stdout


def zero_4_kb(path, keep_date):
    status = path.stat()
    with path.open("r+b") as file:
        file.seek(5000)
        file.write(bytes(4096))
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns + (0 if keep_date else 10**10)))


def tonight(data, copy):
    list(mirror.catch_up(data, copy, date(2026, 4, 1)))
    return list(filter(None, mirror.verify(data, copy)))


@pytest.fixture
def copies(data, tmp_path):
    data.mkdir()
    for day in range(1, 26):
        (data / f"2026-03-{day:02}.csv").write_text(f"a row of day {day}\n" * 1000)
    assert tonight(data, tmp_path / "copy") == []
    return [folder / "2026-03-25.csv" for folder in (data, tmp_path / "copy")]


@pytest.mark.parametrize("has_checksums", [True, False])
@pytest.mark.parametrize("bad", [0, 1])
def test_a_damaged_copy_is_mended_from_the_good_one(copies, bad, has_checksums):
    good, folders = copies[0].read_bytes(), [path.parent for path in copies]
    for folder in folders[: 1 if has_checksums else 2]:
        (folder / "checksums.json").unlink()
    zero_4_kb(copies[bad], keep_date=True)
    [said] = [text for _ in range(3) for text in tonight(*folders)]
    assert said.startswith(f"{copies[bad]} was damaged")
    assert [path.read_bytes() for path in copies] == [good, good]
    assert b"\0" in (folders[bad] / "earlier/2026-03-25.1.csv").read_bytes()


def test_damage_with_a_new_date_is_not_copied_and_two_bad_copies_are_a_fault(copies):
    good, folders = copies[0].read_bytes(), [path.parent for path in copies]
    zero_4_kb(copies[0], keep_date=False)
    assert (len(tonight(*folders)), [path.read_bytes() for path in copies]) == (1, [good, good])
    for path in copies:
        zero_4_kb(path, keep_date=True)
    with pytest.raises(InputError, match="no copy of 2026-03-25"):
        [tonight(*folders) for _ in range(3)]


@not_on_windows("broadcast on loopback")
def test_broadcast_packets_through_the_recorder_are_an_even_record(data, tmp_path, fadewatch):
    receiver = Receiver(f"udp://127.0.0.1:{(port := free_port())}", driver="lbrx", broadcast=True)
    profile = save_profile(replace(load_profile(), receiver=receiver), tmp_path / "s.toml")
    recorder = start_fadewatch("record", "--station", profile.path, "--data", data)
    wait_for(lambda: (status := read_status(data)) and time.time() > status.started_s + 1)
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        began_s = time.monotonic()
        for packet in [*range(60), *range(80, 140)]:  # 50 Hz, with 2 s missing
            time.sleep(max(0, began_s + packet / 10 - time.monotonic()))
            for _ in range(5):
                sender.sendto(b"-65.33\0", ("127.255.255.255", port))
    recorder.terminate()
    recorder.communicate()
    found = json.loads(fadewatch("inspect", data, "--json").stdout)
    assert (found["samples"], found["sampling"].partition(", ")[2]) == (600, "in packets of 5")
    assert (found["step_s"], found["missing_s"]) == (
        pytest.approx(0.02, abs=0.001),
        pytest.approx(2, abs=0.5),
    )


def test_a_silent_lbrx_1mt_is_said_to_need_switching_off():
    with socket.create_server(("127.0.0.1", 0)) as mute:
        port = f"socket://127.0.0.1:{mute.getsockname()[1]}"
        with pytest.raises(InputError, match="framed mode, switch it off and on"):
            try_link(Receiver(port, driver="lbrx-1mt", reply_timeout_s=0.05))


def test_the_recorder_mends_the_copy_at_its_start_and_status_says_so(
    copies, data, tmp_path, fadewatch
):
    zero_4_kb(first := tmp_path / "copy/2026-03-11.csv", keep_date=True)
    with ScriptedB150(CABLE, tmp_path) as b150:
        own = {
            "receiver": Receiver(b150.port),
            "recording": Recording(str(data), str(first.parent)),
        }
        profile = save_profile(replace(load_profile(), **own), tmp_path / "s.toml")
        recorder = start_fadewatch("record", "--station", profile.path)
        try:
            wait_for(lambda: "was damaged" in fadewatch("status", "--data", data).stdout)
        finally:
            recorder.terminate()
            recorder.communicate()
    assert first.read_bytes() == (data / first.name).read_bytes()


def test_a_good_copy_is_never_replaced_in_doubt_and_a_day_may_grow(copies):
    good, folders = copies[0].read_bytes(), [path.parent for path in copies]
    copies[0].write_bytes(b"")
    assert (len(tonight(*folders)), copies[0].read_bytes()) == (1, good)
    copies[0].write_bytes(good := good + bytes(9) + b"\nrows after a power cut\n")
    assert (tonight(*folders), copies[1].read_bytes()) == ([], good)
    for folder in folders:
        (folder / "checksums.json").unlink()
    status = (first := folders[0] / "2026-03-01.csv").stat()
    first.write_bytes(b"x" * status.st_size)
    os.utime(first, ns=(status.st_atime_ns, status.st_mtime_ns))
    with pytest.raises(InputError, match="no copy of 2026-03-01"):
        tonight(*folders)
    assert (folders[1] / first.name).read_text().startswith("a row")
