"""`station.json`: what the recorder tells others of its station, with no port or password."""

from __future__ import annotations

import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from processing.errors import InputError
from processing.formats.text.toml_file import settings_of
from processing.formats.writing.atomic import write_atomically
from processing.geometry.earth_station import Signal
from station.settings.channel import Channel
from station.settings.profile import SECTIONS, Profile, Recording

FILE_NAME = "station.json"
_PUBLIC = ("site", "satellite", "antenna", "atmosphere", "alarms", "calibration")


def publish(folder: Path, profile: Profile) -> None:
    values: dict[str, Any] = {name: asdict(getattr(profile, name)) for name in _PUBLIC}
    values["satellite"]["ephemeris"] = str(profile.ephemeris_file or "")
    values["channels"] = [asdict(channel.signal) for channel in profile.channels]
    content = {"format": "fadewatch-published-station", "version": 1} | values
    write_atomically(folder / FILE_NAME, json.dumps(content, indent=1).encode(), durable=False)


def published_profile(folder: Path) -> Profile:
    """One by which the station in that folder can be shown, and not run."""

    def known(kind: Any, values: dict[str, Any]) -> Any:
        """A newer recorder may say more."""
        return settings_of(
            kind, {name: values[name] for name, *_ in kind.parameters() if name in values}
        )

    try:
        values = json.loads((folder / FILE_NAME).read_bytes())
        sections = {name: known(SECTIONS[name], values[name]) for name in _PUBLIC}
        channels = tuple(Channel(known(Signal, own)) for own in values["channels"])
        if not Path(sections["satellite"].ephemeris).is_file():  # it lies on the station's computer
            sections["satellite"] = replace(sections["satellite"], ephemeris="")
        return Profile(**sections, recording=Recording(str(folder.absolute())), channels=channels)
    except FileNotFoundError:
        cause = "no recorder of 0.3 or later has published its station here; give its data folder"
        raise InputError(cause, folder) from None
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"it cannot be read ({error})", folder / FILE_NAME) from None
