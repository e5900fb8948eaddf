"""What a method needs of any source of clear-air attenuation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from processing.errors import InputError
from processing.events import Event
from processing.parameters import Parameter, Settings
from processing.read_report import ReadReport
from processing.sampling.running import interpolate
from processing.series import Floats
from processing.utc import DAY_S


class ClearAir(ABC):
    """A source of the attenuation by gases and cloud on a link, against time in Unix seconds.

    Attributes:
        name: One word for the kind of source.
        simulated: Whether it comes from the simulator, and so is refused for real logs.
        understood: What was made of its files.
    """

    name = ""
    simulated = False
    understood: tuple[ReadReport, ...] = ()

    @property
    @abstractmethod
    def source(self) -> str:
        """Where it comes from, in words that go into every result."""

    @abstractmethod
    def at(self, time_s: Floats) -> Floats:
        """Attenuation by gases and cloud along the path, in dB. NaN where it is not known."""

    @abstractmethod
    def details(self) -> dict[str, object]:
        """Its inputs and parameters: enough to repeat a run."""

    def names_at(self, time_s: Floats) -> list[str]:
        """The kind of source that speaks for each time; empty where none does."""
        return [self.name if known else "" for known in np.isfinite(self.at(time_s)).tolist()]

    def between(self, start_s: float, end_s: float) -> ClearAir:
        """Return as much of it as bears on a span of Unix seconds."""
        return self

    def outside(self, fades: Sequence[Event]) -> ClearAir:
        """Carried across these fades, if it would otherwise count their rain a second time."""
        return self


@dataclass(frozen=True)
class TypedClearAir(Settings, ClearAir):
    """Clear air typed in for 00, 12 and 24 UTC of every day, joined by straight lines."""

    name = "typed"
    at_00_db: float = Parameter("Clear air at 00", "dB", (0, 100), decimals=3).field(0.5)
    at_12_db: float = Parameter("12", "dB", (0, 100), decimals=3).field(0.5)
    at_24_db: float = Parameter("24 UTC", "dB", (0, 100), decimals=3).field(0.5)

    @property
    def source(self) -> str:
        """The three values, in words that go into every result."""
        return f"typed in ({self.at_00_db:g}, {self.at_12_db:g}, {self.at_24_db:g} dB)"

    def details(self) -> dict[str, object]:
        """The three values in dB, by name."""
        return asdict(self)

    def at(self, time_s: Floats) -> Floats:
        """The attenuation in dB at these Unix seconds."""
        values_db = self.at_00_db, self.at_12_db, self.at_24_db
        return np.interp(time_s % DAY_S, [0, DAY_S / 2, DAY_S], values_db)


@dataclass(frozen=True, eq=False)
class MeasuredClearAir(ClearAir):
    """Values at some times, joined across gaps up to `gap_s` and held `hold_s` beside longer."""

    time_s: Floats
    values_db: Floats
    gap_s: float
    hold_s: float
    description: str
    name: str = ""
    simulated: bool = False
    inputs: dict[str, object] = field(default_factory=dict)
    sees_rain: bool = False
    understood: tuple[ReadReport, ...] = ()

    @property
    def source(self) -> str:
        return self.description

    def at(self, time_s: Floats) -> Floats:
        return interpolate(time_s, self.time_s, self.values_db, self.gap_s, self.hold_s)

    def details(self) -> dict[str, object]:
        own = {"values": len(self.time_s), "gap_s": self.gap_s, "hold_s": self.hold_s}
        return own | self.inputs

    def between(self, start_s: float, end_s: float) -> MeasuredClearAir:
        rows = slice(*np.searchsorted(self.time_s, [start_s - self.gap_s, end_s + self.gap_s]))
        return replace(
            self, time_s=self.time_s[rows], values_db=self.values_db[rows], inputs={}, understood=()
        )

    def outside(self, fades: Sequence[Event]) -> MeasuredClearAir:
        dry = np.ones(len(self.time_s), np.bool_)
        for fade in fades if self.sees_rain else ():
            dry[slice(*np.searchsorted(self.time_s, [fade.start_s, fade.end_s]))] = False
        return replace(self, time_s=self.time_s[dry], values_db=self.values_db[dry])


@dataclass(frozen=True, eq=False)
class FirstOf(ClearAir):
    """At each time, the first of several sources that knows."""

    sources: Sequence[ClearAir]
    simulated: bool = False
    understood: tuple[ReadReport, ...] = ()

    @classmethod
    def among(cls, sources: Sequence[ClearAir]) -> FirstOf:
        """Join sources, which are given from the best to the worst."""
        understood = tuple(each for source in sources for each in source.understood)
        return cls(sources, any(source.simulated for source in sources), understood)

    @property
    def source(self) -> str:
        return "; failing that, ".join(source.source for source in self.sources)

    def at(self, time_s: Floats) -> Floats:
        values_db = np.full(len(time_s), np.nan)
        for source in self.sources:
            unknown = np.isnan(values_db)
            values_db[unknown] = source.at(time_s[unknown])
        return values_db

    def details(self) -> dict[str, object]:
        return {source.name: source.details() for source in self.sources}

    def names_at(self, time_s: Floats) -> list[str]:
        each = zip(*(source.names_at(time_s) for source in self.sources), strict=True)
        return [next(filter(None, names), "") for names in each]

    def between(self, start_s: float, end_s: float) -> FirstOf:
        return FirstOf.among([source.between(start_s, end_s) for source in self.sources])

    def outside(self, fades: Sequence[Event]) -> FirstOf:
        return FirstOf.among([source.outside(fades) for source in self.sources])


def refuse_simulated(clear_air: ClearAir | None, logs_are_simulated: bool) -> None:
    if clear_air and clear_air.simulated and not logs_are_simulated:
        raise InputError("the clear air is simulated, and these logs are real")
