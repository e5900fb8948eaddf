"""A study's results beside those of other folders: other years, methods or sites."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from processing.errors import InputError
from processing.formats.results.channels import chosen, open_channels
from processing.formats.results.days import Results
from processing.formats.results.folder import CHANNELS
from processing.parameters import SettingError
from processing.reporting.parts import channel_title
from processing.statistics.joint import joint_exceedances
from processing.statistics.tables.diversity import Diversity
from processing.study import manifest
from processing.study.engine import Engine
from processing.study.fields import FigureChoice, TimeRange
from processing.study.station_statistics import StationStatistics
from processing.study.study import Study
from processing.study.study_file import load_study
from processing.workers import Workers

_OF_EACH_RECORD = ("dynamic_range_db", "days", "by", "model", "rate_law")
_MOST_OF_A_YEAR_DAYS = 300  # from which a record is named by its years


def compared(
    engine: Engine, results: Mapping[str, Results], choice: FigureChoice
) -> Iterator[tuple[str, Engine, Mapping[str, Results], str | None]]:
    """The label, engine, results and channel of the study, and of each that it is compared with."""
    study, first = engine.study, next(iter(results.values())).path
    own = study.path.parent if study.path else first or Path("This study")
    labels = choice.labels or _labels([own, *choice.compare])
    if len(set(labels)) < len(labels):
        raise SettingError("labels", "must differ")
    yield labels[0], engine, results, choice.channel if "" not in results else None
    for label, folder in zip(labels[1:], choice.compare, strict=True):
        others = open_channels(folder)
        yield (
            label,
            Engine(_study_of(folder, study)),
            others,
            None if "" in others else choice.channel,
        )


def legend_labels(
    engine: Engine, results: Mapping[str, Results], choice: FigureChoice
) -> tuple[str, ...]:
    """Return what tells the compared results apart: their site, beacon, days or method.

    The first of those that differ for all is enough. If none does, there are no labels.
    """
    every = [chosen(each, channel) for _, _, each, channel in compared(engine, results, choice)]
    facts = [_facts(each) for each in every]
    differing = [values for values in zip(*facts, strict=True) if len(set(values)) > 1]
    for count in range(1, len(differing) + 1):
        labels = [", ".join(filter(None, parts)) for parts in zip(*differing[:count], strict=True)]
        if all(labels) and len(set(labels)) == len(labels):
            return tuple(labels)
    return ()


def _facts(results: Results) -> tuple[str, ...]:
    days = sorted(results.spans(-math.inf, math.inf))
    periods = [
        " to ".join(dict.fromkeys(f"{day:{form}}" for day in (days[0], days[-1])))
        for form in ("%Y", "%Y-%m-%d")
    ]
    is_years = (days[-1] - days[0]).days >= _MOST_OF_A_YEAR_DAYS
    method = str(results.summary.get("method") or "")
    site = results.source.get("station", "")
    return site, channel_title(results), periods[0] if is_years else periods[1], method


def agreed(every: Sequence[Mapping[str, str]]) -> dict[str, str]:
    """What the details of several results have in common, and the fingerprint of each study."""
    details = {k: text for k, text in every[0].items() if all(own.get(k) == text for own in every)}
    details["study"] = " ".join(own["study"] for own in every)
    return details | (
        {"simulated": "yes"} if any(o.get("simulated") == "yes" for o in every) else {}
    )


def diversity_of(
    engine: Engine, results: Mapping[str, Results], choice: FigureChoice, workers: Workers
) -> tuple[Diversity, dict[str, str]]:
    """Of the study's site and those of `choice.compare`; and the details for their comments."""
    if not choice.compare:
        raise InputError("diversity needs the results of two sites or more; give `compare`")
    record, sites, details = engine.study.record, {}, []
    within = TimeRange(choice.start or record.start, choice.end or record.end)
    for label, own, channels, channel in compared(engine, results, choice):
        try:
            counted = StationStatistics.count(own, workers, {"": chosen(channels, channel)}, within)
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
        sites[label] = counted.first
        details.append(counted.details())
    every = {label: own.statistics for label, own in sites.items()}
    if len({own.is_cn_loss for own in every.values()}) > 1:
        raise InputError(
            "some of these results are a loss of C/N and some are attenuation; process the former "
            "with `system_noise_k`"
        )
    stations = [
        (site.station, site.fading_path)
        for site in sites.values()
        if site.station and site.fading_path
    ]
    joint = joint_exceedances(list(every.values()), workers)
    return Diversity(every, joint, stations), agreed(details)


def _labels(folders: list[Path]) -> list[str]:
    """The shortest ends of their paths that differ."""
    folders = [folder.absolute() for folder in folders]
    for depth in range(1, max(len(folder.parts) for folder in folders) + 1):
        if len(set(names := ["/".join(f.parts[-depth:]) for f in folders])) == len(folders):
            return names
    raise InputError("a folder is compared with itself")


def _study_of(folder: Path, study: Study) -> Study:
    """That folder's own study, with the definitions of the one that it is set beside."""
    files = [manifest.study_file(each) for each in (folder, folder.parent)]
    is_channel = (folder.parent / CHANNELS).is_file() and not files[0].is_file()
    own = load_study(files[is_channel]) if files[is_channel].is_file() else Study()
    return own.change(
        **{k: v for k, v in vars(study.statistics).items() if k not in _OF_EACH_RECORD}
    )
