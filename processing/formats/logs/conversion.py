"""How a column becomes a level in dB; and a question where its values belie its name."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question
from processing.formats.logs.log import MAX_LEVEL_DB
from processing.formats.logs.quantity import NotALog, Quantity
from processing.formats.text.options import ATTENUATIONS, LEVELS, QUANTITIES, ReadOptions
from processing.read_report import ColumnRole
from processing.series import Floats

_LEAST_ATTENUATION_DB = -20.0  # under it lies a logger's code, or a level
_PLAINLY_A_LEVEL_DB = -10.5  # no power lies so low, and no receiver's voltage
# No receiver reads below -200 dBW or above 120 dBµV, and no carrier is 50 dB over its noise.
_LEAST_LEVEL_DB, _MOST_DB = -200.0, (50.0, 120.0, 200.0)
_SCALES, _LINEAR = (0.1, 0.01, 0.001, 1), "lin|linear|counts?|adc"
_FADE_DB, _SKEW, _LOOKED_AT = 4.0, 4.0, 10_000


@dataclass(frozen=True)
class Conversion:
    """`kind` is one of `QUANTITIES`. What the user has stated is never asked about."""

    column: Quantity
    kind: str
    is_chosen: bool
    options: ReadOptions

    @classmethod
    def of(
        cls, column: Quantity, sample: Floats, options: ReadOptions, *, is_chosen: bool
    ) -> Conversion:
        return cls(column, options.quantity or _declared(column, sample), is_chosen, options)

    @property
    def _db_per_unit(self) -> float:
        return self.options.level_scale or self.column.db_per_unit

    def to_db(self, values: Floats) -> Floats:
        """NaN for what can be no reading. A stated fill value stays as it is."""
        if (factor := self._db_per_unit) == 1 and self.kind in LEVELS:
            return values
        if self.kind in LEVELS:
            level_db = values / round(1 / factor, 9)  # 123 / 10 is 12.3, and 123 * 0.1 is not
        elif self.kind in ATTENUATIONS:
            level_db = np.where(
                factor * values < _LEAST_ATTENUATION_DB, np.nan, 0.0 - factor * values
            )
        else:
            positive = np.where(values > 0, values, np.nan)
            level_db = (10 if self.kind == "power" else 20) * np.log10(positive)
        return np.where(values == self.options.fill_db, values, level_db)

    @property
    def taken(self) -> ColumnRole:
        unit = self.column.unit
        how = QUANTITIES[self.kind] if self.kind not in LEVELS else ""
        if self.options.level_scale not in (None, 1):
            unit = f"{self.options.level_scale:g} dB"
        elif not (how or self.column.is_in_db):
            how = "read as dB" if unit else "dB, assumed"
        if self.kind == "cn":
            how = ", ".join(filter(None, ["C/N", how]))
        return ColumnRole("level", self.column.label, ": ".join(filter(None, [unit, how])))

    def doubt(self, values: Floats) -> str:
        """Why these values may not be what they were taken for; empty if nothing says so."""
        values = self._looked_at(values)
        if self.options.quantity or not len(values):
            return ""
        why = _doubt(self.column, self.kind, values)
        return why and f"column {self.column.label} {why}"

    def _looked_at(self, values: Floats) -> Floats:
        values = values[:: len(values) // _LOOKED_AT | 1] * self._db_per_unit
        return values[np.isfinite(values)]

    def notes(self, values: Floats, path: Path | None) -> list[str]:
        """Of the values as they stand in the file. Raises `Question` if they are no such thing."""
        label, doubt = f"column {self.column.label}", self.doubt(values)
        values = self._looked_at(values)
        is_scaled = self.options.level_scale or self.column.db_per_unit != 1
        if self.kind in LEVELS and not is_scaled and _is_too_large(self, values):
            usual = float(np.median(values))
            scales = tuple(Choice(f"{s:g}", f"it is usually {s * usual:.4g} dB") for s in _SCALES)
            cause = (
                f"{label} is usually {usual:g}, which is no likely level. How many dB is its unit?"
            )
            raise Question(cause, path, "level_scale", scales)
        if self.options.quantity:
            return []
        if doubt and self.is_chosen and self.kind in LEVELS:
            return [f"{doubt}, but was read as a level in dB; if it is none, give `quantity`"]
        if doubt:
            raise what_it_holds(doubt, path, NotALog if self.column.is_other else Question)
        if self.kind not in LEVELS:
            return [f"{label} was taken for {QUANTITIES[self.kind]}; if it is not, give `quantity`"]
        return []


def what_it_holds(doubt: str, path: Path | None, kind: type[Question] = Question) -> Question:
    """Return the question for a column that may be no level."""
    choices = tuple(Choice(*entry) for entry in QUANTITIES.items())
    return kind(f"{doubt}. What does it hold?", path, "quantity", choices)


def _is_too_large(conversion: Conversion, values: Floats) -> bool:
    """Whether they may be tenths or hundredths. What may as well be linear is asked about first."""
    column = conversion.column
    if not len(values) or column.is_other or column.is_in_volts or column.is_in_watts:
        return False
    low, high = np.quantile(values, [0.1, 0.9])
    if high < _LEAST_LEVEL_DB:
        return len(np.unique(values)) > 2  # and no fill value alone
    is_in_db = conversion.options.quantity or column.is_in_db or column.is_ratio
    may_be_linear = not is_in_db and (
        (low >= MAX_LEVEL_DB and not conversion.is_chosen) or column.says(_LINEAR)
    )
    # Tenths are whole numbers, unless they were averaged, so others must be larger still.
    most_db = _MOST_DB[(not column.is_ratio) + bool(np.mean(values % 1 > 0) > 0.1)]
    return bool(not may_be_linear and low > most_db)


def _declared(column: Quantity, sample: Floats) -> str:
    if column.is_carrier_to_noise and not column.is_in_watts:
        return "cn"
    readings = sample[np.abs(sample) < 1e30]
    if len(readings) and np.quantile(readings, 0.9) < _PLAINLY_A_LEVEL_DB:
        return "level"
    if column.is_in_watts:
        return "power"
    if column.is_attenuation:
        return "total" if column.says("total") else "attenuation"
    return "level"


def _doubt(column: Quantity, kind: str, values: Floats) -> str:
    """Why these may not be what they were taken for; empty if nothing speaks against it."""
    usual = float(np.median(values))
    is_low = kind in LEVELS and usual < _PLAINLY_A_LEVEL_DB
    if is_low and not (column.stated_unit or column.is_other):
        return ""
    if column.is_other or column.is_in_volts or (column.is_in_watts and kind in LEVELS):
        why = f"is in {column.unit}, which is no level's unit"
        return why if column.unit else "is named for something else"
    if kind == "power":
        return "" if usual > 0 else f"is usually {usual:g}, which no power in {column.unit} can be"
    possible = values[np.abs(values - usual) < 60]  # without a logger's codes
    low, high = np.quantile(possible, [0.002, 0.998]) if len(possible) else (usual, usual)
    rise, fall = high - usual, usual - low
    if kind == "attenuation":
        is_level = usual < _LEAST_ATTENUATION_DB or fall > max(_FADE_DB, _SKEW * rise)
        return "is named for attenuation, but falls or lies low as a level does" if is_level else ""
    is_small = 0 < usual < 1 and np.all(possible >= 0)
    is_linear = is_small or usual >= MAX_LEVEL_DB or column.says(_LINEAR)
    if is_linear and usual > 0 and not column.is_in_db:
        return f"is usually {usual:g}, which looks linear and not in dB"
    if usual > -1 and rise > max(_FADE_DB, _SKEW * fall) and not column.is_surely_level:
        is_raised = possible > usual + rise / 2
        if np.mean(is_raised) < 0.2 and not (is_raised[0] or is_raised[-1]):  # or it is a step
            return f"rests near {usual:.1f} and rises to {high:.1f}, as attenuation does"
    return ""
