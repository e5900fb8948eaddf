"""What a driver offers: an open link to its receiver, which gives readings."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

from processing.errors import InputError
from station.clock import Clock
from station.receivers import ports
from station.receivers.receiver import Receiver, drivers

_LISTEN_S = 3.0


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
    """Either `counts`, which the calibration turns into dB, or `level_db`."""

    time_s: float
    counts: int | None
    level_db: float | None = None
    alarm: bool = False
    is_clipped: bool = False
    simulated: bool = False


class Link(ABC):
    """Making one opens the port. Any call may raise one of `ports.PORT_ERRORS`."""

    is_pushed = False  # the receiver sends unasked
    can_wedge = True  # so that it is opened again after a silence

    def __init__(self, receiver: Receiver, counts: LinkCounts, clock: Clock) -> None:
        self._receiver, self._counts, self._clock = receiver, counts, clock

    @abstractmethod
    def poll(self, next_poll_s: float = math.inf) -> Reading | None:
        """Ask once, if need be, and wait for a reading; but not past that on the steady clock."""

    @abstractmethod
    def close(self) -> None: ...


@dataclass(frozen=True)
class Driver:
    """A make of receiver, or a way of talking to many.

    Attributes:
        settings: The fields of `Receiver` that it heeds, besides the port.
        preset: Values that stand in for a field that is not among those, or is left empty.
        usual_port: The number to use where a network address has none.
        imitate: What the receiver sends for a level in dB, for the simulator.
        when_silent: A cause of silence that this make has.
    """

    name: str
    title: str
    link: Callable[[Receiver, LinkCounts, Clock], Link]
    settings: tuple[str, ...]
    preset: Mapping[str, Any] = field(default_factory=dict)
    usual_port: int = 0
    exchange_bytes: int = 0
    fastest_hz: float = math.inf
    gives_counts: bool = False
    imitate: Callable[[float], str] | None = None
    when_silent: str = ""

    def on_silence(self, text: str) -> str:
        return "; ".join(filter(None, [text, self.when_silent]))


def driver_of(receiver: Receiver) -> Driver:
    driver: Driver = drivers()[receiver.driver]
    return driver


def in_effect(receiver: Receiver) -> Receiver:
    """With its driver's preset filled in."""
    driver, port = driver_of(receiver), receiver.port
    if driver.usual_port and "://" in port and not port.rpartition(":")[2].isdecimal():
        port += f":{driver.usual_port}"
    unset = {
        name: value
        for name, value in driver.preset.items()
        if name not in driver.settings or getattr(receiver, name) == ""
    }
    return replace(receiver, port=port, **unset)


def check_port(receiver: Receiver) -> None:
    """Refuse a port that could never open, which is not worth retrying for ever."""
    ports.check_port_name(port := in_effect(receiver).port)
    if ports.is_udp(port) and "sender" not in driver_of(receiver).settings:
        raise InputError(f"the {receiver.driver} driver does not speak UDP; the text driver does")


def try_link(receiver: Receiver, attempts: int = 3) -> Reading:
    """Get one reading. Raises `InputError` saying what to check if that fails."""
    check_port(receiver)
    counts, clock, receiver = LinkCounts(), Clock(), in_effect(receiver)
    try:
        with closing(driver_of(receiver).link(receiver, counts, clock)) as link:
            for _ in range(1 if link.is_pushed else attempts):
                if reading := link.poll(clock.steady_s() + _LISTEN_S):
                    return reading
    except ports.PORT_ERRORS as error:
        raise InputError(ports.describe_port_error(error, receiver.port)) from error
    if counts.other_address:
        raise InputError(f"a receiver answers on {receiver.port}, but under another address")
    if counts.noise or counts.bad_checksum:
        check = "speed and parity" + (
            ", and the pattern" if "pattern" in driver_of(receiver).settings else ""
        )
        raise InputError(f"only garbled bytes came from {receiver.port}; check {check}")
    cause = f"nothing answers on {receiver.port}; check the cable, the speed and the address"
    raise InputError(driver_of(receiver).on_silence(cause))
