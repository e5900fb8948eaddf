"""Weather at the ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.read_report import ReadReport
from processing.series import Bools, Floats


@dataclass(frozen=True, eq=False)
class Weather:
    """Readings in time order."""

    time_s: Floats
    temperature_k: Floats
    humidity: Floats  # relative, from 0 to 1; all NaN if the user does without it
    pressure_hpa: Floats  # at the station; NaN where not given
    rain: Bools
    paths: tuple[Path, ...] = ()
    understood: tuple[ReadReport, ...] = ()

    @property
    def has_humidity(self) -> bool:
        """Return whether any humidity is known. Weather without it only serves GNSS delays."""
        return bool(np.isfinite(self.humidity).any())

    @classmethod
    def joined(cls, parts: Sequence[Weather]) -> Weather | None:
        """Without impossible readings, such as a logger's -999. None if that leaves nothing."""
        if not parts:
            return None
        time_s, kelvin, humidity, pressure_hpa, rain = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("time_s", "temperature_k", "humidity", "pressure_hpa", "rain")
        )
        judged = np.zeros(len(humidity)) if np.isnan(humidity).all() else humidity
        rows = np.flatnonzero(is_possible(kelvin, judged))
        rows = rows[np.unique(time_s[rows], return_index=True)[1]]
        pressure_hpa = np.where((pressure_hpa > 400) & (pressure_hpa < 1100), pressure_hpa, np.nan)
        paths = tuple(path for part in parts for path in part.paths)
        columns = time_s[rows], kelvin[rows], np.minimum(humidity[rows], 1), pressure_hpa[rows]
        understood = tuple(each for part in parts for each in part.understood)
        return cls(*columns, rain[rows], paths, understood) if len(rows) else None


def is_possible(kelvin: Floats, humidity: Floats) -> Bools:
    """In air at the ground. A wet sensor reads a little over saturation."""
    return (kelvin > 190) & (kelvin < 335) & (humidity >= 0) & (humidity < 1.06)


def relative_humidity(air_c: Floats | float, dew_c: Floats | float) -> Floats:
    """From 0 to 1, by the WMO's Magnus formula."""
    return np.asarray(np.exp(17.62 * dew_c / (243.12 + dew_c) - 17.62 * air_c / (243.12 + air_c)))
