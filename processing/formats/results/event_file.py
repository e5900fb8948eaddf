"""Event lists: `events.csv`, `operator-events.csv`, or two columns that a person typed."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, tzinfo
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question, excerpt
from processing.events import Event, EventKind, Origin, in_time_order
from processing.formats.results.output_file import write_output
from processing.formats.text import marks
from processing.formats.text.csv_text import text_cell, text_from_cell
from processing.formats.text.dates import read_times
from processing.formats.text.delimited import is_blank, is_comment
from processing.formats.text.local_time import find_zone, zone_offsets_s
from processing.formats.text.source import small_file
from processing.formats.text.time_formats import Part, format_of, is_part
from processing.formats.text.typed_time import EXAMPLE, parse_end, parse_time
from processing.formats.text.values import is_no_value, is_number, to_number
from processing.formats.text.zones import stated_zone
from processing.series import Floats
from processing.utc import iso

COLUMNS = ("start_utc", "end_utc", "kind", "peak_db", "origin", "note")
_SIGNATURE = ("author", "edited_utc")  # only in a list that the console has edited
_ALIASES = {
    **{name: name for name in COLUMNS + _SIGNATURE},
    **dict.fromkeys(("start", "start_time", "begin", "from"), "start_utc"),
    **dict.fromkeys(("end", "end_time", "stop", "to"), "end_utc"),
    **dict.fromkeys(("type", "label"), "kind"),
    **dict.fromkeys(("notes", "comment"), "note"),
}
Row = tuple[int, list[str]]


def format_events(events: Iterable[Event]) -> bytes:
    events = in_time_order(events)
    is_signed = any(event.author or event.edited_s for event in events)
    lines = [marks.EVENTS.heading(), ",".join(COLUMNS + _SIGNATURE * is_signed) + "\n"]
    for event in events:
        peak = "" if event.peak_db is None else f"{event.peak_db:.3f}"
        cells = iso(event.start_s), iso(event.end_s), event.kind, peak, event.origin
        signature = [text_cell(event.author), iso(event.edited_s) if event.edited_s else ""]
        lines.append(",".join([*cells, text_cell(event.note), *signature * is_signed]) + "\n")
    return "".join(lines).encode(errors="replace")


def write_events(path: str | PathLike[str], events: Iterable[Event]) -> None:
    """Write an event list in the form of `events.csv`.

    Args:
        path: Replaced whole, or not at all. A log never is.
        events: In any order.
    """
    write_output(Path(path), format_events(events))


def read_events(
    path: str | PathLike[str], days: Sequence[date] = (), date_order: str | None = None
) -> list[Event]:
    """Read an event list. Any line that cannot be read is an error: a lost event is a lost fade.

    Args:
        path: A table with a start and an end in each row. Times without an offset are in the
            zone that the header states, or else UTC.
        days: Those of the record. They settle whether a date has the day or the month first, and
            if there is just one, times need no date.
        date_order: "dmy", "mdy" or "ymd", if `days` do not settle it.
    """
    path = Path(path)
    text = small_file(path).text()
    if not text.strip():
        raise InputError("the file is empty; with no events, keep the header row", path)
    marks.EVENTS.refuse_newer(text[:100], path)
    names, rows = _table(text, path)
    records = [(line, _record(names, cells)) for line, cells in rows]
    times = [record.get(name, "") for _, record in records for name in COLUMNS[:2]]
    times_s = _dated_times_s(times, days, date_order, path)
    is_dated = np.isfinite(times_s[::2])
    # A row whose date is missing or damaged must not fall on the record's only day.
    days = () if is_dated.any() and "" in names else days
    above = text.split("\n")[: rows[0][0] - 1] if rows else []
    zone = find_zone(stated_zone("".join(above[-1:]), above) or "UTC")
    events = []
    for (line, record), dated_s in zip(records, times_s.reshape(-1, 2).tolist(), strict=True):
        try:
            events.append(_event(record, dated_s, days, zone))
        except InputError as error:
            raise InputError(error.cause, path, line) from None
    return in_time_order(events)


def _rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        if is_blank(line) or is_comment(line):
            continue
        if delimiter == " ":  # a date and its time are one cell
            yield number, re.findall(r"\S+(?: +\d+:\S+)?" if "-" in line else r"\S+", line)
            continue
        is_open = line.count('"') % 2 == 1 and bool(re.search(rf'(^|{delimiter}) *"', line))
        while is_open:  # a note goes on
            if (following := next(lines, None)) is None or len(line) > csv.field_size_limit() // 2:
                raise InputError("a quotation mark is never closed", path, number)
            line += "\n" + following[1]
            is_open = following[1].count('"') % 2 == 0
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise InputError("a quotation mark is out of place", path, number) from None
        yield number, cells


def _is_time(cell: str) -> bool:
    return is_part(cell, Part.DATE_AND_TIME) or is_part(cell, Part.TIME)


def _table(text: str, path: Path) -> tuple[Sequence[str], list[Row]]:
    """The columns' names and the rows of events, under whichever delimiter gives either."""
    for delimiter in ",;\t ":
        above: list[Row] = []
        rows = _rows(text, delimiter, path)
        for line, cells in rows:
            bare = (re.sub(r"[\[(].*", "", cell).strip().lower() for cell in cells)
            keys = [re.sub(r"\W+", "_", name).strip("_") for name in bare]
            names = [_ALIASES.get(key, "") for key in keys]
            if "start_utc" in names and "end_utc" in names:
                return names, _fitting([row for row in rows if row[1] != cells], len(names), path)
            if len(cells) >= 2 and _is_time(cells[0]) and _is_time(cells[1]):
                damaged = [row for row in above if re.match(r"\d", row[1][0])]
                return COLUMNS, _fitting([*damaged, (line, cells), *rows], len(COLUMNS), path)
            if len(cells) >= 3 and is_part(cells[0], Part.DATE) and all(map(_is_time, cells[1:3])):
                damaged = [row for row in above if re.match(r"\d", row[1][0])]
                dated = "", *COLUMNS
                return dated, _fitting([*damaged, (line, cells), *rows], len(dated), path)
            above.append((line, cells))
    if not above:
        return COLUMNS, []
    cause = f"found no events; the first two columns must be start_utc,end_utc, like {EXAMPLE}"
    raise InputError(cause, path, above[min(1, len(above) - 1)][0])


