"""What a logger writes when it has no reading: an empty cell, or one exact number such as −99.9."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.formats.logs.log import Log
from processing.formats.text.options import ReadOptions
from processing.limits import LEAST_FADE_DB, LONGEST_LOSS_S
from processing.sampling.gaps import find_gaps
from processing.series import Bools, Flag, Floats, Series

Counts = tuple[tuple[float, int], ...]  # distinct readings in dB, each with how often it occurs

_KEPT = 16  # distinct readings at the bottom of a log's range
_MOST_FILLS = 3
_LEAST_GAP_DB = 5.0  # between a fill value that repeats and the nearest true reading
_GAP_SPACINGS = 10.0  # the same, in the spacings of the true readings
_LONE_GAP_DB = 15.0  # the same, for a value that looks like a code
_LIKE_A_CODE = re.compile(r"0|-?(99+(\.9+)?|[12]00+|12[78]|25[56]|32\.?7\.?6[78])")
_BESIDE_ZERO_DB = 1.0
_TOO_MANY_ZEROS = 5  # times as many as any value beside it has
_CLEAR_OF_ZERO_DB = 3.0  # a level that is usually nearer to 0 may well rest there


@dataclass(frozen=True)
class Extremes:
    """The readings of a log among which a fill value would be.

    Attributes:
        lowest: Its lowest distinct readings, from the lowest.
        highest: Its two highest, from the lower.
        zeros: How many readings are exactly 0.
        due_zeros: How many would be, by how often the values beside 0 occur.
        others: How many readings are not 0.
        usual_db: Their median.
    """

    lowest: Counts = ()
    highest: Counts = ()
    zeros: int = 0
    due_zeros: float = 0.0
    others: int = 0
    usual_db: float = 0.0

    @classmethod
    def in_log(cls, log: Log) -> Extremes:
        """Those of a log. Our own recorder flags what is no reading, so its logs have none."""
        return cls() if log.report.format == "fadewatch" else cls.of(log.level)

    @classmethod
    def of(cls, level: Series) -> Extremes:
        """Those of some samples."""
        readings_db = level.values[~level.has(Flag.ALARM) & np.isfinite(level.values)]
        values_db, counts = np.unique(readings_db, return_counts=True)
        other_db, other_counts = values_db[values_db != 0], counts[values_db != 0]
        is_beside = np.abs(other_db) <= _BESIDE_ZERO_DB
        spacing_db = np.diff(np.sort(np.r_[0, other_db[is_beside]])).min(initial=_BESIDE_ZERO_DB)
        others = int(other_counts.sum())
        middle = np.searchsorted(np.cumsum(other_counts), others / 2)
        return cls(
            tuple(zip(values_db[:_KEPT].tolist(), counts[:_KEPT].tolist(), strict=True)),
            tuple(zip(values_db[-2:].tolist(), counts[-2:].tolist(), strict=True)),
            len(readings_db) - others,
            float(other_counts[is_beside].sum() * spacing_db / (2 * _BESIDE_ZERO_DB)),
            others,
            float(other_db[middle]) if others else 0.0,
        )

    @classmethod
    def among(cls, logs: Iterable[Extremes]) -> Extremes:
        """Those of several logs together."""
        logs, lowest, highest = list(logs), Counter[float](), Counter[float]()
        for log in logs:
            lowest.update(dict(log.lowest))
            highest.update(dict(log.highest))
        return cls(
            tuple(sorted(lowest.items())[:_KEPT]),
            tuple(sorted(highest.items())[-2:]),
            sum(log.zeros for log in logs),
            sum(log.due_zeros for log in logs),
            sum(log.others for log in logs),
            float(np.median([log.usual_db for log in logs if log.others] or [0])),
        )

    def has(self, value_db: float) -> bool:
        """Whether the log has this fill value."""
        return value_db in dict(self.lowest + self.highest) or (value_db == 0 and self.zeros > 0)


@dataclass(frozen=True)
class Fill:
    """The fill values of a record in dB, and a warning for each that the user did not state."""

    values_db: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def among(cls, logs: Iterable[Extremes], options: ReadOptions) -> Fill:
        """Find them, unless the user has stated a fill value or an unlock level."""
        if options.fill_db is not None:
            return cls((options.fill_db,))
        if not options.find_fill or options.unlock_level_db is not None:
            return cls()
        extremes = Extremes.among(logs)
        found = _too_many_zeros(extremes) | _far_above(extremes) | _far_under(extremes.lowest)
        warnings = (
            f"{value_db:g} dB occurs {why}, so it is taken for a fill value, which is no reading; "
            'if it is a level, give `fill_db="none"`'
            for value_db, why in found.items()
        )
        return cls(tuple(found), tuple(warnings))

    def removed_from(self, level: Series) -> Series:
        """The samples, with an alarm and no level in place of each."""
        filled = np.isin(level.values, self.values_db)
        if not filled.any():
            return level
        flags = level.flags.copy()
        flags[filled] |= np.uint8(Flag.ALARM)
        return Series(level.time_s, np.where(filled, np.nan, level.values), flags)


def without_fill(log: Log, options: ReadOptions) -> Log:
    """For a log that is read alone. A campaign judges by all its logs together."""
    fill = Fill.among([Extremes.in_log(log)], options)
    warnings = (*log.report.warnings, *(f"{log.report.path}: {text}" for text in fill.warnings))
    return Log(fill.removed_from(log.level), log.counts, replace(log.report, warnings=warnings))


def empty_in_fades(time_s: Floats, level_db: Floats) -> Bools:
    """Which rows with no level may be a loss of lock, and so are kept as alarms.

    They lie beside a reading that is lower than usual. A column that is read less often than the
    others of its table has empty cells too, but those leave no gap among its readings.
    """
    is_empty = ~np.isfinite(level_db) & np.isfinite(time_s)
    if not is_empty.any() or np.sum(is_reading := np.isfinite(level_db + time_s)) < 2:
        return np.zeros(len(time_s), np.bool_)
    order = np.argsort(time_s[is_reading], kind="stable")
    read_s, read_db = time_s[is_reading][order], level_db[is_reading][order]
    is_low = read_db <= np.quantile(read_db, 0.9) - LEAST_FADE_DB
    # Hole number n lies before reading number n, and the last one after all readings.
    is_hole = np.zeros(len(read_s) + 1, np.bool_)
    is_hole[[0, *(find_gaps(read_s) + 1), -1]] = True
    ends_s = np.r_[time_s[is_empty].min(), read_s, time_s[is_empty].max()]
    is_hole &= (np.r_[False, is_low] | np.r_[is_low, False]) & (np.diff(ends_s) <= LONGEST_LOSS_S)
    holes = np.searchsorted(read_s, time_s[is_empty])
    is_empty[is_empty] = is_hole[holes] & ~np.isin(time_s[is_empty], read_s)
    return is_empty


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


def _far_under(lowest: Counts) -> dict[float, str]:
    for count in range(min(_MOST_FILLS, len(lowest) - 1), 0, -1):
        others_db = [value_db for value_db, _ in lowest[count:]]
        if all(_stands_apart(*entry, others_db) for entry in lowest[:count]):
            return {
                db: f"{_times(times)} and lies {others_db[0] - db:.1f} dB under every other level"
                for db, times in lowest[:count]
            }
    return {}


def _stands_apart(value_db: float, count: int, others_db: Sequence[float]) -> bool:
    """The deepest samples of a storm are sparse too, but they do not repeat far below the rest."""
    gap_db = others_db[0] - value_db
    if value_db <= 0 and _LIKE_A_CODE.fullmatch(f"{value_db:g}") and gap_db >= _LONE_GAP_DB:
        return True
    if count < 2 or len(others_db) < 2:
        return False
    return gap_db >= max(_LEAST_GAP_DB, _GAP_SPACINGS * float(np.median(np.diff(others_db))))


def _far_above(extremes: Extremes) -> dict[float, str]:
    if len(extremes.lowest) < 3:  # of two values, the higher may be the clear sky
        return {}
    (next_db, _), (value_db, count) = extremes.highest
    is_code = value_db >= 0 and _LIKE_A_CODE.fullmatch(f"{abs(value_db):g}")
    if not is_code or value_db - next_db < _LONE_GAP_DB:
        return {}
    gap = f"{value_db - next_db:.1f} dB above every other level"
    return {abs(value_db): f"{_times(count)} and lies {gap}"}


def _too_many_zeros(extremes: Extremes) -> dict[float, str]:
    """A modem may write 0 for no reading, though its true readings pass through 0 in a fade."""
    is_frequent = extremes.zeros >= _TOO_MANY_ZEROS * max(extremes.due_zeros, 1)
    is_in_fades = extremes.usual_db >= _CLEAR_OF_ZERO_DB and extremes.zeros < extremes.others
    if not (is_frequent and is_in_fades):
        return {}
    return {0.0: f"{_times(extremes.zeros)}, far more often than the levels beside it"}
