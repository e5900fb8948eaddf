"""What lies beside results: the list of channels, each in a subfolder, and the command."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from processing.errors import InputError
from processing.formats.results.folder import ResultFolder, open_results, read_summary
from processing.formats.text.atomic import write_atomically

CHANNELS, COMMAND = "channels.json", "command.json"


def write_channels(out: Path, names: Sequence[str]) -> None:
    _write(out / CHANNELS, {"channels": names})


def write_command(out: Path, command: Mapping[str, object]) -> None:
    _write(out / COMMAND, command)


def _write(path: Path, content: Mapping[str, object]) -> None:
    mark = {"format": f"fadewatch-{path.stem}", "version": 1}
    write_atomically(path, json.dumps({**mark, **content}, indent=2).encode())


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
