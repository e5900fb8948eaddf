"""A receiver that follows a script, written from the protocol and not from the product."""

import os
import select
import socket
import threading
import time
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import serial.rfc2217

from tests.support import WINDOWS

REQUEST = b"{AS}n"
FIRST_COUNTS = 1000


def reply(counts, address="A", alarm="-"):
    text = f"{{{address}LF00007000{counts:03X}{alarm}}}"
    return (text + chr(sum(ord(c) - 32 for c in text) % 95 + 32)).encode()


def counting(number):
    """The script of a healthy receiver: each reply is one count higher than the last."""
    return [reply(FIRST_COUNTS + number)]


class ScriptedB150:
    """`script(n)` gives the answer to request n: bytes to send, and seconds to pause."""

    def __init__(self, transport, folder, script=counting):
        self.script, self.transport = script, transport
        self.asked_s = []
        self.answered = 0
        self.heard = bytearray()
        self.connections, self.is_wedged = 0, False  # wedged, it is mute until the next connection
        self._device, self._tcp_port = folder / "ttyB150", 0
        # Wine can leave a killed program's connection open, so there a new client displaces it.
        self.yields_to_newcomer = WINDOWS
        self._thread = None
        self.plug_in()

    @property
    def port(self):
        url = f"{self.transport}://127.0.0.1:{self._tcp_port}"
        return str(self._device) if self.transport == "pty" else url

    def plug_in(self):
        self._pulled = threading.Event()
        if self.transport == "pty":
            import tty

            ours, theirs = os.openpty()
            tty.setraw(theirs)
            self._device.symlink_to(os.ttyname(theirs))
            self._thread = threading.Thread(target=self._serve_pty, args=[ours, theirs])
        else:
            listener = socket.create_server(("127.0.0.1", self._tcp_port))
            self._tcp_port = listener.getsockname()[1]
            self._thread = threading.Thread(target=self._serve_socket, args=[listener])
        self._thread.start()

    def pull_cable(self):
        self._pulled.set()
        self._thread.join()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.pull_cable()

    def _serve_pty(self, ours, theirs):
        self._converse(ours, partial(os.read, ours), partial(os.write, ours))
        self._device.unlink()
        os.close(theirs)
        os.close(ours)

    def _serve_socket(self, listener):
        with listener:
            while not self._pulled.is_set():
                if select.select([listener], [], [], 0.05)[0]:
                    with listener.accept()[0] as client, suppress(OSError):
                        self.is_wedged &= not self.connections
                        self.connections += 1
                        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                        self._converse(
                            client, client.recv, client.sendall, self._unwrapping(client), listener
                        )

    def _unwrapping(self, client):
        """As a terminal server would, by pyserial's server side of RFC 2217."""
        if self.transport != "rfc2217":
            return bytes
        self.line = serial.serial_for_url("loop://", baudrate=300)
        server = serial.rfc2217.PortManager(self.line, SimpleNamespace(write=client.sendall))
        return lambda data: b"".join(server.filter(data))

    def _converse(self, line, read, write, unwrap=bytes, listener=None):
        pending = b""
        while True:
            if select.select([line], [], [], 0.3)[0]:
                if not (data := read(100)):
                    return
                data = unwrap(data)
                self.heard += data
                pending += b"" if self.is_wedged else data
            elif self.yields_to_newcomer and select.select([listener], [], [], 0)[0]:
                return
            # Only here, when the last reply has been taken, so that the test knows what was sent.
            if self._pulled.is_set():
                return
            while REQUEST in pending:
                pending = pending.partition(REQUEST)[2]
                self.asked_s.append(time.monotonic())
                for step in self.script(len(self.asked_s) - 1):
                    write(step) if isinstance(step, bytes) else time.sleep(step)
                self.answered += 1
