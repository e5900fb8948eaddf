"""Every alarm that the station can raise, and what to do about it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    WARNING = "warning"
    CRITICAL = "critical"


@dataclass(frozen=True)
class AlarmKind:
    name: str
    title: str
    severity: Severity
    advice: str
    hold_off_s: float = 0.0  # the condition must last this long to raise the alarm
    clear_after_s: float = 0.0  # and be gone this long to clear it


RECEIVER_ALARM = AlarmKind(
    "receiver-alarm",
    "Receiver alarm",
    Severity.CRITICAL,
    "The carrier is unlocked, or the receiver's power supply has failed.",
    hold_off_s=1.5,
    clear_after_s=3.0,
)
NO_REPLY = AlarmKind(
    "no-reply",
    "No reply",
    Severity.CRITICAL,
    "Check that the receiver is on, and its cable, speed and address.",
    hold_off_s=2.5,
    clear_after_s=1.5,
)
PORT_LOST = AlarmKind(
    "port-lost",
    "Port lost",
    Severity.CRITICAL,
    "Check the cable and the adapter. Recording resumes by itself.",
    clear_after_s=1.5,
)
RECORDER_DOWN = AlarmKind(
    "recorder-not-running",
    "Recorder not running",
    Severity.CRITICAL,
    "Nothing is being recorded. Choose Station > Start recording.",
)
WRITE_FAILED = AlarmKind(
    "write-failed",
    "Write failed",
    Severity.CRITICAL,
    "Free or restore the disk, and leave the recorder running: it holds the rows until then.",
    clear_after_s=1.5,
)
CLOCK_STEPPED = AlarmKind(
    "clock-stepped",
    "Clock stepped",
    Severity.WARNING,
    "Times before or after the step are wrong. Check the computer's time service.",
)
CONVERTER_END = AlarmKind(
    "converter-end",
    "Level off scale",
    Severity.WARNING,
    "The level is at the converter's end, and is clipped. Centre it: Station > Calibration.",
    clear_after_s=30.0,
)
DISK_LOW = AlarmKind(
    "disk-low", "Disk low", Severity.WARNING, "Free some space in the data folder's disk."
)
FADE = AlarmKind(
    "fade", "Fade", Severity.WARNING, "Rain, snow on the dish, or a dish that has moved."
)
DEEP_FADE = AlarmKind("deep-fade", "Deep fade", Severity.CRITICAL, "The receiver may lose lock.")
SUN = AlarmKind(
    "sun",
    "Sun near the beam",
    Severity.WARNING,
    "Its noise may look like a fade.",
    clear_after_s=30.0,
)
EPHEMERIS_STALE = AlarmKind(
    "ephemeris-stale",
    "Ephemeris stale",
    Severity.WARNING,
    "Replace the file named under Station > Site, satellite and dish.",
)
WATCHER_DOWN = AlarmKind(
    "watcher-not-running",
    "Fades not watched",
    Severity.WARNING,
    "Recording goes on, without the fade, Sun and ephemeris alarms. See recorder.log.",
)
MIRROR_AWAY = AlarmKind(
    "mirror-away",
    "No second copy",
    Severity.WARNING,
    "Bring back the mirror's disk or share. The days that it missed are then copied.",
)
UPDATE_FAILED = AlarmKind(
    "update-failed",
    "Results not updated",
    Severity.WARNING,
    "The earlier results stand, and it is tried again every hour.",
)
ALERTS_REFUSED = AlarmKind(
    "alerts-refused",
    "Alerts refused",
    Severity.WARNING,
    "Put the address or the password right under Station > Alerts, and send a test.",
)

KINDS = {
    kind.name: kind
    for kind in (
        *(RECEIVER_ALARM, NO_REPLY, PORT_LOST, RECORDER_DOWN, WRITE_FAILED, CLOCK_STEPPED),
        *(CONVERTER_END, DISK_LOW, FADE, DEEP_FADE, SUN, EPHEMERIS_STALE, WATCHER_DOWN),
        *(MIRROR_AWAY, UPDATE_FAILED, ALERTS_REFUSED),
    )
}


NO_READING = "no-reading."


def no_reading(instrument: str) -> AlarmKind:
    advice = "Check the instrument and its cable. The beacon's recording goes on."
    return AlarmKind(
        NO_READING + instrument, f"No reading from {instrument}", Severity.WARNING, advice, 2.0
    )


def kind_named(name: str) -> AlarmKind:
    """Also for a name that only a newer recorder knows."""
    if name.startswith(NO_READING):
        return no_reading(name.removeprefix(NO_READING))
    return KINDS.get(name) or AlarmKind(name, name, Severity.WARNING, "")
