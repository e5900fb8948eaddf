"""One antenna looking at one satellite."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from processing.atmosphere.column import EARTH_KM
from processing.beacon.analysis import Analysis
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.reference import clear_minutes
from processing.errors import InputError
from processing.events import EventKind
from processing.geometry.beam import Beam
from processing.geometry.look_angles import GEOSTATIONARY_RADIUS_KM, LookAngles, Observer, Track
from processing.pointing.advice import Advice, Turns, advise, best_aim
from processing.pointing.aim import AimFit, fit_aim, last_change_s
from processing.pointing.ephemeris import Ephemeris, outlook
from processing.pointing.sun import Transit, sun_track, sun_transits
from processing.series import Floats
from processing.utc import DAY_S, YEAR_S, day_of, readable
from processing.workers import Workers

_FITTED_S, _ADVISED_S = 14 * DAY_S, 3 * DAY_S


@dataclass(frozen=True, eq=False)
class AimStudy:
    """What `Sight.study_aim` gives.

    Attributes:
        fit: The aim and its uncertainty.
        minutes: One-minute levels of the fitted days, rain included.
        warnings: Of days that were left out, and the fit's own.
    """

    fit: AimFit
    minutes: MinuteMeans
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Sight:
    """One antenna looking at one satellite. Times are Unix seconds.

    Attributes:
        observer: The site.
        ephemeris: Where the satellite is.
        beam: The antenna's main lobe.
        tracking: Whether the antenna follows the satellite, and so has no aim to fit.
        refraction: Whether elevations are apparent ones, as from `Track.refracted`.
        stale_after_s: How far from their epoch orbital elements are trusted.
    """

    observer: Observer
    ephemeris: Ephemeris
    beam: Beam
    tracking: bool = False
    refraction: bool = False
    stale_after_s: float = 14 * DAY_S

    def track(self, time_s: Floats) -> Track:
        """The satellite's directions. Raises `InputError` for a time beyond the ephemeris."""
        return self._apparent(self.ephemeris.track(self.observer, time_s))

    def outlook(self, time_s: Floats, now_s: float) -> Track:
        """As `track`, but beyond the ephemeris it repeats the sidereal day nearest `now_s`."""
        return self._apparent(self._true_outlook(time_s, now_s))

    def look_angles(self, time_s: float) -> LookAngles:
        """The direction, range and skew. Raises `InputError` if it is under the horizon."""
        angles = self.observer.look_angles(self.track(np.array([time_s])))
        if angles.elevation_deg < 0:
            cause = f"the satellite is under the horizon, at {angles.elevation_deg:.1f}°"
            raise InputError(f"{cause}; longitudes west and latitudes south are negative")
        return angles

    def geostationary_range_km(self, angles: LookAngles) -> float:
        """Kilometres to the geostationary radius that way, on a spherical Earth: good to 30 km."""
        rise_km = EARTH_KM * math.sin(math.radians(angles.elevation_deg))
        return math.sqrt(GEOSTATIONARY_RADIUS_KM**2 - EARTH_KM**2 + rise_km**2) - rise_km

    def complaint(self, time_s: float) -> str:
        """Why the ephemeris is not to be trusted for that time; empty if it is."""
        return self.ephemeris.complaint(time_s, self.stale_after_s)

    def sun_separation_deg(self, time_s: float) -> float:
        """The angle in degrees from the satellite to the Sun's centre, without refraction."""
        when = np.array([time_s])
        satellite = self._true_outlook(when, time_s)
        return float(sun_track(self.observer, when).separation_deg(satellite)[0])

    def sun_transits(self, now_s: float, within_deg: float) -> list[Transit]:
        """Each pass of the Sun's centre within that angle of the satellite, in the coming year."""

        satellite = partial(self._true_outlook, now_s=now_s)

        return sun_transits(self.observer, satellite, now_s, now_s + YEAR_S, within_deg)

    def study_aim(
        self,
        analysis: Analysis,
        start_s: float = -math.inf,
        end_s: float = math.inf,
        workers: Workers | None = None,
    ) -> AimStudy:
        """Fit the aim to the clear sky since the last repointing, two weeks at most.

        It needs a fixed antenna, an ephemeris that moves and a day of clear sky.

        Args:
            analysis: The logs and their events.
            start_s: No earlier time is used.
            end_s: No later time is used.
            workers: To share out the search for events, and report its progress.
        """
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
        repointings = (event for event in events if event.kind is EventKind.REPOINT)
        moves_s = [event.end_s for event in repointings if event.overlaps(start_s, end_s)]
        minutes = analysis.minutes(start_s, end_s, workers)
        since_s = max([start_s, *moves_s])
        minutes = minutes[slice(*np.searchsorted(minutes.time_s, [since_s, end_s]))]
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
        """How to move the antenna for the least swing in the three days from `now_s`."""
        return advise(fit, self._coming(now_s), self.beam)

    def turns(self, now_s: float) -> Turns:
        """Return how to reach the best aim by the level alone. This needs no fit of the old aim."""
        if self.tracking or not self.ephemeris.moves or self.complaint(now_s):
            return Turns(())
        coming = self._coming(now_s)
        return Turns.towards(best_aim(coming, self.beam), coming, self.beam)

    def _coming(self, now_s: float) -> Track:
        return self.outlook(np.arange(math.ceil(now_s / 60) * 60.0, now_s + _ADVISED_S, 60), now_s)

    def _true_outlook(self, time_s: Floats, now_s: float) -> Track:
        return outlook(self.ephemeris, self.observer, time_s, now_s, self.stale_after_s)

    def _apparent(self, track: Track) -> Track:
        return track.refracted() if self.refraction else track
