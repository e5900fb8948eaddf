"""The Novella B150: its settings, and its frames of `{`, address, body, `}` and a checksum byte."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum

from processing.parameters import Parameter, SettingError, Settings

ADDRESSES = tuple(chr(code) for code in range(0x30, 0x50))
BAUD_RATES = (300, 1200, 2400, 4800, 9600)
MAX_RATE_HZ = 6.9
MAX_COUNTS = 0xFFF
EXCHANGE_BYTES = 5 + 19  # a request and its reply
# No receiver is tuned there. The simulator sends it, so its data is labelled wherever it goes.
SIMULATOR_FREQUENCY = "99999999"

_MAX_BODY = 32
_FRAME = re.compile(rb"(\{[^{}]{1,%d}\})(.)" % _MAX_BODY, re.DOTALL)
_UNFINISHED = re.compile(rb"\{[^{}]{0,%d}\}?\Z" % _MAX_BODY)
_STATUS = re.compile(rb"\{([0-O])([LR])F(\d{8})([0-9A-Fa-f]{3})([-_*])\}")


@dataclass(frozen=True)
class Receiver(Settings):
    """How to reach a Novella B150, and how often to read it: no faster than its line allows."""

    port: str = Parameter("Port", hint="a device, COM3, socket://host:port or rfc2217://…").field(
        ""
    )
    usb_serial_number: str = Parameter(
        "USB serial number", hint="finds the adapter again if it comes back under another name"
    ).field("")
    baud: int = Parameter("Speed", "baud", choices=BAUD_RATES).field(9600)
    data_bits: int = Parameter("Data bits", choices=(7, 8)).field(8)
    parity: str = Parameter("Parity", choices=("none", "even", "odd")).field("none")
    stop_bits: int = Parameter("Stop bits", choices=(1, 2)).field(1)
    address: str = Parameter("Address", choices=ADDRESSES).field("A")
    rate_hz: float = Parameter("Sample rate", "Hz", (0.001, MAX_RATE_HZ), decimals=3).field(1.0)
    reply_timeout_s: float = Parameter(
        "Reply time-out", "s", (0.05, 10), hint="a reply later than this is not a sample"
    ).field(0.8)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rate_hz * self.exchange_s > 1:
            raise SettingError(
                "rate_hz", f"must be at most {self.fastest_hz} Hz at {self.baud} baud"
            )

    @property
    def fastest_hz(self) -> float:
        """The highest sample rate in Hz that the line allows; never over the B150's own 6.9."""
        return min(MAX_RATE_HZ, int(100 / self.exchange_s) / 100)

    @property
    def exchange_s(self) -> float:
        """The seconds that a request and its reply spend on the wire."""
        bits = 1 + self.data_bits + (self.parity != "none") + self.stop_bits
        return EXCHANGE_BYTES * bits / self.baud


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
