"""Process a campaign a day at a time, and write its folder of results."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np

from processing.beacon.attenuation import Attenuation
from processing.beacon.ruler import RulerSettings, ruler_rule_between
from processing.events import FADES, Event
from processing.formats import result_files
from processing.formats.atomic import staged
from processing.formats.campaign import Campaign
from processing.gaps import usual_step_s
from processing.progress import Progress, unwatched
from processing.series import Flag
from processing.utc import iso, readable
from resources import VERSION


@dataclass
class RunTotals:
    """What one run came to."""

    days: int = 0
    samples: int = 0
    alarm_samples: int = 0
    event_samples: int = 0
    invalid_samples: int = 0
    extrapolated_samples: int = 0
    samples_without_excess: int = 0
    events: int = 0
    peak_excess_db: float | None = None
    peak_utc: str | None = None
    warnings: list[str] = field(default_factory=list)

    def _count(self, day: Attenuation) -> None:
        level = day.level
        self.days += 1
        self.samples += len(level)
        self.alarm_samples += int(level.has(Flag.ALARM).sum())
        self.event_samples += int(level.has(Flag.EVENT).sum())
        self.invalid_samples += int(level.has(Flag.INVALID).sum())
        self.extrapolated_samples += int(level.has(Flag.EXTRAPOLATED).sum())
        self.samples_without_excess += int(np.isnan(day.excess_db).sum())


def process_campaign(
    campaign: Campaign,
    events: Sequence[Event],
    out: str | PathLike[str],
    settings: RulerSettings | None = None,
    *,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    progress: Progress = unwatched,
) -> RunTotals:
    """Write `attenuation/`, `events.csv` and `summary.json` into `out`: all of them, or none."""
    settings, out = settings or RulerSettings(), Path(out)
    spans = campaign.spans(start_s, end_s)
    details = campaign.details() | {"method": "ruler"}
    totals, slowest_s = RunTotals(), 0.0
    peaks: dict[Event, tuple[float, float]] = {}
    with staged(out) as stage:
        for done, (day, span) in enumerate(spans.items()):
            progress("Processing", done, len(spans))
            result = ruler_rule_between(campaign.level, *span, events, settings)
            if not len(result.level):
                continue
            columns = result.level, result.reference_db, result.excess_db
            result_files.write_attenuation(stage, day, details, *columns)
            totals._count(result)
            slowest_s = max(slowest_s, usual_step_s(result.level.time_s))
            for event in events:
                if event.overlaps(*span) and (peak := result.peak(event)):
                    peaks[event] = max(peak, peaks.get(event, peak), key=lambda peak: peak[1])
        if not totals.samples:
            raise campaign.nothing_between()
        totals.events = len(peaks)
        if peaks:
            peak_s, peak_db = max(peaks.values(), key=lambda peak: peak[1])
            totals.peak_utc, totals.peak_excess_db = iso(peak_s), round(peak_db, 3)
        totals.warnings = _warnings(totals, events, slowest_s, settings)
        measured = [
            dataclasses.replace(e, peak_db=peaks[e][1] if e in peaks else None) for e in events
        ]
        result_files.write_event_list(stage, measured)
        limits = {"start_utc": start_s, "end_utc": end_s}
        parameters = dataclasses.asdict(settings) | dataclasses.asdict(campaign.options)
        parameters |= {key: iso(t) if math.isfinite(t) else None for key, t in limits.items()}
        result_files.write_summary(stage, _summary(campaign, parameters, totals))
        totals.warnings += result_files.set_aside_leftovers(out, stage)
    return totals


def _warnings(
    totals: RunTotals, events: Sequence[Event], step_s: float, settings: RulerSettings
) -> list[str]:
    fades = [event for event in events if event.kind in FADES]
    found = {
        "no events are marked, so the reference follows any fade and hides it": not fades,
        "no sample has an excess: all are alarms, or there is no clear sky to refer to": (
            totals.samples_without_excess == totals.samples
        ),
        f"{totals.extrapolated_samples} samples are in events that lack clear sky on one side or "
        "both; they are flagged X": totals.extrapolated_samples,
        f"samples are {step_s:g} s apart, too few for a {settings.window_s:g} s window: outside "
        "events the reference just follows the level": step_s >= settings.window_s / 2,
    }
    warnings = [text for text, holds in found.items() if holds]
    if fades and not totals.event_samples:
        warnings.append(
            "no event lies within the data, so the reference follows any fade and hides it "
            f"(the first event starts at {readable(fades[0].start_s)} UTC)"
        )
    return warnings


def _summary(campaign: Campaign, parameters: Mapping[str, object], totals: RunTotals) -> str:
    inputs = [
        {
            "path": str(file.report.path.resolve()),
            "bytes": file.size,
            "sha256": file.sha256,
            "format": file.report.format,
            "column": file.report.column,
            "start_utc": iso(file.start_s),
            "end_utc": iso(file.end_s),
            "skipped_lines": file.report.skipped_lines,
        }
        for file in campaign.files
    ]
    counts = dataclasses.asdict(totals)
    summary = {
        "format": result_files.SUMMARY_FORMAT,
        "version": result_files.SUMMARY_VERSION,
        "program_version": VERSION,
        "method": "ruler",
        "parameters": parameters,
        "source": campaign.details(),
        "inputs": inputs,
        "warnings": campaign.warnings + counts.pop("warnings"),
        "totals": counts,
    }
    return json.dumps(summary, indent=2, default=str) + "\n"
