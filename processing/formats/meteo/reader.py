"""Read radiometer and surface-weather files in any of their formats."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from processing.errors import InputError
from processing.formats.meteo.brightness import Brightness, brightness_in
from processing.formats.meteo.radiometrics import is_radiometrics, read_radiometrics
from processing.formats.meteo.rpg import is_rpg, read_rpg
from processing.formats.meteo.weather import Weather, weather_in
from processing.formats.text.collecting import collect, one_error
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Paths, text_blocks, unpacked
from processing.formats.text.timed_table import parse_timed_table
from processing.workers import Progress, unwatched

Found = Brightness | Weather


def read_radiometer(
    paths: Paths, options: ReadOptions | None = None, progress: Progress = unwatched
) -> tuple[Brightness, list[InputError]]:
    """With the weather of its own sensors, if that is among the files; and what was wrong."""
    found, problems = collect(
        paths, lambda raw, p: _parse(raw, p, options), "radiometer files", progress
    )
    if not (parts := [part for part in found if isinstance(part, Brightness)]):
        raise one_error(problems, "there are no brightness temperatures in these files")
    weather = Weather.joined([part for part in found if isinstance(part, Weather)])
    return Brightness.joined(parts, weather), problems


def read_weather(
    paths: Paths, options: ReadOptions | None = None, progress: Progress = unwatched
) -> tuple[Weather, list[InputError]]:
    found, problems = collect(
        paths, lambda raw, p: _parse(raw, p, options), "weather files", progress
    )
    if not (weather := Weather.joined([part for part in found if isinstance(part, Weather)])):
        raise one_error(problems, "there is no possible temperature and humidity in these files")
    return weather, problems


def _parse(raw: bytes, path: Path, options: ReadOptions | None) -> Iterator[Found | InputError]:
    raw = unpacked(raw, path)
    if is_rpg(raw, path):
        yield from read_rpg(raw, path)
        return
    top = next(
        (block.data[:20_000].decode(errors="replace") for block in text_blocks(raw, path)), ""
    )
    if is_radiometrics(top):
        yield from read_radiometrics(
            b"".join(b.data for b in text_blocks(raw, path)).decode(), path
        )
        return
    table = parse_timed_table(raw, path, options)
    if not (found := [*brightness_in(table), *weather_in(table)]):
        raise InputError(
            "no column is named for a frequency (as in tb_23.8), nor for temperature and humidity; "
            f"there are: {', '.join(filter(None, table.names)) or 'no names'}",
            path,
        )
    yield from {id(entry): entry for entry in found}.values()
