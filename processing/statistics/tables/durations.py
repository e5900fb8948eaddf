"""Fade durations and the intervals between fades, beside ITU-R P.1623-1."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from processing.errors import InputError
from processing.prediction.fade_dynamics import fade_durations
from processing.prediction.site import StationPath
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.comparison import ErrorFigure, ratio_error
from processing.statistics.fades import Intervals
from processing.tables import Cell, Column, Curve, Table, Values, as_key

_THRESHOLD = Column("threshold_db", "Threshold", "dB")
_LONG_INTERVALS_S = (3 * 3600, 6 * 3600, 12 * 3600, 86400, 7 * 86400)
LEAST_FADES = 10  # over a threshold, for a curve to be drawn or the model to be scored there
_JITTER = 0.9  # a fade of one sample may seem this much shorter than the usual step
_LONGEST_FADE_S = 3e4  # that is drawn
_LONGEST_INTERVAL_S = 3e6
_LEAST_DRAWN_FADES = 0.3  # a prediction of fewer is not drawn
_LEAST_DRAWN_SHARE = 1e-3  # nor is a smaller P or F


class Compared(NamedTuple):
    """A measured curve, and the predicted one if there is any."""

    measured: Curve
    predicted: Curve | None = None


def with_fades(statistics: Statistics) -> dict[float, Intervals]:
    """Return the fades past each threshold in dB that has any."""
    every = statistics.tally.fades
    return {limit_db: fades for limit_db, fades in every.items() if len(fades.start_s)}


def modelled_from_s(statistics: Statistics) -> float:
    """Return the shortest fade for which P.1623 holds.

    Its short fades are scintillation, so it holds only for those that a filter leaves.
    """
    if not statistics.is_filtered:
        return _shortest_s(statistics)
    return max(_shortest_s(statistics), 1 / statistics.definitions.filter_hz)


def _shortest_s(statistics: Statistics) -> float:
    """Return the shortest fade that both the record and P.1623 have."""
    return max(1.0, round(statistics.tally.step_s, 1))


def _drawn(statistics: Statistics) -> dict[float, Intervals]:
    every = {db: f for db, f in statistics.tally.fades.items() if len(f.start_s) >= LEAST_FADES}
    return {db: every[db] for db in statistics.definitions.drawn_db if db in every} or every


def fade_table(statistics: Statistics) -> Table:
    """Return the number and the lengths of the fades past each threshold."""
    rows = []
    for limit_db, fades in statistics.tally.fades.items():
        lengths_s, intervals_s = fades.durations_s, fades.intervals_s(statistics.tally.covered)
        summed_up: list[Cell] = [None, None, None]
        if len(lengths_s):
            summed_up = [lengths_s.sum(), np.median(lengths_s), lengths_s.max()]
        between_s = float(np.median(intervals_s)) if len(intervals_s) else None
        rows.append([limit_db, len(lengths_s), fades.cut_short, *summed_up, between_s])
    columns = [
        _THRESHOLD,
        Column("fades", "Fades", json_key="count"),
        Column("cut_short", "Cut short"),
        Column("total_s", "Total", "s"),
        Column("median_s", "Median", "s"),
        Column("longest_s", "Longest", "s"),
        Column("median_interval_s", "Median interval", "s"),
    ]
    return Table.of_rows("fades", "Fades", columns, rows)


def count_curves(statistics: Statistics, path: StationPath | None) -> dict[float, Compared]:
    """Return how many fades last at least each duration in seconds, for each drawn threshold."""
    grid_s, curves = np.geomspace(_shortest_s(statistics), _LONGEST_FADE_S, 70), {}
    for limit_db, fades in _drawn(statistics).items():
        count = _count_longer(fades.durations_s, np.r_[_JITTER * grid_s[0], grid_s[1:]])
        predicted = None
        if path:
            with suppress(InputError):
                model = fade_durations(grid_s, limit_db, path.frequency_ghz, path.elevation_deg)
                expected = model.per_second_faded * fades.durations_s.sum()
                holds = (expected > _LEAST_DRAWN_FADES) & (grid_s >= modelled_from_s(statistics))
                predicted = Curve(grid_s, np.where(holds, expected, np.nan))
        curves[limit_db] = Compared(Curve(grid_s, count), predicted)
    return curves


def interval_curves(statistics: Statistics) -> dict[float, Compared]:
    """Return how many intervals between fades last at least each duration in seconds."""
    grid_s, curves = np.geomspace(_shortest_s(statistics), _LONGEST_INTERVAL_S, 90), {}
    for limit_db, fades in _drawn(statistics).items():
        count = _count_longer(fades.intervals_s(statistics.tally.covered), grid_s)
        curves[limit_db] = Compared(Curve(grid_s, count))
    return curves


def _count_longer(lengths_s: Floats, than_s: Floats) -> Floats:
    return (len(lengths_s) - np.searchsorted(np.sort(lengths_s), than_s)).astype(np.float64)


def normalised_table(statistics: Statistics, path: StationPath | None) -> Table:
    """Return P and F at each threshold and duration, with P.1623's where it gives any."""
    at_s, predicted = statistics.definitions.lengths_s, []
    rows: list[tuple[Cell, ...]] = []
    for limit_db, fades in with_fades(statistics).items():
        shares = zip(at_s, *fades.longer_than(np.array(at_s)), strict=True)
        rows += [(limit_db, *row) for row in shares]
        predicted += _predicted_shares(statistics, path, limit_db, np.array(at_s)).T.tolist()
    columns = [
        _THRESHOLD,
        Column("longer_than_s", "Longer than", "s", json_key="duration_s"),
        Column("p", "P", json_key="of_fades"),
        Column("f", "F", json_key="of_time"),
    ]
    if np.isfinite(predicted).any():
        columns.append(Column("p_by_p_1623", "P by P.1623", json_key=None))
        columns.append(Column("f_by_p_1623", "F by P.1623", json_key=None))
        rows = [(*row, *shares) for row, shares in zip(rows, predicted, strict=True)]
    return Table.of_rows("normalised-fade-duration", "Normalised fade duration", columns, rows)


