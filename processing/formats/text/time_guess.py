"""Find the columns that give a table's time, and their format, from a sample of its rows."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.errors import Choice, InputError, Question, excerpt, mention
from processing.formats.text.columns import Role, called
from processing.formats.text.dates import dates_in_name, possible_orders
from processing.formats.text.epochs import EPOCHS, Epoch, find_epoch
from processing.formats.text.header import names_time
from processing.formats.text.options import ReadOptions
from processing.formats.text.rival_times import Candidate, chosen_time
from processing.formats.text.row_time import RowTime, Sample, joined, numbers_in
from processing.formats.text.time_formats import in_each_order, midnights_s
from processing.formats.text.written_times import Piece, Written
from processing.utc import DAY_S, day_of, readable

STATE_THE_TIME = (
    'give its columns and format, as in `time_column="1,2"` `time_format="%Y%m%d %H%M"`'
)
FIRST_ROWS = 20  # of a sample, which follow each other in the file

# The time of something else than its row, as Campbell's `WS_TMx` is; or a telegram's own.
_OF_ANOTHER_THING = re.compile(
    r"(?i)tm[xn]|(?<![a-z])(max|min|hi|low?)(?![a-z])|(?-i:Max|Min)|peak|gust"
    r"|sunrise|sunset|^telegram "
)
# For the letters of a name, without its unit. MM is the month after a year, and else the minute.
_PARTS = {
    "%Y": Role(["^(year|yyyy|yy|yr|anno|jahr)$"]),
    "%m": Role(["^(month|mon|mo|mm|mese|monat)$"]),
    "%d": Role(["^(day|dd|dy|giorno|tag)$"]),
    "%j": Role(
        ["^(doy|ddd|dayofyear|jday|yday|julianday|julday|jd|daynumber)$"], possible=(0, 367)
    ),
    "%H": Role(["^(hours?|hh|hr|h|ora|ore|stunde|ut)$"], possible=(0, 24)),  # and no height
    "%M": Role(["^(minutes?|min|mn|mi|mm|m|minuti)$"]),
    "%S": Role(["^(seconds?|secs?|ss|s|secondi|sod|secondsofday)$"]),
    "%H%M": Role(["^(hhmm|hourminute(rtm)?|hrmin)$"]),
}
_DATE_ALONE = re.compile("(?i)dat[eau]|day$|m?jd|julian")
_TIME_OF_DAY = re.compile(r"(?i)(time|time of day|orario|zeit|uhrzeit|heure|hora)([\W_]*utc\W*)?")
_WHOLE_TIMES = {"%Y%m%d%H": 10, "%Y%m%d%H%M": 12, "%Y%j%H%M%S": 13}  # with their digits
_UNNAMED_DATES = "%Y %m %d", "%Y %j", "%Y%j", "%d %m %Y", "%m %d %Y"
_UNNAMED_CLOCKS = "%H", "%H %M", "%H %M %S", "%H%M", "%H%M %S", "%H%M%S"
_UNNAMED_YEARS = 1970, 2069
_SEARCHED_COLUMNS = 40  # for the place of a stated format
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class FoundTime:
    """A table's time, the places of all the cells that are about some time, and what to say."""

    time: RowTime | None
    taken: set[int]
    notes: list[str]


