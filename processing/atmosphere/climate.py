"""A site's published monthly climate: for comparison, and as a last resort."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass

import numpy as np

import resources
from processing.atmosphere.clear_air import ClearAir
from processing.atmosphere.coefficients import ReferenceModel
from processing.geometry.link import Link
from processing.series import Floats
from processing.utc import YEAR_S

_MID_MONTHS = (np.arange(12) + 0.5) / 12


@dataclass(frozen=True)
class Climate:
    """A site's published means. Each list has a value a month, from January.

    Attributes:
        title: The site, the years and the publisher.
        frequency_ghz: For which the attenuations were published.
        elevation_deg: Of the path for which they were published.
        oxygen_db: Attenuation by oxygen along that path.
        vapour_db: The same by water vapour.
        cloud_db: The same by cloud.
        vapour_mm: Vertical column of water vapour, V.
        liquid_mm: Vertical column of cloud liquid, L.
        vapour_db_per_mm: Mass absorption coefficient aV, at the zenith.
        liquid_db_per_mm: Mass absorption coefficient aL, at the zenith.
        tmr_k: Mean radiating temperature, averaged at the zenith.
        tb_k: Brightness temperature, averaged at the zenith.
        cycle_mean_db: Mean of the yearly sinusoid fitted to the vapour attenuation.
        cycle_amplitude_db: Its amplitude.
    """

    title: str
    frequency_ghz: float
    elevation_deg: float
    oxygen_db: list[float]
    vapour_db: list[float]
    cloud_db: list[float]
    vapour_mm: list[float]
    liquid_mm: list[float]
    vapour_db_per_mm: float
    liquid_db_per_mm: float
    tmr_k: float
    tb_k: float
    cycle_mean_db: float
    cycle_amplitude_db: float

    @classmethod
    def named(cls, name: str) -> Climate:
        """A climate that ships with the program, such as "linate"."""
        return cls(**tomllib.loads((resources.CLIMATES / f"{name}.toml").read_text("utf-8")))

    def monthly(self, link: Link) -> dict[str, Floats]:
        """The monthly lists and `total_db` on another link, scaled as a reference atmosphere is."""
        model, at = ReferenceModel(1005.0), (np.zeros(1), np.array([286.0]))
        new, old = model.at(link, *at), model.at(Link(self.frequency_ghz, self.elevation_deg), *at)
        parts = {
            "oxygen_db": np.array(self.oxygen_db) * new.oxygen_db / old.oxygen_db,
            "vapour_db": np.array(self.vapour_db) * new.vapour_db_per_mm / old.vapour_db_per_mm,
            "cloud_db": np.array(self.cloud_db) * new.liquid_db_per_mm / old.liquid_db_per_mm,
        }
        columns = {"vapour_mm": np.array(self.vapour_mm), "liquid_mm": np.array(self.liquid_mm)}
        return parts | {"total_db": np.sum(list(parts.values()), axis=0)} | columns


@dataclass(frozen=True, eq=False)
class ClimateClearAir(ClearAir):
    """The clear air of a climate's monthly means, joined by straight lines."""

    name = "climate"
    title: str
    link: Link
    monthly_db: Floats

    @classmethod
    def of(cls, climate: Climate, link: Link) -> ClimateClearAir:
        """Work out each month's attenuation on a link."""
        return cls(climate.title, link, climate.monthly(link)["total_db"])

    @property
    def source(self) -> str:
        return f"monthly climate, not measured ({self.title}), at {self.link}"

    def at(self, time_s: Floats) -> Floats:
        return np.interp(time_s / YEAR_S, _MID_MONTHS, self.monthly_db, period=1)

    def details(self) -> dict[str, object]:
        return {"monthly_db": self.monthly_db.round(4).tolist()}


def linate_tmr_k(vapour_mm: Floats, liquid_mm: Floats | float) -> Floats:
    """The zenith Tmr published for Linate at 19.701 GHz. It diverges, so L stops at 0.6 mm."""
    held_mm, root = np.clip(liquid_mm, 1e-9, 0.6), np.sqrt(vapour_mm)
    offset_k = 241.2 - 16 * (held_mm - 0.07) * np.log(0.12 - 0.9 * np.log(held_mm))
    cloudy_k = (7.5349 - 3.3984 * held_mm) * root + offset_k
    return np.where(np.greater(liquid_mm, 0), cloudy_k, 7.422 * root + 247.378)
