"""What a report says, in whichever format it is written."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from processing.figures import Page
from processing.reporting import record
from processing.reporting.cn_loss import page_of_cn
from processing.reporting.parts import BEACON
from processing.statistics.channel import ChannelStatistics
from processing.tables import NAME_AND_VALUE, Cell, Column, Table, merged_sentences, stacked

Entry = Mapping[str, Any]
"""Of a list in `summary.json`. A summary that has been edited may hold anything."""

IN_FULL = "The full report lists them all."
_COUNTING = (
    "Excess attenuation is the reference minus the level. Statistics are weighted by time. A fade "
    "beyond the receiver's range exceeds every level up to its own bound, and a level is given "
    "only while the least and the greatest share of the time above it agree within a tenth. "
    "A percentage is given only if it stands for at least five minutes and ten samples."
)
_DOUBTFUL = "The clear-sky reference is in doubt on these days, which are listed worst first."
_COUNTED = "They are counted in the statistics like any other, so look at them before you publish."
_LEFT_OUT = "They are left out of the statistics."
_UNITS = {"_db": "dB", "_db_per_min": "dB/min", "_s": "s", "_mm": "mm", "_utc": "UTC"}
_MOST_LISTED = 6  # of the logs, and of the warnings
_MOST_DAYS = 5  # in doubt, of each beacon, in a report that is not full
_DIGEST_DIGITS = 16


@dataclass(frozen=True)
class Report:
    """A title and pages. Each sheet of one that is `simulated` says so."""

    title: str
    simulated: bool
    pages: Sequence[Page]


def report_of(channels: Sequence[ChannelStatistics], pages: Sequence[Page]) -> Report:
    """Return a report of these pages, which are of these beacons. It names no file's folder."""
    files = []
    for channel in channels:
        summary = channel.statistics.results.summary
        files += [*_entries(summary, "inputs"), *_entries(summary, "other_inputs"), *_read(channel)]
    folders = _folders_of(files)
    return Report(
        title_of(channels[0]),
        channels[0].statistics.results.source.get("simulated") == "yes",
        [_for_print(page, folders) for page in pages],
    )


def closing_pages(
    beacons: Mapping[str, ChannelStatistics],
    beacon_pages: Mapping[str, Sequence[Page]],
    study: str,
    *,
    is_full: bool,
) -> list[Page]:
    """Return the days in doubt, what the record cannot give, and how it was processed.

    Args:
        beacons: Their statistics, by name.
        beacon_pages: Those of `channel_pages`, by the same names.
        study: The fingerprint of the study.
        is_full: Whether to list every day in doubt.
    """
    pages = _days_to_check(beacons, is_full)
    lacking = merged_sentences(
        {
            name: " ".join(page.text for page in own_pages if not (page.figures or page.tables))
            for name, own_pages in beacon_pages.items()
        }
    )
    if lacking:
        pages.append(Page("What this record cannot give", lacking, key="lacking"))
    processing = _processing_page(beacons, study)
    is_cn_loss = any(beacon.statistics.is_cn_loss for beacon in beacons.values())
    return [*pages, page_of_cn(processing) if is_cn_loss else processing]


def full_pages(pages: Sequence[Page]) -> list[Page]:
    """Return those of a beacon's own pages that a full report adds."""
    return [_without_repeats(page) for page in pages if page.figures or page.tables]


def _read(channel: ChannelStatistics) -> list[Entry]:
    """Return how each file was understood. The gauge may have been read for the report alone."""
    read = _entries(channel.statistics.results.summary, "understood")
    return read + [each.as_json() for each in (channel.gauge.understood if channel.gauge else ())]


def title_of(channel: ChannelStatistics) -> str:
    """Return the station, the quantity and the days of a record."""
    statistics = channel.statistics
    station = statistics.results.source.get("station")
    if not station and channel.station:
        station = channel.station.site.name
    quantity = "loss of C/N" if statistics.is_cn_loss else "attenuation"
    days = " to ".join(dict.fromkeys(map(str, statistics.first_and_last_day)))
    return _plain(f"{station or 'Beacon'} {quantity}, {days}")


def _without_repeats(page: Page) -> Page:
    """Without a gauge, the chart on the page of events would only repeat the first page's."""
    if page.key == record.EVENTS and len(page.figures) == 1:
        return replace(page, figures=())
    return page


def _entries(summary: Entry, key: str) -> list[Entry]:
    return [entry for entry in summary.get(key) or [] if isinstance(entry, dict)]


def _folders_of(files: Iterable[Entry]) -> re.Pattern[str]:
    """Return a pattern that matches the folder of any of these files."""
    paths = {Path(_plain(file.get("path", "")).replace("\0", "")) for file in files}
    paths |= {path.resolve() for path in paths}
    folders = {f"{path.parent}{os.sep}" for path in paths if path.parent.name}
    return re.compile("|".join(map(re.escape, sorted(folders, key=len, reverse=True))))


def _for_print(page: Page, folders: re.Pattern[str]) -> Page:
    """A report is handed on, so it names a file and not where that lies."""
    tables = []
    for table in map(Table.abridged, page.tables):
        columns = {
            column: [folders.sub("", cell) if isinstance(cell, str) else cell for cell in values]
            for column, values in table.columns.items()
        }
        tables.append(replace(table, columns=columns))
    return replace(page, text=folders.sub("", page.text), tables=tables)


def _plain(value: object) -> str:
    """Return a value as text. A file's name may not have been Unicode."""
    return str(value).encode(errors="replace").decode()


def _cell(value: object) -> Cell:
    return value if value is None or isinstance(value, float) else _plain(value)


def _listed(texts: object) -> Cell:
    return "; ".join(map(_plain, texts)) if isinstance(texts, list) else _cell(texts)


