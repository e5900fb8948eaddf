"""Channels side by side: frequency scaling and cross-polar discrimination, with P.618's."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from processing.figures import TIME_AXIS, Band, Figure, Line, Page
from processing.reporting import definitions
from processing.reporting.cn_loss import page_of_cn
from processing.reporting.exceedance import percent_figure
from processing.reporting.main_figures import record_figures
from processing.reporting.parts import (
    EXCESS_AXIS,
    Lacking,
    curve_end,
    in_one,
    measured_line,
    predicted_lines,
)
from processing.statistics.across import Across
from processing.statistics.campaign import Statistics
from processing.statistics.concurrent import FINE_S, LEAST_DB, Depolarisation, Scaling
from processing.statistics.tables import channels as tables
from processing.statistics.tables.exceedance import BY_MAPS, Predictions
from processing.tables import Curve, as_key
from processing.utc import duration, readable

NO_PAIR = "It takes a fade in two channels"
_XPD_AXIS = "XPD (dB)"
_SPREAD = "10 to 90 %"


def across_pages(across: Across) -> list[Page]:
    """Return the beacons side by side, and the pages of each pair of channels."""
    if not across.has_several:
        return []
    figures = side_by_side(across)
    table = tables.channel_table(across).stating(figures[0].definitions)
    pages = [Page("Channels", "", figures, [table], key="channels")]
    for scaling in across.scalings:
        pages += _scaling_pages(across, scaling)
    for xpd in across.depolarisations:
        pages += _xpd_pages(across, xpd)
    numbers = {
        f"{name}: {caption.lower()}": text
        for name, beacon in list(across.beacons.items())[:2]
        for caption, text in list(record_figures(beacon.statistics).items())[:2]
    }
    pages = [replace(page, numbers=numbers) for page in pages]
    return [page_of_cn(page) for page in pages] if across.is_cn_loss else pages


def _first(across: Across) -> Statistics:
    return next(iter(across.beacons.values())).statistics


def _of_pairs(across: Across) -> str:
    excluded = definitions.excluded(_first(across))
    return f"In means of {FINE_S:g} s or more, while both channels are valid. {excluded}"


def frequencies(across: Across) -> str:
    """Return the sentence on which beacon has which frequency; nothing if none is known."""
    known = [
        f"{name} is at {beacon.statistics.results.frequency_ghz:g} GHz"
        for name, beacon in across.beacons.items()
        if beacon.statistics.results.frequency_ghz
    ]
    return f"{', and '.join(known)}." if known else ""


def side_by_side(across: Across) -> list[Figure]:
    """Draw each beacon's distribution over their common time, with its prediction."""
    if not across.has_several:
        raise Lacking(NO_PAIR)
    lines, notes = [], []
    for colour, (name, beacon) in enumerate(across.beacons.items()):
        lines.append(measured_line(beacon.statistics, name, across.excess(name), colour))
        predicted = Predictions.of(beacon.fading_path).curve("excess")
        if predicted:
            lines.append(Line(f"{BY_MAPS}, {name}", *predicted, "dashed", colour, legend=BY_MAPS))
        notes.append(f"{name}: {curve_end(beacon.statistics, across.excess(name))}")
    stated = definitions.exceedance(_first(across), across.excess(next(iter(across.beacons))))
    if across.in_common:
        stated += f" Only the time counts in which all are valid, in means of {FINE_S:g} s."
    lines.sort(key=lambda line: line.style == "dashed")
    return [percent_figure(EXCESS_AXIS, lines, " ".join(notes), stated)]


def _against_lower(across: Across, scaling: Scaling, y_label: str, lines: list[Line]) -> Figure:
    x_label = f"Attenuation of {scaling.names[0]} (dB)"
    return Figure(x_label, y_label, lines, definitions=_of_pairs(across))


def instantaneous_ratio(across: Across, scaling: Scaling) -> list[Figure]:
    """Draw the ratio of two beacons' attenuation against the lower frequency's."""
    table = tables.instantaneous_table(scaling)
    lower_db = table[as_key(f"{scaling.names[0]}_db")]
    lines = [Line("Median", lower_db, table["median"], colour=0)]
    predicted = None if across.is_cn_loss else tables.predicted_ratios(scaling, lower_db)
    if predicted:
        low, median, high = predicted
        lines += predicted_lines("P.618-14, instantaneous", median, colour=1)
        lines += predicted_lines("Its 10 and 90 %", in_one([low, high]), colour=6)
    band = Band(_SPREAD, lower_db, table["10_percent"], table["90_percent"])
    figure = _against_lower(across, scaling, "Instantaneous ratio (dB/dB)", lines)
    return [replace(figure, bands=[band])]


def equiprobable_ratio(across: Across, scaling: Scaling) -> list[Figure]:
    """Draw their ratio at equal probability."""
    table = tables.equiprobable_table(scaling, with_model=not across.is_cn_loss)
    lower_db = table[as_key(f"{scaling.names[0]}_db")]
    lines = [Line("Measured", lower_db, table["ratio"])]
    if not across.is_cn_loss:
        lines += predicted_lines("P.618-14", Curve(lower_db, table["p_618_14"]))
    return [_against_lower(across, scaling, "Equiprobable ratio (dB/dB)", lines)]


