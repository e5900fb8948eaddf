"""Open an ephemeris, whichever kind of file it is."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from processing.formats.orbits.elements import ElementSet
from processing.formats.orbits.orbit import Segment, choose_satellite
from processing.formats.orbits.reader import read_orbit
from processing.geometry.look_angles import Track
from processing.pointing.ephemeris import Elements, Ephemeris, PredictionTable
from processing.pointing.positions import Positions


def read_ephemeris(
    path: str | PathLike[str], satellite: str = "", or_only: bool = False
) -> Ephemeris:
    """Open a file of orbital elements, of positions, or of look angles.

    Elements are propagated by SGP4 from the nearest epoch, for up to 366 days. The others are
    interpolated by a spline, which neither extrapolates nor crosses a hole of over 3 hours.

    Args:
        path: TLE, gpredict's `.sat`, OMM (JSON, CSV, XML or KVN), CCSDS OEM (KVN or XML), a JPL
            Horizons observer table, or a table of `time_utc,azimuth_deg,elevation_deg`.
        satellite: A catalogue number, an international designator or a name, to choose among the
            file's satellites.
        or_only: Take a file's only satellite even if it is not that one, and say so in `notes`.
    """
    orbit = read_orbit(path := Path(path))
    chosen = choose_satellite(orbit, satellite, or_only)
    ephemeris: Ephemeris
    if isinstance(chosen.parts[0], Track):
        ephemeris = PredictionTable(chosen.parts[0], path)
    elif segments := [part for part in chosen.parts if isinstance(part, Segment)]:
        ephemeris = Positions(segments, chosen.title, path)
    else:
        sets = [part for part in chosen.parts if isinstance(part, ElementSet)]
        ephemeris = Elements(sets, chosen.title, path)
    ephemeris.understood, ephemeris.notes = (chosen.understood,), chosen.notes
    ephemeris.site = orbit.site
    return ephemeris
