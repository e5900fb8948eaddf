"""The station profile as a TOML file that keeps its comments."""

from __future__ import annotations

import dataclasses
import difflib
import re
import warnings
from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, cast

import tomlkit
from tomlkit.exceptions import ParseError, TOMLKitError

import resources
from processing.errors import InputError, excerpt
from processing.formats.text.atomic import write_atomically
from processing.formats.text.source import read_text
from processing.parameters import SettingError, Settings
from station.settings import folders
from station.settings.channel import Channel, Signal
from station.settings.profile import SECTIONS, Profile, elevation_remark

_FORMAT, _VERSION = "fadewatch-station", 1
_LIMIT_BYTES = 64 * 1024  # some fifty times a full profile; the TOML parser is slow


def load_profile(path: str | PathLike[str] | None = None) -> Profile:
    """Read a station profile. Raises `InputError`, naming the line, for a bad setting.

    Args:
        path: A TOML file of up to 64 KiB; by default the user's own, or else the built-in station.
    """
    if path is None and not folders.user_profile().exists():
        return dataclasses.replace(load_profile(resources.DEFAULT_STATION), path=None)
    path = Path(path or folders.user_profile())
    text, document = _parse(path)
    values = document.unwrap()
    if values.pop("format", _FORMAT) != _FORMAT:
        raise InputError("this is not a station profile", path, _line_of(text, "", "format"))
    if (version := values.pop("version", _VERSION)) != _VERSION:
        cause = f"this Fadewatch reads profiles of version {_VERSION}, not {version!r}"
        raise InputError(cause, path, _line_of(text, "", "version"))
    sections: dict[str, Any] = {}
    section = ""
    try:
        _refuse_unknown(values, [*SECTIONS, "channels"])
        for section, kind in SECTIONS.items():
            sections[section] = _section(kind, values.get(section, {}))
        section, listed = "channels", values.get("channels", [])
        if not isinstance(listed, list):
            raise SettingError("", "must be written [[channels]], once for each")
        profile = Profile(**sections, path=path.absolute(), channels=tuple(map(_channel, listed)))
    except SettingError as error:
        cause = f"[{section}] {error}" if section else str(error)
        raise InputError(cause, path, _line_of(text, section, error.name)) from None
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
    document = _parse(path if path.exists() else resources.DEFAULT_STATION)[1]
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


def _parse(path: Path) -> tuple[str, tomlkit.TOMLDocument]:
    text, guessed_line = read_text(path, _LIMIT_BYTES)
    if guessed_line:
        raise InputError("this is not UTF-8; save the file as UTF-8", path, guessed_line)
    # In double quotes, TOML would silently make a tab and a line feed out of "D:\temp\new".
    if folder := re.search(
        r'^[ \t]*(?:\w+_folder|port|ephemeris)\s*=\s*"(?:[^"\\\n]|\\\\)*\\[^\\]', text, re.M
    ):
        cause = "write a path with backslashes in single quotes, as in 'D:\\beacon'"
        raise InputError(cause, path, text.count("\n", 0, folder.end() - 1) + 1)
    try:
        return text, tomlkit.parse(text)
    except ParseError as error:
        cause = re.sub(r" at line \d+ col \d+$", "", str(error))
        *before, line = text.split("\n")[: max(1, error.line)]
        headings = ["", *(each.strip() for each in before if each.lstrip().startswith("["))]
        is_secret = "alerts" in headings[-1] or re.search("url|password|https?:", line)
        said = "; text needs quotes around it" if is_secret else f" ({cause}) in {excerpt(line)}"
        raise InputError(f"not valid TOML{said}", path, error.line) from None
    except (TOMLKitError, RecursionError) as error:
        raise InputError(f"not valid TOML ({error})", path) from None


def _section(kind: type[Settings], values: object) -> Settings:
    if not isinstance(values, dict):
        raise SettingError("", "must be a table of settings")
    fields = dataclasses.fields(kind)
    _refuse_unknown(values, [field.name for field in fields])
    for field in fields:
        if field.name not in values and field.default is dataclasses.MISSING:
            raise SettingError(field.name, "is missing")
    return kind(**values)


def _channel(values: object) -> Channel:
    if not isinstance(values, dict):
        raise SettingError("", "must be tables of settings")
    parts: dict[str, Any] = {
        name: _section(SECTIONS[name], values.pop(name, {})) for name in ("receiver", "calibration")
    }
    return Channel(cast(Signal, _section(Signal, values)), **parts)


def _refuse_unknown(values: Mapping[str, object], known: Collection[str]) -> None:
    for key in values:
        if key not in known:
            close = difflib.get_close_matches(key.lower(), known, 1)
            advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
            raise SettingError(key, f"is not a setting; {advice}")


def _line_of(text: str, section: str, key: str) -> int | None:
    """The line that sets `key`, or else the one that opens its section."""
    current, opening = "", None
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*\[++([^\]]*)\]", line):
            current = heading[1].strip()
            opening = number if current == (section or key) else opening
        elif current == section and re.match(rf"\s*[\"']?{re.escape(key)}[\"']?\s*=", line):
            return number
    return opening