def _record(names: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    """Return a row's cells by their names. A time of day takes a date from a column of its own."""
    record = dict(zip(names, cells, strict=False))
    others = {at: cell for at, cell in enumerate(cells[: len(names)]) if not names[at]}
    kinds = [cell for cell in others.values() if cell.strip().lower() in list(EventKind)]
    if kinds:
        record.setdefault("kind", kinds[0])
    dates = [cell.strip() for cell in others.values() if is_part(cell, Part.DATE)]
    for name, day in zip(COLUMNS[:2], dates, strict=False):
        if is_part(record.get(name, ""), Part.TIME):
            record[name] = f"{day} {record[name].strip()}"
    return record


def _fitting(rows: list[Row], width: int, path: Path) -> list[Row]:
    for line, cells in rows:
        if any(cell.strip() for cell in cells[width:]):
            raise InputError(
                "the row has more cells than columns; put the note in quotes", path, line
            )
    return rows


def _dated_times_s(
    texts: Sequence[str], days: Sequence[date], order: str | None, path: Path
) -> Floats:
    """The times that carry a date, all read in one order of day and month; NaN for the others."""
    if not texts:
        return np.empty(0)
    try:
        local_s, offset_s = read_times(texts, path, order, days)
    except Question as question:
        cause = f"{question.cause[:-1]}; write them like {EXAMPLE}, or give `date_order`"
        raise InputError(cause, path) from None
    return np.round(local_s - np.nan_to_num(offset_s), 3)


def _event(
    record: dict[str, str], dated_s: Sequence[float], days: Sequence[date], zone: tzinfo
) -> Event:
    times_s: list[float] = []
    for name, time_s in zip(COLUMNS[:2], dated_s, strict=True):
        text = record.get(name, "")
        if not text.strip():
            raise InputError(f"{name} is missing")
        if math.isnan(time_s):
            if is_part(text, Part.DATE_AND_TIME):
                raise InputError(f"there is no such time as {excerpt(text)}")
            only_day = days[0] if len(days) == 1 else None
            time_s = parse_end(text, times_s[0]) if times_s else parse_time(text, only_day)
        times_s.append(time_s)
    offsets_s = zone_offsets_s(np.array(times_s), zone)[0].tolist()
    for at, name in enumerate(COLUMNS[:2]):
        formats = (format_of(record[name], part) or "" for part in Part)
        if math.isnan(offsets_s[at]):
            raise InputError(f"summer time skips {excerpt(record[name])}")
        times_s[at] -= 0 if any("%z" in format for format in formats) else offsets_s[at]
    return event_of(record, *times_s)


def event_of(record: dict[str, str], start_s: float, end_s: float) -> Event:
    kind = record.get("kind", "").strip().lower() or EventKind.RAIN
    origin = record.get("origin", "").strip().lower() or Origin.OPERATOR
    for name, value, known in (("kind", kind, list(EventKind)), ("origin", origin, list(Origin))):
        if value not in known:
            raise InputError(f"unknown {name} {excerpt(value)}; it must be {', '.join(known)}")
    peak = record.get("peak_db", "")
    if not is_number(peak) and not is_no_value(peak):
        raise InputError(f"peak_db is not a number: {excerpt(peak)}")
    peak_db = to_number(peak) if is_number(peak) else None
    note, author = (text_from_cell(record.get(name, "")) for name in ("note", "author"))
    edited_s = None
    with suppress(InputError):  # a spreadsheet may have mangled it, and no result rests on it
        edited_s = parse_time(record.get("edited_utc", ""), None)
    return Event(start_s, end_s, EventKind(kind), Origin(origin), note, peak_db, author, edited_s)
