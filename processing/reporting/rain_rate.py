"""The gauge's distribution, and the attenuation against it at equal probability."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.formats.meteo.gauge import Gauge
from processing.prediction.average_year import rain_rate_exceeded_mm_h
from processing.prediction.site import StationPath
from processing.statistics.campaign import Statistics
from processing.statistics.percentiles import PERCENTS
from processing.utc import duration

_RATE = "Rain rate (mm/h)"


def rain_rate_page(statistics: Statistics, gauge: Gauge, station: StationPath | None) -> Page:
    rows = slice(*np.searchsorted(gauge.time_s, statistics.span_s))
    own = replace(gauge, time_s=gauge.time_s[rows], rate_mm_h=gauge.rate_mm_h[rows])
    if len(own.time_s) < 2:
        return Page("Rain rate", "There is no rain rate: the gauge misses the record.")
    percents = [
        p
        for p in statistics.definitions.percents(PERCENTS)
        if p / 100 * own.covered_s >= own.step_s
    ]
    rates = np.array([own.rate_exceeded_mm_h(percent) for percent in percents])
    found = [statistics.exceeded_db(statistics.whole.exceedances["excess"], p) for p in percents]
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
        Figure(
            _RATE,
            PERCENT_AXIS,
            lines,
            log_y=True,
            name="rain-rate",
        ),
        Figure(
            _RATE,
            "Excess attenuation (dB)",
            [Line("At equal probability", rates[wet], excess_db[wet], "points")],
            name="attenuation-rain-rate",
        ),
    ]
    text = (
        f"From the gauge's {duration(round(own.covered_s))} within the record, "
        f"read every {duration(own.step_s)}."
    )
    if own.covered_s < 0.9 * statistics.whole.valid_s:
        text += " The beacon covers more time than that, so the pairs are not of the same rain."
    stated = f"Rain rates are means over {duration(own.step_s)}."
    if not own.is_by_minute:
        stated += " They are not converted, and are lower than one-minute rates."
        text += " No prediction is drawn from it, since the models expect one-minute rates."
    return Page(
        "Rain rate",
        text,
        figures if wet.any() else [],
        [Table("Rain rate and attenuation exceeded", columns, table)],
    ).stating(stated)
