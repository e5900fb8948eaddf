"""How far the whole years differ in attenuation, rain rate and fades, beside ITU-R P.678-3."""

from __future__ import annotations

from processing.figures import Band, Figure, Line, Page
from processing.reporting import definitions
from processing.reporting.exceedance import percent_figure, source_of_p678
from processing.reporting.parts import EXCESS_AXIS, Lacking, in_one, predicted_lines
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import variability as tables
from processing.tables import Curve, Table

_TITLE, _KEY = "From year to year", "variability"
_TOO_FEW = "There is no spread between years: that takes two, with half of every month each"
_OF_THE_TIME = (
    "The time's deviation is that of a year's percentage of the time, above "
    "what the average year exceeds for that row's percentage."
)


def _of_years(channel: ChannelStatistics) -> str:
    names = ", ".join(year.name for year in channel.statistics.whole_years)
    return f"The whole years are {names}. The deviation is that of a sample."


def _of_p678(channel: ChannelStatistics) -> str:
    return f"The predicted deviation is {source_of_p678(tables.climatic_ratio(channel))}."


def spread(channel: ChannelStatistics) -> list[Figure]:
    """Draw the mean of the years between the least and the greatest, with P.678's limits."""
    table = tables.excess_table(channel)
    if table.length < 2:
        raise Lacking(_TOO_FEW)
    percent, expected = table["time_percent"], tables.expected_limits(channel)
    limits = [Curve(edge_db, expected.percent) for edge_db in (expected.low_db, expected.high_db)]
    lines = [Line("Mean of the years", table["mean_db"], percent, colour=0)]
    lines += predicted_lines("±1σ (P.678)", in_one(limits))
    band = Band("Least to greatest year", percent, table["min_db"], table["max_db"], True, colour=0)
    stated = f"{_of_years(channel)} {_of_p678(channel)} {definitions.counting(channel.statistics)}"
    return [percent_figure(EXCESS_AXIS, lines, "", stated, [band])]


def spread_tables(channel: ChannelStatistics) -> list[Table]:
    """Return those of the excess, the rain rate and the number of fades that have any rows."""
    statistics, of_years = channel.statistics, _of_years(channel)
    beside = f"{of_years} {_OF_THE_TIME} {_of_p678(channel)}"
    scaled = "Each year's number is scaled up for the time that it misses."
    listed = [
        tables.excess_table(channel).stating(f"{beside} {definitions.counting(statistics)}"),
        tables.rain_table(channel).stating(f"{beside} {definitions.rain_rates(channel.rain)}"),
        tables.fade_table(statistics).stating(
            f"{of_years} {scaled} {definitions.fades(statistics)}"
        ),
    ]
    return [table for table in listed if table.length]


def variability_page(channel: ChannelStatistics) -> Page:
    """Return the spread between years. The page is blank for a record of one year or less."""
    if len(channel.statistics.years) < 2:
        return Page(_TITLE, key=_KEY)
    try:
        return Page(_TITLE, "", spread(channel), spread_tables(channel), key=_KEY)
    except Lacking as why:
        return Page(_TITLE, f"{why}.", key=_KEY)
