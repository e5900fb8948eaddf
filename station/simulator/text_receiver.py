"""A simulated receiver that gives its level as text, as any driver but the B150's expects it."""

from __future__ import annotations

import time
from collections.abc import Callable

from station.receivers.link import driver_of, in_effect
from station.receivers.receiver import Receiver
from station.receivers.text import SIMULATED, terminator_of
from station.simulator.receiver import Burst


class SimulatedText:
    def __init__(self, receiver: Receiver, level_db: Callable[[float], float]) -> None:
        """`level_db` gives the level at a Unix time."""
        self._receiver, self._level_db = in_effect(receiver), level_db
        self._end, self._heard = terminator_of(self._receiver) or b"\n", b""

    def hear(self, data: bytes) -> list[Burst]:
        *asked, self._heard = (self._heard + data)[-1000:].split(self._end)
        return [Burst(0.01, self._say()) for each in asked if each == self._receiver.query.encode()]

    def unasked(self) -> Burst | None:
        """The next level that it sends by itself, if it does so."""
        step_s = 1 / self._receiver.rate_hz
        pause_s = -time.time() % step_s
        pause_s += step_s if pause_s < step_s / 20 else 0
        return None if self._receiver.query else Burst(pause_s, self._say(pause_s))

    def _say(self, ahead_s: float = 0.0) -> bytes:
        imitate = driver_of(self._receiver).imitate
        assert imitate
        return (imitate(self._level_db(time.time() + ahead_s)) + SIMULATED).encode() + self._end
