"""From the receiver's counts to decibels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

from processing.parameters import Parameter, Settings
from processing.series import Floats

_ZERO_VOLTS_COUNTS = 2048
_VOLTS_PER_COUNT = 20 / 4094
Value = TypeVar("Value", float, Floats)


def counts_to_volts(counts: Value) -> Value:
    return (counts - _ZERO_VOLTS_COUNTS) * _VOLTS_PER_COUNT


@dataclass(frozen=True)
class Calibration(Settings):
    """The B150 does not send its absolute level: one pair is read off the front panel."""

    volts_ref: float = Parameter(
        "Front-panel voltage",
        "V",
        (-10, 10),
        decimals=3,
        hint="read at the same moment as the level",
    ).field(0.0)
    level_ref_db: float = Parameter("Front-panel level", "dB", (-200, 200)).field(-78.0)
    slope_db_per_v: float = Parameter("Slope", "dB/V", (0.1, 10), decimals=3).field(2.0)

    def level_db(self, counts: Value) -> Value:
        return self.level_ref_db + self.slope_db_per_v * (counts_to_volts(counts) - self.volts_ref)

    def counts(self, level_db: Floats) -> Floats:
        """The inverse of `level_db`, neither rounded nor limited to the converter's range."""
        volts = self.volts_ref + (level_db - self.level_ref_db) / self.slope_db_per_v
        return _ZERO_VOLTS_COUNTS + volts / _VOLTS_PER_COUNT
