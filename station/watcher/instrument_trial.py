"""Take one reading of a gauge or a weather station, before it is recorded."""

from __future__ import annotations

import time
from contextlib import closing

from processing.errors import InputError, excerpt
from processing.formats import instrument_log
from processing.workers import Progress, unwatched
from station.clock import Clock
from station.instruments.instrument import Fault, Instrument, Values
from station.live.telegrams import telegrams
from station.receivers import ports
from station.settings.profile import Profile
from station.watcher.logger_file import rows_of

_GRACE_S = 3.0
_GARBLED = 2  # the first telegram may have begun before the port was opened
_WORDS = {
    instrument_log.RAIN: "rain {:g} mm/h",
    instrument_log.CODE: "weather code {:g}",
    instrument_log.CELSIUS: "{:.1f} °C",
    instrument_log.HUMIDITY: "humidity {:.0f} %",
    instrument_log.PRESSURE: "{:.1f} hPa",
}


def try_instrument(instrument: Instrument, profile: Profile, progress: Progress = unwatched) -> str:
    """Return its next reading in words. That may take one interval.

    Raises `InputError`, with the cause, if none comes.
    """
    if instrument.driver == "file":
        rows = rows_of(instrument, profile.beside(instrument.path or instrument.port)).rows
        values: Values = rows[max(rows)] if rows else {}
    else:
        try:
            values = _next_reading(instrument, profile, progress)
        except InputError:
            raise
        except ports.PORT_ERRORS as error:
            raise InputError(ports.describe_port_error(error, instrument.port)) from None
    return ", ".join(words.format(values[name]) for name, words in _WORDS.items() if name in values)


def _next_reading(instrument: Instrument, profile: Profile, progress: Progress) -> Values:
    parse, began_s = instrument.make.parser(instrument), time.monotonic()
    patience_s, garbled = instrument.interval_s + _GRACE_S, list[str]()
    with closing(telegrams(instrument, profile.data_folder, Clock())) as heard:
        while time.monotonic() - began_s < patience_s and len(garbled) < _GARBLED:
            progress("Listening", int(time.monotonic() - began_s), int(patience_s))
            text = next(heard)
            try:
                values = parse(text, time.time()) if text else {}
            except Fault as fault:
                raise InputError(f"it answers, and reports a fault: {fault}") from None
            except ValueError:
                garbled.append(text)
                continue
            if values and instrument_log.is_possible(values):
                return values
    if garbled:
        raise InputError(f"it sends {excerpt(garbled[-1])}; check the kind, speed and layout")
    raise InputError(f"nothing came in {patience_s:g} s; check the port, the speed and the query")
