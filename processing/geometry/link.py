"""The frequency and elevation of a path."""

from __future__ import annotations

from dataclasses import dataclass

from processing.parameters import Parameter, Settings


@dataclass(frozen=True)
class Link(Settings):
    """The frequency of a slant path, and its apparent elevation at the ground."""

    frequency_ghz: float = Parameter(
        "Frequency", "GHz", (1, 1000), decimals=3, hint="of the link"
    ).field()
    elevation_deg: float = Parameter("Elevation", "°", (0, 90), hint="of the path").field()

    def __str__(self) -> str:
        return f"{self.frequency_ghz:g} GHz, {self.elevation_deg:.4g}°"
