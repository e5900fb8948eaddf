"""The station's alarms, and their control-room states."""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from station.clock import Clock
from station.profile import AlarmLimits


class Severity(StrEnum):
    WARNING = "warning"
    CRITICAL = "critical"


class State(StrEnum):
    ACTIVE = "active"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"  # over, but nobody has acknowledged it yet


@dataclass(frozen=True)
class AlarmKind:
    name: str
    title: str
    severity: Severity
    advice: str
    hold_off_s: float = 0.0  # the condition must last this long to raise the alarm
    clear_after_s: float = 0.0  # and be gone this long to clear it


RECEIVER_ALARM = AlarmKind(
    "receiver-alarm",
    "Receiver alarm",
    Severity.CRITICAL,
    "The carrier is unlocked, or the B150's power supply has failed.",
    hold_off_s=1.5,
    clear_after_s=3.0,
)
NO_REPLY = AlarmKind(
    "no-reply",
    "No reply",
    Severity.CRITICAL,
    "Check that the B150 is on, and its cable, speed and address.",
    hold_off_s=2.5,
    clear_after_s=1.5,
)
PORT_LOST = AlarmKind(
    "port-lost",
    "Port lost",
    Severity.CRITICAL,
    "Check the cable and the adapter. Recording resumes by itself.",
    clear_after_s=1.5,
)
RECORDER_DOWN = AlarmKind(
    "recorder-not-running",
    "Recorder not running",
    Severity.CRITICAL,
    "Nothing is being recorded. Choose Station > Start recording.",
)
WRITE_FAILED = AlarmKind(
    "write-failed",
    "Write failed",
    Severity.CRITICAL,
    "Free or restore the disk, and leave the recorder running: it holds the rows until then.",
    clear_after_s=1.5,
)
CLOCK_STEPPED = AlarmKind(
    "clock-stepped",
    "Clock stepped",
    Severity.WARNING,
    "Times before or after the step are wrong. Check the computer's time service.",
)
CONVERTER_END = AlarmKind(
    "converter-end",
    "Level off scale",
    Severity.WARNING,
    "The level is at the converter's end, and is clipped. Centre it: Station > Calibration.",
    clear_after_s=30.0,
)
DISK_LOW = AlarmKind(
    "disk-low", "Disk low", Severity.WARNING, "Free some space in the data folder's disk."
)
FADE = AlarmKind(
    "fade", "Fade", Severity.WARNING, "Rain, snow on the dish, or a dish that has moved."
)
DEEP_FADE = AlarmKind("deep-fade", "Deep fade", Severity.CRITICAL, "The receiver may lose lock.")
SUN = AlarmKind(
    "sun",
    "Sun near the beam",
    Severity.WARNING,
    "Its noise may look like a fade.",
    clear_after_s=30.0,
)
EPHEMERIS_STALE = AlarmKind(
    "ephemeris-stale",
    "Ephemeris stale",
    Severity.WARNING,
    "Replace the file named under Station > Site and satellite.",
)
WATCHER_DOWN = AlarmKind(
    "watcher-not-running",
    "Fades not watched",
    Severity.WARNING,
    "Recording goes on, without the fade, Sun and ephemeris alarms. See recorder.log.",
)
KINDS = {
    kind.name: kind
    for kind in (
        *(RECEIVER_ALARM, NO_REPLY, PORT_LOST, RECORDER_DOWN, WRITE_FAILED, CLOCK_STEPPED),
        *(CONVERTER_END, DISK_LOW, FADE, DEEP_FADE, SUN, EPHEMERIS_STALE, WATCHER_DOWN),
    )
}


def kind_named(name: str) -> AlarmKind:
    """Also for a name that only a newer recorder knows."""
    return KINDS.get(name) or AlarmKind(name, name, Severity.WARNING, "")


@dataclass(frozen=True)
class Alarm:
    kind: AlarmKind
    state: State
    since_s: float
    detail: str


@dataclass(frozen=True)
class Change:
    """A line of the alarm history. `what` is "raised", "acknowledged" or "cleared"."""

    time_s: float
    kind: AlarmKind
    what: str
    detail: str = ""


def worst_first(alarms: Iterable[Alarm]) -> list[Alarm]:
    def rank(alarm: Alarm) -> tuple[bool, bool, bool, float]:
        over, minor = alarm.state is State.CLEARED, alarm.kind.severity is Severity.WARNING
        return over, minor, alarm.state is State.ACKNOWLEDGED, -alarm.since_s

    return sorted(alarms, key=rank)


class AlarmBoard:
    """Turns conditions into alarms. Any thread may call it."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._alarms: dict[AlarmKind, Alarm] = {}
        self._differs_since: dict[AlarmKind, float] = {}
        self._changes: list[Change] = []
        self._delays_s: dict[AlarmKind, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def use_limits(self, limits: AlarmLimits) -> None:
        holds_s = {
            RECEIVER_ALARM: limits.unlocked_s,
            CONVERTER_END: limits.unlocked_s,
            NO_REPLY: limits.no_reply_s,
        }
        delays_s = {kind: (hold_s, kind.clear_after_s) for kind, hold_s in holds_s.items()}
        fades_s = limits.fade_hold_off_s, limits.fade_clear_after_s
        self._delays_s = delays_s | {FADE: fades_s, DEEP_FADE: fades_s}

    def observe(self, kind: AlarmKind, present: bool, detail: str = "") -> None:
        with self._lock:
            alarm = self._alarms.get(kind)
            if present == (alarm is not None and alarm.state is not State.CLEARED):
                self._differs_since.pop(kind, None)
                if alarm and present:
                    self._alarms[kind] = dataclasses.replace(alarm, detail=detail)
                return
            now_s = self._clock.steady_s()
            lasted_s = now_s - self._differs_since.setdefault(kind, now_s)
            hold_off_s, clear_after_s = self._delays_s.get(
                kind, (kind.hold_off_s, kind.clear_after_s)
            )
            if lasted_s < (hold_off_s if present else clear_after_s):
                return
            del self._differs_since[kind]
            began_s = self._clock.utc_s() - lasted_s
            if alarm is None or present:
                self._alarms[kind] = Alarm(kind, State.ACTIVE, began_s, detail)
                self._changes.append(Change(began_s, kind, "raised", detail))
            else:
                self._move_on(alarm, State.CLEARED, began_s)

    def acknowledge(self, name: str = "") -> None:
        """Acknowledge the alarm of that name, or all of them."""
        with self._lock:
            for alarm in list(self._alarms.values()):
                if name in ("", alarm.kind.name) and alarm.state is not State.ACKNOWLEDGED:
                    self._move_on(alarm, State.ACKNOWLEDGED, self._clock.utc_s())

    def restore(self, alarms: Iterable[Alarm]) -> None:
        """Take over the alarms of an earlier recorder, which nobody may have seen yet."""
        with self._lock:
            self._alarms |= {alarm.kind: alarm for alarm in alarms}

    def alarms(self) -> list[Alarm]:
        with self._lock:
            return worst_first(self._alarms.values())

    def take_changes(self) -> list[Change]:
        with self._lock:
            changes, self._changes = self._changes, []
        return changes

    def _move_on(self, alarm: Alarm, state: State, time_s: float) -> None:
        """An alarm leaves the board once it is both cleared and acknowledged."""
        if alarm.state is State.ACTIVE:
            self._alarms[alarm.kind] = dataclasses.replace(alarm, state=state)
        else:
            del self._alarms[alarm.kind]
        self._changes.append(Change(time_s, alarm.kind, state.value))
