"""How a file that is no beacon log is understood."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from processing.errors import InputError, Question
from processing.formats.logs.quantity import NotALog, Quantity
from processing.formats.meteo import rpg, sinex_tro
from processing.formats.orbits.orbit import UnknownSatellite
from processing.formats.orbits.reader import is_orbit, read_orbit
from processing.formats.soundings.sounding import Unusable
from processing.formats.text.layout import OfAGauge
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Source
from processing.pointing.ephemeris_file import read_ephemeris
from processing.study.instruments import Instrument, read_instrument
from station.settings.profile import Profile
from station.sight import notes_on

OTHER_KINDS = (
    "soundings",
    "orbit",
    "radiometer",
    "gnss",
    "weather",
    "gauge",
)  # the least alike first
_OF_A_LEVEL = ("quantity", "level_scale", "transmit_column", "select")  # questions of logs alone
_MANY_COLUMNS = 20  # a weather logger or a disdrometer writes more, and a receiver fewer


def understand(
    kind: str, paths: Sequence[Path], options: ReadOptions, profile: Profile
) -> Instrument:
    if kind != "orbit":
        return read_instrument(kind, paths, options, profile.observer)
    each = [_orbit(path, profile) for path in paths]
    understood = [report for own in each for report in own.understood]
    return Instrument(None, understood, [text for own in each for text in own.warnings])


def naming_kind(error: InputError, kind: str) -> InputError:
    """Return the error with the kind that its file was read as, since that may be its cause."""
    is_of_the_time = isinstance(error, Question) and re.search("time|date|epoch", error.option)
    is_of_the_dialect = "does not fit" in error.cause
    if error.path and not (
        is_of_the_time or is_of_the_dialect or isinstance(error.__cause__, OSError)
    ):
        full_stop = "." if isinstance(error, Question) else ""
        said = f"It was read as --kind {kind}; if it is another kind of file, say which{full_stop}"
        error.cause = (
            f"{error.cause.removesuffix('.')}{'' if error.cause.endswith('?') else '.'} {said}"
        )
    return error


def _orbit(path: Path, profile: Profile) -> Instrument:
    try:
        ephemeris = read_ephemeris(path, profile.satellite.catalogue_id, or_only=True)
    except UnknownSatellite as error:
        return Instrument(None, [read_orbit(path).understood], [str(error)])
    return Instrument(ephemeris, list(ephemeris.understood), notes_on(ephemeris, profile.observer))


def _of_the_sky(paths: Sequence[Path], options: ReadOptions, profile: Profile) -> Instrument | None:
    """Of what is plainly an orbit, SINEX TRO or a profile, even if it cannot serve; else None."""
    if all(map(is_orbit, paths)):
        return understand("orbit", paths, options, profile)
    if all(path.is_file() and sinex_tro.recognises(Source(path)) for path in paths):
        return understand("gnss", paths, options, profile)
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
) -> Instrument:
    """Of files that could not be read as logs. Raises that error if they are nothing else."""
    if other := _of_the_sky(paths, options, profile):
        return other
    if all(path.is_file() and rpg.recognises(Source(path)) for path in paths):
        try:
            return understand("radiometer", paths, options, profile)
        except InputError as error:
            with suppress(InputError):
                return understand("weather", paths, options, profile)
            raise naming_kind(error, "radiometer") from None
    asks_column = isinstance(as_log, Question) and as_log.option == "column"
    if isinstance(as_log, Question) and not (asks_column or isinstance(as_log, NotALog)):
        raise naming_kind(as_log, "log") if as_log.option in _OF_A_LEVEL else as_log
    choices = as_log.choices if isinstance(as_log, Question) else ()
    columns = [Quantity(choice.value, f"{choice.value} {choice.meaning}") for choice in choices]
    is_wide = len(columns) > _MANY_COLUMNS
    # Any one column passes for a gauge, and a log may have the weather beside its levels.
    is_no_log = isinstance(as_log, NotALog) or (is_wide and not any(c.is_in_db for c in columns))
    kinds = ["radiometer", "weather", "gauge"] if is_no_log else ["radiometer"]
    for kind in ["gauge"] if isinstance(as_log, OfAGauge) else kinds:
        try:
            return understand(kind, paths, options, profile)
        except Question as question:
            is_of_weather = not asks_column or any(column.is_named_otherwise for column in columns)
            if is_no_log and (is_of_weather or not question.option.endswith("column")):
                raise naming_kind(question, kind) from None
            if isinstance(as_log, OfAGauge):
                raise naming_kind(question, kind) from None
        except InputError:
            continue
    raise naming_kind(as_log, "log")
