"""Write days of simulated logs, with their truth beside them."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from processing.formats.logs import day_log
from processing.formats.results.event_file import format_events
from processing.formats.text import csv_text, marks
from processing.formats.writing.stage import staged
from processing.series import Flag, Floats, Series
from processing.utc import DAY_S, day_of
from processing.workers import Progress, unwatched
from station.receivers import b150
from station.receivers.receiver import Receiver
from station.settings.profile import Profile
from station.simulator.air import write_air
from station.simulator.channels import channel_truth
from station.simulator.instruments import GAUGE, write_day
from station.simulator.moves import ephemeris_text
from station.simulator.sky import CALIBRATION, Sky, Truth

_TRUTH_COLUMNS = (
    "reference_db",
    "excess_db",
    "rain_db",
    "sigma_db",
    "clear_air_db",
    "pointing_loss_db",
)


def sample_times_s(start_s: float, end_s: float, rate_hz: float) -> Floats:
    ticks = np.arange(math.ceil(start_s * rate_hz), math.ceil(end_s * rate_hz))
    time_s = np.round(ticks / rate_hz, 3)
    return time_s[(time_s >= start_s) & (time_s < end_s)]


def as_series(truth: Truth) -> Series:
    """What the recorder would have logged."""
    at_end = (truth.counts == 0) | (truth.counts == b150.MAX_COUNTS)
    flags = np.where(truth.alarm, Flag.ALARM, 0) | np.where(at_end, Flag.CONVERTER_END, 0)
    return Series(truth.time_s, truth.level_db, flags.astype(np.uint8))


def log_text(
    sky: Sky, truth: Truth, profile: Profile, rate_hz: float, *, new_file: bool = True
) -> bytes:
    """Of the profile's channel. The first is a B150's."""
    level, counts = as_series(truth), truth.counts
    if profile.signal:
        level, counts = channel_truth(sky, profile.signal, truth).level, counts * np.nan
    else:
        profile = dataclasses.replace(profile, calibration=CALIBRATION, receiver=Receiver())
    details = replace(profile, is_assumed=False).log_details(simulated=True) | {"rate_hz": rate_hz}
    return day_log.heading(details, new_file=new_file) + day_log.rows(level, counts)


def write_simulated_logs(
    sky: Sky,
    profile: Profile,
    folder: str | PathLike[str],
    start_s: float,
    days: int,
    rate_hz: float = 1.0,
    progress: Progress = unwatched,
    *,
    with_gauge: bool = False,
) -> None:
    """Day logs, with `soundings`, `radiometer` and their `truth` in folders beside them.

    Any further channels of the profile get a subfolder each: a beacon that rain fades 3.1 times as
    deeply, down to a noise floor 30 dB under clear sky; or the first one's cross-polar part.
    `with_gauge` adds a disdrometer's one-minute readings, in the subfolder `rain`.
    """
    folder = Path(folder)
    if any(folder.glob(day_log.NAME_PATTERN)):
        day_log.refuse_mixing(folder, bool(day_log.holds_simulated(folder)), simulated=True)
    end_s = start_s + days * DAY_S
    midnights_s = range(int(start_s // DAY_S) * DAY_S, math.ceil(end_s), DAY_S)
    with staged(folder) as stage:
        new = stage.path
        (new / "truth").mkdir()
        for done, midnight_s in enumerate(midnights_s):
            progress("Simulating", done, len(midnights_s))
            span_s = max(start_s, midnight_s), min(end_s, midnight_s + DAY_S)
            time_s = sample_times_s(*span_s, rate_hz)
            if not len(time_s):
                continue
            truth, day = sky.truth(time_s), day_of(midnight_s)
            for name, own in profile.each_channel().items():
                (channel := new / name if own.signal else new).mkdir(exist_ok=True)
                day_log.day_file(channel, day).write_bytes(log_text(sky, truth, own, rate_hz))
            if with_gauge:
                write_day(sky, GAUGE, new / GAUGE.name, midnight_s, span_s[1])
            day_log.day_file(new / "truth", day).write_bytes(_truth_text(truth, sky.seed))
        (new / "ephemeris.csv").write_bytes(ephemeris_text(sky, start_s, end_s + 4 * DAY_S))
        write_air(sky, new, start_s, end_s)
        (new / "truth" / "events.csv").write_bytes(format_events(sky.events(start_s, end_s)))


def _truth_text(truth: Truth, seed: int) -> bytes:
    heading = marks.TRUTH.heading({"seed": seed}) + ",".join(["time_utc", *_TRUTH_COLUMNS]) + "\n"
    columns = [csv_text.numbers(getattr(truth, name), 4) for name in _TRUTH_COLUMNS]
    return heading.encode() + csv_text.lines([csv_text.iso_times(truth.time_s), *columns])
