"""A log's first rows as they were understood, with every column that holds numbers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.formats.containers.table import timed_table
from processing.formats.logs.campaign import Campaign
from processing.formats.text.source import Source
from processing.series import Floats

_ROWS = 5
_MOST_COLUMNS = 40
_SEARCHED_S = 86400.0  # for the first samples of a log that has only its level


@dataclass(frozen=True, eq=False)
class FirstRows:
    """The start of the first file of some logs.

    Attributes:
        time_s: Unix seconds.
        columns: The values, by the name or number by which a study calls each column.
    """

    time_s: Floats
    columns: dict[str, Floats]


def first_rows(campaign: Campaign) -> FirstRows:
    """Return all the columns of a file that has several, and else the level in dB alone."""
    report = campaign.files[0].report
    if len(report.columns) < 2:
        start_s = campaign.span_s[0]
        level = campaign.level(start_s, start_s + _SEARCHED_S)[:_ROWS]
        return FirstRows(level.time_s, {report.column or "level": level.values})
    source = Source(report.path, stated_encoding=campaign.options.encoding)
    with timed_table(source, campaign.options, _MOST_COLUMNS) as table:
        columns = {table.label(index): table.column(index) for index in range(len(table.names))}
        first = {name: own[:_ROWS] for name, own in columns.items() if np.isfinite(own).any()}
        return FirstRows(table.time_s[:_ROWS], first)
