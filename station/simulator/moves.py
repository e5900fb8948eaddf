"""The demonstration's antenna, which the user can move while its receiver runs."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.formats.text import csv_text, marks
from processing.formats.writing.atomic import write_atomically
from station.simulator.sky import Sky

DEMONSTRATION_SKY = Sky(seed=1976)
_FILE_NAME = "simulated-moves.json"
_TABLE_STEP_S = 1800


def sky_of(folder: Path) -> Sky:
    """With the moves made at the station that records into `folder`."""
    try:
        rows = json.loads((folder / _FILE_NAME).read_bytes())
        moves = tuple((float(t), float(a), float(e)) for t, a, e in rows)
    except (OSError, ValueError, TypeError):
        moves = ()
    return replace(DEMONSTRATION_SKY, moves=moves)


def nudge(folder: Path, time_s: float, azimuth_deg: float, elevation_deg: float) -> None:
    moves = sky_of(folder).nudged(time_s, azimuth_deg, elevation_deg).moves
    write_atomically(folder / _FILE_NAME, json.dumps(moves).encode())


def ephemeris_text(sky: Sky, start_s: float, end_s: float) -> bytes:
    """The satellite's track, as its operator would supply it."""
    ticks = np.arange(start_s // _TABLE_STEP_S, end_s // _TABLE_STEP_S + 2)
    track = sky.track(_TABLE_STEP_S * ticks)
    angles = (csv_text.numbers(values, 5) for values in (track.azimuth_deg, track.elevation_deg))
    heading = marks.TRACK.heading({"simulated": "yes"}) + "time_utc,azimuth_deg,elevation_deg\n"
    return heading.encode() + csv_text.lines([csv_text.iso_times(track.time_s), *angles])
