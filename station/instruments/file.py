"""A file that a logger's own program keeps appending to.

A process of its own reads it, since the readers of tables are too large for the recorder. That
gives a line of JSON for each new row.
"""

from __future__ import annotations

import json

from processing.formats.instrument_log import POSSIBLE
from station.instruments.instrument import Driver

DRIVER = Driver(
    tuple(POSSIBLE),
    lambda _: lambda line, _: json.loads(line),
    lambda _, values: json.dumps(values),
)
