"""Clear air for a link, from whatever the user has."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from processing.atmosphere.ascents import RAIN, Ascent, compute_ascents, of_one_station, values
from processing.atmosphere.clear_air import ClearAir, FirstOf, MeasuredClearAir
from processing.atmosphere.climate import Climate, ClimateClearAir
from processing.atmosphere.gnss import GnssVapour, distance_warnings
from processing.atmosphere.retrieval import Retrieval, retrieve
from processing.atmosphere.surface import MODELS, surface_gases_db
from processing.errors import InputError
from processing.formats.meteo.brightness import Brightness
from processing.formats.meteo.gnss import Gnss
from processing.formats.meteo.weather import Weather
from processing.formats.soundings.sounding import Sounding
from processing.formats.text.source import sha256_of
from processing.geometry.link import Link
from processing.geometry.look_angles import Observer
from processing.sampling.running import running_mean
from processing.utc import DAY_S
from processing.workers import Progress, unwatched

_HOUR_S = 3600.0
# How long a gap each source is carried across, and how long its last value holds.
_SOUNDINGS_S = 2 * DAY_S + 3 * _HOUR_S, 12 * _HOUR_S
_RADIOMETER_S = 30 * _HOUR_S, 0.25 * _HOUR_S
_SMOOTHING_S = 600.0
_WEATHER_S = 12 * _HOUR_S, 1.5 * _HOUR_S


@dataclass(frozen=True, eq=False)
class Derived:
    """What `Sources.derive` gives.

    Attributes:
        clear_air: All the sources as one; None if there is none.
        retrieval: The radiometer's, if there is one.
        warnings: Of ascents and channels that were left out, or are in doubt.
        weather: Handed on for its rain flag.
        brightness: Handed on for its rain flag.
    """

    clear_air: ClearAir | None
    retrieval: Retrieval | None
    warnings: list[str]
    weather: Weather | None = None
    brightness: Brightness | None = None


@dataclass(frozen=True, eq=False)
class Sources:
    """All that is known of a link's clear air. At each time the best source with a value is used.

    The order is radiometer, soundings, GNSS, surface weather, climate.

    Attributes:
        link: The frequency and elevation at which the attenuation is wanted.
        soundings: Of one station. Joined across up to 51 h, and held for 12 h beside longer gaps.
        brightness: A radiometer's readings. Joined across 30 h, and held for 15 min.
        weather: At the surface, which gives gases only. Joined across 12 h, and held for 90 min.
        climate: Monthly means, as a last resort.
        channels_ghz: The radiometer's channels to use, as for `retrieve`.
        surface_model: For the weather: "reference" (ITU-R P.676-13 on a scaled reference profile)
            or "ccir" (CCIR Report 719-3, under 57 GHz and from 10° up).
        gnss: A receiver's vapour or zenith delay, which gives gases only. Joined as the weather is.
        station: Where the link ends, if that is known.
        gnss_altitude_m: Of that receiver's antenna above sea level, if the user has stated it.
    """

    link: Link
    soundings: Sequence[Sounding] = ()
    brightness: Brightness | None = None
    weather: Weather | None = None
    climate: Climate | None = None
    channels_ghz: Sequence[float] = ()
    surface_model: str = MODELS[0]
    gnss: Gnss | None = None
    station: Observer | None = None
    gnss_altitude_m: float | None = None

    def __post_init__(self) -> None:
        if self.surface_model not in MODELS:
            raise InputError(f"the surface model must be one of {', '.join(MODELS)}")

    @property
    def altitude_m(self) -> float:
        """Of the site, or 0. It is used if nothing gives the surface pressure."""
        return self.station.altitude_m if self.station else 0.0

    def derive(
        self, start_s: float = -math.inf, end_s: float = math.inf, progress: Progress = unwatched
    ) -> Derived:
        """The clear air. Only the ascents that bear on this span of Unix seconds are traced."""
        sources: list[ClearAir] = []
        retrieval, warnings = None, list[str]()
        if self.brightness:
            retrieval = self.retrieval()
            warnings += retrieval.warnings
            sources.append(self._of_radiometer(self.brightness, retrieval))
        if self.soundings:
            first_s, last_s = start_s - _SOUNDINGS_S[0], end_s + _SOUNDINGS_S[0]
            near = [s for s in self.soundings if first_s <= s.time_s <= last_s]
            ascents, refusals = compute_ascents(near, self.link, progress)
            ascents = of_one_station(ascents)
            warnings += [f"{refusal} (it was left out)" for refusal in refusals]
            warnings += _sounding_warnings(self.soundings, ascents)
            sources.append(self._of_soundings(ascents))
        if self.gnss:
            warnings += distance_warnings(self.gnss, self.station)
            sources.append(self._of_gnss(self.gnss))
        if self.weather and self.weather.has_humidity:
            sources.append(self._of_weather(self.weather))
        elif self.weather and not self.gnss:
            warnings.append("the surface weather has no humidity, so it gives no gases")
        if self.climate:
            sources.append(ClimateClearAir.of(self.climate, self.link))
        clear_air = FirstOf.among(sources) if sources[1:] else next(iter(sources), None)
        return Derived(clear_air, retrieval, warnings, self.weather, self.brightness)

    def retrieval(self) -> Retrieval:
        """`retrieve` on these sources, which must include `brightness`."""
        if not self.brightness:
            raise InputError("a retrieval needs a radiometer's readings")
        weather = self.weather if self.weather and self.weather.has_humidity else None
        given = weather, self.soundings, self.altitude_m, self.channels_ghz
        return retrieve(self.brightness, self.link, *given)

    def _of_radiometer(self, brightness: Brightness, retrieval: Retrieval) -> ClearAir:
        """Smoothed, because a passing cloud is in the excess already."""
        near_rain = running_mean(retrieval.time_s, retrieval.flags["rain"], 2 * _SMOOTHING_S)[0] > 0
        kept = retrieval.good & ~near_rain
        time_s, total_db = retrieval.time_s[kept], retrieval.total_db[kept]
        source = f"simulated {retrieval.source}" if brightness.simulated else retrieval.source
        return MeasuredClearAir(
            time_s,
            running_mean(time_s, total_db, _SMOOTHING_S)[0],
            *_RADIOMETER_S,
            f"{source}, at {self.link}",
            "radiometer",
            brightness.simulated,
            _inputs(brightness.paths),
            sees_rain=True,
            understood=brightness.understood,
        )

    def _of_soundings(self, ascents: Sequence[Ascent]) -> ClearAir:
        simulated = any(ascent.sounding.simulated for ascent in ascents)
        named = {a.sounding.station[-5:]: a.sounding.station for a in ascents if a.sounding.station}
        station = f" of {' and '.join(named.values())}" if named else ""
        source = "simulated soundings" if simulated else f"soundings{station}"
        return MeasuredClearAir(
            values(ascents, "time_s"),
            values(ascents, "total_db"),
            *_SOUNDINGS_S,
            f"{source}, at {self.link}",
            "soundings",
            simulated,
            _inputs(ascent.sounding.path for ascent in ascents),
            understood=tuple(each for a in ascents for each in a.sounding.understood),
        )

    def _of_gnss(self, gnss: Gnss) -> ClearAir:
        vapour = GnssVapour.of(gnss, self.weather, self.station, self.gnss_altitude_m)
        return MeasuredClearAir(
            vapour.time_s,
            vapour.gases_db(self.link),
            *_WEATHER_S,
            f"vapour from GNSS, without cloud, at {self.link}",
            "gnss",
            inputs=_inputs(gnss.paths),
            understood=gnss.understood,
        )

    def _of_weather(self, weather: Weather) -> ClearAir:
        is_ccir = self.surface_model == "ccir"
        model = "CCIR Report 719-3" if is_ccir else "a scaled reference profile"
        return MeasuredClearAir(
            weather.time_s,
            surface_gases_db(weather, self.link, self.altitude_m, self.surface_model),
            *_WEATHER_S,
            f"surface weather through {model}, without cloud, at {self.link}",
            "weather",
            inputs=_inputs(weather.paths),
            understood=weather.understood,
        )


def _sounding_warnings(given: Sequence[Sounding], used: Sequence[Ascent]) -> list[str]:
    untimed, wet = sum(math.isnan(s.time_s) for s in given), sum(RAIN in a.flags for a in used)
    found = {
        f"{untimed} ascents give no time, and were left out": untimed,
        f"{wet} ascents were probably launched into rain; their cloud is uncertain": wet,
        "no usable ascent lies within two days of the record": not used,
    }
    return [text for text, holds in found.items() if holds]


def _inputs(paths: Iterable[Path]) -> dict[str, object]:
    """A member of an archive is answered for by the archive."""
    files = {next((p for p in (path, *path.parents) if p.is_file()), None) for path in paths}
    return {
        "sha256": {str(path.resolve()): sha256_of(path) for path in sorted(filter(None, files))}
    }
