"""Orbital element sets, in whichever format."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from sgp4.api import SGP4_ERRORS, Satrec

from processing.errors import InputError
from processing.utc import DAY_S, UNIX_EPOCH_JD

XP_TYPE = "4"  # the ephemeris type of SGP4-XP
_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # stand for 10 to 33


class NotForSgp4(InputError):
    """Propagated as SGP4, they would give a wrong position and no sign of it."""

    @classmethod
    def at(cls, path: Path, line: int | None = None) -> NotForSgp4:
        cause = (
            "these are SGP4-XP elements (ephemeris type 4), which SGP4 cannot propagate; "
            "fetch the ordinary set (type 0), or an OEM"
        )
        return cls(cause, path, line)


def catalogue_number(text: str) -> str:
    """Without its leading zeros, and with Alpha-5's A0123 as 100123."""
    if re.fullmatch(rf"[{_ALPHA_5}]\d{{4}}", text):
        return f"{_ALPHA_5.index(text[0]) + 10}{text[1:]}"
    return text.lstrip(" 0")


@dataclass(frozen=True)
class ElementSet:
    satellite: Satrec

    @classmethod
    def checked(cls, satellite: Satrec, path: Path) -> ElementSet:
        if satellite.error:
            raise InputError(f"the element set is corrupt: {SGP4_ERRORS[satellite.error]}", path)
        return cls(satellite)

    @property
    def epoch_s(self) -> float:
        return float(
            (self.satellite.jdsatepoch - UNIX_EPOCH_JD + self.satellite.jdsatepochF) * DAY_S
        )
