"""What the columns of any weather logger's table have in common."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from processing.errors import Question
from processing.formats.text.timed_table import TimedTable
from processing.series import Floats

# Words for a figure about a quantity, and not the quantity itself.
ABOUT = (
    r"\b(max|maximum|hi|high|low|peak|sd|stdev|stddev|dev|diff|delta|qc|qn|source|ind|id)\b"
    r"|(?<!^tt )(?<!^td )(?<!^rf )(?<!^p )\bstd\b"  # in German tables it may stand for the hour
    r"|flag|qual|status|error|uncert|trend|tendenc|change|offset|prob(?!e)"
)
_NO_READING = 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 999999


def readings(table: TimedTable, index: int, is_pressure: bool = False) -> Floats:
    """With NaN for loggers' codes such as -999 and 9999."""
    values = table.column(index)
    is_code = (values <= -99) | np.isin(values, _NO_READING[3 if is_pressure else 0 :])
    return np.where(is_code | (is_pressure & (values == 0)), np.nan, values)


def usual(values: Floats) -> float:
    """The median; NaN if there is none."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else np.nan


def has_us_units(table: TimedTable) -> bool:
    """Whether any column is in °F or mph, or a barometer reads inches of mercury."""
    texts = map(table.with_unit, range(len(table.names)))
    if any(re.search(r"\b(mph|in ?hg)\b|(temp|dew).*(\b|deg)f\b|tempf", t) for t in texts):
        return True
    return any(20 < usual(table.column(i)) < 33 for i in table.all_named(r"^bar\b|baro|press"))


def best(
    table: TimedTable, ranks: Mapping[int, tuple[float, ...]], role: str, option: str
) -> int | None:
    """The column of the lowest rank that has readings. Equals that differ are a question."""
    for rank in sorted(set(ranks.values())):
        own = {i: readings(table, i, role == "pressure") for i in ranks if ranks[i] == rank}
        if not (found := [index for index in own if np.isfinite(own[index]).any()]):
            continue
        if others := [i for i in found if not np.array_equal(own[i], own[found[0]], True)]:
            names = f"{table.label(found[0])} and {table.label(others[0])}"
            choices = table.choices(found, f"{role}=" if option == "weather_column" else "")
            raise Question(f"{names} could both be the {role}.", table.path, option, choices)
        return found[0]
    return None
