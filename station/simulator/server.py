"""Put a simulated receiver behind a real pseudo-terminal or a loopback socket."""

from __future__ import annotations

import os
import select
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

import numpy as np

from processing.errors import InputError
from station.receivers.link import driver_of
from station.settings.profile import Profile
from station.simulator.channels import channel_truth
from station.simulator.instruments import SimulatedInstrument
from station.simulator.moves import sky_of
from station.simulator.receiver import SimulatedB150
from station.simulator.sky import Sky
from station.simulator.text_receiver import SimulatedText

_LOOK_UP_S = 0.2
Simulated = SimulatedB150 | SimulatedText | SimulatedInstrument


@contextmanager
def _serving(serve: Callable[[threading.Event], None]) -> Iterator[None]:
    stopping = threading.Event()
    thread = threading.Thread(target=serve, args=[stopping], name="simulator", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()


def _converse(
    receiver: Simulated,
    descriptor: int,
    read: Callable[[], bytes],
    write: Callable[[bytes], object],
    stopping: threading.Event,
) -> None:
    """Answer until stopped, or until the other end hangs up."""
    while not stopping.is_set():
        bursts = [burst] if (burst := receiver.unasked()) else []
        if select.select([descriptor], [], [], 0 if bursts else _LOOK_UP_S)[0]:
            if not (data := read()):
                return
            bursts += receiver.hear(data)
        for burst in bursts:
            if not stopping.wait(burst.pause_s):
                with suppress(BlockingIOError):  # nobody is reading
                    write(burst.data)


@contextmanager
def on_pty(receiver: Simulated) -> Iterator[str]:
    """Serve for the length of the block, and give the device's name."""
    if sys.platform == "win32":
        raise InputError("Windows has no pseudo-terminals; use --tcp")
    import tty

    # Our own handle on the device keeps the line up between one client and the next.
    ours, device = os.openpty()
    tty.setraw(device)
    os.set_blocking(ours, False)

    def serve(stopping: threading.Event) -> None:
        _converse(receiver, ours, lambda: os.read(ours, 256), lambda b: os.write(ours, b), stopping)

    try:
        with _serving(serve):
            yield os.ttyname(device)
    finally:
        os.close(ours)
        os.close(device)


@contextmanager
def on_socket(receiver: Simulated, port: int = 0) -> Iterator[str]:
    """Serve one client at a time on this computer only, and give the URL. Port 0 takes any."""

    def talk(client: socket.socket, stopping: threading.Event) -> None:
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            client.setblocking(False)
            _converse(receiver, client.fileno(), lambda: client.recv(256), client.send, stopping)

    def serve(stopping: threading.Event) -> None:
        while not stopping.is_set():
            if select.select([listener], [], [], _LOOK_UP_S)[0]:
                talk(listener.accept()[0], stopping)

    with socket.create_server(("127.0.0.1", port)) as listener, _serving(serve):
        yield f"socket://127.0.0.1:{listener.getsockname()[1]}"


def on_any_port(receiver: Simulated) -> AbstractContextManager[str]:
    return on_socket(receiver) if sys.platform == "win32" else on_pty(receiver)


@contextmanager
def by_udp(receiver: Simulated, port: int) -> Iterator[str]:
    """Send to that port of this computer, and give the URL to record from."""

    def serve(stopping: threading.Event) -> None:
        while (burst := receiver.unasked()) and not stopping.wait(burst.pause_s):
            sender.sendto(burst.data, ("127.0.0.1", port))

    if not receiver.unasked():
        raise InputError("--udp is for a receiver that sends unasked, such as --driver lbrx")
    with socket.socket(type=socket.SOCK_DGRAM) as sender, _serving(serve):
        yield f"udp://127.0.0.1:{port}"


def simulated(profile: Profile, sky: Callable[[], Sky], fault_share: float = 0.0) -> Simulated:
    """The receiver of the profile's channel."""

    def level_db(time_s: float) -> float:
        truth = sky().truth(np.array([time_s]))
        if profile.signal:
            return float(channel_truth(sky(), profile.signal, truth).level.values[0])
        return float(truth.level_db[0])

    if driver_of(profile.receiver).imitate:
        return SimulatedText(profile.receiver, level_db)
    return SimulatedB150(sky, profile.receiver.address, fault_share)


def demonstration_port(folder: Path, profile: Profile) -> AbstractContextManager[str]:
    first = folder.parent if profile.signal else folder
    return on_any_port(simulated(profile, lambda: sky_of(first)))
