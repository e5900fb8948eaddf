"""Scintillation: its distribution and spectrum, and sigma against the rain and the air's water."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial

from processing.atmosphere.ascents import QUANTITIES
from processing.beacon.spectrum import FILTERED, Spectrum, SpectrumFit
from processing.figures import Band, Figure, Line, Page
from processing.reporting import definitions
from processing.reporting.air_parts import dry_ascents
from processing.reporting.exceedance import percent_figure
from processing.reporting.parts import (
    Lacking,
    curve_end,
    measured_line,
    predicted_lines,
    those_possible,
)
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import scintillation as tables
from processing.tables import Curve, Table

SIGMA_AXIS = "Sigma (dB)"
NO_SCINTILLATION = (
    "There is no scintillation figure: the samples are too far apart, or none is in clear sky"
)
_NO_SPECTRUM = "There is no spectrum: no unbroken stretch of clear sky is long and fast enough"
_NO_WATER = "There is no sigma against V and L: no ascent has clear sky beside it"
_NO_RAIN = "There is no sigma against attenuation: too few windows lie in steady rain"
_WELCH = "Welch's estimate in clear sky, from detrended Hann segments of 512 s or more."


def _stated(statistics: Statistics) -> str:
    return f"{definitions.sigma(statistics)} {definitions.excluded(statistics)}"


def sigma_distribution(channel: ChannelStatistics) -> list[Figure]:
    """Draw the distribution of sigma in clear sky."""
    sigma_db = channel.statistics.tally.windows.clear_sigma_db
    if not len(sigma_db):
        raise Lacking(NO_SCINTILLATION)
    lines = [Line("Clear sky", *tables.sigma_curve(sigma_db))]
    return [percent_figure(SIGMA_AXIS, lines, "", _stated(channel.statistics))]


def depth_distribution(channel: ChannelStatistics) -> list[Figure]:
    """Draw the distribution of the excess in clear sky, beside P.618's scintillation."""
    statistics = channel.statistics
    if not statistics.tally.windows.is_clear.any():
        raise Lacking(NO_SCINTILLATION)
    clear = statistics.whole.exceedances["clear"]
    predicted = tables.predicted_scintillation(channel.path)
    lines = [measured_line(statistics, "Clear sky", clear)]
    if predicted:
        lines += predicted_lines("P.618-14", predicted[1])
    note = curve_end(statistics, clear)
    return [percent_figure("Fade depth (dB)", lines, note, _stated(statistics))]


def scintillation_page(channel: ChannelStatistics) -> Page:
    """Return both distributions, and the mean sigma of each month."""
    statistics, title, key = channel.statistics, "Scintillation", "scintillation"
    mean_db = tables.mean_sigma_db(statistics)
    if mean_db is None:
        return Page(title, f"{NO_SCINTILLATION}.", key=key)
    text = f"The mean sigma in clear sky is {mean_db:.4f} dB"
    predicted = tables.predicted_scintillation(channel.path)
    if predicted:
        text += f"; P.618-14 predicts {predicted[0]:.4f} dB"
    figures = [*sigma_distribution(channel), *depth_distribution(channel)]
    table = tables.monthly_table(statistics).stating(_stated(statistics))
    return Page(title, f"{text}.", figures, [table], key=key)


def spectrum_figure(spectrum: Spectrum, fit: SpectrumFit | None) -> Figure:
    """Draw a spectrum with its fit, beside the slope that turbulence gives."""
    lines = [Line("Clear sky", spectrum.frequency_hz, spectrum.density, colour=0)]
    if fit:
        name = f"Fit: corner {fit.corner_hz:.2g} Hz, slope {fit.slope:.2f}".replace("-", "−")
        lines.append(Line(name, *tables.spectrum_fit_curve(spectrum, fit), colour=1))
    lines += predicted_lines("Slope −8/3", tables.kolmogorov_curve(spectrum, fit))
    return Figure("Frequency (Hz)", "Power density (dB²/Hz)", lines, log_x=True, log_y=True)


def spectrum_text(spectrum: Spectrum | None, fit: SpectrumFit | None) -> str:
    """Return what the fit of a spectrum says, or why there is none."""
    if not spectrum:
        return f"{_NO_SPECTRUM}."
    if not fit:
        return "No corner shows at this sample rate and noise."
    floor = f"{fit.floor_db2_per_hz:.2g} dB²/Hz" if fit.floor_db2_per_hz else "not reached"
    text = f"Clear sky: corner {fit.corner_hz:.3g} Hz, slope {fit.slope:.2f}, noise floor {floor}."
    return f"{text} That is {FILTERED}." if fit.looks_filtered else text


