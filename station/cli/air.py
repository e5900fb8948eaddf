"""Options that name the link and the sources of clear air."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from pathlib import Path

from processing.atmosphere import Climate, Link, Sources, TypedClearAir
from processing.atmosphere.sources import Derived
from processing.atmosphere.surface import MODELS
from processing.errors import InputError
from processing.formats import Campaign, ReadOptions, read_radiometer, read_soundings, read_weather
from processing.formats.soundings.sounding import Sounding
from processing.parameters import SettingError
from processing.workers import Progress
from station.cli import options
from station.cli.terminal import warn
from station.settings.profile import Profile
from station.settings.profile_file import load_profile

_MOST_NAMED = 50


def add_link_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("clear air")
    group.add_argument("--frequency", metavar="GHZ", type=float, help="(default: the station's)")
    group.add_argument(
        "--elevation", metavar="DEG", type=float, help="of the path (default: the station's)"
    )
    group.add_argument("--wmo", metavar="NUMBER", help="the sounding station, such as 16080")
    return group


def add_helper_options(group: argparse._ArgumentGroup) -> None:
    """What a radiometer can be helped by. Each also is a source in its own right."""
    for flag, kind in {"--soundings": "soundings", "--weather": "surface weather"}.items():
        explanation = f"a file or folder of {kind}; may be repeated"
        group.add_argument(flag, metavar="PATH", type=Path, action="append", help=explanation)
    explanation = "the radiometer channels to use, one or two (default: nearest 23.8 and 31.4)"
    group.add_argument("--channels", metavar="GHZ", type=float, nargs="+", help=explanation)


def add_source_options(parser: argparse.ArgumentParser) -> None:
    group = add_link_options(parser)
    add = group.add_argument
    add("--radiometer", metavar="PATH", type=Path, action="append", help="a file or folder")
    add_helper_options(group)
    add("--surface-model", choices=MODELS, default=MODELS[0], help="for --weather alone")
    add("--climate", action="store_true", help="fall back on the station's monthly climate")
    explanation = "typed in: one value, or three for 00, 12 and 24 UTC"
    add("--clear-air", metavar="DB", type=float, nargs="+", help=explanation)


def chosen_link(
    parsed: argparse.Namespace, profile: Profile, campaign: Campaign | None = None
) -> Link:
    """A log's own frequency comes before the profile's."""
    frequency_ghz = parsed.frequency
    if frequency_ghz is None:
        frequency_ghz = (campaign and campaign.frequency_ghz) or profile.satellite.frequency_ghz
    elevation_deg = profile.elevation_deg if parsed.elevation is None else parsed.elevation
    return options.overridden(Link(1, 90), frequency_ghz=frequency_ghz, elevation_deg=elevation_deg)


def report(problems: Iterable[InputError | str]) -> None:
    texts = list(dict.fromkeys(map(str, problems)))
    warn(
        *texts[:_MOST_NAMED], *[f"and {len(texts) - _MOST_NAMED} more"] * (len(texts) > _MOST_NAMED)
    )


def of_station(soundings: list[Sounding], wmo: str | None, mixing: bool = True) -> list[Sounding]:
    """Those that name no station are kept."""
    kept = [s for s in soundings if not wmo or s.station[-5:] in ("", wmo[-5:].zfill(5))]
    if not kept:
        raise InputError(f"no ascent is from station {wmo}")
    unnamed = sum(not s.station for s in kept)
    if unnamed and (wmo or (mixing and unnamed < len(kept))):
        warn(f"{unnamed} ascents name no station, and are taken to be from the same as the rest")
    return kept


def chosen_sources(
    parsed: argparse.Namespace, progress: Progress, campaign: Campaign | None = None
) -> tuple[Sources, list[InputError]]:
    profile, problems = load_profile(parsed.station), list[InputError]()
    link, reading = chosen_link(parsed, profile, campaign), ReadOptions()
    if campaign is None:  # with logs, these options are about the logs
        reading = ReadOptions(
            date=parsed.date, date_order=parsed.date_order, timezone=parsed.timezone
        )
    soundings, brightness, weather, climate = list[Sounding](), None, None, None
    if parsed.soundings:
        soundings, found = read_soundings(parsed.soundings, progress=progress)
        soundings, problems = of_station(soundings, parsed.wmo), problems + found
    if parsed.radiometer:
        brightness, found = read_radiometer(parsed.radiometer, reading, progress)
        problems += found
    if parsed.weather:
        weather, found = read_weather(parsed.weather, reading, progress)
        problems += found
    if parsed.climate:
        if not profile.atmosphere.has_climate:
            raise InputError("--climate: this station's profile names no climate")
        climate = Climate.named(profile.atmosphere.climate)
    given = soundings, brightness, weather, climate, profile.site.altitude_m
    return Sources(link, *given, parsed.channels or (), parsed.surface_model), problems


def chosen_clear_air(parsed: argparse.Namespace, campaign: Campaign, progress: Progress) -> Derived:
    is_measured = parsed.soundings or parsed.radiometer or parsed.weather or parsed.climate
    if parsed.clear_air and is_measured:
        raise InputError("--clear-air is typed in place of a source, so give it alone")
    if not is_measured:
        idle = parsed.frequency is not None or parsed.elevation is not None
        warnings = [
            "--frequency and --elevation were not used: no source of clear air is named"
        ] * idle
        return Derived(_typed(parsed.clear_air) if parsed.clear_air else None, None, warnings)
    sources, problems = chosen_sources(parsed, progress, campaign)
    derived = sources.derive(*campaign.span_s, progress)
    derived.warnings[:0] = map(str, problems)
    unstated = [f"--{name}" for name in ("frequency", "elevation") if getattr(parsed, name) is None]
    if unstated and not (parsed.station or campaign.details().get("station")):
        derived.warnings.append(
            f"the logs do not name their link, so the clear air is for {sources.link}; "
            f"if that is wrong, give {' and '.join(unstated)}"
        )
    return derived


def _typed(values: list[float]) -> TypedClearAir:
    if len(values) not in (1, 3):
        raise InputError("--clear-air takes one value, or three for 00, 12 and 24 UTC")
    try:
        return TypedClearAir(*(values * 3)[:3])
    except SettingError as error:
        raise InputError(f"--clear-air {error.complaint}") from None
