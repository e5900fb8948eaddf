"""What the station's other instruments saw, as evidence in the search for events."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.atmosphere.water import FREEZING_K
from processing.beacon.automatic.rain_hmm import SLOT_S
from processing.formats.meteo.brightness import Brightness
from processing.formats.meteo.gauge import Gauge
from processing.formats.meteo.weather import Weather
from processing.read_report import ReadReport
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import Bins
from processing.sampling.running import interpolate
from processing.series import Bools, Floats, Series
from processing.utc import day_of

# The likelihood of a quarter of an hour's readings in a fade, over that in clear sky. An instrument
# is one point under a path of kilometres, so it misses much of the rain on the path.
# So a dry one says nothing.
_WET_ODDS = 20.0
AIR = "clear air"
AIR_IN_RAIN = "clear air with rain"  # as a radiometer sees it
CELSIUS = "temperature"
SNOW = "snow"
_MEAN_S = 300.0  # over which those are averaged
_FALLING_S = 300.0  # from the path down to the ground
_COARSEST_S = 3 * 3600.0  # readings further apart cannot time the rain


@dataclass(frozen=True, eq=False)
class RainEvidence:
    """When a gauge or a rain sensor was wet, and when dry. Make one with `RainEvidence.of`.

    It enters the search for events as a likelihood ratio for each quarter of an hour that is
    wet. Readings are moved five minutes earlier, for the rain's fall. It also holds the outside
    temperature, any snow that a disdrometer reports, and any measured clear air.

    Attributes:
        sources: The instruments that were used.
        warnings: Why any other was not, and the gauge's own warnings.
        understood: What was made of the gauge's file.
    """

    _slot_s: Floats = field(default_factory=lambda: np.empty(0))
    _log_odds: Floats = field(default_factory=lambda: np.empty(0))
    sources: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    understood: tuple[ReadReport, ...] = ()
    _measured: dict[str, Series] = field(default_factory=dict)  # in five-minute means

    @classmethod
    def of(
        cls,
        gauge: Gauge | None = None,
        weather: Weather | None = None,
        brightness: Brightness | None = None,
        span_s: tuple[float, float] = (-math.inf, math.inf),
    ) -> RainEvidence:
        """Combine the instruments. Where they differ, wet wins.

        Each reading stands for the time since the one before. A rain flag that is never raised says
        nothing, since the file may have none, and nor do readings more than three hours apart.

        Args:
            gauge: From `read_gauge`; any rate above zero is wet.
            weather: From `read_weather`, for its rain flag and its temperature.
            brightness: From `read_radiometer`, for its rain flag.
            span_s: The time of the logs, in Unix seconds; a source that misses it gets a warning.
        """
        readings, used = {}, {}
        warnings = list(gauge.warnings if gauge else ())
        if gauge:
            readings[f"gauge {gauge.path.name if gauge.path else ''}".strip()] = (
                gauge.time_s,
                gauge.is_wet,
            )
        for name, flagged in {"weather": weather, "radiometer": brightness}.items():
            if flagged and flagged.rain.any():
                readings[f"rain flag of the {name}"] = flagged.time_s, flagged.rain
        for name, (time_s, wet) in readings.items():
            if not 0 < usual_step_s(time_s) <= _COARSEST_S:
                warnings.append(f"the {name} was not used: it is read too seldom to time the rain")
            elif time_s[0] > span_s[1] or time_s[-1] < span_s[0]:
                covered = f"{day_of(time_s[0])} to {day_of(time_s[-1])}"
                why = f"it covers {covered}, and misses the logs"
                warnings.append(f"the {name} was not used: {why}")
            else:
                used[name] = time_s, wet
        parts = [_by_slot(*own) for own in used.values()] or [(np.empty(0), np.empty(0))]
        slot_s, index = np.unique(np.concatenate([p[0] for p in parts]), return_inverse=True)
        log_odds = np.full(len(slot_s), -np.inf)
        np.maximum.at(log_odds, index, np.concatenate([p[1] for p in parts]))
        measured = (
            {CELSIUS: _means(weather.time_s, weather.temperature_k - FREEZING_K)} if weather else {}
        )
        if gauge and gauge.weather_code is not None:
            measured[SNOW] = _means(gauge.time_s, gauge.snow_share)
        return cls(
            slot_s,
            log_odds,
            tuple(used),
            tuple(warnings),
            gauge.understood if gauge else (),
            measured,
        )

    def __len__(self) -> int:
        return len(self._slot_s)

    def between(self, start_s: float, end_s: float) -> RainEvidence:
        """What was seen in a span of Unix seconds."""
        rows = slice(*np.searchsorted(self._slot_s, [start_s - SLOT_S, end_s]))
        near = {name: own.between(start_s, end_s) for name, own in self._measured.items()}
        return RainEvidence(self._slot_s[rows], self._log_odds[rows], self.sources, _measured=near)

    def wet_between(self, start_s: float, end_s: float) -> RainEvidence:
        """Return only when it was wet in a span of Unix seconds, without what else was measured."""
        return replace(self.between(start_s, end_s), _measured={})

    def with_air(
        self, air: ClearAir, span_s: tuple[float, float], *, sees_rain: bool
    ) -> RainEvidence:
        """With measured clear air over a span of Unix seconds. A radiometer's `sees_rain` too."""
        time_s = 60.0 * np.arange(span_s[0] // 60, span_s[1] // 60 + 1) + 30
        own = {AIR_IN_RAIN if sees_rain else AIR: _means(time_s, air.at(time_s))}
        return replace(self, _measured=self._measured | own)

    def measured(self, name: str, time_s: Floats, hold_s: float = 3600.0) -> Floats:
        """Return a quantity at Unix seconds, or NaN where it has no reading within `hold_s`."""
        own = self._measured.get(name) or Series.of([], [])
        return interpolate(time_s, own.time_s, own.values, 2 * hold_s, hold_s)

    def odds(self, time_s: Floats, wet_odds: float = _WET_ODDS) -> Floats:
        """The likelihood ratio of fade to clear sky at Unix seconds: `wet_odds` if wet, or 1."""
        if not len(self):
            return np.ones(len(time_s))
        slot_s = time_s // SLOT_S * SLOT_S
        rows = np.searchsorted(self._slot_s, slot_s).clip(max=len(self) - 1)
        log_odds = np.where(self._slot_s[rows] == slot_s, self._log_odds[rows], 0)
        return np.exp(log_odds * math.log(wet_odds, _WET_ODDS))


def _means(time_s: Floats, values: Floats) -> Series:
    bins = Bins.of(time_s[known := np.isfinite(values)], _MEAN_S)
    return Series.of(bins.start_s + _MEAN_S / 2, bins.mean(values[known]))


def _by_slot(time_s: Floats, wet: Bools) -> tuple[Floats, Floats]:
    """A wet reading that spans several slots shares its weight among them."""
    step_s = usual_step_s(time_s)
    spanned = math.ceil(step_s / SLOT_S)
    middles_s = time_s[:, None] - _FALLING_S - step_s * (np.arange(spanned) + 0.5) / spanned
    log_odds = np.where(wet, math.log(_WET_ODDS) / spanned, 0.0)
    return (middles_s // SLOT_S * SLOT_S).ravel(), np.repeat(log_odds, spanned)
