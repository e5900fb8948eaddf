"""A simulated gauge or weather station, under the same sky as the beacon."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from processing.formats import instrument_log
from processing.formats.instrument_log import CELSIUS, CODE, HUMIDITY, PRESSURE, RAIN
from processing.formats.logs.day_log import day_file
from processing.formats.text import marks
from processing.formats.writing.atomic import write_atomically
from processing.series import Floats
from processing.utc import DAY_S, day_of, from_iso
from station.instruments.instrument import Instrument, Values
from station.settings.profile import SIMULATOR_PORT
from station.simulator.receiver import Burst
from station.simulator.sky import Sky

GAUGE = Instrument("rain", "parsivel", SIMULATOR_PORT, interval_s=10)
_MM_H_PER_DB = 2.2  # about that of a path at 20 GHz through some kilometres of rain


def readings(sky: Sky, time_s: Floats) -> list[Values]:
    rain = _MM_H_PER_DB * sky.rain_db(time_s)
    rain, noon = np.where(rain > 0.1, rain, 0), -np.cos(2 * np.pi * (time_s % DAY_S / DAY_S - 0.08))
    columns = {RAIN: rain, CODE: np.select([rain > 7.5, rain > 2.5, rain > 0], [63, 62, 61])}
    columns |= {
        CELSIUS: 16 + 5 * noon,
        HUMIDITY: np.where(rain > 0, 95, 65 - 15 * noon),
        PRESSURE: 1003 + noon,
    }
    return [
        dict(zip(columns, own, strict=True)) for own in np.transpose([*columns.values()]).tolist()
    ]


class SimulatedInstrument:
    def __init__(self, instrument: Instrument, sky: Callable[[], Sky]) -> None:
        self._instrument, self._sky, self._query = (
            instrument,
            sky,
            instrument.line("").query.encode(),
        )

    def hear(self, data: bytes) -> list[Burst]:
        return [Burst(0.01, self._say())] if self._query and self._query in data else []

    def unasked(self) -> Burst | None:
        return None if self._query else Burst(self._instrument.interval_s, self._say())

    def _say(self) -> bytes:
        (values,) = readings(self._sky(), np.array([time.time()]))
        return self._instrument.make.imitate(self._instrument, values).encode() + b"\r\n"


def write_day(
    sky: Sky, instrument: Instrument, folder: Path, midnight_s: float, now_s: float
) -> None:
    """Fill a day's log up to `now_s`, a reading a minute."""
    path, columns = day_file(folder, day_of(midnight_s)), instrument.columns
    held = path.read_bytes() if path.exists() else b""
    start_s = (
        from_iso(held.splitlines()[-1].split(b",")[0].decode()) + 60
        if held.endswith(b"\n") and held.splitlines()[-1][:1].isdigit()
        else midnight_s
    )
    if len(time_s := np.arange(start_s, min(now_s, midnight_s + DAY_S), 60.0)):
        heading = (
            marks.INSTRUMENT.heading({"simulated": "yes"})
            + ",".join([instrument_log.TIME, *columns])
            + "\n"
        )
        rows = map(
            instrument_log.row, time_s.tolist(), [columns] * len(time_s), readings(sky, time_s)
        )
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(
            path,
            (held if start_s > midnight_s else heading.encode()) + b"".join(rows),
            durable=False,
        )