def normalised_errors(
    statistics: Statistics, table: Table
) -> tuple[ErrorFigure | None, ErrorFigure | None]:
    """Return P.311's scores of P.1623's P and of its 1 − F, from a `normalised_table`."""
    if "p_by_p_1623" not in table or statistics.counting.left_out.days:
        return None, None
    counts = [len(statistics.tally.fades[limit_db].start_s) for limit_db in table["threshold_db"]]
    rows = np.greater_equal(counts, LEAST_FADES)
    rows &= table["longer_than_s"] > modelled_from_s(statistics)
    return (
        ratio_error(table["p_by_p_1623"][rows], table["p"][rows]),
        ratio_error(1 - table["f_by_p_1623"][rows], 1 - table["f"][rows]),
    )


def share_curves(
    statistics: Statistics, path: StationPath | None, *, of_time: bool
) -> dict[float, Compared]:
    """Return P, or `of_time` F, against the duration in seconds, for each drawn threshold."""
    grid_s, curves = np.geomspace(_JITTER * _shortest_s(statistics), _LONGEST_FADE_S, 70), {}
    for limit_db, fades in _drawn(statistics).items():
        model = _predicted_shares(statistics, path, limit_db, grid_s)[int(of_time)]
        predicted = Curve(grid_s, np.where(model > _LEAST_DRAWN_SHARE, model, np.nan))
        measured = Curve(grid_s, fades.longer_than(grid_s)[of_time])
        curves[limit_db] = Compared(measured, predicted if path else None)
    return curves


def _predicted_shares(
    statistics: Statistics, path: StationPath | None, limit_db: float, at_s: Floats
) -> Floats:
    """Return P.1623's P and F, or NaN. They meet the record's at its shortest modelled fade."""
    shortest_s = modelled_from_s(statistics)
    if path:
        with suppress(InputError):
            durations_s = np.r_[shortest_s, np.maximum(at_s, 1)]
            model = fade_durations(durations_s, limit_db, path.frequency_ghz, path.elevation_deg)
            shares = np.array([model.probability, model.time_share])
            fades = statistics.tally.fades[limit_db]
            scale = np.array(fades.longer_than(np.array([_JITTER * shortest_s])))
            if shortest_s > 1:
                scale /= shares[:, :1]
            return np.where(at_s >= shortest_s, shares[:, 1:] * scale, np.nan)
    return np.full((2, len(at_s)), np.nan)


def tables_by_duration(statistics: Statistics) -> list[Table]:
    """Return P.311's tables, with a row for each duration and a column for each threshold."""
    fades, covered = with_fades(statistics), statistics.tally.covered
    lengths_s = {limit_db: each.durations_s for limit_db, each in fades.items()}
    intervals_s = {limit_db: each.intervals_s(covered) for limit_db, each in fades.items()}
    at_s = statistics.definitions.lengths_s
    return [
        Table(
            "number-of-fades-by-duration",
            "Number of fades by duration",
            _by_duration(statistics, at_s, lengths_s, len),
        ),
        Table(
            "fade-time-in-seconds-by-duration",
            "Fade time in seconds by duration",
            _by_duration(statistics, at_s, lengths_s, np.sum),
        ),
        Table(
            "number-of-intervals-between-fades",
            "Number of intervals between fades",
            _by_duration(statistics, sorted({*at_s, *_LONG_INTERVALS_S}), intervals_s, len),
        ),
    ]


def _by_duration(
    statistics: Statistics,
    at_s: Sequence[float],
    lengths_s: Mapping[float, Floats],
    measure: Callable[[Floats], float],
) -> dict[Column, Values]:
    at_s = [0, *(least_s for least_s in at_s if least_s >= _JITTER * statistics.tally.step_s)]
    columns: dict[Column, Values] = {Column("at_least_s", "At least", "s"): at_s}
    for limit_db, each_s in lengths_s.items():
        column = Column(as_key(f"{limit_db}_db"), f"{limit_db} dB", decimals=0)
        columns[column] = [measure(each_s[each_s >= least_s]) for least_s in at_s]
    return columns
