"""The recorder on a real pty and a real socket, facing a receiver on a bad line."""

import json
import socket
import threading
import time

import numpy as np
import pytest

from station.clock import Clock
from station.receivers import ports
from station.receivers.ports import PortInfo
from station.receivers.receiver import Receiver
from tests.support import CABLE, logged_counts, logged_rows, not_on_windows, wait_for
from tests.support.scripted_b150 import FIRST_COUNTS, REQUEST, ScriptedB150, reply

WRONG = 4000


def status(data):
    return json.loads((data / "status.json").read_text())


def history(data):
    lines = (data / "alarms.csv").read_text().splitlines()[2:]
    return [(line.split(",")[1], line.split(",")[3]) for line in lines]


def play(recording, transport, tmp_path, answers, rate_hz):
    def script(number):
        return answers[number] if number < len(answers) else []

    with ScriptedB150(transport, tmp_path, script) as b150, recording(b150.port, rate_hz):
        wait_for(lambda: len(b150.asked_s) > len(answers))
    return b150


def test_faults_lose_no_good_reply_and_invent_no_sample(recording, transport, tmp_path, data):
    answers = [
        [reply(1)],
        [b"\x00\xff}{A noise\r\n{" + reply(2)],
        [reply(3)[:1], 0.02, reply(3)[1:17], 0.02, reply(3)[17:]],
        [reply(WRONG)[:-1] + b"!"],
        [reply(4)],
        [reply(0x786, alarm="_")],  # its checksum is {
        [reply(0x788, alarm="_")],  # }
        [reply(0x799, alarm="_")],  # a space
        [reply(WRONG, address="B")],
        [reply(WRONG, address="B") + reply(5)],
        [],
        [reply(6)],
        [reply(WRONG)[:9]],
        [reply(7) + b"trailing noise"],
        [reply(8) + reply(8)],
        [reply(0, alarm="*")],
        [reply(4095)],
    ]
    b150 = play(recording, transport, tmp_path, answers, rate_hz=3)
    assert logged_counts(data) == [1, 2, 3, 4, 0x786, 0x788, 0x799, 5, 6, 7, 8, 0, 4095]
    assert [row[2:] for row in logged_rows(data)[-2:]] == [["-98.0098", "AC"], ["-58.0000", "C"]]
    link = status(data)["link"]
    assert (link["good"], link["bad_checksum"], link["other_address"]) == (13, 1, 2)
    assert link["noise"] >= 3
    assert b150.heard == REQUEST * len(b150.asked_s)


@pytest.mark.parametrize(
    ("rate_hz", "late"),
    [
        pytest.param(0.7, [1.1, reply(WRONG)], id="between polls"),
        pytest.param(2, [0.7, reply(WRONG)], id="after the next request"),
        pytest.param(2, [0.2, reply(WRONG)[:8], 0.5, reply(WRONG)[8:]], id="across the request"),
    ],
)
def test_a_late_reply_is_no_sample_and_does_not_cost_the_next(
    recording, transport, tmp_path, data, rate_hz, late
):
    play(recording, transport, tmp_path, [[reply(1)], late, [reply(2)], [reply(3)]], rate_hz)
    assert logged_counts(data) == [1, 2, 3]


def test_silence_is_a_gap_and_an_alarm_that_clears(recording, transport, tmp_path, data):
    silent, sent = threading.Event(), []

    def script(number):
        if silent.is_set():
            return []
        sent.append(number)
        return [reply(number)]

    with ScriptedB150(transport, tmp_path, script) as b150, recording(b150.port, 4):
        wait_for(lambda: sent)
        silent.set()
        wait_for(lambda: ("no-reply", "raised") in history(data))
        silent.clear()
        wait_for(lambda: ("no-reply", "cleared") in history(data))
    assert logged_counts(data) == sent
    assert [(a["name"], a["state"]) for a in status(data)["alarms"]] == [("no-reply", "cleared")]


def test_a_pulled_cable_is_an_alarm_and_recording_resumes(recording, transport, tmp_path, data):
    with ScriptedB150(transport, tmp_path) as b150, recording(b150.port, 4):
        wait_for(lambda: b150.answered >= 3)
        b150.pull_cable()
        wait_for(lambda: ("port-lost", "raised") in history(data))
        b150.plug_in()
        wait_for(lambda: ("port-lost", "cleared") in history(data))
    assert b150.answered > 6
    assert logged_counts(data) == list(range(FIRST_COUNTS, FIRST_COUNTS + b150.answered))


