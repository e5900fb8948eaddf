"""From a beacon's level to attenuation, events, scintillation and statistics."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fadewatch.notebook import columns
from fadewatch.notebook.columns import Columns
from fadewatch.notebook.held import HeldResults, snow_attrs
from fadewatch.notebook.keywords import READING, options_of, stated, study_with, warn
from fadewatch.notebook.records import is_paths, samples_of, with_events
from fadewatch.studies.saved import channel_of, is_study, open_folder, open_study
from processing.errors import InputError
from processing.formats.results import days
from processing.formats.results.channels import chosen, holds_results
from processing.formats.results.latex import table_latex
from processing.formats.text import marks
from processing.reporting.definitions import period_of
from processing.reporting.diversity import diversity_pages
from processing.reporting.finishing import Finish
from processing.reporting.pages import channel_pages
from processing.statistics.campaign import Statistics
from processing.statistics.conditioned import conditioned
from processing.statistics.exceedance import LEVELS_DB
from processing.study.comparing import diversity_of
from processing.study.engine import Engine
from processing.study.fields import FigureChoice
from processing.study.figures import figure_of
from processing.study.station_statistics import COUNTED_WITH, StationStatistics, span_of
from processing.study.study import DEFAULT, Study
from processing.tables import Cell, Column, Table
from processing.workers import Workers
from station.settings.studies import at_station

_COUNTING = [
    "station",
    "link_from",
    "start",
    "end",
    *COUNTED_WITH,
    *READING,
    *vars(DEFAULT.statistics),
]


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
    _study: Study = DEFAULT


@dataclass(frozen=True, eq=False, repr=False)
class Exceedance(Columns):
    """The percentage of valid time for which each attenuation is exceeded, every 0.1 dB.

    Attributes:
        tables: Those that `stats --out` writes, by title, such as "Fades" and "Availability".
        dynamic_range_db: Where the curve ends; None if no fade lost the lock or met the floor.
        conditioned: With `by`, the same curve in each class, as a column of that name.
        scaling: A row for each pair of beacons: `lower`, `higher`, their attenuation's `ratio`,
            `scintillation_ratio` and `concurrent_s`. The ratio by depth is in `tables`.
        xpd: A row for each cross-polar channel: `co_polar`, `cross_polar` and the clear-sky
            `isolation_db`. Its distribution is in `tables`.
        latex: Each of `tables` as LaTeX, with its definitions in the caption.
    """

    tables: Mapping[str, Columns] = field(default_factory=dict)
    dynamic_range_db: float | None = None
    conditioned: Columns | None = None
    scaling: Columns | None = None
    xpd: Columns | None = None
    latex: Mapping[str, str] = field(default_factory=dict)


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
            ("auto", "ruler", "template", "radiometer" or "none"), `template`, `gauge`,
            `least_fade_db`, `window_s`, and `events` (a file, a table, or pairs of start and end).
            For the total: `clear_air_db`, or `soundings`, `radiometer`, `gnss` or `weather` with
            `frequency_ghz` and `elevation_deg`. And `station`, a profile. Several channels share
            their events, and `channel` says whose rows are wanted; by default the first's.
    """
    channel = _channel(level, options)
    return attenuation_of(_engine(level, options | {"start": start, "end": end}), channel, cores)


def read_results(
    folder: str | PathLike[str],
    *,
    start: object = None,
    end: object = None,
    channel: str | None = None,
) -> Results:
    """A folder of results, in the form that `attenuation` gives.

    Args:
        folder: As `process` or the console wrote it.
        start: The first time to read; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
        channel: Which of several; by default the first.
    """
    engine, results = open_folder(
        Path(folder), **options_of(stated({"start": start, "end": end}))[0]
    )
    return _held(chosen(results, channel), engine.study, Workers())


def events(level: Any, **options: Any) -> Columns:
    """Fades, repointings and faults: `start_utc`, `end_utc`, `kind`, `peak_db`, `origin`, `note`.

    Args:
        level: As for `attenuation`.
        **options: As for `attenuation`.
    """
    return attenuation(level, **options).events


def scintillation(level: Any, **options: Any) -> Columns:
    """The level's standard deviation about its trend, a row a window, timed at its centre.

    The columns are `time_utc`, `sigma_db`, `mean_excess_db` and `state` (clear, rain or unsteady).
    A window needs ten samples, so a slower log gives no row, and a warning.

    Args:
        level: As for `attenuation`.
        **options: As for `attenuation`. `sigma_window_s` is the window's length, by default 60.
    """
    return attenuation(level, **options).scintillation


