"""`channels.json`: a folder that holds a folder of results for each of a station's channels."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from processing.errors import InputError
from processing.formats.results.folder import ResultFolder, open_results, read_summary
from processing.formats.text.atomic import write_atomically

CHANNELS = "channels.json"


def write_channels(out: Path, names: Sequence[str], command: Mapping[str, object] | None) -> None:
    content = {"format": "fadewatch-channels", "version": 1, "channels": names, "command": command}
    write_atomically(out / CHANNELS, json.dumps(content, indent=2).encode())


def has_channels(folder: Path) -> bool:
    return (folder / CHANNELS).is_file()


def open_channels(folder: Path) -> dict[str, ResultFolder]:
    """By name. The results of a single channel have the name ""."""
    if not has_channels(folder):
        return {"": open_results(folder)}
    names = read_summary(folder / CHANNELS).get("channels")
    if not (
        isinstance(names, list)
        and names
        and all(isinstance(n, str) and n == Path(n).name for n in names)
    ):
        raise InputError('its "channels" are not as process writes them', folder / CHANNELS)
    return {name: open_results(folder / name) for name in names}
