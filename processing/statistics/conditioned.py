"""The excess and the scintillation in each class of time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.series import Floats
from processing.statistics.campaign import Period, Statistics
from processing.statistics.classes import HOURS, WEATHER
from processing.statistics.exceedance import Exceedance

KINDS = (HOURS, "season", "month", "year", WEATHER)
_SEASONS = ("DJF", "MAM", "JJA", "SON")


@dataclass(frozen=True, eq=False)
class Conditioned:
    excess: Exceedance
    sigma_db: Floats

    def __add__(self, other: Conditioned) -> Conditioned:
        return Conditioned(self.excess + other.excess, np.r_[self.sigma_db, other.sigma_db])


def season_of(month: Period) -> str:
    return _SEASONS[int(month.name[5:]) % 12 // 3]


def conditioned(statistics: Statistics, kind: str) -> dict[str, Conditioned]:
    """Scintillation is that of clear sky; by weather, that of steady rain too."""
    windows = statistics.tally.windows
    counted = slice(None) if kind == WEATHER else windows.is_clear
    time_s, sigma_db = windows.time_s[counted], windows.sigma_db[counted]
    if condition := statistics.counting.conditions.get(kind):
        numbers, whole = condition.at(time_s), statistics.whole.exceedances
        return {
            name: Conditioned(whole[f"{kind}/{name}"], sigma_db[numbers == number])
            for number, name in enumerate(condition.names)
        }
    months, found = time_s.astype("M8[s]").astype("M8[M]"), dict[str, Conditioned]()
    for month in statistics.months:
        year = next(year for year in statistics.years if year.holds(month))
        name = {"season": season_of(month), "month": month.name, "year": year.name}[kind]
        own = Conditioned(
            month.exceedances["excess"], sigma_db[months == np.datetime64(month.name)]
        )
        found[name] = found[name] + own if name in found else own
    return found
