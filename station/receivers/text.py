"""A level as text, sent unasked or in answer to a query, on a serial line, TCP or UDP."""

from __future__ import annotations

import math
import re
import select
import socket
from collections import deque
from dataclasses import replace
from urllib.parse import urlsplit

from processing.formats.logs.log import MAX_LEVEL_DB
from station.clock import Clock
from station.receivers import ports
from station.receivers.link import Driver, Link, LinkCounts, Reading
from station.receivers.receiver import LINE, Receiver

SIMULATED = " simulated"  # ends each level that the simulator sends
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?")
_ESCAPES = {r"\r": "\r", r"\n": "\n", r"\0": "\0", r"\t": "\t"}
_LONGEST_BYTES, _BUFFER_BYTES = 8192, 1 << 20
_PAUSE_S = 0.05  # a silence that no line has inside it
_TICK_S = 0.001  # the logs' resolution in time


def terminator_of(receiver: Receiver) -> bytes:
    return re.sub(r"\\[rn0t]", lambda match: _ESCAPES[match[0]], receiver.terminator).encode()


class _Lines:
    """A serial port or a TCP connection, cut into messages."""

    def __init__(self, receiver: Receiver, counts: LinkCounts, clock: Clock) -> None:
        self._port, self._clock, self._counts = ports.open_port(receiver), clock, counts
        self._end = re.compile(
            b"|".join(filter(None, [re.escape(terminator_of(receiver)), rb"[\r\n\0\x03]"]))
        )
        # Joined in the middle, "-65.33" would read as "5.33". So the first waits for a pause.
        self._pending, self._is_cut, self._opened_s = b"", not receiver.query, clock.steady_s()

    def send(self, data: bytes) -> None:
        self._is_cut |= bool(self._pending)  # the rest of a late reply is yet to come
        self._port.write(data)

    def is_waiting(self) -> bool:
        return bool(self._port.in_waiting)

    @property
    def is_in_message(self) -> bool:
        """Whether a message has begun to come, and has not ended."""
        return bool(self._pending)

    def receive(self) -> list[bytes]:
        if not (data := self._port.read(max(1, self._port.in_waiting))):
            self._is_cut &= (
                bool(self._pending) or self._clock.steady_s() < self._opened_s + _PAUSE_S
            )
            return []
        *messages, self._pending = self._end.split(self._pending + data)
        if messages and self._is_cut:
            messages, self._is_cut = messages[1:], False
        if len(self._pending) > _LONGEST_BYTES:
            self._pending, self._is_cut = b"?", True
            self._counts.noise += 1
        return [message for message in messages if message.strip()]

    def close(self) -> None:
        ports.close_port(self._port)


class _Datagrams:
    """With a query, the address is the receiver's. Without, it is the one of ours to listen on."""

    is_in_message = False  # a datagram comes whole

    def __init__(self, receiver: Receiver, counts: LinkCounts) -> None:
        url, self._counts = urlsplit(receiver.port), counts
        family, *_, address = socket.getaddrinfo(url.hostname, url.port, type=socket.SOCK_DGRAM)[0]
        named = socket.getaddrinfo(receiver.sender, None, family) if receiver.sender else []
        self._senders = {entry[4][0] for entry in named}
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
            self._socket.settimeout(ports.READ_TIMEOUT_S)
            if receiver.query:
                self._socket.connect(address)
            else:
                self._socket.bind(("", url.port) if receiver.broadcast else address)
        except OSError:
            self._socket.close()
            raise

    def send(self, data: bytes) -> None:
        self._socket.send(data)

    def is_waiting(self) -> bool:
        return bool(select.select([self._socket], [], [], 0)[0])

    def receive(self) -> list[bytes]:
        try:
            data, sender = self._socket.recvfrom(1 << 16)
        except TimeoutError:
            return []
        if self._senders and sender[0] not in self._senders:
            self._counts.other_address += 1
            return []
        return [data]

    def close(self) -> None:
        self._socket.close()


def open_line(receiver: Receiver, counts: LinkCounts, clock: Clock) -> _Lines | _Datagrams:
    is_udp = ports.is_udp(receiver.port)
    return _Datagrams(receiver, counts) if is_udp else _Lines(receiver, counts, clock)


