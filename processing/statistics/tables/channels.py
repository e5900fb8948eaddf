"""Channels side by side: frequency scaling and cross-polar discrimination, beside P.618-14."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from processing.errors import InputError
from processing.prediction.scaling import conditional_log_attenuation, lognormal_fit
from processing.prediction.site import StationPath
from processing.prediction.slant_path import cross_polar_db, scaled_attenuation_db
from processing.sampling.gaps import runs
from processing.series import Bools, Floats, Ints
from processing.statistics.across import Across
from processing.statistics.concurrent import (
    FINE_S,
    LEAST_DB,
    Depolarisation,
    Means,
    Scaling,
    quantiles,
)
from processing.statistics.tables.exceedance import PERCENT, RAIN_PERCENTS
from processing.tables import Column, Curve, Table, Values, as_key

_CLASSES_DB = (1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40)
_LEAST_MEANS = 6  # in a class
_LEAST_S = 300.0  # that a percentage must stand for
_FEWEST_PERCENTS = 3  # to which a lognormal law is fitted
_DECILE = 1.2816  # of a normal distribution, in deviations
_TURBULENCE_EXPONENT = 7 / 12  # of the frequency, in P.618's sigma
_XPD_PERCENTS = (0.001, 1)  # between which P.618's XPD holds


def channel_table(across: Across) -> Table:
    """Return a row for each beacon."""
    rows = [
        (
            name,
            beacon.statistics.results.source.get("frequency_ghz"),
            beacon.statistics.whole.availability_percent,
            beacon.statistics.dynamic_range_db,
            len(beacon.statistics.events),
        )
        for name, beacon in across.beacons.items()
    ]
    columns = [
        Column("channel", "Channel"),
        Column("frequency_ghz", "Frequency", "GHz"),
        Column("availability_percent", "Availability", "%", 2),
        Column("dynamic_range_db", "Dynamic range", "dB"),
        Column("events", "Events"),
    ]
    return Table.of_rows("channels", "Channels", columns, rows)


def _by_attenuation(means: Means, values: Floats, is_usable: Bools) -> Floats:
    """Return the mean attenuation of each class, its seconds, and the values' 10, 50 and 90 %."""
    rows = []
    for low_db, high_db in itertools.pairwise(_CLASSES_DB):
        is_in = is_usable & (means.excess_db >= low_db) & (means.excess_db < high_db)
        if is_in.sum() >= _LEAST_MEANS:
            spread = quantiles(values[is_in], means.seconds[is_in], [0.1, 0.5, 0.9])
            rows.append([means.excess_db[is_in].mean(), means.seconds[is_in].sum(), *spread])
    return np.array(rows).reshape(-1, 5).T


def _long_enough(percents: Sequence[float], means: Means) -> Floats:
    return np.array([p for p in percents if p / 100 * means.seconds.sum() >= _LEAST_S])


def _scaling_table(scaling: Scaling, kind: str, columns: dict[Column, Values]) -> Table:
    lower, upper = scaling.names
    key = as_key(f"scaling-{upper}-over-{lower}-{kind}", "-")
    return Table(key, f"Scaling, {upper} over {lower}, {kind}", columns)


def _channel_column(name: str, json_key: str) -> Column:
    return Column(as_key(f"{name}_db"), name, "dB", 2, json_key)


def instantaneous_table(scaling: Scaling) -> Table:
    """Return the ratio of the two attenuations, in classes of the lower frequency's."""
    lower_db, usable = scaling.lower.excess_db, scaling.usable
    ratios = np.where(usable, scaling.upper.excess_db, 0) / np.where(usable, lower_db, 1)
    columns = [
        _channel_column(scaling.names[0], "attenuation_db"),
        Column("time_s", "Time", "s", 2),
        Column("10_percent", "10 %", "", 2, "p10"),
        Column("median", "Median", "", 2),
        Column("90_percent", "90 %", "", 2, "p90"),
    ]
    classes = _by_attenuation(scaling.lower, ratios, usable)
    return _scaling_table(scaling, "instantaneous", dict(zip(columns, classes, strict=True)))


def _equiprobable(scaling: Scaling) -> tuple[Floats, Floats, Floats]:
    """Return percentages, and the attenuation in dB that each channel exceeds for so long."""
    percents = _long_enough(RAIN_PERCENTS, scaling.lower)
    lower_db, upper_db = scaling.exceeded_db(percents)
    is_known = (lower_db >= LEAST_DB / 2) & np.isfinite(upper_db)
    return percents[is_known].astype(np.float64), lower_db[is_known], upper_db[is_known]


def equiprobable_table(scaling: Scaling, *, with_model: bool) -> Table:
    """Return both attenuations at equal probability, their ratio, and `with_model` P.618's."""
    percents, lower_db, upper_db = _equiprobable(scaling)
    predicted = np.full(len(lower_db), np.nan)
    if with_model:
        with suppress(InputError):
            predicted = scaled_attenuation_db(lower_db, *scaling.frequencies_ghz) / lower_db
    columns: dict[Column, Values] = {
        PERCENT: percents,
        _channel_column(scaling.names[0], "lower_db"): lower_db,
        _channel_column(scaling.names[1], "higher_db"): upper_db,
        Column("ratio", "Ratio", "", 2): upper_db / lower_db,
        Column("p_618_14", "P.618-14", "", 2, json_key=None): predicted,
    }
    return _scaling_table(scaling, "equiprobable", columns)


