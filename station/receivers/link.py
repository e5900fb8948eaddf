"""One exchange with the receiver at a time, over a port that is handed in."""

from __future__ import annotations

from dataclasses import dataclass

import serial

from processing.errors import InputError
from station.clock import Clock
from station.receivers import b150, ports
from station.receivers.b150 import Fault, Receiver, Reply, ReplyParser

_LONGEST_PAUSE_S = 0.1  # between two bytes of one frame
_SECOND_REPLY_S = 1.2 / b150.MAX_RATE_HZ
_LONGEST_DRAIN_S = 0.05


@dataclass
class LinkCounts:
    polls: int = 0
    good: int = 0
    unanswered: int = 0
    late: int = 0
    bad_checksum: int = 0
    other_address: int = 0
    noise: int = 0


@dataclass(frozen=True)
class Reading:
    time_s: float
    reply: Reply


class Link:
    """Replies carry no number, so only their timing says which request they answer."""

    def __init__(
        self, port: serial.Serial, receiver: Receiver, counts: LinkCounts, clock: Clock
    ) -> None:
        self._port, self._receiver, self._counts, self._clock = port, receiver, counts, clock
        self._parser = ReplyParser()
        self._owed = 0  # requests that timed out, and whose reply may yet come
        self._last_byte_s = 0.0

    def poll(self, next_poll_s: float = float("inf")) -> Reading | None:
        """Ask once and wait for the reply, but not past `next_poll_s` on the steady clock.

        Raises one of `ports.PORT_ERRORS` if the port has gone.
        """
        now = self._clock.steady_s
        self._drain()
        self._port.write(b150.status_request(self._receiver.address))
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
        until_s = self._clock.steady_s() + _LONGEST_DRAIN_S
        while self._port.in_waiting and self._clock.steady_s() < until_s:
            late = len(self._read())
            self._counts.late += late
            self._owed = max(0, self._owed - late)
        self._counts.noise += self._parser.mid_frame
        self._parser.discard()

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
                readings.append(Reading(time_s, found))
        return readings


def try_link(receiver: Receiver, attempts: int = 3) -> Reply:
    """Ask the receiver for its status. Raises `InputError` saying what to check if it fails."""
    ports.check_port_name(receiver.port)
    counts = LinkCounts()
    try:
        port = ports.open_port(receiver)
        try:
            link = Link(port, receiver, counts, Clock())
            for _ in range(attempts):
                if reading := link.poll():
                    return reading.reply
        finally:
            ports.close_port(port)
    except ports.PORT_ERRORS as error:
        raise InputError(ports.describe_port_error(error, receiver.port)) from error
    if counts.other_address:
        raise InputError(f"a receiver answers on {receiver.port}, but under another address")
    if counts.noise or counts.bad_checksum:
        raise InputError(f"only garbled bytes came from {receiver.port}; check speed and parity")
    raise InputError(
        f"nothing answers on {receiver.port}; check the cable, the speed and the address"
    )