def spectrum(channel: ChannelStatistics) -> list[Figure]:
    """Draw the spectrum of clear sky over the whole record."""
    measured = channel.statistics.tally.spectrum
    if not (measured and measured.density.all()):
        raise Lacking(_NO_SPECTRUM)
    fit = measured.fit
    figure = spectrum_figure(measured, fit)
    if not fit:
        figure = replace(figure, note=spectrum_text(measured, fit))
    return [figure.stating(f"{definitions.excluded(channel.statistics)} {_WELCH}")]


def spectrum_page(channel: ChannelStatistics) -> Page:
    """Return that spectrum with its table."""
    title, key = "Scintillation spectrum", "scintillation-spectrum"
    measured, figures = channel.statistics.tally.spectrum, those_possible(channel, spectrum)
    if not (measured and figures):
        return Page(title, f"{_NO_SPECTRUM}.", key=key)
    table = tables.spectrum_table(measured).stating(figures[0].definitions)
    return Page(title, spectrum_text(measured, measured.fit), figures, [table], key=key)


def sigma_in_rain(channel: ChannelStatistics) -> list[Figure]:
    """Draw sigma against the mean excess, over the whole record."""
    table = tables.attenuation_table(channel.statistics)
    if table.length < 2:
        raise Lacking(_NO_RAIN)
    excess_db = table["attenuation_db"]
    line = Line("Median", excess_db, table["median_db"], colour=0)
    band = Band("10 to 90 %", excess_db, table["10_percent_db"], table["90_percent_db"], colour=0)
    figure = Figure("Mean excess attenuation (dB)", SIGMA_AXIS, [line], bands=[band])
    return [figure.stating(_of_sigma_in_rain(channel.statistics, table))]


def _of_sigma_in_rain(statistics: Statistics, table: Table) -> str:
    text, law = "Of all the windows in steady rain.", tables.attenuation_law(table)
    if law:
        text += f" From 1 dB on, the medians follow {law[0]:.3f} A^{law[1]:.2f} dB."
    return f"{text} {_stated(statistics)}"


def sigma_in_rain_page(channel: ChannelStatistics) -> Page:
    """Return that figure with its table. The page is blank if the record cannot give it."""
    figures, table = (
        those_possible(channel, sigma_in_rain),
        tables.attenuation_table(channel.statistics),
    )
    listed = [table.stating(figure.definitions) for figure in figures]
    return Page("Scintillation in rain", "", figures, listed, key="scintillation-in-rain")


def two_days_figure(days: Mapping[date, Curve]) -> Figure:
    """Draw each window's sigma against its mean excess, for some days."""
    lines = [Line(str(day), *points, "points") for day, points in days.items()]
    return Figure("Mean excess attenuation (dB)", SIGMA_AXIS, lines)


def two_days(channel: ChannelStatistics) -> list[Figure]:
    """Draw that for the channel's two days."""
    days = tables.sigma_against_excess(channel.statistics, channel.days)
    if not days:
        raise Lacking(NO_SCINTILLATION)
    return [two_days_figure(days).stating(_stated(channel.statistics))]


def two_days_page(channel: ChannelStatistics) -> Page:
    """Return that figure. The page is blank if there is no scintillation."""
    figures = those_possible(channel, two_days)
    text = "Each point is a window in clear sky or in steady rain." if figures else ""
    return Page("Two days", text, figures, key="two-days")


def sigma_against(channel: ChannelStatistics, water: str) -> list[Figure]:
    """Draw sigma against the "vapour_mm" or the "liquid_mm" of each ascent, with its line."""
    regressions = tables.sigma_against_water(channel.statistics, dry_ascents(channel), water)
    if not regressions:
        raise Lacking(_NO_WATER)
    lines = []
    for colour, (name, fit) in enumerate(regressions.items()):
        if colour == 0 and len(regressions) > 1:
            continue  # the hours of launch are drawn in place of all together
        lines.append(Line(name, *fit.points, "points", colour))
        if fit.line:
            lines.append(Line(f"{name}, r = {fit.correlation:.2f}", *fit.line, colour=colour))
    return [Figure(QUANTITIES[water], SIGMA_AXIS, lines).stating(_stated(channel.statistics))]


def water_page(channel: ChannelStatistics) -> Page:
    """Return both of those, for a channel that has ascents."""
    title, key = "Sigma and water", "sigma-and-water"
    draws = [partial(sigma_against, water=water) for water in tables.WATERS]
    figures = those_possible(channel, *draws)
    if not figures:
        return Page(title, f"{_NO_WATER}.", key=key)
    text = "The mean sigma in clear sky, within an hour of each ascent."
    table = tables.water_table(channel.statistics, channel.dry_ascents)
    return Page(title, text, figures, [table.stating(_stated(channel.statistics))], key=key)
