"""The statistics of all of a station's channels, each alone and across them."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from processing.errors import InputError
from processing.events import EventKind, step_times_s
from processing.figures import Figure, Page
from processing.formats import logbook
from processing.formats.results.channels import chosen
from processing.formats.results.days import Results
from processing.formats.results.folder import ResultFolder
from processing.formats.results.tables import write_tables
from processing.formats.store.encoding import fingerprint
from processing.formats.text.local_time import find_zone
from processing.formats.writing.stage import Stage
from processing.reporting import definitions
from processing.reporting.channels import scaling_pages, side_by_side, xpd_pages
from processing.reporting.cn_loss import page_of_cn
from processing.reporting.overview import overview_page
from processing.reporting.report import Report
from processing.reporting.series import event_figures
from processing.statistics.campaign import campaign_statistics
from processing.statistics.classes import (
    GAUGE,
    HOURS,
    WEATHER,
    Condition,
    Hours,
    gauge_classes,
    weather_classes,
)
from processing.statistics.concurrent import (
    FINE_S,
    Depolarisation,
    Scaling,
    concurrent,
    in_common_time,
    means_of,
    sigma_ratio,
    trusted_db,
)
from processing.statistics.definitions import LeftOut
from processing.statistics.exceedance import Exceedance
from processing.statistics.tally import Counting
from processing.study.channel_statistics import ChannelStatistics
from processing.study.engine import Engine, span_in
from processing.study.fields import DataSet, TimeRange
from processing.study.instruments import of_station
from processing.study.operator_events import logbook_entries
from processing.study.run import Run
from processing.study.sharing import is_cross_polar
from processing.study.study import Study
from processing.study.study_file import study_values
from processing.workers import Workers

COUNTED_WITH = ("gauge", "weather", "soundings")  # the instruments that the statistics read
ACROSS = ("channels", "scaling", "hysteresis", "xpd")  # how the figures of several channels begin
NO_WEATHER = "classes of weather need `gauge`, `weather` or both"


@dataclass(frozen=True, eq=False)
class StationStatistics:
    """A lone channel has the name "", and its pages are as they would be without this."""

    channels: Mapping[str, ChannelStatistics]
    scalings: list[Scaling]
    depolarisations: list[Depolarisation]
    in_common: Mapping[str, Exceedance]  # of each beacon, if they are not valid at the same times
    warnings: Sequence[str] = ()  # of the instruments' files
    digests: Sequence[object] = ()  # of the same

    @classmethod
    def count(
        cls,
        engine: Engine,
        workers: Workers,
        results: Mapping[str, Results] | None = None,
        within: TimeRange | None = None,
    ) -> StationStatistics:
        """Of the engine's study, or only of its time `within`.

        `results` are counted in place of the study's logs, which are then not read. Each day's
        tally goes into the cache of their folder.
        """
        engine = engine if results else engine.settled(workers)
        study, read = engine.study, {k: engine.instrument(k, workers) for k in COUNTED_WITH}
        gauge = read["gauge"].content
        if study.statistics.by == WEATHER and not (gauge or read["weather"].content):
            raise InputError(NO_WEATHER)
        soundings = of_station(read["soundings"].content or [], study.instruments.wmo)
        channels = {}
        for name, own in (
            results or engine.runs(workers, within.span_s() if within else None)
        ).items():
            counting = counting_of(engine, workers, span_of(own, within or study.record))
            statistics = campaign_statistics(own, counting, workers)
            settled = study.settled(own.source.get("station"))
            channels[name] = ChannelStatistics(statistics, settled, gauge, soundings)
        problems = [text for own in read.values() for text in own.warnings]
        return cls(channels, *cls._across(channels, workers), problems, digests_of(engine))

    @staticmethod
    def _across(
        channels: Mapping[str, ChannelStatistics], workers: Workers
    ) -> tuple[list[Scaling], list[Depolarisation], dict[str, Exceedance]]:
        if len(channels) < 2:
            return [], [], {}
        counted = {name: own.statistics for name, own in channels.items()}
        fine_s = FINE_S * math.ceil(
            max(own.tally.step_s for own in counted.values()) / FINE_S - 0.01
        )
        means = {name: means_of(own, max(FINE_S, fine_s), workers) for name, own in counted.items()}
        ghz = {name: f for name, own in channels.items() if (f := own.frequency_ghz) is not None}
        crossed = [name for name in ghz if is_cross_polar(counted[name].results.source)]
        beacons = sorted((name for name in ghz if name not in crossed), key=ghz.__getitem__)
        scalings = [
            Scaling(
                (lower, upper),
                (ghz[lower], ghz[upper]),
                *concurrent(means[lower][0], means[upper][0]),
                (trusted_db(counted[lower]), trusted_db(counted[upper])),
                sigma_ratio(means[lower][1], means[upper][1]),
            )
            for lower, upper in itertools.combinations(beacons, 2)
        ]
        depolarisations = [
            Depolarisation.of(
                (co, cross),
                ghz[co],
                means[co][0],
                means[cross][0],
                trusted_db(counted[co]),
                step_times_s([*counted[co].results.events, *counted[cross].results.events]),
            )
            for cross in crossed
            for co in [name for name in beacons if ghz[name] == ghz[cross]][:1]
        ]
        in_common = in_common_time({name: means[name][0] for name in beacons}) if beacons else {}
        return scalings, depolarisations, in_common

    @property
    def first(self) -> ChannelStatistics:
        return next(iter(self.channels.values()))

    @property
    def beacons(self) -> dict[str, ChannelStatistics]:
        every = self.channels.items()
        return {
            n: own for n, own in every if not is_cross_polar(own.statistics.results.source)
        } or dict(every)

    @cached_property
    def across(self) -> list[Page]:
        if len(self.channels) < 2:
            return []
        beacons = {name: own.statistics for name, own in self.beacons.items()}
        paths = {name: own.fading_path for name, own in self.beacons.items()}
        first = self.first.statistics
        excesses = {
            name: self.in_common.get(name, own.whole.exceedances["excess"])
            for name, own in beacons.items()
        }
        stated = definitions.exceedance(first, next(iter(excesses.values())))
        if self.in_common:
            stated += f" Only the time counts in which all are valid, in means of {FINE_S:g} s."
        pages = [side_by_side(beacons, excesses, paths).stating(stated)]
        is_cn_loss = any(own.is_cn_loss for own in beacons.values())
        paired = [
            page
            for scaling in self.scalings
            for page in scaling_pages(scaling, with_models=not is_cn_loss)
        ]
        for xpd in self.depolarisations:
            paired += xpd_pages(xpd, self.channels[xpd.names[0]].fading_path)
        stated = (
            f"In means of {FINE_S:g} s or more, while both channels are valid. "
            f"{definitions.excluded(first)}"
        )
        pages += [page.stating(stated) for page in paired]
        return [page_of_cn(page) for page in pages] if is_cn_loss else pages

    @property
    def pages(self) -> list[Page]:
        own = (_named(name, page) for name, each in self.beacons.items() for page in each.pages)
        return [*self.across, *own]

    def details(self, channel: str | None = None) -> dict[str, str]:
        """For the comments of a table or a figure: of one channel, or else of all."""
        results = {name: own.statistics.results for name, own in self.channels.items()}
        return details_of(self.first.study, results, channel, self.digests)

    def write_tables(self, stage: Stage, subfolder: str = "") -> None:
        """Write every table on a stage."""
        groups: dict[str | None, list[Page]] = {None: self.across}
        groups |= {
            name: [_named(name, page) for page in own.pages] for name, own in self.beacons.items()
        }
        for name, pages in groups.items():
            tables = [table for page in pages for table in page.tables]
            latex = self.first.study.statistics.latex
            write_tables(stage, tables, self.details(name), latex, subfolder)

    def deepest_event(self, workers: Workers, channel: str | None = None) -> list[Figure]:
        """Of that channel, with the other beacons and the gauge; nothing if it has no event."""
        statistics = chosen(self.channels, channel).statistics
        beacons = {name: own.statistics.results for name, own in self.beacons.items()}
        for event in sorted(statistics.events, key=lambda event: -(event.peak_db or 0)):
            margin_s = max(600, (event.end_s - event.start_s) / 10)
            span_s = (
                max(event.start_s - margin_s, statistics.span_s[0]),
                min(event.end_s + margin_s, statistics.span_s[1]),
            )
            with suppress(InputError):  # an operator's event may lie in a gap
                return event_figures(beacons, self.first.gauge, span_s, workers)
        return []

    def event_pages(self, workers: Workers) -> list[Page]:
        figures = self.deepest_event(workers)
        return [Page("Deepest event", figures=figures)] if figures else []

    def figure(self, name: str, channel: str | None = None) -> list[Figure]:
        """`channel` chooses among the beacons, or among the pairs that it is in."""
        own = chosen(self.channels, channel)
        for page in self.across:
            is_wanted = (
                not channel or name == "channels" or channel in page.title.replace(",", " ").split()
            )
            if is_wanted and (panels := [each for each in page.figures if each.name == name]):
                return panels
        if name.startswith(ACROSS):
            raise InputError(
                f"these results cannot give the figure {name}. It takes a fade in two channels"
            )
        return own.figure(name)

    def _logbook(self) -> list[Page]:
        statistics, entries = self.first.statistics, logbook_entries(self.first.study)
        entries += logbook.notes_among(statistics.results.events)
        table = logbook.logbook_table(sorted(entries, key=lambda e: e.start_s), *statistics.span_s)
        return [Page("Logbook", tables=[table])] if table.rows else []

    def report(self, workers: Workers) -> Report:
        made_by = self.details()["study"]
        reports = {name: own.report(workers, made_by) for name, own in self.beacons.items()}
        own = [_named(name, page) for name, report in reports.items() for page in report.pages]
        first = overview_page({name: each.overview(made_by) for name, each in self.beacons.items()})
        pages = [first, *self.across, *self.event_pages(workers), *own, *self._logbook()]
        return replace(next(iter(reports.values())), pages=pages)


def counting_of(engine: Engine, workers: Workers, span_s: tuple[float, float]) -> Counting:
    """Return how the engine's study counts a span of Unix seconds."""
    settings = engine.study.statistics
    gauge, weather = (engine.instrument(kind, workers).content for kind in ("gauge", "weather"))
    conditions: dict[str, Condition] = {HOURS: Hours(find_zone(settings.local_time or "UTC"))}
    if gauge:
        conditions[GAUGE] = gauge_classes(gauge)
    if gauge or weather:
        conditions[WEATHER] = weather_classes(gauge, weather)
    left_out = LeftOut(frozenset({EventKind.INVALID})) if settings.with_snow else LeftOut()
    return Counting(settings, left_out, conditions, span_s, settings.dynamic_range_db)


