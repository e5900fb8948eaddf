"""Read an orbit in any of its formats."""

from __future__ import annotations

from pathlib import Path

from processing.errors import InputError
from processing.formats.orbits import horizons, oem, omm, tle, track_table
from processing.formats.orbits.orbit import Orbit
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.size_limits import MAX_SMALL_FILE_BYTES
from processing.formats.text.source import Source, plain, small_file

_LIMIT_BYTES = 4 * MAX_SMALL_FILE_BYTES  # the whole public catalogue fits
# An OMM may quote its TLE, so that comes after it.
READERS: tuple[Reader[[], Orbit], ...] = (
    horizons.READER,
    oem.READER,
    omm.READER,
    tle.READER,
    track_table.READER,
)


def read_orbit(path: Path) -> Orbit:
    """Each reader gets the text as plain UTF-8, and gives an `Orbit`."""
    text = plain(small_file(path, _LIMIT_BYTES).text(long_lines=True))
    if not text.strip():
        raise InputError("the file is empty", path)
    source = Source(path).rewritten(text, "table")
    return reader_of(source, READERS).parse(source)


def is_orbit(path: Path) -> bool:
    """Whether it begins as one of the formats that are only ever orbits. A plain table does not."""
    try:
        top = Source(path).rewritten(Source(path).top, "table")
    except InputError:
        return False
    return reader_of(top, READERS) is not track_table.READER
