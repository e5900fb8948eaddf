"""Scintillation: its distribution and spectrum, and sigma against the rain and the air's water."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from processing.atmosphere.ascents import QUANTITIES, Ascent, values
from processing.beacon.spectrum import KOLMOGOROV_SLOPE, Spectrum, SpectrumFit
from processing.errors import InputError
from processing.prediction.site import StationPath
from processing.prediction.slant_path import scintillation_fade_db
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.comparison import correlation
from processing.statistics.concurrent import trusted_db
from processing.tables import Column, Curve, Table, Values
from processing.utc import day_of, day_span

WATERS = ("vapour_mm", "liquid_mm")
_AROUND_S = 3600.0  # of an ascent, within which sigma is averaged
_FEWEST_WINDOWS = 10  # in that time, or in a class of attenuation
_CLASSES_DB = (0.2, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 15, 20, 30, 40)
_LAW_FROM_DB = 1.0  # in a shallower fade, sigma is that of clear sky
_FEWEST_CLASSES = 3  # to which the law is fitted
_MOST_LAUNCH_HOURS = 4  # that are told apart


def sigma_curve(sigma_db: Floats) -> Curve:
    """Return the percentage of the windows above each sigma in dB."""
    if not len(sigma_db):
        return Curve(np.empty(0), np.empty(0))
    percents = np.geomspace(max(100 / len(sigma_db), 0.01), 100, 80)
    shares = 1 - np.minimum(percents / 100, 1)
    return Curve(np.quantile(sigma_db, shares).astype(np.float64), percents)


def sigma_exceeded_table(sigma_db: Floats) -> Table:
    """Return the same from the least sigma up."""
    curve = sigma_curve(sigma_db)
    columns: dict[Column, Values] = {
        Column("sigma_db", "Sigma", "dB"): curve.x[::-1],
        Column("percent", "Windows", "%"): curve.y[::-1],
    }
    return Table("sigma-exceeded", "Sigma exceeded", columns)


def mean_sigma_db(statistics: Statistics) -> float | None:
    """Return the mean sigma in clear sky; None if no window is clear."""
    sigma_db = statistics.tally.windows.clear_sigma_db
    return float(sigma_db.mean()) if len(sigma_db) else None


def predicted_scintillation(path: StationPath | None) -> tuple[float, Curve] | None:
    """Return P.618-14's sigma in dB and its distribution of the fade depth, if it gives them."""
    if path:
        with suppress(InputError):
            percents, sigma_db = np.geomspace(0.01, 50, 40), path.sigma_db()
            return sigma_db, Curve(scintillation_fade_db(percents, sigma_db), percents)
    return None


def monthly_table(statistics: Statistics) -> Table:
    """Return each month's mean sigma in clear sky."""
    columns = Column("month", "Month"), Column("mean_sigma_db", "Mean sigma", "dB")
    rows = [(month.name, month.sigma_db) for month in statistics.months]
    return Table.of_rows("scintillation-by-month", "Scintillation by month", columns, rows)


def spectrum_table(spectrum: Spectrum) -> Table:
    """Return the power density at each frequency."""
    columns: dict[Column, Values] = {
        Column("frequency_hz", "Frequency", "Hz"): spectrum.frequency_hz,
        Column("density_db2_hz", "Density", "dB2/Hz"): spectrum.density,
    }
    return Table("scintillation-spectrum", "Scintillation spectrum", columns)


def spectrum_fit_curve(spectrum: Spectrum, fit: SpectrumFit) -> Curve:
    """Return a fit as its straight parts: the plateau, the fall and the noise floor."""
    first_hz, last_hz = spectrum.frequency_hz[[0, -1]]
    plateau = fit.plateau_db2_per_hz
    floor = fit.floor_db2_per_hz or plateau * (last_hz / fit.corner_hz) ** fit.slope
    knee_hz = min(fit.corner_hz * (floor / plateau) ** (1 / fit.slope), last_hz)
    bends_hz = np.array([first_hz, fit.corner_hz, knee_hz, last_hz])
    return Curve(bends_hz, np.array([plateau, plateau, floor, floor]))


def kolmogorov_curve(spectrum: Spectrum, fit: SpectrumFit | None) -> Curve:
    """Return a line of slope −8/3 through the fit's corner, or else through the last point."""
    from_hz, from_density = spectrum.frequency_hz[-1], spectrum.density[-1]
    if fit:
        from_hz, from_density = fit.corner_hz, fit.plateau_db2_per_hz
    lowest = spectrum.density.min() / 2
    lowest_hz = from_hz * (lowest / from_density) ** (1 / KOLMOGOROV_SLOPE)
    ends_hz = np.array([from_hz / 1.5, min(lowest_hz, spectrum.frequency_hz[-1])])
    return Curve(ends_hz, from_density * (ends_hz / from_hz) ** KOLMOGOROV_SLOPE)


def sigma_against_excess(statistics: Statistics, days: Sequence[date]) -> dict[date, Curve]:
    """Return each window's sigma against its mean excess, in dB, on some days.

    By default they are the day of the deepest steady rain, and the one before or after it.
    """
    windows, curves = statistics.tally.windows, {}
    if not len(windows.time_s):
        return {}
    if not days:
        wettest = day_of(windows.time_s[np.nan_to_num(windows.mean_excess_db).argmax()])
        first, after = np.searchsorted(windows.time_s, day_span(wettest))
        beside_s = [*windows.time_s[:first][-1:], *windows.time_s[after:][:1]]
        days = [*map(day_of, beside_s[:1]), wettest]  # the last is drawn on top
    for day in days:
        rows = slice(*np.searchsorted(windows.time_s, day_span(day)))
        if rows.start == rows.stop:
            raise InputError(f"there is no scintillation on {day}")
        excess_db, sigma_db = windows.mean_excess_db[rows], windows.sigma_db[rows]
        curves[day] = Curve(excess_db.astype(np.float64), sigma_db.astype(np.float64))
    return curves


