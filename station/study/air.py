"""The link and the sources of clear air that the user chose."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from processing.atmosphere import Ascent, Climate, Link, Sources, TypedClearAir, compute_ascents
from processing.atmosphere.sources import Derived
from processing.errors import InputError
from processing.formats import ReadOptions, read_radiometer, read_soundings, read_weather
from processing.formats.soundings.sounding import Sounding
from processing.formats.soundings.stations import succession
from processing.formats.text.collecting import one_error
from processing.formats.text.selection import unused
from processing.parameters import SettingError
from processing.samples import Samples
from processing.workers import Progress
from station.settings.profile import Profile
from station.settings.profile_file import load_profile
from station.study.choices import Choices, overridden
from station.study.sight import observer_of


def chosen_link(choices: Choices, profile: Profile, own_ghz: float | None = None) -> Link:
    """A log's own frequency comes before the profile's."""
    frequency_ghz, elevation_deg = choices.frequency_ghz, choices.elevation_deg
    if frequency_ghz is None:
        frequency_ghz = own_ghz or profile.satellite.frequency_ghz
    if elevation_deg is None:
        elevation_deg = profile.elevation_deg
    return overridden(Link(1, 90), frequency_ghz=frequency_ghz, elevation_deg=elevation_deg)


def chosen_ascents(
    choices: Choices,
    span_s: tuple[float, float],
    progress: Progress,
    mixing: bool = True,
    reading: ReadOptions | None = None,
) -> tuple[list[Ascent], Link, list[InputError]]:
    profile = load_profile(choices.station)
    link, site = chosen_link(choices, profile), observer_of(profile)
    soundings, problems = read_soundings(choices.soundings, span_s, progress, reading, site)
    understood = {each for sounding in soundings for each in sounding.understood}
    problems += map(InputError, unused(reading.select if reading else (), understood))
    ascents, refusals = compute_ascents(_of_station(soundings, choices.wmo, mixing), link, progress)
    if not ascents:
        raise one_error([*refusals, *problems], "no ascent can be used")
    return ascents, link, problems + refusals


def _of_station(soundings: list[Sounding], wmo: str | None, mixing: bool = True) -> list[Sounding]:
    """Those that name no station are kept."""
    kept = [
        s for s in soundings if not wmo or s.station[-5:] in ("", *succession(wmo[-5:].zfill(5)))
    ]
    if not kept:
        raise InputError(f"no ascent is from station {wmo}")
    unnamed = sum(not s.station for s in kept)
    if unnamed and (wmo or (mixing and unnamed < len(kept))):
        text = f"{unnamed} ascents name no station, and are taken to be from the same as the rest"
        warnings.warn(text, stacklevel=2)
    return kept


def chosen_sources(
    choices: Choices, reading: ReadOptions, progress: Progress, own_ghz: float | None = None
) -> tuple[Sources, list[InputError]]:
    profile, problems = load_profile(choices.station), list[InputError]()
    link = chosen_link(choices, profile, own_ghz)
    soundings, brightness, weather, climate = list[Sounding](), None, None, None
    if choices.soundings:
        soundings, problems = read_soundings(
            choices.soundings, progress=progress, options=reading, site=observer_of(profile)
        )
        soundings = _of_station(soundings, choices.wmo)
    if choices.radiometer:
        brightness, found = read_radiometer(choices.radiometer, reading, progress)
        problems += found
    if choices.weather:
        weather, found = read_weather(choices.weather, reading, progress)
        problems += found
    if choices.climate:
        if not profile.atmosphere.has_climate:
            raise InputError("--climate: this station's profile names no climate")
        climate = Climate.named(profile.atmosphere.climate)
    given = soundings, brightness, weather, climate, profile.site.altitude_m
    return Sources(link, *given, choices.channels_ghz, choices.surface_model), problems


def chosen_clear_air(
    choices: Choices, samples: Samples, reading: ReadOptions, progress: Progress
) -> Derived:
    link = {"--frequency": choices.frequency_ghz, "--elevation": choices.elevation_deg}
    unstated = [flag for flag, value in link.items() if value is None]
    if not (choices.soundings or choices.radiometer or choices.weather or choices.climate):
        idle = "--frequency and --elevation were not used: no source of clear air is named"
        return Derived(_typed(choices.clear_air_db), None, [idle] if len(unstated) < 2 else [])
    if choices.clear_air_db:
        raise InputError("--clear-air is typed in place of a source, so give it alone")
    sources, problems = chosen_sources(choices, reading, progress, samples.frequency_ghz)
    derived = sources.derive(*samples.span_s, progress)
    derived.warnings[:0] = map(str, problems)
    if unstated and not (choices.station or samples.details().get("station")):
        derived.warnings.append(
            f"the logs do not name their link, so the clear air is for {sources.link}; "
            f"if that is wrong, give {' and '.join(unstated)}"
        )
    return derived


def _typed(values_db: Sequence[float]) -> TypedClearAir | None:
    if len(values_db) not in (0, 1, 3):
        raise InputError("--clear-air takes one value, or three for 00, 12 and 24 UTC")
    try:
        return TypedClearAir(*(list(values_db) * 3)[:3]) if values_db else None
    except SettingError as error:
        raise InputError(f"--clear-air {error.complaint}") from None
