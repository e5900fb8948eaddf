"""The facts of an earth station that a profile and a study share: site, satellite and antenna."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

from processing.geometry.link import Link
from processing.geometry.look_angles import LookAngles, Observer, nominal_look_angles
from processing.geometry.mapped_climate import MappedClimate
from processing.parameters import Parameter, SettingError, Settings

_FROM_MAPS = "0 takes it from the ITU's maps"
_FROM_DISH = "0 takes it from the diameter"
_OF_BEAM = f"between the −3 dB points; {_FROM_DISH}"
_STATED_WITHIN_DEG = 0.5
_TILTS_DEG = {"vertical": 90, "horizontal": 0, "slant +45": 45, "slant -45": -45, "circular": 45}
_BUILT_IN_DEG = 37.55  # the built-in station's path elevation, which every profile starts from
# The built-in station's other values. Elsewhere they are left over from a copy of its profile.
_BUILT_IN_M, _BUILT_IN_BEAM_DEG, _BUILT_IN_GAIN_DB, _BUILT_IN_MERIT = 5.0, (0.16, 0.28), 58.4, 33.0
_BUILT_IN_SITE_DEG, _BUILT_IN_RAIN = (45.4, 9.48333), (34.19, 3.34, 46.9)
SAME_CLIMATE_DEG = 0.5
_LIGHT_M_GHZ = 0.299792458
_TAKEN = re.compile(
    r"commands|logbook|kept|earlier|truth|statistics|attenuation|minutes|scintillation|nul|con"
)


def check_channel_name(name: str) -> None:
    """It names a folder, on any system."""
    if not re.fullmatch(r"[^\W_](?:[\w.+-]{0,30}\w)?", name) or _TAKEN.fullmatch(name.lower()):
        raise SettingError("name", f"must be a short word that can name a folder, not {name!r}")


@dataclass(frozen=True)
class Signal(Settings):
    """What a channel measures."""

    name: str = Parameter("Name", hint="such as Q; its logs go in a subfolder of this name").field()
    frequency_ghz: float = Parameter("Frequency", "GHz", (1, 1000), decimals=4).field()
    polarisation: str = Parameter(
        "Polarisation",
        choices=("co-polar", "cross-polar"),
        hint="a cross-polar channel belongs to the co-polar one of its frequency",
    ).field("co-polar")
    turned_deg: float = Parameter(
        "Turned by", "°", (-90, 90), decimals=1, hint="its tilt, less the first channel's"
    ).field(0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_channel_name(self.name)

    @property
    def is_cross_polar(self) -> bool:
        """Whether it is the unwanted polarisation."""
        return self.polarisation == "cross-polar"


@dataclass(frozen=True)
class Site(Settings):
    """Where the antenna stands. The altitude is above sea level."""

    name: str = Parameter("Name").field()
    latitude_deg: float = Parameter("Latitude", "° N", (-90, 90), decimals=5).field()
    longitude_deg: float = Parameter("Longitude", "° E", (-180, 360), decimals=5).field()
    altitude_m: float = Parameter("Altitude", "m", (-500, 9000), decimals=1).field()

    @property
    def place(self) -> tuple[float, float, float]:
        """The latitude and longitude in degrees, and the altitude in m."""
        return self.latitude_deg, self.longitude_deg, self.altitude_m


@dataclass(frozen=True)
class Satellite(Settings):
    """The satellite and its beacon."""

    name: str = Parameter("Name").field()
    longitude_deg: float = Parameter("Nominal longitude", "° E", (-180, 360), decimals=3).field()
    frequency_ghz: float = Parameter("Beacon frequency", "GHz", (1, 1000), decimals=4).field()
    path_elevation_deg: float = Parameter(
        "Path elevation", "°", (0, 90), hint="for attenuation models; 0 takes it from the geometry"
    ).field(0.0)
    tilt_deg: float = Parameter(
        "Polarisation tilt (90 derives it)",
        "°",
        (-180, 180),
        decimals=1,
        hint="at the site, from horizontal; 90 derives it from the polarisation and the skew",
    ).field(90.0)
    ephemeris: str = Parameter(
        "Ephemeris file", hint="TLE, OMM or a table of the track; read again whenever it changes"
    ).field("")
    catalogue_id: str = Parameter(
        "Catalogue number", hint="or name, in the ephemeris file, such as 39215"
    ).field("")
    refraction: bool = Parameter("Add refraction", hint="to the elevation").field(False)
    channel: str = Parameter(
        "First channel's name", hint="if the station has others; by default its frequency"
    ).field("")
    polarisation: str = Parameter(
        "Polarisation", choices=tuple(_TILTS_DEG), hint="of the beacon, at the satellite"
    ).field("vertical")

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            check_channel_name(self.channel or "unnamed")
        except SettingError as error:
            raise SettingError("channel", error.complaint) from None


@dataclass(frozen=True)
class Antenna(Settings):
    """The receiving antenna."""

    diameter_m: float = Parameter("Diameter", "m", (0.05, 100)).field()
    beamwidth_azimuth_deg: float = Parameter(
        "Beamwidth in azimuth", "°", (0, 30), decimals=3, hint=_OF_BEAM
    ).field(0.0)
    beamwidth_elevation_deg: float = Parameter(
        "Beamwidth in elevation", "°", (0, 30), decimals=3, hint=_OF_BEAM
    ).field(0.0)
    tracking: bool = Parameter("Tracks the satellite").field(False)
    efficiency: float = Parameter("Efficiency", "", (0.01, 1)).field(0.6)
    gain_db: float = Parameter(
        "Gain at 20 GHz", "dB", (0, 100), decimals=1, hint=_FROM_DISH, unstated=0.0
    ).field(_BUILT_IN_GAIN_DB)
    merit_db_per_k: float = Parameter(
        "G/T at 20 GHz", "dB/K", (-50, 80), decimals=1, hint="0 if it is not known", unstated=0.0
    ).field(_BUILT_IN_MERIT)


@dataclass(frozen=True)
class Atmosphere(Settings):
    """The site's sounding station and rain climate, as ITU-R P.618 needs it."""

    wmo_station: str = Parameter("Sounding station", hint="its WMO number, for downloads").field("")
    climate: str = Parameter(
        "Monthly climate", choices=("none", "linate"), hint="for comparison, and as a last resort"
    ).field("none")
    rain_rate_001_mm_h: float = Parameter(
        "Rain rate at 0.01 %", "mm/h", (0, 300), hint=_FROM_MAPS
    ).field(0.0)
    rain_height_km: float = Parameter(
        "Rain height", "km", (0, 10), decimals=3, hint=_FROM_MAPS
    ).field(0.0)
    nwet: float = Parameter("Wet refractivity", "", (0, 300), decimals=1, hint=_FROM_MAPS).field(
        0.0
    )
    climatic_ratio: float = Parameter(
        "Climatic ratio", "", (0, 1), decimals=3, hint="from the map of ITU-R P.678; 0 if not known"
    ).field(0.0)

    @property
    def has_climate(self) -> bool:
        """Whether a monthly climate is named."""
        return self.climate != "none"


