"""Receivers that give a level as text, and several channels at once, on real sockets and ptys."""

import dataclasses
import json
import os
import socket
import threading
import time
from contextlib import closing

import pandas as pd
import pytest

from processing.errors import InputError
from processing.formats.logs.calibration import Calibration
from processing.geometry.earth_station import Signal
from station.clock import Clock
from station.live.status import read_status
from station.receivers.b150 import ReplyParser
from station.receivers.link import LinkCounts, driver_of, in_effect, try_link
from station.receivers.receiver import Receiver
from station.settings.channel import Channel
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from tests.support import not_on_windows, start_fadewatch, wait_for
from tests.support.logs import read_log
from tests.support.scripted_b150 import REQUEST, ScriptedB150, reply


def free_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def send(port, *datagrams, source="127.0.0.1"):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind((source, 0))
        for datagram in datagrams:
            sender.sendto(datagram, ("127.0.0.1", port))


def rows(folder):
    return pd.concat(pd.read_csv(path, comment="#") for path in sorted(folder.glob("2*.csv")))


def is_listening(folder):
    return (status := read_status(folder)) and status.heartbeat_s > status.started_s + 0.5


def test_every_datagram_is_logged_as_it_is_and_junk_is_counted(data):
    port = free_port()
    options = "--driver", "text", "--port", f"udp://127.0.0.1:{port}", "--sender", "127.0.0.1"
    recorder = start_fadewatch("record", *options, "--data", data)
    wait_for(lambda: is_listening(data))
    junk = [b"", b"nan", b"1e999", b"-65,33", b"\xff\xfe", b"-6 5", b"9.91E37", b"1_0", b"x" * 9000]
    send(port, b"-65.33\0", *junk, b"+12\r\n", *[b"-7.0E+01"] * 200)
    send(port, b"-1", source="127.0.0.2")
    recorder.terminate()
    assert recorder.communicate()[0].startswith("202 samples")
    assert rows(data)["level_db"].tolist() == [-65.33, 12, *[-70] * 200]
    assert rows(data)["counts"].isna().all()
    assert sum(len(read_log(path).level) for path in data.glob("2*.csv")) == 202
    link = read_status(data).link
    assert (link.noise, link.other_address) == (len(junk), 1)


@pytest.mark.parametrize(
    ("settings", "query", "answer"),
    [
        ({"driver": "lbrx-1mt"}, b"levl=?\r", b"levl=-65.33\r\n"),
        ({"driver": "scpi"}, b"CALC:MARK1:Y?\n", b"-6.533000E+01\n"),
        (
            {"driver": "text", "query": "L?", "terminator": ";", "pattern": r"L (\S+) dBm"},
            b"L?;",
            b"L?;L -65.33 dBm;",
        ),
    ],
)
def test_a_receiver_that_is_asked_over_tcp(settings, query, answer):
    def serve():
        with listener.accept()[0] as client:
            heard.append(client.recv(100))
            client.sendall(answer[:4])
            time.sleep(0.05)
            client.sendall(answer[4:])
            client.recv(1)

    heard = []
    with socket.create_server(("127.0.0.1", 0)) as listener:
        (server := threading.Thread(target=serve)).start()
        reading = try_link(Receiver(f"tcp://127.0.0.1:{listener.getsockname()[1]}", **settings))
        server.join()
    assert (heard, reading.level_db) == ([query], -65.33)


@pytest.mark.parametrize("driver", ["b150", "text"])
def test_a_reply_is_read_whole_though_the_computer_pauses_after_each_byte(tmp_path, driver):
    def slow_steady_s():
        time.sleep(0.06)
        return time.monotonic()

    answer = reply(2048) if driver == "b150" else b"-65.330000\n"
    with ScriptedB150("socket", tmp_path, lambda number: [answer]) as b150:
        query = REQUEST.decode() if driver == "text" else ""
        receiver = Receiver(b150.port, driver=driver, query=query, reply_timeout_s=0.1)
        clock = Clock(steady_s=slow_steady_s)
        with closing(driver_of(receiver).link(receiver, LinkCounts(), clock)) as link:
            reading = link.poll()
    assert (reading.counts, reading.level_db) == (
        (2048, None) if driver == "b150" else (None, -65.33)
    )


