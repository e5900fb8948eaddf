"""One of a study's figures: counted, laid beside other results, and finished."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from processing.errors import InputError
from processing.figures import Figure
from processing.formats.results.channels import CHANNELS, chosen, open_channels
from processing.formats.results.days import Results
from processing.reporting.exceedance import NO_STATION
from processing.reporting.finishing import finished, overlaid
from processing.reporting.series import channel_title, event_figures, series_figures
from processing.statistics.classes import WEATHER
from processing.statistics.conditioned import KINDS
from processing.study import manifest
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
from processing.study.study import Study
from processing.study.study_file import load_study
from processing.workers import Workers

Drawing = tuple[list[Figure], dict[str, str]]  # the panels, and the details for their comments
_OF_EACH_RECORD = ("dynamic_range_db", "days")


def figure_of(
    engine: Engine,
    choice: FigureChoice,
    results: Mapping[str, Results] | None,
    workers: Workers,
    counted: StationStatistics | None = None,
) -> Drawing:
    """Of `results`, or else of the study's logs. `counted` are its statistics, if at hand."""
    panels, details = _unfinished(engine, choice, results or engine.runs(workers), workers, counted)
    if not choice.compare:
        return finished(panels, choice), details
    own = engine.study.path.parent if engine.study.path else Path("This study")
    labels = choice.labels or _labels([own, *choice.compare])
    drawings, every = {labels[0]: panels}, [details]
    for label, folder in zip(labels[1:], choice.compare, strict=True):
        others = open_channels(folder)
        wanted = replace(choice, channel=choice.channel if "" not in others else None)
        try:
            drawings[label], said = _unfinished(
                Engine(_compared(folder, engine.study)), wanted, others, workers
            )
        except InputError as error:
            raise InputError(str(error), folder) from None
        every.append(said)
    details = {
        key: text for key, text in details.items() if all(own.get(key) == text for own in every)
    }
    details["study"] = " ".join(own["study"] for own in every)
    details |= {"simulated": "yes"} if any(own.get("simulated") == "yes" for own in every) else {}
    return finished(overlaid(drawings), replace(choice, labels=())), details


def _labels(folders: list[Path]) -> list[str]:
    """The shortest ends of their paths that differ."""
    for depth in range(1, max(len(folder.parts) for folder in folders) + 1):
        if len(set(names := ["/".join(f.parts[-depth:]) for f in folders])) == len(folders):
            return names
    raise InputError("a folder is compared with itself")


def _compared(folder: Path, study: Study) -> Study:
    """That folder's own study, with the definitions of the one that it is drawn beside."""
    files = [manifest.study_file(each) for each in (folder, folder.parent)]
    is_channel = (folder.parent / CHANNELS).is_file() and not files[0].is_file()
    own = load_study(files[is_channel]) if files[is_channel].is_file() else Study()
    return own.change(
        **{k: v for k, v in vars(study.statistics).items() if k not in _OF_EACH_RECORD}
    )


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
        if by == WEATHER and WEATHER not in counted.first.statistics.conditions:
            raise InputError(NO_WEATHER)
        every = counted.channels.items()
        counted = replace(
            counted, channels={n: replace(c, study=c.study.change(by=by)) for n, c in every}
        )
    if name != "event":
        panels = counted.figure(name, choice.channel)
    elif not (panels := counted.deepest_event(workers, choice.channel)):
        raise InputError("these results have no event; give a time with `start` and `end`")
    if "exceedance" in name and not counted.first.path:
        warnings.warn(f"{NO_STATION} Give `station`.", stacklevel=2)
    if channel:
        panels = [replace(panel, title=channel_title(own)) for panel in panels]
    return panels, details_of(study, results, channel, counted.digests)
