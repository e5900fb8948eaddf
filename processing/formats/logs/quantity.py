"""What a column holds, by its name and its unit."""

from __future__ import annotations

import re
from dataclasses import dataclass

from processing.errors import Question
from processing.formats.text.columns import Role, words_of

_DECIBELS = re.compile(
    r"(?:(?P<factor>0\.0*1|1e-\d) ?)?(?:(?<![a-z])|(?-i:(?=dB)))"
    r"(?:db(?:[mwcvi]|fs|[uµm]v|-?hz)?(?![a-z])|decibels?)",
    re.IGNORECASE,
)
_WATTS = re.compile(r"[mµμunpfk]?w|(?:milli|micro)?watts?", re.IGNORECASE)
_VOLTS = re.compile(r"[mµμu]?v(?:dc|rms|pp)?|(?:milli)?volts?", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    r"(?:°|º|deg\w*)[ _]?[cfk]?|[cfk]|celsius|kelvin|%|percent|[hk]?pa|mb(?:ar)?|k?m|[kmg]?hz"
    r"|(?:mm|in|m|km|w)(?: ?hg|[/_ ].{1,6})|mm|mph|kts?|knots?",
    re.IGNORECASE,
)
_ALWAYS_IN_DB = r"rsl|rssi|snr|cnr?|c n0?|e[sb] ?n[0o]|margin|\w{0,2} ?pol"
_TO_NOISE = (
    r"(?:snr|sinr|snir|mer|cnr|cinr|cn[0o]?|e[sb] ?n[0o]?|[cs] n[0o]?|margin)(?:\d|db)?"
    r"|(?:carrier|signal) (?:to )?noise"
)
_LEVEL = rf"level|livello|pegel|niveau|power|pwr|{_ALWAYS_IN_DB}"
_SIGNAL = r"rx|signal|beacon|amp|amplitude|agc"
_ATTENUATION = r"(?:att|attn)(?:\d+|db)?|atten(?!uator)\w*|dae?mpfung|excess|fad(?:e|ing)|\w*loss"
_SENT = (
    r"tx\d*|tx(?:power|pwr|level)|ptx|txp|output (?:power|level)|tsl\d*|transmit\w*|eirp|sende\w+"
)
_OTHER = (
    r"\w*temp\w*|air ?t[cf]?|hum|humid\w*|rh|dew\w*|\w*press\w*|baro?|rain\w*|precip\w*|prcp"
    r"|wind\w*|tb|batt\w*|azimuth|elevation|height|altitude|lat|lon|ber|tips?"
)


class NotALog(Question):
    """Its columns are named for other things, as a weather table's are."""


@dataclass(frozen=True)
class Quantity:
    """A column's `label` is its name, or its number if it has none of its own."""

    label: str
    name: str
    stated_unit: str = ""
    description: str = ""

    def says(self, words: str) -> bool:
        """Whether its name has one of these words, in any case and with any accents."""
        own = self.name if re.search(r"(?i)(?<![a-z])(c|e[sb]|p|s)/n|[\[(].*/", self.name) else ""
        own = self.description or own or self.name.rpartition("/")[2]
        return bool(Role([rf"\b(?:{words})\b"]).ranks([words_of(own)]))

    @property
    def unit(self) -> str:
        """As stated, or else as its name has it, in brackets or at the end."""
        if self.stated_unit not in ("", "1", "-"):
            return self.stated_unit
        if match := _DECIBELS.search(self.name):
            return re.sub("(?i)db", "dB", match[0])
        in_brackets = re.search(r"[\[(] *([^\[\]()]+?) *[\])]$", self.name)
        match = in_brackets or re.search(r"(?<!\d)[ _/]([^ _/]+)$", self.name)
        unit = match[1] if match else ""
        # After a beacon's name, a letter is more likely its band or its polarisation.
        is_band = self.says(_ALWAYS_IN_DB) or (unit not in "VW" and self.is_named_as_level)
        is_unit = any(known.fullmatch(unit) for known in (_WATTS, _VOLTS, _OTHER_UNIT))
        return unit if is_unit and not (is_band and len(unit) == 1) else ""

    @property
    def is_in_db(self) -> bool:
        return bool(_DECIBELS.search(self.unit))

    @property
    def db_per_unit(self) -> float:
        match = _DECIBELS.search(self.unit)
        return float(match["factor"] or 1) if match else 1.0

    @property
    def is_in_watts(self) -> bool:
        return bool(_WATTS.fullmatch(self.unit))

    @property
    def is_in_volts(self) -> bool:
        return bool(_VOLTS.fullmatch(self.unit) or (not self.unit and self.says(r"volt\w*|vagc")))

    @property
    def is_named_as_level(self) -> bool:
        said = self.stated_unit + " " + self.name
        return bool(_DECIBELS.search(said)) or self.says(f"{_LEVEL}|{_SIGNAL}|{_ATTENUATION}")

    @property
    def is_surely_level(self) -> bool:
        return self.says(_LEVEL)

    @property
    def is_ratio(self) -> bool:
        """Of the carrier to the noise in its band, and not in one hertz."""
        return self.says(r"snr|sinr|mer|cnr?|c n|e[sb] ?n[0o]|margin") and not self.says(
            "lin|linear|db ?hz"
        )

    @property
    def is_carrier_to_noise(self) -> bool:
        """Whether it is named for any ratio of signal to noise, which rain lowers in two ways."""
        return self.says(_TO_NOISE) or self.unit.lower().replace("-", "") == "dbhz"

    @property
    def is_attenuation(self) -> bool:
        is_so_named = self.says(f"{_ATTENUATION}|trsl|^a db$")
        return is_so_named and not (self.is_surely_level or self.is_other)

    @property
    def is_transmitted(self) -> bool:
        """Whether it is named for the power that a link sends."""
        is_power = (
            self.is_in_db
            or self.is_in_watts
            or self.says(rf"{_LEVEL}|^(txp?|tsl)\d*( \w{{1,3}})?$|tx(power|pwr|level)")
        )
        return is_power and self.says(_SENT) and not (self.is_other or self.is_attenuation)

    @property
    def is_plainly_transmitted(self) -> bool:
        """Whether that is surely the power of the link's own transmitter."""
        return self.is_transmitted and not self.says(r"output|eirp|up ?link|return|buc|max|min")

    @property
    def is_named_otherwise(self) -> bool:
        return self.says(_OTHER) and not self.is_named_as_level

    @property
    def is_other(self) -> bool:
        """Whether it is plainly no beacon, in dB or otherwise."""
        return bool(_OTHER_UNIT.fullmatch(self.unit) or self.is_named_otherwise)
