"""The fade slope's distribution, density and deviation, beside ITU-R P.1623-1."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.prediction.fade_dynamics import (
    CLIMATE_FACTOR,
    slope_density,
    slope_exceeded,
    slope_sigma_db_per_s,
)
from processing.prediction.site import StationPath
from processing.series import Bools, Floats
from processing.statistics.campaign import Statistics
from processing.statistics.comparison import ErrorFigure, slope_error
from processing.statistics.slopes import EDGES_DB_PER_S, FITTED_DB, SLOPES_DB_PER_S
from processing.statistics.tables.durations import Compared
from processing.tables import Column, Curve, Table, Values, as_key

_SLOPE = Column("slope_db_s", "Slope", "dB/s", json_key="slope_db_per_s")
_ATTENUATION = Column("attenuation_db", "Attenuation", "dB", 2)
_TIME = Column("time_s", "Time", "s", 0)
_MIDDLES_DB_PER_S = (EDGES_DB_PER_S[1:] + EDGES_DB_PER_S[:-1]) / 2
_LEAST_S = 300.0  # at one attenuation, for a distribution
_LEAST_DRAWN_SHARE = 1e-4  # of the prediction
_SCORED_SHARES = (0.01, 0.5)  # of the time, between which the prediction is scored
_MODELLED_GHZ = (10, 30)
_MODELLED_ELEVATION_DEG = (10, 50)


def measured_levels(statistics: Statistics) -> dict[float, int]:
    """Return the attenuations in dB at which enough time was spent, each with its tally's row."""
    seconds = statistics.tally.slopes.steeper_s()[:, 0]
    levels_db = statistics.definitions.levels_db
    return {level_db: row for row, level_db in enumerate(levels_db) if seconds[row] >= _LEAST_S}


def most_step_s(statistics: Statistics) -> float:
    """Return how far apart samples may be for a slope to be taken."""
    return statistics.definitions.slope_interval_s / 2


def fitted_s(statistics: Statistics) -> float | None:
    """Return P.1623's climate factor s, from the deviation's gradient against the attenuation."""
    gradient = statistics.tally.slopes.gradient_per_s()
    if gradient is None:
        return None
    cutoff_hz = statistics.definitions.slope_cutoff_hz
    interval_s = statistics.definitions.slope_interval_s
    usual = slope_sigma_db_per_s(1, cutoff_hz, interval_s, extrapolate=True)
    return float(CLIMATE_FACTOR * gradient / usual)


def _model_sigma(statistics: Statistics, path: StationPath | None, level_db: float) -> float | None:
    """Return P.1623's deviation of the slope in dB/s; None outside the model's range."""
    if not (path and _MODELLED_GHZ[0] <= path.frequency_ghz <= _MODELLED_GHZ[1]):
        return None
    if not _MODELLED_ELEVATION_DEG[0] <= path.elevation_deg <= _MODELLED_ELEVATION_DEG[1]:
        return None
    cutoff_hz = statistics.definitions.slope_cutoff_hz
    with suppress(InputError):
        return float(
            slope_sigma_db_per_s(level_db, cutoff_hz, statistics.definitions.slope_interval_s)
        )
    return None


def _steeper_shares(statistics: Statistics) -> dict[float, Floats]:
    """Return, at each measured level, the share of the time steeper than `SLOPES_DB_PER_S`."""
    seconds = statistics.tally.slopes.steeper_s()
    return {
        db: seconds[row, 1:] / seconds[row, 0] for db, row in measured_levels(statistics).items()
    }


def summary_table(statistics: Statistics) -> Table:
    """Return the slopes that are exceeded for 50, 10 and 1 % of the time at each level."""
    seconds, levels, rows = statistics.tally.slopes.steeper_s(), measured_levels(statistics), []
    for level_db, shares in _steeper_shares(statistics).items():
        slopes = np.interp([-0.5, -0.1, -0.01], -shares, SLOPES_DB_PER_S)
        rows.append([level_db, seconds[levels[level_db], 0], *slopes])
    columns = [
        Column("level_db", "Level", "dB"),
        _TIME,
        Column("median_db_s", "Median", "dB/s"),
        Column("10_percent_db_s", "10 %", "dB/s"),
        Column("1_percent_db_s", "1 %", "dB/s"),
    ]
    return Table.of_rows("fade-slope", "Fade slope", columns, rows)


def exceeded_table(statistics: Statistics) -> Table:
    """Return the percentage of the time at each level in which a slope is exceeded either way."""
    columns: dict[Column, Values] = {_SLOPE: SLOPES_DB_PER_S}
    for level_db, shares in _steeper_shares(statistics).items():
        column = Column(as_key(f"at_{level_db}_db_percent"), f"At {level_db} dB", "%")
        columns[column] = 100 * shares
    return Table("fade-slope-exceeded", "Fade slope exceeded", columns).taking(slice(None, None, 2))


