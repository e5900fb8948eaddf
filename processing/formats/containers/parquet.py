"""Parquet, which DuckDB reads."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.formats.text.database import as_file, floats, query
from processing.formats.text.registry import Reader
from processing.formats.text.sheet import Sheet
from processing.formats.text.size_limits import MOST_COLUMNS, refuse_larger, refuse_more
from processing.formats.text.source import Source
from processing.series import plain_floats

_NESTED = re.compile(r"STRUCT|MAP|UNION|VARIANT|BLOB|GEOMETRY|.*\]$")
_NUMBER = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$|DOUBLE|DECIMAL|BOOLEAN")
_LONGEST_TEXT = 100  # a dictionary lets a small file repeat a long text in every row


@contextmanager
def _open(source: Source, _: object) -> Iterator[Sheet]:
    path = source.path
    with as_file(source.whole()) as file:
        schema = query("DESCRIBE FROM read_parquet($file)", path, file=file)
        every = enumerate(zip(schema["column_name"], schema["column_type"], strict=True))
        columns = [(at, name, kind) for at, (name, kind) in every if not _NESTED.match(kind)]
        refuse_more(len(columns), MOST_COLUMNS, "columns", path)
        sizes = query(
            """SELECT sum(total_uncompressed_size)::DOUBLE AS packed,
                      sum(num_values)::DOUBLE AS cells FROM parquet_metadata($file)""",
            path,
            file=file,
        )
        size = max(floats(sizes["packed"])[0], 8 * floats(sizes["cells"])[0])
        refuse_larger(size, "it", path)
        cells = ", ".join(f"{_as_read(at, kind)} AS c{at}" for at, _, kind in columns)
        read = query(f"SELECT {cells} FROM read_parquet($file)", path, file=file)
    yield Sheet(
        path,
        "Parquet",
        list(map(_filled, read.values())),
        names=[name for _, name, _ in columns],
        in_utc=frozenset(place for place, (*_, kind) in enumerate(columns) if "ZONE" in kind),
    )


def _as_read(at: int, kind: str) -> str:
    """Return the SQL for a column, by its place, as a time, a number or a text."""
    column = f"#{at + 1}"
    if kind.startswith("TIMESTAMP"):
        return f"make_timestamp(epoch_us({column}))"
    if kind == "FLOAT":
        return column
    if _NUMBER.match(kind):
        return f"{column}::DOUBLE"
    return f"left(coalesce({column}::VARCHAR, ''), {_LONGEST_TEXT})"


def _filled(column: Any) -> NDArray[Any]:
    if column.dtype.kind == "f":
        return plain_floats(np.ma.filled(column, np.nan))
    if column.dtype.kind == "M":
        return np.asarray(np.ma.filled(column, np.datetime64("NaT", "s")))
    return np.asarray(np.ma.filled(column, ""))


READER = Reader(_open, lambda source: source.magic.startswith(b"PAR1"), (".parquet",))
