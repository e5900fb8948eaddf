"""Fade durations, intervals and slopes, and scintillation, with the predictions over them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.prediction.fade_dynamics import fade_durations, slope_exceeded, slope_sigma_db_per_s
from processing.prediction.site import StationPath
from processing.prediction.slant_path import scintillation_fade_db
from processing.reporting.conditioned import sigma_curve
from processing.reporting.exceedance import curve
from processing.series import Floats
from processing.statistics import tally
from processing.statistics.campaign import Statistics
from processing.statistics.comparison import duration_error, slope_error

_DURATIONS_S = np.array([1.0, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600])
_INTERVALS_S = np.r_[_DURATIONS_S, 3 * 3600, 6 * 3600, 12 * 3600, 86400, 7 * 86400]
_DRAWN_DB = (3, 5, 10, 20)
_LEAST_FADES, _LEAST_SLOPE_S = 10, 300.0


def _longer(lengths_s: Floats, than_s: Floats) -> Floats:
    """How many last at least that long."""
    return (len(lengths_s) - np.searchsorted(np.sort(lengths_s), than_s)).astype(np.float64)


def fade_table(statistics: Statistics) -> Table:
    rows: list[list[Cell]] = []
    for limit_db, fades in statistics.fades.items():
        lengths_s, intervals_s = fades.durations_s, fades.intervals_s(statistics.covered)
        figures = (
            float(f(lengths_s)) if len(lengths_s) else None for f in (np.sum, np.median, np.max)
        )
        between_s = float(np.median(intervals_s)) if len(intervals_s) else None
        rows.append([limit_db, len(lengths_s), fades.cut_short, *figures, between_s])
    lengths = "Total (s)", "Median (s)", "Longest (s)"
    columns = "Threshold (dB)", "Fades", "Cut short", *lengths, "Median interval (s)"
    return Table("Fades", columns, rows)


def duration_page(statistics: Statistics, station: StationPath | None) -> Page:
    lines, gaps, pairs = [], [], [(np.empty(0), np.empty(0))]
    shortest_s = max(1.0, round(statistics.step_s, 1))
    grid_s, checked_s = np.geomspace(shortest_s, 3e4, 70), _DURATIONS_S[shortest_s < _DURATIONS_S]
    spaced_s = np.geomspace(shortest_s, 3e6, 90)
    drawn = {db: f for db, f in statistics.fades.items() if db in _DRAWN_DB and len(f.start_s)}
    for colour, (limit_db, fades) in enumerate(drawn.items()):
        count = _longer(fades.durations_s, grid_s * np.r_[0.9, np.ones(69)])
        lines.append(Line(f"{limit_db} dB", grid_s, count, colour=colour))
        intervals = _longer(fades.intervals_s(statistics.covered), spaced_s)
        gaps.append(Line(f"{limit_db} dB", spaced_s, intervals, colour=colour))
        if not station:
            continue
        with suppress(InputError):
            link = limit_db, station.frequency_ghz, station.elevation_deg
            expected = fade_durations(grid_s, *link).per_second_faded * fades.durations_s.sum()
            shown = np.where(expected > 0.3, expected, np.nan)
            lines.append(Line(f"P.1623, {limit_db} dB", grid_s, shown, "dashed", colour))
            if count[0] >= _LEAST_FADES:
                model = fade_durations(np.r_[shortest_s, checked_s], *link).probability
                measured = _longer(fades.durations_s, checked_s) / count[0]
                pairs.append((model[1:] / model[0], measured))
    error = duration_error(*map(np.concatenate, zip(*pairs, strict=True)))
    text = "A fade is cut short where the record breaks off; it counts for as long as it was seen."
    text += f" {error}" if error else ""
    figures = [
        Figure("Duration (s)", "Fades at least that long", lines, True, True, name="fade-duration"),
        Figure(
            "Interval between fades (s)",
            "Intervals at least that long",
            gaps,
            True,
            True,
            name="fade-interval",
        ),
    ]
    return Page("Fade duration", text, figures if lines else [], [fade_table(statistics)])


def duration_tables_page(statistics: Statistics) -> Page:
    """A row for each duration, and a column for each threshold."""
    fades = {limit_db: own for limit_db, own in statistics.fades.items() if len(own.start_s)}
    lengths_s = [own.durations_s for own in fades.values()]
    intervals_s = [own.intervals_s(statistics.covered) for own in fades.values()]

    def table(
        title: str, at_s: Floats, each: list[Floats], measure: Callable[[Floats], float]
    ) -> Table:
        rows = [
            [int(d), *(round(measure(own[own >= d])) for own in each)]
            for d in at_s[at_s >= 0.9 * statistics.step_s]
        ]
        return Table(
            title,
            ["At least (s)", *(f"{limit_db} dB" for limit_db in fades)],
            [[0, *(round(measure(own)) for own in each)], *rows],
        )

    tables = [
        table("Number of fades by duration", _DURATIONS_S, lengths_s, len),
        table("Fade time in seconds by duration", _DURATIONS_S, lengths_s, np.sum),
        table("Number of intervals between fades", _INTERVALS_S, intervals_s, len),
    ]
    return Page(
        "Fades by duration",
        "" if fades else "There is no fade of 1 dB.",
        tables=tables if fades else [],
    )


def slope_page(statistics: Statistics, station: StationPath | None) -> Page:
    lines = []
    rows = list[list[Cell]]()
    pairs = [(np.empty(0), np.empty(0))]
    slopes = tally.SLOPES_DB_PER_S
    classes = zip(tally.SLOPE_CLASSES_DB, statistics.slopes_s, strict=True)
    for colour, (middle_db, times_s) in enumerate(classes):
        if times_s[0] < _LEAST_SLOPE_S:
            continue
        share = times_s[1:] / times_s[0]
        lines.append(Line(f"{middle_db} dB", slopes, 100 * share, colour=colour))
        quantiles = (float(np.interp(-p, -share, slopes)) for p in (0.5, 0.1, 0.01))
        rows.append([middle_db, round(times_s[0]), *quantiles])
        if station and 10 <= station.frequency_ghz <= 30 and 10 <= station.elevation_deg <= 50:
            sigma = slope_sigma_db_per_s(middle_db, tally.SLOPE_CUTOFF_HZ, tally.SLOPE_INTERVAL_S)
            model = slope_exceeded(slopes, sigma)
            shown = np.where(model > 1e-4, 100 * model, np.nan)
            lines.append(Line(f"P.1623, {middle_db} dB", slopes, shown, "dashed", colour))
            compared = (share > 0.01) & (share < 0.5)
            pairs.append((model[compared], share[compared]))
    if not lines:
        why = "too little time is spent in fades"
        if statistics.step_s > tally.SLOPE_INTERVAL_S / 2:
            why = f"samples are {statistics.step_s:.3g} s apart, and 5 s is the most"
        return Page("Fade slope", f"There is no fade slope: {why}.")
    error = slope_error(*map(np.concatenate, zip(*pairs, strict=True)))
    text = (
        f"Rising or falling, across {tally.SLOPE_INTERVAL_S:g} s, after a "
        f"{tally.SLOPE_CUTOFF_HZ} Hz low-pass filter. {error or ''}"
    )
    columns = "Level (dB)", "Time (s)", "Median (dB/s)", "10 % (dB/s)", "1 % (dB/s)"
    figure = Figure("Slope (dB/s)", PERCENT_AXIS, lines, log_x=True, log_y=True, name="fade-slope")
    measured = [line for line in lines if line.style == "solid"]
    spread = Table(
        "Fade slope exceeded",
        ["Slope (dB/s)", *(f"At {line.name} (%)" for line in measured)],
        np.column_stack([slopes, *(line.y for line in measured)])[::2].tolist(),
    )
    return Page("Fade slope", text.strip(), [figure], [Table("Fade slope", columns, rows), spread])


def scintillation_page(statistics: Statistics, station: StationPath | None) -> Page:
    sigma_db = statistics.sigma_db
    if not len(sigma_db):
        why = "the samples are too far apart, or none is in clear sky"
        return Page("Scintillation", f"There is no scintillation figure: {why}.")
    sigmas = [Line("Clear sky", *sigma_curve(sigma_db))]
    depth = [curve(statistics, "Clear sky", statistics.whole.exceedances["clear"])]
    text = f"The mean sigma in clear sky is {sigma_db.mean():.4f} dB"
    with suppress(InputError):
        if station:
            percents, model_db = np.geomspace(0.01, 50, 40), station.sigma_db()
            fade_db = scintillation_fade_db(percents, model_db)
            depth.append(Line("P.618-14", fade_db, percents, "dashed", colour=5))
            text += f"; P.618-14 predicts {model_db:.4f} dB"
    figures = [
        Figure("Sigma (dB)", PERCENT_AXIS, sigmas, log_y=True, name="scintillation"),
        Figure("Fade depth (dB)", PERCENT_AXIS, depth, log_y=True, name="scintillation-depth"),
    ]
    rows = [(month.name, month.sigma_db) for month in statistics.months]
    table = Table("Scintillation by month", ("Month", "Mean sigma (dB)"), rows)
    return Page("Scintillation", f"{text}.", figures, [table])
