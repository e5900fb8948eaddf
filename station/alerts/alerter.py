"""The recorder's messenger. Each destination has a thread, so no server can hold up anything."""

from __future__ import annotations

import dataclasses
import json
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from processing.formats.writing.atomic import write_atomically
from processing.utc import DAY_S, day_of, duration, readable
from station.alarms import kinds
from station.alarms.board import Alarm, State
from station.alerts.incidents import Incidents, Message, Told
from station.alerts.summary import day_summary
from station.clock import Clock
from station.receivers.link import in_effect
from station.settings.alerts import Alerts
from station.settings.profile import Profile

FILE_NAME = "alerts.json"
_log = logging.getLogger("fadewatch.alerts")
_FIRST_RETRY_S, _LONGEST_RETRY_S, _LOOK_S, _PARTING_S = 1.0, 60.0, 0.25, 2.0
_MOST_WAITING, _SUMMARY_AFTER_S = 200, 300.0
_HEARTBEAT = "heartbeat"


def destinations(settings: Alerts) -> list[str]:
    named = {"webhook": settings.webhook_url, "e-mail": settings.recipients}
    return [name for name, address in named.items() if address]


def send_test(profile: Profile) -> list[tuple[bool, str]]:
    """Try each destination once. For each: whether it worked, and a sentence."""
    from station.alerts import senders

    text = "This is a test. Word of a fault at the station will come this way."
    settings, message = profile.alerts, Message("test", "Test", text, time.time())
    outcomes = []
    for name in destinations(settings) + [_HEARTBEAT] * bool(settings.heartbeat_url):
        try:
            if name == _HEARTBEAT:
                senders.beat(settings)
            else:
                senders.SENDERS[name](settings, profile.site.name, message)
        except senders.Undelivered as error:
            outcomes.append((False, f"The {name} failed: {error}."))
        else:
            outcomes.append((True, f"The {name} was sent."))
    return outcomes


