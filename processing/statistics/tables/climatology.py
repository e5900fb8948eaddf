"""The climatology of one station's ascents, which are given in time order."""

from __future__ import annotations

import calendar
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from processing.atmosphere import climatology
from processing.atmosphere.ascents import QUANTITIES, REFRACTIVITY_HEIGHTS_KM, Ascent, values
from processing.atmosphere.column import REFERENCE_ATMOSPHERES
from processing.series import Floats, Ints
from processing.statistics.tables.ascents import quantity_column
from processing.tables import Cell, Column, Curve, Table, Values, as_key
from processing.utc import DAY_S, day_of

PARTS = ("total_db", "vapour_db", "oxygen_db", "cloud_db")
FEWEST_FOR_SPECTRUM = 16
_COUNT = Column("ascents", "Ascents")
_LONGEST_LINE_S = 3 * DAY_S  # between two ascents
_MID_MONTH_S = 15 * DAY_S
_GROUPINGS = {
    "month": (climatology.months, "monthly-means", "Monthly means"),
    "year": (climatology.years, "yearly-means", "Yearly means"),
    "hour": (climatology.launch_hours, "means-by-hour", "Means by hour"),
}


def group_numbers(ascents: Sequence[Ascent], by: str) -> Ints:
    """Return each calendar "month", "year" or "hour" of launch that has ascents, in order."""
    return np.unique(_GROUPINGS[by][0](values(ascents, "time_s")))


def means_table(ascents: Sequence[Ascent], by: str) -> Table:
    """Return the mean and the standard deviation of every quantity, in each of those groups."""
    group_of, key, title = _GROUPINGS[by]
    numbers = group_of(values(ascents, "time_s"))
    groups = {name: climatology.grouped(numbers, values(ascents, name)) for name in QUANTITIES}
    names: Values = groups["total_db"].keys
    if by == "month":
        names = [calendar.month_abbr[number] for number in groups["total_db"].keys.tolist()]
    columns = {Column(by, by.capitalize()): names, _COUNT: groups["total_db"].count}
    for quantity, group in groups.items():
        column = quantity_column(quantity)
        columns[column] = group.mean
        columns[Column(f"{quantity}_sd", f"{column.heading} SD")] = group.spread
    return Table(key, title, columns)


def error_bars(x: Floats, table: Table, quantity: str) -> list[Curve]:
    """Return a line of one standard deviation either way, for each row of a `means_table`."""
    rows = zip(x, table[quantity], table[f"{quantity}_sd"], strict=True)
    return [Curve(np.full(2, at), np.array([mean - sd, mean + sd])) for at, mean, sd in rows]


def month_after_month(ascents: Sequence[Ascent]) -> tuple[Floats, Table]:
    """Return the middle of each month in Unix seconds, and a table of its mean of each part."""
    numbers = values(ascents, "time_s").astype("M8[s]").astype("M8[M]").astype(np.int64)
    groups = {part: climatology.grouped(numbers, values(ascents, part)) for part in PARTS}
    months = groups["total_db"].keys.astype("M8[M]")
    columns: dict[Column, Values] = {
        Column("month", "Month"): months.astype(str),
        _COUNT: groups["total_db"].count,
    }
    for part, group in groups.items():
        columns[Column(part, quantity_column(part).label, "dB", 4)] = group.mean
    middles_s = months.astype("M8[s]").astype(np.float64) + _MID_MONTH_S
    return middles_s, Table("month-after-month", "Month after month", columns)


def gaps_between(ascents: Sequence[Ascent]) -> Ints:
    """Return the ascents after which a line against time breaks off."""
    return np.flatnonzero(np.diff(values(ascents, "time_s")) > _LONGEST_LINE_S)


def noon_against_midnight(ascents: Sequence[Ascent], quantity: str) -> tuple[Curve, float | None]:
    """Return a quantity at 12 UTC against that at 00 UTC of its day, and their mean difference."""
    time_s, shown = values(ascents, "time_s"), values(ascents, quantity)
    hours = climatology.launch_hours(time_s)
    days = time_s // DAY_S
    _, night, noon = np.intersect1d(days[hours == 0], days[hours == 12], return_indices=True)
    pairs = Curve(shown[hours == 0][night], shown[hours == 12][noon])
    return pairs, float(np.mean(pairs.y - pairs.x)) if len(night) else None


