"""From a beacon's level to attenuation, events, scintillation and statistics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from processing.campaign.run import Run
from processing.formats import open_results, read_gauge
from processing.formats.results import days
from processing.formats.results.folder import is_result_folder
from processing.formats.text import marks
from processing.statistics import Statistics, campaign_statistics
from processing.statistics.tally import LEVELS_DB
from processing.utc import DAY_S
from processing.workers import Workers
from station.notebook import columns
from station.notebook.columns import Columns
from station.notebook.held import HeldResults
from station.notebook.options import PROCESSING, in_python_terms, span_s, split, warn
from station.notebook.records import events_of, samples_of
from station.settings.profile_file import load_profile
from station.study.counted import Counted
from station.study.methods import CONTEXT_DAYS, chosen_analysis, chosen_recipe, method_name

_Span = tuple[float, float]
_COUNTING = ["station", "gauge", "date", "date_order", "timezone"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Results(Columns):
    """A row a sample, as in `attenuation/*.csv`, with the other result files beside it.

    Attributes:
        events: As in `events.csv`.
        minutes: The means of each minute, with the reference's `uncertainty_db`.
        scintillation: A row a window: `sigma_db`, `mean_excess_db` and `state`.
        summary: As in `summary.json`: the inputs, parameters, warnings and `days_to_check`.
    """

    events: Columns
    minutes: Columns
    scintillation: Columns
    summary: Mapping[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Exceedance(Columns):
    """The percentage of valid time for which each attenuation is exceeded, every 0.1 dB.

    Attributes:
        tables: Those that `stats --out` writes, by title, such as "Fades" and "Availability".
        dynamic_range_db: Where the curve ends; None if no fade lost the lock or met the floor.
    """

    tables: Mapping[str, Columns] = field(default_factory=dict)
    dynamic_range_db: float | None = None


@in_python_terms
def attenuation(
    level: Any, *, start: object = None, end: object = None, cores: int = 1, **options: Any
) -> Results:
    """Excess attenuation in dB under the clear-sky level, as the `process` command finds it.

    The columns are `time_utc`, `level_db`, `reference_db`, `excess_db`, `clear_air_db`, `total_db`
    and `flags`. The result also has `.events`, `.minutes`, `.scintillation` and `.summary`. A day
    at least is needed to tell rain from the level's daily swing; `docs/methods.md` has the method.

    Args:
        level: The beacon level in dB. Either logs (a path or a list of paths), with the events
            marked beside them; or a pandas Series or DataFrame on times, an xarray object, a pair
            `(times, levels)`, or what `read_log` gave. Times that name no zone are UTC, with a
            warning, unless `timezone` is given. Numbers must be Unix seconds.
        start: The first time to give, as text, a date or a time; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
        cores: More than one is for long records. In a script it needs `if __name__ == "__main__"`.
        **options: Those of `process`, with their units. For reading: `column`, `timezone`, `date`,
            `date_order`, `unlock_level_db`, `fill_db`, `pilot`. For the reference: `method`
            ("auto", "ruler", "template" or "radiometer"), `template`, `gauge`, `least_fade_db`,
            `window_s`, and `events` (a file, a table, or pairs of start and end). For the total:
            `clear_air_db`, or `soundings`, `radiometer` or `weather` with `frequency_ghz` and
            `elevation_deg`. And `station`, a profile.
    """
    with _run(level, span := span_s(start, end), cores, options) as (run, workers):
        return _held(run, span, workers)


@in_python_terms
def read_results(
    folder: str | PathLike[str], *, start: object = None, end: object = None
) -> Results:
    """A folder of results, in the form that `attenuation` gives.

    Args:
        folder: As `process` or the console wrote it.
        start: The first time to read; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
    """
    return _held(open_results(folder), span_s(start, end), Workers())


@in_python_terms
def events(level: Any, **options: Any) -> Columns:
    """Fades, repointings and faults: `start_utc`, `end_utc`, `kind`, `peak_db`, `origin`, `note`.

    Args:
        level: As for `attenuation`.
        **options: As for `attenuation`.
    """
    return attenuation(level, **options).events


@in_python_terms
def scintillation(level: Any, **options: Any) -> Columns:
    """The level's standard deviation about its trend, a row a window, timed at its centre.

    The columns are `time_utc`, `sigma_db`, `mean_excess_db` and `state` (clear, rain or unsteady).
    A window needs ten samples, so a slower log gives no row, and a warning.

    Args:
        level: As for `attenuation`.
        **options: As for `attenuation`. `sigma_window_s` is the window's length, by default 60.
    """
    return attenuation(level, **options).scintillation


@in_python_terms
def statistics(
    results: Any,
    *,
    with_snow: bool = True,
    dynamic_range_db: float | None = None,
    start: object = None,
    end: object = None,
    cores: int = 1,
    **options: Any,
) -> Exceedance:
    """Exceedance, and the other statistics of ITU-R P.311, as the `stats` command counts them.

    The columns are `attenuation_db`, `percent` (of the excess), `total_percent`, and `is_enough`:
    whether `percent` stands for five minutes and ten samples, and so may be published. The other
    statistics are in `.tables`, and what `stats` says of them in `.attrs["notes"]`.

    Args:
        results: What `attenuation` gave; its DataFrame, or some rows of that, though these know
            no events; or a folder of results. Or a level as `attenuation` takes it, which is then
            processed a few days at a time and never held whole.
        with_snow: Whether events marked as snow count.
        dynamic_range_db: From 1 to 100. By default it is found from losses of lock and the floor.
        start: The first time to count; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
        cores: As for `attenuation`.
        **options: `station`, a profile whose predictions go into the tables, and `gauge`. With a
            level, any option of `attenuation`.
    """
    start_s, end_s = span_s(start, end)
    count = partial(campaign_statistics, with_snow=with_snow, dynamic_range_db=dynamic_range_db)
    if isinstance(results, str | PathLike) and is_result_folder(Path(results)):
        source: days.Results = open_results(results)
    elif hasattr(results, "keys") and "excess_db" in results.keys():  # noqa: SIM118
        source = HeldResults(results, with_snow)
    else:
        with _run(results, (start_s, end_s), cores, options) as (run, workers):
            counted = count(run, start_s, end_s, workers=workers)
        _warn_of(run.summary)
        return _exceedance(counted, {k: v for k, v in options.items() if k in _COUNTING})
    split(options, _COUNTING)
    with Workers(cores) as workers:
        return _exceedance(count(source, start_s, end_s, workers=workers), options)


@contextmanager
def _run(
    level: Any, span: _Span, cores: int, options: Mapping[str, Any]
) -> Iterator[tuple[Run, Workers]]:
    reading, choices = split(options, PROCESSING)
    choices, method = (
        replace(choices, events=events_of(choices.events, reading)),
        method_name(choices),
    )
    around = span[0] - CONTEXT_DAYS * DAY_S, span[1] + CONTEXT_DAYS * DAY_S
    with Workers(cores) as workers:
        samples = samples_of(level, reading, around, workers)
        analysis, air = chosen_analysis(choices, samples, reading, method, workers.progress)
        yield Run(analysis, chosen_recipe(choices, air)), workers


def _tables(day: days.DayResults) -> list[days.ResultRows]:
    return [day.rows(table, names) for table, names in days.COLUMNS.items()]


def _held(results: days.Results, span: _Span, workers: Workers) -> Results:
    by_day = [tables for _, tables in results.each_day(_tables, *span, workers)]
    attrs = results.source | {"method": str(results.summary.get("method", ""))}
    joined = {}
    for (table, names), parts in zip(days.COLUMNS.items(), zip(*by_day, strict=True), strict=True):
        arrays = {"time_utc": columns.times(np.concatenate([part.time_s for part in parts]))}
        arrays |= {name: np.concatenate([p.columns.pop(name) for p in parts]) for name in names}
        marked = np.concatenate([part.marks for part in parts])
        if table is marks.SCINTILLATION:
            arrays["state"] = np.array(days.STATES, object)[marked]
        else:
            arrays["flags"] = columns.letters(marked)
        joined[table] = Columns(arrays, attrs)
    _warn_of(results.summary)
    return Results(
        joined[marks.ATTENUATION].arrays,
        attrs,
        events=columns.of_events(event for event in results.events if event.overlaps(*span)),
        minutes=joined[marks.MINUTES],
        scintillation=joined[marks.SCINTILLATION],
        summary=results.summary,
    )


def _warn_of(summary: Mapping[str, Any]) -> None:
    warn(summary.get("warnings") or ())
    if doubted := len(summary.get("days_to_check") or ()):
        warn(
            [f"the reference is in doubt on {doubted} of the days; see the summary's days_to_check"]
        )


def _exceedance(statistics: Statistics, options: Mapping[str, Any]) -> Exceedance:
    reading, choices = split(options, _COUNTING)
    gauge = read_gauge(choices.gauge, reading.without_logs()) if choices.gauge else None
    pages = Counted(statistics, load_profile(choices.station), bool(choices.station), gauge).pages
    excess, total = (statistics.whole.exceedances[name] for name in ("excess", "total"))
    level_db, percent = statistics.listed(excess)
    total_percent = np.where(total.valid_s, np.interp(level_db, LEVELS_DB, total.percent), np.nan)
    warn(gauge.warnings if gauge else ())
    source = statistics.results.source
    return Exceedance(
        {
            "attenuation_db": level_db,
            "percent": percent,
            "total_percent": total_percent,
            "is_enough": percent >= statistics.least_percent(excess),
        },
        source | {"notes": " ".join(page.text for page in pages if page.text)},
        {table.title: columns.of_table(table, source) for page in pages for table in page.tables},
        statistics.dynamic_range_db,
    )
