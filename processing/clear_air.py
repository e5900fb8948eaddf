"""What a method needs of any source of clear-air attenuation."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Protocol

import numpy as np

from processing.parameters import Parameter, Settings
from processing.series import Floats
from processing.utc import DAY_S


class ClearAir(Protocol):
    @property
    def source(self) -> str:
        """Where it comes from, in words that go into every result."""

    def at(self, time_s: Floats) -> Floats:
        """Attenuation by gases and cloud along the path, in dB. NaN where it is not known."""

    def details(self) -> dict[str, object]:
        """Its inputs and parameters: enough to repeat a run."""


@dataclass(frozen=True)
class TypedClearAir(Settings):
    """Three values that stand for every day, joined by straight lines."""

    at_00_db: float = Parameter("Clear air at 00", "dB", (0, 100), decimals=3).field(0.5)
    at_12_db: float = Parameter("12", "dB", (0, 100), decimals=3).field(0.5)
    at_24_db: float = Parameter("24 UTC", "dB", (0, 100), decimals=3).field(0.5)

    @property
    def source(self) -> str:
        return f"typed in ({self.at_00_db:g}, {self.at_12_db:g}, {self.at_24_db:g} dB)"

    def details(self) -> dict[str, object]:
        return asdict(self)

    def at(self, time_s: Floats) -> Floats:
        values_db = self.at_00_db, self.at_12_db, self.at_24_db
        return np.interp(time_s % DAY_S, [0, DAY_S / 2, DAY_S], values_db)
