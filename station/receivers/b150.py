"""The Novella B150: frames of `{`, address, body, `}` and a checksum byte."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from enum import Enum

from station.clock import Clock
from station.receivers import ports
from station.receivers.link import Driver, Link, LinkCounts, Reading
from station.receivers.receiver import LINE, Receiver

MAX_RATE_HZ = 6.9
MAX_COUNTS = 0xFFF
# No receiver is tuned there. The simulator sends it, so its data is labelled wherever it goes.
SIMULATOR_FREQUENCY = "99999999"

_LONGEST_PAUSE_S = 0.1  # between two bytes of one frame
_SECOND_REPLY_S = 1.2 / MAX_RATE_HZ
_MAX_BODY = 32
_FRAME = re.compile(rb"(\{[^{}]{1,%d}\})(.)" % _MAX_BODY, re.DOTALL)
_UNFINISHED = re.compile(rb"\{[^{}]{0,%d}\}?\Z" % _MAX_BODY)
_STATUS = re.compile(rb"\{([0-Z])([LR])F(\d{8})([0-9A-Fa-f]{3})([-_*])\}")


@dataclass(frozen=True)
class Reply:
    address: str
    counts: int
    alarm: bool
    frequency: str = "00007000"
    remote: bool = False

    @property
    def simulated(self) -> bool:
        return self.frequency == SIMULATOR_FREQUENCY


class Fault(Enum):
    BAD_CHECKSUM = "bad checksum"
    NOISE = "noise"


def checksum(text: bytes) -> bytes:
    return bytes([sum(byte - 32 for byte in text) % 95 + 32])


def frame(address: str, body: str) -> bytes:
    text = f"{{{address}{body}}}".encode("ascii")
    return text + checksum(text)


def status_request(address: str) -> bytes:
    return frame(address, "S")


def encode_reply(reply: Reply) -> bytes:
    control, alarm = "R" if reply.remote else "L", "*" if reply.alarm else "-"
    return frame(reply.address, f"{control}F{reply.frequency}{reply.counts:03X}{alarm}")


class ReplyParser:
    """Finds replies in a stream of bytes, however it is cut up and whatever lies between them."""

    def __init__(self) -> None:
        self._buffer = b""
        self._lent = 0  # 1 while the buffer begins with a `{` that was also the last checksum

    @property
    def mid_frame(self) -> bool:
        return len(self._buffer) > self._lent

    def discard(self) -> None:
        self._buffer, self._lent = b"", 0

    def feed(self, data: bytes) -> list[Reply | Fault]:
        found: list[Reply | Fault] = []
        self._buffer += data
        while match := _FRAME.search(self._buffer):
            if match.start() > self._lent:
                found.append(Fault.NOISE)
            found.append(_decode(*match.groups()))
            # If the checksum was lost on the line, this byte is the start of the next frame.
            self._lent = int(match[2] == b"{")
            self._buffer = self._buffer[match.end() - self._lent :]
        unfinished = _UNFINISHED.search(self._buffer)
        if start := unfinished.start() if unfinished else len(self._buffer):
            if start > self._lent:
                found.append(Fault.NOISE)
            self._buffer, self._lent = self._buffer[start:], 0
        return found


def _decode(text: bytes, check: bytes) -> Reply | Fault:
    if check != checksum(text):
        return Fault.BAD_CHECKSUM
    if not (match := _STATUS.fullmatch(text)):
        return Fault.NOISE
    address, control, frequency, counts, alarm = (group.decode() for group in match.groups())
    return Reply(address, int(counts, 16), alarm == "*", frequency, control == "R")


class B150Link(Link):
    """Replies carry no number, so only their timing says which request they answer."""

    def __init__(self, receiver: Receiver, counts: LinkCounts, clock: Clock) -> None:
        super().__init__(receiver, counts, clock)
        self._port = ports.open_port(receiver)
        self._parser = ReplyParser()
        self._owed = 0  # requests that timed out, and whose reply may yet come
        self._last_byte_s = 0.0

    def close(self) -> None:
        ports.close_port(self._port)

    def poll(self, next_poll_s: float = float("inf")) -> Reading | None:
        now = self._clock.steady_s
        self._drain()
        asked_s = self._clock.utc_s()
        self._port.write(status_request(self._receiver.address))
        self._counts.polls += 1
        timeout_s = now() + self._receiver.reply_timeout_s + self._receiver.exchange_s
        deadline_s = min(timeout_s, next_poll_s)
        readings: list[Reading] = []
        damaged = self._counts.bad_checksum
        while now() < deadline_s or (now() < timeout_s and self._is_arriving()):
            try:
                arrived = self._read()
            except ports.PORT_ERRORS:
                if not readings:
                    raise
                break  # keep the reply; the next poll meets the same error
            readings += arrived
            if len(readings) > self._owed:
                break
            if arrived:
                # This may be the overdue answer to an earlier request. If so, ours is close behind.
                wait_s = _SECOND_REPLY_S + self._receiver.exchange_s
                deadline_s = min(now() + wait_s, timeout_s, next_poll_s)
        if not readings:
            # If a busy computer has held this thread up, the reply may have waited since it came.
            readings = [replace(reading, time_s=asked_s) for reading in self._waiting()]
        if not readings:
            self._counts.unanswered += 1
            self._owed += self._counts.bad_checksum == damaged
            return None
        # Whatever came before ours was late, and whatever came after it was never asked for.
        ours = readings[min(self._owed, len(readings) - 1)]
        self._counts.good += 1
        self._counts.late += len(readings) - 1
        self._owed = 0
        return ours

    def _is_arriving(self) -> bool:
        pause_s = self._clock.steady_s() - self._last_byte_s
        return self._parser.mid_frame and pause_s < _LONGEST_PAUSE_S

    def _drain(self) -> None:
        """Nothing that began to arrive before a request is its answer."""
        late = len(self._waiting())
        self._counts.late += late
        self._owed = max(0, self._owed - late)
        self._counts.noise += self._parser.mid_frame
        self._parser.discard()

    def _waiting(self) -> list[Reading]:
        """Return the replies that have already arrived."""
        readings = []
        for _ in range(ports.MOST_WAITING_READS):
            if not self._port.in_waiting:
                break
            readings += self._read()
        return readings

    def _read(self) -> list[Reading]:
        # Asking for more than is waiting would lose what was read if the port then failed.
        data = self._port.read(max(1, self._port.in_waiting))
        if not data:
            return []
        time_s, self._last_byte_s = self._clock.utc_s(), self._clock.steady_s()
        readings = []
        for found in self._parser.feed(data):
            if found is Fault.BAD_CHECKSUM:
                self._counts.bad_checksum += 1
            elif isinstance(found, Fault):
                self._counts.noise += 1
            elif found.address != self._receiver.address:
                self._counts.other_address += 1
            else:
                is_clipped = found.counts in (0, MAX_COUNTS)
                readings.append(
                    Reading(time_s, found.counts, None, found.alarm, is_clipped, found.simulated)
                )
        return readings


DRIVERS = [
    Driver(
        "b150",
        "Novella B150",
        B150Link,
        (*LINE, "address", "rate_hz", "reply_timeout_s"),
        exchange_bytes=5 + 19,
        fastest_hz=MAX_RATE_HZ,
        gives_counts=True,
    )
]
