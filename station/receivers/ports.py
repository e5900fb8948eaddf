"""Finding and opening the serial port."""

from __future__ import annotations

import errno
import os
import re
import socket
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

import serial

from processing.errors import InputError, excerpt
from station.receivers.receiver import Receiver

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError, termios.error)

READ_TIMEOUT_S = 0.02
# Ends the reading of what is waiting on a line that never falls silent. It is no limit of time,
# which a busy computer would use up: pyserial gives a network port's bytes one in each read.
MOST_WAITING_READS = 1000
_WRITE_TIMEOUT_S = 1.0
_CLOSE_WAIT_S = 1.0
_KEEPALIVE = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}  # seconds, seconds, probes
_PARITIES = {"none": serial.PARITY_NONE, "even": serial.PARITY_EVEN, "odd": serial.PARITY_ODD}


@dataclass(frozen=True)
class PortInfo:
    device: str
    description: str
    usb_serial_number: str


def list_ports() -> list[PortInfo]:
    """None are listed if the system cannot say. A port can still be opened by its name."""
    try:
        from serial.tools.list_ports import comports

        found = comports()
    except Exception:  # on Windows even the import calls the system, and one bad driver can fail it
        return []
    return [
        PortInfo(
            port.device, (port.description or "").removeprefix("n/a"), port.serial_number or ""
        )
        for port in sorted(found, key=lambda port: port.device)
    ]


def usb_serial_number(device: str) -> str:
    """The serial number of the adapter that is now `device`, or "" if it has none."""
    names = (device, os.path.realpath(device))
    return next((port.usb_serial_number for port in list_ports() if port.device in names), "")


def check_port_name(name: str) -> None:
    """Refuse a name that could never open, which is not worth retrying for ever."""
    if not name.strip():
        raise InputError("no port is set; give `port`, or connect a receiver in the console")
    try:
        if "://" in name and not is_udp(name):
            serial.serial_for_url(_for_pyserial(name), do_not_open=True)
        is_network = name.lower().startswith(("socket://", "tcp://", "rfc2217://", "udp://"))
        if is_network and not (urlsplit(name).port and urlsplit(name).hostname):
            raise ValueError("it needs a host and a port number")
    except PORT_ERRORS as error:
        raise InputError(f"{excerpt(name)} is not a port: {error}") from None


def is_udp(name: str) -> bool:
    return name.lower().startswith("udp://")


def _for_pyserial(name: str) -> str:
    return re.sub("(?i)^tcp://", "socket://", name)


def open_port(receiver: Receiver) -> serial.Serial:
    """Open the receiver's port, under whatever name its adapter has now."""
    name = _for_pyserial(receiver.port)
    if receiver.usb_serial_number and "://" not in name:
        name = _device_of(receiver.usb_serial_number, name)
    port = serial.serial_for_url(
        name,
        baudrate=receiver.baud,
        bytesize=receiver.data_bits,
        parity=_PARITIES[receiver.parity],
        stopbits=receiver.stop_bits,
        timeout=READ_TIMEOUT_S,
        # pyserial's RFC 2217 client refuses any write time-out.
        write_timeout=None if name.lower().startswith("rfc2217:") else _WRITE_TIMEOUT_S,
        exclusive=True,
    )
    if connection := getattr(port, "_socket", None):  # pyserial has no public way to it
        _keep_alive(connection)
    return port


def _device_of(number: str, name: str) -> str:
    """An adapter with several ports gives them all one number, so its old name is preferred."""
    numbers = {port.device: port.usb_serial_number for port in list_ports()}
    there = numbers.get(name, numbers.get(os.path.realpath(name)))
    if there != number and (own := [device for device in numbers if numbers[device] == number]):
        return own[0]
    if there not in (None, number):
        raise OSError(
            f"this is now another adapter than {number}, perhaps another instrument's; "
            "if it was replaced, connect the receiver again"
        )
    return name


def _keep_alive(connection: socket.socket) -> None:
    """So that a server which has rebooted is noticed even between slow polls."""
    with suppress(OSError):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEPALIVE.items():
            if hasattr(socket, name):
                connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def close_port(port: serial.Serial) -> None:
    """Close, without waiting long: the driver of an unplugged adapter can hang here."""

    def close() -> None:
        with suppress(*PORT_ERRORS):
            port.close()

    closer = threading.Thread(target=close, name="close port", daemon=True)
    closer.start()
    closer.join(_CLOSE_WAIT_S)


def describe_port_error(error: Exception, port: str) -> str:
    number = getattr(error, "errno", None)
    # On Windows pyserial gives the cause only in words, and a port in use is "access denied".
    causes = {"FileNotFoundError(": errno.ENOENT, "PermissionError(": errno.EBUSY}
    for words, meaning in causes.items():
        if "could not open port" in str(error) and words in str(error):
            number = meaning
    if number == errno.ENOENT:
        return f"{port} does not exist"
    if number == errno.EACCES:
        return f"no permission to open {port}; on Linux, add this user to the dialout group"
    if number in (errno.EAGAIN, errno.EBUSY, errno.EADDRINUSE):
        return f"another program is using {port}"
    cause = str(error.__context__ or error) if "ould not open" in str(error) else str(error)
    return f"{port}: {cause}"
