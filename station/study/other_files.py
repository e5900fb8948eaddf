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
from processing.formats.logs.quantity import NotALog, Quantity
from processing.formats.orbits.orbit import UnknownSatellite
from processing.formats.orbits.reader import is_orbit, read_orbit
from processing.formats.soundings.sounding import Unusable
from processing.formats.text.layout import TooWide
from processing.pointing import read_ephemeris
from processing.understood import Understood
from processing.workers import Progress, unwatched
from station.settings.profile import Profile
from station.study.sight import notes_on, observer_of

OTHER_KINDS = ("soundings", "orbit", "radiometer", "weather", "gauge")  # the least alike first
_MANY_COLUMNS = 20  # a weather logger or a disdrometer writes more, and a receiver fewer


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
        orbits = [_orbit(path, profile) for path in paths]
        understood = [each for orbit in orbits for each in orbit.understood]
        warnings = [text for orbit in orbits for text in orbit.warnings]
        return Other([orbit.content for orbit in orbits], understood, warnings)
    if kind == "soundings":
        site = observer_of(profile)
        soundings, problems = read_soundings(paths, options=options, site=site, progress=progress)
        distinct = dict.fromkeys(each for sounding in soundings for each in sounding.understood)
        return Other(soundings, list(distinct), list(map(str, problems)))
    reader = read_weather if kind == "weather" else read_radiometer
    found, problems = reader(paths, options, progress)
    return Other(found, list(found.understood), list(map(str, problems)))


def _orbit(path: Path, profile: Profile) -> Other:
    try:
        ephemeris = read_ephemeris(path, profile.satellite.catalogue_id, or_only=True)
    except UnknownSatellite as error:
        return Other(None, [read_orbit(path).understood], [str(error)])
    return Other(ephemeris, list(ephemeris.understood), notes_on(ephemeris, observer_of(profile)))


def _of_the_sky(paths: Sequence[Path], options: ReadOptions, profile: Profile) -> Other | None:
    """Of what is plainly an orbit or a profile, even one that cannot serve; else None."""
    if all(map(is_orbit, paths)):
        return understand("orbit", paths, options, profile)
    try:
        other = understand("soundings", paths, options, profile)
    except InputError as error:
        if isinstance(error, Unusable):
            raise
        return None
    # Weather at the ground has a pressure and a temperature too.
    return other if any(sounding.climbs for sounding in other.content) else None


def understand_otherwise(
    as_log: InputError, paths: Sequence[Path], options: ReadOptions, profile: Profile
) -> Other:
    """Of files that could not be read as logs. Raises that error if they are nothing else."""
    if other := _of_the_sky(paths, options, profile):
        return other
    asks_column = isinstance(as_log, Question) and as_log.option == "column"
    if isinstance(as_log, Question) and not (asks_column or isinstance(as_log, NotALog)):
        raise as_log
    choices = as_log.choices if isinstance(as_log, Question) else ()
    columns = [Quantity(choice.value, f"{choice.value} {choice.meaning}") for choice in choices]
    is_wide = len(columns) > _MANY_COLUMNS
    # Any one column passes for a gauge, and a log may have the weather beside its levels.
    is_no_log = isinstance(as_log, NotALog) or (is_wide and not any(c.is_in_db for c in columns))
    kinds = ["radiometer", "weather", "gauge"] if is_no_log else ["radiometer"]
    for kind in ["gauge"] if isinstance(as_log, TooWide) else kinds:  # a disdrometer's spectra
        try:
            return understand(kind, paths, options, profile)
        except Question as question:
            is_of_weather = not asks_column or any(column.is_named_otherwise for column in columns)
            if is_no_log and (is_of_weather or not question.option.endswith("column")):
                raise
        except InputError:
            continue
    raise as_log
