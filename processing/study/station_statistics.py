"""A study's statistics: those of each channel and across them, as pages and as a report."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from processing.atmosphere.climate import Climate
from processing.errors import InputError
from processing.figures import Figure, Page
from processing.formats import logbook
from processing.formats.meteo.gauge import Gauge
from processing.formats.results.channels import chosen
from processing.formats.results.days import Results
from processing.formats.results.folder import ResultFolder
from processing.formats.results.latex import joined_floats, table_latex
from processing.formats.results.tables import write_tables
from processing.formats.soundings.sounding import Sounding
from processing.formats.store.encoding import fingerprint
from processing.formats.text.local_time import find_zone
from processing.formats.text.source import sha256_of
from processing.formats.writing.stage import Stage
from processing.parameters import SettingError
from processing.prediction.site import StationPath, station_path
from processing.reporting.channels import across_pages
from processing.reporting.conditioned import NO_WEATHER
from processing.reporting.model_tests import model_tests_page
from processing.reporting.overview import overview_page
from processing.reporting.pages import channel_pages, of_channel
from processing.reporting.report import IN_FULL, Report, closing_pages, full_pages, report_of
from processing.reporting.results_section import ResultsSection
from processing.reporting.series import event_figures, series_figures
from processing.statistics.across import Across
from processing.statistics.campaign import Statistics, campaign_statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.classes import (
    GAUGE,
    HOURS,
    WEATHER,
    Condition,
    Hours,
    gauge_classes,
    weather_classes,
)
from processing.statistics.definitions import LeftOut
from processing.statistics.tables.series import WHOLE_S, span_around
from processing.statistics.tally import Counting
from processing.study.engine import Engine, span_in
from processing.study.fields import DataSet, TimeRange
from processing.study.instruments import link_of, of_station
from processing.study.operator_events import logbook_entries
from processing.study.own_models import own_models
from processing.study.run import Run
from processing.study.study import Study
from processing.study.study_file import study_values
from processing.tables import Table
from processing.workers import Workers

COUNTED_WITH = ("gauge", "weather", "soundings")
"""The instruments that the statistics read."""

_MOST_ENTRIES = 15  # of the logbook, in a report that is not full


@dataclass(frozen=True, eq=False)
class StationStatistics:
    """The statistics of a study.

    Attributes:
        study: By which they were counted.
        channels: Each one's, by name. A lone channel has the name "".
        across: Those of the channels side by side.
        warnings: Of the instruments' files.
        digests: Of the same files.
    """

    study: Study
    channels: Mapping[str, ChannelStatistics]
    across: Across
    warnings: Sequence[str] = ()
    digests: Sequence[object] = ()

    @classmethod
    def count(
        cls,
        engine: Engine,
        workers: Workers,
        results: Mapping[str, Results] | None = None,
        within: TimeRange | None = None,
    ) -> StationStatistics:
        """Count the engine's study.

        Args:
            engine: Gives the study, its instruments and its results.
            workers: Cores and progress.
            results: To count in place of the study's logs, which are then not read.
            within: The time to count, in place of the study's.
        """
        if not results:
            engine = engine.settled(workers)
        study, read = (
            engine.study,
            {kind: engine.instrument(kind, workers) for kind in COUNTED_WITH},
        )
        gauge = read["gauge"].content
        if study.statistics.by == WEATHER and not (gauge or read["weather"].content):
            raise InputError(NO_WEATHER)
        soundings = of_station(read["soundings"].content or [], study.instruments.wmo)
        results = results or engine.runs(workers, within.span_s() if within else None)
        models, channels = own_models(study.statistics.model, _beacon_names(study, results)), {}
        for name, each in results.items():
            counting = counting_of(engine, workers, span_of(each, within or study.record))
            statistics = campaign_statistics(each, counting, workers)
            compared = _compared(statistics, study, gauge, soundings)
            channels[name] = replace(compared, own_models=models.get(_named(study, name, each), {}))
        warnings = [text for instrument in read.values() for text in instrument.warnings]
        warnings += _idle_settings(study, channels)
        return cls(study, channels, Across.of(channels, workers), warnings, digests_of(engine))

    @property
    def first(self) -> ChannelStatistics:
        """The statistics of the first channel."""
        return next(iter(self.channels.values()))

    @cached_property
    def across_pages(self) -> list[Page]:
        """The pages of the channels side by side; none for a lone channel."""
        return across_pages(self.across)

    @cached_property
    def beacon_pages(self) -> dict[str, list[Page]]:
        """Each beacon's own pages, by its name."""
        return {name: channel_pages(beacon) for name, beacon in self.across.beacons.items()}

    @cached_property
    def model_tests_page(self) -> Page:
        """The page on which all beacons' models are scored."""
        return model_tests_page(self.across)

    @cached_property
    def results_section(self) -> ResultsSection:
        """What a paper prints, with all beacons together."""
        return ResultsSection(self.across, self.beacon_pages, self.across_pages)

    @property
    def pages(self) -> list[Page]:
        """All those pages in one list, in which each beacon's have its name. Events come last."""
        pages = list(self.across_pages)
        for name, own_pages in self.beacon_pages.items():
            pages += [of_channel(name, page) for page in own_pages]
        return [*pages[:-1], self.model_tests_page, pages[-1]]

    def details(self, channel: str | None = None) -> dict[str, str]:
        """Return the comments for a table or a figure: of one channel, or else of all."""
        results = {name: each.statistics.results for name, each in self.channels.items()}
        return details_of(self.study, results, channel, self.digests)

    def _tables_by_channel(self) -> dict[str | None, list[Table]]:
        """Return each beacon's tables, and under None those of all. The paper's come first."""
        groups: dict[str | None, list[Page]] = {None: [self.model_tests_page, *self.across_pages]}
        for name, pages in self.beacon_pages.items():
            groups[name] = [of_channel(name, page) for page in pages]
        tables = {
            name: [t for page in pages for t in page.tables] for name, pages in groups.items()
        }
        tables[None] = [*self.results_section.tables, *tables[None]]
        keys = [table.key for listed in tables.values() for table in listed]
        for key in self.study.statistics.chosen_columns.keys() - set(keys):
            close = difflib.get_close_matches(key, keys, cutoff=0)
            complaint = (
                f"names the table {key}, and there is none; the nearest are {', '.join(close)}"
            )
            raise SettingError("latex_columns", complaint)
        return tables

    def write_tables(self, stage: Stage, subfolder: str = "") -> None:
        """Write every table on a stage."""
        settings = self.study.statistics
        for channel, tables in self._tables_by_channel().items():
            for_latex = settings.for_latex if settings.wants_latex else None
            write_tables(stage, tables, self.details(channel), for_latex, subfolder)

    def latex(self) -> str:
        """Return every table as LaTeX."""
        return joined_floats(
            table_latex(self.study.statistics.for_latex(table), self.details(channel))
            for channel, tables in self._tables_by_channel().items()
            for table in tables
        )

    def deepest_event(self, workers: Workers, channel: str | None = None) -> list[Figure]:
        """Draw a channel's deepest event, with the other beacons; nothing if it has no event."""
        statistics = chosen(self.channels, channel).statistics
        beacons = {name: each.statistics.results for name, each in self.across.beacons.items()}
        for event in sorted(statistics.events, key=lambda event: -(event.peak_db or 0)):
            with suppress(InputError):  # an operator's event may lie in a gap
                span_s = span_around(event, statistics.span_s)
                return event_figures(beacons, self.first.gauge, span_s, workers)
        return []

    def event_pages(self, workers: Workers) -> list[Page]:
        """Return a page of the deepest event, if there is one."""
        figures = self.deepest_event(workers)
        return [Page("Deepest event", figures=figures, key="event")] if figures else []

    def report(self, workers: Workers) -> Report:
        """Return the methods and the paper's results; and if the study says so, all the rest."""
        study, beacons = self.details()["study"], self.across.beacons
        is_full = self.study.statistics.full_report
        first, *results = self.results_section.pages
        pages = [overview_page(beacons, study), first]
        for name, beacon in beacons.items():
            pages += [of_channel(name, page) for page in _level_pages(beacon.statistics, workers)]
        pages += [*results, *self.event_pages(workers)]
        pages += closing_pages(beacons, self.beacon_pages, study, is_full=is_full)
        pages += self._logbook_pages(is_full)
        if is_full:
            pages += full_pages(self.across_pages)
            for name, own_pages in self.beacon_pages.items():
                pages += [of_channel(name, page) for page in full_pages(own_pages)]
        return report_of(list(beacons.values()), pages)

    def _logbook_pages(self, is_full: bool) -> list[Page]:
        statistics = self.first.statistics
        entries = [*logbook_entries(self.study), *logbook.notes_among(statistics.results.events)]
        entries.sort(key=lambda entry: entry.start_s)
        table, text = logbook.logbook_table(entries, *statistics.span_s), ""
        if table.length > _MOST_ENTRIES and not is_full:
            text = f"These are the last {_MOST_ENTRIES} of {table.length} entries. {IN_FULL}"
            table = table.taking(slice(-_MOST_ENTRIES, None))
        return [Page("Logbook", text, tables=[table], key=table.key)] if table.length else []


