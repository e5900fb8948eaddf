"""The station that a first start opens: simulated, with a history, in a folder of its own."""

from __future__ import annotations

import dataclasses
import time
from pathlib import Path

import resources
from processing.formats.logs import day_log
from processing.formats.writing.atomic import write_atomically
from processing.utc import DAY_S, day_of, day_span
from processing.workers import Progress, unwatched
from resources import folders
from station.receivers.receiver import Receiver
from station.settings.profile import SIMULATOR_PORT, Profile, Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import air, instruments
from station.simulator.channels import with_channels
from station.simulator.logs import log_text, sample_times_s
from station.simulator.moves import DEMONSTRATION_SKY, ephemeris_text, sky_of

HISTORY_DAYS = 14
_EPHEMERIS, _FORESEEN_S = "simulated-track.csv", 90 * DAY_S


def _profile_path() -> Path:
    return folders.data_folder() / "demonstration" / "station.toml"


def demonstration_profile() -> Profile:
    _write_ephemeris(time.time())
    if _profile_path().exists():
        profile = load_profile(_profile_path())
        return (
            profile
            if profile.satellite.channel and profile.instruments
            else save_profile(_equipped(profile), _profile_path())
        )
    usual = load_profile(resources.DEFAULT_STATION)
    profile = dataclasses.replace(
        usual,
        site=dataclasses.replace(usual.site, name="Demonstration station"),
        satellite=dataclasses.replace(usual.satellite, ephemeris=_EPHEMERIS),
        receiver=Receiver(port=SIMULATOR_PORT),
        recording=Recording(data_folder=logs_folder().name),
    )
    return save_profile(_equipped(profile), _profile_path())


def _equipped(profile: Profile) -> Profile:
    profile = profile if profile.satellite.channel else with_channels(profile)
    return dataclasses.replace(profile, instruments=(instruments.GAUGE,))


def _write_ephemeris(now_s: float) -> None:
    path = _profile_path().with_name(_EPHEMERIS)
    path.parent.mkdir(parents=True, exist_ok=True)
    span_s = now_s - (HISTORY_DAYS + 2) * DAY_S, now_s + _FORESEEN_S
    write_atomically(path, ephemeris_text(DEMONSTRATION_SKY, *span_s), durable=False)


def is_demonstration(profile: Profile) -> bool:
    return profile.path == _profile_path()


def logs_folder() -> Path:
    return _profile_path().with_name("logs")


def air_folder(kind: str) -> Path:
    return _profile_path().with_name(kind)


def write_air_history(now_s: float) -> None:
    first_s = (now_s // DAY_S - HISTORY_DAYS) * DAY_S
    air.write_air(DEMONSTRATION_SKY, _profile_path().parent, first_s, now_s, anew=False)


def wettest_day_s(now_s: float) -> tuple[float, float]:
    """A day of the history that is worth showing first."""
    events = DEMONSTRATION_SKY.events(now_s - (HISTORY_DAYS - 1) * DAY_S, now_s - DAY_S)
    deepest = max(events, key=lambda event: event.peak_db or 0, default=None)
    return day_span(day_of((deepest.start_s + deepest.end_s) / 2 if deepest else now_s))


def write_history(
    profile: Profile, now_s: float, days_ago: range, progress: Progress = unwatched
) -> None:
    """Fill those days up to `now_s`, as if the station had never stopped.

    No recorder may be running on a day that this writes to.
    """
    sky = sky_of(profile.data_folder)
    for done, ago in enumerate(days_ago):
        progress("Simulating history", done, len(days_ago))
        midnight_s, truth = (now_s // DAY_S - ago) * DAY_S, None
        for each in (own for own in profile.instruments if own.port == SIMULATOR_PORT):
            instruments.write_day(sky, each, profile.data_folder / each.name, midnight_s, now_s)
        for own in profile.each_channel().values():
            own.data_folder.mkdir(parents=True, exist_ok=True)
            path = day_log.day_file(own.data_folder, day_of(midnight_s))
            held = path.read_bytes() if path.exists() else b""
            held = held[: held.rfind(b"\n") + 1]
            last = day_log.parse_rows(held[-2000:]) if held else None
            start_s = last.time_s[-1] + 0.5 if last else midnight_s
            if len(time_s := sample_times_s(start_s, min(now_s, midnight_s + DAY_S), 1.0)):
                truth = truth if truth and truth.time_s[0] == time_s[0] else sky.truth(time_s)
                text = log_text(sky, truth, own, 1.0, new_file=not held)
                write_atomically(path, held + text, durable=False)
