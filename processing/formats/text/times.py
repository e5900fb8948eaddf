"""Turn the dates and times of a table's rows into UTC, and say what had to be assumed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import Question, mention
from processing.formats.text.dates import dates_in_name, in_year, settled_order, spell
from processing.formats.text.epochs import Epoch
from processing.formats.text.layout import Layout
from processing.formats.text.local_time import days_elapsed, find_zone, zone_offsets_s
from processing.formats.text.options import ReadOptions
from processing.formats.text.time_formats import gives_day, gives_year
from processing.formats.text.zones import settled_zone, stated_zone
from processing.read_report import ColumnRole
from processing.series import Floats, Ints
from processing.utc import DAY_S, day_of, midnight_s


@dataclass(frozen=True, eq=False)
class Times:
    """The times of a table's rows, in Unix seconds; NaN where there is no such time.

    Attributes:
        zone: In which they were read, in words.
        dialect: The options that state their columns and format.
    """

    time_s: Floats
    taken: ColumnRole
    zone: str
    dialect: dict[str, str]
    notes: list[str]


def guess_note(epoch: Epoch | None, time_s: Floats) -> Iterator[str]:
    """Yield a warning if the epoch of these times is not sure."""
    if epoch and epoch.is_guess and len(time_s) and np.isfinite(time_s[0]):
        yield (
            f"its times were taken as {epoch.meaning}, and so begin on {spell(day_of(time_s[0]))}; "
            "if that is wrong, give `epoch`"
        )


def utc_times(
    readings_s: Mapping[str, Floats],
    offset_s: Floats,
    line: Ints,
    layout: Layout,
    options: ReadOptions,
    path: Path,
    usual_order: str,
    is_log: bool,
) -> Times:
    """Return the times of some rows.

    Args:
        readings_s: Their times on the clock, in each order of day and month.
        offset_s: By how much each is ahead of UTC, or NaN if it does not say.
        line: The number of each one's line.
        usual_order: Of day and month in this logger's files, if it is known.
        is_log: Only in a log does the user's time zone overrule the file's.
    """
    time = layout.time
    assert time
    named = [options.date] if options.date else dates_in_name(path, options.date_order)
    order = settled_order(readings_s, path, named if len(named) == 1 else [], usual_order)
    local_s, format, epoch = readings_s[order], time.formats[order], time.epoch
    dialect = {"time_column": ",".join(str(at + 1) for at in time.columns)}
    # Dates such as 05/05 leave the order open for the rows that are still to come.
    if sum(np.array_equal(own_s, local_s, True) for own_s in readings_s.values()) == 1:
        dialect["time_format"] = format
    if epoch and epoch.name:
        dialect["epoch"] = epoch.name
    how = "" if gives_day(format) else "on the date given or in the name"
    column = " and ".join(map(layout.label, sorted(time.columns)))
    taken = ColumnRole("time", column, epoch.meaning if epoch else how)
    notes = [*layout.notes, *guess_note(epoch, local_s)]
    if epoch and epoch.is_utc:
        return Times(local_s, taken, "UTC", dialect, notes)

    # Some programs list the newest row first; what follows relies on the order of recording.
    steps_s = np.diff(local_s)
    recorded = slice(None, None, -1 if np.sum(steps_s < 0) > np.sum(steps_s > 0) else 1)
    local_s, offset_s, line = local_s[recorded], offset_s[recorded], line[recorded]
    if not gives_day(format):
        local_s = _on_named_day(local_s, line, options, path, notes)
    elif not gives_year(format):
        in_name = re.search(r"(?<!\d)(19[7-9]|20\d)\d(?!\d)", path.name)
        if not (named or in_name):
            raise Question("the rows give the day, but not the year of the first.", path, "date")
        year = named[0].year if named else int(in_name[0] if in_name else 0)
        local_s = in_year(local_s, year, "%j" in format)

    zone = "as each row states" if offset_s.any() else "UTC"
    if np.isnan(offset_s).any():
        names = " ".join(f"{layout.names[at]} {layout.units[at]}" for at in time.columns)
        stated = stated_zone(names, layout.above, layout.row_format.delimiter)
        text = " ".join([*layout.title, *(cells[0] for cells in layout.sample)])
        name, zone = settled_zone(stated, options.timezone, text, is_log, notes, path)
        in_zone_s, guessed = zone_offsets_s(local_s, find_zone(name))
        if (guessed & np.isnan(offset_s)).any():
            notes.append(
                f"line {line[np.flatnonzero(guessed)[0]]} is in the hour that the end of summer "
                "time repeats; it was taken as summer time"
            )
        offset_s = np.where(np.isnan(offset_s), in_zone_s, offset_s)
    return Times((local_s - offset_s)[recorded], taken, zone, dialect, notes)


def _on_named_day(
    clock_s: Floats, line: Ints, options: ReadOptions, path: Path, notes: list[str]
) -> Floats:
    named = [options.date] if options.date else dates_in_name(path, options.date_order)
    if not named:
        raise Question("neither the rows nor the file's name give the date.", path, "date")
    if len(named) > 1:
        notes.append(
            f"the date in the name was read day first, as {spell(named[0])}; "
            f"if it means {spell(named[1])}, give {mention('date', named[1])}"
        )
    elapsed = days_elapsed(clock_s)
    if elapsed.any():
        first = line[np.flatnonzero(elapsed)[0]]
        notes.append(f"the time starts again at line {first}, taken as the next day")
    return midnight_s(named[0]) + DAY_S * elapsed + clock_s
