"""Write one file that a user has asked for, but never over an input or a log."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from processing.errors import InputError, Question
from processing.formats.logs.quantity import NotALog
from processing.formats.logs.reader import parse_log
from processing.formats.text import marks
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Source
from processing.formats.writing.atomic import write_atomically
from processing.formats.writing.ownership import SIMULATED, Inputs, log_refusal, mark_of

_OPERATORS_EVENTS = "operator-events.csv"
_OF_RESULTS = ("summary", "manifest", "channels", marks.ATTENUATION.name, marks.MINUTES.name)


def refuse_to_replace(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise `InputError` if this file is an input, a log, or the operator's list of events."""
    if not os.path.lexists(path):
        return
    Inputs(inputs).refuse(path)
    if path.exists() and not path.is_file():
        raise InputError("this is not a file, so it cannot be replaced", path)
    if path.name == _OPERATORS_EVENTS:
        raise InputError("these are the operator's events; write elsewhere", path)
    if path.suffix.lower() == ".toml" or mark_of(path) in _OF_RESULTS:
        raise InputError("this belongs to a study or a station, and is never replaced", path)
    if path.is_file() and _is_log(path):
        raise log_refusal(path)


def write_output(path: Path, content: bytes) -> None:
    """Write a file that the user has named. If it is a link, the link itself is replaced."""
    refuse_to_replace(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)


def _is_log(path: Path) -> bool:
    if mark := mark_of(path):
        return mark in (SIMULATED, marks.LEVELS.name)
    if path.suffix.lower() not in (".csv", ".txt", ".dat", ".log"):
        return False
    try:
        parse_log(Source(path), ReadOptions())
    except (Question, NotALog):  # a table of readings against time, such as a gauge's
        return True
    except InputError:
        return False
    return True
