"""What the user chose for a run, on the command line or in Python."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from processing.atmosphere.surface import MODELS
from processing.errors import InputError, flag_for
from processing.events import Event
from processing.parameters import SettingError, Settings

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Choices:
    """Each is the option of `process` of the same name, less its unit."""

    station: Path | None = None
    method: str | None = None
    events: Path | Sequence[Event] | None = None
    gauge: Path | None = None
    template: Path | None = None
    frequency_ghz: float | None = None
    elevation_deg: float | None = None
    wmo: str | None = None
    soundings: Sequence[Path] = ()
    radiometer: Sequence[Path] = ()
    weather: Sequence[Path] = ()
    climate: bool = False
    channels_ghz: Sequence[float] = ()
    surface_model: str = MODELS[0]
    clear_air_db: Sequence[float] = ()
    others: Mapping[str, Any] = field(default_factory=dict)  # among them, fields of `Settings`

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> Choices:
        """None stands for not chosen."""
        given = {name: value for name, value in values.items() if value is not None}
        own = {f.name: given.pop(f.name) for f in dataclasses.fields(cls) if f.name in given}
        return cls(**own, others=given)

    def settings(self, defaults: S) -> S:
        return overridden(defaults, **{n: self.others.get(n) for n, *_ in defaults.parameters()})

    def flags_of(self, defaults: Settings) -> list[str]:
        return [flag_for(name) for name, *_ in defaults.parameters() if name in self.others]


def overridden(settings: S, **values: object) -> S:
    """`settings` with those of `values` that were given. An error names the option."""
    try:
        return dataclasses.replace(settings, **{k: v for k, v in values.items() if v is not None})
    except SettingError as error:
        raise InputError(f"{flag_for(error.name)} {error.complaint}") from None
