"""Fill values: the one exact number, such as −99.9, that a logger writes when it has no reading."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.formats.logs.log import Log
from processing.formats.text.options import ReadOptions
from processing.sampling.gaps import usual_step_s
from processing.series import Flag, Series

_KEPT = 16
_MOST_FILLS = 3
_LEAST_GAP_DB, _GAP_SPACINGS = 5.0, 10.0
_LONE_GAP_DB = 15.0
_LIKE_A_CODE = re.compile(r"-(99+(\.9+)?|[12]00+|12[78]|25[56]|32\.?7\.?6[78])")
_FALLEN_DB, _FALLEN_SHARE = 3.0, 0.25
_BESIDE_STEPS = 5


@dataclass(frozen=True)
class Lowest:
    """A log's lowest distinct readings in dB, each with how often it occurs."""

    counts: tuple[tuple[float, int], ...] = ()

    @classmethod
    def in_log(cls, log: Log) -> Lowest:
        """Our own recorder flags what is no reading."""
        return cls() if log.report.format == "fadewatch" else cls.of(log.level)

    @classmethod
    def among(cls, logs: Iterable[Lowest]) -> Lowest:
        tally = Counter[float]()
        for log in logs:
            tally.update(dict(log.counts))
        return cls(tuple(sorted(tally.items())[:_KEPT]))

    @classmethod
    def of(cls, level: Series) -> Lowest:
        values_db, counts = np.unique(_readings(level).values, return_counts=True)
        return cls(tuple(zip(values_db[:_KEPT].tolist(), counts[:_KEPT].tolist(), strict=True)))


@dataclass(frozen=True)
class Fill:
    """The fill values of a record, and its weakest true reading."""

    counts: tuple[tuple[float, int], ...] = ()
    weakest_db: float = np.nan
    is_stated: bool = False

    @classmethod
    def among(cls, logs: Iterable[Lowest], options: ReadOptions) -> Fill:
        """A stated fill value or unlock level is the user's word, and ends the search."""
        lowest = Lowest.among(logs).counts
        if options.fill_db is not None:
            others = (value_db for value_db, _ in lowest if value_db != options.fill_db)
            return cls(((options.fill_db, 0),), next(others, np.nan), True)
        if not options.find_fill or options.unlock_level_db is not None:
            return cls()
        for count in range(min(_MOST_FILLS, len(lowest) - 1), 0, -1):
            others_db = [value_db for value_db, _ in lowest[count:]]
            if all(_stands_apart(*entry, others_db) for entry in lowest[:count]):
                return cls(tuple(lowest[:count]), others_db[0])
        return cls()

    @property
    def values_db(self) -> list[float]:
        return [value_db for value_db, _ in self.counts]

    @property
    def warnings(self) -> list[str]:
        return [
            f"{value_db:g} dB occurs {'once' if count == 1 else f'{count} times'} and lies "
            f"{self.weakest_db - value_db:.1f} dB under every other level, so it is taken for a "
            'fill value, which is no reading; if it is a level, give `fill_db="none"`'
            for value_db, count in self.counts
            if not self.is_stated
        ]

    def cleaned(self, log: Log) -> Log:
        return replace(log, level=self.removed_from(log.level))

    def removed_from(self, level: Series) -> Series:
        """Each becomes an alarm with no level, and invalid too unless the level fell into it.

        Loss of lock in a fade exceeds every threshold. A logger's hiccup in drizzle must not.
        """
        filled = np.isin(level.values, self.values_db)
        if not filled.any():
            return level
        readings, at_s = _readings(level[~filled]), level.time_s[filled]
        fell = np.zeros(len(at_s), np.bool_)
        if len(readings):
            usual_db = float(np.median(readings.values))
            depth_db = np.fmax(_FALLEN_DB, _FALLEN_SHARE * (usual_db - self.weakest_db))
            after = np.searchsorted(readings.time_s, at_s)
            sides = np.clip([after - 1, after], 0, len(readings) - 1)
            # Lock may stay lost for long, so each run is judged by the readings at its ends.
            run = np.cumsum(np.diff(after, prepend=-1) > 0) - 1
            reach_s = _BESIDE_STEPS * usual_step_s(level.time_s)
            is_low = readings.values[sides] <= usual_db - depth_db
            is_beside = np.abs(readings.time_s[sides] - at_s) <= reach_s
            fell = np.bincount(run, (is_low & is_beside).any(axis=0))[run] > 0
        flags = level.flags.copy()
        flags[filled] |= np.where(fell, Flag.ALARM, Flag.ALARM | Flag.INVALID).astype(np.uint8)
        return Series(level.time_s, np.where(filled, np.nan, level.values), flags)


def without_fill(log: Log, options: ReadOptions) -> Log:
    """For a log that is read alone. A campaign judges by all its logs together."""
    fill = Fill.among([Lowest.in_log(log)], options)
    warnings = (*log.report.warnings, *(f"{log.report.path}: {text}" for text in fill.warnings))
    return replace(fill.cleaned(log), report=replace(log.report, warnings=warnings))


def _readings(level: Series) -> Series:
    return level[~level.has(Flag.ALARM) & np.isfinite(level.values)]


def _stands_apart(value_db: float, count: int, others_db: Sequence[float]) -> bool:
    """The deepest samples of a storm are sparse too, but they do not repeat far below the rest."""
    gap_db = others_db[0] - value_db
    if _LIKE_A_CODE.fullmatch(f"{value_db:g}") and gap_db >= _LONE_GAP_DB:
        return True
    if count < 2 or len(others_db) < 2:
        return False
    return gap_db >= max(_LEAST_GAP_DB, _GAP_SPACINGS * float(np.median(np.diff(others_db))))
