"""Read radiometer and surface-weather files in any of their formats."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from processing.errors import InputError
from processing.formats.meteo import radiometrics, rpg, table
from processing.formats.meteo.brightness import Brightness
from processing.formats.meteo.weather import Weather
from processing.formats.text.collecting import collect, one_error
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.source import Paths, Source
from processing.workers import Progress, unwatched

Found = Brightness | Weather
# Each is told the kind that is wanted, "radiometer" or "weather", and gives readings and problems.
READERS: tuple[Reader[[ReadOptions, str], Iterable[Found | InputError]], ...] = (
    rpg.READER,
    radiometrics.READER,
    table.READER,
)


def read_radiometer(
    paths: Paths, options: ReadOptions | None = None, progress: Progress = unwatched
) -> tuple[Brightness, list[InputError]]:
    """Brightness temperatures in K, and what was wrong on the way.

    The result has the weather of the instrument's own sensors, if that is among the files.

    Args:
        paths: Files, folders and zip archives.
        options: Its date, date order and time zone, if it does not say.
        progress: Called with the task, the steps done and the steps in all.
    """
    found, problems = collect(
        paths, lambda raw, p: _parse(raw, p, options, "radiometer"), "radiometer files", progress
    )
    if not (parts := [part for part in found if isinstance(part, Brightness)]):
        raise one_error(problems, "there are no brightness temperatures in these files")
    weather = Weather.joined([part for part in found if isinstance(part, Weather)])
    return Brightness.joined(parts, weather), problems


def read_weather(
    paths: Paths, options: ReadOptions | None = None, progress: Progress = unwatched
) -> tuple[Weather, list[InputError]]:
    """Surface temperature in K, relative humidity from 0 to 1 and pressure in hPa; and problems.

    Args:
        paths: Files, folders and zip archives.
        options: Its date, date order and time zone, if it does not say; and `weather_column`.
        progress: Called with the task, the steps done and the steps in all.
    """
    found, problems = collect(
        paths, lambda raw, p: _parse(raw, p, options, "weather"), "weather files", progress
    )
    if not (weather := Weather.joined([part for part in found if isinstance(part, Weather)])):
        raise one_error(problems, "there is no possible temperature and humidity in these files")
    return weather, problems


def _parse(
    raw: bytes, path: Path, options: ReadOptions | None, wanted: str
) -> Iterator[Found | InputError]:
    source = Source(path, Source(path, raw).whole())
    yield from reader_of(source, READERS).parse(source, options or ReadOptions(), wanted)
