"""The fade slope's distribution, density and deviation, with ITU-R P.1623-1 over them."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.prediction.fade_dynamics import (
    CLIMATE_FACTOR,
    slope_density,
    slope_exceeded,
    slope_sigma_db_per_s,
)
from processing.prediction.site import StationPath
from processing.statistics.campaign import Statistics
from processing.statistics.comparison import slope_error
from processing.statistics.slopes import EDGES_DB_PER_S, SLOPES_DB_PER_S

_LEAST_S = 300.0
_SLOPE = "Slope (dB/s)"
MIDDLES_DB_PER_S = (EDGES_DB_PER_S[1:] + EDGES_DB_PER_S[:-1]) / 2


def measured_levels(statistics: Statistics) -> dict[int, float]:
    """The attenuations in dB at which enough time was spent, by their rows."""
    levels_db = enumerate(statistics.definitions.levels_db)
    return {
        row: db for row, db in levels_db if statistics.tally.slopes.steeper_s()[row, 0] >= _LEAST_S
    }


def fitted_s(statistics: Statistics) -> float | None:
    """P.1623's climate factor, from the gradient of the deviation against the attenuation."""
    own, gradient = statistics.definitions, statistics.tally.slopes.gradient_per_s()
    usual = slope_sigma_db_per_s(1, own.slope_cutoff_hz, own.slope_interval_s, extrapolate=True)
    return None if gradient is None else float(CLIMATE_FACTOR * gradient / usual)


def _model_sigma(statistics: Statistics, station: StationPath | None, level_db: float) -> float:
    """In dB/s; NaN outside the model's range."""
    own = statistics.definitions
    with suppress(InputError):
        if station and 10 <= station.frequency_ghz <= 30 and 10 <= station.elevation_deg <= 50:
            return float(slope_sigma_db_per_s(level_db, own.slope_cutoff_hz, own.slope_interval_s))
    return np.nan


def slope_pages(statistics: Statistics, station: StationPath | None) -> list[Page]:
    if not measured_levels(statistics) and fitted_s(statistics) is None:
        why, most_s = (
            "too little time is spent in fades",
            statistics.definitions.slope_interval_s / 2,
        )
        if statistics.tally.step_s > most_s:
            why = f"samples are {statistics.tally.step_s:.3g} s apart, and {most_s:g} s is the most"
        return [Page("Fade slope", f"There is no fade slope: {why}.")]
    return [_exceeded(statistics, station), _signed(statistics, station)]


def _exceeded(statistics: Statistics, station: StationPath | None) -> Page:
    lines, rows, pairs = [], list[list[Cell]](), [(np.empty(0), np.empty(0))]
    slopes = SLOPES_DB_PER_S
    for row, level_db in measured_levels(statistics).items():
        times_s = statistics.tally.slopes.steeper_s()[row]
        share = times_s[1:] / times_s[0]
        lines.append(Line(f"{level_db} dB", slopes, 100 * share, colour=row))
        quantiles = (float(np.interp(-p, -share, slopes)) for p in (0.5, 0.1, 0.01))
        rows.append([level_db, round(times_s[0]), *quantiles])
        if np.isfinite(sigma := _model_sigma(statistics, station, level_db)):
            model = slope_exceeded(slopes, sigma)
            shown = np.where(model > 1e-4, 100 * model, np.nan)
            lines.append(Line(f"P.1623, {level_db} dB", slopes, shown, "dashed", row))
            compared = (share > 0.01) & (share < 0.5)
            pairs.append((model[compared], share[compared]))
    if not lines:
        return Page("Fade slope")
    error = slope_error(*map(np.concatenate, zip(*pairs, strict=True)))
    columns = "Level (dB)", "Time (s)", "Median (dB/s)", "10 % (dB/s)", "1 % (dB/s)"
    figure = Figure(_SLOPE, PERCENT_AXIS, lines, log_x=True, log_y=True, name="fade-slope")
    measured = [line for line in lines if line.style == "solid"]
    spread = Table(
        "Fade slope exceeded",
        [_SLOPE, *(f"At {line.name} (%)" for line in measured)],
        np.column_stack([slopes, *(line.y for line in measured)])[::2].tolist(),
    )
    text = "Rising or falling."
    if error and not statistics.counting.left_out.days:
        text += f" {error}"
    return Page("Fade slope", text, [figure], [Table("Fade slope", columns, rows), spread])


def _signed(statistics: Statistics, station: StationPath | None) -> Page:
    figures, tables, lines, slopes = [], [], [], MIDDLES_DB_PER_S
    if levels := measured_levels(statistics):
        densities = statistics.tally.slopes.densities()[list(levels)]
        seen = np.abs(slopes) <= np.abs(slopes[densities.any(axis=0)]).max(initial=0.01)
        for (row, level_db), density in zip(levels.items(), densities, strict=True):
            lines.append(Line(f"{level_db} dB", slopes[seen], density[seen], colour=row))
            if np.isfinite(sigma := _model_sigma(statistics, station, level_db)):
                model = slope_density(slopes[seen], sigma)
                shown = np.where(model > densities[densities > 0].min(initial=1), model, np.nan)
                lines.append(Line(f"P.1623, {level_db} dB", slopes[seen], shown, "dashed", row))
        figures.append(
            Figure(_SLOPE, "Density (s/dB)", lines, log_y=True, name="fade-slope-density")
        )
        columns = [_SLOPE, *(f"At {level_db} dB (s/dB)" for level_db in levels.values())]
        tables.append(
            Table(
                "Fade slope density", columns, np.column_stack([slopes, *densities])[seen].tolist()
            )
        )
    text = "The slope is positive while a fade deepens."
    if (s := fitted_s(statistics)) is not None:
        rows, gradient = (
            statistics.tally.slopes.deviations(),
            statistics.tally.slopes.gradient_per_s(),
        )
        ends_db = np.array([0, min(rows[-1, 0], 20)])
        lines = [
            Line("Measured", rows[:, 0], rows[:, 2], "points", 0),
            Line(f"Fit, s = {s:.3g}", ends_db, np.multiply(ends_db, gradient or 0), colour=1),
        ]
        if np.isfinite(usual := _model_sigma(statistics, station, 1)):
            lines.append(
                Line(f"P.1623, s = {CLIMATE_FACTOR}", ends_db, usual * ends_db, "dashed", 5)
            )
        labels = "Attenuation (dB)", "Deviation of the slope (dB/s)"
        figures.append(Figure(*labels, lines, name="fade-slope-deviation"))
        columns = ["Attenuation (dB)", "Time (s)", "Deviation (dB/s)"]
        tables.append(
            Table(
                "Fade slope deviation",
                columns,
                [(round(a, 2), round(t), d) for a, t, d in rows.tolist()],
            )
        )
        text += (
            f" A line through the origin and the deviations up to 20 dB gives P.1623's s = {s:.3g}."
        )
    return Page("Signed fade slope", text, figures, tables).stating(text)