def hysteresis(across: Across, scaling: Scaling) -> list[Figure]:
    """Draw one beacon against the other, through the fade with the most usable attenuation."""
    _, growing, decaying = tables.hysteresis(scaling)
    lines = [Line("Growing", *growing), Line("Decaying", *decaying)]
    return [_against_lower(across, scaling, f"Attenuation of {scaling.names[1]} (dB)", lines)]


def _scaling_pages(across: Across, scaling: Scaling) -> list[Page]:
    lower, upper = scaling.names
    title, key, of_sigma = f"Scaling, {upper} over {lower}", f"scaling/{upper}/{lower}", ""
    if math.isfinite(scaling.sigma_ratio):
        of_sigma = (
            f" The scintillation in clear sky is {scaling.sigma_ratio:.2f} times as strong, noise "
            f"included, where turbulence alone would give {tables.turbulence_ratio(scaling):.2f}."
        )
    if not scaling.is_known:
        why = f"{lower} seldom fades by {LEAST_DB:g} dB while both are above their floors"
        return [
            Page(title, f"There is no scaling of {upper} over {lower}: {why}.{of_sigma}", key=key)
        ]
    text = (
        f"Rain fades {upper} {scaling.ratio:.2f} times as deeply as {lower}. That is the median of "
        f"{duration(scaling.seconds)} in which both were valid and well above their floors, in "
        f"means of at least {FINE_S:g} s.{of_sigma}"
    )
    figures = [*instantaneous_ratio(across, scaling), *equiprobable_ratio(across, scaling)]
    listed = [
        tables.instantaneous_table(scaling),
        tables.equiprobable_table(scaling, with_model=not across.is_cn_loss),
    ]
    began = readable(tables.hysteresis(scaling)[0])[:-3]
    return [
        Page(title, text, figures, [table.stating(_of_pairs(across)) for table in listed], key=key),
        Page(
            f"Hysteresis, {upper} over {lower}",
            f"The fade from {began} UTC. A loop means that the drops changed in size as it passed.",
            hysteresis(across, scaling),
            key=f"hysteresis/{upper}/{lower}",
        ),
    ]


def xpd_against_attenuation(across: Across, xpd: Depolarisation) -> list[Figure]:
    """Draw the XPD against the co-polar attenuation, beside P.618's."""
    table = tables.xpd_table(xpd, across.beacons[xpd.names[0]].fading_path)
    at_db = table["attenuation_db"]
    lines = [Line("Median", at_db, table["median_db"])]
    if np.isfinite(table["p_618_14_db"]).any():
        lines += predicted_lines("P.618-14", Curve(at_db, table["p_618_14_db"]))
    band = Band(_SPREAD, at_db, table["10_percent_db"], table["90_percent_db"])
    figure = Figure("Co-polar attenuation (dB)", _XPD_AXIS, lines, bands=[band])
    return [figure.stating(_of_pairs(across))]


def xpd_distribution(across: Across, xpd: Depolarisation) -> list[Figure]:
    """Draw for how long each XPD is not exceeded, beside P.618's."""
    table = tables.xpd_distribution_table(xpd)
    predicted = tables.predicted_xpd(xpd, across.beacons[xpd.names[0]].fading_path)
    lines = [Line("Measured", table["xpd_db"], table["time_percent"])]
    lines += predicted_lines("P.618-14", predicted)
    figure = Figure(_XPD_AXIS, "Time not exceeded (%)", lines, log_y=True)
    return [figure.stating(_of_pairs(across))]


def xpd_series(across: Across, xpd: Depolarisation) -> list[Figure]:
    """Draw the XPD against time."""
    line = Line("XPD", xpd.co_polar.time_s, xpd.xpd_db, gaps=tables.xpd_gaps(xpd))
    return [Figure(TIME_AXIS, _XPD_AXIS, [line], definitions=_of_pairs(across))]


def _xpd_pages(across: Across, xpd: Depolarisation) -> list[Page]:
    name = xpd.names[0]
    title, key = f"XPD of {name}", f"xpd/{name}"
    if not xpd.is_known:
        text = f"There is no XPD of {name}: its two channels share no valid time."
        return [Page(title, text, key=key)]
    text = (
        f"The isolation in clear sky is {xpd.isolation_db:.1f} dB, if both channels have one gain. "
        "Without the phase, the antenna's own leakage cannot be cancelled, so an XPD within 10 dB "
        "of that says more of the antenna than of the path."
    )
    if xpd.left_out_s:
        text += (
            f" A step of the level changed the isolation, so {duration(xpd.left_out_s)} on its "
            "other side is left out."
        )
    figures = [*xpd_against_attenuation(across, xpd), *xpd_distribution(across, xpd)]
    path = across.beacons[name].fading_path
    listed = [tables.xpd_table(xpd, path), tables.xpd_distribution_table(xpd)]
    listed = [table.stating(_of_pairs(across)) for table in listed if table.length]
    return [
        Page(title, text, figures, listed, key=key),
        Page(f"XPD of {name} in time", "", xpd_series(across, xpd), key=f"xpd-series/{name}"),
    ]
