"""Read one beacon log, in any of its formats."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path

from processing.errors import InputError, Question
from processing.formats.containers.dataset import Dataset
from processing.formats.containers.reader import is_sliced, opened
from processing.formats.containers.series import time_variables
from processing.formats.logs.fill import without_fill
from processing.formats.logs.log import Log
from processing.formats.logs.pilot import without_pilot_drift
from processing.formats.logs.variables import Variables
from processing.formats.text import registry
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import MOST_ROWS, Source

_SLICE_ROWS = 250_000


def read_log(path: str | PathLike[str], options: ReadOptions | None = None) -> Log:
    """Read one log, detecting its format. Lesser troubles are in the result's `report`.

    Args:
        path: In any format of `docs/reading.md`.
        options: Answers to any `Question` that reading raises.
    """
    options = options or ReadOptions()
    return without_fill(parse_log(Source(Path(path)), options), options)


def parse_log(
    source: Source,
    options: ReadOptions,
    pilot_db: float | None = None,
    rows: tuple[int, int] | None = None,
) -> Log:
    """`pilot_db` is the pilot level that counts as no drift; by default this file's median.

    `rows` is one of `slices_of`.
    """
    with opened(source, options) as content:

        def parse(options: ReadOptions, pilot: str | None = None) -> Log:
            """Each reader takes the source and these two. `pilot` is a column that is no level."""
            if isinstance(content, Dataset):
                return Variables(content, options, pilot).log(slice(*rows or [None]))
            log: Log = registry.parse(__package__, content, options, pilot)
            return log

        if options.pilot is None:
            return parse(options)
        try:
            pilot = parse(replace(options, column=options.pilot, unlock_level_db=None))
        except Question as question:
            if question.option == "column":
                question.option = "pilot"
            raise
        log = parse(options, pilot.report.column)
    if log.report.column == pilot.report.column:
        cause = f"the pilot must be a column other than the level, {log.report.column}"
        raise InputError(cause, source.path)
    # A fill value is one exact number only until the drift is taken from it.
    return without_pilot_drift(without_fill(log, options), pilot, pilot_db)


def slices_of(source: Source, options: ReadOptions) -> list[tuple[int, int]]:
    """The rows to read at one time, if the file is of arrays that can be read in part."""
    if not is_sliced(source):
        return []
    with opened(source, options) as content:
        count = (
            max(map(len, time_variables(content, options))) if isinstance(content, Dataset) else 0
        )
    if count > MOST_ROWS:
        raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows", source.path)
    return [(first, first + _SLICE_ROWS) for first in range(0, count, _SLICE_ROWS)]
