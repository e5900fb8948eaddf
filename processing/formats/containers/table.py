"""A table of a time and named numbers, from text or from any container."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset
from processing.formats.containers.reader import opened
from processing.formats.containers.series import Along, along_time
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Source
from processing.formats.text.timed_table import TimedTable, parse_timed_table
from processing.read_report import ReadReport
from processing.sampling.gaps import rounded_step_s
from processing.series import Floats


def read_table(source: Source, options: ReadOptions | None = None) -> TimedTable:
    """The source must be in memory."""
    with opened(source, options := options or ReadOptions()) as content:
        if isinstance(content, Source):
            return parse_timed_table(content, options)
        return table_of(content, options)


def table_of(dataset: Dataset, options: ReadOptions, series: Sequence[Along] = ()) -> TimedTable:
    """Of `series`, or else of all the variables along the time that has most.

    A variable is read, and asks which of its series is meant, only when its column is used.
    """
    if not (series := series or along_time(dataset, options)):
        raise InputError("no variable of numbers runs along its time", dataset.path)
    dims = [(each.time.variable.dims[0], len(each.time)) for each in series]
    usual = Counter(dims).most_common(1)[0][0]
    time = series[dims.index(usual)].time
    series = [
        e
        for e, dim in zip(series, dims, strict=True)
        if e.time is time or (dim == usual and dim[0])
    ]
    time_s, zone = time.read(options)
    order = np.argsort(time_s, kind="stable")[: np.isfinite(time_s).sum()]
    if not len(order):
        raise InputError(f"{time.variable.name} holds no possible time", dataset.path)
    notes = [*time.notes]
    if undated := len(time_s) - len(order):
        notes.append(f"{undated} rows with no possible time were left out")
    selected: dict[str, str] = {}

    @cache
    def column(index: int) -> Floats:
        values, picked = series[index].read(options.select)
        selected.update(picked)
        return values[order]

    understood = ReadReport(dataset.path, "", dataset.format, (time.taken,), zone)
    return TimedTable(
        dataset.path,
        time_s[order],
        tuple(each.variable.name for each in series),
        tuple(each.variable.unit for each in series),
        column,
        (None,) * len(series),
        tuple(f"# {key}: {value}" for key, value in dataset.attrs.items() if key == "simulated"),
        (*dataset.problems, *(InputError(note, dataset.path) for note in notes)),
        replace(
            understood, step_s=rounded_step_s(time_s[order]), rows=len(order), skipped_lines=undated
        ),
        selected,
        order,
        tuple(
            str(e.variable.attrs.get("standard_name") or e.variable.attrs.get("long_name", ""))
            for e in series
        ),
    )
