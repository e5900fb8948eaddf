"""Everything about a station that is a setting."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from processing.formats.logs.calibration import Calibration
from processing.geometry.link import Link
from processing.geometry.look_angles import LookAngles, nominal_look_angles
from processing.parameters import Parameter, SettingError, Settings
from station.receivers.link import driver_of, in_effect
from station.receivers.receiver import Receiver
from station.settings import folders
from station.settings.alerts import Alerts
from station.settings.channel import Channel, Signal, check_channel_name

SIMULATOR_PORT = "simulator"  # the recorder runs a simulated B150 of its own
_FROM_MAPS = "0 takes it from the ITU's maps, if the itur package is installed"
_STATED_WITHIN_DEG = 0.5
_TILTS_DEG = {"vertical": 90, "horizontal": 0, "slant +45": 45, "slant -45": -45, "circular": 45}
_BUILT_IN_DEG = 37.55  # the built-in station's path elevation, which every profile starts from


@dataclass(frozen=True)
class Site(Settings):
    """Where the antenna stands. The altitude is above sea level."""

    name: str = Parameter("Name").field()
    latitude_deg: float = Parameter("Latitude", "° N", (-90, 90), decimals=5).field()
    longitude_deg: float = Parameter("Longitude", "° E", (-180, 360), decimals=5).field()
    altitude_m: float = Parameter("Altitude", "m", (-500, 9000), decimals=1).field()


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
        "Tilt (90 derives it)",
        "°",
        (-180, 180),
        decimals=1,
        hint="at the site, from horizontal; 90 derives it from the polarisation and the skew",
    ).field(90.0)
    ephemeris: str = Parameter(
        "Ephemeris file", hint="TLE, OMM or a table of the track; read again whenever it changes"
    ).field("")
    catalogue_id: str = Parameter("Number or name in it", hint="as in 39215").field("")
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
        "Beamwidth in azimuth", "°", (0.01, 30), decimals=3, hint="between the −3 dB points"
    ).field()
    beamwidth_elevation_deg: float = Parameter(
        "Beamwidth in elevation", "°", (0.01, 30), decimals=3, hint="between the −3 dB points"
    ).field()
    tracking: bool = Parameter("Tracks the satellite").field(False)
    efficiency: float = Parameter("Efficiency", "", (0.01, 1)).field(0.6)
    gain_db: float = Parameter("Gain at 20 GHz", "dB", (0, 100), decimals=1).field(58.4)
    merit_db_per_k: float = Parameter("G/T at 20 GHz", "dB/K", (-50, 80), decimals=1).field(33.0)


@dataclass(frozen=True)
class AlarmLimits(Settings):
    """When the station raises and clears its alarms."""

    fade_warning_db: float = Parameter(
        "Fade", "dB", (0.3, 100), decimals=1, hint="under the expected clear-sky level"
    ).field(2.0)
    fade_critical_db: float = Parameter("Deep fade", "dB", (0.3, 100), decimals=1).field(10.0)
    fade_hysteresis_db: float = Parameter("Fade hysteresis", "dB", (0, 20), decimals=1).field(1.0)
    fade_hold_off_s: float = Parameter("A fade must last", "s", (0, 3600), decimals=0).field(10.0)
    fade_clear_after_s: float = Parameter("and be over for", "s", (0, 7200), decimals=0).field(
        600.0
    )
    unlocked_s: float = Parameter(
        "Receiver alarm or converter's end after", "s", (0, 3600), decimals=1
    ).field(1.5)
    no_reply_s: float = Parameter("No reply after", "s", (0, 3600), decimals=1).field(2.5)
    disk_low_mb: float = Parameter("Disk low under", "MB", (0, 1e9), decimals=0).field(200.0)
    sun_within_deg: float = Parameter(
        "Sun within", "°", (0, 10), hint="from its centre to the satellite"
    ).field(0.6)
    ephemeris_stale_days: float = Parameter(
        "Elements stale after", "days", (0.1, 366), decimals=1
    ).field(14.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fade_critical_db < self.fade_warning_db:
            raise SettingError(
                "fade_critical_db", f"must be at least the warning's {self.fade_warning_db:g} dB"
            )


@dataclass(frozen=True)
class Atmosphere(Settings):
    """The site's sounding station and rain climate, as ITU-R P.618 needs it."""

    wmo_station: str = Parameter("Sounding station", hint="its WMO number, for downloads").field("")
    climate: str = Parameter(
        "Monthly climate", choices=("none", "linate"), hint="for comparison, and as a last resort"
    ).field("none")
    rain_rate_001_mm_h: float = Parameter("R0.01", "mm/h", (0, 300), hint=_FROM_MAPS).field(0.0)
    rain_height_km: float = Parameter(
        "Rain height", "km", (0, 10), decimals=3, hint=_FROM_MAPS
    ).field(0.0)
    nwet: float = Parameter("Nwet", "", (0, 300), decimals=1, hint=_FROM_MAPS).field(0.0)

    @property
    def has_climate(self) -> bool:
        """Whether a monthly climate is named."""
        return self.climate != "none"


