"""What a column holds, by its name, unit and values, and how that becomes a level in dB."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question
from processing.formats.logs.log import MAX_LEVEL_DB
from processing.formats.text.options import QUANTITIES, ReadOptions
from processing.series import Floats
from processing.understood import Taken

_DECIBELS = re.compile(r"(?<![a-z])d[bB](?:[mwcvi]|fs|[uµm]v|-?hz)?(?![a-z])|decibels?", re.I)
_WATTS = re.compile(r"[mµμunpk]?w|(?:milli|micro)?watts?", re.IGNORECASE)
_VOLTS = re.compile(r"[mµμu]?v|(?:milli)?volts?", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    r"(?:°|º|deg\w*)[ _]?[cfk]?|[cfk]|celsius|kelvin|%|percent|[hk]?pa|mb(?:ar)?|k?m|[kmg]?hz"
    r"|(?:mm|in|m|km|w)(?: ?hg|[/_ ].{1,6})|mm|mph|kts?|knots?",
    re.IGNORECASE,
)
_LEVEL = re.compile(
    r"\b(level|livello|pegel|rsl|rssi|rx|signal|beacon|amp|amplitude|power|pwr|snr|cnr?|c n0?"
    r"|e[sb] ?n[0o]|copol|xpol)\b"
)
_ATTENUATION = re.compile(r"\b(att|attn|atten(?!uator)\w*|excess|fade|fading|loss|trsl)\b|^a db$")
_LINEAR = re.compile(r"\b(lin|linear|counts?|adc)\b")
_OTHER = re.compile(
    r"\b(\w*temp\w*|air ?t[cf]?|hum|humid\w*|rh|dew\w*|\w*press\w*|baro?|rain\w*|precip\w*|prcp"
    r"|wind\w*|tb|batt\w*|azimuth|elevation|height|altitude|lat|lon|ber|tips?)\b"
)
_LEAST_ATTENUATION_DB = -20.0  # under it lies a logger's code, or a level
_FADE_DB, _SKEW, _LOOKED_AT = 4.0, 4.0, 10_000


class NotALog(Question):
    """Its columns are named for other things, as a weather table's are."""


@dataclass(frozen=True)
class Quantity:
    """A column's `label` is its name, or its number if it has none of its own."""

    label: str
    name: str
    stated_unit: str = ""

    @property
    def words(self) -> str:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])(?!Bm)", " ", self.name.rpartition("/")[2])
        whole = self.name if re.search(r"(?i)\b(c|e[sb])/n|[\[(].*/", self.name) else spaced
        return " ".join(re.findall(r"[^\W_]+", whole.lower()))

    @property
    def unit(self) -> str:
        """As stated, or else as its name has it, in brackets or at the end."""
        if self.stated_unit not in ("", "1", "-"):
            return self.stated_unit
        if match := _DECIBELS.search(self.name):
            return match[0]
        if bracketed := re.search(r"[\[(] *([^\[\]()]+?) *[\])]$", self.name):
            # In "Level (V)" and "Beacon (H)" it may be a polarisation.
            return "" if bracketed[1] == "V" and _LEVEL.search(self.words) else bracketed[1]
        before, _, last = self.name.replace("_", " ").rpartition(" ")
        is_unit = before and any(unit.fullmatch(last) for unit in (_WATTS, _VOLTS, _OTHER_UNIT))
        return last if is_unit and (len(last) > 1 or last in "Ww%") else ""

    @property
    def is_in_db(self) -> bool:
        return bool(_DECIBELS.search(self.unit))

    @property
    def is_named_as_level(self) -> bool:
        return self.is_in_db or bool(_LEVEL.search(self.words) or _ATTENUATION.search(self.words))

    @property
    def is_other(self) -> bool:
        """Whether it is plainly no beacon, in dB or otherwise."""
        by_name = _OTHER.search(self.words) and not self.is_named_as_level
        return bool(_OTHER_UNIT.fullmatch(self.unit) or by_name)