def attenuation_table(statistics: Statistics) -> Table:
    """Return sigma in classes of the mean excess, from all the windows of steady rain."""
    windows, rows = statistics.tally.windows, []
    excess_db = windows.mean_excess_db[~windows.is_clear].astype(np.float64)
    sigma_db = windows.sigma_db[~windows.is_clear].astype(np.float64)
    for low_db, high_db in itertools.pairwise(_CLASSES_DB):
        is_in = (excess_db >= low_db) & (excess_db < high_db)
        if is_in.sum() >= _FEWEST_WINDOWS and high_db <= trusted_db(statistics):
            spread_db = np.quantile(sigma_db[is_in], [0.1, 0.5, 0.9])
            rows.append([excess_db[is_in].mean(), is_in.sum(), *spread_db])
    columns = [
        Column("attenuation_db", "Attenuation", "dB", 2),
        Column("windows", "Windows"),
        Column("10_percent_db", "10 %", "dB", 3, "p10_db"),
        Column("median_db", "Median", "dB", 3),
        Column("90_percent_db", "90 %", "dB", 3, "p90_db"),
    ]
    return Table.of_rows("sigma-against-attenuation", "Sigma against attenuation", columns, rows)


def attenuation_law(table: Table) -> tuple[float, float] | None:
    """Return C in dB and n of sigma = C A^n, fitted to an `attenuation_table`'s medians."""
    is_fitted = (table["attenuation_db"] >= _LAW_FROM_DB) & (table["median_db"] > 0)
    if is_fitted.sum() < _FEWEST_CLASSES:
        return None
    logarithms = np.log([table["attenuation_db"][is_fitted], table["median_db"][is_fitted]])
    exponent, log_factor = np.polyfit(logarithms[0], logarithms[1], 1)
    return float(np.exp(log_factor)), float(exponent)


@dataclass(frozen=True, eq=False)
class Regression:
    """Sigma in dB against the air's water in mm, for some ascents.

    Attributes:
        points: One for each ascent.
        correlation: Pearson's. Like the next two, it is None if either does not vary.
        slope_db_per_mm: Of the least-squares line.
        at_0_db: Its intercept.
    """

    points: Curve
    correlation: float | None = None
    slope_db_per_mm: float | None = None
    at_0_db: float | None = None

    @classmethod
    def of(cls, points: Curve) -> Regression:
        """Fit the line, if the points give one."""
        pearson = correlation(*points)
        if pearson is None:
            return cls(points)
        return cls(points, pearson, *np.polyfit(*points, 1).tolist())

    @property
    def line(self) -> Curve | None:
        """The fitted line, across the points."""
        if self.slope_db_per_mm is None or self.at_0_db is None:
            return None
        ends_mm = np.array([self.points.x.min(), self.points.x.max()])
        return Curve(ends_mm, self.at_0_db + self.slope_db_per_mm * ends_mm)


def sigma_against_water(
    statistics: Statistics, ascents: Sequence[Ascent], water: str
) -> dict[str, Regression]:
    """Return the mean sigma in clear sky within an hour of each ascent, against one of `WATERS`.

    The first is of "All" ascents. The Sun's heat drives scintillation, so those of each hour of
    launch follow, if there are a few such hours. It is empty if no ascent has clear sky beside it.
    """
    windows, launch_s = statistics.tally.windows, values(ascents, "time_s")
    around_s = [launch_s - _AROUND_S, launch_s + _AROUND_S]
    first, after = np.searchsorted(windows.time_s[windows.is_clear], around_s)
    is_seen = after - first >= _FEWEST_WINDOWS
    if not is_seen.any():
        return {}
    sums_db = np.r_[0, np.cumsum(windows.clear_sigma_db)]
    sigma_db = (sums_db[after] - sums_db[first])[is_seen] / (after - first)[is_seen]
    water_mm, hours = values(ascents, water)[is_seen], np.round(launch_s[is_seen] / 3600) % 24
    regressions = {"All": Regression.of(Curve(water_mm, sigma_db))}
    if 1 < len(np.unique(hours)) <= _MOST_LAUNCH_HOURS:
        for hour in np.unique(hours):
            points = Curve(water_mm[hours == hour], sigma_db[hours == hour])
            regressions[f"{hour:02.0f} UTC"] = Regression.of(points)
    return regressions


def water_table(statistics: Statistics, ascents: Sequence[Ascent]) -> Table:
    """Return the regressions of sigma on the columnar vapour and on the liquid."""
    rows = [
        (
            QUANTITIES[water],
            launched,
            len(fit.points.x),
            fit.correlation,
            fit.slope_db_per_mm,
            fit.at_0_db,
        )
        for water in WATERS
        for launched, fit in sigma_against_water(statistics, ascents, water).items()
    ]
    columns = [
        Column("against", "Against"),
        Column("launched", "Launched"),
        Column("ascents", "Ascents"),
        Column("correlation", "Correlation"),
        Column("slope_db_mm", "Slope", "dB/mm"),
        Column("at_0_db", "At 0", "dB"),
    ]
    return Table.of_rows("sigma-against-water", "Sigma against water", columns, rows)
