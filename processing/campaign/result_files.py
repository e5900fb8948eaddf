"""The files in a folder of results."""

from __future__ import annotations

import dataclasses
import itertools
import json
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.attenuation import Attenuation
from processing.beacon.scintillation import EventFit, Scintillation, State
from processing.campaign.analysis import Analysis
from processing.campaign.totals import RunTotals
from processing.events import Event
from processing.formats.logs.day_log import NAME_PATTERN, day_file
from processing.formats.results.event_file import format_events
from processing.formats.results.folder import EVENTS, SUMMARY, SUMMARY_FORMAT, SUMMARY_VERSION
from processing.formats.text import csv_text, marks
from processing.formats.text.atomic import replace_file
from processing.series import Bytes
from processing.utc import iso
from resources import VERSION

FITS = "scintillation-fits.csv"
_BY_DAY = (marks.ATTENUATION, marks.MINUTES, marks.SCINTILLATION)  # each names its folder
_RESULTS = ("reference_db", "excess_db", "clear_air_db", "total_db")
_DECIMALS = 4


def write_day(
    folder: Path,
    day: date,
    details: Mapping[str, object],
    result: Attenuation,
    windows: Scintillation,
    clear_air: ClearAir | None,
) -> None:
    minutes = result.by_minute()
    own = np.where(np.isfinite(minutes.clear_air_db), "template", "")
    sources, index = np.unique(
        clear_air.names_at(minutes.level.time_s) if clear_air else own, return_inverse=True
    )
    tables = {
        marks.ATTENUATION: _columns(result),
        marks.MINUTES: _columns(minutes)
        | {"uncertainty_db": csv_text.numbers(minutes.uncertainty_db, _DECIMALS)}
        | {"clear_air_source": csv_text.looked_up(sources.tolist(), index)},
    }
    if windows:
        tables[marks.SCINTILLATION] = {
            "time_utc": csv_text.iso_times(windows.time_s),
            "sigma_db": csv_text.numbers(windows.sigma_db, _DECIMALS + 1),
            "mean_excess_db": csv_text.numbers(windows.mean_excess_db, _DECIMALS),
            "state": csv_text.looked_up([state.name.lower() for state in State], windows.state),
        }
    for mark, columns in tables.items():
        heading = mark.heading(details) + ",".join(columns) + "\n"
        (folder / mark.name).mkdir(exist_ok=True)
        with day_file(folder / mark.name, day).open("wb") as file:
            file.writelines([heading.encode(), csv_text.lines(list(columns.values()))])


def _columns(result: Attenuation) -> dict[str, Bytes]:
    return {
        "time_utc": csv_text.iso_times(result.level.time_s),
        "level_db": csv_text.numbers(result.level.values, _DECIMALS),
        **{name: csv_text.numbers(getattr(result, name), _DECIMALS) for name in _RESULTS},
        "flags": csv_text.flags(result.level.flags),
    }


def write_event_list(folder: Path, events: Iterable[Event]) -> None:
    (folder / EVENTS).write_bytes(format_events(events))


def write_fits(folder: Path, details: Mapping[str, object], fits: Iterable[EventFit]) -> None:
    rows = [
        f"{iso(fit.event.start_s)},{iso(fit.event.end_s)},{fit.windows},{fit.slope:.5f},"
        f"{fit.intercept_db:.5f},{fit.correlation:.3f}\n"
        for fit in fits
    ]
    header = "start_utc,end_utc,windows,slope,intercept_db,correlation\n"
    (folder / FITS).write_bytes("".join([marks.FITS.heading(details), header, *rows]).encode())


def write_summary(
    folder: Path,
    analysis: Analysis,
    details: Mapping[str, str],
    parameters: Mapping[str, object],
    totals: RunTotals,
    clear_air: ClearAir | None,
) -> None:
    campaign = analysis.campaign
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
        "format": SUMMARY_FORMAT,
        "version": SUMMARY_VERSION,
        "program_version": VERSION,
        "method": details["method"],
        "parameters": parameters,
        "source": campaign.details(),
        "clear_air": details.get("clear_air"),
        "clear_air_details": clear_air.details() if clear_air else {},
        "inputs": inputs,
        "resolution_db": round(campaign.resolution_db(), 6) or None,
        "fill_values_db": campaign.fill_values_db,
        "rain_seen_by": analysis.rain.sources,
        "warnings": campaign.warnings + counts.pop("warnings"),
        "days_to_check": counts.pop("days_to_check"),
        "totals": counts,
    }
    text = json.dumps(summary, indent=2, default=str) + "\n"
    (folder / SUMMARY).write_bytes(text.encode())


def set_aside_leftovers(out: Path, new: Path) -> list[str]:
    """Make way in `out` for the run in `new`, so that the folder holds one run and loses nothing.

    Days of an earlier run that this one does not replace are moved away, as is any file of the
    user's own that has the name of a result. Returns a warning if anything moved.
    """
    ours = {path: mark for mark in _BY_DAY for path in sorted((out / mark.name).glob(NAME_PATTERN))}
    ours |= {out / EVENTS: marks.EVENTS, out / FITS: marks.FITS}
    leftovers = [
        path
        for path, mark in ours.items()
        if path.is_file()
        and (not (new / path.relative_to(out)).exists() or marks.format_name(path) != mark.name)
    ]
    summary = out / SUMMARY
    if summary.is_file() and SUMMARY_FORMAT.encode() not in summary.read_bytes():
        leftovers.append(summary)
    if not leftovers:
        return []
    aside = next(p for n in itertools.count(1) if not (p := out / f"earlier-{n}").exists())
    aside.mkdir()
    for path in leftovers:
        (aside / path.relative_to(out)).parent.mkdir(exist_ok=True)
        replace_file(path, aside / path.relative_to(out))
    return [f"{len(leftovers)} files that are not from this run were moved to {aside}"]
