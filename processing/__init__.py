"""Arrays in, arrays out: the types that every reader and every method share."""

from processing.errors import InputError, Question
from processing.events import Event, EventKind, Origin
from processing.series import Flag, Series
from processing.workers import Workers

__all__ = ["Event", "EventKind", "Flag", "InputError", "Origin", "Question", "Series", "Workers"]
