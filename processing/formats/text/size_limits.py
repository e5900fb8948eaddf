"""The limits on the size of any file that is read, as `docs/formats.md` states them."""

from __future__ import annotations

from pathlib import Path

from processing.errors import InputError

MIB = 1 << 20
MAX_FILE_BYTES = 512 * MIB
MAX_SMALL_FILE_BYTES = 16 * MIB
MAX_LINE_BYTES = 64 * 1024
BYTES_PER_LINE = 16  # a line costs memory however short it is, so each limit in bytes sets one
MOST_ROWS = MAX_FILE_BYTES // BYTES_PER_LINE
MOST_LINES_HELD = 1_000_000  # by a reader that works line by line
MOST_LOG_COLUMNS = 1000
MOST_COLUMNS = 4000  # a disdrometer's spectrum has 1024
MOST_VARIABLES = 10_000
MOST_MEMBERS = 100_000  # of a zip archive


def size_in_words(count: int) -> str:
    """Return a number of bytes in MiB or KiB."""
    return f"{count // MIB} MiB" if count >= MIB else f"{count // 1024} KiB"


def refuse_larger(size: float, what: str, path: Path, limit: int = MAX_FILE_BYTES) -> None:
    """Raise `InputError` if `what` takes more than `limit` bytes once it is unpacked."""
    if size > limit:
        raise InputError(f"{what} unpacks to more than the limit of {size_in_words(limit)}", path)


def refuse_more(count: float, limit: int, things: str, path: Path) -> None:
    """Raise `InputError` if a file has more than `limit` of some `things`, such as lines."""
    if count > limit:
        raise InputError(f"it has more than the limit of {limit:,} {things}", path)


def refuse_long_lines(text: str, first_line: int, path: Path) -> None:
    """Raise `InputError` at the first line of `text` that is longer than the limit."""
    start = 0
    while len(text) - start > MAX_LINE_BYTES:
        end = text.rfind("\n", start, start + MAX_LINE_BYTES + 1)
        if end < 0:
            cause = f"the line is longer than the limit of {size_in_words(MAX_LINE_BYTES)}"
            raise InputError(cause, path, first_line + text.count("\n", 0, start))
        start = end + 1
