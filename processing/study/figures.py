"""One of a study's figures: counted, laid beside other results, and finished."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace

from processing.errors import InputError
from processing.figures import Figure
from processing.formats.results.channels import chosen
from processing.formats.results.days import Results
from processing.reporting.exceedance import NO_STATION
from processing.reporting.finishing import finished, overlaid
from processing.reporting.series import channel_title, event_figures, series_figures
from processing.statistics.classes import WEATHER
from processing.statistics.conditioned import KINDS
from processing.study.comparing import agreed, compared, diversity_of
from processing.study.engine import Engine
from processing.study.fields import FigureChoice, TimeRange
from processing.study.sharing import is_cross_polar
from processing.study.station_statistics import (
    ACROSS,
    NO_WEATHER,
    StationStatistics,
    details_of,
    digests_of,
    span_of,
)
from processing.workers import Workers

Drawing = tuple[list[Figure], dict[str, str]]  # the panels, and the details for their comments


def figure_of(
    engine: Engine,
    choice: FigureChoice,
    results: Mapping[str, Results] | None,
    workers: Workers,
    counted: StationStatistics | None = None,
) -> Drawing:
    """Of `results`, or else of the study's logs. `counted` are its statistics, if at hand."""
    if not results:
        engine = engine.settled(workers)
        results = engine.runs(workers)
    if choice.name.startswith("diversity"):
        diversity, details = diversity_of(engine, results, choice, workers)
        panels = [f for page in diversity.pages for f in page.figures if f.name == choice.name]
        return finished(panels, replace(choice, labels=())), details
    if not choice.compare:
        panels, details = _unfinished(engine, choice, results, workers, counted)
        return finished(panels, choice), details
    drawings, every = {}, []
    for label, own, channels, channel in compared(engine, results, choice):
        known = counted if own is engine else None
        try:
            drawings[label], said = _unfinished(
                own, replace(choice, channel=channel), channels, workers, known
            )
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        every.append(said)
    return finished(overlaid(drawings), replace(choice, labels=())), agreed(every)


def _unfinished(
    engine: Engine,
    choice: FigureChoice,
    results: Mapping[str, Results],
    workers: Workers,
    counted: StationStatistics | None = None,
) -> Drawing:
    own, study, name = chosen(results, choice.channel), engine.study, choice.name
    within = TimeRange(choice.start or study.record.start, choice.end or study.record.end)
    is_of_all = name.startswith(ACROSS) or name == "event"
    channel = None if is_of_all else choice.channel or next(iter(results))
    if name == "series" or (name == "event" and choice.start and choice.end):
        spans = own.spans(*span_of(own, within)).values()
        span_s = min(spans)[0], max(spans)[1]
        if name == "series":
            panels = series_figures(own, span_s, workers)
        else:
            beacons = {n: each for n, each in results.items() if not is_cross_polar(each.source)}
            panels = event_figures(
                beacons, engine.instrument("gauge", workers).content, span_s, workers
            )
        return panels, details_of(study, results, channel, digests_of(engine))
    if not counted or choice.start or choice.end:
        counted = StationStatistics.count(engine, workers, results, within)
        for text in counted.warnings:
            warnings.warn(text, stacklevel=2)
    if (by := name.rpartition("by-")[2]) in KINDS:
        if by == WEATHER and WEATHER not in counted.first.statistics.counting.conditions:
            raise InputError(NO_WEATHER)
        every = counted.channels.items()
        counted = replace(
            counted, channels={n: replace(c, study=c.study.change(by=by)) for n, c in every}
        )
    if name != "event":
        panels = counted.figure(name, choice.channel)
    elif not (panels := counted.deepest_event(workers, choice.channel)):
        raise InputError("these results have no event; give a time with `start` and `end`")
    if "exceedance" in name and not (counted.first.path or counted.first.statistics.is_cn_loss):
        warnings.warn(f"{NO_STATION} Give `station`.", stacklevel=2)
    if channel:
        panels = [replace(panel, title=channel_title(own)) for panel in panels]
    return panels, details_of(study, results, channel, counted.digests)
