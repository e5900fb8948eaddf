"""Totals of a processing run, added up a day at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from processing.beacon.attenuation import Attenuation
from processing.beacon.scintillation import Scintillation, State
from processing.events import FADES, Event
from processing.series import Flag
from processing.study.doubts import DayToCheck, worst_first
from processing.utc import iso, readable


@dataclass(frozen=True, eq=False)
class DayTotals:
    """All of a day's result that is needed once its files are written."""

    day: date
    counts: dict[str, int]
    peaks: dict[Event, tuple[float, float]]
    rain_windows: Scintillation
    doubts: tuple[str, ...]
    to_check: Sequence[DayToCheck]

    @classmethod
    def of(
        cls,
        day: date,
        result: Attenuation,
        windows: Scintillation,
        events: Sequence[Event],
        to_check: Sequence[DayToCheck],
    ) -> DayTotals:
        level = result.level
        counts = {
            "days": 1,
            "samples": len(level),
            "alarm_samples": level.has(Flag.ALARM).sum(),
            "event_samples": level.has(Flag.EVENT).sum(),
            "invalid_samples": level.has(Flag.INVALID).sum(),
            "extrapolated_samples": level.has(Flag.EXTRAPOLATED).sum(),
            "floor_samples": level.has(Flag.FLOOR).sum(),
            "samples_without_excess": np.isnan(result.excess_db).sum(),
            "samples_with_clear_air": np.isfinite(result.clear_air_db).sum(),
            "scintillation_windows": len(windows),
        }
        peaks = {event: peak for event in events if (peak := result.peak(event))}
        whole = {name: int(count) for name, count in counts.items()}
        return cls(day, whole, peaks, windows.only(State.RAIN), result.doubts, to_check)


@dataclass
class RunTotals:
    """Totals of a processing run.

    Attributes:
        days: UTC days with results.
        samples: In all. `alarm_samples`, `event_samples`, `invalid_samples` and
            `extrapolated_samples` count those with each `Flag`.
        samples_without_excess: Alarms in clear sky, invalid samples, and those with no reference.
        samples_with_clear_air: Those that can have a total attenuation.
        scintillation_windows: Those with enough samples.
        events: Rain and snow events.
        peak_excess_db: The deepest fade, at `peak_utc`; None if there is none.
        warnings: For a person to read.
        days_to_check: Worst first.
        floor_samples: Those in the receiver's noise floor.
    """

    days: int = 0
    samples: int = 0
    alarm_samples: int = 0
    event_samples: int = 0
    invalid_samples: int = 0
    extrapolated_samples: int = 0
    samples_without_excess: int = 0
    samples_with_clear_air: int = 0
    scintillation_windows: int = 0
    events: int = 0
    peak_excess_db: float | None = None
    peak_utc: str | None = None
    warnings: list[str] = field(default_factory=list)
    days_to_check: list[DayToCheck] = field(default_factory=list)
    floor_samples: int = 0


def deepest(days: Sequence[DayTotals]) -> dict[Event, tuple[float, float]]:
    """The time and depth of each fade's peak."""
    peaks = [entry for each in days for entry in each.peaks.items()]
    return dict(sorted(peaks, key=lambda entry: entry[1][1]))


def add_up(days: Sequence[DayTotals]) -> RunTotals:
    totals = RunTotals()
    for name in days[0].counts:
        setattr(totals, name, sum(each.counts[name] for each in days))
    if peaks := deepest(days):
        peak_s, peak_db = max(peaks.values(), key=lambda peak: peak[1])
        totals.events, totals.peak_utc = len(peaks), iso(peak_s)
        totals.peak_excess_db = round(peak_db, 3)
    doubted: dict[str, list[date]] = {}
    for each in days:
        for doubt in each.doubts:
            doubted.setdefault(doubt, []).append(each.day)
    for doubt, dates in doubted.items():
        when = f"{dates[0]}" if len(dates) == 1 else f"{len(dates)} days from {dates[0]}"
        totals.warnings.append(f"{doubt} ({when})")
    if totals.samples_without_excess == totals.samples:
        totals.warnings.append(
            "no sample has an excess: all are alarms or invalid, or there is no clear sky to "
            "refer to"
        )
    elif totals.extrapolated_samples:
        totals.warnings.append(
            f"{totals.extrapolated_samples} samples are flagged X: their reference lacks clear "
            "sky on one side or both"
        )
    if totals.floor_samples:
        totals.warnings.append(
            f"{totals.floor_samples} samples are flagged F: they lie in the receiver's "
            "floor, so their excess is a lower bound"
        )
    totals.days_to_check = worst_first(day for each in days for day in each.to_check)
    return totals


def missing_fades(totals: RunTotals, marked: Sequence[Event]) -> list[str]:
    """For a run in which only marked events count: whether it looks as if they were forgotten."""
    fades = [event for event in marked if event.kind in FADES]
    if not fades:
        return ["no events are marked, so the reference follows any fade and hides it"]
    if not totals.event_samples:
        return [
            "no event lies within the data, so the reference follows any fade and hides it "
            f"(the first event starts at {readable(fades[0].start_s)} UTC)"
        ]
    return []
