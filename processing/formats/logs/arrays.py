"""A record that is already in memory, taken by the same rules as a log."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.logs.conversion import Conversion, what_it_holds
from processing.formats.logs.fill import Extremes, Fill, empty_in_fades
from processing.formats.logs.log import MAX_LEVEL_DB
from processing.formats.logs.ordering import in_order
from processing.formats.logs.quantity import Quantity
from processing.formats.logs.receiver_limits import limits_of
from processing.formats.store.encoding import fingerprint
from processing.formats.text.options import ReadOptions
from processing.formats.text.strays import without_strays
from processing.limits import Limit, limits_between
from processing.samples import CN_LOSS, SOURCE_KEYS, Levels, Samples
from processing.sampling.bottoms import find_bottoms
from processing.sampling.resolution import resolution_db
from processing.series import Bytes, Flag, Floats, Series
from processing.utc import DAY_S, day_of


@dataclass(frozen=True, eq=False)
class _HeldLevels:
    samples: Series

    def level(self, start_s: float, end_s: float) -> Series:
        return self.samples.between(start_s, end_s)

    def count(self, start_s: float, end_s: float) -> int:
        return len(self.level(start_s, end_s))


class ArraySamples(Samples):
    """Arrays of times, levels and flags as a record."""

    def __init__(
        self,
        time_s: Floats,
        level_db: Floats,
        flags: Bytes,
        options: ReadOptions,
        source: Mapping[str, Any],
        name: str = "",
        sent_dbm: Floats | None = None,
    ) -> None:
        """`source` may hold a log's details, which say whether it is simulated.

        A column's `name` says what it holds, as in a file. `sent_dbm` is a transmit power for each
        sample, which is taken out of its level.
        """
        self._details = {k: str(source[k]) for k in SOURCE_KEYS if k in source}
        self._details["simulated"] = "yes" if source.get("simulated") == "yes" else "no"
        if source.get("quantity") in ("cn", CN_LOSS) and not options.quantity:
            options = replace(options, quantity="cn")
        conversion = Conversion.of(
            Quantity(name or "level", name or "level"), level_db, options, is_chosen=True
        )
        self._quantity, notes = conversion.kind, conversion.notes(level_db, None) if name else []
        if name and (doubt := conversion.doubt(level_db)):
            raise what_it_holds(doubt, None)
        level_db = conversion.to_db(level_db)
        if options.unlock_level_db is not None:
            flags = np.where(
                level_db <= options.unlock_level_db, flags | np.uint8(Flag.ALARM), flags
            )
        flags = np.where(empty_in_fades(time_s, level_db), flags | np.uint8(Flag.ALARM), flags)
        rows = np.flatnonzero(np.isfinite(level_db) | (flags & Flag.ALARM > 0))
        dated = without_strays(time_s, rows, notes, None)
        level, kept, tallies = in_order(
            time_s.round(3), level_db, flags, dated, as_recorded=options.as_recorded
        )
        fill = Fill.among([Extremes.of(level)], options)
        level = fill.removed_from(level)
        if sent_dbm is not None:
            level = replace(level, values=level.values - sent_dbm[kept])
        impossible = ~(np.abs(level.values) < MAX_LEVEL_DB) & ~level.has(Flag.ALARM)
        self._level = level[~impossible]
        if not len(self._level):
            raise InputError("there is no sample with a level in dB")
        notes += tallies.notes(empty=len(time_s) - len(rows), impossible=int(impossible.sum()))
        self.warnings = [*notes, *fill.warnings]
        self._resolution_db = resolution_db(self._level)
        self._read = {"inputs": [], "options": options.values(), "fill_values_db": fill.values_db}
        self._days = [day_of(n * DAY_S) for n in np.unique(self._level.time_s // DAY_S).tolist()]
        bottoms = find_bottoms(self._level, self._resolution_db)
        self._limits = limits_of(bottoms, self._days, self._quantity, options)

    @property
    def days(self) -> list[date]:
        return self._days

    @property
    def quantity(self) -> str:
        return self._quantity

    @property
    def span_s(self) -> tuple[float, float]:
        return self._level.time_s[0], self._level.time_s[-1]

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self._level, self._details, self._quantity, self._read)

    def levels(self, start_s: float, end_s: float) -> Levels:
        return _HeldLevels(self._level.between(start_s, end_s))

    def resolution_db(self, start_s: float = -math.inf, end_s: float = math.inf) -> float:
        return self._resolution_db

    def limits(self, start_s: float, end_s: float) -> dict[int, Limit]:
        return limits_between(self._limits, start_s, end_s)

    def details(self) -> dict[str, str]:
        return self._details

    def provenance(self) -> dict[str, Any]:
        return self._read