@not_on_windows("pseudo-terminals")
def test_a_line_that_is_joined_in_the_middle_is_not_misread():
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    receiver = Receiver(os.ttyname(theirs), driver="text")
    with closing(driver_of(receiver).link(receiver, LinkCounts(), Clock())) as link:
        os.write(ours, b"5.33\r\n-65.34\r\n-65.")
        assert link.poll(time.monotonic() + 1).level_db == -65.34
        assert link.poll(time.monotonic() + 0.1) is None
        os.write(ours, b"35\r\n")
        assert link.poll(time.monotonic() + 1).level_db == -65.35
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("driver", ["text", "lbrx", "lbrx-1mt", "scpi"])
def test_each_driver_records_from_its_simulator_and_says_so(fadewatch, data, driver):
    line = ["--udp", free_port()] if driver == "lbrx" else []
    simulator = start_fadewatch("simulate", "--driver", driver, *line)
    port = simulator.stdout.readline().strip()
    fadewatch("record", "--driver", driver, "--port", port, "--data", data, "--duration", 3)
    simulator.terminate()
    simulator.communicate()
    assert rows(data)["level_db"].between(-98, -60).sum() >= (20 if driver == "lbrx" else 2)
    assert read_log(next(data.glob("2*.csv"))).report.simulated


def test_presets_addresses_and_spans():
    assert in_effect(Receiver("udp://0.0.0.0", driver="lbrx")).port == "udp://0.0.0.0:2000"
    assert in_effect(Receiver(driver="lbrx-1mt")).baud == 19200
    assert ReplyParser().feed(reply(7, Receiver(address="Z").address))[0].counts == 7
    unipolar = Calibration(5, -70, 2, unipolar=True)
    for own in (unipolar, unipolar.bipolar()):
        assert [own.level_db(counts) for counts in (0.0, 4095.0)] == pytest.approx([-80, -60])
    with pytest.raises(InputError, match="does not speak UDP"):
        try_link(Receiver("udp://127.0.0.1:2000"))


def test_four_channels_at_10_hz_lose_nothing_while_a_fifth_is_dead(tmp_path, data, fadewatch):
    ports = [free_port() for _ in range(4)]
    first, *others = (
        Receiver(f"udp://127.0.0.1:{port}", rate_hz=10, driver="text") for port in ports
    )
    channels = [
        Channel(Signal(f"c{n}", 19.701, "cross-polar"), own) for n, own in enumerate(others)
    ]
    channels.append(Channel(Signal("Q", 39.402), Receiver(str(tmp_path / "unplugged"))))
    parts = {"receiver": first, "recording": Recording(str(data)), "channels": tuple(channels)}
    profile = save_profile(dataclasses.replace(load_profile(), **parts), tmp_path / "station.toml")
    assert load_profile(profile.path) == profile
    folders = [data, *(data / f"c{n}" for n in range(3))]
    recorder = start_fadewatch("record", "--station", profile.path)
    wait_for(lambda: all(map(is_listening, folders)))
    for number in range(40):
        for index, port in enumerate(ports):
            send(port, f"{-100 * index - number}".encode())
        time.sleep(0.1)
    done = fadewatch("status", "--data", data, "--json")
    assert "another recorder" in fadewatch("record", "--station", profile.path).stderr
    fadewatch("stop", "--data", data)
    assert recorder.communicate()[0].startswith("160 samples")
    for index, folder in enumerate(folders):
        assert rows(folder)["level_db"].tolist() == [-100 * index - number for number in range(40)]
    alarms = json.loads(done.stdout)["channels"]["Q"]["alarms"]
    assert (done.returncode, alarms[0]["name"]) == (3, "port-lost")
