"""`record`: the recorder, with no window."""

from __future__ import annotations

import argparse
import dataclasses
import math
import sys
from pathlib import Path

from fadewatch.cli.terminal import on_stop_signal, warn
from fadewatch.cli.windows import end_quietly_in_a_crash, stay_awake
from fadewatch.flags.options import Commands, add_command, overridden, positive
from station.clock import is_synchronised
from station.receivers.link import check_port
from station.receivers.receiver import drivers
from station.recorder.channels import Station
from station.recorder.scheduled_tasks import UNSYNCHRONISED
from station.recorder.supervisor import Supervisor
from station.settings.profile import Profile
from station.settings.profile_file import load_profile


def add_to(commands: Commands) -> None:
    example = "--port /dev/ttyUSB0 --data ~/beacon\n--driver text --port udp://127.0.0.1:2000"
    parser = add_command(
        commands, "record", "record the receiver, with no window", example, _record
    )
    add = parser.add_argument
    port = "a device, COM3, socket://HOST:PORT, rfc2217://… or udp://ADDRESS:PORT"
    add("--port", help=f"{port} (default: the profile's)")
    add("--driver", choices=drivers(), help="the kind of receiver (default: the profile's)")
    add("--sender", metavar="ADDRESS", help="take datagrams from this address alone")
    add("--data", metavar="DIR", type=Path, help="folder for the day logs (default: the profile's)")
    add("--rate", metavar="HZ", type=positive, help="samples a second (default: the profile's)")
    add("--duration", metavar="S", type=positive, default=math.inf, help="stop after this long")
    add(
        "--restart",
        nargs="?",
        choices=("never", "crash", "always"),
        const="crash",
        default="never",
        help="start again after a crash; with always, also if it cannot start at all",
    )
    add("--supervised-for", type=float, help=argparse.SUPPRESS)  # seconds, as `--restart` runs it


def _record(parsed: argparse.Namespace) -> int:
    if parsed.supervised_for:
        parsed.restart, parsed.duration = "never", parsed.supervised_for
    at_start = load_profile(parsed.station)

    def with_options(profile: Profile) -> Profile:
        """An option stands until its setting is changed in the profile."""
        receiver, before = profile.receiver, at_start.receiver
        if parsed.port not in (None, receiver.port) and receiver.port == before.port:
            receiver = overridden(receiver, port=parsed.port, usb_serial_number="")
        for name in ("driver", "sender"):
            if getattr(receiver, name) == getattr(before, name):
                receiver = overridden(receiver, **{name: getattr(parsed, name)})
        if receiver.rate_hz == before.rate_hz:
            receiver = overridden(receiver, rate_hz=parsed.rate)
        profile = dataclasses.replace(profile, receiver=receiver)
        return profile.unnamed() if profile.is_assumed and not profile.simulated else profile

    profile = with_options(at_start)
    folder = (parsed.data or profile.data_folder).absolute()
    stay_awake()
    if parsed.restart != "never":
        if not profile.simulated:
            check_port(profile.receiver)
        supervisor = Supervisor(parsed.arguments, folder, is_patient=parsed.restart == "always")
        on_stop_signal(supervisor.stop)
        end_quietly_in_a_crash()
        return supervisor.run(parsed.duration)
    recorder = Station(profile, folder, lambda: with_options(load_profile(parsed.station)))
    on_stop_signal(recorder.stop)
    if sys.stderr.isatty() and profile.receiver.port:
        print(f"Recording {profile.receiver.port} into {folder}. Ctrl-C stops.", file=sys.stderr)
        if is_synchronised() is False:
            warn(UNSYNCHRONISED)
    samples = recorder.run(parsed.duration)
    print(f"{samples} samples recorded in {folder}")
    return 0