@dataclass(frozen=True)
class EarthStation:
    """An antenna at a site, and the satellite that it looks at."""

    site: Site
    satellite: Satellite
    antenna: Antenna

    @property
    def observer(self) -> Observer:
        """The site's position."""
        return Observer(self.site.latitude_deg, self.site.longitude_deg, self.site.altitude_m)

    @property
    def elevation_deg(self) -> float:
        """The path's: as stated, or else from the geometry. See `elevation_remark`."""
        stated_deg = self.satellite.path_elevation_deg
        is_left_over = stated_deg == _BUILT_IN_DEG and _is_far_from_geometry(self)
        return self.look_angles().elevation_deg if is_left_over or not stated_deg else stated_deg

    @property
    def tilt_deg(self) -> float:
        """The polarisation's, from horizontal: as stated, or else the satellite's plus its skew."""
        satellite = self.satellite
        if satellite.tilt_deg != 90:
            return satellite.tilt_deg
        skew_deg = 0 if satellite.polarisation == "circular" else self.look_angles().skew_deg
        return round(_TILTS_DEG[satellite.polarisation] + skew_deg, 2)

    @property
    def link(self) -> Link:
        """The beacon's frequency and the path's elevation."""
        return Link(self.satellite.frequency_ghz, round(max(self.elevation_deg, 0), 2))

    @property
    def beamwidths_deg(self) -> tuple[float, float]:
        """In azimuth and elevation: as stated, or else 70 λ/D, as for a usual dish."""
        dish = self.antenna
        stated_deg = dish.beamwidth_azimuth_deg, dish.beamwidth_elevation_deg
        own_deg = round(70 * _LIGHT_M_GHZ / self.satellite.frequency_ghz / dish.diameter_m, 3)
        own_deg = min(max(own_deg, 0.01), 30)
        if stated_deg == _BUILT_IN_BEAM_DEG and dish.diameter_m != _BUILT_IN_M:
            return own_deg, own_deg
        return stated_deg[0] or own_deg, stated_deg[1] or own_deg

    @property
    def gain_and_merit_db(self) -> tuple[float, float]:
        """At the beacon's frequency: the gain, by default the aperture's; and G/T, or NaN."""
        dish, frequency_ghz = self.antenna, self.satellite.frequency_ghz
        is_other = dish.diameter_m != _BUILT_IN_M
        gain_db = 0 if is_other and dish.gain_db == _BUILT_IN_GAIN_DB else dish.gain_db
        merit = 0 if is_other and dish.merit_db_per_k == _BUILT_IN_MERIT else dish.merit_db_per_k
        aperture = dish.efficiency * (math.pi * dish.diameter_m * 20 / _LIGHT_M_GHZ) ** 2
        at_20_ghz = gain_db or 10 * math.log10(aperture), merit or math.nan
        scaling_db = 20 * math.log10(frequency_ghz / 20)
        return round(at_20_ghz[0] + scaling_db, 2), round(at_20_ghz[1] + scaling_db, 2)

    def look_angles(self) -> LookAngles:
        """To the satellite's nominal longitude, without refraction."""
        site = self.site
        return nominal_look_angles(
            site.latitude_deg, site.longitude_deg, site.altitude_m, self.satellite.longitude_deg
        )


