"""Fade durations, intervals and slopes, and scintillation, with the predictions over them."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.prediction.fade_dynamics import fade_durations, slope_exceeded, slope_sigma_db_per_s
from processing.prediction.site import StationPath
from processing.prediction.slant_path import scintillation_fade_db
from processing.reporting.exceedance import curve
from processing.series import Floats
from processing.statistics import tally
from processing.statistics.campaign import Statistics
from processing.statistics.comparison import duration_error, slope_error

_DURATIONS_S = np.array([1.0, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600])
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
    columns = (
        "Threshold (dB)",
        "Fades",
        "Cut short",
        "Total (s)",
        "Median (s)",
        "Longest (s)",
        "Median interval (s)",
    )
    return Table("Fades", columns, rows)


def duration_page(statistics: Statistics, station: StationPath | None) -> Page:
    lines, gaps, pairs = [], [], [(np.empty(0), np.empty(0))]
    shortest_s = max(1.0, round(statistics.step_s, 1))
    grid_s, checked_s = np.geomspace(shortest_s, 3e4, 70), _DURATIONS_S[shortest_s < _DURATIONS_S]
    drawn = {db: f for db, f in statistics.fades.items() if db in _DRAWN_DB and len(f.start_s)}
    for colour, (limit_db, fades) in enumerate(drawn.items()):
        count = _longer(fades.durations_s, grid_s * np.r_[0.9, np.ones(69)])
        lines.append(Line(f"{limit_db} dB", grid_s, count, colour=colour))
        spaced_s = np.geomspace(shortest_s, 3e6, 90)
        gaps.append(
            Line(
                f"{limit_db} dB",
                spaced_s,
                _longer(fades.intervals_s(statistics.covered), spaced_s),
                colour=colour,
            )
        )
        with suppress(InputError):
            if station:
                link = limit_db, station.frequency_ghz, station.elevation_deg
                expected = fade_durations(grid_s, *link).per_second_faded * fades.durations_s.sum()
                lines.append(
                    Line(
                        f"P.1623, {limit_db} dB",
                        grid_s,
                        np.where(expected > 0.3, expected, np.nan),
                        "dashed",
                        colour,
                    )
                )
                if count[0] >= _LEAST_FADES:
                    model = fade_durations(np.r_[shortest_s, checked_s], *link).probability
                    pairs.append(
                        (model[1:] / model[0], _longer(fades.durations_s, checked_s) / count[0])
                    )
    error = duration_error(*map(np.concatenate, zip(*pairs, strict=True)))
    text = "A fade is cut short where the record breaks off; it counts for as long as it was seen."
    figures = [
        Figure("Duration (s)", "Fades at least that long", lines, True, True),
        Figure("Interval between fades (s)", "Intervals at least that long", gaps, True, True),
    ]
    return Page(
        "Fade duration",
        f"{text} {error or ''}".strip(),
        figures if lines else [],
        [fade_table(statistics)],
    )


def slope_page(statistics: Statistics, station: StationPath | None) -> Page:
    lines = []
    rows = list[list[Cell]]()
    pairs = [(np.empty(0), np.empty(0))]
    slopes = tally.SLOPES_DB_PER_S
    for colour, (middle_db, times_s) in enumerate(
        zip(tally.SLOPE_CLASSES_DB, statistics.slopes_s, strict=True)
    ):
        if times_s[0] < _LEAST_SLOPE_S:
            continue
        share = times_s[1:] / times_s[0]
        lines.append(Line(f"{middle_db} dB", slopes, 100 * share, colour=colour))
        rows.append(
            [
                middle_db,
                round(times_s[0]),
                *(float(np.interp(-p, -share, slopes)) for p in (0.5, 0.1, 0.01)),
            ]
        )
        if station and 10 <= station.frequency_ghz <= 30 and 10 <= station.elevation_deg <= 50:
            model = slope_exceeded(
                slopes,
                slope_sigma_db_per_s(middle_db, tally.SLOPE_CUTOFF_HZ, tally.SLOPE_INTERVAL_S),
            )
            lines.append(
                Line(
                    f"P.1623, {middle_db} dB",
                    slopes,
                    np.where(model > 1e-4, 100 * model, np.nan),
                    "dashed",
                    colour,
                )
            )
            pairs.append(
                (model[(share > 0.01) & (share < 0.5)], share[(share > 0.01) & (share < 0.5)])
            )
    if not lines:
        slow = statistics.step_s > tally.SLOPE_INTERVAL_S / 2
        why = (
            f"samples are {statistics.step_s:.3g} s apart, and 5 s is the most"
            if slow
            else "too little time is spent in fades"
        )
        return Page("Fade slope", f"There is no fade slope: {why}.")
    error = slope_error(*map(np.concatenate, zip(*pairs, strict=True)))
    text = (
        f"Rising or falling, across {tally.SLOPE_INTERVAL_S:g} s, after a "
        f"{tally.SLOPE_CUTOFF_HZ} Hz low-pass filter. {error or ''}"
    )
    table = Table(
        "Fade slope", ("Level (dB)", "Time (s)", "Median (dB/s)", "10 % (dB/s)", "1 % (dB/s)"), rows
    )
    return Page(
        "Fade slope",
        text.strip(),
        [Figure("Slope (dB/s)", PERCENT_AXIS, lines, True, True)],
        [table],
    )


def scintillation_page(statistics: Statistics, station: StationPath | None) -> Page:
    sigma_db = np.sort(statistics.sigma_db)
    if not len(sigma_db):
        return Page(
            "Scintillation",
            "There is no scintillation figure: the samples are too far apart, or none is "
            "in clear sky.",
        )
    percents = np.geomspace(max(100 / len(sigma_db), 0.01), 100, 80)
    spread = [Line("Clear sky", np.quantile(sigma_db, 1 - np.minimum(percents / 100, 1)), percents)]
    depth = [curve(statistics, "Clear sky", statistics.whole.exceedances["clear"])]
    text = f"The mean sigma in clear sky is {sigma_db.mean():.4f} dB"
    with suppress(InputError):
        if station:
            percents, model_db = np.geomspace(0.01, 50, 40), station.sigma_db()
            depth.append(
                Line("P.618-14", scintillation_fade_db(percents, model_db), percents, "dashed", 5)
            )
            text += f"; P.618-14 predicts {model_db:.4f} dB"
    figures = [
        Figure("Sigma (dB)", PERCENT_AXIS, spread, log_y=True),
        Figure("Fade depth (dB)", PERCENT_AXIS, depth, log_y=True),
    ]
    table = Table(
        "Scintillation by month",
        ("Month", "Mean sigma (dB)"),
        [(m.name, m.sigma_db) for m in statistics.months],
    )
    return Page("Scintillation", f"{text}.", figures, [table])
