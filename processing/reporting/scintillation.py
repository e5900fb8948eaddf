"""Scintillation against the air's water, and against the attenuation on two days."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from processing.atmosphere.ascents import QUANTITIES, Ascent, values
from processing.errors import InputError
from processing.figures import Cell, Figure, Line, Page, Table
from processing.reporting.radiating import correlation
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.utc import day_of, day_span

_SIGMA, _AROUND_S, _FEWEST_WINDOWS = "Sigma (dB)", 3600.0, 10
_MOST_LAUNCH_HOURS = 4


def two_days_figure(days: Mapping[date, tuple[Floats, Floats]]) -> Figure:
    """Of each day's windows: their mean excess, and their sigma."""
    lines = [Line(str(day), *pair, "points") for day, pair in days.items()]
    return Figure("Mean excess attenuation (dB)", _SIGMA, lines, name="two-days")


def two_days_page(statistics: Statistics, days: Sequence[date]) -> Page:
    """By default the day of the deepest steady rain, and the one before or after it."""
    if not len((windows := statistics.windows).time_s):
        return Page("Two days")
    if not days:
        wettest = day_of(windows.time_s[np.nan_to_num(windows.mean_excess_db).argmax()])
        start_s, end_s = day_span(wettest)
        beside_s = [
            *windows.time_s[windows.time_s < start_s][-1:],
            *windows.time_s[windows.time_s >= end_s][:1],
        ]
        days = [*map(day_of, beside_s[:1]), wettest]  # which is drawn on top
    pairs = {}
    for day in days:
        rows = slice(*np.searchsorted(windows.time_s, day_span(day)))
        if rows.start == rows.stop:
            raise InputError(f"there is no scintillation on {day}")
        pairs[day] = (
            windows.mean_excess_db[rows].astype(np.float64),
            windows.sigma_db[rows].astype(np.float64),
        )
    return Page(
        "Two days",
        "Each point is a window in clear sky or in steady rain.",
        [two_days_figure(pairs)],
    )


def water_page(statistics: Statistics, ascents: Sequence[Ascent]) -> Page:
    time_s = statistics.windows.time_s[statistics.windows.is_clear]
    firsts, afters = (
        np.searchsorted(time_s, values(ascents, "time_s") + side * _AROUND_S) for side in (-1, 1)
    )
    if not (seen := afters - firsts >= _FEWEST_WINDOWS).any():
        return Page(
            "Sigma and water",
            "There is no sigma against V and L: no ascent has clear sky beside it.",
        )
    sums = np.r_[0, np.cumsum(statistics.sigma_db)]
    sigma_db = (sums[afters] - sums[firsts])[seen] / (afters - firsts)[seen]
    # The Sun's heat drives scintillation, so ascents by day and by night lie on lines of their own.
    hours = np.round(values(ascents, "time_s")[seen] / 3600) % 24
    launches = {f"{hour:02.0f} UTC": hours == hour for hour in np.unique(hours)}
    everyone = {"All": np.ones(len(hours), np.bool_)}
    drawn = launches if 1 < len(launches) <= _MOST_LAUNCH_HOURS else everyone
    figures, rows = [], list[list[Cell]]()
    for key in ("vapour_mm", "liquid_mm"):
        label, lines = QUANTITIES[key], []
        for colour, (name, own) in enumerate((everyone | drawn).items()):
            water_mm, own_db = values(ascents, key)[seen][own], sigma_db[own]
            shown, slope, at_0 = [Line(name, water_mm, own_db, "points", colour)], None, None
            if (pearson := correlation(water_mm, own_db)) is not None:
                slope, at_0 = np.polyfit(water_mm, own_db, 1).tolist()
                ends_mm = np.array([water_mm.min(), water_mm.max()])
                fitted_db = at_0 + slope * ends_mm
                shown.append(Line(f"{name}, r = {pearson:.2f}", ends_mm, fitted_db, colour=colour))
            lines += shown if name in drawn else []
            rows.append([label, name, len(own_db), pearson, slope, at_0])
        figures.append(Figure(label, _SIGMA, lines, name=f"scintillation-{key[:-3]}"))
    columns = "Against", "Launched", "Ascents", "Correlation", "Slope (dB/mm)", "At 0 (dB)"
    table = Table("Sigma against water", columns, rows)
    return Page(
        "Sigma and water",
        "The mean sigma in clear sky, within an hour of each ascent.",
        figures,
        [table],
    )
