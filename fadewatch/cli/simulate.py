"""`simulate`: serve a simulated B150, or write days of logs with their truth."""

from __future__ import annotations

import argparse
import math
import time
from dataclasses import replace
from pathlib import Path

from fadewatch.cli.terminal import on_stop_signal, progress_bar
from fadewatch.flags.options import Commands, add_command, calendar_date, overridden, positive
from processing.errors import InputError
from processing.formats.writing.stage import staged
from processing.utc import DAY_S, day_of, midnight_s
from station.receivers.receiver import drivers
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Quirk, Sky
from station.simulator.channels import with_channels
from station.simulator.logs import write_simulated_logs
from station.simulator.server import by_udp, on_any_port, on_socket, simulated

_LIMITS = {
    "seed": (0, 2**32),
    "tcp": (0, 65535),
    "udp": (1, 65535),
    "faults": (0, 1),
    "days": (1, 3660),
    "rate": (0.001, 10),
}


def add_to(commands: Commands) -> None:
    summary = "serve a simulated receiver, or write simulated logs with their truth"
    example = "--tcp 5150 --faults 0.1\n--out simulated --days 14 --seed 7"
    parser = add_command(commands, "simulate", summary, example, _simulate)
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="chooses the weather")
    parser.add_argument(
        "--quirk",
        choices=list(map(str, Quirk)),
        action="append",
        help="add something that real stations do; may be repeated",
    )
    add = parser.add_argument_group("serving (prints the port to record from)").add_argument
    add("--tcp", metavar="PORT", type=int, help="a loopback port, 0 for any (default: a pty)")
    add("--udp", metavar="PORT", type=int, help="send datagrams to this loopback port")
    add("--driver", choices=drivers(), help="the kind of receiver (default: the profile's)")
    add(
        "--faults",
        metavar="SHARE",
        type=float,
        default=0,
        help="share of a B150's replies with line faults",
    )
    add("--duration", metavar="S", type=positive, default=math.inf, help="stop after this long")
    add = parser.add_argument_group("writing logs").add_argument
    add("--out", metavar="DIR", type=Path, help="write day logs here, and their truth in DIR/truth")
    add("--days", metavar="N", type=int, help="how many (default 1)")
    add("--start", metavar="YYYY-MM-DD", type=calendar_date, help="(default: to end yesterday)")
    add("--channels", action="store_true", help="add a second beacon and a cross-polar channel")
    add("--gauge", action="store_true", help="add a rain gauge's readings, in DIR/rain")
    add("--rate", metavar="HZ", type=float, help="samples a second (default 1)")


def _simulate(parsed: argparse.Namespace) -> None:
    for name, (low, high) in _LIMITS.items():
        if (value := getattr(parsed, name)) is not None and not low <= value <= high:
            raise InputError(f"--{name} must be from {low} to {high}, not {value}")
    if parsed.out:
        _write(parsed)
    elif parsed.days or parsed.start or parsed.rate or parsed.channels or parsed.gauge:
        raise InputError(
            "--days, --start, --rate, --channels and --gauge are for logs, which need --out DIR"
        )
    else:
        _serve(parsed)


def _sky(parsed: argparse.Namespace) -> Sky:
    return Sky(parsed.seed, quirks=tuple(map(Quirk, parsed.quirk or ())))


def _write(parsed: argparse.Namespace) -> None:
    days = parsed.days or 1
    start_s = midnight_s(parsed.start or day_of(time.time() - days * DAY_S))
    sky, profile = _sky(parsed), load_profile(parsed.station)
    profile = with_channels(profile) if parsed.channels else profile
    rate_hz = parsed.rate or 1.0
    with progress_bar() as progress:
        write_simulated_logs(
            sky, profile, parsed.out, start_s, days, rate_hz, progress, with_gauge=parsed.gauge
        )
    if parsed.channels:
        with staged(parsed.out, filter(None, [profile.path])) as stage:
            save_profile(replace(profile, recording=Recording(".")), stage.path / "station.toml")
    print(f"{days} simulated days from {day_of(start_s)} written to {parsed.out}")


def _serve(parsed: argparse.Namespace) -> None:
    profile, sky = load_profile(parsed.station), _sky(parsed)
    profile = replace(profile, receiver=overridden(profile.receiver, driver=parsed.driver))
    receiver = simulated(profile, lambda: sky, parsed.faults)
    line = on_any_port(receiver) if parsed.tcp is None else on_socket(receiver, parsed.tcp)
    stopped: list[bool] = []
    on_stop_signal(lambda: stopped.append(True))
    end_s = time.monotonic() + parsed.duration
    with by_udp(receiver, parsed.udp) if parsed.udp else line as port:
        print(port, flush=True)
        while not stopped and time.monotonic() < end_s:
            time.sleep(0.1)
