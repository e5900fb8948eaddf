"""From the receiver's counts to decibels."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from processing.parameters import Parameter, SettingError, Settings
from processing.series import Floats

_ZERO_VOLTS_COUNTS = 2048
_VOLTS_PER_COUNT, _UNIPOLAR_VOLTS_PER_COUNT = 20 / 4094, 10 / 4095
_NUMBER = r"[-+]?[0-9]{1,3}(?:[.,][0-9]+)?"
Value = TypeVar("Value", float, Floats)


def counts_to_volts(counts: Value) -> Value:
    return (counts - _ZERO_VOLTS_COUNTS) * _VOLTS_PER_COUNT


def centring_volts(
    present_db: float, floor_db: float, slope_db_per_v: float, unipolar: bool = False
) -> float:
    """Vc: what to set the present level to, for the floor to lie at the converter's bottom."""
    return (present_db - floor_db) / slope_db_per_v - (0 if unipolar else 9.999)


def spino_correction(calibrated_db: float) -> str:
    """Spino's unit reads 1 dB high 15 dB under its calibration point, and 2 dB high 39 dB under."""
    drops_db = ((37, 39), (14, 15), (0, 0))
    return " ".join(f"{calibrated_db - read:g}:{calibrated_db - true:g}" for read, true in drops_db)


@lru_cache(maxsize=16)
def _table(text: str) -> tuple[Floats, Floats]:
    """The readings in order, and their true levels."""
    pairs = []
    for word in re.sub(r"\s*:\s*", ":", text.replace("−", "-")).replace(";", " ").split():
        if not (match := re.fullmatch(rf"({_NUMBER}):({_NUMBER}),?", word)):
            raise SettingError("correction", f"must be pairs such as -80:-81, not {word[:30]!r}")
        pairs.append([float(number.replace(",", ".")) for number in match.groups()])
    readings_db, true_db = np.array(sorted(pairs)).reshape(-1, 2).T
    if (np.diff(readings_db) <= 0).any() or (np.diff(true_db) <= 0).any():
        raise SettingError("correction", "must give a higher true level for each higher reading")
    return readings_db, true_db


@dataclass(frozen=True)
class Calibration(Settings):
    """From the B150's counts to dB: a straight line through one pair read off the front panel."""

    volts_ref: float = Parameter(
        "Front-panel voltage",
        "V",
        (-10, 10),
        decimals=3,
        hint="read at the same moment as the level",
    ).field(0.0)
    level_ref_db: float = Parameter("Front-panel level", "dB", (-200, 200)).field(-78.0)
    slope_db_per_v: float = Parameter("Slope", "dB/V", (0.1, 10), decimals=3).field(2.0)
    corrects: bool = Parameter("Apply the correction").field(False)
    correction: str = Parameter(
        "Correction table",
        hint="pairs of reading:true level in dB, such as -103:-105 -80:-81 -66:-66",
    ).field("")
    unipolar: bool = Parameter(
        "Spans 0 to 10 V", hint="as units that emulate the B150 do, and not −10 to +10 V"
    ).field(False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not len(_table(self.correction)[0]) and self.corrects:
            raise SettingError("correction", "is empty, so there is nothing to apply")

    def __str__(self) -> str:
        pair = f"{self.volts_ref:g} V = {self.level_ref_db:g} dB, {self.slope_db_per_v:g} dB/V"
        return f"{pair}, corrected by {self.correction}" if self.corrects else pair

    def volts(self, counts: Value) -> Value:
        """What the converter saw."""
        return counts * _UNIPOLAR_VOLTS_PER_COUNT if self.unipolar else counts_to_volts(counts)

    def bipolar(self) -> Calibration:
        """One that gives the same levels, stated for a converter from −10 to +10 V."""
        if not self.unipolar:
            return self
        middle_db = replace(self, corrects=False).level_db(float(_ZERO_VOLTS_COUNTS))
        slope = self.slope_db_per_v * _UNIPOLAR_VOLTS_PER_COUNT / _VOLTS_PER_COUNT
        return Calibration(0.0, middle_db, slope, self.corrects, self.correction)

    def level_db(self, counts: Value) -> Value:
        """Beyond the correction table, its nearest offset holds."""
        read_db = self.level_ref_db + self.slope_db_per_v * (self.volts(counts) - self.volts_ref)
        if not self.corrects:
            return read_db
        readings_db, true_db = _table(self.correction)
        corrected_db: Value = read_db + np.interp(read_db, readings_db, true_db - readings_db)
        return corrected_db

    def counts(self, level_db: Floats) -> Floats:
        """The inverse of `level_db` with no correction, neither rounded nor limited in range."""
        volts = self.volts_ref + (level_db - self.level_ref_db) / self.slope_db_per_v
        if self.unipolar:
            return volts / _UNIPOLAR_VOLTS_PER_COUNT
        return _ZERO_VOLTS_COUNTS + volts / _VOLTS_PER_COUNT
