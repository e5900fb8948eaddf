"""A station's view of its satellite."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from processing.errors import InputError
from processing.geometry.beam import Beam
from processing.geometry.look_angles import Observer
from processing.pointing.ephemeris import Ephemeris, NominalSlot
from processing.pointing.ephemeris_file import read_ephemeris
from processing.pointing.sight import Sight
from processing.utc import DAY_S
from station.settings.profile import Profile

_SAME_SITE_KM = 2.0


def sight_of(
    profile: Profile, ephemeris: Path | None = None, satellite: str | None = None
) -> Sight:
    """With the profile's ephemeris file unless another is given, or else its nominal longitude.

    A file that is given here, and holds one satellite, is taken even if the profile's is another.
    The profile's own file never is: nobody may be there to read the note that says so.
    """
    antenna, path = profile.antenna, ephemeris or profile.ephemeris_file
    wanted = profile.satellite.catalogue_id if satellite is None else satellite
    or_only = ephemeris is not None and satellite is None
    return Sight(
        profile.observer,
        read_ephemeris(path, wanted, or_only)
        if path
        else NominalSlot(profile.satellite.longitude_deg),
        Beam(*profile.beamwidths_deg),
        antenna.tracking,
        profile.satellite.refraction,
        profile.alarms.ephemeris_stale_days * DAY_S,
    )


def notes_on(ephemeris: Ephemeris, site: Observer) -> list[str]:
    """What a person should be told of the file that they chose."""
    notes, own = list(ephemeris.notes), ephemeris.site
    if own and (away_km := own.distance_km(site)) > _SAME_SITE_KM:
        notes.append(
            f"the table is for {own.latitude_deg:g}° N, {own.longitude_deg:g}° E, {away_km:.0f} km "
            "from the station, and its angles were moved to the station; if that is not your "
            "site, give `station`"
        )
    return notes


class CurrentSight:
    """Follows the profile and its ephemeris file. If that cannot be read, the nominal position."""

    def __init__(self) -> None:
        self._read_for: object = None
        self._sight: Sight | None = None
        self.problem = ""

    def of(self, profile: Profile) -> Sight:
        path = profile.ephemeris_file
        try:
            stamp = path.stat().st_mtime_ns if path else None
        except OSError:
            stamp = None
        if self._sight is None or self._read_for != (profile, stamp):
            self._read_for, self.problem = (profile, stamp), ""
            try:
                self._sight = sight_of(profile)
            except InputError as error:
                self._sight, self.problem = nominal_sight(profile), str(error)
        return self._sight


def nominal_sight(profile: Profile) -> Sight:
    return sight_of(replace(profile, satellite=replace(profile.satellite, ephemeris="")))
