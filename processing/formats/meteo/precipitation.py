"""Tell rain from snow, hail and faults, by a disdrometer's weather code and its state.

The codes are those of the WMO's table 4680, as OTT's Parsivel and Thies's monitor give them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from processing.series import Bools, Floats

if TYPE_CHECKING:  # the recorder loads no reader of tables
    from processing.formats.text.timed_table import TimedTable

SNOW_CODES = (45, 46, 67, 68, *range(70, 79), *range(85, 89))
"""Snow, ice pellets and soft hail, alone or with rain."""

# A fault; precipitation of no known kind, which is often a spider's web; and hail, whose rate says
# nothing of the rain that falls with it.
UNUSABLE_CODES = (-1, 41, 42, 89, 93, 96)
_CODE = r"weather code|wawa|4680"
_OTHER_CODE = r"\b(ww|metar|nws)\b"
_OF_FIVE_MINUTES = r"\b5 ?min"
# The name of a column that gives the sensor's state, and the states in which it has no reading.
_FAULTS = {r"^sensor stat(us|e)$": (2, 3), r"^(status laser|laser status)( ok.*)?$": (1,)}


def liquid_rate_mm_h(rate_mm_h: Floats, codes: Floats, is_liquid: bool = False) -> Floats:
    """Return the rate of rain: 0 in snow, and NaN where the sensor cannot tell.

    Args:
        rate_mm_h: As the sensor gives it.
        codes: Its weather code for each reading, or NaN.
        is_liquid: Whether the sensor has already taken the solid part out of the rate.
    """
    if not is_liquid:
        rate_mm_h = np.where(np.isin(codes, SNOW_CODES), 0.0, rate_mm_h)
    return np.where(np.isin(codes, UNUSABLE_CODES), np.nan, rate_mm_h)


def codes_and_faults(table: TimedTable, time_s: Floats) -> tuple[Floats, Bools]:
    """Return the weather code at each of these times or NaN, and whether the sensor was faulty."""
    rows = np.searchsorted(table.time_s, time_s).clip(max=len(table.time_s) - 1)

    def values(index: int) -> Floats:
        return np.where(table.time_s[rows] == time_s, table.column(index)[rows], np.nan)

    named = table.all_named(_CODE, f"{_OTHER_CODE}|{_OF_FIVE_MINUTES}")
    named = named or table.all_named(_CODE, _OTHER_CODE)
    codes = values(named[0]) if named else np.full(len(time_s), np.nan)
    is_faulty = np.zeros(len(time_s), np.bool_)
    for name, states in _FAULTS.items():
        for index in table.all_named(name):
            is_faulty |= np.isin(values(index), states)
    return codes, is_faulty
