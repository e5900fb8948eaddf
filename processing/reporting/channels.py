"""Channels side by side: frequency scaling and cross-polar discrimination, with P.618's."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS, TIME_AXIS, Band, Cell, Figure, Line, Page, Table
from processing.prediction.scaling import conditional_log_attenuation, lognormal_fit
from processing.prediction.site import StationPath
from processing.prediction.slant_path import cross_polar_db, scaled_attenuation_db
from processing.reporting.exceedance import PERCENTS, curve, curve_end
from processing.sampling.gaps import runs
from processing.series import Bools, Floats
from processing.statistics.campaign import Statistics
from processing.statistics.concurrent import (
    FINE_S,
    LEAST_DB,
    Depolarisation,
    Means,
    Scaling,
    quantiles,
)
from processing.statistics.exceedance import Exceedance
from processing.utc import duration, readable

_CLASSES_DB = np.array([1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40])
_SPREAD, _LEAST_MEANS = [0.1, 0.5, 0.9], 6
_DECILE = 1.2816  # of a normal distribution, in deviations
_LEAST_S = 300.0


def side_by_side(
    beacons: Mapping[str, Statistics],
    excesses: Mapping[str, Exceedance],
    paths: Mapping[str, StationPath | None],
) -> Page:
    """Return the beacons' distributions on one plot. `excesses` are over their common time."""
    lines, notes, drawn = [], [], np.geomspace(PERCENTS[-1], PERCENTS[0], 60)
    for colour, (name, own) in enumerate(beacons.items()):
        lines.append(curve(own, name, excesses[name], colour))
        notes.append(f"{name}: {curve_end(own, lines[-1], excesses[name])}")
        with suppress(InputError):
            if path := paths[name]:
                lines.append(
                    Line(f"P.618-14, {name}", path.rain_db(drawn), drawn, "dashed", colour)
                )
    rows: list[list[Cell]] = [
        [
            name,
            own.results.source.get("frequency_ghz"),
            round(own.whole.availability_percent, 2),
            own.dynamic_range_db,
            len(own.events),
        ]
        for name, own in beacons.items()
    ]
    columns = "Channel", "Frequency (GHz)", "Availability (%)", "Dynamic range (dB)", "Events"
    figure = Figure(
        "Excess attenuation (dB)",
        PERCENT_AXIS,
        lines,
        log_y=True,
        name="channels",
        note=" ".join(notes),
    )
    return Page("Channels", "", [figure], [Table("Channels", columns, rows)])


def _classes(attenuation_db: Floats, values: Floats, means: Means, usable: Bools) -> Floats:
    """Rows of the mean attenuation, the seconds, and the values' deciles and median."""
    found = []
    for low_db, high_db in itertools.pairwise(_CLASSES_DB):
        own = usable & (attenuation_db >= low_db) & (attenuation_db < high_db)
        if own.sum() >= _LEAST_MEANS:
            spread = quantiles(values[own], means.seconds[own], _SPREAD)
            found.append([attenuation_db[own].mean(), means.seconds[own].sum(), *spread])
    return np.array(found).reshape(-1, 5)


def ratio_by_attenuation(scaling: Scaling) -> Floats:
    lower_db, usable = scaling.lower.excess_db, scaling.usable
    ratios = np.where(usable, scaling.upper.excess_db, 0) / np.where(usable, lower_db, 1)
    return _classes(lower_db, ratios, scaling.lower, usable)


def equiprobable(scaling: Scaling) -> Floats:
    """Rows of the percentage, both attenuations and their ratio."""
    percents = np.array([p for p in PERCENTS if p / 100 * scaling.lower.seconds.sum() >= _LEAST_S])
    lower_db, upper_db = scaling.exceeded_db(percents)
    known = (lower_db >= LEAST_DB / 2) & np.isfinite(upper_db)
    return np.column_stack([percents, lower_db, upper_db, upper_db / np.where(known, lower_db, 1)])[
        known
    ]


def _long_term(scaling: Scaling, lower_db: Floats) -> Floats:
    with suppress(InputError):
        return scaled_attenuation_db(lower_db, *scaling.frequencies_ghz) / lower_db
    return np.full(len(lower_db), np.nan)


