"""A receiver's settings, and the drivers that the modules of this package offer."""

from __future__ import annotations

import importlib
import pkgutil
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from processing.parameters import Parameter, SettingError, Settings

ADDRESSES = tuple(chr(code) for code in range(48, 91))
BAUD_RATES = (300, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
LINE = ("baud", "data_bits", "parity", "stop_bits")
_FASTEST_HZ = 100.0


@cache
def drivers() -> dict[str, Any]:
    """Each `Driver` by its name. A module here adds some by listing them in `DRIVERS`."""
    package = importlib.import_module(__package__)
    names = (f"{__package__}.{each.name}" for each in pkgutil.iter_modules(package.__path__))
    offered = (getattr(importlib.import_module(name), "DRIVERS", ()) for name in names)
    return {driver.name: driver for own in offered for driver in own}


@dataclass(frozen=True)
class Receiver(Settings):
    """How to reach a receiver, and how often to read it: no faster than its line allows."""

    port: str = Parameter(
        "Port", hint="a device, COM3, socket://host:port, rfc2217://… or udp://address:port"
    ).field("")
    usb_serial_number: str = Parameter(
        "USB serial number", hint="finds the adapter again if it comes back under another name"
    ).field("")
    baud: int = Parameter("Speed", "baud", choices=BAUD_RATES).field(9600)
    data_bits: int = Parameter("Data bits", choices=(7, 8)).field(8)
    parity: str = Parameter("Parity", choices=("none", "even", "odd")).field("none")
    stop_bits: int = Parameter("Stop bits", choices=(1, 2)).field(1)
    address: str = Parameter("Address", choices=ADDRESSES).field("A")
    rate_hz: float = Parameter(
        "Sample rate",
        "Hz",
        (0.001, _FASTEST_HZ),
        decimals=3,
        hint="of a receiver that sends unasked, the rate to expect",
    ).field(1.0)
    reply_timeout_s: float = Parameter(
        "Reply time-out", "s", (0.05, 10), hint="a reply later than this is not a sample"
    ).field(0.8)
    driver: str = Parameter("Receiver", hint="b150, text, lbrx, lbrx-1mt or scpi").field("b150")
    query: str = Parameter("Query", hint="what asks for the level; none if it comes unasked").field(
        ""
    )
    terminator: str = Parameter(
        "Terminator", hint=r"ends the query and each reply, such as \r or \r\n; by default a line"
    ).field("")
    pattern: str = Parameter(
        "Pattern", hint="a regular expression whose first group is the level; by default all of it"
    ).field("")
    sender: str = Parameter("Only from", hint="the one address whose datagrams count").field("")
    broadcast: bool = Parameter(
        "Hear broadcasts", hint="listen on that UDP port at every address of this computer"
    ).field(False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.driver not in drivers():
            raise SettingError(
                "driver", f"must be one of {', '.join(drivers())}, not {self.driver!r}"
            )
        if self.rate_hz > (most_hz := drivers()[self.driver].fastest_hz):
            raise SettingError(
                "rate_hz", f"must be from 0.001 to {most_hz:g} Hz, not {self.rate_hz}"
            )
        if self.rate_hz * self.exchange_s > 1:
            raise SettingError(
                "rate_hz", f"must be at most {self.fastest_hz} Hz at {self.baud} baud"
            )
        try:
            re.compile(self.pattern)
        except re.error as error:
            raise SettingError("pattern", f"is no regular expression: {error}") from None

    @property
    def fastest_hz(self) -> float:
        """The highest sample rate in Hz that the line and the receiver allow."""
        if not self.exchange_s:
            return self.rate_hz  # nothing is known of what it can do
        return float(min(drivers()[self.driver].fastest_hz, int(100 / self.exchange_s) / 100))

    @property
    def exchange_s(self) -> float:
        """The seconds that a request and its reply spend on the wire; 0 if that is not known."""
        bits = 1 + self.data_bits + (self.parity != "none") + self.stop_bits
        return int(drivers()[self.driver].exchange_bytes) * bits / self.baud
