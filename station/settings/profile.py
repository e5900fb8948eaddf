"""Everything about a station that is a setting."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from pathlib import Path

from processing.formats.logs.calibration import Calibration
from processing.geometry.earth_station import (
    Antenna,
    Atmosphere,
    EarthStation,
    Satellite,
    Signal,
    Site,
    SiteFacts,
)
from processing.geometry.mapped_climate import MappedClimate
from processing.parameters import Parameter, SettingError, Settings
from resources import folders
from station.instruments.instrument import Instrument
from station.receivers.link import driver_of, in_effect
from station.receivers.receiver import Receiver
from station.settings.alerts import Alerts
from station.settings.channel import Channel

SIMULATOR_PORT = "simulator"  # the recorder runs a simulated B150 of its own


@dataclass(frozen=True)
class AlarmLimits(Settings):
    """When the station raises and clears its alarms."""

    fade_warning_db: float = Parameter(
        "Fade", "dB", (0.3, 100), decimals=1, hint="under the expected clear-sky level"
    ).field(2.0)
    fade_critical_db: float = Parameter("Deep fade", "dB", (0.3, 100), decimals=1).field(10.0)
    fade_hysteresis_db: float = Parameter("Fade hysteresis", "dB", (0, 20), decimals=1).field(1.0)
    fade_hold_off_s: float = Parameter("A fade must last", "s", (0, 3600), decimals=0).field(10.0)
    fade_clear_after_s: float = Parameter("A fade clears after", "s", (0, 7200), decimals=0).field(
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
    page_folder: str = Parameter(
        "Status page also in", hint="a folder that a web server or a share gives to others"
    ).field("")


@dataclass(frozen=True)
class Profile(EarthStation):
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
        maps: What the ITU's maps gave for the site.
        instruments: The gauges and weather stations.
        is_assumed: The user has no profile, so its site and satellite are not known to be theirs.
    """

    receiver: Receiver = dataclasses.field(default_factory=Receiver)
    calibration: Calibration = dataclasses.field(default_factory=Calibration)
    recording: Recording = dataclasses.field(default_factory=Recording)
    atmosphere: Atmosphere = dataclasses.field(default_factory=Atmosphere)
    alarms: AlarmLimits = dataclasses.field(default_factory=AlarmLimits)
    path: Path | None = dataclasses.field(default=None, compare=False)
    alerts: Alerts = dataclasses.field(default_factory=Alerts)
    channels: tuple[Channel, ...] = ()
    signal: Signal | None = None
    maps: MappedClimate | None = dataclasses.field(default=None, compare=False)
    instruments: tuple[Instrument, ...] = ()
    is_assumed: bool = dataclasses.field(default=False, compare=False)

    def __post_init__(self) -> None:
        names = [self.channel_name.lower(), *(each.name.lower() for each in self.channels)]
        names += [each.name.lower() for each in self.instruments]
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
            instruments=(),
            signal=signal,
        )

    @property
    def data_folder(self) -> Path:
        """Where the day logs go; by default in the user's data folder."""
        if not self.recording.data_folder.strip():
            return folders.data_folder() / ("simulated" if self.simulated else "logs")
        return self.beside(self.recording.data_folder)

    @property
    def mirror_folder(self) -> Path | None:
        """Where finished days are copied, if anywhere."""
        name = self.recording.mirror_folder.strip()
        return self.beside(name) if name else None

    def results_folder(self, logs: Path | None = None) -> Path:
        """Of the nightly results; by default beside the logs, which may be in another folder."""
        name, logs = self.recording.results_folder.strip(), logs or self.data_folder
        return self.beside(name) if name else logs.with_name(f"{logs.name}-results")

    @property
    def ephemeris_file(self) -> Path | None:
        """The satellite's, if one is named."""
        return self.beside(self.satellite.ephemeris) if self.satellite.ephemeris.strip() else None

    def beside(self, name: str) -> Path:
        """The path that a name in the profile stands for."""
        return (self.path.parent if self.path else Path.cwd()) / Path(name).expanduser()

    @property
    def simulated(self) -> bool:
        """Whether the receiver is the built-in simulator."""
        return self.receiver.port == SIMULATOR_PORT

    def unnamed(self) -> Profile:
        """The same without the built-in names, for the status page and the alerts."""
        site = dataclasses.replace(self.site, name="Unnamed station")
        satellite = dataclasses.replace(self.satellite, name="Unknown satellite")
        return dataclasses.replace(self, site=site, satellite=satellite)

    def facts(self, *, is_assumed: bool = False) -> SiteFacts:
        """What a study keeps of it: no port, folder, address or password."""
        satellite = dataclasses.replace(self.satellite, ephemeris="", catalogue_id="", channel="")
        return SiteFacts(self.site, satellite, self.antenna, self.atmosphere, is_assumed, self.maps)

    def log_details(self, simulated: bool) -> dict[str, object]:
        """What the comments of a day log say about its source."""
        calibration, receiver = self.calibration, in_effect(self.receiver)
        details: dict[str, object] = {}
        if self.simulated or not self.is_assumed:
            details["station"] = self.site.name
            details["satellite"] = self.satellite.name
            details["frequency_ghz"] = self.satellite.frequency_ghz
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
