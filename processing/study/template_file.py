"""A template as a small JSON file."""

from __future__ import annotations

import datetime
import json
import math
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from processing.beacon.template import FitSettings, Template
from processing.errors import InputError
from processing.formats.results.output_file import write_output
from processing.formats.text.source import read_unicode

_FORMAT, _VERSION = "fadewatch-template", 1
_LARGEST_DB = 1000
_LIMIT_BYTES = 64 * 1024


def template_values(template: Template) -> dict[str, object]:
    return {"format": _FORMAT, "version": _VERSION, **asdict(template), "day": str(template.day)}


def save_template(template: Template, path: str | PathLike[str]) -> None:
    """Write a template as JSON.

    Args:
        template: From `build_template`.
        path: Refused if it is a file that is not a template.
    """
    path = Path(path)
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if _FORMAT.encode() not in file.read(1 << 16).replace(b"\0", b""):
                raise InputError("this file is not a template, so it was not replaced", path)
    write_output(path, (json.dumps(template_values(template), indent=2) + "\n").encode())


def load_template(path: str | PathLike[str]) -> Template:
    """Read a template.

    Args:
        path: As `save_template` or the `template` command wrote it.
    """
    path = Path(path)
    try:
        values = json.loads(read_unicode(path, _LIMIT_BYTES))
    except json.JSONDecodeError as error:
        raise InputError(f"not a template: bad JSON ({error.msg})", path, error.lineno) from None
    except (RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("not a template: its JSON is too deep or too long", path) from None
    if not isinstance(values, dict) or values.get("format") != _FORMAT:
        raise InputError(f'not a template: it does not say "format": "{_FORMAT}"', path)
    if values.get("version") != _VERSION:
        cause = (
            f"this Fadewatch reads templates of version {_VERSION}, not {values.get('version')!r}"
        )
        raise InputError(cause, path)
    try:
        return template_of(values)
    except KeyError as error:
        raise InputError(f"the template has no {error.args[0]}", path) from None
    except InputError as error:
        raise InputError(error.cause, path) from None


def template_of(values: dict[str, Any]) -> Template:
    def number(name: str, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{name} must be a number, not {value!r:.40}")
        if not abs(value) < _LARGEST_DB or math.isnan(value):
            raise InputError(f"{name} is not a possible value in dB")
        return float(value)

    def numbers(name: str) -> tuple[float, ...]:
        if not isinstance(values[name], list):
            raise InputError(f"{name} must be a list of numbers")
        return tuple(number(name, value) for value in values[name])

    try:
        day = datetime.date.fromisoformat(str(values["day"]))
    except ValueError:
        raise InputError(f"day must be like 2022-05-06, not {values['day']!r:.40}") from None
    if len(numbers("cosine_db")) != len(numbers("sine_db")):
        raise InputError("cosine_db and sine_db differ in length")
    FitSettings(len(values["sine_db"]))  # refuses more harmonics than can be fitted
    if min(numbers("clear_air_db"), default=0) < 0:
        raise InputError("clear_air_db must not be negative")
    if not isinstance(values["clear_air_source"], str):
        raise InputError("clear_air_source must be text")
    if not isinstance(values["simulated"], bool):
        raise InputError("simulated must be true or false")
    return Template(
        day,
        number("mean_db", values["mean_db"]),
        numbers("cosine_db"),
        numbers("sine_db"),
        number("residual_db", values["residual_db"]),
        numbers("clear_air_db"),
        values["clear_air_source"],
        values["simulated"],
        None if values["pilot_db"] is None else number("pilot_db", values["pilot_db"]),
    )