def _days_to_check(beacons: Mapping[str, ChannelStatistics], is_full: bool) -> list[Page]:
    columns = Column("day", "Day"), Column("doubt_db", "Doubt", "dB"), Column("why", "Why")
    tables, sentences = {}, [_DOUBTFUL]
    for name, beacon in beacons.items():
        first, last = map(str, beacon.statistics.first_and_last_day)
        rows = [
            (_cell(day["day"]), _cell(day.get("doubt_db")), _listed(day.get("reasons")))
            for day in _entries(beacon.statistics.results.summary, "days_to_check")
            if first <= str(day.get("day")) <= last
        ]
        if len(rows) > _MOST_DAYS and not is_full:
            of_beacon = f" of {name}" if name else ""
            sentences.append(f"These are the worst {_MOST_DAYS} of {len(rows)}{of_beacon}.")
            rows = rows[:_MOST_DAYS]
        tables[name] = Table.of_rows("days-to-look-at", "", columns, rows)
    table = stacked(tables, BEACON)
    if not table.length:
        return []
    if sentences[1:]:
        sentences.append(IN_FULL)
    is_counted = next(iter(beacons.values())).statistics.definitions.with_doubtful
    sentences.append(_COUNTED if is_counted else _LEFT_OUT)
    return [Page("Days to look at", " ".join(sentences), tables=[table], key=table.key)]


def _processing_page(beacons: Mapping[str, ChannelStatistics], study: str) -> Page:
    parameters, inputs, warnings = {}, {}, {}
    for name, beacon in beacons.items():
        summary = beacon.statistics.results.summary
        parameters[name] = _parameter_table(summary, study)
        inputs[name] = _input_table(summary, _read(beacon))
        texts = [_capitalised(_plain(text)) for text in summary.get("warnings") or []]
        warnings[name] = Table(
            "warnings", "Warnings from processing", {Column("warning", ""): texts[:_MOST_LISTED]}
        )
    tables = [_once_each(each) for each in (parameters, inputs, warnings)]
    tables = [table for table in tables if table.length]
    return Page("Processing", _COUNTING, tables=tables, key="processing")


def _once_each(tables: Mapping[str, Table]) -> Table:
    """Return each row once if all beacons have it, and else after its beacon's name."""
    every = {name: table.rows for name, table in tables.items()}
    rows: list[tuple[Cell, ...]] = []
    for at in range(max(map(len, every.values()))):
        for name, listed in every.items():
            for row in listed[at : at + 1]:
                is_common = all(row in others for others in every.values())
                rows.append(row if is_common else (f"{name}: {row[0]}", *row[1:]))
    first = next(iter(tables.values()))
    return Table.of_rows(first.key, first.title, list(first.columns), dict.fromkeys(rows))


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _parameter_table(summary: Entry, study: str) -> Table:
    version = summary.get("program_version", "(version unknown)")
    rows: list[tuple[Cell, Cell]] = [("Processed by", f"Fadewatch {version}")]
    if study:
        rows.append(("Study", study))
    rows.append(("Method", _cell(summary.get("method"))))
    rows.append(("Clear air", _cell(summary.get("clear_air") or "none")))
    if summary.get("rain_seen_by"):
        rows.append(("Events found with the help of", _listed(summary["rain_seen_by"])))
    for name, value in (summary.get("parameters") or {}).items():
        if isinstance(value, dict) and isinstance(value.get("sine_db"), list):  # a template
            value = f"of {value.get('day')}, {len(value['sine_db'])} harmonics"
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if value not in (None, []):
            rows.append((_label(_plain(name)), _cell(value)))
    return Table.of_rows("parameters", "Parameters", NAME_AND_VALUE, rows)


def _label(key: str) -> str:
    """Return a key such as `least_fade_db` in words, as "Least fade (dB)"."""
    for ending, unit in _UNITS.items():
        if key.endswith(ending):
            key = f"{key.removesuffix(ending)} ({unit})"
    return _capitalised(key.replace("_", " "))


def _input_table(summary: Entry, read: Sequence[Entry]) -> Table:
    logs = _entries(summary, "inputs")
    rows: list[tuple[Cell, ...]] = [
        (_file_name(log), "log", _cell(log.get("column")), _digest(log))
        for log in logs[:_MOST_LISTED]
    ]
    if logs[_MOST_LISTED:]:
        rows.append(
            (f"and {len(logs[_MOST_LISTED:])} more, listed in summary.json", "log", None, None)
        )
    rows += dict.fromkeys(_instrument_row(file) for file in read if file.get("kind") != "log")
    for file in _entries(summary, "other_inputs"):
        if file.get("kind") == "events":
            rows.append((_file_name(file), "operator's events", None, _digest(file)))
    columns = [
        Column("file", "File"),
        Column("kind", "Kind"),
        Column("column", "Column"),
        Column("sha256", "SHA-256 begins"),
    ]
    return Table.of_rows("inputs", "Inputs", columns, rows)


def _file_name(file: Entry) -> str:
    return _plain(file.get("path", "")).replace("\\", "/").rpartition("/")[2]


def _digest(file: Entry) -> str:
    return str(file.get("sha256"))[:_DIGEST_DIGITS]


def _instrument_row(file: Entry) -> tuple[Cell, ...]:
    name, count, taken = _file_name(file), file.get("files"), file.get("columns")
    if isinstance(count, int) and count > 1:
        name += f" and {count - 1} more"
    rain = [
        column.get("column")
        for column in (taken if isinstance(taken, list | tuple) else ())
        if isinstance(column, dict) and column.get("role") == "rain"
    ]
    return name, _cell(file.get("kind")), _listed(rain), None
