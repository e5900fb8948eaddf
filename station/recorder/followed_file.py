"""Keep an instrument's log equal to the file that a logger's own program appends to."""

from __future__ import annotations

import dataclasses
import json
import math
import subprocess
import time
from pathlib import Path

from processing.formats import instrument_log
from processing.formats.instrument_log import RAIN, TIME
from processing.utc import DAY_S
from station.instruments.instrument import Instrument, Values
from station.live.launch import HIDDEN, own_command

_WAIT_S = 300.0
_COMPARED_S = 2 * DAY_S  # before the last row that was logged
_AHEAD_S = 300.0  # a logger's clock may be this fast


class FollowedFile:
    """Each change of the file has it read whole, and compared with what was logged.

    Attributes:
        problem: Why it could not be read the last time; empty if it could.
    """

    def __init__(self, instrument: Instrument, path: Path, folder: Path) -> None:
        self._instrument, self._path = instrument, path
        self.problem = ""
        readings = instrument_log.read_readings(folder, 5)[0]
        self._logged: dict[float, bytes] = {}
        for number, time_s in enumerate(readings[TIME].tolist()):
            values = {name: float(readings[name][number]) for name in instrument.columns}
            known = {name: value for name, value in values.items() if math.isfinite(value)}
            self._logged[round(time_s, 3)] = self._row(time_s, known)
        self._wet_s = set(readings[TIME][readings[RAIN] > 0].round(3).tolist())
        self._rows: dict[float, Values] = {}
        self._has_tips = self._lists_only_rain = False
        self._stamp, self._changed_s = (0, 0), 0.0

    def new_rows(self, now_s: float) -> list[tuple[float, Values]]:
        """Return the rows to log, by their Unix times. One with no values takes an earlier back."""
        status = self._path.stat()
        if self._stamp != (stamp := (status.st_size, status.st_mtime_ns)):
            self._read(now_s)
            self._stamp, self._changed_s = stamp, time.monotonic()
        until_s = now_s + _AHEAD_S
        if self._has_tips and self._rows:
            # A minute is whole once it is over, and the file has gone on or has fallen quiet.
            is_quiet = time.monotonic() - self._changed_s >= self._instrument.interval_s
            until_s = min(now_s, math.inf if is_quiet else max(self._rows) - 1)
        rows = {time_s: values for time_s, values in self._rows.items() if time_s <= until_s}
        if self._rows:  # what lies before them may only have been moved to another file
            first_s = min(self._rows)
            rows |= {t: {} for t in self._logged if t > first_s and t not in self._rows}
        new = []
        for time_s, values in sorted(rows.items()):
            # A new file with one stray old row must not have the rain since then taken back.
            is_lost = time_s in self._wet_s and not values.get(RAIN)
            is_listed_dry = RAIN in values and not self._lists_only_rain
            if is_lost and not is_listed_dry and (values or not self._has_tips):
                continue
            if self._logged.get(time_s) != (row := self._row(time_s, values)):
                if values.get(RAIN):
                    self._wet_s.add(time_s)
                self._logged[time_s] = row
                new.append((time_s, values))
        self._rows = {time_s: values for time_s, values in self._rows.items() if time_s > until_s}
        return new

    def _row(self, time_s: float, values: Values) -> bytes:
        return instrument_log.row(time_s, self._instrument.columns, values)

    def _read(self, now_s: float) -> None:
        """Read the file in another process, since the readers are too large for the recorder."""
        after_s = max((t for t in self._logged if t <= now_s), default=0) - _COMPARED_S
        self._logged = {time_s: row for time_s, row in self._logged.items() if time_s > after_s}
        self._wet_s &= self._logged.keys()
        settings = json.dumps(dataclasses.asdict(self._instrument))
        done = subprocess.run(
            own_command(
                "watch", f"--data={self._path}", f"--instrument={settings}", f"--after={after_s}"
            ),
            capture_output=True,
            encoding="utf-8",
            timeout=_WAIT_S,
            creationflags=HIDDEN,
            check=False,
        )
        self._rows, self.problem = {}, ""
        if done.returncode:
            said = "".join(done.stderr.strip().splitlines()[-1:]).removeprefix("fadewatch: ")
            self.problem = said[:300] or "the file could not be read"
            return
        read = json.loads(done.stdout)
        self._rows, self._has_tips = dict(read["rows"]), read["has_tips"]
        self._lists_only_rain = read["lists_only_rain"]
