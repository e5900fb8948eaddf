"""The results of a study's channels, which lie in a subfolder each if there are several."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from processing.errors import InputError
from processing.formats.results.folder import CHANNELS, ResultFolder, open_results, read_summary
from processing.formats.store.steps import Store
from processing.formats.text import marks
from processing.formats.writing.atomic import write_atomically
from processing.formats.writing.lock import refuse_half_written

T = TypeVar("T")


def write_channels(out: Path, names: Sequence[str]) -> None:
    content = {"format": "fadewatch-channels", "version": 1, "channels": names}
    write_atomically(out / CHANNELS, json.dumps(content, indent=2).encode())


def holds_results(folder: Path) -> bool:
    """Of one channel or of several."""
    return (folder / CHANNELS).is_file() or (folder / marks.ATTENUATION.name).is_dir()


def chosen(channels: Mapping[str, T], name: str | None) -> T:
    """That of the channel with this name, or else the first."""
    if name and name not in channels:
        raise InputError(f"there is no channel {name}; there are {', '.join(channels) or 'none'}")
    return channels[name or next(iter(channels))]


def open_channels(folder: Path, store: Store | None = None) -> dict[str, ResultFolder]:
    """By name. The results of a single channel have the name ""."""
    refuse_half_written(folder)
    if not (folder / CHANNELS).is_file():
        return {"": open_results(folder, store)}
    names = read_summary(folder / CHANNELS).get("channels")
    if not (
        isinstance(names, list)
        and names
        and all(isinstance(n, str) and n == Path(n).name != ".." for n in names)
    ):
        raise InputError('its "channels" are not as process writes them', folder / CHANNELS)
    store = store or Store(folder)
    return {name: open_results(folder / name, store) for name in names}
