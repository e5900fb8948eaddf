"""A Radiometrics profiler's `lv1.csv`, in which records of several kinds take turns."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from processing.errors import InputError
from processing.formats.meteo.brightness import Brightness, brightness_in
from processing.formats.meteo.weather import Weather
from processing.formats.meteo.weather_table import own_weather, weather_in
from processing.formats.text.collecting import NotOfThisKind
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.rows import table_in
from processing.formats.text.source import Source
from processing.formats.text.timed_table import TimedTable
from processing.sampling.running import interpolate

_HEADER = re.compile(
    r"^\W{0,9}record\W{0,9}?([,;\t])\W{0,9}date/time\W", re.IGNORECASE | re.MULTILINE
)
_WEATHER, _BRIGHTNESS = 40, 50  # each is the header of the records numbered one higher
_RAIN_NEAR_S = 300.0


def _parse(
    source: Source, options: ReadOptions, wanted: str
) -> Iterator[Brightness | Weather | InputError]:
    text, path = source.text(), source.path
    match = _HEADER.search(text)
    assert match
    lines = text.split("\n")
    kinds = ["".join(line.split(match[1], 3)[2:3]).strip(' "') for line in lines]
    if str(_BRIGHTNESS + 1) not in kinds:
        raise NotOfThisKind("this Radiometrics file has no record 51; give the lv1 file", path)

    def table(header: int) -> TimedTable:
        # Other records become comments, so that lines keep their numbers.
        own = (str(header), str(header + 1))
        kept = (line if kind in own else "#" for line, kind in zip(lines, kinds, strict=True))
        dense = "".join(f"{line}\n" for line in kept)
        return TimedTable(table_in(source.rewritten(dense, "Radiometrics lv1"), ReadOptions()))

    read = weather_in if wanted == "weather" else own_weather
    found = list(read(table(_WEATHER), options)) if str(_WEATHER + 1) in kinds else []
    yield from found
    weather = Weather.joined([entry for entry in found if isinstance(entry, Weather)])
    readings = table(_BRIGHTNESS)
    readings.names = ["" if n == str(_BRIGHTNESS) else n for n in readings.names]  # no channel
    for entry in brightness_in(readings):
        if isinstance(entry, Brightness) and weather:
            wet = interpolate(
                entry.time_s, weather.time_s, weather.rain.astype(float), _RAIN_NEAR_S, _RAIN_NEAR_S
            )
            sensor = (each for each in weather.understood[0].columns if each.role == "rain")
            understood = entry.understood[0].taking("radiometer", *sensor)
            entry = replace(entry, rain=wet > 0, understood=(understood,))
        yield entry


READER = Reader(_parse, lambda source: _HEADER.search(source.top))
