"""`status.json`: the recorder's heartbeat, link quality and alarms, rewritten every second."""

from __future__ import annotations

import dataclasses
import json
import math
import socket
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from processing.formats.writing.atomic import write_atomically
from processing.utc import duration, from_iso, iso
from resources import folders
from station.alarms.board import Alarm, State
from station.alarms.kinds import kind_named
from station.receivers.link import LinkCounts

FILE_NAME = "status.json"
STALE_AFTER_S = 5.0
_FORMAT, _VERSION = "fadewatch-status", 1
# Room to spare, so that on a full disk the file can still be rewritten where it lies.
_SIZE_BYTES = 8192


@dataclass(frozen=True)
class Sample:
    time_s: float
    counts: int | None
    level_db: float
    flags: int


@dataclass(frozen=True)
class InstrumentStatus:
    """How many of its telegrams were readings, were short or garbled, or reported a fault."""

    name: str
    good: int = 0
    garbled: int = 0
    faults: int = 0


@dataclass(frozen=True)
class Fade:
    """What the watcher makes of the present level.

    Attributes:
        depth_db: Under the clear sky; None if that is not known.
        unwatched: Why fades are not watched now; empty if they are.
        seconds_left: Until they are watched again, if that can be foreseen.
    """

    depth_db: float | None = None
    unwatched: str = ""
    seconds_left: float | None = None

    @property
    def depth_text(self) -> str:
        """The depth as every display gives it."""
        return "—" if self.depth_db is None else f"{max(0.0, self.depth_db):.1f} dB"

    @property
    def why_unwatched(self) -> str:
        """The reason, with the time left; empty while fades are watched."""
        if self.seconds_left is None or not self.unwatched:
            return self.unwatched
        unit_s = 10 if self.seconds_left < 60 else 60
        left_s = unit_s * max(1, math.ceil(self.seconds_left / unit_s))
        return f"{self.unwatched}, {duration(left_s)} left"


@dataclass(frozen=True)
class Status:
    running: bool  # false once the recorder has stopped in good order
    heartbeat_s: float
    started_s: float
    pid: int
    host: str
    profile: str
    port: str
    rate_hz: float
    simulated: bool
    last_sample: Sample | None
    link: LinkCounts
    answered_percent: float | None  # of the last hundred polls
    held_rows: int
    dropped_rows: int
    alarms: tuple[Alarm, ...]
    problem: str = ""  # why it stopped, or why it refused the last request
    clock_synchronised: bool | None = None
    warnings: tuple[str, ...] = ()  # worth knowing, but no alarm
    channel: str = ""
    channels: tuple[str, ...] = ()  # the station's others, each in a subfolder of that name
    instruments: tuple[InstrumentStatus, ...] = ()
    settings_folder: str = ""  # of the user who started it
    fade: Fade = Fade()
    calibration: dict[str, Any] = field(default_factory=dict)  # the fields of the one in use

    @property
    def present_sample(self) -> Sample | None:
        """The last one, unless it is too old to stand for the present."""
        sample = self.last_sample
        return (
            sample if sample and self.heartbeat_s - sample.time_s < 2 + 2 / self.rate_hz else None
        )

    @property
    def is_local(self) -> bool:
        return self.host == socket.gethostname()

    def is_started_by(self, profile: Path | None) -> bool:
        """Whether it is of this computer and that profile; or, if it has none, of this user."""
        if self.profile:
            return (
                self.is_local
                and bool(profile)
                and Path(self.profile).resolve() == Path(profile or "").resolve()
            )
        return self.is_local and self.settings_folder == str(folders.settings_folder())


def write_status(folder: Path, status: Status) -> None:
    values = dataclasses.asdict(status)
    values["alarms"] = [
        {
            "name": alarm.kind.name,
            "severity": alarm.kind.severity,
            "state": alarm.state,
            "since_s": alarm.since_s,
            "detail": alarm.detail,
        }
        for alarm in status.alarms
    ]
    text = json.dumps({"format": _FORMAT, "version": _VERSION, **_with_iso_times(values)})
    data = text.encode().ljust(_SIZE_BYTES - 1) + b"\n"
    try:
        write_atomically(folder / FILE_NAME, data, durable=False)
    except OSError:  # a full disk, or on Windows a reader that has the file open
        with (folder / FILE_NAME).open("r+b") as file:
            file.write(data)
            file.truncate()


def read_status(folder: Path) -> Status | None:
    """None if there is no status, or it was caught half rewritten."""
    try:
        values = json.loads((folder / FILE_NAME).read_bytes(), object_hook=_with_unix_times)
        values["link"] = LinkCounts(**_known(values["link"], LinkCounts))
        sample = values["last_sample"]
        values["last_sample"] = sample and Sample(**_known(sample, Sample))
        values["alarms"] = tuple(
            Alarm(
                kind_named(alarm["name"]), State(alarm["state"]), alarm["since_s"], alarm["detail"]
            )
            for alarm in values["alarms"]
        )
        values |= {name: tuple(values.get(name, ())) for name in ("warnings", "channels")}
        values["fade"] = Fade(**_known(values.get("fade", {}), Fade))
        listed = values.get("instruments", ())
        values["instruments"] = tuple(
            InstrumentStatus(**_known(own, InstrumentStatus)) for own in listed
        )
        return Status(**_known(values, Status))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _known(values: dict[str, Any], kind: type) -> dict[str, Any]:
    """A newer recorder may say more than this console knows about."""
    names = (field.name for field in dataclasses.fields(kind))
    return {name: values[name] for name in names if name in values}


def _with_iso_times(value: Any) -> Any:
    """Every `…_s` here is a moment, and is spelled `…_utc` in the file."""
    if isinstance(value, list | tuple):
        return [_with_iso_times(item) for item in value]
    if not isinstance(value, dict):
        return value
    return dict(
        (key[:-2] + "_utc", iso(item)) if key.endswith("_s") else (key, _with_iso_times(item))
        for key, item in value.items()
    )


def _with_unix_times(values: dict[str, Any]) -> dict[str, Any]:
    return dict(
        (key[:-4] + "_s", from_iso(item)) if key.endswith("_utc") else (key, item)
        for key, item in values.items()
    )
