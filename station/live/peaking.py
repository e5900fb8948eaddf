"""Peaking the antenna by hand: the recorder at its full rate, and the interval marked."""

from __future__ import annotations

import math
from pathlib import Path

from processing.events import Event, EventKind
from processing.study.operator_events import OperatorEvents
from station.live import requests

RENEW_EVERY_S = 3.0
_LEASE_S = 10  # if the console dies, the recorder goes back to its own rate
_NOTE = "peaking"


class Peaking:
    def __init__(self, folder: Path, now_s: float) -> None:
        self._folder, self._start_s = folder, float(math.floor(now_s))
        self._marked: list[Event] = []
        self.renew(now_s)

    def renew(self, now_s: float) -> None:
        """The marks run a little ahead, so that they hold even if this is the last call."""
        requests.send_request(self._folder, requests.PEAK, str(_LEASE_S))
        self._mark(now_s + _LEASE_S)

    def end(self, now_s: float, *, moved: bool = True) -> None:
        requests.send_request(self._folder, requests.PEAK, "0")
        self._mark(now_s, moved)

    def _mark(self, end_s: float, moved: bool = True) -> None:
        span_s = self._start_s, float(math.ceil(max(end_s, self._start_s)))
        kinds = [EventKind.INVALID, EventKind.REPOINT] if moved else [EventKind.INVALID]
        events = [Event(*span_s, kind, note=_NOTE) for kind in kinds]
        OperatorEvents(self._folder).change(self._marked, events)
        self._marked = events
