"""The control-room states of the station's alarms."""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from processing.utc import readable
from station.alarms.kinds import (
    CLOCK_STEPPED,
    CONVERTER_END,
    DEEP_FADE,
    FADE,
    NO_REPLY,
    RECEIVER_ALARM,
    AlarmKind,
    Severity,
)
from station.clock import Clock
from station.settings.profile import AlarmLimits

_RECOVERED, _FADES = "recovered", (FADE, DEEP_FADE)


class State(StrEnum):
    ACTIVE = "active"
    ACKNOWLEDGED = "acknowledged"
    CLEARED = "cleared"  # over, but nobody has acknowledged it yet


@dataclass(frozen=True)
class Alarm:
    kind: AlarmKind
    state: State
    since_s: float
    detail: str

    @property
    def has_recovered(self) -> bool:
        """Whether its cause is gone, though it may not have cleared yet."""
        return self.state is State.CLEARED or self.detail.startswith(_RECOVERED)


@dataclass(frozen=True)
class Change:
    """A line of the alarm history. `what` is "raised", "acknowledged" or "cleared"."""

    time_s: float
    kind: AlarmKind
    what: str
    detail: str = ""


def worst_first(alarms: Iterable[Alarm]) -> list[Alarm]:
    def rank(alarm: Alarm) -> tuple[bool, bool, bool, bool, float]:
        over, minor = alarm.state is State.CLEARED, alarm.kind.severity is Severity.WARNING
        return over, alarm.has_recovered, minor, alarm.state is State.ACKNOWLEDGED, -alarm.since_s

    return sorted(alarms, key=rank)


class AlarmBoard:
    """Turns conditions into alarms. Any thread may call it."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._alarms: dict[AlarmKind, Alarm] = {}
        self._differs_since: dict[AlarmKind, float] = {}
        self._changes: list[Change] = []
        self._afterwards: dict[AlarmKind, str] = {}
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
        """A second line of `detail` is what to say once the cause is gone."""
        with self._lock:
            alarm = self._alarms.get(kind)
            detail, _, afterwards = detail.partition("\n") if kind in _FADES else (detail, "", "")
            if present:
                self._afterwards[kind] = afterwards
            if present == (alarm is not None and alarm.state is not State.CLEARED):
                self._differs_since.pop(kind, None)
                if alarm and present:
                    self._alarms[kind] = dataclasses.replace(alarm, detail=detail)
                return
            now_s = self._clock.steady_s()
            lasted_s = now_s - self._differs_since.setdefault(kind, now_s)
            usual_s = kind.hold_off_s, kind.clear_after_s
            hold_off_s, clear_after_s = self._delays_s.get(kind, usual_s)
            is_due = lasted_s >= (hold_off_s if present else clear_after_s)
            if alarm and not present and kind in _FADES:
                clears = readable(self._clock.utc_s() - lasted_s + clear_after_s + 30)[11:16]
                said = [
                    _RECOVERED,
                    self._afterwards.get(kind),
                    f"clears at {clears} UTC" * (not is_due),
                ]
                alarm = dataclasses.replace(alarm, detail="; ".join(filter(None, said)))
                self._alarms[kind] = alarm
            if not is_due:
                return
            del self._differs_since[kind]
            began_s = self._clock.utc_s() - lasted_s
            if alarm is None or present:
                self._alarms[kind] = Alarm(kind, State.ACTIVE, began_s, detail)
                self._changes.append(Change(began_s, kind, "raised", detail))
            else:
                if kind not in (*_FADES, CLOCK_STEPPED):  # its detail says what is wrong now
                    alarm = dataclasses.replace(alarm, detail=f"over at {readable(began_s)} UTC")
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
