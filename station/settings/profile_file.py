"""The station profile as a TOML file that keeps its comments."""

from __future__ import annotations

import dataclasses
import os
import stat
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import tomlkit

import resources
from processing.errors import InputError
from processing.formats.text.toml_file import (
    located,
    read_document,
    read_values,
    refuse_unknown,
    settings_of,
)
from processing.formats.writing.atomic import write_atomically
from processing.geometry.earth_station import Signal, elevation_remark
from processing.geometry.mapped_climate import MappedClimate
from processing.parameters import SettingError
from resources import folders
from station.instruments.instrument import Instrument
from station.settings.channel import Channel
from station.settings.profile import SECTIONS, Profile

_FORMAT, _VERSION = "fadewatch-station", 1
_PRESETS = {
    "spino": resources.DEFAULT_STATION,
    "spino-alphasat": resources.STATIONS / "spino-alphasat.toml",
}
_PATH_KEYS = r"\w+_folder|port|ephemeris"


def load_profile(path: str | PathLike[str] | None = None) -> Profile:
    """Read a station profile. Raises `InputError`, naming the line, for a bad setting.

    Args:
        path: A TOML file of up to 64 KiB; or "spino" or "spino-alphasat", which are built in. By
            default it is the user's own. A user with none gets a stand-in, which `is_assumed`.
    """
    if path is None and not folders.user_profile().exists():
        built_in = load_profile(resources.DEFAULT_STATION)
        return dataclasses.replace(built_in, path=None, is_assumed=True)
    if path and (preset := _PRESETS.get(str(path).lower())) and not Path(path).is_file():
        return dataclasses.replace(load_profile(preset), path=None)
    path = Path(path or folders.user_profile())
    text, values = read_values(path, _FORMAT, _VERSION, "station profile", _PATH_KEYS)
    sections: dict[str, Any] = {}
    section = ""
    try:
        refuse_unknown(values, [*SECTIONS, "channels", "maps", "instruments"])
        for section, kind in SECTIONS.items():
            sections[section] = settings_of(kind, values.get(section, {}))
        section = "maps"
        maps = settings_of(MappedClimate, values[section]) if section in values else None
        maps = maps if maps and maps.is_at(*sections["site"].place) else _built_in_maps()
        sections[section] = maps if maps.is_at(*sections["site"].place) else None
        section, listed = "instruments", values.get("instruments", [])
        if not isinstance(listed, list):
            raise SettingError("", "must be written [[instruments]], once for each")
        sections[section] = tuple(settings_of(Instrument, own) for own in listed)
        section, listed = "channels", values.get("channels", [])
        if not isinstance(listed, list):
            raise SettingError("", "must be written [[channels]], once for each")
        profile = Profile(**sections, path=path.absolute(), channels=tuple(map(_channel, listed)))
    except SettingError as error:
        raise located(error, path, text, section) from None
    if _has_secret(profile):
        _make_private(path)
    if remark := elevation_remark(profile):
        warnings.warn(f"{path}: {remark}", stacklevel=1)  # from one place, so it is said once
    return profile


def _has_secret(profile: Profile) -> bool:
    alerts = profile.alerts
    return any(each.secret and getattr(alerts, name) for name, _, each in alerts.parameters())


def _make_private(path: Path) -> None:
    """Take away what others may do with a profile that was written by hand."""
    mode = stat.S_IMODE(path.stat().st_mode)
    if sys.platform == "win32" or not mode & 0o077 or not path.is_file():
        return
    try:
        path.chmod(mode & 0o700)
    except OSError:
        outcome = "but others can read it, and only its owner can stop that"
    else:
        outcome = "so now only its owner can read it"
    warnings.warn(f"{path} holds a password or a secret address, {outcome}", stacklevel=1)