@dataclass(frozen=True)
class Recording(Settings):
    """Where the recorder writes, and what it does with finished days."""

    data_folder: str = Parameter(
        "Data folder", hint="for the day logs; if relative, it starts from the profile's folder"
    ).field("")
    mirror_folder: str = Parameter(
        "Second copy in", hint="on another disk or a share; finished days are copied there"
    ).field("")
    nightly: bool = Parameter(
        "Update results every night", hint="with the statistics and the report"
    ).field(False)
    results_folder: str = Parameter("Results folder", hint="by default beside the logs").field("")


@dataclass(frozen=True)
class Profile:
    """Everything about a station that is a setting: a section of `station.toml` each.

    Args:
        site: Where the antenna stands.
        satellite: What it looks at.
        antenna: Its size, beam and gain.
        receiver: The port and the sample rate.
        calibration: From counts to dB.
        recording: The folder of the day logs, their second copy and their nightly results.
        atmosphere: The sounding station and the rain climate.
        alarms: Their limits.
        path: The file, from whose folder relative names start; None if built in.
        alerts: Who is told of a fault.
        channels: Those besides the first, which the other sections describe.
        signal: In a profile from `each_channel`, which of those it is.
    """

    site: Site
    satellite: Satellite
    antenna: Antenna
    receiver: Receiver = dataclasses.field(default_factory=Receiver)
    calibration: Calibration = dataclasses.field(default_factory=Calibration)
    recording: Recording = dataclasses.field(default_factory=Recording)
    atmosphere: Atmosphere = dataclasses.field(default_factory=Atmosphere)
    alarms: AlarmLimits = dataclasses.field(default_factory=AlarmLimits)
    path: Path | None = dataclasses.field(default=None, compare=False)
    alerts: Alerts = dataclasses.field(default_factory=Alerts)
    channels: tuple[Channel, ...] = ()
    signal: Signal | None = None

    def __post_init__(self) -> None:
        names = [self.channel_name.lower(), *(each.name.lower() for each in self.channels)]
        if twice := [name for name in names if names.count(name) > 1]:
            raise SettingError("channels", f"must differ in name, and two are called {twice[0]}")
        signals = [each.signal for each in self.channels]
        beacons_ghz = [s.frequency_ghz for s in signals if not s.is_cross_polar]
        beacons_ghz.append(self.satellite.frequency_ghz)
        if lone := [s.name for s in signals if s.frequency_ghz not in beacons_ghz]:
            raise SettingError("channels", f"lack a co-polar one at the frequency of {lone[0]}")

    @property
    def channel_name(self) -> str:
        """Of the first channel; empty if it is the only one."""
        if self.signal or not self.channels:
            return self.signal.name if self.signal else ""
        return self.satellite.channel or f"{self.satellite.frequency_ghz:.0f}GHz"

    def each_channel(self) -> dict[str, Profile]:
        """By name, the first first: a profile by which that channel is recorded as if alone."""
        return {self.channel_name: self} | {own.name: self._of(own) for own in self.channels}

    def _of(self, channel: Channel) -> Profile:
        signal, mirror = channel.signal, self.mirror_folder
        folders = (str(own / signal.name) if own else "" for own in (self.data_folder, mirror))
        return dataclasses.replace(
            self,
            satellite=dataclasses.replace(self.satellite, frequency_ghz=signal.frequency_ghz),
            receiver=channel.receiver,
            calibration=channel.calibration,
            recording=Recording(next(folders), next(folders)),
            alerts=dataclasses.replace(self.alerts, heartbeat_url=""),
            channels=(),
            signal=signal,
        )

    @property
    def data_folder(self) -> Path:
        """Where the day logs go; by default in the user's data folder."""
        if not self.recording.data_folder.strip():
            return folders.data_folder() / ("simulated" if self.simulated else "logs")
        return self._beside(self.recording.data_folder)

    @property
    def mirror_folder(self) -> Path | None:
        """Where finished days are copied, if anywhere."""
        name = self.recording.mirror_folder.strip()
        return self._beside(name) if name else None

    def results_folder(self, logs: Path | None = None) -> Path:
        """Of the nightly results; by default beside the logs, which may be in another folder."""
        name, logs = self.recording.results_folder.strip(), logs or self.data_folder
        return self._beside(name) if name else logs.with_name(f"{logs.name}-results")

    @property
    def ephemeris_file(self) -> Path | None:
        """The satellite's, if one is named."""
        return self._beside(self.satellite.ephemeris) if self.satellite.ephemeris.strip() else None

    def _beside(self, name: str) -> Path:
        return (self.path.parent if self.path else Path.cwd()) / Path(name).expanduser()

    @property
    def simulated(self) -> bool:
        """Whether the receiver is the built-in simulator."""
        return self.receiver.port == SIMULATOR_PORT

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

    def look_angles(self) -> LookAngles:
        """To the satellite's nominal longitude, without refraction."""
        site = self.site
        return nominal_look_angles(
            site.latitude_deg, site.longitude_deg, site.altitude_m, self.satellite.longitude_deg
        )

    def log_details(self, simulated: bool) -> dict[str, object]:
        """What the comments of a day log say about its source."""
        calibration, receiver = self.calibration, in_effect(self.receiver)
        details: dict[str, object] = {
            "station": self.site.name,
            "satellite": self.satellite.name,
            "frequency_ghz": self.satellite.frequency_ghz,
        }
        details |= {"channel": self.channel_name} if self.channel_name else {}
        details |= {"polarisation": self.signal.polarisation} if self.signal else {}
        if driver_of(receiver).gives_counts:
            line = ("volts_ref", "level_ref_db", "slope_db_per_v")
            details |= {name: getattr(calibration, name) for name in line}
            details |= {"volts_span": "0 to 10"} if calibration.unipolar else {}
            details |= {"correction": calibration.correction} if calibration.corrects else {}
        else:
            details["driver"] = receiver.driver
        return details | {"rate_hz": receiver.rate_hz, "simulated": "yes" if simulated else "no"}


def _is_far_from_geometry(profile: Profile) -> bool:
    stated_deg, nominal_deg = (
        profile.satellite.path_elevation_deg,
        profile.look_angles().elevation_deg,
    )
    return bool(stated_deg) and abs(stated_deg - nominal_deg) >= _STATED_WITHIN_DEG


def elevation_remark(profile: Profile) -> str:
    """What to tell the user if the stated path elevation and the geometry disagree."""
    if not _is_far_from_geometry(profile):
        return ""
    stated_deg, nominal_deg = (
        profile.satellite.path_elevation_deg,
        profile.look_angles().elevation_deg,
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


SECTIONS: dict[str, type[Settings]] = {
    "site": Site,
    "satellite": Satellite,
    "antenna": Antenna,
    "receiver": Receiver,
    "calibration": Calibration,
    "recording": Recording,
    "atmosphere": Atmosphere,
    "alarms": AlarmLimits,
    "alerts": Alerts,
}
