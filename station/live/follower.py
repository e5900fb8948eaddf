"""Follow the day logs as they grow, keeping the last week in memory."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.logs import day_log, recalibration
from processing.formats.logs.recalibration import Recalibration
from processing.sampling.envelope import Trace
from processing.sampling.gaps import find_gaps
from processing.sampling.stamping import STRETCH_ROWS, sample_times
from processing.series import Flag, Floats, Ints, Series
from processing.utc import DAY_S, day_of

KEPT_S = 7 * DAY_S
_SPARE_SAMPLES = 4096
_PIECE_BYTES = 1 << 20


class LiveBuffer:
    """The latest samples, with room to add more without copying the rest."""

    def __init__(self) -> None:
        self._time_s: Floats = np.empty(0)
        self._locked_db: Floats = np.empty(0)  # NaN in alarm
        self._count = 0
        self._gaps: Ints = np.empty(0, np.int64)
        self._alarms_s: Floats = np.empty(0)

    def trace(self) -> Trace:
        return Trace(self._time_s[: self._count], self._locked_db[: self._count], self._gaps)

    def alarm_times_s(self) -> Floats:
        return self._alarms_s

    def extend(self, new: Series, keep_from_s: float) -> None:
        old = self._count
        stepped_back = bool(old and new.time_s[0] < self._time_s[old - 1])
        if stepped_back or old + len(new) > len(self._time_s):
            time_s = np.r_[self._time_s[:old], new.time_s]
            order = np.argsort(time_s, kind="stable")
            order = order[np.searchsorted(time_s[order], keep_from_s) :]
            spare = np.empty(_SPARE_SAMPLES + len(order) // 16)
            self._locked_db = np.r_[np.r_[self._locked_db[:old], new.locked_values()][order], spare]
            self._time_s, self._count = np.r_[time_s[order], spare], len(order)
            self._gaps = find_gaps(sample_times(self._time_s[: self._count])[0])
            kept = self.trace()
            self._alarms_s = kept.time_s[np.isnan(kept.values)]
            return
        self._count += len(new)
        self._time_s[old : self._count] = new.time_s
        self._locked_db[old : self._count] = new.locked_values()
        # Whether a step is a gap depends on the steps after it, so the latest are judged again.
        again, context = max(0, old - STRETCH_ROWS // 4), max(0, old - STRETCH_ROWS // 2)
        recent = context + find_gaps(sample_times(self._time_s[context : self._count])[0])
        self._gaps = np.r_[self._gaps[self._gaps < again], recent[recent >= again]]
        if (in_alarm := new.has(Flag.ALARM)).any():
            self._alarms_s = np.r_[self._alarms_s, new.time_s[in_alarm]]


class LogFollower:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._start()

    def is_outdated(self) -> bool:
        """Whether past days have been recalibrated since they were read."""
        return self._stamp() != self._read_for

    def _stamp(self) -> int:
        try:
            return (self._folder / recalibration.FILE_NAME).stat().st_mtime_ns
        except OSError:
            return 0

    def _start(self) -> None:
        self._read_for = self._stamp()
        self._recalibrations: Sequence[Recalibration] = ()
        with suppress(InputError):  # whoever opens the logs is told
            self._recalibrations = recalibration.read_recalibrations(self._folder)
        self._read_to: dict[Path, int] = {}
        self.buffer = LiveBuffer()
        self.latest: Series | None = None  # the one sample last written

    def catch_up(self, now_s: float) -> bool:
        """Read the whole lines added since the last call. Returns whether there were samples."""
        if self.is_outdated():
            self._start()
        days = [day_of(now_s - ago * DAY_S) for ago in range(KEPT_S // DAY_S, -2, -1)]
        paths = [day_log.day_file(self._folder, day) for day in days]
        self._read_to = {path: self._read_to.get(path, 0) for path in paths}
        pieces = [piece for path in paths for piece in self._read_new(path) if len(piece)]
        if not pieces:
            return False
        self.latest = pieces[-1][-1:]
        time_s = np.concatenate([piece.time_s for piece in pieces])
        values = np.concatenate([piece.values for piece in pieces])
        flags = np.concatenate([piece.flags for piece in pieces])
        order = np.argsort(time_s, kind="stable")
        self.buffer.extend(Series(time_s[order], values[order], flags[order]), now_s - KEPT_S)
        return True

    def _read_new(self, path: Path) -> list[Series]:
        pieces = []
        try:
            size = path.stat().st_size
            if size < self._read_to[path]:  # replaced, or cut back by a disk that was pulled out
                self._read_to[path] = 0
            while self._read_to[path] < size:
                with path.open("rb") as file:
                    file.seek(self._read_to[path])
                    data = file.read(_PIECE_BYTES)
                whole = data.rfind(b"\n") + 1
                if not whole and len(data) < _PIECE_BYTES:
                    break
                self._read_to[path] += whole or len(data)
                pieces += [day_log.parse_rows(data[:whole], self._recalibrations)] if whole else []
        except OSError:
            pass  # no such day, or the disk is away; the recorder reports that
        return pieces
