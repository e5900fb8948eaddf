"""The climatology of a range of ascents, as plots and tables."""

from __future__ import annotations

import calendar
from collections.abc import Sequence

import numpy as np

from processing.atmosphere import climatology
from processing.atmosphere.ascents import QUANTITIES, REFRACTIVITY_HEIGHTS_KM, Ascent, values
from processing.atmosphere.climate import Climate
from processing.atmosphere.column import REFERENCE_ATMOSPHERES
from processing.errors import InputError
from processing.figures import TIME_AXIS, Cell, Figure, Line, Page, Table
from processing.geometry.link import Link
from processing.reporting.air_parts import parts_page
from processing.reporting.clear_air import ascent_table, heading
from processing.reporting.radiating import tmr_pages
from processing.series import Floats, Ints
from processing.utc import DAY_S, day_of

_PUBLISHED = "Published climate"
_LEAST_FOR_SPECTRUM = 16


def climatology_pages(
    ascents: Sequence[Ascent],
    link: Link,
    quantity: str = "total_db",
    climate: Climate | None = None,
) -> list[Page]:
    """Of one station's ascents in time order. Tables hold every quantity; plots show `quantity`."""
    if not ascents:
        raise InputError("there is no usable ascent with a time in that range")
    time_s, label = values(ascents, "time_s"), QUANTITIES[quantity]
    span = f"{len(ascents)} ascents from {day_of(time_s[0])} to {day_of(time_s[-1])}, at {link}."
    points = Line("Ascents", time_s, values(ascents, quantity), "points")
    monthly = _grouped_page("Monthly", "Month", climatology.months(time_s), ascents, quantity)
    if climate and quantity in (published := climate.monthly(link)):
        line = Line(_PUBLISHED, np.arange(1.0, 13), published[quantity])
        ticks = {float(month): calendar.month_abbr[month] for month in range(1, 13)}
        figure = Figure("Month", label, [*monthly.figures[0].lines, line], x_ticks=ticks)
        monthly = Page(monthly.title, f"For comparison: {climate.title}.", [figure], monthly.tables)
    return [
        Page("Against time", span, [Figure(TIME_AXIS, label, [points])], [ascent_table(ascents)]),
        monthly,
        _grouped_page("Yearly", "Year", climatology.years(time_s), ascents, quantity),
        _day_and_night(ascents, quantity),
        _regressions(ascents, climate),
        _cycles(time_s, values(ascents, "vapour_db"), climate),
        _refractivity(ascents),
        parts_page(ascents),
        *tmr_pages(ascents, link, climate),
    ]


def _means_table(title: str, key: str, keys: Ints, ascents: Sequence[Ascent]) -> Table:
    groups = [climatology.grouped(keys, values(ascents, name)) for name in QUANTITIES]
    names = [text for name in QUANTITIES for text in (heading(name), f"{heading(name)} SD")]
    rows: list[list[Cell]] = [
        [
            calendar.month_abbr[number] if key == "Month" else number,
            int(groups[0].count[row]),
            *(float(column[row]) for group in groups for column in (group.mean, group.spread)),
        ]
        for row, number in enumerate(groups[0].keys.tolist())
    ]
    return Table(title, [key, "Ascents", *names], rows)


def _grouped_page(
    title: str, key: str, keys: Ints, ascents: Sequence[Ascent], quantity: str
) -> Page:
    group = climatology.grouped(keys, values(ascents, quantity))
    x = group.keys.astype(np.float64)
    bars = np.column_stack([group.mean - group.spread, group.mean + group.spread, x * np.nan])
    lines = [
        Line("Mean", x, group.mean, "points", 0),
        Line("±1 standard deviation", x.repeat(3), bars.ravel(), colour=0),
    ]
    table = _means_table(f"{title} means", key, keys, ascents)
    ticks = {at: str(row[0]) for at, row in zip(x.tolist(), table.rows, strict=True)}
    return Page(title, "", [Figure(key, QUANTITIES[quantity], lines, x_ticks=ticks)], [table])


def _day_and_night(ascents: Sequence[Ascent], quantity: str) -> Page:
    time_s, shown = values(ascents, "time_s"), values(ascents, quantity)
    hours = climatology.launch_hours(time_s)
    _, night, noon = np.intersect1d(
        time_s[hours == 0] // DAY_S, time_s[hours == 12] // DAY_S, return_indices=True
    )
    x = shown[hours == 0][night]
    y = shown[hours == 12][noon]
    ends = np.array([shown.min(), shown.max()])
    lines = [Line("Days with both", x, y, "points"), Line("Equal", ends, ends, "dashed")]
    figure = Figure(f"{QUANTITIES[quantity]} at 00 UTC", f"{QUANTITIES[quantity]} at 12 UTC", lines)
    text = ""
    if len(x):
        text = f"On {len(x)} days with both, 12 UTC is {np.mean(y - x):+.3g} from 00 UTC."
    table = _means_table("Means by hour", "Hour", hours, ascents)
    return Page("00 against 12 UTC", text, [figure], [table])


