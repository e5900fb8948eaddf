"""What the figures of every subject share: measured and predicted lines, and lacking data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np

from processing.errors import InputError
from processing.figures import Figure, Line
from processing.formats.results.days import Results
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.exceedance import Exceedance
from processing.statistics.tables.durations import Compared
from processing.statistics.tables.exceedance import End, end_of, measured_curve
from processing.tables import Column, Curve
from processing.utc import duration

T = TypeVar("T")
EXCESS_AXIS = "Excess attenuation (dB)"
BEACON = Column("beacon", "Beacon")
MODEL_COLOUR = 5
TOO_LITTLE = "It takes more time, or more fades"


class Lacking(InputError):
    """The record cannot give a figure. The message says why, in a sentence without its stop."""


def those_possible(source: T, *draws: Callable[[T], list[Figure]]) -> list[Figure]:
    """Return the panels of all those figures that a source can give."""
    panels = []
    for draw in draws:
        with suppress(Lacking):
            panels += draw(source)
    return panels


def channel_title(results: Results) -> str:
    """Return a channel's name or its satellite's, and its frequency, as far as they are known."""
    source = results.source
    name, ghz = source.get("channel") or source.get("satellite"), source.get("frequency_ghz")
    if not ghz:
        return name or ""
    return f"{name}, {ghz} GHz" if name else f"{ghz} GHz"


def measured_line(
    statistics: Statistics, name: str, exceedance: Exceedance, colour: int | None = None
) -> Line:
    """Return a distribution's line, as far down as the record is long enough for."""
    return Line(name, *measured_curve(statistics, exceedance), colour=colour)


def predicted_lines(
    name: str, curve: Curve | None, colour: int | None = MODEL_COLOUR
) -> list[Line]:
    """Return the dashed line of a prediction, or nothing if there is none."""
    return [Line(name, *curve, "dashed", colour)] if curve else []


def lines_by_level(
    channel: ChannelStatistics, curves: Mapping[float, Compared], colours: Iterable[int]
) -> list[Line]:
    """Return a line for each attenuation in dB, with P.1623's in the same colour.

    A channel that shares its plot has only every second attenuation, if it has more than two.
    """
    levels, lines = list(zip(colours, curves.items(), strict=False)), []
    if channel.shares_plot and len(levels) > 2:
        levels = levels[::2]
    for colour, (level_db, (measured, predicted)) in levels:
        lines.append(Line(f"{level_db} dB", *measured, colour=colour))
        if predicted:
            name = f"P.1623, {level_db} dB"
            lines.append(Line(name, *predicted, "dashed", colour, legend="P.1623-1"))
    return lines


def in_one(curves: Sequence[Curve]) -> Curve:
    """Return several curves as one that breaks off after each, so that they share a legend."""
    return Curve(
        np.concatenate([np.r_[curve.x, np.nan] for curve in curves]),
        np.concatenate([np.r_[curve.y, np.nan] for curve in curves]),
    )


def curve_end(statistics: Statistics, exceedance: Exceedance) -> str:
    """Return the sentence on why a distribution's curve ends where it does."""
    match end_of(statistics, exceedance):
        case End.NO_CURVE:
            return "The record is too short for a curve."
        case End.DYNAMIC_RANGE:
            return f"Ends at the dynamic range, {statistics.range_db(exceedance):g} dB."
        case End.DEEPEST_FADE:
            return "Ends at the deepest fade."
        case End.LEAST_TIME:
            percent = statistics.least_percent(exceedance)
            return f"Ends at {percent:.2g} %, which is {duration(statistics.least_s)} of record."


def curve_ends(statistics: Statistics) -> str:
    """Return the same for the curves of several classes of time."""
    beyond = "" if statistics.dynamic_range_db is None else ", or at its dynamic range"
    return f"Each ends where {duration(statistics.least_s)} of record remain{beyond}."
