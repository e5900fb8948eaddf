"""What the ITU's maps give for one place. A profile and a study keep it, to work without them."""

from __future__ import annotations

from dataclasses import dataclass

from processing.parameters import Parameter, SettingError, Settings

_SAME_PLACE_DEG, _SAME_HEIGHT_M = 0.002, 2.0


@dataclass(frozen=True)
class MappedClimate(Settings):
    """A site's average year. The last three are exceeded for each of `percents` of the time."""

    latitude_deg: float = Parameter("Latitude", "° N", (-90, 90)).field()
    longitude_deg: float = Parameter("Longitude", "° E", (-180, 360)).field()
    altitude_m: float = Parameter("Altitude", "m", (-500, 9000)).field()
    editions: str = Parameter("Editions").field()
    rain_rate_001_mm_h: float = Parameter("R0.01", "mm/h", (0, 300)).field()
    rain_height_km: float = Parameter("Rain height", "km", (0, 10)).field()
    nwet: float = Parameter("Nwet", "", (0, 300)).field()
    temperature_k: float = Parameter("Mean temperature", "K", (180, 330)).field()
    monthly_temperature_k: tuple[float, ...] = Parameter("Each month's", "K", (180, 330)).field()
    monthly_rain_mm: tuple[float, ...] = Parameter("Each month's rain", "mm", (0, 5000)).field()
    percents: tuple[float, ...] = Parameter("Percentages", "%", (0.1, 99)).field()
    vapour_mm: tuple[float, ...] = Parameter("Integrated vapour", "mm", (0.001, 200)).field()
    vapour_g_per_m3: tuple[float, ...] = Parameter("Surface vapour", "g/m³", (0, 80)).field()
    liquid_mm: tuple[float, ...] = Parameter("Cloud water at 0 °C", "mm", (0, 20)).field()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.percents or list(self.percents) != sorted(set(self.percents)):
            raise SettingError("percents", "must rise")
        for name, value in vars(self).items():
            wanted = 12 if name.startswith("monthly") else len(self.percents)
            if isinstance(value, tuple) and len(value) != wanted:
                raise SettingError(name, f"must have {wanted} values")

    def is_at(self, latitude_deg: float, longitude_deg: float, altitude_m: float) -> bool:
        """Whether it was looked up for that place."""
        east_deg = (longitude_deg - self.longitude_deg + 180) % 360 - 180
        away_deg = max(abs(latitude_deg - self.latitude_deg), abs(east_deg))
        return away_deg <= _SAME_PLACE_DEG and abs(altitude_m - self.altitude_m) <= _SAME_HEIGHT_M
