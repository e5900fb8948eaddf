"""Anyone's table of brightness temperatures, or of weather, or of both."""

from __future__ import annotations

from processing.errors import InputError
from processing.formats.containers.table import read_table
from processing.formats.meteo.brightness import Brightness, brightness_in
from processing.formats.meteo.weather import Weather, weather_in
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source


def _parse(source: Source, options: ReadOptions | None) -> list[Brightness | Weather | InputError]:
    table = read_table(source, options)
    if not (found := [*brightness_in(table), *weather_in(table)]):
        raise InputError(
            "no column is named for a frequency (as in tb_23.8), nor for temperature and humidity; "
            f"there are: {', '.join(filter(None, table.names)) or 'no names'}",
            source.path,
        )
    return list(dict.fromkeys(found))


READER = Reader(_parse)