def predicted_ratios(scaling: Scaling, lower_db: Floats) -> tuple[Curve, Curve, Curve] | None:
    """Return the 10, 50 and 90 % of P.618's instantaneous ratio at some attenuations.

    Its lognormal laws are fitted to the two channels' own distributions. None if those give none.
    """
    percents, *both_db = _equiprobable(scaling)
    wet_percent = 100 * np.average(scaling.lower.in_fade, weights=scaling.lower.seconds)
    is_wet = percents < wet_percent
    if is_wet.sum() < _FEWEST_PERCENTS:
        return None
    both_db = [each_db[is_wet] for each_db in both_db]
    if not all(each_db.min() > 0 and np.ptp(each_db) for each_db in both_db):
        return None
    lower, upper = (lognormal_fit(each_db, percents[is_wet] / wet_percent) for each_db in both_db)
    from_ghz, to_ghz = scaling.frequencies_ghz
    mean, deviation = conditional_log_attenuation(lower_db, to_ghz / from_ghz, lower, upper)
    low, median, high = (np.exp(mean + side * _DECILE * deviation) for side in (-1, 0, 1))
    return (
        Curve(lower_db, low / lower_db),
        Curve(lower_db, median / lower_db),
        Curve(lower_db, high / lower_db),
    )


def turbulence_ratio(scaling: Scaling) -> float:
    """Return how much stronger turbulence alone would make the higher frequency's sigma."""
    from_ghz, to_ghz = scaling.frequencies_ghz
    return float((to_ghz / from_ghz) ** _TURBULENCE_EXPONENT)


def hysteresis(scaling: Scaling) -> tuple[float, Curve, Curve]:
    """Return the fade with the most usable attenuation: its start, its growth and its decay.

    The start is in Unix seconds. Each curve is the higher frequency's dB against the lower's.
    """
    usable_db = np.where(scaling.usable, scaling.lower.excess_db, 0)
    fade = max(runs(scaling.lower.in_fade), key=lambda rows: usable_db[rows].sum())
    lower_db, upper_db = scaling.lower.excess_db[fade], scaling.upper.excess_db[fade]
    peak = int(lower_db.argmax())
    is_trusted = (lower_db < scaling.trusted_db[0]) & (upper_db < scaling.trusted_db[1])
    lower_db, upper_db = np.where(is_trusted, [lower_db, upper_db], np.nan)
    growing = Curve(lower_db[: peak + 1], upper_db[: peak + 1])
    return scaling.lower.time_s[fade.start], growing, Curve(lower_db[peak:], upper_db[peak:])


def xpd_table(xpd: Depolarisation, path: StationPath | None) -> Table:
    """Return the XPD in classes of the co-polar attenuation, with P.618's where it gives one."""
    co = xpd.co_polar
    classes = _by_attenuation(co, xpd.xpd_db, co.in_fade & np.isfinite(xpd.xpd_db))
    predicted_db = np.full(classes.shape[1], np.nan)
    if path:
        with suppress(InputError):
            percents = [
                100 * np.average(co.excess_db > db, weights=co.seconds) for db in classes[0]
            ]
            link = xpd.frequency_ghz, path.elevation_deg, path.tilt_deg
            predicted_db = cross_polar_db(np.clip(percents, *_XPD_PERCENTS), classes[0], *link)
    columns = [
        Column("attenuation_db", "Attenuation", "dB", 1),
        Column("time_s", "Time", "s", 1),
        Column("10_percent_db", "10 %", "dB", 1, "p10_db"),
        Column("median_db", "Median", "dB", 1),
        Column("90_percent_db", "90 %", "dB", 1, "p90_db"),
        Column("p_618_14_db", "P.618-14", "dB", 1, json_key=None),
    ]
    return Table(
        as_key(f"xpd-of-{xpd.names[0]}-by-attenuation", "-"),
        f"XPD of {xpd.names[0]} by attenuation",
        dict(zip(columns, [*classes, predicted_db], strict=True)),
    )


def xpd_distribution_table(xpd: Depolarisation) -> Table:
    """Return the XPD that is not exceeded for each percentage of the time."""
    percents = _long_enough((50, 20, 10, *RAIN_PERCENTS), xpd.co_polar).astype(np.float64)
    xpd_db = xpd.not_exceeded_db(percents)
    is_known = np.isfinite(xpd_db)
    return Table(
        as_key(f"xpd-of-{xpd.names[0]}-not-exceeded", "-"),
        f"XPD of {xpd.names[0]} not exceeded",
        {PERCENT: percents[is_known], Column("xpd_db", "XPD", "dB", 1): xpd_db[is_known]},
    )


def predicted_xpd(xpd: Depolarisation, path: StationPath | None) -> Curve | None:
    """Return the percentage for which each XPD in dB is not exceeded, by P.618-14."""
    if path:
        with suppress(InputError):
            percents = np.geomspace(*_XPD_PERCENTS, 30)
            link = xpd.frequency_ghz, path.elevation_deg, path.tilt_deg
            return Curve(cross_polar_db(percents, path.rain_db(percents), *link), percents)
    return None


def xpd_gaps(xpd: Depolarisation) -> Ints:
    """Return the rows after which the series of XPD breaks off. Its means vary in length."""
    co = xpd.co_polar
    return np.flatnonzero(np.diff(co.time_s) > 2 * np.maximum(co.seconds[:-1], 6 * FINE_S))
