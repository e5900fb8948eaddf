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
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.tables import NAME_AND_VALUE, Cell, Column, Table

Entry = Mapping[str, Any]
"""Of a list in `summary.json`. A summary that has been edited may hold anything."""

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
_MOST_LISTED = 12  # of the logs, and of the warnings
_DIGEST_DIGITS = 16


@dataclass(frozen=True)
class Report:
    """A title and pages. Each sheet of one that is `simulated` says so."""

    title: str
    simulated: bool
    pages: Sequence[Page]


def report_of(channel: ChannelStatistics, pages: Sequence[Page], study: str = "") -> Report:
    """Return a channel's pages with its days in doubt, what it lacks, and how it was processed.

    Args:
        channel: Its statistics.
        pages: Those of `channel_pages`, and any others.
        study: The fingerprint of the study.
    """
    statistics, summary = channel.statistics, channel.statistics.results.summary
    shown = [_without_repeats(page) for page in pages if page.figures or page.tables]
    lacking = " ".join(page.text for page in pages if not (page.figures or page.tables))
    body = [*shown[:1], *_days_to_check(statistics)]
    if lacking:
        body.append(Page("What this record cannot give", lacking, key="lacking"))

    read = _entries(summary, "understood")
    if channel.gauge:  # it may have been read for the report alone
        read += [each.as_json() for each in channel.gauge.understood]
    processing = _processing_page(summary, read, study)
    if statistics.is_cn_loss:
        processing = page_of_cn(processing)
    folders = _folders_of([*_entries(summary, "inputs"), *_entries(summary, "other_inputs"), *read])
    return Report(
        _title(channel),
        statistics.results.source.get("simulated") == "yes",
        [_without_folders(page, folders) for page in (*body, *shown[1:], processing)],
    )


def _title(channel: ChannelStatistics) -> str:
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


def _without_folders(page: Page, folders: re.Pattern[str]) -> Page:
    """A report is handed on, so it names a file and not where that lies."""
    tables = []
    for table in page.tables:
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


def _days_to_check(statistics: Statistics) -> list[Page]:
    first, last = map(str, statistics.first_and_last_day)
    rows = [
        (_cell(day["day"]), _cell(day.get("doubt_db")), _listed(day.get("reasons")))
        for day in _entries(statistics.results.summary, "days_to_check")
        if first <= str(day.get("day")) <= last
    ]
    if not rows:
        return []
    columns = Column("day", "Day"), Column("doubt_db", "Doubt", "dB"), Column("why", "Why")
    table = Table.of_rows("days-to-look-at", "", columns, rows)
    fate = _COUNTED if statistics.definitions.with_doubtful else _LEFT_OUT
    return [Page("Days to look at", f"{_DOUBTFUL} {fate}", tables=[table], key=table.key)]


def _processing_page(summary: Entry, read: Sequence[Entry], study: str) -> Page:
    warnings = [_capitalised(_plain(text)) for text in summary.get("warnings") or []]
    tables = [
        _parameter_table(summary, study),
        _input_table(summary, read),
        Table(
            "warnings", "Warnings from processing", {Column("warning", ""): warnings[:_MOST_LISTED]}
        ),
    ]
    tables = [table for table in tables if table.length]
    return Page("Processing", _COUNTING, tables=tables, key="processing")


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
