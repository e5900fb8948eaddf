"""How a file that is no beacon log is understood."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from processing.errors import InputError, Question
from processing.formats import (
    ReadOptions,
    read_gauge,
    read_radiometer,
    read_soundings,
    read_weather,
)
from processing.formats.logs.quantity import NotALog
from processing.pointing import read_ephemeris
from processing.understood import Understood
from processing.workers import Progress, unwatched
from station.settings.profile import Profile

OTHER_KINDS = ("soundings", "orbit", "radiometer", "weather", "gauge")  # the least alike first


@dataclass(frozen=True)
class Other:
    content: Any  # what its reader gives
    understood: list[Understood]
    warnings: list[str]


def understand(
    kind: str,
    paths: Sequence[Path],
    options: ReadOptions,
    profile: Profile,
    progress: Progress = unwatched,
) -> Other:
    if kind == "gauge":
        gauges = [read_gauge(path, options) for path in paths]
        understood = [each for gauge in gauges for each in gauge.understood]
        return Other(gauges, understood, [text for gauge in gauges for text in gauge.warnings])
    if kind == "orbit":
        orbits = [read_ephemeris(path, profile.satellite.catalogue_id) for path in paths]
        return Other(orbits, [each for orbit in orbits for each in orbit.understood], [])
    if kind == "soundings":
        soundings, problems = read_soundings(paths, progress=progress)
        understood = [each for sounding in soundings for each in sounding.understood]
        return Other(soundings, understood, list(map(str, problems)))
    reader = read_weather if kind == "weather" else read_radiometer
    found, problems = reader(paths, options, progress)
    return Other(found, list(found.understood), list(map(str, problems)))


def understand_otherwise(
    as_log: InputError, paths: Sequence[Path], options: ReadOptions, profile: Profile
) -> Other:
    """Of files that could not be read as logs. Raises that error if they are nothing else."""
    is_named_otherwise = isinstance(as_log, NotALog)
    if is_named_otherwise or not isinstance(as_log, Question) or as_log.option == "column":
        # Any one column passes for a gauge, and a log may have the weather beside its levels.
        for kind in OTHER_KINDS if is_named_otherwise else OTHER_KINDS[:3]:
            try:
                return understand(kind, paths, options, profile)
            except Question:
                if is_named_otherwise:
                    raise
            except InputError:
                continue
    raise as_log
