"""The samples of logs that have been parsed once, packed in a temporary file."""

from __future__ import annotations

import shutil
import tempfile
import threading
import weakref
from collections.abc import Collection, Hashable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from processing.formats.logs.log import Log, LogReport
from processing.series import Floats, Series

_IN_MEMORY_BYTES, _LEFT_FREE_BYTES = 16 << 20, 2 << 30
_SCALES = (1000, 10_000, 1)  # times are in ms, levels have four decimals, and counts none


@dataclass(frozen=True)
class Packed:
    """Each column as its type, its length in bytes and its origin; then the flags."""

    columns: tuple[tuple[str, int, float], ...]
    data: bytes

    @classmethod
    def of(cls, log: Log) -> Packed:
        every = log.level.time_s, log.level.values, log.counts
        origins = float(log.level.time_s[0] // 1), 0.0, 0.0
        arrays = [_small(*own) for own in zip(every, origins, _SCALES, strict=True)]
        columns = tuple((a.dtype.str, a.nbytes, o) for a, o in zip(arrays, origins, strict=True))
        return cls(columns, b"".join(own.tobytes() for own in (*arrays, log.level.flags)))

    def log(self, report: LogReport) -> Log:
        flags = np.frombuffer(self.data, np.uint8, offset=sum(own[1] for own in self.columns))
        arrays, rest = [], memoryview(self.data)
        for (kind, size, origin), scale in zip(self.columns, _SCALES, strict=True):
            own, rest = np.frombuffer(rest[:size], kind), rest[size:]
            arrays.append(
                _whole(own, origin, scale) if size else np.broadcast_to(np.nan, len(flags))
            )
        return Log(Series(arrays[0], arrays[1], flags.copy()), arrays[2], report)


def _small(values: Floats, origin: float, scale: int) -> np.ndarray:
    """As whole numbers, if they give exactly the same values back."""
    if np.isnan(values).all():
        return values[:0]
    with np.errstate(invalid="ignore"):
        whole = np.rint((values - origin) * scale).astype(np.int16 if scale == 1 else np.int32)
    return whole if np.array_equal(_whole(whole, origin, scale), values) else values


def _whole(small: np.ndarray, origin: float, scale: int) -> Floats:
    if small.dtype.kind == "f":
        return small.copy()
    values: Floats = small + origin * scale
    return np.divide(values, scale, out=values)


class ParsedLogs:
    """Parsing takes fifty times as long as unpacking. What finds no room is parsed again."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        self._places: dict[Hashable, tuple[Packed, int, int]] = {}
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def keep(self, key: Hashable, packed: Packed) -> None:
        with self._lock, suppress(OSError):
            end = self._file.seek(0, 2)
            is_small = end + len(packed.data) <= _IN_MEMORY_BYTES
            if is_small or shutil.disk_usage(tempfile.gettempdir()).free > _LEFT_FREE_BYTES:
                self._file.write(packed.data)
                self._file.flush()
                self._places[key] = replace(packed, data=b""), end, len(packed.data)

    def among(self, keys: Collection[Hashable]) -> dict[Hashable, Packed]:
        found = {}
        with self._lock, suppress(OSError):
            for key in (key for key in keys if key in self._places):
                packed, start, size = self._places[key]
                self._file.seek(start)
                found[key] = replace(packed, data=self._file.read(size))
        return found