class Alerter:
    """What waits, and what has been told, is kept in the data folder for the next recorder."""

    def __init__(self, folder: Path, profile: Profile, clock: Clock) -> None:
        self._folder, self._profile, self._clock = folder, profile, clock
        self.incidents = Incidents()
        self._waiting: dict[str, deque[Message]] = {}
        self._problems: dict[str, str] = {}
        self._refused: dict[
            str, tuple[Alerts, bool]
        ] = {}  # with which settings; whether locked out
        self._threads: dict[str, threading.Thread] = {}
        self._stopping = threading.Event()
        self._summarised, self._saved = self._last_whole_day(), ""
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
            self._saved = (folder / FILE_NAME).read_text("utf-8")
            kept = json.loads(self._saved)
            self.incidents.told = {name: Told(**told) for name, told in kept["told"].items()}
            self._summarised = int(kept["summarised"])
            for name, messages in kept["waiting"].items():
                self._queue(name).extend(Message(**message) for message in messages)

    @property
    def problems(self) -> list[str]:
        return [
            f"Alerts are {'refused' if name in self._refused else 'waiting'}: {problem}."
            for name, problem in self._problems.copy().items()
        ]

    @property
    def refusals(self) -> list[str]:
        """The problems that no second try would mend."""
        return [text for name, text in self._problems.copy().items() if name in self._refused]

    def look(self, alarms: Sequence[Alarm], profile: Profile, remarks: Sequence[str]) -> None:
        """`remarks` go into the daily summary."""
        self._profile, settings, clock = profile, profile.alerts, self._clock
        if settings.heartbeat_url:
            self._start(_HEARTBEAT, self._beat)
        if not (names := destinations(settings)):
            return
        for message in self.incidents.look(alarms, settings, clock.steady_s(), clock.utc_s()):
            self._send(message)
        if (number := self._last_whole_day()) > self._summarised:
            self._summarised, day = number, day_of(number * DAY_S)
            if settings.daily_summary:
                standing = [
                    f"{a.kind.title} stands." for a in alarms if a.state is not State.CLEARED
                ]
                text = day_summary(
                    self._folder, day, in_effect(profile.receiver).rate_hz, [*standing, *remarks]
                )
                self._send(Message("summary", f"Summary of {day}", text, clock.utc_s()))
        for name in names:
            self._start(name, self._deliver)
        self._save()

    def note_outage(self, since_s: float) -> None:
        """Of a recorder that was killed, and could tell no one at the time."""
        now_s, kind = self._clock.utc_s(), kinds.RECORDER_DOWN
        if now_s - since_s >= max(self._profile.alerts.after_s, 10):
            lasted = duration(round(now_s - since_s))
            text = f"Nothing was recorded for {lasted}, from {readable(since_s)} UTC."
            self._send(Message("cleared", "Recording again", text, now_s, kind.name, kind.severity))

    def close(self) -> None:
        until_s = time.monotonic() + _PARTING_S
        while any(self._waiting.values()) and not self._problems and time.monotonic() < until_s:
            time.sleep(0.05)
        self._stopping.set()
        if self._saved:
            self._save()

    def _last_whole_day(self) -> int:
        return int((self._clock.utc_s() - _SUMMARY_AFTER_S) // DAY_S) - 1

    def _queue(self, name: str) -> deque[Message]:
        return self._waiting.setdefault(name, deque(maxlen=_MOST_WAITING))

    def _send(self, message: Message) -> None:
        for name in destinations(self._profile.alerts):
            self._queue(name).append(message)

    def _start(self, name: str, work: Callable[[str], None]) -> None:
        if not (name in self._threads and self._threads[name].is_alive()):
            self._threads[name] = threading.Thread(target=work, args=[name], daemon=True)
            self._threads[name].start()

    def _deliver(self, name: str) -> None:
        waiting, pause_s = self._queue(name), _LOOK_S
        while not self._stopping.wait(pause_s) and name in destinations(self._profile.alerts):
            settings, is_locked_out = self._refused.get(name, (self._profile.alerts, False))
            if settings != self._profile.alerts:
                del self._refused[name], self._problems[name]
            elif waiting and not is_locked_out:  # more wrong passwords would lock the account
                from station.alerts import senders  # TLS takes some megabytes

                profile, message = self._profile, waiting[0]
                station = f"{profile.site.name} {profile.channel_name}".strip()
                station += " (SIMULATED)" if profile.simulated else ""
                try:
                    senders.SENDERS[name](profile.alerts, station, message)
                except senders.Undelivered as error:
                    self._complain(name, str(error))
                    if error.is_final:
                        self._refused[name] = profile.alerts, error.is_locked_out
                    if error.is_locked_out or not error.is_final:
                        pause_s = min(max(_FIRST_RETRY_S, 1.5 * pause_s), _LONGEST_RETRY_S)
                        continue
                else:
                    self._problems.pop(name, None)
                    self._refused.pop(name, None)
                pause_s = _LOOK_S
                with suppress(ValueError):
                    waiting.remove(message)
        self._problems.pop(name, None)
        self._refused.pop(name, None)

    def _beat(self, name: str) -> None:
        from station.alerts import senders

        pause_s = 0.0
        while not self._stopping.wait(pause_s) and (settings := self._profile.alerts).heartbeat_url:
            try:
                senders.beat(settings)
            except senders.Undelivered as error:
                self._complain(name, str(error))
                pause_s = min(settings.heartbeat_s, _LONGEST_RETRY_S / 2)
            else:
                self._problems.pop(name, None)
                pause_s = settings.heartbeat_s
        self._problems.pop(name, None)

    def _complain(self, name: str, problem: str) -> None:
        if self._problems.get(name) != problem:
            _log.warning("An alert was not delivered: %s", problem)
        self._problems[name] = problem

    def _save(self) -> None:
        waiting = {name: list(messages.copy()) for name, messages in self._waiting.copy().items()}
        kept = {"told": self.incidents.told, "summarised": self._summarised, "waiting": waiting}
        text = json.dumps(
            {"format": "fadewatch-alerts", "version": 1} | kept, default=dataclasses.asdict
        )
        if text != self._saved:
            with suppress(OSError):
                write_atomically(self._folder / FILE_NAME, text.encode(), durable=False)
                self._saved = text