def span_of(results: Results, time: TimeRange) -> tuple[float, float]:
    """In Unix seconds. A time of day alone falls on the first day."""
    if isinstance(results, Run):
        return span_in(results.analysis.campaign, time)
    return time.span_s(min(results.days) if isinstance(results, ResultFolder) else None)


def digests_of(engine: Engine) -> list[object]:
    return [engine.digests(kind) for kind in COUNTED_WITH]


def details_of(
    study: Study,
    results: Mapping[str, Results],
    channel: str | None,
    counted_with: Sequence[object],
) -> dict[str, str]:
    """What the logs say of their source, and the fingerprint of the study.

    That covers the settings and the content of the inputs, and not where any file lies.
    """
    sources = [own.source for name, own in results.items() if channel in (None, name)]
    agreed = {k: v for k, v in sources[0].items() if all(own.get(k) == v for own in sources)}
    digests = list(counted_with)
    for summary in (own.summary for own in results.values()):
        files = [*(summary.get("inputs") or []), *(summary.get("other_inputs") or [])]
        digests += [str(file.get("sha256")) for file in files if isinstance(file, dict)]
        reports = (own for own in summary.get("understood") or [] if isinstance(own, dict))
        digests += [str(own["dialect"]) for own in reports if own.get("dialect")]
        if isinstance(air := summary.get("clear_air_details"), dict):
            digests += re.findall(r"\b[0-9a-f]{64}\b", str(air))
    values = study_values(
        replace(
            study.settled(agreed.get("station")).change(latex=None, method=study["method"]),
            figures=(),
            dialects=(),  # they are among the digests, also for a study that was never saved
            data_set=DataSet(),
        ),
        lambda path: "",
    )
    return agreed | {"study": fingerprint(values, digests)[:12]}


def _named(name: str, page: Page) -> Page:
    if not name:
        return page
    tables = [replace(t, title=f"{name}: {t.title}") if t.title else t for t in page.tables]
    return replace(page, title=f"{name}: {page.title}", tables=tables)
