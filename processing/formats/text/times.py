"""Turn the dates and times of a table's rows into UTC, and say what had to be assumed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question, excerpt, mention
from processing.formats.text.cells import Rows, split_line
from processing.formats.text.dates import dates_in_name, midnights_s, spell
from processing.formats.text.epochs import Epoch
from processing.formats.text.layout import Layout
from processing.formats.text.local_time import days_elapsed, find_zone, zone_offsets_s
from processing.formats.text.numbers import is_number, read_numbers, to_number
from processing.formats.text.options import ReadOptions
from processing.formats.text.stamps import Stamps, read_stamps
from processing.read_report import ASSUMED_UTC, ColumnRole
from processing.series import Floats, Ints
from processing.utc import DAY_S, day_of, midnight_s, readable

_ZONE = (
    r"(?:UTC|GMT) ?[+-] ?\d\d?(?::?\d\d)?(?![\d.,])"
    r"|(?:Europe|Asia|America|Africa|Australia|Atlantic|Pacific|Indian)/[A-Za-z_/-]+"
)
_OTHER_ZONE = re.compile(
    r"(?<![A-Za-z])(?:(?i:local|locale)|LT|[CEW]ES?T|[ABCEIJKMP][SD]T"
    r"|(?:UTC|GMT) ?[+-]0?[1-9][\d:]*|(?:Europe|Asia|America|Africa|Australia)/\w+)(?![A-Za-z])"
)
_STATEMENT = re.compile(
    r"(?:time ?_?zone|utc ?_?offset|times? (?:are|is) in|times? in)\W{0,4}?"
    rf"({_ZONE}|[+-]\d\d:?\d\d|(?:UTC|GMT)\b(?! ?[+-]))",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class Times:
    time_s: Floats  # to the millisecond; NaN where there is no such time
    taken: ColumnRole
    zone: str
    notes: list[str]


def read_times(rows: Rows, layout: Layout) -> Stamps:
    parts = [(cells.part, rows.column(cells.first, cells.last)) for cells in layout.time_cells]
    stamps = read_stamps(parts, len(rows))
    if numbered := layout.numbered.cells:
        layout.numbered.fill(
            stamps, {p: read_numbers(rows.column(i))[0] for p, i in numbered.items()}
        )
    return stamps


def guess_note(epoch: Epoch | None, time_s: Floats) -> Iterator[str]:
    if epoch and epoch.is_guess and len(time_s) and np.isfinite(time_s[0]):
        yield (
            f"its times were taken as {epoch.meaning}, and so begin on {spell(day_of(time_s[0]))}; "
            "if that is wrong, give `epoch`"
        )


def utc_times(
    stamps: Stamps, line: Ints, layout: Layout, options: ReadOptions, path: Path, *, kind: str
) -> Times:
    """`kind` is "labview", "log" or "other". Only for a log does the user overrule the file."""
    cells = sorted([*(c.first for c in layout.time_cells), *layout.numbered.cells.values()])
    epoch, column = layout.numbered.epoch, " and ".join(map(layout.label, cells))
    notes = list(guess_note(epoch, stamps.clock_s))
    if epoch and epoch.is_utc:
        return Times(
            np.round(stamps.clock_s, 3), ColumnRole("time", column, epoch.meaning), "UTC", notes
        )
    # Some programs list the newest row first; what follows relies on the order of recording.
    steps = np.diff(stamps.clock_s)
    order = slice(None, None, -1 if np.sum(steps < 0) > np.sum(steps > 0) else 1)
    stamps, line = stamps[order], line[order]
    local_s = _midnights_s(stamps, line, options, path, kind, notes) + stamps.clock_s
    offset_s, zone = stamps.offset_s, "as each row states"
    if np.isnan(offset_s).any():
        name, zone = _zone(layout, cells, options.timezone, kind, notes)
        in_zone_s, guessed = zone_offsets_s(local_s, find_zone(name))
        if (guessed & np.isnan(offset_s)).any():
            notes.append(
                f"line {line[np.flatnonzero(guessed)[0]]} is in the hour that the end of summer "
                "time repeats; it was taken as summer time"
            )
        offset_s = np.where(np.isnan(offset_s), in_zone_s, offset_s)
    elif not offset_s.any():
        zone = "UTC"
    how = (
        epoch.meaning
        if epoch
        else ""
        if stamps.date_code.any()
        else "on the date given or in the name"
    )
    return Times(
        np.round(local_s - offset_s, 3)[order], ColumnRole("time", column, how), zone, notes
    )


def _midnights_s(
    stamps: Stamps, line: Ints, options: ReadOptions, path: Path, kind: str, notes: list[str]
) -> Floats:
    named = [options.date] if options.date else dates_in_name(path, options.date_order)
    if stamps.date_code.any():
        hints, usual = named if len(named) == 1 else [], "dmy" if kind == "labview" else ""
        start_s = midnights_s(stamps, path, options.date_order, hints, usual)
        if kind == "other" and options.date_order and np.isnan(start_s).mean() > 0.1:
            return midnights_s(stamps, path, None, hints)  # that answer was for another file
        return start_s
    if not named:
        raise Question("neither the rows nor the file's name give the date.", path, "date")
    if len(named) > 1:
        notes.append(
            f"the date in the name was read day first, as {spell(named[0])}; "
            f"if it means {spell(named[1])}, give {mention('date', named[1])}"
        )
    elapsed = days_elapsed(stamps.clock_s)
    if elapsed.any():
        first = line[np.flatnonzero(elapsed)[0]]
        notes.append(f"the time starts again at line {first}, taken as the next day")
    return midnight_s(named[0]) + DAY_S * elapsed


def _zone(
    layout: Layout, cells: list[int], given: str | None, kind: str, notes: list[str]
) -> tuple[str, str]:
    """The zone of times with no offset, and the same in words."""
    stated = _stated_zone(layout, " ".join(f"{layout.names[i]} {layout.units[i]}" for i in cells))
    if stated and given and find_zone(stated) != find_zone(given):
        used = stated if kind == "other" else given
        notes.append(
            f"the file says that its times are in {stated}, and {given} was given; {used} was used"
        )
    if stated and (not given or kind == "other"):
        return stated, f"{stated}, as the file states"
    if given:
        return given, f"{given}, as given"
    if said := _OTHER_ZONE.search(" ".join([*layout.title, *layout.sample[0]])):
        field = "ancillary_timezone" if kind == "other" else "timezone"
        notes.append(
            f"the file mentions {excerpt(said[0])}, but its times were taken as UTC; "
            f"give `{field}` if they are not"
        )
    return "UTC", ASSUMED_UTC


def _stated_zone(layout: Layout, time_names: str) -> str:
    found = re.findall(_ZONE, time_names, re.IGNORECASE)
    if re.search(r"(?<![a-z])(utc|gmt|ut)(?![a-z])", time_names, re.IGNORECASE):
        found.append("UTC")
    for names, values in zip(layout.above, layout.above[1:], strict=False):  # as Open-Meteo has it
        said = dict(zip(*(split_line(n, layout.delimiter) for n in (names, values)), strict=False))
        if (
            is_number(seconds := said.get("utc_offset_seconds", ""))
            and abs(to_number(seconds)) < DAY_S
        ):
            clock = readable(abs(to_number(seconds)))[11:16]
            found.append(f"UTC{'-' if to_number(seconds) < 0 else '+'}{clock}")
    found += [match[1] for line in layout.above if (match := _STATEMENT.search(line[:300]))]
    for name in found:
        with suppress(InputError):
            find_zone(name := name.replace(" ", ""))
            return str(name)
    return ""
