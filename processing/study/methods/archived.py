"""The method "none" on a data set that Fadewatch exported: its results are taken as they stand."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.attenuation import Attenuation, subtract
from processing.beacon.surroundings import Surroundings
from processing.events import Event, EventsByTime, Origin, in_time_order
from processing.formats.logs.campaign import Campaign
from processing.formats.results.netcdf import Archive
from processing.formats.store.encoding import fingerprint
from processing.formats.store.steps import Lifetime, step
from processing.samples import Samples, day_spans
from processing.series import Series
from processing.study.doubts import LOOSE_DB, DayToCheck
from processing.study.methods.method import Method
from processing.utc import DAY_S

_COLUMNS = ("reference_db", "excess_db", "clear_air_db", "uncertainty_db", "total_db")


@dataclass(frozen=True, eq=False)
class _File:
    archive: Archive
    start_s: float
    end_s: float
    sha256: str

    @property
    def fingerprint(self) -> str:
        return self.sha256


@dataclass(frozen=True, eq=False)
class ArchivedMethod(Method):
    """The reference, the flags, the clear air and the events are the files'. See `archived_method`.

    Attributes:
        files: The data sets.
        ending: Of the names of the channel's variables.
        events: Those in the files.
        doubted: The days that the files list as in doubt.
    """

    name = "none"
    follows_unmarked_fades = False
    files: tuple[_File, ...]
    ending: str
    events: tuple[Event, ...]
    doubted: tuple[date, ...]

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the files, from which all the rest was read."""
        return fingerprint(self.files, self.ending)

    @property
    def source(self) -> dict[str, str]:
        """What the files say that their excess is, if their level is C/N."""
        quantity = self.files[0].archive.channels[self.ending].get("quantity")
        return {"quantity": str(quantity)} if quantity else {}

    def with_events(self, marked: Sequence[Event]) -> list[Event]:
        """Return its events with those marked now, which replace automatic ones that they touch."""
        archived = set(self.events)
        new = [e for e in marked if e.origin is Origin.OPERATOR and e not in archived]
        deciding = EventsByTime(event for event in new if not event.is_remark)
        kept = [
            event
            for event in self.events
            if event.origin is Origin.OPERATOR or not deciding.touching(event.start_s, event.end_s)
        ]
        return in_time_order([*kept, *new])

    def clear_air_source(self, clear_air: ClearAir | None) -> str:
        archived = self.files[0].archive.channels[self.ending].get("clear_air", "")
        return super().clear_air_source(clear_air) or str(archived)

    def days_to_check(self, around: Surroundings, start_s: float, end_s: float) -> list[DayToCheck]:
        reasons = ("the data set lists it as in doubt",)
        return [
            DayToCheck(day, LOOSE_DB, reasons) for day in day_spans(self.doubted, start_s, end_s)
        ]

    def parameters(self) -> dict[str, object]:
        return {}

    def _bounded(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        """The files have their bounds already."""
        return self._attenuation(around, start_s, end_s, clear_air)

    def _attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        near = [f for f in self.files if f.start_s - DAY_S < end_s and f.end_s + DAY_S > start_s]
        parts = [file.archive.rows(self.ending, start_s, end_s) for file in near or self.files[:1]]
        rows = np.unique(np.concatenate([own.time_s for own, _ in parts]), return_index=True)[1]
        level = Series(
            *(
                np.concatenate([getattr(own, n) for own, _ in parts])[rows]
                for n in ("time_s", "values", "flags")
            )
        )
        columns = {
            name: np.concatenate([own.get(name, part.values * np.nan) for part, own in parts])[rows]
            for name in _COLUMNS
        }
        air_db = (
            columns.pop("total_db") - columns["excess_db"]
        )  # so that the total rounds as it did
        columns["clear_air_db"] = np.where(np.isnan(air_db), columns["clear_air_db"], air_db)
        archived = set(self.events)
        new = [event for event in around.events(start_s, end_s) if event not in archived]
        result = subtract(level, new, columns["reference_db"], np.zeros(len(level), np.bool_))
        return replace(result, **columns)  # type: ignore[arg-type]


@step(Lifetime.MEMORY, in_memory=16)
def archived_method(samples: Samples) -> ArchivedMethod | None:
    """Return None unless all the logs are such data sets, read by their level or their excess."""
    if not isinstance(samples, Campaign):
        return None
    files, endings = [], set()
    for file in samples.files:
        column = re.fullmatch(r"(?:level|excess)_db(\w*)", file.report.column)
        archive = Archive.of(file.report.path) if column else None
        if not (column and archive and column[1] in archive.channels):
            return None
        files.append(_File(archive, file.start_s, file.end_s, file.sha256))
        endings.add(column[1])
    if len(endings) > 1:
        return None
    ending = endings.pop()
    events = in_time_order({event for file in files for event in file.archive.events(ending)})
    doubted = sorted({day for file in files for day in file.archive.days_to_check(ending)})
    return ArchivedMethod(tuple(files), ending, tuple(events), tuple(doubted))
