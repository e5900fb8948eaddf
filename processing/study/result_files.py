"""Write the result files of one channel."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.scintillation import EventFit
from processing.formats.logs.day_log import NAME_PATTERN, day_file
from processing.formats.results.days import COLUMNS, STATES, ResultRows, decimals
from processing.formats.results.event_file import format_events
from processing.formats.results.folder import EVENTS, SUMMARY
from processing.formats.text import csv_text, marks
from processing.formats.text.source import sha256_of
from processing.formats.writing.stage import Stage
from processing.series import Bytes
from processing.study.cache import CachedRun, Digests, RunCache
from processing.study.run import ComputedDay, Run
from processing.utc import iso
from processing.workers import Workers

_ROWS_AT_ONCE = 16_384
_FITS = "scintillation-fits.csv"
_WHOLE_FILES = EVENTS, _FITS, SUMMARY


def write_results(
    run: Run,
    stage: Stage,
    channel: str,
    span_s: tuple[float, float],
    workers: Workers,
    earlier: RunCache,
) -> dict[str, str | None]:
    """Stage what must change in a channel's results. Return every file's SHA-256, by its name."""
    if not (spans := run.analysis.campaign.spans(*span_s)):
        raise run.analysis.campaign.nothing_between()
    details = run.source | {"method": run.recipe.method.name}
    if run.clear_air_source:
        details["clear_air"] = run.clear_air_source
    out, new = stage.folder / channel, stage.path / channel
    new.mkdir(exist_ok=True)
    cached = CachedRun(run, spans, earlier, out, workers)
    write = partial(_write_day, new, details, run.recipe.clear_air)
    days = dict(run.each_day(write, *span_s, workers))
    (new / EVENTS).write_bytes(format_events(run.events))
    (new / _FITS).write_bytes(_format_fits(details, run.fits))
    (new / SUMMARY).write_bytes((json.dumps(run.summary, indent=2) + "\n").encode())
    digests = cached.write(new, days) | {name: sha256_of(new / name) for name in _WHOLE_FILES}
    # The folder always describes one run.
    there = (path.relative_to(out).as_posix() for path in day_files(out))
    stage.leftovers += [Path(channel, name).as_posix() for name in there if not digests.get(name)]
    return {Path(channel, name).as_posix(): digest for name, digest in digests.items()}


def day_files(folder: Path) -> list[Path]:
    """Return the files in a channel's results that are named for a day."""
    return [path for table in COLUMNS for path in sorted((folder / table.name).glob(NAME_PATTERN))]


def result_files(folder: Path) -> list[Path]:
    """Return where a channel's results lie, or would be written."""
    return [*(folder / name for name in _WHOLE_FILES), *day_files(folder)]


def _write_day(
    folder: Path, details: Mapping[str, str], clear_air: ClearAir | None, day: ComputedDay
) -> Digests:
    digests = Digests()
    for table, names in COLUMNS.items():
        parts = [day]
        if table is marks.ATTENUATION:
            firsts = range(0, len(day.attenuation.level), _ROWS_AT_ONCE)
            parts = [
                replace(day, attenuation=day.attenuation[n : n + _ROWS_AT_ONCE]) for n in firsts
            ]
        elif table is marks.SCINTILLATION and not day.windows:
            continue
        (folder / table.name).mkdir(exist_ok=True)
        digest, path = hashlib.sha256(), day_file(folder / table.name, day.day)
        with path.open("wb") as file:
            for part in parts:
                columns = _spelled(table, part.rows(table, names), clear_air)
                heading = (table.heading(details) + ",".join(columns) + "\n") * (part is parts[0])
                for text in (heading.encode(), csv_text.lines(list(columns.values()))):
                    file.write(text)
                    digest.update(text)
        digests[path.relative_to(folder).as_posix()] = digest.hexdigest()
    return digests


def _spelled(table: marks.Format, rows: ResultRows, clear_air: ClearAir | None) -> dict[str, Bytes]:
    columns = {"time_utc": csv_text.iso_times(rows.time_s)}
    columns |= {name: csv_text.numbers(own, decimals(name)) for name, own in rows.columns.items()}
    if table is marks.SCINTILLATION:
        columns["state"] = csv_text.looked_up(STATES, rows.marks)
    else:
        columns["flags"] = csv_text.flags(rows.marks)
    if table is marks.MINUTES:
        columns["uncertainty_db"] = columns.pop("uncertainty_db")  # it follows the flags
        own = np.where(np.isfinite(rows.columns["clear_air_db"]), "template", "")
        named = clear_air.names_at(rows.time_s) if clear_air else own
        sources, index = np.unique(named, return_inverse=True)
        columns["clear_air_source"] = csv_text.looked_up(sources.tolist(), index)
    return columns


def _format_fits(details: Mapping[str, str], fits: Iterable[EventFit]) -> bytes:
    rows = [
        f"{iso(fit.event.start_s)},{iso(fit.event.end_s)},{fit.windows},{fit.slope:.5f},"
        f"{fit.intercept_db:.5f},{fit.correlation:.3f}\n"
        for fit in fits
    ]
    header = "start_utc,end_utc,windows,slope,intercept_db,correlation\n"
    return "".join([marks.FITS.heading(details), header, *rows]).encode()
