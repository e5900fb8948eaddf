"""A study's options as keywords, and its warnings as Python's."""

from __future__ import annotations

import difflib
import inspect
import itertools
import traceback
import warnings
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.text.epochs import UNIX_SECONDS
from processing.formats.text.typed_time import EXAMPLE, parse_time
from processing.series import unix_seconds
from processing.study.study import OPTIONS, SECTIONS, Study
from processing.utc import day_of, iso
from station.settings.studies import at_station

READING = [name for name, *_ in SECTIONS["reading"].parameters()]


def options_of(
    keywords: Mapping[str, Any], known: Collection[str] = (*OPTIONS, "station")
) -> tuple[dict[str, Any], Path | None]:
    """The study's options among them, and the profile `station`. An unknown one is a TypeError."""
    for name in keywords.keys() - set(known):
        close = difflib.get_close_matches(name, known, 1)
        advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
        raise TypeError(f"{name} is not an option; {advice}")
    options = dict(keywords)
    for name in ("start", "end"):
        if not isinstance(value := options.get(name), str | date | np.datetime64 | None):
            if not UNIX_SECONDS[0] < (time_s := float(unix_seconds([value])[0])) < UNIX_SECONDS[1]:
                raise InputError(f"{value} is not Unix seconds; write it like {EXAMPLE}")
            options[name] = iso(time_s)
    if options.get("date"):
        options["date"] = day_of(parse_time(str(options["date"])))
    station = options.pop("station", None)
    return options, Path(station) if station else None


def stated(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that are None, which a function takes for not given."""
    return {name: value for name, value in keywords.items() if value is not None}


def study_with(keywords: Mapping[str, Any], study: Study | None = None) -> Study:
    """That study with these keywords, or else a new one."""
    options, station = options_of(keywords)
    if study is None:
        return at_station(Study().given(**options), station, channels="logs" in options)
    return (at_station(study, station) if station or options else study).given(**options)


def warn(messages: Iterable[object]) -> None:
    """At the line of the user's own program."""
    frames = traceback.walk_stack(inspect.currentframe())
    ours = itertools.takewhile(
        lambda each: each[0].f_globals.get("__package__") == __package__, frames
    )
    level = len(list(ours)) + 1
    for text in dict.fromkeys(map(str, messages)):
        warnings.warn(text, stacklevel=level)
