"""Tell whether a clock that has stepped was wrong ever since the recorder started.

A virtual machine that was paused sees just the same step forward as a boot with the wrong date.
So the rows before a step are said to be wrong only on further evidence.
"""

from __future__ import annotations

import threading
from datetime import date

from processing.formats.logs.clock_notes import wrong_clock_note
from processing.utc import day_of, midnight_s

_BEFORE_ANY_BOOT_S = midnight_s(date(2020, 1, 1))  # a clock with no battery starts before it
_BEHIND_S = 60.0
_SYNCHRONISED_WITHIN_S = 300.0
_MOST_DRIFT = 1e-3  # ten times a poor crystal's


class WrongStart:
    """The poller's thread tells it of rows and steps, and another asks for the notes."""

    def __init__(self, started_s: float, last_alive_s: float) -> None:
        """`last_alive_s` is the last heartbeat of the recorder before."""
        self._started_s, self._last_alive_s = started_s, last_alive_s
        self._rows_s: dict[date, tuple[float, float]] = {}  # the first and last of each day
        self._step: tuple[float, float] | None = None  # its size, and when on the steady clock
        self._was_synchronised: bool | None = None  # ever, before the step
        self._is_settled = False
        self._lock = threading.Lock()

    def note_row(self, time_s: float) -> None:
        if not (self._step or self._is_settled):
            first_s = self._rows_s.get(day := day_of(time_s), (time_s,))[0]
            self._rows_s[day] = first_s, time_s

    def note_step(self, step_s: float, steady_s: float) -> None:
        """Only the first counts. A second leaves it open which of them was right."""
        with self._lock:
            self._is_settled |= bool(self._step)
            self._step = step_s, steady_s

    def notes(
        self, is_synchronised: bool | None, steady_s: float, utc_s: float
    ) -> list[tuple[float, bytes]]:
        """Once it is shown: a comment for each day's log that is concerned, with a time in it."""
        with self._lock:
            if self._is_settled or not self._step:
                self._was_synchronised = self._was_synchronised or is_synchronised
                return []
            step_s, stepped_s = self._step
            spans = list(self._rows_s.values())
            self._is_settled = not spans or steady_s > stepped_s + _SYNCHRONISED_WITHIN_S
            if self._is_settled or not self._is_shown(step_s, spans[-1][1], is_synchronised):
                return []
            self._is_settled = True
        notes = [(span[0], wrong_clock_note(*span, step_s)) for span in spans]
        return notes + [(utc_s, notes[-1][1])] * (day_of(utc_s) not in self._rows_s)

    def _is_shown(self, step_s: float, last_s: float, is_synchronised: bool | None) -> bool:
        earliest_s = max(_BEFORE_ANY_BOOT_S, self._last_alive_s - _BEHIND_S)
        if self._started_s < earliest_s <= self._started_s + step_s:
            return True
        is_drift = abs(step_s) < _MOST_DRIFT * (last_s - self._started_s)
        return self._was_synchronised is False and bool(is_synchronised) and not is_drift
