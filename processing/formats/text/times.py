"""Turn the dates and times of a table's rows into UTC, and say what had to be assumed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import Question, mention
from processing.formats.text.dates import dates_in_name, in_year, lacks_year, midnights_s, spell
from processing.formats.text.epochs import Epoch
from processing.formats.text.layout import Layout
from processing.formats.text.local_time import days_elapsed, find_zone, zone_offsets_s
from processing.formats.text.options import ReadOptions
from processing.formats.text.stamps import Stamps
from processing.formats.text.zones import settled_zone, stated_zone
from processing.read_report import ColumnRole
from processing.series import Floats, Ints
from processing.utc import DAY_S, day_of, midnight_s


@dataclass(frozen=True, eq=False)
class Times:
    time_s: Floats  # NaN where there is no such time
    taken: ColumnRole
    zone: str
    notes: list[str]


def guess_note(epoch: Epoch | None, time_s: Floats) -> Iterator[str]:
    if epoch and epoch.is_guess and len(time_s) and np.isfinite(time_s[0]):
        yield (
            f"its times were taken as {epoch.meaning}, and so begin on {spell(day_of(time_s[0]))}; "
            "if that is wrong, give `epoch`"
        )


def utc_times(
    stamps: Stamps, line: Ints, layout: Layout, options: ReadOptions, path: Path, *, kind: str
) -> Times:
    """`kind` is as in `Needs`."""
    cells, epoch = layout.clock.cells, layout.clock.numbered.epoch
    column = " and ".join(map(layout.label, cells))
    notes = [*layout.notes, *guess_note(epoch, stamps.clock_s)]
    if epoch and epoch.is_utc:
        return Times(stamps.clock_s, ColumnRole("time", column, epoch.meaning), "UTC", notes)
    # Some programs list the newest row first; what follows relies on the order of recording.
    steps = np.diff(stamps.clock_s)
    order = slice(None, None, -1 if np.sum(steps < 0) > np.sum(steps > 0) else 1)
    stamps, line = stamps[order], line[order]
    local_s = _midnights_s(stamps, line, options, path, kind, notes) + stamps.clock_s
    offset_s, zone = stamps.offset_s, "as each row states"
    if np.isnan(offset_s).any():
        names = " ".join(f"{layout.names[i]} {layout.units[i]}" for i in cells)
        stated, text = (
            stated_zone(names, layout.above, layout.delimiter),
            " ".join([*layout.title, *layout.sample[0]]),
        )
        name, zone = settled_zone(stated, options.timezone, text, kind != "other", notes, path)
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
    return Times((local_s - offset_s)[order], ColumnRole("time", column, how), zone, notes)


def _midnights_s(
    stamps: Stamps, line: Ints, options: ReadOptions, path: Path, kind: str, notes: list[str]
) -> Floats:
    named = [options.date] if options.date else dates_in_name(path, options.date_order)
    if lacks_year(stamps):
        in_name = re.search(r"(?<!\d)(19[7-9]|20\d)\d(?!\d)", path.name)
        if not (named or in_name):
            raise Question("the rows give the day, but not the year of the first.", path, "date")
        stamps = in_year(stamps, named[0].year if named else int(in_name[0] if in_name else 0))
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
