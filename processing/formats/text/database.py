"""Ask DuckDB, which cuts delimited text into cells and reads numbers and times."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from processing.errors import InputError
from processing.series import Floats

if TYPE_CHECKING:
    import duckdb

_CONFIGURATION: dict[str, Any] = {
    "threads": 1,  # each worker has a core of its own
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,  # no name in a query stands for a Python variable
    "temp_directory": "",  # it would write into the working folder
}


@cache
def _database() -> duckdb.DuckDBPyConnection:
    import duckdb

    return duckdb.connect(config=_CONFIGURATION)


def query(sql: str, path: Path | None = None, /, **parameters: object) -> dict[str, Any]:
    """Return each column of the result as an array, masked where it is NULL.

    Whatever a user or a file has said goes in `parameters`, and never into `sql`. An error
    names the file at `path`.
    """
    import duckdb

    try:
        with _database().cursor() as cursor:
            return cursor.execute(sql, parameters).fetchnumpy()
    except duckdb.Error as error:
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"it is damaged, or cannot be read in this way ({cause})", path) from None


def floats(column: Any) -> Floats:
    """Return a column of numbers with NaN for NULL."""
    return np.asarray(np.ma.filled(column.astype(np.float64, copy=False), np.nan))


@contextmanager
def as_file(content: bytes) -> Iterator[str]:
    """Give the name of a temporary file that holds `content`, since DuckDB reads only files."""
    with tempfile.TemporaryDirectory(prefix="fadewatch-") as folder:
        path = Path(folder, "table")
        try:
            path.write_bytes(content)
        except OSError as error:  # it is no fault of the file that is being read
            raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from error
        yield str(path)
