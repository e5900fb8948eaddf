"""Turn the dates and times of a table's rows into UTC, and say what had to be assumed."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from processing.errors import Question, excerpt
from processing.formats.text.cells import Rows
from processing.formats.text.dates import LAST_YEAR, dates_in_name, midnights_s, spell
from processing.formats.text.layout import Layout
from processing.formats.text.local_time import days_elapsed, find_zone, zone_offsets_s
from processing.formats.text.numbers import read_numbers
from processing.formats.text.options import ReadOptions
from processing.formats.text.stamps import Stamps, read_stamps
from processing.series import Floats, Ints
from processing.utc import DAY_S, midnight_s

_LAST_UNIX_S = (LAST_YEAR - 1969) * 365.25 * 86400
_OTHER_ZONE = re.compile(
    r"(?<![A-Za-z])(?:(?i:local|locale)|LT|[CEW]ES?T|[ABCEIJKMP][SD]T"
    r"|(?:UTC|GMT) ?[+-]0?[1-9][\d:]*|(?:Europe|Asia|America|Africa|Australia)/\w+)(?![A-Za-z])"
)


def read_times(rows: Rows, layout: Layout) -> Stamps:
    if layout.unix_cell is None:
        return read_stamps([(c.part, rows.column(c.first, c.last)) for c in layout.time_cells])
    time_s = read_numbers(rows.column(layout.unix_cell))[0] / layout.unix_units_per_s
    possible = (time_s > _LAST_UNIX_S / 25) & (time_s < _LAST_UNIX_S)
    return Stamps(np.zeros(len(rows), np.int64), time_s, np.zeros(len(rows)), possible)


def utc_times_s(
    stamps: Stamps, line: Ints, layout: Layout, is_labview: bool, options: ReadOptions, path: Path
) -> tuple[Floats, list[str]]:
    """Each row's time to the millisecond (NaN if there is no such time), and warnings."""
    if layout.unix_cell is not None:
        return np.round(stamps.clock_s, 3), []
    # Some programs list the newest row first; what follows relies on the order of recording.
    steps = np.diff(stamps.clock_s)
    order = slice(None, None, -1 if np.sum(steps < 0) > np.sum(steps > 0) else 1)
    stamps, line = stamps[order], line[order]
    warnings: list[str] = []
    named = [options.date] if options.date else dates_in_name(path, options.date_order)
    if stamps.date_code.any():
        hints = named if len(named) == 1 else []
        start_s = midnights_s(stamps, path, options.date_order, hints, "dmy" if is_labview else "")
    elif named:
        if len(named) > 1:
            warnings.append(
                f"the date in the name was read day first, as {spell(named[0])}; "
                f"if it means {spell(named[1])}, give --date {named[1]}"
            )
        elapsed = days_elapsed(stamps.clock_s)
        if elapsed.any():
            first = line[np.flatnonzero(elapsed)[0]]
            warnings.append(f"the time starts again at line {first}, taken as the next day")
        start_s = midnight_s(named[0]) + DAY_S * elapsed
    else:
        raise Question("neither the rows nor the file's name give the date.", path, "date")
    local_s = start_s + stamps.clock_s
    offset_s = stamps.offset_s
    if np.isnan(offset_s).any():
        in_zone_s, guessed = zone_offsets_s(local_s, find_zone(options.timezone or "UTC"))
        if (guessed & np.isnan(offset_s)).any():
            warnings.append(
                f"line {line[np.flatnonzero(guessed)[0]]} is in the hour that the end of summer "
                "time repeats; it was taken as summer time"
            )
        offset_s = np.where(np.isnan(offset_s), in_zone_s, offset_s)
        said = _OTHER_ZONE.search(" ".join([*layout.title, *layout.sample[0]]))
        is_utc = any(re.search("utc$", layout.names[c.first], re.I) for c in layout.time_cells)
        if said and options.timezone is None and not is_utc:
            warnings.append(
                f"the file mentions {excerpt(said[0])}, but its times were taken as UTC; "
                "give --timezone if they are not"
            )
    return np.round(local_s - offset_s, 3)[order], warnings