def _instantaneous(scaling: Scaling, lower_db: Floats) -> Iterator[Line]:
    """P.618's, with its lognormal laws fitted to these two channels' own distributions."""
    percents, *both_db, _ = equiprobable(scaling).T
    wet_percent = 100 * np.average(scaling.lower.in_fade, weights=scaling.lower.seconds)
    if (rows := percents < wet_percent).sum() < 3 or not all(
        own[rows].min() > 0 and np.ptp(own[rows]) for own in both_db
    ):
        return
    lower, upper = (lognormal_fit(own[rows], percents[rows] / wet_percent) for own in both_db)
    from_ghz, to_ghz = scaling.frequencies_ghz
    mean, deviation = conditional_log_attenuation(lower_db, to_ghz / from_ghz, lower, upper)
    yield Line("P.618-14, instantaneous", lower_db, np.exp(mean) / lower_db, "dashed", 1)
    edges = (
        np.r_[np.exp(mean + side * _DECILE * deviation) / lower_db, np.nan] for side in (-1, 1)
    )
    yield Line(
        "Its 10 and 90 %",
        np.tile(np.r_[lower_db, np.nan], 2),
        np.concatenate(list(edges)),
        "dashed",
        6,
    )


def scaling_pages(scaling: Scaling, *, with_models: bool = True) -> list[Page]:
    """Return the ratio of two beacons' fades, and `with_models` that of P.618 beside it."""
    (lower, upper), (from_ghz, to_ghz) = scaling.names, scaling.frequencies_ghz
    title, label = f"Scaling, {upper} over {lower}", f"Attenuation of {lower} (dB)"
    scintillation = (
        f" The scintillation in clear sky is {scaling.sigma_ratio:.2f} times as strong, noise "
        f"included, where turbulence alone would give {(to_ghz / from_ghz) ** (7 / 12):.2f}."
    ) * math.isfinite(scaling.sigma_ratio)
    if math.isnan(scaling.ratio):
        why = f"{lower} seldom fades by {LEAST_DB:g} dB while both are above their floors"
        return [Page(title, f"There is no scaling of {upper} over {lower}: {why}.{scintillation}")]
    text = (
        f"Rain fades {upper} {scaling.ratio:.2f} times as deeply as {lower}. That is the median of "
        f"{duration(round(scaling.seconds))} in which both were valid and well above their floors, "
        f"in means of at least {FINE_S:g} s.{scintillation}"
    )
    classes, equal = ratio_by_attenuation(scaling), equiprobable(scaling)
    at_db, _, low, median, high = classes.T
    model = _long_term(scaling, equal[:, 1])
    lines = [Line("Median", at_db, median, colour=0)]
    equal_lines = [Line("Measured", equal[:, 1], equal[:, 3])]
    if with_models:
        lines += _instantaneous(scaling, at_db)
        equal_lines.append(Line("P.618-14", equal[:, 1], model, "dashed", 5))
    else:
        model[:] = np.nan
    figures = [
        Figure(
            label,
            "Instantaneous ratio (dB/dB)",
            lines,
            bands=[Band("10 to 90 %", at_db, low, high)],
            name="scaling",
        ),
        Figure(label, "Equiprobable ratio (dB/dB)", equal_lines, name="scaling-equiprobable"),
    ]
    tables = [
        Table(
            f"{title}, instantaneous",
            (f"{lower} (dB)", "Time (s)", "10 %", "Median", "90 %"),
            classes.round(2).tolist(),
        ),
        Table(
            f"{title}, equiprobable",
            ("Time (%)", f"{lower} (dB)", f"{upper} (dB)", "Ratio", "P.618-14"),
            np.column_stack([equal[:, 0], equal[:, 1:].round(2), model.round(2)]).tolist(),
        ),
    ]
    return [Page(title, text, figures, tables), _hysteresis(scaling, label)]


def _hysteresis(scaling: Scaling, label: str) -> Page:
    """Of the fade with the most usable attenuation."""
    lower, upper, usable = scaling.lower, scaling.upper, scaling.usable
    fade = max(
        runs(lower.in_fade), key=lambda rows: np.where(usable[rows], lower.excess_db[rows], 0).sum()
    )
    lower_db, upper_db = lower.excess_db[fade], upper.excess_db[fade]
    peak = int(lower_db.argmax())
    shown_db = np.where(
        (lower_db < scaling.trusted_db[0]) & (upper_db < scaling.trusted_db[1]), lower_db, np.nan
    )
    parts = {"Growing": slice(peak + 1), "Decaying": slice(peak, None)}
    lines = [
        Line(name, shown_db[rows], np.where(np.isnan(shown_db), np.nan, upper_db)[rows])
        for name, rows in parts.items()
    ]
    began = readable(lower.time_s[fade.start])[:-3]
    text = f"The fade from {began} UTC. A loop means that the drops changed in size as it passed."
    figure = Figure(label, f"Attenuation of {scaling.names[1]} (dB)", lines, name="hysteresis")
    return Page(f"Hysteresis, {scaling.names[1]} over {scaling.names[0]}", text, [figure])


