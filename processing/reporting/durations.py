"""Fade durations and the intervals between fades, with the prediction over them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.figures import Cell, Figure, Line, Page, Table
from processing.prediction.fade_dynamics import fade_durations
from processing.prediction.site import StationPath
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.comparison import duration_error
from processing.statistics.fades import Intervals

_LONG_INTERVALS_S = (3 * 3600, 6 * 3600, 12 * 3600, 86400, 7 * 86400)
_LEAST_FADES = 10
_DURATION = "Duration (s)"
_NORMALISED = (
    "P is the share of the fades over a threshold that last longer, and F the share of their time "
    "that lies in those."
)


def _longer(lengths_s: Floats, than_s: Floats) -> Floats:
    """How many last at least that long."""
    return (len(lengths_s) - np.searchsorted(np.sort(lengths_s), than_s)).astype(np.float64)


def fade_table(statistics: Statistics) -> Table:
    rows: list[list[Cell]] = []
    for limit_db, fades in statistics.tally.fades.items():
        lengths_s, intervals_s = fades.durations_s, fades.intervals_s(statistics.tally.covered)
        figures = (
            float(f(lengths_s)) if len(lengths_s) else None for f in (np.sum, np.median, np.max)
        )
        between_s = float(np.median(intervals_s)) if len(intervals_s) else None
        rows.append([limit_db, len(lengths_s), fades.cut_short, *figures, between_s])
    lengths = "Total (s)", "Median (s)", "Longest (s)"
    columns = "Threshold (dB)", "Fades", "Cut short", *lengths, "Median interval (s)"
    return Table("Fades", columns, rows)


def _with_fades(statistics: Statistics) -> dict[float, Intervals]:
    return {limit_db: own for limit_db, own in statistics.tally.fades.items() if len(own.start_s)}


def _drawn(statistics: Statistics) -> dict[float, Intervals]:
    every = _with_fades(statistics)
    return {db: every[db] for db in statistics.definitions.drawn_db if db in every} or every


def _shortest_s(statistics: Statistics) -> float:
    """Of the fades that both the record and P.1623 have."""
    return max(1.0, round(statistics.tally.step_s, 1))


def _modelled_from_s(statistics: Statistics) -> float:
    """P.1623's short fades are scintillation, so it holds only for those that a filter leaves."""
    if not statistics.is_filtered:
        return _shortest_s(statistics)
    return max(_shortest_s(statistics), 1 / statistics.definitions.filter_hz)


def duration_page(statistics: Statistics, station: StationPath | None) -> Page:
    lines, gaps, shortest_s = [], [], _shortest_s(statistics)
    grid_s, spaced_s = np.geomspace(shortest_s, 3e4, 70), np.geomspace(shortest_s, 3e6, 90)
    for colour, (limit_db, fades) in enumerate(_drawn(statistics).items()):
        count = _longer(fades.durations_s, grid_s * np.r_[0.9, np.ones(69)])
        lines.append(Line(f"{limit_db} dB", grid_s, count, colour=colour))
        intervals = _longer(fades.intervals_s(statistics.tally.covered), spaced_s)
        gaps.append(Line(f"{limit_db} dB", spaced_s, intervals, colour=colour))
        with suppress(InputError):
            if station:
                link = limit_db, station.frequency_ghz, station.elevation_deg
                expected = fade_durations(grid_s, *link).per_second_faded * fades.durations_s.sum()
                is_shown = (expected > 0.3) & (grid_s >= _modelled_from_s(statistics))
                shown = np.where(is_shown, expected, np.nan)
                lines.append(Line(f"P.1623, {limit_db} dB", grid_s, shown, "dashed", colour))
    text = "A fade is cut short where the record breaks off; it counts for as long as it was seen."
    between = "Interval between fades (s)", "Intervals at least that long"
    figures = [
        Figure(_DURATION, "Fades at least that long", lines, True, True, name="fade-duration"),
        Figure(*between, gaps, True, True, name="fade-interval"),
    ]
    return Page("Fade duration", text, figures if lines else [], [fade_table(statistics)])


def normalised_rows(statistics: Statistics) -> list[tuple[float, ...]]:
    """The threshold in dB, the duration in seconds, P and F."""
    at_s = statistics.definitions.lengths_s
    return [
        (limit_db, *row)
        for limit_db, fades in _with_fades(statistics).items()
        for row in zip(
            at_s, *(own.tolist() for own in fades.longer_than(np.array(at_s))), strict=True
        )
    ]


