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
from dataclasses import dataclass
from pathlib import Path

from processing.errors import InputError
from processing.formats.soundings.reader import parse_soundings
from processing.formats.soundings.sounding import Sounding
from processing.formats.text.atomic import write_atomically
from processing.utc import DAY_S, readable, to_datetime
from processing.workers import Progress, unwatched
from resources import VERSION
from station.settings import folders

_SERVER = "https://weather.uwyo.edu/wsgi/sounding"
_MOST_BYTES = 8 << 20
_NO_DATA = re.compile(rb"unable to retrieve|can.?t get", re.IGNORECASE)
_BUSY = (429, 502, 503, 504)
_TRIES = 3
_SETTLED_S = 7 * DAY_S  # a newer ascent may yet arrive, so its absence is not remembered
_UP_AND_FILED_S = 3600.0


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

    def __str__(self) -> str:
        return (
            f"{self.fetched} ascents downloaded, {self.cached} already there, "
            f"{self.absent} not in the archive; they are in {self.folder}"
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
    """Fetch what the cache lacks, a request at a time. It stops at the first failure."""
    check_station(station)
    if not math.isfinite(start_s + end_s):
        raise InputError("a download needs --start and --end")
    last_s, result = min(end_s, time.time() - _UP_AND_FILED_S), Download(cache_folder(station))
    days = range(int(start_s // DAY_S), int(last_s // DAY_S) + 1)
    times_s = [
        t
        for day in days
        for hour in sorted(hours)
        if start_s <= (t := day * DAY_S + hour * 3600) < last_s
    ]
    for done, time_s in enumerate(times_s):
        path = result.folder / f"{station}_{to_datetime(time_s):%Y%m%d%H}.csv"
        absent = result.folder / ".absent" / path.stem
        if path.exists() or absent.exists():
            result.cached = result.cached + path.exists()
            result.absent = result.absent + (not path.exists())
            continue

        def wait(seconds: float, done: int = done) -> None:
            for _ in range(10):
                progress("Downloading", done, len(times_s))
                time.sleep(seconds / 10)

        try:
            data = _fetch(station, time_s, path, wait, pause_s, timeout_s)
        except InputError as error:
            cause = (
                f"cannot download the ascent of {readable(time_s)[:-3]}: {error.cause}. So "
                f"far: {result}"
            )
            raise InputError(cause) from None
        absent.parent.mkdir(parents=True, exist_ok=True)
        if data:
            write_atomically(path, data)
        elif time_s < time.time() - _SETTLED_S:
            absent.touch()
        result.fetched, result.absent = result.fetched + bool(data), result.absent + (not data)
    return result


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
