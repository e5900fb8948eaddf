"""Pointing as plots and tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from processing.figures import TIME_AXIS, Cell, Figure, Line, Page, Table
from processing.geometry.beam import Aim
from processing.pointing.advice import Advice
from processing.pointing.sight import AimStudy, Sight
from processing.pointing.sun import Transit
from processing.utc import DAY_S, SIDEREAL_DAY_S, readable

_WEEKS_S = 14 * DAY_S
_DRAWN_FADE_DB = 3.0  # deeper ones would flatten the swing that the plot is for


def sky_view(sight: Sight, now_s: float, aim: Aim | None = None, best: Aim | None = None) -> Figure:
    """With no aim, the beam is drawn amid the track, or about a tracked satellite."""
    day = sight.outlook(now_s + np.linspace(0, SIDEREAL_DAY_S, 145), now_s)
    here = Aim(float(day.azimuth_deg[0]), float(day.elevation_deg[0]))
    centre = here if sight.tracking else aim or Aim.amid(day)
    angle, (wide_deg, high_deg) = np.linspace(0, 2 * np.pi, 73), sight.beam.degrees(centre) / 2
    azimuth_deg = centre.azimuth_deg + (day.azimuth_deg - centre.azimuth_deg + 180) % 360 - 180
    edge = (
        centre.azimuth_deg + wide_deg * np.cos(angle),
        centre.elevation_deg + high_deg * np.sin(angle),
    )
    lines = [
        Line("Track", azimuth_deg, day.elevation_deg),
        Line("Now", azimuth_deg[:1], day.elevation_deg[:1], "points"),
        Line("−3 dB" if aim or sight.tracking else "−3 dB if centred", *edge, "dashed"),
    ]
    for name, spot, colour in (("Aim", aim, 2), ("Best aim", best, 3)):
        if spot and best:
            x, y = np.array([spot.azimuth_deg]), np.array([spot.elevation_deg])
            lines.append(Line(name, x, y, "points", colour))
    return Figure("Azimuth (°)", "Elevation (°)", lines)


def describe_fit(study: AimStudy) -> str:
    fit = study.fit
    axes = {
        "azimuth": (fit.azimuth_deg, fit.azimuth_uncertainty_deg),
        "elevation": (fit.elevation_deg, fit.elevation_uncertainty_deg),
    }
    parts = [
        f"{axis} not determined" if value is None else f"{axis} {value:.3f}° ± {spread:.3f}°"
        for axis, (value, spread) in axes.items()
    ]
    span = f"{readable(fit.start_s)[:-3]} to {readable(fit.end_s)[:-3]}"
    return (
        f"Aim: {', '.join(parts)} (one standard deviation; {span}, residual "
        f"{fit.residual_db:.2f} dB RMS)."
    )


def aim_page(sight: Sight, study: AimStudy, advice: Advice, now_s: float) -> Page:
    fit, minutes = study.fit, study.minutes
    loss_db = sight.beam.loss_db(sight.track(minutes.time_s), fit.estimate)
    predicted_db = fit.axis_level_db - loss_db
    is_deep = minutes.level_db < predicted_db - _DRAWN_FADE_DB
    measured_db = np.where(is_deep, np.nan, minutes.level_db)
    lines = [
        Line("Measured, without deep fades", minutes.time_s, measured_db),
        Line("From the pointing loss", minutes.time_s, predicted_db),
    ]
    notes = [f"{text[0].upper()}{text[1:]}." for text in study.warnings]
    if np.isnan(loss_db).any():
        notes.append("At times the satellite is out of the beam.")
    figures = [
        Figure(TIME_AXIS, "Beacon level (dB)", lines),
        sky_view(sight, now_s, fit.estimate, advice.best),
    ]
    return Page("Aim", "\n".join([str(advice), describe_fit(study), *notes]), figures)


def track_page(sight: Sight, now_s: float) -> Page:
    time_s = np.arange(now_s - _WEEKS_S, now_s + _WEEKS_S, 600)
    known = sight.ephemeris.knows(time_s, sight.stale_after_s)
    refraction = "with" if sight.refraction else "without"
    text = f"From {sight.ephemeris.description}, {refraction} refraction."
    if not known.any():
        return Page("Track", f"There is none for these weeks: {sight.complaint(now_s)}.")
    track = sight.track(time_s[known])
    angles = {"Azimuth": np.unwrap(track.azimuth_deg, period=360), "Elevation": track.elevation_deg}
    figures = [
        Figure(TIME_AXIS, f"{name} (°)", [Line(name, track.time_s, y)])
        for name, y in angles.items()
    ]
    return Page("Track", text, figures)


def sun_page(transits: Sequence[Transit], within_deg: float) -> Page:
    rows: list[tuple[Cell, ...]] = []
    for transit in transits:
        ends = readable(transit.start_s)[11:], readable(transit.end_s)[11:]
        rows.append((*readable(transit.time_s).split(), round(transit.separation_deg, 2), *ends))
    columns = "Date", "Closest (UTC)", "Separation (deg)", "From", "To"
    text = (
        f"Days of the coming year on which the Sun's centre comes within {within_deg:g}° of "
        "the satellite."
    )
    return Page("Sun transits", text, tables=[Table("Sun transits", columns, rows)])
