"""Put the simulated B150 behind a real pseudo-terminal or a loopback socket."""

from __future__ import annotations

import os
import select
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from processing.errors import InputError
from station.simulator.moves import sky_of
from station.simulator.receiver import SimulatedB150

_LOOK_UP_S = 0.2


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
    receiver: SimulatedB150,
    descriptor: int,
    read: Callable[[], bytes],
    write: Callable[[bytes], object],
    stopping: threading.Event,
) -> None:
    """Answer until stopped, or until the other end hangs up."""
    while not stopping.is_set():
        if select.select([descriptor], [], [], _LOOK_UP_S)[0]:
            if not (data := read()):
                return
            for burst in receiver.hear(data):
                if not stopping.wait(burst.pause_s):
                    with suppress(BlockingIOError):  # nobody is reading
                        write(burst.data)


@contextmanager
def on_pty(receiver: SimulatedB150) -> Iterator[str]:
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
def on_socket(receiver: SimulatedB150, port: int = 0) -> Iterator[str]:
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


def on_any_port(receiver: SimulatedB150) -> AbstractContextManager[str]:
    return on_socket(receiver) if sys.platform == "win32" else on_pty(receiver)


def demonstration_port(folder: Path) -> AbstractContextManager[str]:
    return on_any_port(SimulatedB150(lambda: sky_of(folder)))
