"""The last days of a station's rain, and its present weather, for the console and the page."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats import instrument_log
from processing.formats.instrument_log import CELSIUS, HUMIDITY, PRESSURE, RAIN, TIME
from processing.sampling.gaps import usual_step_s
from processing.series import Series
from processing.utc import DAY_S

_SPELT = {
    RAIN: "Rain {:.1f} mm/h",
    CELSIUS: "{:.1f} °C",
    HUMIDITY: "{:.0f} % RH",
    PRESSURE: "{:.0f} hPa",
}


@dataclass(frozen=True, eq=False)
class InstrumentView:
    """`present` has a text for each quantity, with a dash where its last reading is too old."""

    rain: Series | None = None
    present: tuple[str, ...] = ()

    def after(self, earlier: InstrumentView) -> InstrumentView:
        """With the week of rain that an earlier view has before its own."""
        if not (self.rain and earlier.rain):
            return self
        old = earlier.rain.between(self.rain.time_s[-1] - 8 * DAY_S, self.rain.time_s[0])
        rain = Series.of(np.r_[old.time_s, self.rain.time_s], np.r_[old.values, self.rain.values])
        return InstrumentView(rain, self.present)

    @classmethod
    def of(cls, data: Path, now_s: float, days: int = 8) -> InstrumentView:
        series: dict[str, Series] = {}
        with suppress(OSError, InputError):
            for folder in filter(instrument_log.is_instrument_log, sorted(data.glob("*/"))):
                readings = instrument_log.read_readings(folder, days)[0]
                for name in _SPELT:
                    known = np.isfinite(readings[name])
                    if known.any() and not (
                        name in series and series[name].time_s[-1] > now_s - 600
                    ):
                        series[name] = Series.of(readings[TIME][known], readings[name][known])
        present = []
        for name in (name for name in _SPELT if name in series):
            own = series[name]
            is_fresh = now_s - own.time_s[-1] < 3 * np.fmax(usual_step_s(own.time_s[-50:]), 60)
            text = _SPELT[name].format(own.values[-1]).replace("-", "−")
            present.append(text if is_fresh else re.sub(r"\{.*\}", "—", _SPELT[name]))
        return cls(series.get(RAIN), tuple(present))
