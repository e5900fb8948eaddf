"""A file that a logger's own program keeps appending to. The recorder follows it."""

from __future__ import annotations

import json

from processing.formats.instrument_log import POSSIBLE
from station.instruments.instrument import Driver

DRIVER = Driver(
    tuple(POSSIBLE),
    lambda _: lambda line, _: json.loads(line),
    lambda _, values: json.dumps(values),
    is_liquid=True,
)