def save_profile(profile: Profile, path: str | PathLike[str]) -> Profile:
    """Write a station profile whole or not at all, and return it with its new path.

    Args:
        profile: The settings to write.
        path: A TOML file, whose comments are kept if it exists. Missing folders are made.
    """
    path = Path(path).absolute()
    document = read_document(path if path.exists() else resources.DEFAULT_STATION, _PATH_KEYS)[1]
    for section in SECTIONS:
        table = document.setdefault(section, tomlkit.table())
        for key, value in dataclasses.asdict(getattr(profile, section)).items():
            if key not in table or table[key] != value:
                table[key] = value
    if tuple(map(_channel, document.unwrap().get("channels", []))) != profile.channels:
        document.pop("channels", None)
        for channel in profile.channels:
            values = dataclasses.asdict(channel)
            document.setdefault("channels", tomlkit.aot()).append(values.pop("signal") | values)
    listed = document.unwrap().get("instruments", [])
    if tuple(settings_of(Instrument, own) for own in listed) != profile.instruments:
        document.pop("instruments", None)
        for own in profile.instruments:
            stated = {
                f.name: v
                for f in dataclasses.fields(own)
                if (v := getattr(own, f.name)) != f.default
            }
            document.setdefault("instruments", tomlkit.aot()).append(stated)
    _put_maps(document, profile.facts().maps)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path.resolve(), tomlkit.dumps(document).encode(), private=_has_secret(profile))
    return dataclasses.replace(profile, path=path, is_assumed=False)


def with_maps(profile: Profile, *, may_fetch: bool = True) -> Profile:
    """With its site's climate from the ITU's maps. A new look-up is added to the profile's file."""
    from processing.formats.itu_maps import mapped_climate  # the recorder has no need of it

    if profile.facts().maps or not (
        maps := mapped_climate(*profile.site.place, may_fetch=may_fetch)
    ):
        return profile
    if path := profile.path and profile.path.resolve():
        with suppress(OSError, InputError):  # a file that is only to be read gets none
            document = read_document(path, _PATH_KEYS)[1]
            if os.access(path, os.W_OK) and path.is_file():
                _put_maps(document, maps)
                mode = path.stat().st_mode
                write_atomically(path, tomlkit.dumps(document).encode(), private=True)
                path.chmod(mode)
    return dataclasses.replace(profile, maps=maps)


def _put_maps(document: tomlkit.TOMLDocument, maps: MappedClimate | None) -> None:
    values = (
        {k: list(v) if isinstance(v, tuple) else v for k, v in vars(maps).items()} if maps else None
    )
    if document.unwrap().get("maps") != values:
        document.pop("maps", None)
        if values:
            document["maps"] = values
            document["maps"].comment("looked up in the ITU's maps; what [atmosphere] gives wins")


@cache
def _built_in_maps() -> MappedClimate:
    """So that a profile of the same place needs no maps, even one that 0.2 saved."""
    return MappedClimate(**read_document(resources.DEFAULT_STATION, _PATH_KEYS)[1].unwrap()["maps"])


def profile_values(profile: Profile) -> dict[str, Any]:
    """As plain values, for another process."""
    sections = {name: dataclasses.asdict(getattr(profile, name)) for name in SECTIONS}
    return sections | {"path": profile.path and str(profile.path), "is_assumed": profile.is_assumed}


def profile_from_values(values: Mapping[str, Any]) -> Profile:
    sections: dict[str, Any] = {name: kind(**values[name]) for name, kind in SECTIONS.items()}
    path = values["path"] and Path(values["path"])
    return Profile(**sections, path=path, is_assumed=values.get("is_assumed", False))


def presets() -> list[Profile]:
    """The stations that ship with the program."""
    return [load_profile(path) for path in sorted(resources.STATIONS.glob("*.toml"))]


def _channel(values: object) -> Channel:
    if not isinstance(values, dict):
        raise SettingError("", "must be tables of settings")
    parts: dict[str, Any] = {
        name: settings_of(SECTIONS[name], values.pop(name, {}))
        for name in ("receiver", "calibration")
    }
    return Channel(settings_of(Signal, values), **parts)
