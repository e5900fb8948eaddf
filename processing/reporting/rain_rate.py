"""The gauge's distribution, and the attenuation against it at equal probability."""

from __future__ import annotations

import numpy as np

from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.prediction.average_year import rain_rate_exceeded_mm_h
from processing.prediction.site import StationPath
from processing.reporting import definitions
from processing.statistics.campaign import Statistics
from processing.statistics.classes import WITH_GAUGE
from processing.statistics.percentiles import PERCENTS
from processing.statistics.rain import ConcurrentRain
from processing.utc import duration

_RATE = "Rain rate (mm/h)"


def rain_rate_page(
    statistics: Statistics, rain: ConcurrentRain | None, station: StationPath | None
) -> Page:
    """Return the rain rate and the excess, both over the time in which both are valid."""
    if not rain:
        return Page("Rain rate", "There is no rain rate: the gauge misses the record.")
    excess = statistics.whole.exceedances[WITH_GAUGE]
    percents = [
        percent
        for percent in statistics.definitions.percents(PERCENTS)
        if percent / 100 * rain.valid_s >= rain.step_s
    ]
    rates = np.array([rain.rate_exceeded_mm_h(percent) for percent in percents])
    found = [statistics.exceeded_db(excess, percent) for percent in percents]
    excess_db = np.array([each if isinstance(each, float) else np.nan for each in found])
    table: list[list[Cell]] = [
        list(row) for row in zip(percents, rates.round(2).tolist(), found, strict=True)
    ]
    wet, columns = rates > 0, ["Time (%)", _RATE, "Excess (dB)"]
    lines = [Line("Gauge", rates[wet], np.array(percents)[wet])]
    if station and station.maps:
        drawn = np.geomspace(0.001, 10, 60)
        model = rain_rate_exceeded_mm_h(station.maps, drawn)
        lines.append(
            Line("P.837-7, one-minute rates", model[model > 0], drawn[model > 0], "dashed", 5)
        )
        predicted = rain_rate_exceeded_mm_h(station.maps, percents).round(2).tolist()
        table = [[*row, rate] for row, rate in zip(table, predicted, strict=True)]
        columns.append("P.837-7 (mm/h)")
    figures = [
        Figure(_RATE, PERCENT_AXIS, lines, log_y=True, name="rain-rate"),
        Figure(
            _RATE,
            "Excess attenuation (dB)",
            [Line("At equal probability", rates[wet], excess_db[wet], "points")],
            name="attenuation-rain-rate",
        ),
    ]
    text = (
        f"From the {duration(round(rain.valid_s))} in which both the gauge and the beacon are "
        f"valid. The gauge is read every {duration(rain.step_s)}."
    )
    stated = (
        f"{definitions.exceedance(statistics, excess)} Only the time counts in which both the "
        f"gauge and the beacon are valid. Of the gauge's {rain.fallen_mm:.1f} mm, "
        f"{rain.in_outages_percent:.1f} % fell in the beacon's outages. Rain rates are means over "
        f"{duration(rain.step_s)}."
    )
    if not rain.is_by_minute:
        stated += " They are not converted, and are lower than one-minute rates."
        text += " No prediction is drawn from it, since the models expect one-minute rates."
    return Page(
        "Rain rate",
        text,
        figures if wet.any() else [],
        [Table("Rain rate and attenuation exceeded", columns, table)],
    ).stating(stated)
