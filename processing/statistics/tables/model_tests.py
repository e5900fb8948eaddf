"""Every model that a record can test, scored in one table by the test variables of ITU-R P.311."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.prediction.average_year import rain_rate_exceeded_mm_h
from processing.prediction.slant_path import scintillation_fade_db, yearly_percent
from processing.series import Floats
from processing.statistics.across import Across
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.comparison import ErrorFigure, attenuation_error, ratio_error
from processing.statistics.exceedance import Exceedance
from processing.statistics.percentiles import PERCENTS
from processing.statistics.tables import channels, durations, slopes
from processing.statistics.tables.exceedance import (
    BY_GAUGE,
    BY_MAPS,
    Model,
    Predictions,
    other_models,
)
from processing.tables import Cell, Column, Table, as_key

Score = tuple[str, str, ErrorFigure | None]
"""A statistic, a model, and its score if the record gives one."""

_SCORED_PERCENTS = np.array([percent for percent in PERCENTS if percent <= 1], np.float64)
_LEAST_PERCENT = 0.01  # for which P.841's worst month and P.618's scintillation are scored
_COLUMNS = (
    Column("statistic", "Statistic"),
    Column("beacon", "Beacon"),
    Column("model", "Model"),
    Column("mean", "Mean", decimals=2),
    Column("deviation", "Deviation", decimals=2),
    Column("rms", "RMS", decimals=2),
    Column("points", "Points"),
)


def model_test_table(across: Across, only: str | None = None) -> Table:
    """Return a row for each statistic, beacon and model; or `only` those of one beacon."""
    rows: list[tuple[Cell, ...]] = []
    for name, beacon in across.beacons.items():
        if only in (None, name):
            scores = [*_of_a_year(beacon), *_of_fades(beacon), *_of_scaling(across, name)]
            rows += [
                (statistic, name, model, error.mean, error.deviation, error.rms, error.points)
                for statistic, model, error in scores
                if error
            ]
    statistics = [row[0] for row in rows]
    rows.sort(key=lambda row: statistics.index(row[0]))
    return Table.of_rows("model-tests", "Model tests", _COLUMNS, rows)


def rain_error(channel: ChannelStatistics) -> ErrorFigure | None:
    """Return the score of P.618's rain from 1 % down; None unless it is an average year."""
    statistics, model = channel.statistics, Predictions.of(channel.fading_path).models.get("excess")
    if not (model and statistics.can_be_scored):
        return None
    return _error(statistics, statistics.whole.exceedances["excess"], model, _SCORED_PERCENTS)


def _error(
    statistics: Statistics, measured: Exceedance, model: Model, percents: Floats
) -> ErrorFigure | None:
    return attenuation_error(model(percents), statistics.known_db(measured, percents))


def _of_a_year(channel: ChannelStatistics) -> Iterator[Score]:
    """Yield the scores of the models that predict an average year."""
    statistics, path, rain = channel.statistics, channel.path, channel.rain
    if not statistics.can_be_scored:
        return
    whole, by_maps = statistics.whole.exceedances, Predictions.of(channel.fading_path).models
    has_year_of_rain = bool(rain and rain.suits_models and rain.is_average_year)
    for quantity in ("excess", "total"):
        models = {BY_MAPS: by_maps[quantity]} if quantity in by_maps else {}
        for name, model in (models | other_models(channel, quantity)).items():
            if whole[quantity].is_average_year and (name != BY_GAUGE or has_year_of_rain):
                yield quantity, name, _error(statistics, whole[quantity], model, _SCORED_PERCENTS)

    percents = _SCORED_PERCENTS[_SCORED_PERCENTS >= _LEAST_PERCENT]
    worst = statistics.worst_month("excess")
    if worst and "excess" in by_maps:
        predicted_db = by_maps["excess"](yearly_percent(percents))
        error = attenuation_error(predicted_db, statistics.known_db(worst, percents))
        yield "worst month", "P.618-14 with P.841", error

    if rain and has_year_of_rain and path and path.maps:
        is_enough = _SCORED_PERCENTS / 100 * rain.valid_s >= statistics.least_s
        is_enough &= [rain.is_enough_for(percent) for percent in _SCORED_PERCENTS]
        measured_mm_h = np.array([rain.rate_exceeded_mm_h(p) for p in _SCORED_PERCENTS[is_enough]])
        predicted_mm_h = rain_rate_exceeded_mm_h(path.maps, _SCORED_PERCENTS[is_enough])
        yield "rain rate", "P.837-7", ratio_error(predicted_mm_h, measured_mm_h)

    if path and statistics.tally.windows.is_clear.any():
        with suppress(InputError):
            predicted_db = scintillation_fade_db(percents, path.sigma_db())
            error = attenuation_error(predicted_db, statistics.known_db(whole["clear"], percents))
            yield "scintillation", BY_MAPS, error


def _of_fades(channel: ChannelStatistics) -> Iterator[Score]:
    statistics, path = channel.statistics, channel.fading_path
    shares = durations.normalised_table(statistics, path)
    of_number, of_time = durations.normalised_errors(statistics, shares)
    yield "fade probability", "P.1623-1", of_number
    yield "fade time", "P.1623-1", of_time
    yield "fade slope", "P.1623-1", slopes.exceeded_error(statistics, path)


def _of_scaling(across: Across, name: str) -> Iterator[Score]:
    """Yield the score of a beacon's excess as P.618 scales it from each lower frequency's."""
    if across.is_cn_loss or not across.beacons[name].statistics.can_be_scored:
        return
    for scaling in across.scalings:
        lower, upper = scaling.names
        if upper == name and scaling.is_known:
            table = channels.equiprobable_table(scaling, with_model=True)
            rows = table["time_percent"] <= _SCORED_PERCENTS[0]
            predicted_db = (table["p_618_14"] * table[as_key(f"{lower}_db")])[rows]
            error = attenuation_error(predicted_db, table[as_key(f"{upper}_db")][rows])
            yield "scaling", f"{BY_MAPS}, from {lower}", error
