"""What a report says, in whichever format it is written."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from processing.figures import Cell, Page, Table
from processing.read_report import ReadReport
from processing.reporting.cn_loss import page_of_cn
from processing.reporting.statistics import EVENTS
from processing.statistics.campaign import Statistics
from processing.utc import day_of

_COUNTING = (
    "Excess attenuation is the reference minus the level. Statistics are weighted by time. A fade "
    "beyond the receiver's range exceeds every level up to its own bound, and a level is given "
    "only while the least and the greatest share of the time above it agree within a tenth. "
    "A percentage is given only if it stands for at least five minutes and ten samples."
)
_DOUBTFUL = "The clear-sky reference is in doubt on these days, which are listed worst first."
_FATES = {
    True: "They are counted in the statistics like any other, so look at them before you publish.",
    False: "They are left out of the statistics.",
}
_UNITS = {"_db": "dB", "_db_per_min": "dB/min", "_s": "s", "_mm": "mm", "_utc": "UTC"}
_MOST_LISTED = 12


@dataclass(frozen=True)
class Report:
    title: str
    simulated: bool
    pages: Sequence[Page]


def report_of(
    statistics: Statistics,
    pages: Sequence[Page],
    station: str = "",
    beside: Sequence[ReadReport] = (),
    study: str = "",
) -> Report:
    """`beside` are the files that were read for the report itself, such as a gauge's."""
    source, (start_s, end_s) = statistics.results.source, statistics.span_s
    days = " to ".join(
        dict.fromkeys(str(day_of(time_s)) for time_s in (start_s, max(start_s, end_s - 60)))
    )
    # Without a gauge, the events' chart would only repeat the first.
    body = [
        replace(p, figures=()) if p.title == EVENTS and len(p.figures) == 1 else p for p in pages
    ]
    lacking = " ".join(page.text for page in body if not (page.figures or page.tables))
    body = [page for page in body if page.figures or page.tables]
    body[1:1] = [Page("What this record cannot give", lacking)] if lacking else []
    body[1:1] = _days_to_check(summary := statistics.results.summary, statistics)
    named = [
        each for key in ("inputs", "other_inputs", "understood") for each in summary.get(key) or []
    ]
    named += [each.as_json() for each in beside]
    paths = list(
        {
            Path(_plain(each.get("path", "")).replace("\0", ""))
            for each in named
            if isinstance(each, dict)
        }
    )
    methods, quantity = _methods(summary, beside, study), "attenuation"
    if statistics.is_cn_loss:
        methods, quantity = page_of_cn(methods), "loss of C/N"
    return Report(
        _plain(f"{source.get('station') or station or 'Beacon'} {quantity}, {days}"),
        source.get("simulated") == "yes",
        [_without_folders(page, paths) for page in (*body, methods)],
    )


def _without_folders(page: Page, paths: Sequence[Path]) -> Page:
    """A report is handed on, so it names a file and not where that lies."""
    folders = {
        f"{own.parent}{os.sep}"
        for path in paths
        for own in (path, path.resolve())
        if own.parent.name
    }
    pattern = "|".join(map(re.escape, sorted(folders, key=len, reverse=True)))

    def short(cell: Any) -> Any:
        return re.sub(pattern, "", cell) if isinstance(cell, str) else cell

    tables = [replace(t, rows=[list(map(short, row)) for row in t.rows]) for t in page.tables]
    return replace(page, text=short(page.text), tables=tables)


def _plain(value: object) -> str:
    """A file's name may not have been Unicode."""
    return str(value).encode(errors="replace").decode()


def _label(key: str) -> str:
    """A key such as `least_fade_db` in words, as "Least fade (dB)"."""
    for ending, unit in _UNITS.items():
        if key.endswith(ending):
            key = f"{key.removesuffix(ending)} ({unit})"
    return key[:1].upper() + key[1:].replace("_", " ")