class TextLink(Link):
    def __init__(self, receiver: Receiver, counts: LinkCounts, clock: Clock) -> None:
        super().__init__(receiver, counts, clock)
        self._line = open_line(receiver, counts, clock)
        self.is_pushed, self.can_wedge = not receiver.query, not ports.is_udp(receiver.port)
        self._readings: deque[Reading] = deque()
        self._last_s = -math.inf

    def close(self) -> None:
        self._line.close()

    def poll(self, next_poll_s: float = math.inf) -> Reading | None:
        now, receiver = self._clock.steady_s, self._receiver
        asked_s = round(self._clock.utc_s(), 3)
        if not self.is_pushed:
            self._take_waiting()
            self._counts.late += len(self._readings)
            self._readings.clear()
            self._line.send(receiver.query.encode() + (terminator_of(receiver) or b"\n"))
            self._counts.polls += 1
            next_poll_s = min(next_poll_s, now() + receiver.reply_timeout_s)
        while not self._readings:
            self._take()
            if now() >= next_poll_s:
                break
        if not self.is_pushed and now() >= next_poll_s:
            # If a busy computer has held this thread up, the reply may have waited since it came.
            self._take_waiting()
            self._readings = deque(replace(each, time_s=asked_s) for each in self._readings)
        if not self._readings:
            self._counts.unanswered += not self.is_pushed
            return None
        self._counts.good += 1
        return self._readings.popleft()

    def _take_waiting(self) -> None:
        for _ in range(ports.MOST_WAITING_READS):
            if not self._line.is_waiting():
                break
            self._take()

    def _take(self) -> None:
        for message in self._line.receive():
            text = (
                message.removesuffix(terminator_of(self._receiver))
                .decode("latin-1")
                .strip("\0\r\n\t ")
            )
            if (level_db := self._level_db(text.removesuffix(SIMULATED))) is None:
                is_echo = bool(text) and text == self._receiver.query
                self._counts.noise += not is_echo
                continue
            # Two in one millisecond would be taken for a repeated row. A step back is the clock's.
            time_s = round(self._clock.utc_s(), 3)
            is_crowded = 0 <= self._last_s - time_s + _TICK_S / 2 < 0.5
            self._last_s = round(self._last_s + _TICK_S, 3) if is_crowded else time_s
            simulated = text.endswith(SIMULATED)
            self._readings.append(Reading(self._last_s, None, level_db, simulated=simulated))

    def _level_db(self, text: str) -> float | None:
        if len(text) > _LONGEST_BYTES:
            return None
        if self._receiver.pattern:
            match = re.search(self._receiver.pattern, text)
            text = (match[min(1, match.re.groups)] or "").strip() if match else ""
        is_level = _NUMBER.fullmatch(text) and abs(float(text)) < MAX_LEVEL_DB
        return float(text) if is_level else None  # SCPI's 9.91E37 stands for no value


_ASKING = ("rate_hz", "reply_timeout_s")
DRIVERS = [
    Driver(
        "text",
        "Any level as text",
        TextLink,
        (*LINE, *_ASKING, "query", "terminator", "pattern", "sender", "broadcast"),
        imitate="{:.2f}".format,
    ),
    # SatService's sat-nms manuals: the LBRX's section 4.6, and the LBRX-1MT's section 3.
    Driver(
        "lbrx",
        "SatService LBRX, by UDP",
        TextLink,
        ("sender", "broadcast"),
        {"rate_hz": 8.0, "query": "", "pattern": "", "terminator": r"\0"},
        usual_port=2000,
        when_silent="if it broadcasts its datagrams, set the profile's broadcast",
        imitate="{:.2f}".format,
    ),
    Driver(
        "lbrx-1mt",
        "SatService LBRX-1MT",
        TextLink,
        _ASKING,
        dict(zip(LINE, (19200, 8, "none", 1), strict=True))
        | {"query": "levl=?", "terminator": r"\r", "pattern": "^levl=(.*)"},
        imitate="levl={:.2f}".format,
        when_silent="if another program has spoken to it in its framed mode, switch it off and on",
    ),
    Driver(
        "scpi",
        "A spectrum analyser's marker",
        TextLink,
        (*LINE, *_ASKING, "query"),
        {"query": "CALC:MARK1:Y?", "terminator": r"\n", "pattern": ""},
        usual_port=5025,
        imitate="{:+.5E}".format,
    ),
]
