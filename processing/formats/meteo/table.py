"""Anyone's table or arrays of brightness temperatures, or of weather, or of both."""

from __future__ import annotations

from processing.errors import Choice, InputError, Question
from processing.formats.containers.dataset import Dataset
from processing.formats.containers.reader import opened
from processing.formats.containers.table import timed_variables
from processing.formats.meteo.brightness import Brightness, brightness_in
from processing.formats.meteo.channels import with_channels
from processing.formats.meteo.rain_columns import names_rain
from processing.formats.meteo.weather import Weather
from processing.formats.meteo.weather_columns import column_for
from processing.formats.meteo.weather_table import own_weather, weather_in
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.rows import table_in
from processing.formats.text.source import Source
from processing.formats.text.timed_table import TimedTable

Found = list[Brightness | Weather | InputError]


def parse_table(source: Source, options: ReadOptions, wanted: str) -> Found:
    with opened(source, options) as content:
        if isinstance(content, Dataset):
            table = timed_variables(*with_channels(content, options))
        else:
            table = TimedTable(table_in(content, options))
        found: Found = list(brightness_in(table)) if wanted == "radiometer" else []
        found += own_weather(table, options) if found else weather_in(table, options)
        return list(dict.fromkeys(found)) or [_lacking(table, options, wanted)]


def _lacking(table: TimedTable, options: ReadOptions, wanted: str) -> InputError:
    """Given, not raised: among sound files such a one is passed over with a warning."""
    held = ", ".join(filter(None, table.names[:40])) or "no names"
    if wanted == "radiometer":
        cause = f"no column is named for a frequency (as in tb_23.8); there are: {held}"
        return InputError(cause, table.path)
    is_given = "temperature" in dict(options.weather_column)
    has_temperature = is_given or column_for(table, "temperature") is not None
    role = "humidity" if has_temperature else "temperature"
    cause = f"no column has readings of the outdoor air's {role}"
    if names_rain(table) or len(table.names) < 2:  # more likely a gauge's file
        cause += f'; there are: {held}. If one has, give `weather_column="{role}=NAME"`'
        return InputError(cause, table.path)
    choices = table.choices(before=f"{role}=")
    if has_temperature and column_for(table, "pressure") is not None:
        choices = (Choice("humidity=none", "the file is only for GNSS delays"), *choices)
    return Question(f"{cause}.", table.path, "weather_column", choices)


READER = Reader(parse_table)
