"""Vaisala's WXT 5xx weather station, in its ASCII protocol."""

from __future__ import annotations

import re
from collections.abc import Callable

from processing.formats.instrument_log import CELSIUS, HUMIDITY, PRESSURE, RAIN, WEATHER
from station.instruments.instrument import Driver, Fault, Instrument, Values, number

_AMOUNT = "amount"
# Each field's quantity, and for each letter of a unit the scale and the offset.
_FIELDS: dict[str, tuple[str, dict[str, tuple[float, float]]]] = {
    "Ta": (CELSIUS, {"C": (1, 0), "F": (5 / 9, -160 / 9)}),
    "Ua": (HUMIDITY, {"P": (1, 0)}),
    "Pa": (
        PRESSURE,
        {"H": (1, 0), "P": (0.01, 0), "B": (1000, 0), "M": (1.33322, 0), "I": (33.8639, 0)},
    ),
    "Ri": (RAIN, {"M": (1, 0), "I": (25.4, 0)}),
    "Rc": (_AMOUNT, {"M": (1, 0), "I": (25.4, 0)}),
}


def _parser(instrument: Instrument) -> Callable[[str, float], Values]:
    amounts: list[tuple[float, float]] = []  # the last, with its time

    def parse(telegram: str, time_s: float) -> Values:
        if not re.fullmatch(r"\w[Rr][0-5](,[A-Z][a-z]=[-+\d.]*[A-Za-z#])+", telegram, re.ASCII):
            raise ValueError(telegram)
        values, fields = {}, [own for own in telegram.split(",")[1:] if own[:2] in _FIELDS]
        for field in (own for own in fields if own[-1] != "#"):
            name, units = _FIELDS[field[:2]]
            if field[-1] not in units:
                raise ValueError(telegram)
            values[name] = number(field[3:-1]) * units[field[-1]][0] + units[field[-1]][1]
        if fields and not values:
            raise Fault("it marks its values as no reading")
        if (amount_mm := values.pop(_AMOUNT, None)) is not None:
            for then_s, then_mm in amounts if "Ri=" not in telegram else ():
                if 0 < time_s - then_s < 3 * instrument.interval_s and amount_mm >= then_mm:
                    values[RAIN] = (amount_mm - then_mm) * 3600 / (time_s - then_s)
            amounts[:] = [(time_s, amount_mm)]
        return values

    return parse


def _imitate(_: Instrument, values: Values) -> str:
    said = values[CELSIUS], values[HUMIDITY], values[PRESSURE], values[RAIN]
    return "0R0,Ta={:.1f}C,Ua={:.1f}P,Pa={:.1f}H,Ri={:.1f}M".format(*said)


DRIVER = Driver((RAIN, *WEATHER), _parser, _imitate, 19200, "0R0")