@dataclass(frozen=True, eq=False)
class Absorption:
    """The zenith attenuation that a millimetre of vapour, or of liquid, causes.

    Attributes:
        water: The quantity in mm.
        part: The quantity in dB.
        points: The one against the other, at the zenith.
        line: The fit through the origin.
        row: Its slope in dB/mm at the zenith and along the path, and its RMS residual in dB.
    """

    water: str
    part: str
    points: Curve
    line: Curve
    row: tuple[float, float, float]

    @classmethod
    def of(cls, ascents: Sequence[Ascent], water: str, part: str) -> Absorption:
        """Fit it to some ascents."""
        water_mm = values(ascents, water)
        zenith_db = np.array([getattr(ascent.zenith, part) for ascent in ascents])
        slope, rms_db = climatology.db_per_mm(water_mm, zenith_db)
        path_slope = climatology.db_per_mm(water_mm, values(ascents, part))[0]
        ends_mm = np.array([0, water_mm.max()])
        line = Curve(ends_mm, slope * ends_mm)
        return cls(water, part, Curve(water_mm, zenith_db), line, (slope, path_slope, rms_db))


def absorption_table(fits: Mapping[str, Absorption]) -> Table:
    """Return a row for each coefficient, by its name."""
    columns = [
        Column("coefficient", "Coefficient"),
        Column("zenith_db_mm", "Zenith", "dB/mm"),
        Column("path_db_mm", "Path", "dB/mm"),
        Column("zenith_residual_db", "Zenith residual", "dB"),
    ]
    rows: list[tuple[Cell, ...]] = [(name, *fit.row) for name, fit in fits.items()]
    return Table.of_rows("absorption-coefficients", "Absorption coefficients", columns, rows)


@dataclass(frozen=True, eq=False)
class Cycles:
    """The cycles of the vapour attenuation.

    Attributes:
        spectrum: The amplitude in dB against the period in days.
        strongest: The same of its highest peaks.
        year: The yearly sinusoid; None if the ascents cover too little of the year.
    """

    spectrum: Curve
    strongest: Curve
    year: climatology.Cycle | None

    @classmethod
    def of(cls, time_s: Floats, vapour_db: Floats) -> Cycles:
        """Find them in the ascents at some Unix times."""
        periods_s, amplitude_db = climatology.spectrum(time_s, vapour_db)
        peaks = climatology.strongest_cycles(time_s, vapour_db)
        periods_days = np.array([cycle.period_s / DAY_S for cycle in peaks])
        return cls(
            Curve(periods_s / DAY_S, amplitude_db),
            Curve(periods_days, np.array([cycle.amplitude for cycle in peaks])),
            climatology.yearly_cycle(time_s, vapour_db),
        )

    def table(self) -> Table:
        """Return the yearly sinusoid and the strongest cycles."""
        rows: list[tuple[Cell, ...]] = []
        if self.year:
            year, peak = self.year, f"{day_of(self.year.peak_s):%d %B}"
            rows.append(("Yearly sinusoid", year.period_s / DAY_S, year.amplitude, year.mean, peak))
        rows += [("Strongest", *peak, None, None) for peak in zip(*self.strongest, strict=True)]
        columns = [
            Column("cycle", "Cycle"),
            Column("period_days", "Period", "days"),
            Column("amplitude_db", "Amplitude", "dB"),
            Column("mean_db", "Mean", "dB"),
            Column("highest_on", "Highest on"),
        ]
        title = "Cycles of the vapour attenuation"
        return Table.of_rows("cycles-of-the-vapour-attenuation", title, columns, rows)


def refractivity_table(ascents: Sequence[Ascent]) -> Table:
    """Return the refractivity in N units at each height, beside ITU-R P.835's atmospheres."""
    profiles = np.array([ascent.refractivity for ascent in ascents])
    is_above_ground = np.isfinite(profiles).all(axis=0)
    height_km, profiles = REFRACTIVITY_HEIGHTS_KM[is_above_ground], profiles[:, is_above_ground]
    columns: dict[Column, Values] = {
        Column("height_km", "Height", "km"): height_km,
        Column("mean", "Mean"): profiles.mean(axis=0),
        Column("least", "Least"): profiles.min(axis=0),
        Column("greatest", "Greatest"): profiles.max(axis=0),
    }
    for name, atmosphere in REFERENCE_ATMOSPHERES.items():
        columns[Column(as_key(name), name)] = atmosphere.refractivity(height_km)
    return Table("refractivity", "Refractivity", columns)
