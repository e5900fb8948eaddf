"""A log as named arrays: netCDF, HDF5, MATLAB, TDMS or LVM."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset
from processing.formats.containers.series import Along, along_time
from processing.formats.logs.assembly import assemble
from processing.formats.logs.level_column import choose_level, key_of
from processing.formats.logs.log import MAX_LEVEL_DB, Log, LogReport
from processing.formats.logs.quantity import Conversion, Quantity
from processing.formats.logs.roles import ALARM_NAME, LOCK_NAME
from processing.formats.text.layout import NoSamples
from processing.formats.text.options import ReadOptions
from processing.samples import SOURCE_KEYS
from processing.series import Bytes, Flag
from processing.understood import Taken, Understood


class Variables:
    """The level among a dataset's variables, with its time and its alarms."""

    def __init__(self, dataset: Dataset, options: ReadOptions, pilot: str | None) -> None:
        self._dataset, self._options, path = dataset, options, dataset.path
        series = along_time(dataset, options)
        self._is_ours = str(dataset.attrs.get("source", "")).startswith("Fadewatch")
        names = [each.variable.name for each in series]
        keys = [key_of(each.variable.short_name) for each in series]
        columns = {i: Quantity(n, n, series[i].variable.unit) for i, n in enumerate(names)}
        marks = [
            i
            for i, key in enumerate(keys)
            if key == "flags" or ALARM_NAME.fullmatch(key) or LOCK_NAME.fullmatch(key)
        ]
        candidates = [i for i in columns if i not in marks and names[i] != pilot]
        self._labels = tuple(names[index] for index in candidates)
        wanted = None if self._is_ours and options.column not in names else options.column
        if not candidates and dataset.problems:
            raise dataset.problems[0]
        index = choose_level(columns, candidates, wanted, lambda i: _start(series[i]), path)
        self._level = level = series[index]
        self._conversion = Conversion.of(columns[index], options, is_named=wanted is not None)
        group = names[index].rpartition("/")[0]
        beside = {
            keys[i]: each
            for i, each in enumerate(series)
            if each.variable.shape == level.variable.shape and names[i].rpartition("/")[0] == group
        }
        self._marks = next(
            (
                beside[keys[i]]
                for i in marks
                if keys[i] in beside and (self._is_ours or keys[i] != "flags")
            ),
            None,
        )
        self._counts = beside.get("counts") if self._is_ours else None

    def log(self, rows: slice) -> Log:
        dataset, options, time, path = (
            self._dataset,
            self._options,
            self._level.time,
            self._dataset.path,
        )
        values, selected = self._level.read(options.select, rows)
        time_s, zone = time.read(options, rows)
        notes = [*time.notes, *self._conversion.notes(values, path)]
        level_db, flags = self._conversion.to_db(values), self._flags(rows, len(values))
        if options.unlock_level_db is not None:
            flags[level_db <= options.unlock_level_db] |= np.uint8(Flag.ALARM)
        # A code such as -999 stays, for the fill values to settle.
        empty = (np.isnan(level_db) | (level_db >= MAX_LEVEL_DB)) & (flags & Flag.ALARM == 0)
        if undated := int(np.sum(np.isnan(time_s) & ~empty)):
            notes.append(f"{undated} rows with no possible time were left out")
        if not len(kept := np.flatnonzero(~empty & ~np.isnan(time_s))):
            raise NoSamples(
                f"{self._level.variable.name} holds no readings at a possible time", path
            )
        counts = np.full(len(values), np.nan)
        if self._counts:
            counts = self._counts.read(options.select, rows)[0]
        taken = [time.taken, self._conversion.taken]
        taken += [Taken("alarm", self._marks.variable.name)] if self._marks else []
        said = dataset.attrs if self._is_ours else {}
        report = LogReport(
            path=path,
            format=dataset.format.lower(),
            column=self._level.variable.name,
            columns=self._labels,
            simulated=str(dataset.attrs.get("simulated")) == "yes",
            details={key: str(said[key]) for key in (*SOURCE_KEYS, "simulated") if key in said},
            skipped_lines=undated,
            empty_cells=int(empty.sum()),
            repeated_rows=0,
            out_of_order_rows=0,
            warnings=(*map(str, dataset.problems), *(f"{path}: {note}" for note in notes)),
            understood=Understood(
                path, "log", dataset.format, tuple(taken), zone, None, 0, undated, selected
            ),
        )
        return assemble(time_s, level_db, flags, counts, kept, report, options)

    def _flags(self, rows: slice, count: int) -> Bytes:
        if not self._marks:
            return np.zeros(count, np.uint8)
        values = self._marks.read(self._options.select, rows)[0]
        if (key := key_of(self._marks.variable.short_name)) == "flags":
            return np.nan_to_num(values).astype(np.uint8) & np.uint8(
                Flag.ALARM | Flag.CONVERTER_END
            )
        in_alarm = np.abs(values) > 0 if ALARM_NAME.fullmatch(key) else values == 0
        return np.where(in_alarm, Flag.ALARM, 0).astype(np.uint8)


def _start(series: Along) -> str:
    """Its first value, if it is one series."""
    with suppress(InputError):
        if np.isfinite(first := series.read((), slice(0, 1))[0][0]):
            return f"{first:g}"
    return ""
