"""`record --restart`, which does on Windows what systemd does on Linux."""

import psutil
import pytest

from station.live.status import read_status
from tests.support import logged_counts, start_fadewatch, wait_for
from tests.support.scripted_b150 import FIRST_COUNTS, ScriptedB150


@pytest.fixture
def b150(tmp_path):
    with ScriptedB150("socket", tmp_path) as receiver:
        yield receiver


def keep(b150, data, *more):
    return start_fadewatch(
        "record", "--port", b150.port, "--data", data, "--rate", 4, "--restart", *more
    )


def recorder_after(b150, data, earlier=None):
    """The process of a recorder that is logging, other than the earlier one."""
    pid = wait_for(lambda: (own := read_status(data)) and own.pid != earlier and own.pid, 60)
    count = b150.answered
    wait_for(lambda: b150.answered > count + 3)
    return psutil.Process(pid)


def test_a_killed_recorder_is_started_again_and_a_stop_stands(b150, data, fadewatch):
    supervisor = keep(b150, data)
    (first := recorder_after(b150, data)).kill()
    recorder_after(b150, data, first.pid)
    second = keep(b150, data)  # as at a log-on, after the start at boot
    assert "already running" in second.communicate()[0]
    assert "Stopped recording" in fadewatch("stop", "--data", data).stdout
    assert "is started again" in supervisor.communicate()[1]
    assert (supervisor.returncode, second.returncode) == (0, 0)
    lost = set(range(FIRST_COUNTS, FIRST_COUNTS + b150.answered)) - set(logged_counts(data))
    assert len(lost) <= 1  # the reply in flight
    assert "recorder-not-running,critical,raised" in (data / "alarms.csv").read_text()


@pytest.mark.parametrize("way", ["command", "signal"])
def test_a_stop_between_two_recorders_is_not_lost(b150, data, fadewatch, way):
    supervisor = keep(b150, data)
    recorder_after(b150, data).kill()
    if way == "signal":
        supervisor.terminate()
    else:
        assert "Stopped recording" in fadewatch("stop", "--data", data).stdout
    supervisor.communicate(timeout=30)
    assert (supervisor.returncode, fadewatch("status", "--data", data).returncode) == (0, 4)


def test_one_that_cannot_start_is_tried_again_only_if_asked(b150, tmp_path):
    (disk := tmp_path / "disk").write_text("a file, where the folder will be")
    hasty = keep(b150, disk / "data")
    assert "disk" in hasty.communicate(timeout=60)[1]
    assert hasty.returncode == 1
    patient = keep(b150, disk / "data", "always", "--duration", 600)
    wait_for(lambda: "is started again" in patient.stderr.readline())
    disk.unlink()
    recorder_after(b150, disk / "data")
    patient.terminate()
    patient.communicate(timeout=30)
    assert (patient.returncode, read_status(disk / "data").running) == (0, False)
