"""Read a rain gauge's record from one file or from many."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question
from processing.formats.containers import telegrams
from processing.formats.containers.reader import READERS
from processing.formats.containers.table import timed_table
from processing.formats.meteo.gauge import Gauge
from processing.formats.meteo.precipitation import codes_and_faults, liquid_rate_mm_h
from processing.formats.meteo.rain_columns import chosen_rain
from processing.formats.meteo.rain_rates import rain_rates
from processing.formats.text.collecting import collect, one_error
from processing.formats.text.dialect import refuse_unused
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.registry import reader_of
from processing.formats.text.source import Paths, Source, listed
from processing.formats.text.timed_table import TimedTable
from processing.read_report import ColumnRole
from processing.sampling.gaps import usual_step_s
from processing.utc import DAY_S, readable
from processing.workers import Progress, unwatched

_HEAVIEST_MM_H = 2000
_WETTEST_DAY_MM_H = 80  # the record, on Réunion in 1966, is 1825 mm
_TIME_ALONE = re.compile(r'"?[\d/.-]{6,10}[ T][\d:.]{4,15}( ?[AP]M|Z|[+-][\d:]{4,5})?"?\s*')
_ONE_READING_BYTES = 8000  # a telegram with its spectrum has about 5000
_READINGS_AT_ONCE = 5000
_COLUMNS_HELD = 60  # of each of many files. A disdrometer's spectrum comes after them


def read_gauge(
    paths: Paths, options: ReadOptions | None = None, progress: Progress = unwatched
) -> Gauge:
    """Read a rain gauge. The result has `time_s`, `rate_mm_h`, `warnings` and `understood`.

    Args:
        paths: Files, folders and zip archives of one gauge. Each is a table of a rate, of the
            depth since the row before, of a running total or of a bucket's tips, as the column's
            name, unit and values say; by default mm/h.
        options: Its dialect, date and time zone, if it does not say; and `gauge_column`,
            `tip_size_mm` and `select`.
        progress: Called with the task, the steps done and the steps in all.
    """
    given = options or ReadOptions()
    files, problems = collect(
        paths, lambda raw, path: [Source(path, raw)], "gauge files", unwatched
    )
    sources, named = list(_as_tables(files)), listed(paths)
    options = AmongFiles.of(given, is_shared=len(sources) > 1)
    most_columns = _COLUMNS_HELD if len(sources) > 1 and not options.gauge_column else None
    tables: list[TimedTable] = []
    with ExitStack() as opened:
        for done, source in enumerate(sources):
            progress("Reading gauge files", done, len(sources))
            try:
                table = opened.enter_context(timed_table(source, options, most_columns))
            except InputError as error:
                if source.path in named or isinstance(error, Question):
                    raise
                problems.append(error)
            else:
                tables.append(table)
        if not tables or any(problem.path in named for problem in problems):
            raise one_error(problems, "none of these files is a gauge's")
        tables.sort(key=lambda table: table.time_s[0])
        parts = []
        for _, group in itertools.groupby(tables, lambda table: (table.names, table.units)):
            _refuse_two_gauges(alike := list(group), options)
            parts.append(_gauge_in(TimedTable.joined(alike), options))
    gauge = _joined(parts)
    if not AmongFiles.of(given).is_shared:
        refuse_unused(given.values(), gauge.understood)
    left_out = (f"{problem} (the file was left out)" for problem in problems)
    return replace(gauge, warnings=(*gauge.warnings, *left_out))


def _as_tables(sources: Sequence[Source]) -> Iterator[Source]:
    """Yield each file, but join those of one telegram each, and give a list of tips a column."""
    readings: dict[object, list[Source]] = {}
    for source in sources:
        is_small = len(sources) > 1 and len(source.raw) < _ONE_READING_BYTES
        if is_small and (reader := reader_of(source, READERS)) in telegrams.READERS:
            readings.setdefault(reader, []).append(source)
        else:
            yield _as_tips(source) if _is_times_alone(source) else source
    for alike in readings.values():
        for first in range(0, len(alike), _READINGS_AT_ONCE):
            yield telegrams.joined(alike[first : first + _READINGS_AT_ONCE])


def _is_times_alone(source: Source) -> bool:
    top = [line for line in source.top.split("\n")[:50] if line.strip()]
    return 2 * sum(bool(_TIME_ALONE.fullmatch(line)) for line in top) > len(top)


def _as_tips(source: Source) -> Source:
    """A list of times alone has a tip at each."""
    lines = [line.strip() for line in source.all_lines()]
    rows = (f"{n};1" if _TIME_ALONE.fullmatch(n) else n and f"{n};tips" for n in lines)
    header = "time;tips\n" if _TIME_ALONE.fullmatch(next(filter(None, lines))) else ""
    return source.rewritten(header + "\n".join(rows) + "\n", "list of tips", 0 if header else 1)


def _refuse_two_gauges(tables: Sequence[TimedTable], options: ReadOptions) -> None:
    """Files of one gauge may overlap, as downloads do, but then they have the same rows."""
    for earlier, later in itertools.pairwise(tables):
        shared_s = later.time_s[later.time_s < earlier.time_s[-1]]
        if len(shared_s) < 2:
            continue
        index = chosen_rain(TimedTable.joined([earlier, later]), options).index
        rows = np.searchsorted(earlier.time_s, shared_s)
        first, second = earlier.column(index)[rows], later.column(index)[: len(rows)]
        differs = (earlier.time_s[rows] != shared_s) | (np.abs(first - second) > 0)
        if differs.sum() > 1:
            raise _two_gauges(earlier.path, later.path, shared_s[differs][0])


def _two_gauges(one: Path | None, other: Path | None, time_s: float) -> InputError:
    cause = f"it and {one} differ at {readable(time_s)}, as two gauges would; give the files of one"
    return InputError(cause, other)


def _joined(parts: Sequence[Gauge]) -> Gauge:
    """Join records whose files have different columns, as after a logger was changed."""
    if len(parts) == 1:
        return parts[0]
    for earlier, later in itertools.pairwise(parts):
        if later.time_s[1] < earlier.time_s[-1]:
            raise _two_gauges(earlier.path, later.path, later.time_s[0])
    time_s, rows = np.unique(np.concatenate([part.time_s for part in parts]), return_index=True)
    codes = np.concatenate(
        [
            np.full(len(part.time_s), np.nan) if part.weather_code is None else part.weather_code
            for part in parts
        ]
    )[rows]
    return Gauge(
        time_s,
        np.concatenate([part.rate_mm_h for part in parts])[rows],
        tuple(warning for part in parts for warning in part.warnings),
        parts[0].path,
        tuple(report for part in parts for report in part.understood),
        None if np.isnan(codes).all() else codes,
    )


def _gauge_in(table: TimedTable, options: ReadOptions) -> Gauge:
    path = table.path
    column = chosen_rain(table, options)
    time_s, rate_mm_h, how, notes = rain_rates(table, column)
    known = (rate_mm_h >= 0) & (rate_mm_h < _HEAVIEST_MM_H)
    if not (rate_mm_h >= 0).sum() > 1:
        raise InputError("it holds no possible rain rates", path)
    usual_mm_h = float(np.median(rate_mm_h[rate_mm_h >= 0]))
    is_long = len(time_s) * usual_step_s(time_s) >= DAY_S
    if known.sum() < 2 or usual_mm_h > (_WETTEST_DAY_MM_H if is_long else _HEAVIEST_MM_H):
        raise column.doubted(table, f"would usually be {usual_mm_h:.0f} mm/h, which is no rain")
    if impossible := np.sum(~known & ~np.isnan(rate_mm_h)):
        notes.append(f"{impossible} readings are no possible rain rate, and were left out")
    time_s, rate_mm_h = time_s[known], rate_mm_h[known]
    codes, is_faulty = codes_and_faults(table, time_s)
    is_liquid = "liquid" in table.with_unit(column.index)
    liquid_mm_h = np.where(is_faulty, np.nan, liquid_rate_mm_h(rate_mm_h, codes, is_liquid))
    if others := int(np.sum((liquid_mm_h != rate_mm_h) & (rate_mm_h > 0))):
        notes.append(f"{others} readings are of snow or hail, or faulty, and count as no rain")
    if (known := ~np.isnan(liquid_mm_h)).sum() < 2:
        raise InputError("the sensor reports a fault in nearly every reading", path)
    warnings = (*map(str, table.problems_in(column.index)), *(f"{path}: {n}" for n in notes))
    understood = table.each_understood("gauge", ColumnRole("rain", table.label(column.index), how))
    kept_codes = None if np.isnan(codes).all() else codes[known]
    return Gauge(time_s[known], liquid_mm_h[known], warnings, path, tuple(understood), kept_codes)
