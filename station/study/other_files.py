"""How a file that is no beacon log is understood."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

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
from station.settings.profile import Profile

OTHER_KINDS = ("soundings", "orbit", "radiometer", "weather", "gauge")  # the least alike first


@dataclass(frozen=True)
class Other:
    understood: list[Understood]
    warnings: list[str]


def understand(kind: str, paths: Sequence[Path], options: ReadOptions, profile: Profile) -> Other:
    if kind == "gauge":
        gauges = [read_gauge(path, options) for path in paths]
        understood = [each for gauge in gauges for each in gauge.understood]
        return Other(understood, [text for gauge in gauges for text in gauge.warnings])
    if kind == "orbit":
        orbits = [read_ephemeris(path, profile.satellite.catalogue_id) for path in paths]
        return Other([each for orbit in orbits for each in orbit.understood], [])
    if kind == "soundings":
        soundings, problems = read_soundings(paths)
        understood = [each for sounding in soundings for each in sounding.understood]
    else:
        found, problems = (read_weather if kind == "weather" else read_radiometer)(paths, options)
        understood = list(found.understood)
    return Other(understood, list(map(str, problems)))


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
