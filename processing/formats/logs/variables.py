"""A log as named arrays: netCDF, HDF5, MATLAB, TDMS or LVM."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Variable
from processing.formats.containers.series import Along, along_time
from processing.formats.logs.assembly import assemble
from processing.formats.logs.conversion import Conversion
from processing.formats.logs.level_column import choose_level, key_of
from processing.formats.logs.log import MAX_LEVEL_DB, Log, LogReport
from processing.formats.logs.quantity import Quantity
from processing.formats.logs.roles import ALARM_NAME, LOCK_NAME
from processing.formats.text.layout import NoSamples
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import Key, is_key, one_series, values_for
from processing.read_report import ColumnRole, ReadReport
from processing.samples import SOURCE_KEYS
from processing.series import Bytes, Flag, Floats, Ints

_SAMPLE = 2000
_NO_READING = re.compile("(loss_of|out_of|no|not|un)_?lock|alarm", re.IGNORECASE)


class Variables:
    """The level among a dataset's variables, with its time and its alarms."""

    def __init__(self, dataset: Dataset, options: ReadOptions, pilot: str | None) -> None:
        self._dataset, self._options, path = dataset, options, dataset.path
        series = along_time(dataset, options)
        self._is_ours = str(dataset.attrs.get("source", "")).startswith("Fadewatch")
        names = [each.variable.name for each in series]
        columns = {i: _quantity(each.variable) for i, each in enumerate(series)}
        marks = [i for i, each in enumerate(series) if self._alarm_test(each.variable)]
        keying = [i for i, each in enumerate(series) if _is_key(each.variable)]
        flags = [i for i, each in enumerate(series) if "flag_meanings" in each.variable.attrs]
        candidates = [i for i in columns if i not in marks + keying + flags and names[i] != pilot]
        self._labels = tuple(names[index] for index in candidates)
        wanted = None if self._is_ours and options.column not in names else options.column
        if not candidates and dataset.problems:
            raise dataset.problems[0]
        index = choose_level(columns, candidates, wanted, lambda i: _start(series[i]), path)
        self._level = level = series[index]
        sample = level.read(options.select, slice(0, _SAMPLE))[0]
        self._conversion = Conversion.of(columns[index], sample, options, is_named=bool(wanted))

        def is_beside(other: Variable) -> bool:
            group, own = (each.name.rpartition("/")[0] for each in (other, level.variable))
            return group == own and other.shape[: len(level.variable.shape)] == level.variable.shape

        beside = [i for i, each in enumerate(series) if is_beside(each.variable)]
        self._marks = next((series[i] for i in marks if i in beside), None)
        self._counts = next(
            (series[i] for i in beside if self._is_ours and names[i] == "counts"), None
        )
        self._keys = [
            each
            for each in dataset.variables.values()
            if each is not level.variable
            and len(level.variable.shape) == 1
            and is_beside(each)
            and _is_key(each)
        ]

    def log(self, rows: slice) -> Log:
        dataset, options, time, path = (
            self._dataset,
            self._options,
            self._level.time,
            self._dataset.path,
        )
        values, selected = self._level.read(options.select, rows)
        time_s, zone = time.read(options, rows)
        keys = [self._key(variable, rows) for variable in self._keys]
        chosen, by_key = one_series(keys, time_s, None, path)
        selected += by_key
        notes = [*time.notes, *self._conversion.notes(values[chosen], path)]
        level_db, flags = self._conversion.to_db(values), self._flags(rows, len(values))
        if options.unlock_level_db is not None:
            flags[level_db <= options.unlock_level_db] |= np.uint8(Flag.ALARM)
        # A code such as -999 stays, for the fill values to settle.
        empty = (np.isnan(level_db) | (level_db >= MAX_LEVEL_DB)) & (flags & Flag.ALARM == 0)
        if undated := int(np.sum(np.isnan(time_s) & ~empty)):
            notes.append(f"{undated} rows with no possible time were left out")
        if not len(kept := np.flatnonzero(chosen & ~empty & ~np.isnan(time_s))):
            raise NoSamples(
                f"{self._level.variable.name} holds no readings at a possible time", path
            )
        counts = np.full(len(values), np.nan)
        if self._counts:
            counts = self._counts.read(options.select, rows)[0]
        taken = [time.taken, self._conversion.taken]
        taken += [ColumnRole("alarm", self._marks.variable.name)] if self._marks else []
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
            understood=ReadReport(
                path, "log", dataset.format, tuple(taken), zone, None, 0, undated, selected
            ),
            quantity=self._conversion.kind,
        )
        return assemble(time_s, level_db, flags, counts, kept, report, options)

    def _flags(self, rows: slice, count: int) -> Bytes:
        if not (self._marks and (test := self._alarm_test(self._marks.variable))):
            return np.zeros(count, np.uint8)
        return test(self._marks.read(self._options.select, rows)[0]).astype(np.uint8)

    def _alarm_test(self, variable: Variable) -> Callable[[Floats], NDArray[Any]] | None:
        """From its values to their flags, if it tells of alarms."""
        key, said = key_of(variable.short_name), variable.attrs
        if self._is_ours and key == "flags":
            return lambda values: _whole(values) & (Flag.ALARM | Flag.CONVERTER_END)
        meanings = str(said.get("flag_meanings", "")).split()
        codes = np.ravel(said.get("flag_masks", said.get("flag_values", []))).tolist()
        if bad := [c for c, text in zip(codes, meanings, strict=False) if _NO_READING.search(text)]:
            if "flag_masks" in said:
                return lambda values: _whole(values) & sum(map(int, bad)) > 0
            return lambda values: np.isin(values, bad)
        if ALARM_NAME.fullmatch(key):
            return lambda values: np.abs(values) > 0
        return (lambda values: values == 0) if LOCK_NAME.fullmatch(key) else None

    def _key(self, variable: Variable, rows: slice) -> Key:
        labels, codes = np.unique(variable.labels((rows,)), return_inverse=True)
        name = variable.short_name
        return Key(name, labels.tolist(), codes, values_for(self._options.select, name), True)


def _whole(values: Floats) -> Ints:
    return np.nan_to_num(values).clip(0, 2**31).astype(np.int64)


def _quantity(variable: Variable) -> Quantity:
    """Its own description counts where its name says nothing sure."""
    own = Quantity(variable.name, variable.name, variable.unit)
    said = str(variable.attrs.get("long_name") or variable.attrs.get("standard_name") or "")
    described = replace(own, description=said)
    return described if described.is_attenuation and not own.is_surely_level else own


def _is_key(variable: Variable) -> bool:
    is_listed = len(variable.shape) == 1 + (variable.dtype == "S1") and variable.shape[0] > 0
    return is_listed and is_key(variable.short_name, variable.labels((slice(0, 100),)))


def _start(series: Along) -> str:
    """Its first value, if it is one series."""
    with suppress(InputError):
        if np.isfinite(first := series.read((), slice(0, 1))[0][0]):
            return f"{first:g}"
    return ""