class TimeFinder:
    """Finds the time in one table.

    Args:
        sample: The cells of its first rows, and of some later ones.
        names: Of its columns.
        written: The dates and times among them that are text.
        options: What the user or the study states.
        path: For messages, and for a date in its name.
        is_log: Whether it is a beacon's log, and not a slower instrument's.
    """

    def __init__(
        self,
        sample: Sample,
        names: Sequence[str],
        written: Written,
        options: ReadOptions,
        path: Path,
        is_log: bool,
    ) -> None:
        self._sample, self._names, self._written = sample, names, written
        self._options, self._path, self._is_log = options, path, is_log
        others = (at for at in range(len(sample)) if at not in written.columns)
        numbers = {at: numbers_in(sample[at]) for at in others}
        self._numbers = {at: own for at, own in numbers.items() if np.isfinite(own).mean() > 0.5}
        self._counts = {at: time for at in self._numbers if (time := self._count(at))}

    def found(self, saved: Mapping[str, str]) -> FoundTime:
        """Return the time. Its columns and format are the stated ones, or else the `saved`."""
        options, notes = self._options, list[str]()
        times = list(self._by_spelling_and_name())
        wanted = options.time_column or saved.get("time_column")
        format = options.time_format or saved.get("time_format")
        columns = self._columns_called(wanted) if wanted else []
        if format:
            times = self._by_format(format, columns, times, saved.get("epoch"))
        elif len(columns) > 1:
            times = [self._in_columns(columns, times)]
        elif not any(self._is_dated(time) for time in times):
            times = self._by_place(times) or times
        if not times:
            return FoundTime(None, set(), [])
        at = 0
        if len(times) > 1 or (wanted and not format and len(columns) < 2):
            at, notes = chosen_time(list(map(self._candidate, times)), wanted, self._path)
        time = self._in_possible_orders(times[at])
        return FoundTime(time, {*self._written.columns, *self._counts, *time.columns}, notes)

    def _time(self, *pieces: Piece, epoch: Epoch | None = None) -> RowTime:
        """Return the time that these pieces give in turn."""
        spellings = itertools.product(*(piece.format.split("|") for piece in pieces))
        format = "|".join(" ".join(spelling) for spelling in spellings)
        columns = [column for piece in pieces for column in piece.columns]
        return RowTime.of(columns, in_each_order(format), self._sample, epoch)

    def _share_read(self, time: RowTime) -> float:
        return max(float(np.isfinite(own).mean()) for own in time.read(self._sample)[0].values())

    @staticmethod
    def _is_dated(time: RowTime) -> bool:
        return bool(re.search("%[djs]", time.format))

    # What the cells and the names show

    def _by_spelling_and_name(self) -> Iterator[RowTime]:
        """Yield every time that the table plainly has, the likeliest first."""
        written, parts = self._written, self._named_parts()
        serial = self._serial_date()
        date, epoch = self._named_date(parts), None
        if serial and "%Y" not in parts:
            date, epoch = Piece((serial[0],), "%s"), serial[1]
        yield from map(self._time, written.stamps)

        undated = []
        for clock in written.clocks:
            if written.dates:
                yield self._time(written.date_beside(clock), clock)
            elif date:
                yield self._time(date, clock, epoch=epoch)
            else:
                undated.append(replace(self._time(clock), is_doubtful=True))
        counts = [time for at, time in self._counts.items() if not (serial and at == serial[0])]
        yield from counts
        yield from undated

        clock_in_numbers = None if written.clocks else self._named_clock(parts)
        if clock_in_numbers and written.dates:
            yield replace(self._time(written.dates[0], clock_in_numbers), is_doubtful=True)
        elif clock_in_numbers:
            pieces = [date, clock_in_numbers] if date else [clock_in_numbers]
            yield replace(self._time(*pieces, epoch=epoch), is_doubtful=True)
        elif not (written.stamps or written.clocks or counts):
            yield from self._counts.values()

    def _count(self, at: int) -> RowTime | None:
        """Return the whole time that one number gives, if it does."""
        values = self._numbers[at][np.isfinite(self._numbers[at])]
        name = self._names[at]
        if values.max() < 1000 and "since" not in name.lower():
            return None
        time = None
        for format, digits in _WHOLE_TIMES.items():
            is_whole = len(f"{np.median(values):.0f}") == digits and not (values % 1).any()
            if is_whole and not self._options.epoch:
                packed = self._time(Piece((at,), format))
                time = packed if self._share_read(packed) > 0.5 else None
        if not time and (epoch := self._epoch(at, self._options.epoch)):
            time = self._time(Piece((at,), "%s"), epoch=epoch)
        return time and replace(time, is_doubtful=not names_time(name))

    def _epoch(self, at: int, stated: str | None) -> Epoch | None:
        values, name = numbers_in(self._sample[at]), self._names[at]
        values = values[np.isfinite(values)]
        steps = np.abs(np.diff(values[:8]))
        step = float(np.median(steps[steps > 0])) if steps.any() else 1.0
        # In a log, a time that steps by 0.25 may be the second of the day. No other is so quick.
        if names_time(name) and not self._is_log:
            name += " date"
        return find_epoch(values, name, stated, step)

    def _serial_date(self) -> tuple[int, Epoch] | None:
        """Return the first count that is always at midnight, as a spreadsheet's bare date is."""
        for at, column in self._numbers.items():
            days = column[np.isfinite(column)]
            is_new = np.r_[True, np.diff(days) != 0]
            name = self._names[at] or ("" if is_new[:8].all() else "date")  # a counter never rests
            epoch = self._counts[at].epoch if at in self._counts else None
            if not epoch and _DATE_ALONE.match(name):
                epoch = find_epoch(days[is_new], name, self._options.epoch, step=1)
            if epoch and np.mean(np.round(epoch.seconds(days[is_new])) % DAY_S == 0) > _NEARLY_ALL:
                return at, epoch
        return None

    def _named_parts(self) -> dict[str, int]:
        """Return the place of each numeric column that is named for a part of the time."""
        places = list(self._numbers)
        keys = [re.sub(r"[\[(].*|utc|[\W_]", "", self._names[at].lower()) for at in places]
        parts: dict[str, int] = {}
        for code, role in _PARTS.items():
            if self._written.dates and code in ("%Y", "%m", "%d", "%j"):
                continue
            for index in role.ranks(keys):
                at = places[index]
                is_minute = code == "%m" and keys[index] == "mm" and "%Y" not in parts
                is_in_range = np.nanmedian(self._numbers[at]) <= role.possible[1]
                if is_in_range and not is_minute and at not in parts.values():
                    parts.setdefault(code, at)
        return parts

    def _named_date(self, parts: Mapping[str, int]) -> Piece | None:
        year = {}
        if "%Y" in parts:
            year["%y" if np.nanmedian(self._numbers[parts["%Y"]]) < 100 else "%Y"] = parts["%Y"]
        if "%m" in parts and "%d" in parts:
            return _piece(year | {"%m": parts["%m"], "%d": parts["%d"]})
        if "%j" in parts or (year and "%d" in parts):
            return _piece(year | {"%j": parts.get("%j", parts.get("%d", 0))})
        for at in self._numbers:
            packed = Piece((at,), "%Y%j")
            is_named = re.search("(?i)dat|day|doy|ddd", self._names[at])
            if is_named and self._share_read(self._time(packed)) > _NEARLY_ALL:
                return packed if np.nanmin(self._numbers[at]) > 1e6 else None
        return None

    def _named_clock(self, parts: Mapping[str, int]) -> Piece | None:
        for codes in (("%H", "%M", "%S"), ("%H%M", "%S")):
            if codes[0] in parts:
                return _piece({code: parts[code] for code in codes if code in parts})
        # Seconds alone may count from any start, unless they are named for the day.
        if "%S" in parts and re.search(r"(?i)sod|of.?day", self._names[parts["%S"]]):
            return Piece((parts["%S"],), "%S")
        for at, values in self._numbers.items():  # a time of day that has lost its format
            is_fraction = np.mean((values >= 0) & (values <= 1)) > _NEARLY_ALL
            if is_fraction and (values % 1).any() and _TIME_OF_DAY.fullmatch(self._names[at]):
                return Piece((at,), "%J")
        return None

    # Numbers that no name explains

    def _by_place(self, undated: Sequence[RowTime]) -> list[RowTime]:
        """Return the only way in which unnamed numbers give a time. Several are a `Question`."""
        times = [time for time in self._unnamed() if self._is_plausible(time)]
        if not times or (undated and not self._is_dated(times[0])):
            return []
        times_s = [next(iter(time.read(self._sample)[0].values())) for time in times]
        # A reading that leaves out a part of the time gives many rows the same time.
        distinct = [len(np.unique(own_s[:FIRST_ROWS])) for own_s in times_s]
        kept = [at for at, count in enumerate(distinct) if count >= _NEARLY_ALL * max(distinct)]
        if self._is_log:  # a column that is always 0 is no level, and may as well be the seconds
            longest = max(kept, key=lambda at: len(times[at].columns))
            same = [at for at in kept if np.array_equal(times_s[at], times_s[longest], True)]
            kept = [longest, *(at for at in kept if at not in same)]
        rivals = [times[at] for at in kept]
        named = dates_in_name(self._path)
        if undated and named and day_of(np.nanmin(times_s[kept[0]])) not in named:
            rivals.append(undated[0])
        if len(rivals) == 1:
            return rivals if re.search("%[HI]", rivals[0].format) else []
        raise Question(
            "the time is in numbers that can be read in more than one way.",
            self._path,
            "time_format",
            tuple(Choice(time.format, self._described(time)) for time in rivals),
        )

    def _unnamed(self) -> Iterator[RowTime]:
        """Yield each usual run of numbers that could complete what the text gives of the time."""
        written, free = self._written, [at for at in self._numbers if at < _SEARCHED_COLUMNS]
        runs = [run for at in free for format in _UNNAMED_DATES if (run := self._run(at, format))]
        dates = list(written.dates[:1]) or runs
        if written.clocks:
            clock = written.clocks[0]
            beside = [date for date in dates if date.columns[-1] + 1 == clock.columns[0]]
            yield from (self._time(date, clock) for date in beside or dates)
            return
        for date in dates:
            for format in _UNNAMED_CLOCKS:
                run = self._run(date.columns[-1] + 1, format)
                if run and self._has_its_digits(run, date):
                    yield self._time(date, run)
            if not self._is_log:
                yield self._time(date)
        if not dates and free and (run := self._run(free[0], "%H %M %S")):
            yield self._time(run)

    def _has_its_digits(self, clock: Piece, date: Piece) -> bool:
        """Whether a clock in one number may have lost so many zeros from its front.

        That is so only just after midnight, and no logger runs only then on each of several days.
        """
        code, at = clock.format.split()[0], clock.columns[0]
        if clock.format == "%H%M %S" and np.nanmax(self._numbers[at + 1]) < 24:
            return False  # those are more likely a day and an hour
        if code == "%H" or np.nanmax(self._numbers[at]) > (24 if code == "%H%M" else 2400):
            return True
        lengths, digits = set(map(len, self._sample[at])), len(code)
        is_one_day = len(set(joined(self._sample, date.columns))) == 1
        return is_one_day and (min(lengths) < 4 or max(lengths) == digits)

    def _run(self, first: int, format: str) -> Piece | None:
        """Return the columns from `first` on, if they are whole numbers that could be these."""
        for at, code in enumerate(format.split(), first):
            if at not in self._numbers or _has_unit(self._names[at]):
                return None
            if "%S" not in code and np.nanmax(self._numbers[at] % 1):
                return None
            year = np.nanmedian(self._numbers[at]) // (1000 if code == "%Y%j" else 1)
            if "%Y" in code and not _UNNAMED_YEARS[0] <= year <= _UNNAMED_YEARS[1]:
                return None
        return Piece(tuple(range(first, first + len(format.split()))), format)

    def _is_plausible(self, time: RowTime) -> bool:
        """Whether nearly all its times exist and run one way, and a column of readings is left."""
        if self._numbers.keys() <= set(time.columns):
            return False
        for time_s in time.read(self._sample)[0].values():
            steps_s = np.diff(time_s[np.isfinite(time_s)])
            one_way = max(np.sum(steps_s >= 0), np.sum(steps_s <= 0))
            if np.isfinite(time_s).mean() >= _NEARLY_ALL and one_way >= _NEARLY_ALL * len(steps_s):
                return True
        return False

    def _described(self, time: RowTime) -> str:
        time_s = next(iter(time.read(self._sample)[0].values()))
        first, last = readable(np.nanmin(time_s)), readable(np.nanmax(time_s))
        span = f"{first} to {last}" if self._is_dated(time) else "on the date in the name"
        return f"columns {_numbers_of(time.columns)}: {span}"

    # What is stated

    def _columns_called(self, wanted: str) -> list[int]:
        """Return the places that `time_column` lists. One name that is unknown lists none."""
        columns = [(name, at + 1) for at, name in enumerate(self._names[: len(self._sample)])]
        if "," not in wanted or wanted in self._names:
            found = called(columns, wanted)
            return found if len(found) == 1 else []
        places = []
        for name in map(str.strip, wanted.split(",")):
            numbered = [("", number) for _, number in columns]
            found = called(numbered if name.isdecimal() else columns, name)
            if len(found) != 1:
                raise InputError(
                    f"`time_column` lists {excerpt(name)}, which is no column", self._path
                )
            places += found
        return places

    def _in_columns(self, columns: Sequence[int], known: Sequence[RowTime]) -> RowTime:
        """Return the time in several stated columns, whose format is not stated."""
        for time in known:
            if set(time.columns) == set(columns):
                return time
        if piece := Piece.spelled_in(self._sample, columns):
            return self._time(piece)
        times = [
            self._time(Piece(tuple(columns), f"{date} {clock}".strip()))
            for date in (*_UNNAMED_DATES, "%Y%m%d", "")
            for clock in _UNNAMED_CLOCKS
            if len(f"{date} {clock}".split()) == len(columns)
        ]
        times = [time for time in times if self._share_read(time) >= _NEARLY_ALL]
        cause = f"how is the time written in {excerpt(joined(self._sample, columns)[0])}?"
        choices = tuple(Choice(time.format, self._described(time)) for time in times)
        raise Question(cause, self._path, "time_format", choices)

    def _by_format(
        self, format: str, columns: Sequence[int], known: Sequence[RowTime], epoch: str | None
    ) -> list[RowTime]:
        """Return the times that are in this format: in these columns, or wherever they are."""
        options = self._options
        formats = {"": format}
        if not options.time_format and options.date_order:  # it overrules a saved order
            formats = in_each_order(format)
        words = range(1, len(format.split("|")[0].split()) + 1)
        places = range(min(len(self._sample), _SEARCHED_COLUMNS))
        runs = [tuple(places[first : first + count]) for first in places for count in words]
        runs = [*(time.columns for time in known), *runs]
        tried = [[tuple(columns)]] if columns else []
        if len(columns) == 1 or not (columns or options.time_column):
            tried.append([run for run in dict.fromkeys(runs) if set(columns) <= set(run)])
        for group in tried:
            times = [self._stated(run, formats, epoch) for run in group]
            shares = [self._share_read(time) for time in times]
            least = 0.5 if options.time_format else _NEARLY_ALL
            if max(shares, default=0) > least:
                least = _NEARLY_ALL * max(shares)
                return [time for time, share in zip(times, shares, strict=True) if share >= least]
        row = joined(self._sample, columns or range(len(self._sample)))[0]
        where = f"columns {options.time_column} of " if options.time_column else ""
        cause = f"{mention('time_format', format)} does not fit {where}rows such as {excerpt(row)}"
        raise InputError(cause, self._path)

    def _stated(
        self, columns: Sequence[int], formats: Mapping[str, str], saved_epoch: str | None
    ) -> RowTime:
        time = RowTime.of(columns, formats, self._sample)
        if "%s" not in time.format:
            return time
        count = next((at for at, code in time.numeric.items() if code == "%s"), None)
        if count is None:
            return RowTime.of(columns, {"": "%Y-%m-%d no count"}, self._sample)
        serial = self._serial_date()
        epoch = serial[1] if serial and serial[0] == count else None
        epoch = epoch or self._epoch(count, self._options.epoch)
        if saved_epoch and not self._options.epoch and not (epoch and epoch.name == saved_epoch):
            epoch = (
                self._epoch(count, saved_epoch) if saved_epoch == "unix" else EPOCHS[saved_epoch]
            )
        return replace(time, epoch=epoch or EPOCHS[self._options.epoch or "unix"])

    # The choice

    def _candidate(self, time: RowTime) -> Candidate:
        readings_s, offset_s = time.read(self._sample)
        if time.epoch and time.epoch.is_utc:
            offset_s = np.zeros(len(offset_s))
        hours = [at for clock in self._written.clocks for at in clock.columns]
        columns = sorted(time.columns, key=lambda at: (at not in hours, at))
        return Candidate(
            [(self._names[at], at + 1) for at in columns],
            [own_s - np.nan_to_num(offset_s) for own_s in readings_s.values()],
            bool(np.isfinite(offset_s).any()),
            time.is_doubtful or bool(_OF_ANOTHER_THING.search(self._names[columns[0]])),
            joined(self._sample, sorted(time.columns))[0],
        )

    def _in_possible_orders(self, time: RowTime) -> RowTime:
        """Drop the orders of day and month that the user, the sample or the name rule out."""
        if len(time.formats) == 1:
            return time
        options, texts = self._options, joined(self._sample, time.text_columns)
        readings_s = {order: midnights_s(texts, format) for order, format in time.formats.items()}
        stated = options.date_order or ""
        # In another instrument's file, an order that does not fit was meant for the log.
        if stated in readings_s and (self._is_log or stated in possible_orders(readings_s)):
            return time.in_orders([stated])
        named = [options.date] if options.date else dates_in_name(self._path)
        return time.in_orders(possible_orders(readings_s, named if len(named) == 1 else []))


def _has_unit(name: str) -> bool:
    return bool(re.search(r"(?i)db|mm\b|[\[(]|%|°", name))


def _piece(places: Mapping[str, int]) -> Piece:
    return Piece(tuple(places.values()), " ".join(places))


def _numbers_of(columns: Sequence[int]) -> str:
    return ",".join(str(at + 1) for at in columns)
