"""The simulated beacon level, as a sum of known parts."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.events import Event, EventKind, in_time_order
from processing.formats.logs.calibration import Calibration
from processing.geometry.beam import DB_PER_SQUARED_WIDTH, Aim, Beam
from processing.geometry.look_angles import Track
from processing.series import Bools, Floats
from processing.utc import DAY_S, SIDEREAL_DAY_S
from station.receivers import b150
from station.simulator import quirks
from station.simulator.chance import generator, noise, wander
from station.simulator.quirks import Quirk
from station.simulator.weather import Fade, fades_starting, p1853_rain_db

CALIBRATION = Calibration()  # 0 V is -78 dB
CORNER_HZ = 0.3
_FREE_SPACE_DB = -66.0  # on the beam's axis, with no atmosphere
_UNLOCK_DB = -95.0
_NOISE_DB = 0.008
_AZIMUTH_DEG, ELEVATION_DEG = 175.06, 37.64
BEAM = Beam(0.16, 0.28)
_SWINGS_DEG = (0.15, 0.10)  # from end to end, in azimuth and elevation
_REPOINTED_EVERY_S = 12 * DAY_S
_DRY_SPELL_S = 600.0  # the least that parts two events of P.1853's rain


@dataclass(frozen=True, eq=False)
class Truth:
    """The simulated link, part by part, with a value for each time.

    The level is `reference_db - rain_db - scintillation_db`, plus the receiver's noise.

    Attributes:
        time_s: Unix seconds.
        counts: What the converter reads, from 0 to 4095; 0 in alarm.
        alarm: Where lock is lost, which is under −95 dB.
        reference_db: The clear-sky level, after pointing loss, clear air and the equipment's drift.
        rain_db: Attenuation by rain or snow.
        scintillation_db: The fluctuation, positive for a fade.
        sigma_db: Its standard deviation.
        clear_air_db: Attenuation by gases and cloud.
        pointing_loss_db: From the satellite's being off the beam's axis.
    """

    time_s: Floats
    counts: Floats
    alarm: Bools
    reference_db: Floats
    rain_db: Floats
    scintillation_db: Floats
    sigma_db: Floats
    clear_air_db: Floats
    pointing_loss_db: Floats

    @property
    def level_db(self) -> Floats:
        """The level in dB as the receiver reports it, from the counts."""
        return CALIBRATION.level_db(self.counts)

    @property
    def excess_db(self) -> Floats:
        """The excess attenuation in dB: rain plus scintillation."""
        return self.rain_db + self.scintillation_db


@dataclass(frozen=True)
class Sky:
    """A hand-aimed 5 m dish under a geostationary satellite and Lombard weather.

    All is a function of these fields and the time, in Unix seconds.

    Attributes:
        seed: Of all that is random; not negative.
        fades: In place of the seed's own weather.
        repointings_s: In place of the seed's own, which come about every 12 days.
        moves: Further aims, each as a time, an azimuth and an elevation in degrees.
        quirks: What else the station does to the level.
    """

    seed: int = 0
    fades: tuple[Fade, ...] | None = None
    repointings_s: tuple[float, ...] | None = None
    moves: tuple[tuple[float, float, float], ...] = ()
    quirks: tuple[Quirk, ...] = ()

    def aim(self, time_s: float) -> Aim:
        """Where the antenna points at that time."""
        aims = self._aims_deg(time_s, time_s)
        return aims[max(from_s for from_s in aims if from_s <= time_s)]

    def nudged(self, time_s: float, azimuth_deg: float, elevation_deg: float) -> Sky:
        """This sky with the antenna moved by those angles at that time."""
        aim = self.aim(time_s)
        move = time_s, aim.azimuth_deg + azimuth_deg, aim.elevation_deg + elevation_deg
        return replace(self, moves=(*self.moves, move))

    def track(self, time_s: Floats) -> Track:
        """The satellite's directions at these times. The range is NaN."""
        sidereal = 2 * np.pi * (time_s % SIDEREAL_DAY_S) / SIDEREAL_DAY_S
        phases = generator(self.seed, "orbit").uniform(0, 2 * np.pi, 2)
        angles_deg = []
        for axis, middle_deg in enumerate((_AZIMUTH_DEG, ELEVATION_DEG)):
            modulation = 1 + 0.04 * self._wander(f"swing {axis}", time_s, 4 * DAY_S)
            amplitude_deg = _SWINGS_DEG[axis] / 2 * modulation
            phase_drift = 0.06 * self._wander(f"phase {axis}", time_s, 4 * DAY_S)
            angle = sidereal + phases[axis] + phase_drift
            drift_deg = 0.003 * self._wander(f"drift {axis}", time_s, 2.5 * DAY_S)
            if Quirk.MANOEUVRES in self.quirks:
                drift_deg += quirks.manoeuvre_offset_deg(self.seed, axis, time_s)
            angles_deg.append(middle_deg + amplitude_deg * np.sin(angle) + drift_deg)
        return Track(time_s, angles_deg[0], angles_deg[1], np.full(len(time_s), np.nan))

    def events(self, start_s: float, end_s: float) -> list[Event]:
        """The true fades and repointings that touch a span, in time order; not the `moves`."""
        events = [fade.event() for fade in self._fades(start_s, end_s)]
        if Quirk.P1853_RAIN in self.quirks:
            time_s = np.arange(start_s, end_s + 1, 5.0)
            wet_s = time_s[p1853_rain_db(self.seed, time_s) > 0]
            spells = np.split(wet_s, np.flatnonzero(np.diff(wet_s) > _DRY_SPELL_S) + 1)
            events += [Event(float(s[0]), float(s[-1])) for s in spells if len(s)]
        events += [Event(t, t, EventKind.REPOINT) for t in self._repointings_s(start_s, end_s)]
        return in_time_order(event for event in events if event.overlaps(start_s, end_s))

    def rain_db(self, time_s: Floats) -> Floats:
        """Return the attenuation by rain at these times, which are in order."""
        rain_db = np.zeros(len(time_s))
        for fade in self._fades(time_s[0], time_s[-1]):
            rows = slice(*np.searchsorted(time_s, [fade.start_s, fade.start_s + fade.duration_s]))
            if rows.stop > rows.start:
                rain_db[rows] += fade.attenuation_db(time_s[rows])
        if Quirk.P1853_RAIN in self.quirks:
            rain_db += p1853_rain_db(self.seed, time_s)
        return rain_db

    def clear_air_db(self, time_s: Floats) -> Floats:
        """Return the attenuation by gases and cloud at these times."""
        humidity = self._wander("air mass", time_s, 1.5 * DAY_S)
        cloud = self._wander("cloud", time_s, 21600)
        return 0.5 + 0.2 * np.tanh(0.7 * humidity + 0.15 * cloud)

    def truth(self, time_s: Floats) -> Truth:
        """Return the world at these times, which are in order."""
        rain_db, clear_air_db = self.rain_db(time_s), self.clear_air_db(time_s)
        solar = 2 * np.pi * (time_s % DAY_S) / DAY_S
        amplitude_db = 0.18 + 0.06 * self._wander("warmth", time_s, DAY_S)
        phase = solar - 3.6 + 0.3 * self._wander("warmest hour", time_s, DAY_S)
        thermal_db = amplitude_db * np.cos(phase)
        thermal_db += 0.02 * self._wander("draughts", time_s, 4 * 3600)
        humidity = self._wander("air mass", time_s, 1.5 * DAY_S)
        clear_sigma_db = 0.03 + (0.05 + 0.015 * humidity) * np.sin(solar / 2) ** 6
        sigma_db = np.minimum(np.hypot(clear_sigma_db, 0.045 * rain_db ** (5 / 12)), 0.15)
        scintillation_db = sigma_db * noise(self.seed, "scintillation", time_s, CORNER_HZ)
        loss_db = self._pointing_loss_db(time_s)
        reference_db = _FREE_SPACE_DB - loss_db - clear_air_db - thermal_db
        if Quirk.AIR_CONDITIONER in self.quirks:
            reference_db -= quirks.air_conditioner_loss_db(self.seed, time_s)
        if Quirk.ECLIPSE in self.quirks:
            reference_db -= quirks.eclipse_loss_db(time_s)
        level_db = reference_db - rain_db - scintillation_db
        alarm = level_db < _UNLOCK_DB
        noise_db = _NOISE_DB * 10 ** (np.minimum(rain_db, 25) / 20)
        level_db += noise_db * noise(self.seed, "receiver", time_s)
        counts = np.clip(np.rint(CALIBRATION.counts(level_db)), 0, b150.MAX_COUNTS)
        counts[alarm] = 0
        return Truth(
            time_s,
            counts,
            alarm,
            reference_db,
            rain_db,
            scintillation_db,
            sigma_db,
            clear_air_db,
            loss_db,
        )

    def _wander(self, subject: str, time_s: Floats, step_s: float) -> Floats:
        """`subject` seeds it, so another word gives another world."""
        return wander(self.seed, subject, time_s, step_s)

    def _fades(self, start_s: float, end_s: float) -> list[Fade]:
        if self.fades is not None or Quirk.P1853_RAIN in self.quirks:
            return list(self.fades or ())
        days = range(int(start_s // DAY_S) - 1, int(end_s // DAY_S) + 1)
        return [fade for day in days for fade in fades_starting(self.seed, day)]

    def _repointings_s(self, start_s: float, end_s: float) -> list[float]:
        """From the last one before `start_s`."""
        if Quirk.STEP_TRACK in self.quirks:
            return [0.0]
        if self.repointings_s is not None:
            return [0.0, *sorted(self.repointings_s)]
        spells = range(int(start_s // _REPOINTED_EVERY_S) - 1, int(end_s // _REPOINTED_EVERY_S) + 1)
        shares = [spell + generator(self.seed, "repointing", spell).random() for spell in spells]
        return [math.floor(share * _REPOINTED_EVERY_S) + 0.5 for share in shares]

    def _pointing_loss_db(self, time_s: Floats) -> Floats:
        if Quirk.STEP_TRACK in self.quirks:
            return quirks.step_track_loss_db(self.seed, time_s)
        aims_deg = self._aims_deg(time_s[0], time_s[-1])
        track, loss_db = self.track(time_s), np.empty(len(time_s))
        latest = np.searchsorted(list(aims_deg), time_s, "right") - 1
        for index, aim in enumerate(aims_deg.values()):
            if (own := latest == index).any():
                offsets = BEAM.offsets(track, aim)[:, own]
                loss_db[own] = DB_PER_SQUARED_WIDTH * (offsets**2).sum(axis=0)
        return loss_db

    def _aims_deg(self, start_s: float, end_s: float) -> dict[float, Aim]:
        """By the time from which each holds, in order."""
        aims = {move_s: self._by_hand(move_s) for move_s in self._repointings_s(start_s, end_s)}
        aims |= {move_s: Aim(*angles_deg) for move_s, *angles_deg in self.moves}
        return dict(sorted(aims.items()))

    def _by_hand(self, move_s: float) -> Aim:
        """A person leaves the dish a little off the middle of the satellite's track."""
        random = generator(self.seed, "aim", int(move_s))
        azimuth_deg = _AZIMUTH_DEG + random.choice([-1, 1]) * random.uniform(0.031, 0.045)
        return Aim(float(azimuth_deg), ELEVATION_DEG + random.uniform(-0.03, 0.03))
