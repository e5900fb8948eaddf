"""One antenna looking at one satellite."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.atmosphere.column import EARTH_KM
from processing.beacon.automatic.digest import Digest
from processing.beacon.automatic.reference import clear_minutes
from processing.campaign.analysis import Analysis
from processing.errors import InputError
from processing.events import EventKind
from processing.geometry.beam import Beam
from processing.geometry.look_angles import GEOSTATIONARY_RADIUS_KM, LookAngles, Observer, Track
from processing.pointing.advice import Advice, advise
from processing.pointing.aim import AimFit, fit_aim, last_change_s
from processing.pointing.ephemeris import Ephemeris, outlook
from processing.pointing.sun import Transit, sun_track, sun_transits
from processing.series import Floats
from processing.utc import DAY_S, YEAR_S, day_of, readable
from processing.workers import Workers

_FITTED_S, _ADVISED_S = 14 * DAY_S, 3 * DAY_S


@dataclass(frozen=True, eq=False)
class AimStudy:
    fit: AimFit
    minutes: Digest  # of the fitted days, rain included
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Sight:
    observer: Observer
    ephemeris: Ephemeris
    beam: Beam
    tracking: bool = False
    refraction: bool = False
    stale_after_s: float = 14 * DAY_S

    def track(self, time_s: Floats) -> Track:
        return self._apparent(self.ephemeris.track(self.observer, time_s))

    def outlook(self, time_s: Floats, now_s: float) -> Track:
        """Also beyond the ephemeris, by repeating its day."""
        return self._apparent(
            outlook(self.ephemeris, self.observer, time_s, now_s, self.stale_after_s)
        )

    def look_angles(self, time_s: float) -> LookAngles:
        angles = self.observer.look_angles(self.track(np.array([time_s])))
        if angles.elevation_deg < 0:
            cause = f"the satellite is under the horizon, at {angles.elevation_deg:.1f}°"
            raise InputError(f"{cause}; longitudes west and latitudes south are negative")
        return angles

    def geostationary_range_km(self, angles: LookAngles) -> float:
        """To the geostationary radius in that direction, on a spherical Earth: good to 30 km."""
        rise_km = EARTH_KM * math.sin(math.radians(angles.elevation_deg))
        return math.sqrt(GEOSTATIONARY_RADIUS_KM**2 - EARTH_KM**2 + rise_km**2) - rise_km

    def complaint(self, time_s: float) -> str:
        return self.ephemeris.complaint(time_s, self.stale_after_s)

    def sun_separation_deg(self, time_s: float) -> float:
        when = np.array([time_s])
        satellite = outlook(self.ephemeris, self.observer, when, time_s, self.stale_after_s)
        return float(sun_track(self.observer, when).separation_deg(satellite)[0])

    def sun_transits(self, now_s: float, within_deg: float) -> list[Transit]:
        """Of the coming year."""

        def satellite(time_s: Floats) -> Track:
            return outlook(self.ephemeris, self.observer, time_s, now_s, self.stale_after_s)

        return sun_transits(self.observer, satellite, now_s, now_s + YEAR_S, within_deg)

    def study_aim(
        self,
        analysis: Analysis,
        start_s: float = -math.inf,
        end_s: float = math.inf,
        workers: Workers | None = None,
    ) -> AimStudy:
        """From the clear sky since the last repointing, two weeks at most."""
        if self.tracking:
            raise InputError("this antenna tracks the satellite, so it has no aim to fit")
        if not self.ephemeris.moves:
            raise InputError(
                "the fit needs the satellite's track: give a TLE, an OMM or a table as "
                "the ephemeris"
            )
        if not (spans := list(analysis.campaign.spans(start_s, end_s).values())):
            raise analysis.campaign.nothing_between()
        end_s = min(spans[-1][1], analysis.campaign.span_s[1] + 1)
        start_s = max(spans[0][0], end_s - _FITTED_S)
        events = analysis.found(start_s, end_s, workers).overruled_by(analysis.marked)
        moves_s = [
            e.end_s for e in events if e.kind is EventKind.REPOINT and e.overlaps(start_s, end_s)
        ]
        minutes = analysis.minutes(start_s, end_s, workers)
        minutes = minutes[
            slice(*np.searchsorted(minutes.time_s, [max([start_s, *moves_s]), end_s]))
        ]
        known = self.ephemeris.knows(minutes.time_s, self.stale_after_s)
        complaints = [self.complaint(time_s) for time_s in minutes.time_s[~known][-1:]]
        if len(minutes) and not known.any():
            raise InputError(f"the ephemeris does not serve the logs: {complaints[0]}")
        warnings = [f"some days were left out: {complaint}" for complaint in complaints]
        clear = clear_minutes(minutes := minutes[known], events)
        if changed_s := last_change_s(self.track(clear.time_s), clear.level_db, self.beam):
            minutes, clear = (each[each.time_s > changed_s] for each in (minutes, clear))
            moves_s.append(changed_s)
            warnings.append(
                f"the swing changed on {day_of(changed_s)}, as after a repointing, so the days "
                "before are left out"
            )
        try:
            fit = fit_aim(self.track(clear.time_s), clear.level_db, self.beam)
        except InputError as error:
            since = f" (the last repointing was at {readable(max(moves_s))})" if moves_s else ""
            raise InputError(f"{error}{since}") from None
        return AimStudy(fit, minutes, (*warnings, *fit.warnings))

    def advise(self, fit: AimFit, now_s: float) -> Advice:
        coming_s = np.arange(math.ceil(now_s / 60) * 60.0, now_s + _ADVISED_S, 60)
        return advise(fit, self.outlook(coming_s, now_s), self.beam)

    def _apparent(self, track: Track) -> Track:
        return track.refracted() if self.refraction else track