def _beacon_names(study: Study, results: Mapping[str, Results]) -> list[str]:
    """Return those of the study, also if only some are counted."""
    named = [channel.name for channel in study.channels if channel.polarisation != "cross-polar"]
    counted = [_named(study, n, each) for n, each in results.items() if not each.is_cross_polar]
    return list(dict.fromkeys([*named, *counted]))


def _named(study: Study, name: str, results: Results) -> str:
    """Return a channel's name in the study. Opened from its own folder, it has been given none."""
    if name or not study.channels:
        return name
    return results.source.get("channel", "")


def _idle_settings(study: Study, channels: Mapping[str, ChannelStatistics]) -> Iterator[str]:
    """Yield a warning for each setting that has had no effect."""
    if study.statistics.rate_law and not any(each.gauge for each in channels.values()):
        yield "`rate_law` is not used, since there is no `gauge`"
    for channel in channels.values():
        has_total = channel.statistics.whole.exceedances["total"].valid_s
        for name, curve in channel.own_models.items():
            if curve.quantity == "total" and not has_total:
                yield f"the model {name} is not scored, since there is no total attenuation"


def _level_pages(statistics: Statistics, workers: Workers) -> list[Page]:
    """Return a page of the level, if the record is only a few days long."""
    if statistics.span_s[1] - statistics.span_s[0] > WHOLE_S:
        return []
    level = series_figures(statistics.results, statistics.span_s, workers, statistics.tally.step_s)
    return [Page("Level and reference", figures=level, key="series")]


