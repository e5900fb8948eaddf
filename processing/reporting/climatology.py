"""The climatology of a range of ascents, as pages."""

from __future__ import annotations

import calendar
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.atmosphere.ascents import QUANTITIES, Ascent, values
from processing.atmosphere.climate import Climate
from processing.atmosphere.column import REFERENCE_ATMOSPHERES
from processing.errors import InputError
from processing.figures import TIME_AXIS, Figure, Line, Page
from processing.geometry.link import Link
from processing.reporting.air_parts import parts_page
from processing.reporting.parts import in_one
from processing.reporting.radiating import tmr_pages
from processing.statistics.tables import climatology as tables
from processing.statistics.tables.ascents import ascent_table, quantity_column
from processing.tables import Curve, as_key
from processing.utc import day_of

REFRACTIVITY = "refractivity"
"""The key of that page."""


def climatology_pages(
    ascents: Sequence[Ascent],
    link: Link,
    quantity: str = "total_db",
    climate: Climate | None = None,
) -> list[Page]:
    """Return the pages of one station's ascents, which are given in time order.

    The tables hold every quantity, and the plots show one `quantity`, beside any `climate`.
    """
    if not ascents:
        raise InputError("there is no usable ascent with a time in that range")
    return [
        _against_time(ascents, link, quantity),
        _monthly(ascents, link, quantity, climate),
        _means_page("Yearly", "year", ascents, quantity),
        _day_and_night(ascents, quantity),
        _absorption(ascents, climate),
        _cycles(ascents, climate),
        _refractivity(ascents),
        parts_page(ascents),
        *tmr_pages(ascents, link, climate),
    ]


def _against_time(ascents: Sequence[Ascent], link: Link, quantity: str) -> Page:
    time_s = values(ascents, "time_s")
    text = f"{len(ascents)} ascents from {day_of(time_s[0])} to {day_of(time_s[-1])}, at {link}."
    points = Line("Ascents", time_s, values(ascents, quantity), "points")
    figure = Figure(TIME_AXIS, QUANTITIES[quantity], [points])
    return Page("Against time", text, [figure], [ascent_table(ascents)], key="against-time")


def _means_page(title: str, by: str, ascents: Sequence[Ascent], quantity: str) -> Page:
    table, x = tables.means_table(ascents, by), tables.group_numbers(ascents, by).astype(np.float64)
    lines = [
        Line("Mean", x, table[quantity], "points", 0),
        Line("±1 standard deviation", *in_one(tables.error_bars(x, table, quantity)), colour=0),
    ]
    ticks = {at: str(row[0]) for at, row in zip(x.tolist(), table.rows, strict=True)}
    figure = Figure(by.capitalize(), QUANTITIES[quantity], lines, x_ticks=ticks)
    return Page(title, "", [figure], [table], key=f"by-{by}")


def _monthly(ascents: Sequence[Ascent], link: Link, quantity: str, climate: Climate | None) -> Page:
    page = _means_page("Monthly", "month", ascents, quantity)
    published = climate.monthly(link).get(quantity) if climate else None
    if climate is None or published is None:
        return page
    [figure] = page.figures
    figure = replace(
        figure,
        lines=[*figure.lines, Line("Published climate", np.arange(1.0, 13), published)],
        x_ticks={float(month): calendar.month_abbr[month] for month in range(1, 13)},
    )
    return replace(page, text=f"For comparison: {climate.title}.", figures=[figure])


def _day_and_night(ascents: Sequence[Ascent], quantity: str) -> Page:
    pairs, difference = tables.noon_against_midnight(ascents, quantity)
    shown, label = values(ascents, quantity), QUANTITIES[quantity]
    ends = np.array([shown.min(), shown.max()])
    lines = [Line("Days with both", *pairs, "points"), Line("Equal", ends, ends, "dashed")]
    figure, text = Figure(f"{label} at 00 UTC", f"{label} at 12 UTC", lines), ""
    if difference is not None:
        text = f"On {len(pairs.x)} days with both, 12 UTC is {difference:+.3g} from 00 UTC."
    table = tables.means_table(ascents, "hour")
    return Page("00 against 12 UTC", text, [figure], [table], key="by-hour")


def _absorption(ascents: Sequence[Ascent], climate: Climate | None) -> Page:
    fits = {
        "aV": tables.Absorption.of(ascents, "vapour_mm", "vapour_db"),
        "aL": tables.Absorption.of(ascents, "liquid_mm", "cloud_db"),
    }
    figures, text = [], ""
    for name, fit in fits.items():
        lines = [Line("Ascents", *fit.points, "points"), Line(name, *fit.line)]
        y_label = f"Zenith {quantity_column(fit.part).label.lower()} attenuation (dB)"
        figures.append(Figure(QUANTITIES[fit.water], y_label, lines))
    if climate:
        text = (
            f"Published at the zenith and {climate.frequency_ghz:g} GHz: "
            f"aV {climate.vapour_db_per_mm} and aL {climate.liquid_db_per_mm} dB/mm."
        )
    return Page("aV and aL", text, figures, [tables.absorption_table(fits)], key="absorption")


def _cycles(ascents: Sequence[Ascent], climate: Climate | None) -> Page:
    if len(ascents) < tables.FEWEST_FOR_SPECTRUM:
        text = f"A spectrum needs at least {tables.FEWEST_FOR_SPECTRUM} ascents."
        return Page("Cycles", text, key="cycles")
    time_s, vapour_db = values(ascents, "time_s"), values(ascents, "vapour_db")
    cycles = tables.Cycles.of(time_s, vapour_db)
    lines = [Line("Ascents", time_s, vapour_db, "points")]
    text = "The ascents cover too little of the year for a yearly sinusoid."
    if cycles.year:
        text = (
            f"Yearly sinusoid: mean {cycles.year.mean:.3f} dB, amplitude "
            f"{cycles.year.amplitude:.3f} dB, highest on {day_of(cycles.year.peak_s):%d %B}."
        )
        lines.append(Line("Yearly sinusoid", time_s, cycles.year.at(time_s)))
    if climate:
        text += (
            f" Published at {Link(climate.frequency_ghz, climate.elevation_deg)}: "
            f"mean {climate.cycle_mean_db} dB, amplitude {climate.cycle_amplitude_db} dB."
        )
    spectrum = [Line("Spectrum", *cycles.spectrum), Line("Strongest", *cycles.strongest, "points")]
    figures = [
        Figure("Period (days)", "Amplitude (dB)", spectrum, log_x=True),
        Figure(TIME_AXIS, QUANTITIES["vapour_db"], lines),
    ]
    return Page("Cycles", text, figures, [cycles.table()], key="cycles")


def _refractivity(ascents: Sequence[Ascent]) -> Page:
    table = tables.refractivity_table(ascents)
    height_km = table["height_km"]
    extremes = in_one([Curve(table["least"], height_km), Curve(table["greatest"], height_km)])
    lines = [
        Line("Mean", table["mean"], height_km, colour=0),
        Line("Least and greatest", *extremes, "dashed", 0),
        *(Line(name, table[as_key(name)], height_km) for name in REFERENCE_ATMOSPHERES),
    ]
    figure = Figure("Refractivity (N units)", "Height (km)", lines)
    return Page("Refractivity", "", [figure], [table], key=REFRACTIVITY)
