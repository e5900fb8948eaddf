"""The units of temperature, pressure and humidity, and how files spell them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from processing.series import Floats

_BEFORE_A_UNIT = r"(?:\b|deg|temp|tmp|dwp|pt|point|\bair ?t)"  # as in `AirTC` and `tmpf`


@dataclass(frozen=True)
class Unit:
    """`scale` and `offset` lead to °C, hPa, %, m or kg/kg."""

    name: str
    spelt: str  # a pattern in lower-case words
    scale: float = 1
    offset: float = 0
    is_distinct: bool = False  # no word of a name ends in it by chance

    def is_in(self, words: str) -> bool:
        pattern = self.spelt if self.is_distinct else rf"{_BEFORE_A_UNIT}(?:{self.spelt})\b"
        return bool(re.search(pattern, words))

    def converted(self, values: Floats) -> Floats:
        return values * self.scale + self.offset


CELSIUS, KELVIN = Unit("°C", "o?c|celsius"), Unit("K", "k|kelvins?", offset=-273.15)
FAHRENHEIT = Unit("°F", "f|fahrenheit", 5 / 9, -160 / 9)
TENTHS_CELSIUS = Unit("0.1 °C", r"(?:0 1|1 10|tenths(?: of)?) ?(?:deg\w*)? ?c\w*", 0.1)
HPA = Unit("hPa", "hpa|mbars?|millibars?|hectopascals?|mb(?![a-z])", is_distinct=True)
PA, KPA = Unit("Pa", "pa|pascals?", 0.01), Unit("kPa", "kpa", 10, is_distinct=True)
MMHG = Unit("mmHg", "mm ?hg|torr", 1.33322, is_distinct=True)
INHG = Unit("inHg", "in ?hg", 33.8639, is_distinct=True)
PSI, ATM, BAR = (
    Unit("psi", "psia?", 68.9476),
    Unit("atm", "atm$", 1013.25),
    Unit("bar", "bar$", 1000),
)
PERCENT = Unit("%", "%|percent(?:rh|age)?|pct", is_distinct=True)
FRACTION = Unit("fraction", "fraction", 100)
