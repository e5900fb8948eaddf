"""The commands' options as keywords, and their messages in those terms."""

from __future__ import annotations

import dataclasses
import difflib
import functools
import inspect
import itertools
import math
import re
import traceback
import warnings
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from processing.beacon import RulerSettings, ScintillationSettings
from processing.campaign import EventSettings, RadiometerSettings, TemplateSettings
from processing.errors import InputError, flag_for
from processing.formats import ReadOptions
from processing.formats.text.epochs import UNIX_SECONDS
from processing.formats.text.source import listed
from processing.formats.text.typed_time import EXAMPLE, parse_time
from processing.series import unix_seconds
from processing.utc import day_of
from station.study.choices import Choices

F = TypeVar("F", bound=Callable[..., Any])
_SETTINGS = EventSettings, RulerSettings, TemplateSettings, RadiometerSettings
READING = [field.name for field in dataclasses.fields(ReadOptions)]
PROCESSING = [
    *READING,
    *(field.name for field in dataclasses.fields(Choices) if field.name != "others"),
    *(name for kind in (*_SETTINGS, ScintillationSettings) for name, *_ in kind.parameters()),
]
_KEYWORDS = {flag_for(name): name for name in PROCESSING} | {"--fill-value": "fill_db"}


def is_paths(value: object) -> bool:
    each = value if isinstance(value, list | tuple) and value else [value]
    return all(isinstance(path, str | PathLike) for path in each)


def split(options: Mapping[str, Any], known: list[str]) -> tuple[ReadOptions, Choices]:
    for name in options.keys() - set(known):
        close = difflib.get_close_matches(name, known, 1)
        advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
        raise TypeError(f"{name} is not an option; {advice}")
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if name in ("column", "pilot", "wmo", "timezone", "ancillary_timezone", "gauge_column"):
            given[name] = str(value)
        elif name in ("station", "gauge", "template"):
            given[name] = Path(value)
        elif name in ("soundings", "radiometer", "weather"):
            if not is_paths(value):
                raise InputError(f"{name} must be a path, or a list of paths")
            given[name] = listed(value)
        elif name in ("clear_air_db", "channels_ghz"):
            given[name] = np.atleast_1d(value).astype(float).tolist()
        elif name == "date":
            given[name] = day_of(parse_time(str(value)))
        elif isinstance(value, np.generic):
            given[name] = value.item()
    reading = ReadOptions(**{name: given.pop(name) for name in READING if name in given})
    return reading, Choices.of(given)


def span_s(start: object, end: object) -> tuple[float, float]:
    """As `--start` and `--end`: UTC unless they say otherwise, and a last date is included."""

    def moment_s(value: object, is_end: bool) -> float:
        if value is None:
            return math.inf if is_end else -math.inf
        if isinstance(value, str | date | np.datetime64):
            text = value.isoformat() if isinstance(value, datetime) else str(value)
            return parse_time(text, is_end=is_end)
        if not UNIX_SECONDS[0] < (time_s := float(unix_seconds([value])[0])) < UNIX_SECONDS[1]:
            raise InputError(f"{value} is not Unix seconds; write it like {EXAMPLE}")
        return time_s

    if (start_s := moment_s(start, False)) >= (end_s := moment_s(end, True)):
        raise InputError("end must be later than start")
    return start_s, end_s


def as_keywords(text: str) -> str:
    """`give --date 2022-06-05` as `give date=2022-06-05`."""

    def keyword(match: re.Match[str]) -> str:
        name = _KEYWORDS.get(match[1], match[1][2:])
        return f"{name}={match[2].strip()}" if match[2] else name

    text = text.replace("--fill-value none", "find_fill=False")
    text = re.sub(r"--date (\d[-\d]+|YYYY-MM-DD)", r'--date "\1"', text)
    return re.sub(r'(?<![\w/-])(--[a-z][a-z-]+)( "[^"]*")?', keyword, text)


def warn(messages: Iterable[object]) -> None:
    """At the line of the user's own program."""
    frames = traceback.walk_stack(inspect.currentframe())
    ours = itertools.takewhile(
        lambda each: each[0].f_globals.get("__package__") == __package__, frames
    )
    level = len(list(ours)) + 1
    for text in dict.fromkeys(map(str, messages)):
        warnings.warn(as_keywords(text), stacklevel=level)


def in_python_terms(function: F) -> F:
    """An error that names a command's option gets a note that names the keyword."""

    @functools.wraps(function)
    def wrapped(*arguments: Any, **options: Any) -> Any:
        try:
            return function(*arguments, **options)
        except InputError as error:
            if (text := as_keywords(str(error))) != str(error) and not hasattr(error, "__notes__"):
                error.add_note(f"In Python: {text}")
            raise

    return cast("F", wrapped)
