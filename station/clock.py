"""The clocks that the recorder reads, handed in so that a test can move them."""

from __future__ import annotations

import ctypes
import re
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

_TIME_ERROR = 5  # adjtimex(2)


def _slept_s() -> float:
    """Linux's steady clock rests during a suspend, and its boot clock does not.

    Windows's performance counter goes on in standby and hibernation, so sleep is no step there.
    """
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME) - time.monotonic()
    return 0.0


@dataclass(frozen=True)
class Clock:
    utc_s: Callable[[], float] = time.time  # stamps samples, and can be stepped
    # Schedules, and cannot. On Windows, before Python 3.13, `monotonic` ticks only every 16 ms.
    steady_s: Callable[[], float] = time.perf_counter
    wait: Callable[[threading.Event, float], object] = threading.Event.wait  # for steady seconds
    slept_s: Callable[[], float] = _slept_s  # in all, and unseen by the steady clock


def is_synchronised() -> bool | None:
    """Whether a time service is keeping the system's clock; None if that cannot be learnt."""
    with suppress(OSError, AttributeError, subprocess.SubprocessError):
        if sys.platform == "linux":
            query = ctypes.create_string_buffer(512)  # a `struct timex` of zeros changes nothing
            state = ctypes.CDLL(None).adjtimex(query)
            return None if state < 0 else bool(state != _TIME_ERROR)
        if sys.platform == "win32":
            command, hidden = ("w32tm", "/query", "/status"), subprocess.CREATE_NO_WINDOW
            done = subprocess.run(command, capture_output=True, timeout=20, creationflags=hidden)
            return _is_kept_by_windows(done.returncode, done.stdout)
    return None


def _is_kept_by_windows(status: int, printed: bytes) -> bool | None:
    """By what `w32tm` says. Outside a domain its service is usually stopped, and it fails."""
    # In any language it begins with NTP's leap indicator, which is 3 if unsynchronised.
    leap = re.match(rb"[^:]*: *([0-3])", printed)
    return leap[1] != b"3" if leap and status == 0 else None
