"""The table in any file: of its text, or of the variables that run along its time."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Variable
from processing.formats.containers.reader import opened
from processing.formats.containers.series import Along, along_time
from processing.formats.text.options import ReadOptions
from processing.formats.text.rows import table_in
from processing.formats.text.selection import Key, is_key, values_for
from processing.formats.text.skipped import Skipped
from processing.formats.text.source import Source
from processing.formats.text.table import Heading, Needs, Records, Table
from processing.formats.text.timed_table import TimedTable
from processing.formats.text.zones import settled_zone, stated_zone
from processing.read_report import ReadReport
from processing.series import Floats

_SAMPLE = slice(0, 200)


@contextmanager
def timed_table(
    source: Source, options: ReadOptions, most_columns: int | None = None
) -> Iterator[TimedTable]:
    """A variable is read, and asks which of its series is meant, only when its column is used."""
    with opened(source, options) as content:
        if isinstance(content, Dataset):
            yield timed_variables(content, options, along_time(content, options))
        else:
            yield TimedTable(table_in(content, options), most_columns)


def timed_variables(dataset: Dataset, options: ReadOptions, series: Sequence[Along]) -> TimedTable:
    """Of those `series` that run along the time that most of them have."""
    dims = [(each.time.variable.dims[0], len(each.time)) for each in series]
    for usual, _ in Counter(dims).most_common(1):
        time = series[dims.index(usual)].time
        pairs = zip(series, dims, strict=True)
        series = [each for each, dim in pairs if each.time is time or (dim == usual and dim[0])]
    return TimedTable(table_of_variables(dataset, options, series))


def table_of_variables(dataset: Dataset, options: ReadOptions, series: Sequence[Along]) -> Table:
    if not series:
        cause = "no variable of numbers runs along its time"
        raise next(iter(dataset.problems), InputError(cause, dataset.path))

    def sample(each: Along) -> list[str]:
        """None, while it is open which of its series is meant."""
        with suppress(InputError):
            return [f"{value:.12g}" for value in each.read(options.select, _SAMPLE)[0].tolist()]
        return []

    def heading(number: int, each: Along) -> Heading:
        own = each.variable
        said = str(own.attrs.get("standard_name") or own.attrs.get("long_name", ""))
        return Heading(
            own.name, own.unit, number, cache(partial(sample, each)), said, own.attrs, _group(own)
        )

    return Table(
        path=dataset.path,
        format=dataset.format,
        columns=[heading(*each) for each in enumerate(series, 1)],
        header=[each.variable.name for each in series],
        title=[
            f"# {key}: {value}" for key, value in dataset.attrs.items() if isinstance(value, str)
        ],
        read=partial(_records, dataset, options, series),
    )


def _records(
    dataset: Dataset, options: ReadOptions, series: Sequence[Along], needs: Needs
) -> Records:
    first, selected = series[needs.columns[0]], dict[str, str]()

    @cache
    def column(index: int) -> Floats:
        values, picked = series[index].read(options.select, needs.rows)
        selected.update(picked)
        return values

    time = first.clock(options)
    notes, variable = [*time.notes], time.variable
    own, whole = (
        stated_zone("", [f"{key}: {value!s}" for key, value in said.items() if np.isscalar(value)])
        for said in (variable.attrs, dataset.attrs)
    )
    # By CF a count is in UTC unless its unit says otherwise, and the file's zone may be the site's.
    is_counted = variable.attrs.get("wall_clock") is None and re.search(
        r" since [\d-]+([T ][\d:.]+)?$", variable.unit
    )
    stated = stated_zone(variable.short_name, ()) or own or ("" if is_counted else whole)
    wall_clock = partial(
        settled_zone, stated, options.timezone, whole, needs.is_log, notes, dataset.path
    )
    is_local = bool(is_counted and (own or whole) not in ("", "UTC", "UTC+00:00"))
    time_s, zone = time.read(needs.rows, wall_clock, is_local=is_local)
    if undated := int(np.isnan(time_s).sum()):
        notes.append(f"{undated} rows with no possible time were left out")
    taken = [series[index].variable for index in needs.required]
    keys = [
        key
        for each in dataset.variables.values()
        if each not in taken and _group(each) == (_group(first.variable)[0], (len(time),))
        if (key := _key(each, options, needs.rows))
    ]
    report = ReadReport(dataset.path, "", dataset.format, (time.taken,), zone)
    return Records(
        time_s, column, keys, report, selected, notes, Skipped(undated), dataset.problems
    )


def _group(variable: Variable) -> tuple[str, tuple[int, ...]]:
    is_letters = variable.dtype == "S1" and len(variable.shape) == 2
    return variable.name.rpartition("/")[0], variable.shape[: 1 if is_letters else None]


def _key(variable: Variable, options: ReadOptions, rows: slice) -> Key | None:
    name = variable.short_name
    if not (
        (wanted := values_for(options.select, name)) or is_key(name, variable.labels((_SAMPLE,)))
    ):
        return None
    labels, codes = np.unique(variable.labels((rows,)), return_inverse=True)
    return Key(name, labels.tolist(), codes, wanted, True)