def xpd_by_attenuation(xpd: Depolarisation) -> Floats:
    co = xpd.co_polar
    return _classes(co.excess_db, xpd.xpd_db, co, co.in_fade & np.isfinite(xpd.xpd_db))


def xpd_distribution(xpd: Depolarisation) -> Floats:
    """Rows of the percentage, and the XPD that is not exceeded for so long."""
    percents = np.array(
        [p for p in (50, 20, 10, *PERCENTS) if p / 100 * xpd.co_polar.seconds.sum() >= _LEAST_S]
    )
    rows = np.column_stack([percents, xpd.not_exceeded_db(percents)])
    return np.asarray(rows[np.isfinite(rows[:, 1])])


def xpd_pages(xpd: Depolarisation, path: StationPath | None) -> list[Page]:
    name, co = xpd.names[0], xpd.co_polar
    if not np.isfinite(xpd.xpd_db).any():
        return [
            Page(
                f"XPD of {name}",
                f"There is no XPD of {name}: its two channels share no valid time.",
            )
        ]
    text = (
        f"The isolation in clear sky is {xpd.isolation_db:.1f} dB, if both channels have one gain. "
        "Without the phase, the antenna's own leakage cannot be cancelled, so an XPD within 10 dB "
        "of that says more of the antenna than of the path."
    )
    if xpd.left_out_s:
        text += (
            f" A step of the level changed the isolation, so {duration(round(xpd.left_out_s))} on "
            "its other side is left out."
        )
    classes, distribution = xpd_by_attenuation(xpd), xpd_distribution(xpd)
    (at_db, _, low, median, high), (percents, found_db) = classes.T, distribution.T
    against, spread = [Line("Median", at_db, median)], [Line("Measured", found_db, percents)]
    model_db = np.full(len(at_db), np.nan)
    with suppress(InputError):
        if path:
            link = xpd.frequency_ghz, path.elevation_deg, path.tilt_deg
            own = [100 * np.average(co.excess_db > db, weights=co.seconds) for db in at_db]
            model_db = cross_polar_db(np.clip(own, 0.001, 1), at_db, *link)
            against.append(Line("P.618-14", at_db, model_db, "dashed", 5))
            drawn = np.geomspace(0.001, 1, 30)
            spread.append(
                Line(
                    "P.618-14",
                    cross_polar_db(drawn, path.rain_db(drawn), *link),
                    drawn,
                    "dashed",
                    5,
                )
            )
    gaps = np.flatnonzero(np.diff(co.time_s) > 2 * np.maximum(co.seconds[:-1], 6 * FINE_S))
    series = Figure(
        TIME_AXIS, "XPD (dB)", [Line("XPD", co.time_s, xpd.xpd_db, gaps=gaps)], name="xpd-series"
    )
    figures = [
        Figure(
            "Co-polar attenuation (dB)",
            "XPD (dB)",
            against,
            bands=[Band("10 to 90 %", at_db, low, high)],
            name="xpd",
        ),
        Figure("XPD (dB)", "Time not exceeded (%)", spread, log_y=True, name="xpd-distribution"),
    ]
    columns = (
        "Attenuation (dB)",
        "Time (s)",
        "10 % (dB)",
        "Median (dB)",
        "90 % (dB)",
        "P.618-14 (dB)",
    )
    tables = [
        Table(
            f"XPD of {name} by attenuation",
            columns,
            np.column_stack([classes, model_db]).round(1).tolist(),
        ),
        Table(
            f"XPD of {name} not exceeded",
            ("Time (%)", "XPD (dB)"),
            np.column_stack([percents, found_db.round(1)]).tolist(),
        ),
    ]
    return [
        Page(f"XPD of {name}", text, figures, [t for t in tables if t.rows]),
        Page(f"XPD of {name} in time", "", [series]),
    ]
