"""The `.los` file of a two-channel Radiometrics radiometer: a table under its coefficients."""

from __future__ import annotations

import re
from dataclasses import replace

from processing.formats.meteo.radiometrics import month_first
from processing.formats.meteo.table import Found, parse_table
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source

_HEADER = re.compile(r"^ *date +time .{0,200}\b(tbsky\d|elact\b)", re.IGNORECASE | re.MULTILINE)


def _parse(source: Source, options: ReadOptions, wanted: str) -> Found:
    text = b"".join(block.data for block in source.blocks()).decode()
    text = re.sub(r"\*{3,}", " *** ", text)  # stars fill their field, and so touch the one before
    options = replace(options, date_order=month_first(text) or options.date_order)
    return parse_table(Source(source.path, text.encode(), "Radiometrics .los"), options, wanted)


READER = Reader(_parse, lambda source: _HEADER.search(source.top))
