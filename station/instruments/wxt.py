"""Vaisala's WXT 5xx weather station, in its ASCII protocol."""

from __future__ import annotations

import itertools
import math
import re
from collections import deque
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
_MESSAGE = re.compile(r"\w[Rr][0-5](,[A-Z][a-z]=[-+\d.]*[A-Za-z#]|,Id=[^,]*)+", re.ASCII)
_RAIN_SETTINGS = re.compile(r"\w[Rr]U(,.*)?")
_TEXT = re.compile(r"\w[Tt]X,.*")
_RECENT = 60  # messages


def _crc(text: str) -> str:
    """Return the checksum of SDI-12, which is a CRC-16 in three characters of six bits."""
    crc = 0
    for byte in text.encode("latin-1"):
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return "".join(chr(0x40 | (crc >> shift) & 0x3F) for shift in (12, 6, 0))


class _Amounts:
    """Rain rates from `Rc`, which is a counter, or else the rain since the last message.

    The sensor is asked which. If it does not say, a counter is assumed, unless it falls often.
    """

    def __init__(self, interval_s: float) -> None:
        self.resets_itself: bool | None = None
        self._interval_s = interval_s
        self._recent_mm: deque[float] = deque(maxlen=_RECENT)
        self._since_s, self._fallen_mm = -math.inf, 0.0

    def rate_mm_h(self, amount_mm: float, time_s: float) -> float | None:
        """Return the rate since the last one; None if too little time has passed, or in doubt."""
        self._fallen_mm += self._rise_mm(amount_mm)
        self._recent_mm.append(amount_mm)
        lasted_s = time_s - self._since_s
        if 0 <= lasted_s < 0.75 * self._interval_s:  # a message that came between two answers
            return None
        fallen_mm, self._since_s, self._fallen_mm = self._fallen_mm, time_s, 0.0
        # Where it resets itself, the rain in an answer that was lost is gone.
        longest_s = (1.5 if self.resets_itself else 3) * self._interval_s
        if math.isnan(fallen_mm) or not 0 < lasted_s < longest_s:
            return None
        return fallen_mm * 3600 / lasted_s

    def _rise_mm(self, amount_mm: float) -> float:
        """The rain since the last message, or NaN."""
        if not self._recent_mm:
            return math.nan
        last_mm, amounts_mm = self._recent_mm[-1], [*self._recent_mm, amount_mm]
        falls = sum(later < earlier for earlier, later in itertools.pairwise(amounts_mm))
        if self.resets_itself or not last_mm:
            return amount_mm
        if self.resets_itself is None and falls > 1 and amount_mm != last_mm:
            return amount_mm
        # An amount that stands still is dry on a counter, and steady rain otherwise.
        is_doubtful = falls > 0 or set(amounts_mm) == {0, amount_mm}
        if amount_mm < last_mm or (self.resets_itself is None and is_doubtful):
            return math.nan
        return amount_mm - last_mm


def _parser(instrument: Instrument) -> Callable[[str, float], Values]:
    amounts, intensity_s = _Amounts(instrument.interval_s), -math.inf

    def parse(telegram: str, time_s: float) -> Values:
        nonlocal intensity_s
        message = telegram
        if telegram[1:2].islower() and _crc(message := telegram[:-3]) != telegram[-3:]:
            raise ValueError(telegram)
        if _RAIN_SETTINGS.fullmatch(message) and (mode := re.search(",Z=([A-Z])", message)):
            amounts.resets_itself = mode[1] in "AY"
        if _RAIN_SETTINGS.fullmatch(message) or _TEXT.fullmatch(message):
            return {}
        if not _MESSAGE.fullmatch(message):
            raise ValueError(telegram)

        values = _values(message)
        if RAIN in values:
            intensity_s = time_s
        if (amount_mm := values.pop(_AMOUNT, None)) is not None:
            rate_mm_h = amounts.rate_mm_h(amount_mm, time_s)
            # While it sends the intensity itself, that stands alone.
            is_sent = "Ri=" in message or abs(time_s - intensity_s) < 1.5 * instrument.interval_s
            if rate_mm_h is not None and not is_sent:
                values[RAIN] = rate_mm_h
        return values

    return parse


def _values(message: str) -> dict[str, float]:
    values, fields = {}, [field for field in message.split(",")[1:] if field[:2] in _FIELDS]
    for field in (field for field in fields if field[-1] != "#"):
        name, units = _FIELDS[field[:2]]
        if field[-1] not in units:
            raise ValueError(message)
        values[name] = number(field[3:-1]) * units[field[-1]][0] + units[field[-1]][1]
    if fields and not values:
        raise Fault("it marks its values as no reading")
    return values


def _imitate(_: Instrument, values: Values) -> str:
    said = values[CELSIUS], values[HUMIDITY], values[PRESSURE], values[RAIN]
    return "0R0,Ta={:.1f}C,Ua={:.1f}P,Pa={:.1f}H,Ri={:.1f}M".format(*said)


DRIVER = Driver((RAIN, *WEATHER), _parser, _imitate, 19200, "0R0", settings_query="RU")