@dataclass(frozen=True)
class Conversion:
    """`kind` is one of `QUANTITIES`. A column that the user chose is never asked about."""

    column: Quantity
    kind: str
    is_chosen: bool
    is_stated: bool
    fill_db: float | None

    @classmethod
    def of(cls, column: Quantity, options: ReadOptions, *, is_named: bool) -> Conversion:
        kind = options.quantity or ("level" if is_named else _declared(column))
        return cls(column, kind, is_named, bool(options.quantity), options.fill_db)

    def to_db(self, values: Floats) -> Floats:
        """NaN for what can be no reading. A stated fill value stays as it is."""
        if self.kind == "level":
            return values
        if self.kind == "attenuation":
            level_db = np.where(values < _LEAST_ATTENUATION_DB, np.nan, 0.0 - values)
        else:
            positive = np.where(values > 0, values, np.nan)
            level_db = (10 if self.kind == "power" else 20) * np.log10(positive)
        return np.where(values == self.fill_db, values, level_db)

    @property
    def taken(self) -> Taken:
        unit = self.column.unit
        how = QUANTITIES[self.kind] if self.kind != "level" else ""
        if not (how or self.column.is_in_db):
            how = "read as dB" if unit else "dB, assumed"
        return Taken("level", self.column.label, ": ".join(filter(None, [unit, how])))

    def notes(self, values: Floats, path: Path) -> list[str]:
        """Of the values as they stand in the file. Raises `Question` if they are no such thing."""
        if self.is_stated:
            return []
        values = values[:: len(values) // _LOOKED_AT | 1]
        label, values = f"column {self.column.label}", values[np.isfinite(values)]
        doubt = _doubt(self.column, self.kind, values)
        if self.is_chosen and (declared := _declared(self.column)) != "level":
            doubt = f"looks like {QUANTITIES[declared].partition(',')[0]}"
        if doubt and self.is_chosen:
            return [
                f"{label} {doubt}, but was read as a level in dB; if it is none, give --quantity"
            ]
        if doubt:
            choices = tuple(Choice(*entry) for entry in QUANTITIES.items())
            kind = NotALog if self.column.is_other else Question
            raise kind(f"{label} {doubt}. What does it hold?", path, "quantity", choices)
        if self.kind != "level":
            return [f"{label} was taken for {QUANTITIES[self.kind]}; if it is not, give --quantity"]
        return []


def _declared(column: Quantity) -> str:
    if _WATTS.fullmatch(column.unit):
        return "power"
    return "attenuation" if _ATTENUATION.search(column.words) and not column.is_other else "level"


def _doubt(column: Quantity, kind: str, values: Floats) -> str:
    """Why these may not be what they were taken for; empty if nothing speaks against it."""
    if column.is_other or _VOLTS.fullmatch(column.unit):
        return (
            f"is in {column.unit}, which is no level's unit"
            if column.unit
            else "is named for something else"
        )
    if not len(values):
        return ""
    usual = float(np.median(values))
    if kind == "power":
        return "" if usual > 0 else f"is usually {usual:g}, which no power in {column.unit} can be"
    possible = values[np.abs(values - usual) < 60]  # without a logger's codes
    low, high = np.quantile(possible, [0.002, 0.998]) if len(possible) else (usual, usual)
    rise, fall = high - usual, usual - low
    if kind == "attenuation":
        if usual < _LEAST_ATTENUATION_DB or fall > max(_FADE_DB, _SKEW * rise):
            return "is named for attenuation, but falls or lies low as a level does"
    elif not column.is_in_db:
        is_small = 0 < usual < 1 and np.mean(possible >= 0) == 1
        if usual >= MAX_LEVEL_DB or is_small or _LINEAR.search(column.words):
            return f"is usually {usual:g}, which looks linear and not in dB"
    is_named = _LEVEL.search(column.words)
    if kind == "level" and not is_named and -1 < usual < 5 and rise > max(_FADE_DB, _SKEW * fall):
        return f"rests near {usual:.1f} and rises to {high:.1f}, as attenuation does"
    return ""
