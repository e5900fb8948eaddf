"""How far the campaign's whole years differ, beside ITU-R P.678-3."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from processing.prediction.average_year import YEAR_PERCENTS, year_to_year_percent
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.exceedance import LEVELS_DB
from processing.statistics.percentiles import PERCENTS
from processing.statistics.tables.exceedance import PERCENT, Limits, one_year_limits
from processing.tables import Column, Table, Values, as_key, numbers

FEWEST_YEARS = 2
SPREAD_KEYS = ("time_percent", "years", "mean_db", "std_db", "min_db", "max_db")
"""The columns of `excess_table` that are in decibels, after its percentage and its years."""

P678_KEYS = ("time_percent", "std_percent", "p678_std_percent")
"""Those that set the years beside P.678."""


def climatic_ratio(channel: ChannelStatistics) -> float:
    """Return that of P.678 for the channel's site; 0 if it is not known."""
    return channel.path.climatic_ratio if channel.path else 0.0


def _spread(
    first: Column, by_year: Mapping[float, Sequence[float]], unit: str, decimals: int
) -> dict[Column, Values]:
    """Return a row for each value that every year has. Without the deepest year it would be low."""
    known = {
        at: np.array(values)
        for at, values in by_year.items()
        if len(values) >= FEWEST_YEARS and np.isfinite(values).all()
    }

    def column(key: str, label: str) -> Column:
        return Column(as_key(f"{key} {unit}"), label, unit, decimals)

    return {
        first: list(known),
        Column("years", "Years"): [len(values) for values in known.values()],
        column("mean", "Mean"): [values.mean() for values in known.values()],
        column("std", "Deviation"): [values.std(ddof=1) for values in known.values()],
        column("min", "Least"): [values.min() for values in known.values()],
        column("max", "Greatest"): [values.max() for values in known.values()],
    }


def _beside_p678(
    channel: ChannelStatistics, yearly_percents: Mapping[float, Sequence[float]]
) -> dict[Column, Values]:
    """Return the deviation of the years' percentages of the time, as measured and as predicted."""
    percents = np.array(list(yearly_percents), np.float64)
    holds = (percents >= YEAR_PERCENTS[0]) & (percents <= YEAR_PERCENTS[1])
    predicted = np.full(len(percents), np.nan)
    predicted[holds] = year_to_year_percent(percents[holds], climatic_ratio(channel))
    measured = [float(np.std(values, ddof=1)) for values in yearly_percents.values()]
    return {
        Column("std_percent", "Time's deviation", "%", 4): measured,
        Column("p678_std_percent", "By P.678", "%", 4): predicted,
    }


def excess_table(channel: ChannelStatistics) -> Table:
    """Return the spread over the whole years of the excess that each percentage has."""
    statistics = channel.statistics
    years = [year.exceedances["excess"] for year in statistics.whole_years]
    by_year = {
        percent: numbers([statistics.exceeded_db(year, percent) for year in years]).tolist()
        for percent in statistics.definitions.percents(PERCENTS)
    }
    columns = _spread(PERCENT, by_year, "dB", 2)

    yearly_percents = {}
    for percent in numbers(columns[PERCENT]).tolist():
        level_db = statistics.known_db(statistics.whole.exceedances["excess"], np.array([percent]))
        yearly_percents[percent] = [
            float(np.interp(level_db[0], LEVELS_DB, statistics.percent(year))) for year in years
        ]
    columns |= _beside_p678(channel, yearly_percents)
    return Table("excess-from-year-to-year", "Excess attenuation from year to year", columns)


def rain_table(channel: ChannelStatistics) -> Table:
    """Return the same for the rain rate, over the whole years that the gauge has too."""
    statistics, rain = channel.statistics, channel.rain
    years = [rain.between(*year.span_s) for year in statistics.whole_years] if rain else []
    years = [year for year in years if year.is_average_year]
    by_year = {}
    for percent in statistics.definitions.percents(PERCENTS):
        is_enough = all(year.is_enough_for(percent) for year in years)
        rates_mm_h = [year.rate_exceeded_mm_h(percent) for year in years]
        if is_enough and any(rates_mm_h):
            by_year[percent] = rates_mm_h
    columns = _spread(PERCENT, by_year, "mm/h", 1)

    yearly_percents = {}
    for percent in numbers(columns[PERCENT]).tolist():
        assert rain
        rate_mm_h = rain.rate_exceeded_mm_h(percent)
        yearly_percents[percent] = [year.percent_above(rate_mm_h) for year in years]
    columns |= _beside_p678(channel, yearly_percents)
    return Table("rain-rate-from-year-to-year", "Rain rate from year to year", columns)


def fade_table(statistics: Statistics) -> Table:
    """Return the spread of the number of fades in a year, each scaled to a year without outages."""
    by_year = {}
    for limit_db, fades in statistics.tally.fades.items():
        by_year[limit_db] = [
            float(np.diff(np.searchsorted(fades.start_s, year.span_s))[0])
            * (year.span_s[1] - year.span_s[0])
            / year.valid_s
            for year in statistics.whole_years
        ]
    columns = _spread(Column("threshold_db", "Threshold", "dB"), by_year, "", 1)
    return Table("fades-from-year-to-year", "Number of fades from year to year", columns)


def expected_limits(channel: ChannelStatistics) -> Limits:
    """Return how far a year may lie from the measured average year: one deviation, by P.678."""
    statistics = channel.statistics
    measured = partial(statistics.known_db, statistics.whole.exceedances["excess"])
    return one_year_limits(measured, climatic_ratio(channel))