def statistics(
    results: Any,
    *,
    with_snow: bool | None = None,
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
        with_snow: Whether events marked as snow count; by default as the study says, or else not.
        dynamic_range_db: From 1 to 100. By default it is found from losses of lock and the floor.
        start: The first time to count; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
        cores: As for `attenuation`.
        **options: `channel`, to pick one of several; by default the first. Those of `stats`, such
            as `by`, `filter_hz`, `thresholds_db`, `station`, `gauge` and `soundings`, which
            overrule the study that made the results. With a level, any of `attenuation`.
    """
    channel = options.pop("channel", None)
    options |= {"start": start, "end": end, "dynamic_range_db": dynamic_range_db}
    options = stated(options | {"with_snow": with_snow})
    return statistics_of(*_counted(results, options), channel, cores)


def figure(results: Any, name: str, *, ax: Any = None, cores: int = 1, **options: Any) -> Any:
    """One of the `figure` command's figures, as a `matplotlib.figure.Figure`.

    Args:
        results: As for `statistics`.
        name: Such as "exceedance" or "series"; `fadewatch figure --help` lists them.
        ax: Matplotlib's axes to draw on, in your own style. A figure of several panels takes a
            list of them, or divides the one. Without it you get a new figure of an exact size.
        cores: As for `attenuation`.
        **options: Those of `statistics`, and for the finish `width_mm`, `height_mm`, `xlim`,
            `ylim`, `title`, `labels`, `with_note`, and `compare` (other folders of results).
    """
    choice, options = figure_choice(name, options)
    return figure_drawn(*_counted(results, options), choice, ax, cores)


def diversity(*folders: str | PathLike[str], cores: int = 1, **options: Any) -> Exceedance:
    """Several sites in the time when all are valid, as the `diversity` command counts them.

    The columns are `attenuation_db`, `joint_percent`, and each site's percentage under its label.
    The gain, the improvement and the gain from shared power are in `.tables`. To draw them, give
    `figure` the name "diversity" or one that begins so, and `compare`.

    Args:
        *folders: The results of two sites or more. Gains are over the first.
        cores: As for `attenuation`.
        **options: `labels`, `channel`, `start`, `end`, and the definitions of `statistics`.
    """
    if len(folders) < 2:
        raise InputError("diversity needs the results of two sites or more")
    choice, options = figure_choice("diversity", options | {"compare": folders[1:]})
    given, station = options_of(options, _COUNTING)
    with Workers(cores) as workers:
        sites, details = diversity_of(
            *open_folder(Path(folders[0]), station, **given), choice, workers
        )
    level_db, percent = sites.common.listed(sites.joint.least)
    each = zip(sites.sites, sites.joint.sites, strict=True)
    pages = diversity_pages(sites)
    tables = [table for page in pages for table in page.tables]
    return Exceedance(
        {"attenuation_db": level_db, "joint_percent": percent}
        | {name: np.interp(level_db, LEVELS_DB, sites.common.percent(own)) for name, own in each},
        details | {"notes": pages[0].text},
        {t.title: columns.of_table(t, details | {"definitions": t.definitions}) for t in tables},
        sites.range_db,
        latex={table.title: table_latex(table, details) for table in tables},
    )


def figure_choice(name: str, keywords: Mapping[str, Any]) -> tuple[FigureChoice, dict[str, Any]]:
    """And the keywords that are the study's."""
    options, own = stated(keywords), {"channel", "compare", *vars(Finish())}
    time = options_of({key: options[key] for key in options.keys() & {"start", "end"}})[0]
    choice = FigureChoice(name=name, **time, **{key: options[key] for key in options.keys() & own})
    return choice, {key: value for key, value in options.items() if key not in own}


def figure_drawn(
    engine: Engine,
    results: Mapping[str, days.Results] | None,
    choice: FigureChoice,
    ax: Any,
    cores: int,
) -> Any:
    from processing.reporting.paper.drawing import draw_on, sheet_of

    with Workers(cores) as workers:
        panels, details = figure_of(engine, choice, results, workers)
    simulated = details.get("simulated") == "yes"
    return sheet_of(panels, choice, simulated) if ax is None else draw_on(ax, panels, simulated)


def _counted(
    results: Any, options: dict[str, Any]
) -> tuple[Engine, Mapping[str, days.Results] | None]:
    """The engine, and the results that it counts in place of logs."""
    if isinstance(results, str | PathLike) and holds_results(Path(results)):
        given, station = options_of(options, _COUNTING)
        return open_folder(Path(results), station, **given)
    if hasattr(results, "keys") and "excess_db" in results.keys() and "quantity" not in options:  # noqa: SIM118
        given, station = options_of(options, _COUNTING)
        study = at_station(getattr(results, "_study", DEFAULT), station).given_without_logs(**given)
        return Engine(study), {"": HeldResults(results)}
    return _engine(results, options), None


def _channel(level: Any, options: dict[str, Any]) -> str | None:
    own = channel_of(Path(level)) if isinstance(level, str | PathLike) else None
    return options.pop("channel", None) or own


def _engine(level: Any, keywords: Mapping[str, Any]) -> Engine:
    keywords = stated(keywords)
    if isinstance(level, str | PathLike) and is_study(Path(level)):
        saved = open_study(Path(level))
        return Engine(study_with(with_events(keywords, saved), saved))
    if is_paths(level):
        return Engine(study_with(with_events(keywords) | {"logs": level}))
    study = study_with(with_events(keywords))
    if study.channels:
        raise InputError("several channels are read from log files; give their path")
    return Engine(study, samples_of(level, study.reading))


def attenuation_of(engine: Engine, channel: str | None, cores: int) -> Results:
    with Workers(cores) as workers:
        engine = engine.settled(workers)
        return _held(chosen(engine.runs(workers), channel), engine.study, workers)


def statistics_of(
    engine: Engine, results: Mapping[str, days.Results] | None, channel: str | None, cores: int
) -> Exceedance:
    with Workers(cores) as workers:
        station = StationStatistics.count(engine, workers, results)
    own = chosen(station.channels, channel)
    counted, pages = (
        own.statistics,
        [*station.across_pages, *channel_pages(own), station.model_tests_page],
    )
    if results is None:
        warn_of(counted.results.summary)
    warn(station.warnings)
    excess, total = (counted.whole.exceedances[name] for name in ("excess", "total"))
    level_db, percent = counted.listed(excess)
    source, by = counted.results.source, engine.study.statistics.by
    tables = [table for page in pages for table in page.tables]
    pairs = [(*s.names, s.ratio, s.sigma_ratio, s.seconds) for s in station.across.scalings]
    crossed = [(*each.names, each.isolation_db) for each in station.across.depolarisations]
    return Exceedance(
        {
            "attenuation_db": level_db,
            "percent": percent,
            "total_percent": np.where(
                total.valid_s, np.interp(level_db, LEVELS_DB, counted.percent(total)), np.nan
            ),
            "is_enough": percent >= counted.least_percent(excess),
        },
        {"quantity": "attenuation", **source, "period": period_of(counted, excess)}
        | {"study": station.details()["study"], "notes": " ".join(p.text for p in pages if p.text)},
        {t.title: columns.of_table(t, source | {"definitions": t.definitions}) for t in tables},
        counted.dynamic_range_db,
        _by_class(counted, by) if by else None,
        _of_rows(pairs, "lower", "higher", "ratio", "scintillation_ratio", "concurrent_s"),
        _of_rows(crossed, "co_polar", "cross_polar", "isolation_db"),
        {
            table.title: table_latex(engine.study.statistics.for_latex(table), source)
            for table in tables
        },
    )


def _by_class(counted: Statistics, by: str) -> Columns:
    classes = {
        name: own.excess for name, own in conditioned(counted, by).items() if own.excess.valid_s
    }
    level_db = counted.listed(counted.whole.exceedances["excess"])[0]
    curves = {
        name: np.interp(level_db, LEVELS_DB, counted.percent(own)) for name, own in classes.items()
    }
    return Columns({"attenuation_db": level_db} | curves, {"by": by})


def _of_rows(rows: Sequence[Sequence[Cell]], *keys: str) -> Columns | None:
    table = Table.of_rows("", "", [Column(key, "") for key in keys], rows)
    return columns.of_table(table, {}) if rows else None


def _tables(day: days.DayResults) -> list[days.ResultRows]:
    return [day.rows(table, names) for table, names in days.COLUMNS.items()]


def _held(results: days.Results, study: Study, workers: Workers) -> Results:
    span = span_of(results, study.record)
    by_day = [
        tables for _, tables in results.each_day(lambda day: day.call(_tables), *span, workers)
    ]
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
    warn_of(results.summary)
    return Results(
        joined[marks.ATTENUATION].arrays,
        attrs | snow_attrs(results.events),
        events=columns.of_events(event for event in results.events if event.overlaps(*span)),
        minutes=joined[marks.MINUTES],
        scintillation=joined[marks.SCINTILLATION],
        summary=results.summary,
        _study=study,
    )


def warn_of(summary: Mapping[str, Any]) -> None:
    warn(summary.get("warnings") or ())
    if doubted := len(summary.get("days_to_check") or ()):
        warn(
            [f"the reference is in doubt on {doubted} of the days; see the summary's days_to_check"]
        )
