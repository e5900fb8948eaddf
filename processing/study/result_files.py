"""Write the result files of one channel."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.scintillation import EventFit
from processing.formats.logs.day_log import NAME_PATTERN, day_file
from processing.formats.results.days import COLUMNS, STATES, DayResults, ResultRows, decimals
from processing.formats.results.event_file import format_events
from processing.formats.results.folder import EVENTS, SUMMARY
from processing.formats.results.written import WrittenDay
from processing.formats.store.encoding import fingerprint
from processing.formats.text import csv_text, marks
from processing.formats.text.source import sha256_of
from processing.formats.writing.stage import Stage
from processing.series import Bytes
from processing.statistics.counted import FILTER_REACH_S
from processing.statistics.tally import Counting
from processing.study.run import Run, attenuation_rows, computed_rows, totals_of
from processing.utc import iso
from processing.workers import Workers

_ROWS_AT_ONCE = 16_384
_FITS = "scintillation-fits.csv"
_WHOLE_FILES = EVENTS, _FITS, SUMMARY


def write_results(
    run: Run,
    stage: Stage,
    channel: str,
    counting: Counting,
    earlier: Mapping[date, WrittenDay | None],
    workers: Workers,
) -> tuple[dict[date, WrittenDay], dict[str, str | None]]:
    """Stage what must change in a channel's results, and count each new day while it is in memory.

    Args:
        run: The results.
        stage: For the study's folder.
        channel: The name of the subfolder; empty if the study has one channel.
        counting: The time to write, and how the statistics will count it.
        earlier: The days that the last run wrote. One whose inputs are the same is kept.
        workers: Cores and progress.

    Returns:
        All the days that the results now have, and every file's SHA-256 by its path in the study.
    """
    details = run.source | {"method": run.recipe.method.name}
    if run.clear_air_source:
        details["clear_air"] = run.clear_air_source
    out, new = stage.folder / channel, stage.path / channel
    new.mkdir(exist_ok=True)
    days = run.days_between(*counting.span_s, workers)
    written, stale = dict[date, WrittenDay](), list[DayResults]()
    for day in days:
        reach_s = day.span_s[0] - FILTER_REACH_S, day.span_s[1] + FILTER_REACH_S
        is_whole = counting.span_s[0] <= reach_s[0] and reach_s[1] <= counting.span_s[1]
        wanted = WrittenDay(day.source.fingerprint, fingerprint(details), is_whole, {})
        before = earlier.get(day.day)
        if before and (before.rows_key, before.comments_key) == (
            wanted.rows_key,
            wanted.comments_key,
        ):
            written[day.day] = replace(wanted, digests=before.digests)
            counting.tally_of(day)  # so that the store keeps it
        else:
            written[day.day] = wanted
            stale.append(day)
    run.kept_days = sum(bool(day.digests) for day in written.values())
    works = [lambda day: day.call(_write_day, new, details), totals_of, counting.tally_of]
    for day, (digests, *_) in run.work_on(stale, works, workers):
        written[day.day] = replace(written[day.day], digests=digests)
    run.sum_up(days, counting.span_s, workers)

    (new / EVENTS).write_bytes(format_events(run.events))
    (new / _FITS).write_bytes(_format_fits(details, run.fits))
    (new / SUMMARY).write_bytes((json.dumps(run.summary, indent=2) + "\n").encode())
    outputs = {Path(channel, name).as_posix(): sha256_of(new / name) for name in _WHOLE_FILES}
    for day_date, each in written.items():
        for table, digest in each.digests.items():
            outputs[day_file(Path(channel, table), day_date).as_posix()] = digest
    # The folder always describes one run.
    there = (path.relative_to(stage.folder).as_posix() for path in day_files(out))
    stage.leftovers += [name for name in there if name not in outputs]
    return written, outputs


def day_files(folder: Path) -> list[Path]:
    """Return the files in a channel's results that are named for a day."""
    return [path for table in COLUMNS for path in sorted((folder / table.name).glob(NAME_PATTERN))]


def result_files(folder: Path) -> list[Path]:
    """Return where a channel's results lie, or would be written."""
    return [*(folder / name for name in _WHOLE_FILES), *day_files(folder)]


def _write_day(day: DayResults, folder: Path, details: Mapping[str, str]) -> dict[str, str]:
    """Write a day's files, and return the SHA-256 of each by the name of its table."""
    source, digests = computed_rows(day), {}
    outcome = source.outcome.get()
    if not len(outcome.attenuation.level):
        return {}
    for table, names in COLUMNS.items():
        if table is marks.SCINTILLATION and not outcome.windows:
            continue
        parts: Iterable[ResultRows]
        if table is marks.ATTENUATION:
            firsts = range(0, len(outcome.attenuation.level), _ROWS_AT_ONCE)
            slices = (outcome.attenuation[first : first + _ROWS_AT_ONCE] for first in firsts)
            parts = (attenuation_rows(part, names) for part in slices)
        else:
            parts = [day.rows(table, names)]
        (folder / table.name).mkdir(exist_ok=True)
        digest = hashlib.sha256()
        with day_file(folder / table.name, day.day).open("wb") as file:
            for text in _text_of(table, details, parts, source.recipe.clear_air):
                file.write(text)
                digest.update(text)
        digests[table.name] = digest.hexdigest()
    return digests


def _text_of(
    table: marks.Format,
    details: Mapping[str, str],
    parts: Iterable[ResultRows],
    clear_air: ClearAir | None,
) -> Iterator[bytes]:
    for number, rows in enumerate(parts):
        columns = _spelled(table, rows, clear_air)
        if number == 0:
            yield (table.heading(details) + ",".join(columns) + "\n").encode()
        yield csv_text.lines(list(columns.values()))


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
