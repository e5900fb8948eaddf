"""Pointing as plots and tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from processing.figures import TIME_AXIS, Figure, Line, Page
from processing.geometry.beam import Aim
from processing.pointing.advice import Advice
from processing.pointing.curves import day_in_beam, fitted_levels, weeks_of_track
from processing.pointing.sight import AimStudy, Sight
from processing.pointing.sun import Transit
from processing.tables import Column, Table
from processing.utc import readable


def sky_view(sight: Sight, now_s: float, aim: Aim | None = None, best: Aim | None = None) -> Figure:
    """Draw the coming day's track in the beam. With a `best` aim, both aims are marked."""
    track, edge = day_in_beam(sight, now_s, aim)
    lines = [
        Line("Track", *track),
        Line("Now", track.x[:1], track.y[:1], "points"),
        Line("−3 dB" if aim or sight.tracking else "−3 dB if centred", *edge, "dashed"),
    ]
    for name, spot, colour in (("Aim", aim, 2), ("Best aim", best, 3)):
        if spot and best:
            x, y = np.array([spot.azimuth_deg]), np.array([spot.elevation_deg])
            lines.append(Line(name, x, y, "points", colour))
    across = float(np.cos(np.radians(track.y[0])))  # a degree of azimuth, on the sky
    return Figure("Azimuth (°)", "Elevation (°)", lines, x_scale=across)


def describe_fit(study: AimStudy) -> str:
    """Return the fitted aim and its uncertainty, in a sentence."""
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
    """Return the advice, with the level that the fitted aim explains."""
    measured, fitted = fitted_levels(sight, study)
    lines = [
        Line("Measured, without deep fades", *measured),
        Line("From the pointing loss", *fitted),
    ]
    notes = [f"{text[0].upper()}{text[1:]}." for text in study.warnings]
    if np.isnan(fitted.y).any():
        notes.append("At times the satellite is out of the beam.")
    figures = [
        Figure(TIME_AXIS, "Beacon level (dB)", lines),
        sky_view(sight, now_s, study.fit.estimate, advice.best),
    ]
    swing_db, aim = advice.swing_now_db, study.fit
    numbers = {
        "Daily swing now": "not determined" if swing_db is None else f"{swing_db:.1f} dB",
        "With the best aim": f"{advice.swing_best_db:.1f} dB",
    }
    for axis, angle_deg in {"azimuth": aim.azimuth_deg, "elevation": aim.elevation_deg}.items():
        numbers[f"Aim in {axis}"] = "not determined" if angle_deg is None else f"{angle_deg:.3f}°"
    sentences = str(advice).replace(" With no encoders", "\nWith no encoders")
    text = "\n".join([sentences, describe_fit(study), *notes])
    return Page("Aim", text, figures, key="aim", numbers=numbers)


def track_page(sight: Sight, now_s: float) -> Page:
    """Return the satellite's azimuth and elevation, for two weeks before and after now."""
    angles = weeks_of_track(sight, now_s)
    if not angles:
        text = f"There is none for these weeks: {sight.complaint(now_s)}."
        return Page("Track", text, key="track")
    figures = [
        Figure(TIME_AXIS, f"{name} (°)", [Line(name, *curve)])
        for name, curve in zip(("Azimuth", "Elevation"), angles, strict=True)
    ]
    refraction = "with" if sight.refraction else "without"
    text = f"From {sight.ephemeris.description}, {refraction} refraction."
    return Page("Track", text, figures, key="track")


def sun_page(transits: Sequence[Transit], within_deg: float) -> Page:
    """Return the days on which the Sun passes the satellite."""
    columns = [
        Column("date", "Date"),
        Column("closest_utc", "Closest", "UTC"),
        Column("separation_deg", "Separation", "deg", 2),
        Column("from", "From"),
        Column("to", "To"),
    ]
    rows = []
    for transit in transits:
        day, closest = readable(transit.time_s).split()
        ends = readable(transit.start_s)[11:], readable(transit.end_s)[11:]
        rows.append((day, closest, transit.separation_deg, *ends))
    text = (
        f"Days of the coming year on which the Sun's centre comes within {within_deg:g}° of "
        "the satellite."
    )
    table = Table.of_rows("sun-transits", "Sun transits", columns, rows)
    return Page("Sun transits", text, tables=[table], key="sun-transits")
