"""The two clocks that the recorder reads, handed in so that a test can move them."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Clock:
    utc_s: Callable[[], float] = time.time  # stamps samples, and can be stepped
    steady_s: Callable[[], float] = time.monotonic  # schedules, and cannot
    wait: Callable[[threading.Event, float], object] = threading.Event.wait  # for steady seconds
