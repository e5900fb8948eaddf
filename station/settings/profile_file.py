"""The station profile as a TOML file that keeps its comments."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import tomlkit

import resources
from processing.formats.text.atomic import write_atomically
from processing.formats.text.toml_file import (
    located,
    read_document,
    read_values,
    refuse_unknown,
    settings_of,
)
from processing.geometry.earth_station import Signal, elevation_remark
from processing.parameters import SettingError
from resources import folders
from station.settings.channel import Channel
from station.settings.profile import SECTIONS, Profile

_FORMAT, _VERSION = "fadewatch-station", 1
_PATH_KEYS = r"\w+_folder|port|ephemeris"


def load_profile(path: str | PathLike[str] | None = None) -> Profile:
    """Read a station profile. Raises `InputError`, naming the line, for a bad setting.

    Args:
        path: A TOML file of up to 64 KiB; by default the user's own, or else the built-in station.
    """
    if path is None and not folders.user_profile().exists():
        return dataclasses.replace(load_profile(resources.DEFAULT_STATION), path=None)
    path = Path(path or folders.user_profile())
    text, values = read_values(path, _FORMAT, _VERSION, "station profile", _PATH_KEYS)
    sections: dict[str, Any] = {}
    section = ""
    try:
        refuse_unknown(values, [*SECTIONS, "channels"])
        for section, kind in SECTIONS.items():
            sections[section] = settings_of(kind, values.get(section, {}))
        section, listed = "channels", values.get("channels", [])
        if not isinstance(listed, list):
            raise SettingError("", "must be written [[channels]], once for each")
        profile = Profile(**sections, path=path.absolute(), channels=tuple(map(_channel, listed)))
    except SettingError as error:
        raise located(error, path, text, section) from None
    if remark := elevation_remark(profile):
        warnings.warn(f"{path}: {remark}", stacklevel=1)  # from one place, so it is said once
    return profile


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
    path.parent.mkdir(parents=True, exist_ok=True)
    alerts = profile.alerts
    has_secret = any(each.secret and getattr(alerts, name) for name, _, each in alerts.parameters())
    write_atomically(path.resolve(), tomlkit.dumps(document).encode(), private=has_secret)
    return dataclasses.replace(profile, path=path)


def profile_values(profile: Profile) -> dict[str, Any]:
    """As plain values, for another process."""
    sections = {name: dataclasses.asdict(getattr(profile, name)) for name in SECTIONS}
    return sections | {"path": profile.path and str(profile.path)}


def profile_from_values(values: Mapping[str, Any]) -> Profile:
    sections: dict[str, Any] = {name: kind(**values[name]) for name, kind in SECTIONS.items()}
    return Profile(**sections, path=values["path"] and Path(values["path"]))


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
