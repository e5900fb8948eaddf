"""From the alarms that stand, moment by moment, to the few messages that a person wants."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from processing.utc import DAY_S, duration, readable
from station.alarms import kinds
from station.alarms.board import Alarm, State, worst_first
from station.alarms.kinds import Severity
from station.settings.alerts import Alerts

_RECEIVER, _STORM = "receiver", "storm"
_SUBJECTS = {  # alarms that follow from one fault
    **dict.fromkeys((kinds.PORT_LOST, kinds.NO_REPLY), _RECEIVER),
    **dict.fromkeys((kinds.WRITE_FAILED, kinds.DISK_LOW), "disk"),
    kinds.DEEP_FADE: _STORM,
}
_UNTOLD = (kinds.FADE, kinds.SUN, kinds.CLOCK_STEPPED, kinds.RECORDER_DOWN)
_NO_LEVEL = (kinds.RECEIVER_ALARM, kinds.CONVERTER_END)
LONGEST_STORM_S = 2 * 3600.0
_FALL_DB, _STEADY_MINUTES = 3.0, 10
_BACK_OFF, _LONGEST_SETTLING_S = 3, 6 * 3600.0


@dataclass(frozen=True)
class Message:
    event: str  # "raised", "cleared", "summary" or "test"
    title: str
    text: str
    time_s: float
    alarm: str = ""
    severity: str = ""


@dataclass
class Told:
    """A fault that people know of, and are waiting to hear the end of."""

    alarm: str
    since_s: float


@dataclass
class _Course:
    """Of one subject. Times are on the steady clock."""

    stood_s: float = 0.0
    seen_s: float = -math.inf
    repeats: int = 0
    since_utc_s: float | None = None


class Incidents:
    def __init__(self, told: Mapping[str, Told] | None = None) -> None:
        self.told = dict(told or {})
        self.held: set[kinds.AlarmKind] = set()  # told only once they are no longer among these
        self._courses: dict[str, _Course] = {}
        self._looked_s: float | None = None
        self._minutes: deque[tuple[float, float]] = deque(maxlen=60)  # each one's highest level
        self._level_db = math.nan
        self._unlocked_s: float | None = None

    def note_level(self, now_s: float, level_db: float) -> None:
        """Of a sample that is locked and on the scale."""
        minute, self._level_db = now_s // 60, level_db
        if self._minutes and self._minutes[-1][0] == minute:
            level_db = max(level_db, self._minutes.pop()[1])
        self._minutes.append((minute, level_db))

    def look(
        self, alarms: Iterable[Alarm], settings: Alerts, now_s: float, utc_s: float
    ) -> Iterator[Message]:
        """`now_s` is on the steady clock."""
        passed_s = 0.0 if self._looked_s is None else now_s - self._looked_s
        self._looked_s, standing = now_s, self._by_subject(alarms, settings, now_s)
        for subject in {*standing, *self._courses, *self.told}:
            course = self._courses.setdefault(subject, _Course(seen_s=now_s))
            if alarm := standing.get(subject):
                course.stood_s += passed_s if course.since_utc_s else 0
                course.seen_s, course.since_utc_s = now_s, course.since_utc_s or alarm.since_s
                is_due = course.stood_s >= settings.after_s and alarm.kind not in self.held
                if is_due and self._is_news(subject, alarm):
                    self.told[subject] = Told(alarm.kind.name, course.since_utc_s)
                    yield _raised(alarm, course.since_utc_s, course.repeats, utc_s)
                continue
            # Each time a fault comes back, it must stay away for longer to count as over.
            quiet_s, backed_off = now_s - course.seen_s, _BACK_OFF ** min(course.repeats, 12)
            if quiet_s >= min(max(1, settings.after_s) * backed_off, _LONGEST_SETTLING_S):
                course.stood_s, course.since_utc_s = 0.0, None
                if told := self.told.pop(subject, None):
                    course.repeats += 1
                    yield _cleared(told, utc_s - quiet_s, utc_s)
            if quiet_s > DAY_S:
                del self._courses[subject]

    def _is_news(self, subject: str, alarm: Alarm) -> bool:
        if (told := self.told.get(subject)) is None:
            return True
        was = kinds.kind_named(told.alarm).severity
        return (was, alarm.kind.severity) == (Severity.WARNING, Severity.CRITICAL)

    def _by_subject(
        self, alarms: Iterable[Alarm], settings: Alerts, now_s: float
    ) -> dict[str, Alarm]:
        standing = [alarm for alarm in worst_first(alarms) if alarm.state is not State.CLEARED]
        is_unlocked = any(alarm.kind in _NO_LEVEL for alarm in standing)
        if not is_unlocked or self._unlocked_s is None:
            self._unlocked_s = now_s if is_unlocked else None
        is_long = self._unlocked_s is not None and now_s - self._unlocked_s > LONGEST_STORM_S
        is_fading = any(alarm.kind in (kinds.FADE, kinds.DEEP_FADE) for alarm in standing)
        is_fault = is_long or _RECEIVER in self.told or (self._was_steady() and not is_fading)
        subjects = _SUBJECTS | dict.fromkeys(_NO_LEVEL, _RECEIVER if is_fault else _STORM)
        found = {
            subjects.get(alarm.kind, alarm.kind.name): alarm
            for alarm in reversed(standing)
            if alarm.kind not in _UNTOLD
        }
        # A dead receiver leaves the alarms of the weather as they last were.
        if not settings.storms or (_RECEIVER in found and _STORM not in self.told):
            found.pop(_STORM, None)
        return found

    def _was_steady(self) -> bool:
        """Rain takes the level down before it takes the lock. A failure does not."""
        if len(self._minutes) < _STEADY_MINUTES:
            return False
        return max(level_db for _, level_db in self._minutes) - self._level_db < _FALL_DB


def _raised(alarm: Alarm, since_s: float, repeats: int, utc_s: float) -> Message:
    kind, detail = alarm.kind, f": {alarm.detail.rstrip('.')}" if alarm.detail else ""
    again = (
        " This fault has happened again, so word of its end will wait for longer."
        if repeats
        else ""
    )
    text = f"{kind.title} since {readable(since_s)} UTC{detail}. {kind.advice}{again}"
    return Message("raised", kind.title, text, utc_s, kind.name, kind.severity)


def _cleared(told: Told, ended_s: float, utc_s: float) -> Message:
    kind, lasted = kinds.kind_named(told.alarm), duration(max(0, round(ended_s - told.since_s)))
    text = f"{kind.title} cleared at {readable(ended_s)} UTC, after {lasted}."
    return Message("cleared", f"{kind.title}, cleared", text, utc_s, kind.name, kind.severity)
