"""One of a study's figures: counted, laid beside other results, and finished."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from processing.errors import InputError
from processing.figures import Figure
from processing.formats.results.channels import chosen
from processing.formats.results.days import Results
from processing.reporting import registry
from processing.reporting.cn_loss import figure_of_cn
from processing.reporting.exceedance import NO_STATION
from processing.reporting.finishing import finished, overlaid
from processing.reporting.parts import Lacking, channel_title
from processing.reporting.series import event_figures, series_figures
from processing.study.comparing import agreed, compared, diversity_of, legend_labels
from processing.study.engine import Engine
from processing.study.fields import FigureChoice, TimeRange
from processing.study.station_statistics import StationStatistics, details_of, digests_of, span_of
from processing.workers import Workers

T = TypeVar("T")
Drawing = tuple[list[Figure], dict[str, str]]
"""The panels of a figure, and the details for their comments."""

ALL_BEACONS = "all"
"""As the channel of a figure, it puts every beacon on one plot."""

_WITH_PREDICTION = ("exceedance", "total-exceedance")


def figure_of(
    engine: Engine,
    choice: FigureChoice,
    results: Mapping[str, Results] | None,
    workers: Workers,
    counted: StationStatistics | None = None,
) -> Drawing:
    """Draw one figure of a study.

    Args:
        engine: Gives the study.
        choice: The figure's name, and its finish.
        results: To draw in place of the study's logs.
        workers: Cores and progress.
        counted: The study's statistics, if they are at hand.
    """
    if not results:
        engine = engine.settled(workers)
        results = engine.runs(workers)
    # No one beacon can name a study of which all are drawn, so there its folder does.
    if choice.compare and not choice.labels and choice.channel != ALL_BEACONS:
        choice = replace(choice, labels=legend_labels(engine, results, choice))
    if choice.name in registry.OF_SITES:
        diversity, details = diversity_of(engine, results, choice, workers)
        panels = _drawn(registry.OF_SITES, choice.name, diversity, diversity.common.is_cn_loss)
        return finished(panels, replace(choice, labels=())), details
    if not choice.compare:
        panels, details = _unfinished(engine, choice, results, workers, counted)
        return finished(panels, choice), details
    drawings, every = {}, []
    for label, other, channels, channel in compared(engine, results, choice):
        known = counted if other is engine else None
        try:
            drawings[label], details = _unfinished(
                other, replace(choice, channel=channel), channels, workers, known
            )
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        every.append(details)
    return finished(overlaid(drawings), replace(choice, labels=())), agreed(every)


def _unfinished(
    engine: Engine,
    choice: FigureChoice,
    results: Mapping[str, Results],
    workers: Workers,
    counted: StationStatistics | None,
) -> Drawing:
    is_of_all = choice.channel == ALL_BEACONS and ALL_BEACONS not in results
    if is_of_all:
        choice = replace(choice, channel=None)
    own, study, name = chosen(results, choice.channel), engine.study, choice.name
    within = TimeRange(choice.start or study.record.start, choice.end or study.record.end)
    channel = choice.channel or next(iter(results))
    if choice.start or choice.end:
        counted = None

    if name == "series":
        if is_of_all and len(results) > 1:
            raise InputError("series is of one channel; event shows all beacons against time")
        panels = series_figures(own, _sampled_span(own, within), workers)
    elif name == "event" and choice.start and choice.end:
        beacons = {key: each for key, each in results.items() if not each.is_cross_polar}
        gauge = engine.instrument("gauge", workers).content
        panels = event_figures(beacons, gauge, _sampled_span(own, within), workers)
    elif name == "event":
        counted = counted or _count(engine, workers, results, within)
        panels = counted.deepest_event(workers, choice.channel)
        if not panels:
            raise InputError("these results have no event; give a time with `start` and `end`")
    elif name in registry.OF_CHANNELS:
        across = (counted or _count(engine, workers, results, within)).across
        across = across.with_pairs_of(choice.channel) if choice.channel else across
        panels = _drawn(registry.OF_CHANNELS, name, across, across.is_cn_loss)
    elif is_of_all:
        across = (counted or _count(engine, workers, results, within)).across
        with _naming(name):
            panels = registry.of_all_beacons(name, across)
    else:
        counted = counted or _count(engine, workers, {channel: own}, within)
        statistics = counted.channels[channel]
        panels = _drawn(registry.OF_CHANNEL, name, statistics, own.is_cn_loss)
        if channel:
            panels = [replace(panel, title=channel_title(own)) for panel in panels]
        if name in _WITH_PREDICTION and not (statistics.path or own.is_cn_loss):
            warnings.warn(f"{NO_STATION} Give `station`.", stacklevel=2)
    is_of_all = is_of_all or name == "event" or name in registry.OF_CHANNELS
    return panels, details_of(study, results, None if is_of_all else channel, digests_of(engine))


def _drawn(
    entries: Mapping[str, registry.Entry[T]], name: str, source: T, is_cn_loss: bool
) -> list[Figure]:
    with _naming(name):
        panels = entries[name].draw(source)
    return [figure_of_cn(panel) for panel in panels] if is_cn_loss else panels


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Say which figure it is that the results cannot give."""
    try:
        yield
    except Lacking as why:
        raise InputError(f"these results cannot give the figure {name}. {why}") from None


def _count(
    engine: Engine, workers: Workers, results: Mapping[str, Results], within: TimeRange
) -> StationStatistics:
    counted = StationStatistics.count(engine, workers, results, within)
    for text in counted.warnings:
        warnings.warn(text, stacklevel=2)
    return counted


def _sampled_span(results: Results, within: TimeRange) -> tuple[float, float]:
    """Return the part of a range that lies on days with samples, in Unix seconds."""
    spans = results.spans(*span_of(results, within)).values()
    return min(spans)[0], max(spans)[1]