def _predicted(
    statistics: Statistics, station: StationPath | None, limit_db: float, at_s: Floats
) -> Floats:
    """P.1623's P and F, NaN where it gives none. They meet the record's at its shortest fade."""
    shortest_s = _modelled_from_s(statistics)
    with suppress(InputError):
        if station:
            link = limit_db, station.frequency_ghz, station.elevation_deg
            model = fade_durations(np.r_[shortest_s, np.maximum(at_s, 1)], *link)
            shares = np.array([model.probability, model.time_share])
            seen = np.array(
                statistics.tally.fades[limit_db].longer_than(np.array([0.9 * shortest_s]))
            )
            scale = seen / (shares[:, :1] if shortest_s > 1 else 1)
            return np.where(at_s >= shortest_s, shares[:, 1:] * scale, np.nan)
    return np.full((2, len(at_s)), np.nan)


def normalised_page(statistics: Statistics, station: StationPath | None) -> Page:
    if not (rows := np.array(normalised_rows(statistics))).size:
        return Page("Normalised fade duration")
    at_s, shortest_s = np.array(statistics.definitions.lengths_s), _shortest_s(statistics)
    every = _with_fades(statistics)
    model = np.hstack([_predicted(statistics, station, db, at_s) for db in every])
    counts = np.repeat([len(own.start_s) for own in every.values()], len(at_s))
    tested = (counts >= _LEAST_FADES) & (rows[:, 1] > _modelled_from_s(statistics))
    tested &= not statistics.counting.left_out.days
    errors = {
        "ln of P, predicted over measured": duration_error(model[0, tested], rows[tested, 2]),
        "ln of 1 − F, likewise": duration_error(1 - model[1, tested], 1 - rows[tested, 3]),
    }
    text = " ".join([_NORMALISED, *(f"For {name}: {own}" for name, own in errors.items() if own)])
    columns, stated = ["Threshold (dB)", "Longer than (s)", "P", "F"], _NORMALISED
    table: list[list[Cell]] = [list(row) for row in normalised_rows(statistics)]
    if np.isfinite(model).any():
        columns += ["P by P.1623", "F by P.1623"]
        table = [[*row, *own] for row, own in zip(table, model.T.tolist(), strict=True)]
        stated += f" P.1623-1 is scaled to the fades of {_modelled_from_s(statistics):g} s or more."
    grid_s, lines = np.geomspace(0.9 * shortest_s, 3e4, 70), (list[Line](), list[Line]())
    for colour, (limit_db, fades) in enumerate(_drawn(statistics).items()):
        pairs = zip(
            fades.longer_than(grid_s),
            _predicted(statistics, station, limit_db, grid_s),
            strict=True,
        )
        for own, (measured, predicted) in zip(lines, pairs, strict=True):
            own.append(Line(f"{limit_db} dB", grid_s, measured, colour=colour))
            shown = np.where(predicted > 1e-3, predicted, np.nan)
            own += [Line(f"P.1623, {limit_db} dB", grid_s, shown, "dashed", colour)] * bool(station)
    figures = [
        Figure(
            _DURATION, "P, share of fades longer", lines[0], True, True, name="fade-probability"
        ),
        Figure(_DURATION, "F, share of fade time", lines[1], True, name="fade-time"),
    ]
    title = "Normalised fade duration"
    return Page(title, text, figures, [Table(title, columns, table)]).stating(stated)


def duration_tables_page(statistics: Statistics) -> Page:
    """A row for each duration, and a column for each threshold."""
    fades, at_s = _with_fades(statistics), statistics.definitions.lengths_s
    lengths_s = [own.durations_s for own in fades.values()]
    intervals_s = [own.intervals_s(statistics.tally.covered) for own in fades.values()]

    def table(
        title: str, at_s: list[float], each: list[Floats], measure: Callable[[Floats], float]
    ) -> Table:
        rows = [
            [d, *(round(measure(own[own >= d])) for own in each)]
            for d in at_s
            if d >= 0.9 * statistics.tally.step_s
        ]
        return Table(
            title,
            ["At least (s)", *(f"{limit_db} dB" for limit_db in fades)],
            [[0, *(round(measure(own)) for own in each)], *rows],
        )

    tables = [
        table("Number of fades by duration", at_s, lengths_s, len),
        table("Fade time in seconds by duration", at_s, lengths_s, np.sum),
        table(
            "Number of intervals between fades",
            sorted({*at_s, *_LONG_INTERVALS_S}),
            intervals_s,
            len,
        ),
    ]
    return Page(
        "Fades by duration",
        "" if fades else f"There is no fade of {statistics.definitions.limits_db[0]} dB.",
        tables=tables if fades else [],
    )