def exceeded_curves(statistics: Statistics, path: StationPath | None) -> dict[float, Compared]:
    """Return the same percentages against the slope in dB/s, with P.1623's."""
    curves = {}
    for level_db, shares in _steeper_shares(statistics).items():
        sigma, predicted = _model_sigma(statistics, path, level_db), None
        if sigma is not None:
            model = slope_exceeded(SLOPES_DB_PER_S, sigma)
            percent = np.where(model > _LEAST_DRAWN_SHARE, 100 * model, np.nan)
            predicted = Curve(SLOPES_DB_PER_S, percent)
        curves[level_db] = Compared(Curve(SLOPES_DB_PER_S, 100 * shares), predicted)
    return curves


def exceeded_error(statistics: Statistics, path: StationPath | None) -> ErrorFigure | None:
    """Return P.311's score of P.1623's distribution; None if days in doubt were left out."""
    if statistics.counting.left_out.days:
        return None
    predicted, measured = [np.empty(0)], [np.empty(0)]
    for level_db, shares in _steeper_shares(statistics).items():
        sigma = _model_sigma(statistics, path, level_db)
        if sigma is not None:
            rows = (shares > _SCORED_SHARES[0]) & (shares < _SCORED_SHARES[1])
            predicted.append(slope_exceeded(SLOPES_DB_PER_S, sigma)[rows])
            measured.append(shares[rows])
    return slope_error(np.concatenate(predicted), np.concatenate(measured))


def _densities(statistics: Statistics) -> tuple[dict[float, Floats], Bools]:
    """Return the density at each measured level, and which slopes reach to the steepest seen."""
    levels = measured_levels(statistics)
    densities = statistics.tally.slopes.densities()[list(levels.values())]
    steepest = np.abs(_MIDDLES_DB_PER_S[densities.any(axis=0)]).max(initial=0.01)
    return dict(zip(levels, densities, strict=True)), np.abs(_MIDDLES_DB_PER_S) <= steepest


def density_table(statistics: Statistics) -> Table:
    """Return the density of the signed slope, with a column for each level."""
    densities, is_seen = _densities(statistics)
    columns: dict[Column, Values] = {_SLOPE: _MIDDLES_DB_PER_S[is_seen]}
    for level_db, density in densities.items():
        column = Column(as_key(f"at_{level_db}_db_s_db"), f"At {level_db} dB", "s/dB")
        columns[column] = density[is_seen]
    return Table("fade-slope-density", "Fade slope density", columns)


def long_density_table(statistics: Statistics) -> Table:
    """Return the same with a row for each level and slope, however steep."""
    rows = [
        (level_db, *pair)
        for level_db, density in _densities(statistics)[0].items()
        for pair in zip(_MIDDLES_DB_PER_S, density, strict=True)
    ]
    columns = _ATTENUATION, _SLOPE, Column("density_s_per_db", "Density", "s/dB")
    return Table.of_rows("fade-slope-density", "Fade slope density", columns, rows)


def density_curves(statistics: Statistics, path: StationPath | None) -> dict[float, Compared]:
    """Return the density in s/dB against the signed slope in dB/s, with P.1623's."""
    densities, is_seen = _densities(statistics)
    slopes, every = _MIDDLES_DB_PER_S[is_seen], np.array(list(densities.values()))
    least = every[every > 0].min(initial=1)  # the prediction is drawn no further down
    curves = {}
    for level_db, density in densities.items():
        sigma, predicted = _model_sigma(statistics, path, level_db), None
        if sigma is not None:
            model = slope_density(slopes, sigma)
            predicted = Curve(slopes, np.where(model > least, model, np.nan))
        curves[level_db] = Compared(Curve(slopes, density[is_seen]), predicted)
    return curves


def deviation_table(statistics: Statistics) -> Table:
    """Return the standard deviation of the slope at each whole decibel of attenuation."""
    deviation = Column("deviation_db_s", "Deviation", "dB/s", json_key="sigma_db_per_s")
    rows = statistics.tally.slopes.deviations().tolist()
    columns = _ATTENUATION, _TIME, deviation
    return Table.of_rows("fade-slope-deviation", "Fade slope deviation", columns, rows)


def deviation_lines(statistics: Statistics, path: StationPath | None) -> Compared:
    """Return the straight line that gives `fitted_s`, and that of P.1623's usual s."""
    slopes = statistics.tally.slopes
    ends_db = np.array([0, min(slopes.deviations()[-1, 0], FITTED_DB)])
    fitted = Curve(ends_db, ends_db * (slopes.gradient_per_s() or 0))
    usual = _model_sigma(statistics, path, 1)
    return Compared(fitted, None if usual is None else Curve(ends_db, usual * ends_db))