@not_on_windows("pseudo-terminals")
def test_an_adapter_is_found_again_under_another_name(recording, tmp_path, data, monkeypatch):
    (tmp_path / "second").mkdir()
    first = ScriptedB150(CABLE, tmp_path)
    plugged = [first]
    monkeypatch.setattr(ports, "list_ports", lambda: [PortInfo(plugged[-1].port, "", "FT1234")])
    with recording(first.port):
        with first:
            wait_for(lambda: first.answered)
        with ScriptedB150(CABLE, tmp_path / "second", lambda number: [reply(77)]) as second:
            plugged.append(second)
            wait_for(lambda: 77 in logged_counts(data))


def test_a_receiver_alarm_is_raised_once(recording, tmp_path, data):
    with (
        ScriptedB150(CABLE, tmp_path, lambda number: [reply(0, alarm="*")]) as b150,
        recording(b150.port),
    ):
        wait_for(lambda: history(data))
        wait_for(lambda asked=b150.answered: b150.answered > asked + 10)
    assert history(data) == [("receiver-alarm", "raised")]


def test_slow_replies_do_not_make_the_schedule_drift(recording, tmp_path):
    b150 = play(recording, CABLE, tmp_path, [[0.08, reply(1)]] * 16, rate_hz=4)
    # Sleeping a period after each reply would put 0.33 s between requests.
    assert np.median(np.diff(b150.asked_s)) == pytest.approx(0.25, abs=0.02)


def test_a_close_that_hangs_is_left_behind():
    released = threading.Event()

    class Stuck:
        def close(self):
            released.wait()
            raise OSError("gone")

    ports.close_port(Stuck())
    assert any(thread.name == "close port" for thread in threading.enumerate())
    released.set()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # in pyserial
def test_a_terminal_server_is_set_up_and_found_again(recording, tmp_path, data):
    with ScriptedB150("rfc2217", tmp_path) as b150, recording(b150.port, 4):
        wait_for(lambda: b150.answered >= 3)
        b150.pull_cable()
        before = b150.answered
        b150.plug_in()
        wait_for(lambda: b150.answered >= before + 3)
    assert b150.line.baudrate == 9600
    assert logged_counts(data) == list(range(FIRST_COUNTS, FIRST_COUNTS + b150.answered))


@pytest.mark.parametrize("kind", ["socket", "rfc2217"])
def test_a_mute_connection_is_given_up_for_a_new_one(recording, tmp_path, data, kind):
    hurried = Clock(lambda: 1.7e9 + 2 * time.monotonic(), lambda: 2 * time.monotonic())
    with ScriptedB150(kind, tmp_path) as b150:
        b150.is_wedged = True
        with recording(b150.port, 1, hurried):
            wait_for(lambda: logged_counts(data))
    assert (b150.connections, logged_counts(data)[0]) == (2, FIRST_COUNTS)
    assert 8 <= b150.heard.count(b"{AS}") - b150.answered <= 14  # a poll a second, for about 10 s


@pytest.mark.parametrize("kind", ["socket", "rfc2217"])
def test_a_connection_to_a_serial_server_is_kept_alive(tmp_path, kind):
    with ScriptedB150(kind, tmp_path) as b150, ports.open_port(Receiver(b150.port)) as port:
        assert port._socket.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)


@not_on_windows("pseudo-terminals")
def test_another_adapter_under_the_old_name_is_never_opened(recording, tmp_path, data, monkeypatch):
    number = ["FT1234"]
    b150 = ScriptedB150(CABLE, tmp_path)
    monkeypatch.setattr(ports, "list_ports", lambda: [PortInfo(b150.port, "", number[0])])
    with recording(b150.port):
        with b150:
            wait_for(lambda: b150.answered)
            number[0] = "FT9999"
        with ScriptedB150(CABLE, tmp_path) as stranger:
            wait_for(lambda: "another adapter than FT1234" in (data / "status.json").read_text())
    assert not stranger.heard