@dataclass(frozen=True)
class SiteFacts(EarthStation):
    """All that the models need of a station.

    Attributes:
        atmosphere: The sounding station and the rain climate.
        is_assumed: Nobody has said that the logs are from here, so nothing is predicted for them.
        maps: What the ITU's maps gave for the site. Those of another place are dropped.
    """

    atmosphere: Atmosphere = field(default_factory=Atmosphere)
    is_assumed: bool = False
    maps: MappedClimate | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.maps and not self.maps.is_at(*self.site.place):
            object.__setattr__(self, "maps", None)

    @property
    def rain_climate(self) -> tuple[float, ...]:
        """R0.01 in mm/h, the rain height in km and Nwet: as typed, or else as mapped, or NaN."""
        names = "rain_rate_001_mm_h", "rain_height_km", "nwet"
        typed = tuple(getattr(self.atmosphere, name) for name in names)
        away_deg = math.dist(self.site.place[:2], _BUILT_IN_SITE_DEG)
        if typed == _BUILT_IN_RAIN and away_deg > SAME_CLIMATE_DEG:
            typed = 0, 0, 0
        return tuple(
            t or getattr(self.maps, n, math.nan) for t, n in zip(typed, names, strict=True)
        )


def _is_far_from_geometry(station: EarthStation) -> bool:
    stated_deg, nominal_deg = (
        station.satellite.path_elevation_deg,
        station.look_angles().elevation_deg,
    )
    return bool(stated_deg) and abs(stated_deg - nominal_deg) >= _STATED_WITHIN_DEG


def elevation_remark(station: EarthStation) -> str:
    """What to tell the user if the stated path elevation and the geometry disagree."""
    if not _is_far_from_geometry(station):
        return ""
    stated_deg, nominal_deg = (
        station.satellite.path_elevation_deg,
        station.look_angles().elevation_deg,
    )
    fate = (
        "is left over from the built-in station, and is not used"
        if stated_deg == _BUILT_IN_DEG
        else "is used"
    )
    return (
        f"the path elevation of {stated_deg:g}° {fate}; the site and satellite give "
        f"{nominal_deg:.2f}°, and 0 would take that"
    )
