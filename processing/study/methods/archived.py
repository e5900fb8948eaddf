"""The method "none" on a data set that Fadewatch exported: its results are taken as they stand."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import Attenuation, subtract
from processing.events import Event, EventsByTime, Origin, in_time_order
from processing.formats.logs.campaign import Campaign
from processing.formats.results.netcdf import Archive
from processing.samples import Samples
from processing.series import Series
from processing.study.doubts import LOOSE_DB, DayToCheck
from processing.study.methods.method import Method
from processing.utc import DAY_S

_COLUMNS = ("reference_db", "excess_db", "clear_air_db", "uncertainty_db", "total_db")


@dataclass(frozen=True, eq=False)
class ArchivedMethod(Method):
    """The reference, the flags, the clear air and the events are the files'. Use `of`."""

    name = "none"
    follows_unmarked_fades = False
    _files: tuple[tuple[Archive, float, float, str], ...]  # with its span and its SHA-256
    _ending: str
    _events: tuple[Event, ...]
    _doubted: tuple[date, ...]

    @classmethod
    def of(cls, samples: Samples) -> ArchivedMethod | None:
        """None unless all the logs are such data sets, read by their level or their excess."""
        if not isinstance(samples, Campaign):
            return None
        files, endings = [], set()
        for file in samples.files:
            column = re.fullmatch(r"(?:level|excess)_db(\w*)", file.report.column)
            archive = Archive.of(file.report.path) if column else None
            if not (column and archive and column[1] in archive.channels):
                return None
            files.append((archive, file.start_s, file.end_s, file.sha256))
            endings.add(column[1])
        ending = endings.pop()
        events = in_time_order({event for own, *_ in files for event in own.events(ending)})
        doubted = tuple(sorted({day for own, *_ in files for day in own.days_to_check(ending)}))
        return None if endings else cls(tuple(files), ending, tuple(events), doubted)

    @property
    def source(self) -> dict[str, str]:
        """What the files say that their excess is, if their level is C/N."""
        quantity = self._files[0][0].channels[self._ending].get("quantity")
        return {"quantity": str(quantity)} if quantity else {}

    def with_own_events(self, analysis: Analysis) -> Analysis:
        """What the operator marks now replaces the automatic events that it overlaps."""
        archived = set(self._events)
        marked = [e for e in analysis.marked if e.origin is Origin.OPERATOR and e not in archived]
        deciding = EventsByTime(event for event in marked if not event.is_remark)
        kept = [
            own
            for own in self._events
            if own.origin is Origin.OPERATOR or not deciding.touching(own.start_s, own.end_s)
        ]
        return analysis.changed(
            in_time_order([*kept, *marked]), replace(analysis.settings, find_events=False)
        )

    def clear_air_source(self, clear_air: ClearAir | None) -> str:
        own = self._files[0][0].channels[self._ending].get("clear_air", "")
        return super().clear_air_source(clear_air) or str(own)

    def days_to_check(self, analysis: Analysis, start_s: float, end_s: float) -> list[DayToCheck]:
        days = sorted(set(self._doubted) & analysis.campaign.spans(start_s, end_s).keys())
        return [DayToCheck(day, LOOSE_DB, ("the data set lists it as in doubt",)) for day in days]

    def part(self, start_s: float, end_s: float) -> ArchivedMethod:
        near = [own for own in self._files if own[1] - DAY_S < end_s and own[2] + DAY_S > start_s]
        return replace(self, _files=tuple(near) or self._files[:1])

    def parameters(self) -> dict[str, object]:
        return {}

    def _bounded(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        """The files have their bounds already."""
        return self._attenuation(analysis, start_s, end_s, clear_air)

    def _attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        near = self.part(start_s, end_s)._files
        parts = [own.rows(self._ending, start_s, end_s) for own, *_ in near]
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
        archived = set(self._events)
        new = [event for event in analysis.events(start_s, end_s) if event not in archived]
        result = subtract(level, new, columns["reference_db"], np.zeros(len(level), np.bool_))
        return replace(result, **columns)  # type: ignore[arg-type]
