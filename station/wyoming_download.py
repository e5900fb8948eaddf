"""Download soundings from the University of Wyoming into a cache, one ascent a file."""

from __future__ import annotations

import http.client
import math
import os
import re
import time
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from processing.errors import InputError
from processing.formats.soundings.reader import parse_soundings
from processing.formats.soundings.sounding import Sounding
from processing.formats.soundings.stations import stations_at
from processing.formats.writing.atomic import write_atomically
from processing.utc import DAY_S, readable, to_datetime
from processing.workers import Progress, unwatched
from resources import VERSION, folders

_SERVER = "https://weather.arcc.uwyo.edu/wsgi/sounding"
_MOST_BYTES = 8 << 20
_NO_DATA = re.compile(rb"unable to retrieve|can.?t get", re.IGNORECASE)
_BUSY = (429, 502, 503, 504)
_TRIES = 3
_SETTLED_S = 7 * DAY_S  # a newer ascent may yet arrive, so its absence is not remembered
_UP_AND_FILED_S = 3600.0
_WHOLE_AFTER_S = DAY_S  # until then the archive may hold only the lower part of an ascent
_MOST_FAILURES = 4  # in a row
_TRUST_GROWS = 7  # an absence is believed for a day, and so much longer each time it is confirmed


def check_station(station: str) -> str:
    if not re.fullmatch(r"[0-9]{5}", station):
        raise InputError(
            f"the sounding station must be a WMO number such as 16080, not {station!r}"
        )
    return station


def cache_folder(station: str) -> Path:
    return folders.data_folder() / "soundings" / station


@dataclass
class Download:
    folder: Path
    fetched: int = 0
    cached: int = 0
    absent: int = 0
    failures: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        failed = (
            f". {len(self.failures)} failed, such as {self.failures[0]}" if self.failures else ""
        )
        return (
            f"{self.fetched} ascents downloaded, {self.cached} already there, "
            f"{self.absent} not in the archive; they are in {self.folder}{failed}"
        )


def download_soundings(
    station: str,
    start_s: float,
    end_s: float,
    hours: Sequence[int] = (0, 12),
    progress: Progress = unwatched,
    *,
    pause_s: float = 1.0,
    timeout_s: float = 30.0,
) -> Download:
    """Fetch what the cache lacks, a request at a time. What failed before is tried last."""
    check_station(station)
    if not math.isfinite(start_s + end_s):
        raise InputError("a download needs `start` and `end`")
    last_s, result = min(end_s, time.time() - _UP_AND_FILED_S), Download(cache_folder(station))
    days = range(int(start_s // DAY_S), int(last_s // DAY_S) + 1)
    times_s = [
        t
        for day in days
        for hour in sorted(hours)
        if start_s <= (t := day * DAY_S + hour * 3600) < last_s
    ]
    slots = [_Slot(result.folder, station, time_s) for time_s in times_s]
    in_a_row = 0
    for done, slot in enumerate(sorted(slots, key=_Slot.failed_s)):

        def wait(seconds: float, done: int = done) -> None:
            for _ in range(10):
                progress("Downloading", done, len(times_s))
                time.sleep(seconds / 10)

        had = slot.held()
        try:
            is_new = slot.is_due() and slot.fill(
                partial(_fetch, wait=wait, pause_s=pause_s, timeout_s=timeout_s)
            )
        except InputError as error:
            slot.note(".failed", "")
            result.failures.append(f"the ascent of {readable(slot.time_s)[:-3]}: {error.cause}")
            result.cached += bool(had)
            if (in_a_row := in_a_row + 1) >= _MOST_FAILURES:
                raise InputError(f"the download was given up. So far: {result}") from None
            continue
        in_a_row = 0
        result.fetched += is_new
        result.cached += bool(had) and not is_new
        result.absent += not slot.held()
    if result.failures and not result.fetched + result.cached:
        raise InputError(f"cannot download {result.failures[0]}")
    return result


@dataclass(frozen=True)
class _Slot:
    """One time in the cache: its ascent, or a note that it is absent or that asking failed."""

    folder: Path
    station: str
    time_s: float

    def held(self) -> Path | None:
        paths = map(self._path, stations_at(self.station, self.time_s))
        return next((path for path in paths if path.exists()), None)

    def failed_s(self) -> float:
        path = self._note_path(".failed")
        return path.stat().st_mtime if path.exists() else 0.0

    def is_due(self) -> bool:
        if path := self.held():
            return path.stat().st_mtime < self.time_s + _WHOLE_AFTER_S
        if not (confirmed := self._absences()):
            return True
        age_s = time.time() - self._note_path(".absent").stat().st_mtime
        return bool(age_s > DAY_S * _TRUST_GROWS ** (confirmed - 1))

    def fill(self, fetch: Callable[[str, float, Path], bytes | None]) -> bool:
        """Whether anything new came. Nothing replaces a longer ascent."""
        for station in stations_at(self.station, self.time_s):
            path = self._path(station)
            if data := fetch(station, self.time_s, path):
                old = path.read_bytes() if path.exists() else b""
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, max(data, old, key=len))
                return len(data) >= len(old) and data != old
        if self.time_s < time.time() - _SETTLED_S:
            self.note(".absent", "x" * (self._absences() + 1))
        return False

    def note(self, kind: str, text: str) -> None:
        self._note_path(kind).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self._note_path(kind), text.encode(), durable=False)

    def _absences(self) -> int:
        path = self._note_path(".absent")
        return min(path.stat().st_size, 4) if path.exists() else 0

    def _path(self, station: str) -> Path:
        return self.folder / f"{station}_{to_datetime(self.time_s):%Y%m%d%H}.csv"

    def _note_path(self, kind: str) -> Path:
        return self.folder / kind / self._path(self.station).stem


