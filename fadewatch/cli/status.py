"""`status`: the station's state, for a person, cron or a monitoring system."""

from __future__ import annotations

import argparse
import json
import time
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fadewatch.flags.options import Commands, add_command
from processing.formats.logbook import Holds, one_line
from processing.series import Flag
from processing.utc import iso
from station.alarms.board import State
from station.live.control import is_beating
from station.live.folder_lock import is_locked
from station.live.status import Fade, read_status
from station.settings.profile_file import load_profile

IN_ALARM, NOT_RECORDING = 3, 4


def add_to(commands: Commands) -> None:
    summary = (
        f"print the station's state; exit {IN_ALARM} in alarm, {NOT_RECORDING} if not recording"
    )
    parser = add_command(commands, "status", summary, "--data ~/beacon", _status)
    parser.add_argument("--data", metavar="DIR", type=Path, help="(default: the profile's)")
    parser.add_argument("--json", action="store_true", help="print JSON")


def _status(parsed: argparse.Namespace) -> int:
    profile = load_profile(parsed.station)
    state = _state(folder := parsed.data or profile.data_folder)
    first = read_status(folder)
    others = {name: _state(folder / name) for name in (first.channels if first else ())}
    every = [state, *others.values()]
    if parsed.json:
        named = {first.channel: dict(state)} | others if first and others else {}
        print(json.dumps(state | ({"channels": named} if named else {}), indent=2))
    else:
        print(*("\n".join(_lines(own)) for own in every), sep="\n\n")
    if not state["recording"]:
        return NOT_RECORDING
    return IN_ALARM if any(own["state"] != "ok" for own in every) else 0


def _state(folder: Path) -> dict[str, Any]:
    status = read_status(folder) or read_status(folder)  # the first may catch it half written
    # A lock that is free shows a kill at once, but one on another computer may not be seen at all.
    is_dead = status is not None and status.is_local and is_locked(folder) is False
    recording = not is_dead and is_beating(folder, status)
    state: dict[str, Any] = {"data": str(folder), "recording": recording, "alarms": []}
    if status:
        sample, fade = status.last_sample, status.fade if recording else Fade()
        state |= {
            "heartbeat_utc": iso(status.heartbeat_s),
            "channel": status.channel,
            "port": status.port,
            "rate_hz": status.rate_hz,
            "simulated": status.simulated,
            "sample_utc": sample and iso(sample.time_s),
            "level_db": sample and round(sample.level_db, 2),
            "locked": sample and not sample.flags & Flag.ALARM,
            "fade_db": None if fade.depth_db is None else round(max(0.0, fade.depth_db), 1),
            "fades_not_watched": fade.why_unwatched or None,
            "answered_percent": status.answered_percent,
            "problem": status.problem,
            "clock_synchronised": status.clock_synchronised,
            "warnings": status.warnings,
            "instruments": list(map(asdict, status.instruments)),
            "maintenance": (own := Holds.at(folder, time.time()).of())
            and {"until_utc": iso(own.end_s), "reason": one_line(own)},
            "alarms": [
                {
                    "name": alarm.kind.name,
                    "title": alarm.kind.title,
                    "severity": alarm.kind.severity,
                    "state": alarm.state,
                    "since_utc": iso(alarm.since_s),
                    "detail": alarm.detail,
                }
                for alarm in status.alarms
            ],
        }
    in_alarm = any(alarm["state"] is not State.CLEARED for alarm in state["alarms"])
    state["state"] = "not recording" if not recording else "alarm" if in_alarm else "ok"
    return state


def _lines(state: dict[str, Any]) -> Iterator[str]:
    badge = " (SIMULATED)" if state.get("simulated") else ""
    channel = f"{state['channel']}, " if state.get("channel") else ""
    but = ", but fades are not watched" if state.get("fades_not_watched") else ""
    yield f"{state['state'].upper()}: {channel}{state['data']}{badge}{but}"
    if "heartbeat_utc" not in state:
        yield "No recorder has run in this folder."
        return
    yield "Recorder   {port} at {rate_hz:g} Hz, last heard {heartbeat_utc}".format(**state)
    if state["sample_utc"]:
        level = f"{state['level_db']:.2f} dB, locked" if state["locked"] else "unlocked"
        yield f"Level      {level}, at {state['sample_utc']}"
    if state["fades_not_watched"]:
        yield f"Fades      not watched: {state['fades_not_watched']}"
    elif state["fade_db"] is not None:
        yield f"Fade       {state['fade_db']:.1f} dB"
    if state["answered_percent"] is not None:
        yield f"Link       {state['answered_percent']:.0f} % of recent polls answered"
    for own in state["instruments"]:
        yield "Instrument {name}: {good} readings, {garbled} garbled, {faults} faults".format(**own)
    if state["maintenance"]:
        yield "Maintenance until {until_utc}: {reason}".format(**state["maintenance"])
    if state["problem"]:
        yield f"Problem    {state['problem']}"
    yield from (f"Warning    {text}" for text in state["warnings"])
    for alarm in state["alarms"]:
        detail = f": {alarm['detail']}" if alarm["detail"] else ""
        yield f"Alarm      {alarm['title']}, {alarm['state']}, from {alarm['since_utc']}{detail}"
