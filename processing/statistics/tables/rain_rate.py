"""The gauge's distribution, and the attenuation against it at equal probability."""

from __future__ import annotations

import numpy as np

from processing.prediction.average_year import rain_rate_exceeded_mm_h
from processing.prediction.site import StationPath
from processing.statistics.campaign import Statistics
from processing.statistics.classes import WITH_GAUGE
from processing.statistics.percentiles import PERCENTS
from processing.statistics.rain import ConcurrentRain
from processing.statistics.tables.exceedance import PERCENT
from processing.tables import Column, Curve, Table, Values


def rain_table(statistics: Statistics, rain: ConcurrentRain, path: StationPath | None) -> Table:
    """Return the rain rate and the excess exceeded, over the time in which both are valid."""
    excess = statistics.whole.exceedances[WITH_GAUGE]
    percents = statistics.definitions.percents(PERCENTS)
    percents = [percent for percent in percents if rain.is_enough_for(percent)]
    columns: dict[Column, Values] = {
        PERCENT: percents,
        Column("rain_rate_mm_h", "Rain rate", "mm/h", 2): [*map(rain.rate_exceeded_mm_h, percents)],
        Column("excess_db", "Excess", "dB"): [statistics.exceeded_db(excess, p) for p in percents],
    }
    if path and path.maps:
        predicted = Column("p_837_7_mm_h", "P.837-7", "mm/h", 2)
        columns[predicted] = rain_rate_exceeded_mm_h(path.maps, percents)
    title = "Rain rate and attenuation exceeded"
    return Table("rain-rate-and-attenuation-exceeded", title, columns)


def against_rate(table: Table, key: str) -> Curve:
    """Return a column of a `rain_table` against the rain rate in mm/h, where it rains."""
    rate_mm_h = table["rain_rate_mm_h"]
    return Curve(rate_mm_h[rate_mm_h > 0], table[key][rate_mm_h > 0])


def predicted_rates(path: StationPath | None) -> Curve | None:
    """Return the percentage above each one-minute rate in mm/h, by the maps of ITU-R P.837-7."""
    if not (path and path.maps):
        return None
    percents = np.geomspace(0.001, 10, 60)
    rate_mm_h = rain_rate_exceeded_mm_h(path.maps, percents)
    return Curve(rate_mm_h[rate_mm_h > 0], percents[rate_mm_h > 0])