def _compared(
    statistics: Statistics, study: Study, gauge: Gauge | None, soundings: Sequence[Sounding]
) -> ChannelStatistics:
    """Set a channel's statistics beside what the study names: its station and its instruments."""
    results, (start_s, end_s) = statistics.results, statistics.span_s
    study = study.settled(results.source.get("station"))
    station = None if study.station and study.station.is_assumed else study.station
    during = [sounding for sounding in soundings if start_s <= sounding.time_s <= end_s]
    climate = None
    if during and station and station.atmosphere.has_climate:
        climate = Climate.named(station.atmosphere.climate)
    return ChannelStatistics(
        statistics=statistics,
        station=station,
        path=_path_of(results, study) if station else None,
        gauge=gauge,
        soundings=during,
        link=link_of(study, results.frequency_ghz) if during else None,
        climate=climate,
        days=study.statistics.days,
        by=study.statistics.by,
        rate_law=study.statistics.rate_law,
    )


def _path_of(results: Results, study: Study) -> StationPath:
    """Return the path of the study's station, with one channel's frequency and polarisation."""
    assert study.station
    path, channel = station_path(study.station), study.channel(results.source.get("channel", ""))
    tilt_deg = path.tilt_deg + (channel.turned_deg if channel else 0)
    path = replace(path, tilt_deg=(tilt_deg + 180) % 360 - 180)
    if results.frequency_ghz is None:
        return path
    return replace(path, frequency_ghz=results.frequency_ghz)


def counting_of(engine: Engine, workers: Workers, span_s: tuple[float, float]) -> Counting:
    """Return how the engine's study counts a span of Unix seconds."""
    settings = engine.study.statistics
    gauge, weather = (engine.instrument(kind, workers).content for kind in ("gauge", "weather"))
    conditions: dict[str, Condition] = {HOURS: Hours(find_zone(settings.local_time or "UTC"))}
    if gauge:
        conditions[GAUGE] = gauge_classes(gauge)
    if gauge or weather:
        conditions[WEATHER] = weather_classes(gauge, weather)
    left_out = LeftOut(snow=not settings.with_snow)
    return Counting(settings, left_out, conditions, span_s, settings.dynamic_range_db)


def span_of(results: Results, time: TimeRange) -> tuple[float, float]:
    """Return a range in Unix seconds. A time of day alone falls on the results' first day."""
    if isinstance(results, Run):
        return span_in(results.analysis.campaign, time)
    return time.span_s(min(results.days) if isinstance(results, ResultFolder) else None)


def digests_of(engine: Engine) -> list[object]:
    """Return the SHA-256 of each file that the statistics read besides the results."""
    digests: list[object] = [engine.digests(kind) for kind in COUNTED_WITH]
    return digests + [sha256_of(path) for path in engine.study.statistics.model]


def details_of(
    study: Study,
    results: Mapping[str, Results],
    channel: str | None,
    counted_with: Sequence[object],
) -> dict[str, str]:
    """Return what the logs say of their source, and the fingerprint of the study.

    That covers the settings and the content of the inputs, and not where any file lies.
    """
    first, *others = (each.source for name, each in results.items() if channel in (None, name))
    agreed = {key: text for key, text in first.items() if all(o.get(key) == text for o in others)}
    digests = [*counted_with]
    for each in results.values():
        digests += _input_digests(each.summary)
    settings = replace(
        study.settled(agreed.get("station")).change(
            latex=None, latex_columns=None, full_report=None, method=study["method"]
        ),
        figures=(),
        dialects=(),  # they are among the digests, also for a study that was never saved
        data_set=DataSet(),
    )
    return agreed | {"study": fingerprint(study_values(settings, lambda path: ""), digests)[:12]}


def _input_digests(summary: Mapping[str, Any]) -> list[str]:
    """Return the SHA-256 of each file that a summary names, and the dialects that were read."""
    files = [*(summary.get("inputs") or []), *(summary.get("other_inputs") or [])]
    digests = [str(file.get("sha256")) for file in files if isinstance(file, dict)]
    for report in summary.get("understood") or []:
        if isinstance(report, dict) and report.get("dialect"):
            digests.append(str(report["dialect"]))
    air = summary.get("clear_air_details")
    if isinstance(air, dict):
        digests += re.findall(r"\b[0-9a-f]{64}\b", str(air))
    return digests