def _file_name(entry: Mapping[str, Any]) -> str:
    return _plain(entry.get("path", "")).replace("\\", "/").rpartition("/")[2]


def _cell(value: object) -> Cell:
    """A summary that has been edited may hold anything."""
    return value if value is None or isinstance(value, float) else _plain(value)


def _days_to_check(summary: Mapping[str, Any], statistics: Statistics) -> list[Page]:
    span_s, fate = statistics.span_s, _FATES[statistics.definitions.with_doubtful]
    first, last = str(day_of(span_s[0])), str(day_of(max(span_s[0], span_s[1] - 60)))
    rows = [
        (_cell(day["day"]), _cell(day.get("doubt_db")), _listed(day.get("reasons")))
        for day in summary.get("days_to_check") or []
        if isinstance(day, dict) and first <= str(day.get("day")) <= last
    ]
    table = Table("", ("Day", "Doubt (dB)", "Why"), rows)
    return [Page("Days to look at", f"{_DOUBTFUL} {fate}", tables=[table])] if rows else []


def _listed(texts: object) -> Cell:
    return "; ".join(map(_plain, texts)) if isinstance(texts, list) else _cell(texts)


def _methods(summary: Mapping[str, Any], beside: Sequence[ReadReport], study: str) -> Page:
    parameters, inputs = summary.get("parameters") or {}, summary.get("inputs") or []
    rows: list[tuple[Cell, Cell]] = [
        ("Processed by", f"Fadewatch {summary.get('program_version', '(version unknown)')}")
    ]
    rows += [("Study", study)] if study else []
    rows += [("Method", _cell(summary.get("method")))]
    rows += [("Clear air", _cell(summary.get("clear_air") or "none"))]
    if seen_by := summary.get("rain_seen_by"):
        rows += [("Events found with the help of", _listed(seen_by))]
    for name, value in parameters.items():
        if isinstance(value, dict) and isinstance(value.get("sine_db"), list):
            value = f"of {value.get('day')}, {len(value['sine_db'])} harmonics"
        if isinstance(value, bool):
            value = "yes" if value else "no"
        if value not in (None, []):
            rows.append((_label(_plain(name)), _cell(value)))
    files: list[tuple[Cell, ...]] = [
        (
            _file_name(each),
            "log",
            _cell(each.get("column")),
            str(each.get("sha256"))[:16],
        )
        for each in inputs[:_MOST_LISTED]
    ]
    if more := inputs[_MOST_LISTED:]:
        files.append((f"and {len(more)} more, listed in summary.json", "log", None, None))
    read = [*(summary.get("understood") or []), *(each.as_json() for each in beside)]
    files += dict.fromkeys(
        _other_input(each) for each in read if isinstance(each, dict) and each.get("kind") != "log"
    )
    files += [
        (_file_name(each), "operator's events", None, str(each.get("sha256"))[:16])
        for each in summary.get("other_inputs") or []
        if isinstance(each, dict) and each.get("kind") == "events"
    ]
    warnings = [
        (f"{text[:1].upper()}{text[1:]}",) for text in map(_plain, summary.get("warnings") or [])
    ]
    tables = [
        Table("Parameters", ("", ""), rows),
        Table("Inputs", ("File", "Kind", "Column", "SHA-256 begins"), files),
    ]
    tables.append(Table("Warnings from processing", ("",), warnings[:_MOST_LISTED]))
    text = _COUNTING
    return Page("Processing", text, tables=[table for table in tables if table.rows])


def _other_input(entry: Mapping[str, Any]) -> tuple[Cell, ...]:
    more = (
        f" and {count - 1} more"
        if isinstance(count := entry.get("files"), int) and count > 1
        else ""
    )
    taken = entry.get("columns") if isinstance(entry.get("columns"), list | tuple) else ()
    rain = [
        each.get("column")
        for each in taken or ()
        if isinstance(each, dict) and each.get("role") == "rain"
    ]
    return _file_name(entry) + more, _cell(entry.get("kind")), _listed(rain), None