def _regressions(ascents: Sequence[Ascent], climate: Climate | None) -> Page:
    figures, rows = [], list[list[Cell]]()
    for name, column, part in (("aV", "vapour_mm", "vapour_db"), ("aL", "liquid_mm", "cloud_db")):
        x, y = values(ascents, column), np.array([getattr(a.zenith, part) for a in ascents])
        slope, rms_db = climatology.db_per_mm(x, y)
        ends = np.array([0, x.max()])
        lines = [Line("Ascents", x, y, "points"), Line(name, ends, slope * ends)]
        y_label = f"Zenith {QUANTITIES[part].lower()[:-4]}(dB)"
        figures.append(Figure(QUANTITIES[column], y_label, lines))
        rows.append([name, slope, climatology.db_per_mm(x, values(ascents, part))[0], rms_db])
    text = ""
    if climate:
        text = (
            f"Published at the zenith and {climate.frequency_ghz:g} GHz: "
            f"aV {climate.vapour_db_per_mm} and aL {climate.liquid_db_per_mm} dB/mm."
        )
    columns = "Coefficient", "Zenith (dB/mm)", "Path (dB/mm)", "Zenith residual (dB)"
    return Page("aV and aL", text, figures, [Table("Absorption coefficients", columns, rows)])


def _cycles(time_s: Floats, vapour_db: Floats, climate: Climate | None) -> Page:
    if len(time_s) < _LEAST_FOR_SPECTRUM:
        return Page("Cycles", f"A spectrum needs at least {_LEAST_FOR_SPECTRUM} ascents.")
    periods_s, amplitude_db = climatology.spectrum(time_s, vapour_db)
    cycles = climatology.strongest_cycles(time_s, vapour_db)
    lines = [Line("Ascents", time_s, vapour_db, "points")]
    rows: list[list[Cell]] = [
        ["Strongest", c.period_s / DAY_S, c.amplitude, None, None] for c in cycles
    ]
    text = "The ascents cover too little of the year for a yearly sinusoid."
    if year := climatology.yearly_cycle(time_s, vapour_db):
        peak = f"{day_of(year.peak_s):%d %B}"
        text = (
            f"Yearly sinusoid: mean {year.mean:.3f} dB, amplitude {year.amplitude:.3f} dB, "
            f"highest on {peak}."
        )
        rows.insert(0, ["Yearly sinusoid", year.period_s / DAY_S, year.amplitude, year.mean, peak])
        lines.append(Line("Yearly sinusoid", time_s, year.at(time_s)))
    if climate:
        text += (
            f" Published at {Link(climate.frequency_ghz, climate.elevation_deg)}: "
            f"mean {climate.cycle_mean_db} dB, amplitude {climate.cycle_amplitude_db} dB."
        )
    peaks = np.array([(cycle.period_s / DAY_S, cycle.amplitude) for cycle in cycles]).reshape(-1, 2)
    spectrum = [
        Line("Spectrum", periods_s / DAY_S, amplitude_db),
        Line("Strongest", peaks[:, 0], peaks[:, 1], "points"),
    ]
    figures = [
        Figure("Period (days)", "Amplitude (dB)", spectrum, log_x=True),
        Figure(TIME_AXIS, QUANTITIES["vapour_db"], lines),
    ]
    columns = "Cycle", "Period (days)", "Amplitude (dB)", "Mean (dB)", "Highest on"
    return Page("Cycles", text, figures, [Table("Cycles of the vapour attenuation", columns, rows)])


def _refractivity(ascents: Sequence[Ascent]) -> Page:
    profiles = np.array([ascent.refractivity for ascent in ascents])
    above_ground = np.isfinite(profiles).all(axis=0)
    height_km, profiles = REFRACTIVITY_HEIGHTS_KM[above_ground], profiles[:, above_ground]
    curves = {
        "Mean": profiles.mean(axis=0),
        "Least": profiles.min(axis=0),
        "Greatest": profiles.max(axis=0),
    }
    lines = [Line("Mean", curves["Mean"], height_km, colour=0)]
    both = np.r_[curves["Least"], np.nan, curves["Greatest"]], np.r_[height_km, np.nan, height_km]
    lines.append(Line("Least and greatest", *both, "dashed", 0))
    for name, atmosphere in REFERENCE_ATMOSPHERES.items():
        curves[name] = atmosphere.refractivity(height_km)
        lines.append(Line(name, curves[name], height_km))
    rows = np.column_stack([height_km, *curves.values()]).tolist()
    table = Table("Refractivity", ["Height (km)", *curves], rows)
    figure = Figure("Refractivity (N units)", "Height (km)", lines)
    return Page("Refractivity", "", [figure], [table])
