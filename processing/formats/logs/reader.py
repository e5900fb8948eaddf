"""Read one beacon log, in any of its formats."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path

from processing.errors import InputError, Question
from processing.formats.logs.fill import without_fill
from processing.formats.logs.log import Log
from processing.formats.logs.pilot import without_pilot_drift
from processing.formats.text import registry
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Source, read_bytes


def read_log(path: str | PathLike[str], options: ReadOptions | None = None) -> Log:
    """Read one log, detecting its format. Lesser troubles are in the result's `report`.

    Args:
        path: In any format of `docs/reading.md`.
        options: Answers to any `Question` that reading raises.
    """
    options = options or ReadOptions()
    return without_fill(parse_log(read_bytes(Path(path)), Path(path), options), options)


def parse_log(raw: bytes, path: Path, options: ReadOptions, pilot_db: float | None = None) -> Log:
    """`pilot_db` is the pilot level that counts as no drift; by default this file's median."""
    source = Source(raw, path)
    if options.pilot is None:
        return _parse(source, options)
    try:
        pilot = _parse(source, replace(options, column=options.pilot, unlock_level_db=None))
    except Question as question:
        if question.option == "column":
            question.option = "pilot"
        raise
    log = _parse(source, options, pilot.report.column)
    if log.report.column == pilot.report.column:
        raise InputError(
            f"the pilot must be a column other than the level, {log.report.column}", path
        )
    # A fill value is one exact number only until the drift is taken from it.
    return without_pilot_drift(without_fill(log, options), pilot.level, pilot_db)


def _parse(source: Source, options: ReadOptions, pilot: str | None = None) -> Log:
    """Each reader takes these three, and gives a `Log`. `pilot` names a column that is no level."""
    log: Log = registry.parse(__package__, source, options, pilot)
    return log