def _fetch(
    station: str,
    time_s: float,
    path: Path,
    wait: Callable[[float], None],
    pause_s: float,
    timeout_s: float,
) -> bytes | None:
    """None if the archive has no such ascent."""
    query = urllib.parse.urlencode(
        {"type": "TEXT:CSV", "datetime": readable(time_s), "id": station},
        quote_via=urllib.parse.quote,
    )
    url = f"{os.environ.get('FADEWATCH_WYOMING_URL', _SERVER)}?{query}"
    for attempt in range(_TRIES):
        wait(pause_s * 5**attempt)
        status, data = _get(url, timeout_s)
        if status not in _BUSY:
            break
    if status < 500 and _NO_DATA.search(data[:2000]):
        return None
    if status != 200:
        raise InputError(
            f"the server answered {status} ({http.client.responses.get(status, 'unknown')})"
        )
    try:
        whole = data.endswith(b"\n") and any(
            isinstance(r, Sounding) for r in parse_soundings(data, path)
        )
    except InputError:
        whole = False
    if not whole:
        raise InputError("the server's reply is not a whole sounding")
    return data


def _get(url: str, timeout_s: float) -> tuple[int, bytes]:
    deadline_s = time.monotonic() + 4 * timeout_s
    try:
        request = urllib.request.Request(url, headers={"User-Agent": f"Fadewatch/{VERSION}"})
        with urllib.request.urlopen(request, timeout=timeout_s) as reply:
            data = b""
            while chunk := reply.read1(1 << 16):
                data += chunk
                if len(data) > _MOST_BYTES or time.monotonic() > deadline_s:
                    raise InputError("the server's reply is too long or too slow")
            if reply.length:
                raise InputError("the server's reply was cut short")
            return reply.status, data
    except urllib.error.HTTPError as error:
        with error:
            try:
                return error.code, error.read(1 << 16)
            except (OSError, http.client.HTTPException):
                return error.code, b""
    except InputError:
        raise
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"no answer from the server ({getattr(error, 'reason', error)})") from None
