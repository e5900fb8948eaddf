"""Scintillation: its distribution and spectrum, and sigma against the rain and the air's water."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from processing.atmosphere.ascents import QUANTITIES, Ascent, values
from processing.beacon.spectrum import FILTERED, KOLMOGOROV_SLOPE, Spectrum, SpectrumFit
from processing.errors import InputError
from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.prediction.site import StationPath
from processing.prediction.slant_path import scintillation_fade_db
from processing.reporting.conditioned import sigma_curve
from processing.reporting.exceedance import curve, curve_end
from processing.reporting.radiating import correlation
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.utc import day_of, day_span

_SIGMA, _AROUND_S, _FEWEST_WINDOWS = "Sigma (dB)", 3600.0, 10
_MOST_LAUNCH_HOURS = 4


def scintillation_page(statistics: Statistics, station: StationPath | None) -> Page:
    sigma_db = statistics.tally.windows.clear_sigma_db
    if not len(sigma_db):
        why = "the samples are too far apart, or none is in clear sky"
        return Page("Scintillation", f"There is no scintillation figure: {why}.")
    sigmas = [Line("Clear sky", *sigma_curve(sigma_db))]
    depth = [curve(statistics, "Clear sky", clear := statistics.whole.exceedances["clear"])]
    text = f"The mean sigma in clear sky is {sigma_db.mean():.4f} dB"
    with suppress(InputError):
        if station:
            percents, model_db = np.geomspace(0.01, 50, 40), station.sigma_db()
            fade_db = scintillation_fade_db(percents, model_db)
            depth.append(Line("P.618-14", fade_db, percents, "dashed", colour=5))
            text += f"; P.618-14 predicts {model_db:.4f} dB"
    figures = [
        Figure("Sigma (dB)", PERCENT_AXIS, sigmas, log_y=True, name="scintillation"),
        Figure(
            "Fade depth (dB)",
            PERCENT_AXIS,
            depth,
            log_y=True,
            name="scintillation-depth",
            note=curve_end(statistics, depth[0], clear),
        ),
    ]
    rows = [(month.name, month.sigma_db) for month in statistics.months]
    table = Table("Scintillation by month", ("Month", "Mean sigma (dB)"), rows)
    return Page("Scintillation", f"{text}.", figures, [table])


def spectrum_figure(spectrum: Spectrum, fit: SpectrumFit | None) -> Figure:
    """The fit is drawn as its straight parts: the plateau, the fall and the noise floor."""
    at_hz, density = spectrum.frequency_hz, spectrum.density
    lines = [Line("Clear sky", at_hz, density, colour=0)]
    # With no corner to start from, the slope is drawn through the last point, for comparison.
    from_hz, from_density = at_hz[-1], density[-1]
    if fit:
        from_hz, from_density = fit.corner_hz, fit.plateau_db2_per_hz
        floor = fit.floor_db2_per_hz or from_density * (at_hz[-1] / from_hz) ** fit.slope
        knee_hz = min(from_hz * (floor / from_density) ** (1 / fit.slope), at_hz[-1])
        bends = (
            np.array([at_hz[0], from_hz, knee_hz, at_hz[-1]]),
            np.repeat([from_density, floor], 2),
        )
        name = f"Fit: corner {from_hz:.2g} Hz, slope {fit.slope:.2f}".replace("-", "−")
        lines.append(Line(name, *bends, colour=1))
    low_hz = from_hz * (density.min() / 2 / from_density) ** (1 / KOLMOGOROV_SLOPE)
    ends_hz = np.array([from_hz / 1.5, min(low_hz, at_hz[-1])])
    fall = from_density * (ends_hz / from_hz) ** KOLMOGOROV_SLOPE
    lines.append(Line("Slope −8/3", ends_hz, fall, "dashed", 5))
    labels = "Frequency (Hz)", "Power density (dB²/Hz)"
    return Figure(*labels, lines, True, True, name="scintillation-spectrum")


def spectrum_text(spectrum: Spectrum | None, fit: SpectrumFit | None) -> str:
    if not spectrum:
        return "There is no spectrum: no unbroken stretch of clear sky is long and fast enough."
    if not fit:
        return "No corner shows at this sample rate and noise."
    floor = f"{fit.floor_db2_per_hz:.2g} dB²/Hz" if fit.floor_db2_per_hz else "not reached"
    text = f"Clear sky: corner {fit.corner_hz:.3g} Hz, slope {fit.slope:.2f}, noise floor {floor}."
    return f"{text} That is {FILTERED}." if fit.looks_filtered else text


def spectrum_page(spectrum: Spectrum | None) -> Page:
    title = "Scintillation spectrum"
    if not (spectrum and spectrum.density.all()):
        return Page(title, spectrum_text(None, None))
    rows = np.column_stack([spectrum.frequency_hz, spectrum.density]).tolist()
    table, fit = Table(title, ("Frequency (Hz)", "Density (dB2/Hz)"), rows), spectrum.fit()
    figure = replace(
        spectrum_figure(spectrum, fit), note="" if fit else spectrum_text(spectrum, fit)
    )
    return Page(title, spectrum_text(spectrum, fit), [figure], [table]).stating(
        "Welch's estimate in clear sky, from detrended Hann segments of 512 s or more."
    )


def two_days_figure(days: Mapping[date, tuple[Floats, Floats]]) -> Figure:
    """Of each day's windows: their mean excess, and their sigma."""
    lines = [Line(str(day), *pair, "points") for day, pair in days.items()]
    return Figure("Mean excess attenuation (dB)", _SIGMA, lines, name="two-days")


def two_days_page(statistics: Statistics, days: Sequence[date]) -> Page:
    """By default the day of the deepest steady rain, and the one before or after it."""
    if not len((windows := statistics.tally.windows).time_s):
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
    time_s = statistics.tally.windows.time_s[statistics.tally.windows.is_clear]
    firsts, afters = (
        np.searchsorted(time_s, values(ascents, "time_s") + side * _AROUND_S) for side in (-1, 1)
    )
    if not (seen := afters - firsts >= _FEWEST_WINDOWS).any():
        return Page(
            "Sigma and water",
            "There is no sigma against V and L: no ascent has clear sky beside it.",
        )
    sums = np.r_[0, np.cumsum(statistics.tally.windows.clear_sigma_db)]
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
